"""A memetic search for nearly covered problems: many short searches, recombined in trees.

Sites are then so tightly packed that a long walk keeps to the pattern it began with. Plans that
were made apart each get other parts right. They are recombined among equals before they meet the
best plan, which would otherwise crowd them out.
"""

from functools import partial

import numpy as np

from aedmodel.solvers.run import Run
from aedmodel.solvers.search.core import Annealing, Core
from aedmodel.solvers.search.recombination import recombine
from aedmodel.solvers.search.rounds import Search
from aedmodel.solvers.search.weighting import Covering, Pressure
from aedmodel.solvers.tiles.open_sites import value_of

# A generation's trees grow side by side. With more branches, the MIPs take far longer.
TREES, BRANCHES, LEVELS = 4, 3, 2
# The plans of so many generations are kept, to be recombined with one another.
ELITE = 5
# The generations without progress that end the search.
PATIENCE = 8
# The length of a short search. Those from the best plan are LONG times as long.
SWEEPS, SWEEPS_AT_LEAST, WORK_AT_MOST, LONG = 1000, 100, 4e7, 8
NEIGHBOURS = 20
ANNEALING = Annealing(
    region=12, sweeps=5, temperature=0.06, jump_probability=0.4, acceptance_rate=0.1
)
POLISHING = ANNEALING._replace(acceptance_rate=0.0)
# The fewer points are left uncovered, the more pressure it takes.
PRESSURES = (Pressure(0.3, 0.35), Pressure(0.6, 0.13), Pressure(1.5, 0.05), Pressure(5.0, 0.015))

Key = tuple[int, ...]


def evolve(search: Search, patience: float) -> None:
    """Make generations until the search is settled, progress ends or the time is up."""
    run, instance = search.run, search.relaxation.instance
    elite: list[np.ndarray] = []
    odds, number, idle = np.ones(1 + len(PRESSURES)), 0, 0
    while idle < patience * PATIENCE and not search.is_settled and not run.out_of_time():
        best, before = instance.find(search.best), search.value
        core = Core(instance, search.relaxation, best, np.concatenate([best, *elite]), NEIGHBOURS)
        if SWEEPS_AT_LEAST * core.sweep_work > WORK_AT_MOST:
            return  # With so many sites, a short search is no match for the best plan.
        generation = Generation(run, core, odds, (run.seed, number))
        if number == 0:  # Plain searches settle an easy problem sooner than one MIP would.
            own = generation.trees(0)
        else:
            offspring, best = generation.mate(best, elite)
            own = [offspring]
            elite = sorted(own + elite, key=partial(value_of, instance), reverse=True)[:ELITE]
            odds = generation.next_odds()
        for plan in (*own, best):
            search.keep(instance, plan)
        search.confirm(instance, own)
        number, idle = number + 1, 0 if search.has_gained_on(before) else idle + 1


class Generation:
    """Searches by annealing or, on binary cover, by weighting under one of the pressures.

    `odds` are those of these methods, in that order. Each search has a key of its own, so that
    no result depends on the threads.
    """

    def __init__(self, run: Run, core: Core, odds: np.ndarray, key: Key) -> None:
        self._run, self._core, self._odds, self._key = run, core, odds, key
        self._work = int(min(SWEEPS * core.sweep_work, WORK_AT_MOST))
        budget = core.instance.budget
        may_swap_any = budget.most_new >= budget.total
        self._covering = Covering.of(core.tiles, budget.total) if may_swap_any else None
        self._values: list[list[float]] = [[] for _ in odds]

    def trees(self, levels: int) -> list[np.ndarray]:
        """Plans that owe nothing to any made before."""
        keys = [(*self._key, 1, tree) for tree in range(1, TREES + 1)]
        return self._run.side_by_side([partial(self._tree, levels, key) for key in keys])

    def mate(self, best: np.ndarray, elite: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The offspring of new trees alone, and that of all plans."""
        run, key, plans = self._run, self._key, self.trees(LEVELS)
        own, best = run.side_by_side(
            [
                partial(self._cross, plans, (*key, 2)),
                partial(self._cross, [best, *plans], (*key, 3)),
            ]
        )
        tasks = [partial(self._search, best, (*key, 4, 1 + k), LONG) for k in range(TREES)]
        ends = run.side_by_side([*tasks, partial(self._cross, [best, own, *elite], (*key, 5))])
        return own, run.side_by_side([partial(recombine, self._core.instance, ends, run)])[0]

    def next_odds(self) -> np.ndarray:
        """A method's odds grow with the number of others that it beat."""
        medians = np.array([np.median(values or 0) for values in self._values])
        return 3.0 ** (medians[:, None] > medians).sum(axis=1) + 3

    def _tree(self, levels: int, key: Key) -> np.ndarray:
        if levels == 0 or self._run.halt[0]:
            return self._search(None, key)
        return self._cross([self._tree(levels - 1, (*key, 1 + k)) for k in range(BRANCHES)], key)

    def _cross(self, plans: list[np.ndarray], key: Key) -> np.ndarray:
        """Recombine the plans, and then the result with where searches from it lead."""
        instance, run = self._core.instance, self._run
        plan = recombine(instance, plans, run)
        return recombine(instance, [plan, self._polish(plan, key), self._search(plan, key)], run)

    def _search(self, start: np.ndarray | None, key: Key, length: int = 1) -> np.ndarray:
        """A search from `start`, or from a rounding of the relaxed plan."""
        core, halt, work = self._core, self._run.halt, self._work * length
        plan = core.rounded(key) if start is None else start
        random = np.random.default_rng((*key, 0, 1))
        method = int(random.choice(len(self._odds), p=self._odds / self._odds.sum()))
        if self._covering is None or method == 0:
            plan = core.walk(plan, ANNEALING, work, key, halt)
        else:
            places, pressure = np.searchsorted(core.sites, plan), PRESSURES[method - 1]
            places = self._covering.search(places, pressure, work, key, halt)
            plan = self._polish(core.sites[places], key)
        if start is None:
            self._values[method].append(value_of(core.instance, plan))
        return plan

    def _polish(self, plan: np.ndarray, key: Key) -> np.ndarray:
        return self._core.walk(plan, POLISHING, self._work // 4, key, self._run.halt)
