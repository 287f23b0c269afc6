"""Rounds of local search and bounding, each of which guides the other."""

from functools import partial

import numpy as np

from aedmodel.solvers.bound import Relaxation
from aedmodel.solvers.chance import stream
from aedmodel.solvers.instance import Instance, whole_plan
from aedmodel.solvers.merge import merge
from aedmodel.solvers.neighbours import ALIKE, Likeness
from aedmodel.solvers.plan import Plan, fill
from aedmodel.solvers.run import SMALLEST_GAP, Run
from aedmodel.solvers.walk import OVERHEAD, Style, Walker, walk

# Work is counted in tiles read, at some 3 ns each. A sweep weighs every open site once.
FIRST_SWEEPS = 30
FIRST_WORK_AT_LEAST = 1e5
PATIENCE_SWEEPS_PER_SITE = 2000
PATIENCE_SWEEPS = 6000
PATIENCE_WORK = 6e8
# The search ends after this many patiences in all, even if it still creeps up.
MOST_PATIENCES = 2.5
MOST_BOUND_ROUNDS = 300
# So much is done even within the gap: nobody notices the time, and it often ends at the optimum.
FREE_WORK = 5e7
# The core holds this many sites for each open one, or more if they are cheap to hold.
CORE_SITES = 30
CORE_TILES = 100_000

# Region, sweeps, heat as a share of an open site's mean worth, chance of a far move, lenience.
STYLES = (
    (6, 2, 0.03, 0.5, 0.05),
    (3, 1, 0.03, 0.5, 0.3),
    (30, 20, 0.04, 0.3, 0.1),
    (3, 1, 0.01, 0.7, 0.15),
)


class Search:
    """`best` is the best plan, as labels, and `value` its objective on the tiles.

    The relaxation's instance shrinks: it loses the sites that cannot be in as good a plan.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self.best, self.value = np.empty(0, np.int64), -np.inf
        self._round, self._gap = 0, 0.0
        instance = Instance.of(run.problem, run.threads)
        plan = max(_first_plans(run, instance), key=lambda plan: plan.value)
        self.keep(instance, plan.sites)
        self.relaxation = Relaxation(instance, plan)
        run.prove(min(self.relaxation.bound, self.relaxation.ceiling))
        self._set_core(instance)

    def improve(self, patience: float = 1.0) -> None:
        """Search until the gap is met, progress ends or a cap is reached."""
        run, sweep = self.run, self._sweep_work()
        sweeps = PATIENCE_SWEEPS_PER_SITE * self._movers
        limit = patience * min(sweep * sweeps, max(PATIENCE_WORK, PATIENCE_SWEEPS * sweep))
        work = max(FIRST_SWEEPS * sweep, FIRST_WORK_AT_LEAST)
        spent, idle, mark = 0.0, 0.0, self.value
        while run.bound > self.value * (1 + SMALLEST_GAP / 2):
            self._gap = run.gap if spent > min(FREE_WORK, limit) else 0.0
            if self._gap and run.proven:
                return
            searching = idle < limit and spent < MOST_PATIENCES * limit
            bounding = not self._bound_is_final()
            if self._round == run.iterations or not (searching or bounding) or run.out_of_time():
                return
            self._make_round(int(work) if searching else 0, bounding)
            spent, idle = spent + work * len(STYLES), idle + work * len(STYLES)
            if self.value > mark * (1 + run.gap / 5 + SMALLEST_GAP):
                idle, mark = 0.0, self.value
            work = max(min(2 * work, limit / (3 * len(STYLES))), FIRST_WORK_AT_LEAST)

    def keep(self, instance: Instance, sites: np.ndarray) -> None:
        """Make these sites of the instance the best plan, unless they are worse."""
        plan = Plan.of(instance.tiles, sites)
        if len(sites) < instance.budget.total:
            fill(instance.tiles, instance.budget, plan)
        added = plan.value
        if instance.base + added >= self.value * (1 - 1e-13):
            self.best, self.value = instance.label[plan.sites], instance.base + added
            self.run.offer(whole_plan(self.run.problem, self.best), instance.at_least(added))

    def survivors(self) -> np.ndarray:
        """The sites of the relaxation's instance that may be in a plan as good as the best."""
        alive = self.relaxation.bound_if_open() >= self.value * (1 - SMALLEST_GAP)
        alive &= np.diff(self.relaxation.instance.tiles.column_start) > 0
        alive[self.relaxation.instance.find(self.best)] = True
        return np.flatnonzero(alive)

    def _make_round(self, work: int, bounding: bool) -> None:
        if work and self._round and self._core_age != len(self.relaxation.trail):
            self._choose_core()
        core, ours = self._core, self._core.find(self.best)
        tasks = [self._tighten] if bounding else []
        walks = [partial(self._walk, ours, number, work) for number in range(len(STYLES))]
        plans = self.run.side_by_side(tasks + (walks if work and len(ours) else []))
        self.run.prove(self.relaxation.bound)
        for theirs in plans[len(tasks) :]:
            ours = merge(core.tiles, core.budget, ours, theirs)
        self.keep(core, ours)
        self._round += 1

    def _tighten(self) -> None:
        for _ in range(min(2 + 2 * self._round, 16)):
            if self.run.halt[0] or self.relaxation.bound <= self.value * (1 + self._gap * 0.99):
                return
            self.relaxation.advance()

    def _bound_is_final(self) -> bool:
        relaxation = self.relaxation
        return len(relaxation.trail) > MOST_BOUND_ROUNDS or relaxation.stalled(self.value, 0.01)

    def _choose_core(self) -> None:
        """The search keeps to the sites that the relaxation finds most promising."""
        alive = self.survivors()
        if len(alive) < 0.7 * self.relaxation.instance.tiles.sites:
            self.relaxation = self.relaxation.among(alive)
        instance = self.relaxation.instance
        promise = self.relaxation.bound_if_open() + self.relaxation.share
        promise[instance.find(self.best)] = np.inf
        ranked = np.argsort(-promise, kind="stable")
        cheap = np.searchsorted(np.diff(instance.tiles.column_start)[ranked].cumsum(), CORE_TILES)
        count = max(len(self.best) + CORE_SITES * self._movers, int(cheap))
        self._set_core(
            instance if count >= len(ranked) else instance.among(np.sort(ranked[:count]))[0]
        )

    def _set_core(self, core: Instance) -> None:
        if core is not getattr(self, "_core", None):
            self._core, self._likeness = core, Likeness.of(core.tiles)
        self._share = self.relaxation.share[self.relaxation.instance.find(core.label)]
        self._gain = self.relaxation.gain[self.relaxation.instance.find(core.label)]
        self._core_age = len(self.relaxation.trail)

    @property
    def _movers(self) -> int:
        """How many open sites are in play: with few moves, most existing ones are not."""
        return min(len(self.best), 2 * self._core.budget.most_new)

    def _sweep_work(self) -> float:
        lengths = np.diff(self._core.tiles.column_start)[self._core.find(self.best)]
        return (lengths.sum() / max(len(lengths), 1) + OVERHEAD) * (ALIKE + 2) * self._movers

    def _walk(self, sites: np.ndarray, number: int, work: int) -> np.ndarray:
        tiles, budget, share = self._core.tiles, self._core.budget, self._share
        key = (self.run.seed, self._round, number)
        random = np.random.default_rng(key)
        if number == 0 and 1 <= self._round <= 3:
            sites = fill(tiles, budget, Plan.of(tiles, sites[:0]), share + 0.05).sites
        plan = Plan.of(tiles, sites)
        worth = max((plan.best - plan.second).sum(dtype=np.float64), plan.value / 100) / len(sites)

        # Sites leave where the relaxation doubts them, and go where it puts a share.
        doubt = np.where(budget.is_new[sites], 1.3, 1.02) - share[sites]
        appeal = (self._gain / max(self._gain.max(), 1e-300)) ** 2 + 1e-3
        appeal = share * ~plan.is_open + 0.2 * self._movers * appeal / appeal.sum()
        draws = min(64 * tiles.sites, 4096 + 16 * len(sites))
        origins, targets = (random.choice(len(p), draws, p=p / p.sum()) for p in (doubt, appeal))
        region, sweeps, heat, far, lenience = STYLES[number]
        if self._round < 2:
            region, sweeps, lenience = min(region, 6), min(sweeps, 2), 0.0
        style = Style(
            region, sweeps, heat * worth, heat * worth / 10, far, lenience, origins, targets
        )
        walker = Walker.of(budget, sites, stream(*key))
        walk(tiles, plan, budget.is_new, self._likeness, walker, style, work, self.run.halt)
        return plan.sites


def _first_plans(run: Run, instance: Instance) -> list[Plan]:
    """Greedy from nothing, from today's sites, and from the caller's start."""
    tiles, budget, problem = instance.tiles, instance.budget, run.problem
    movable = np.setdiff1d(problem.existing, problem.fixed)
    plans = [fill(tiles, budget, Plan.of(tiles, movable))]
    if len(movable):
        plans.append(fill(tiles, budget, Plan.of(tiles, movable[:0])))
    if run.start is not None:
        start = np.setdiff1d(run.start, problem.fixed)
        if not budget.allows(start):
            only_start = np.isin(instance.label, start).astype(np.float64)
            start = fill(tiles, budget, Plan.of(tiles, start[:0]), only_start).sites
        plans.append(fill(tiles, budget, Plan.of(tiles, start)))
    return plans
