"""The Lagrangian bound: constraint (1e) is relaxed with a multiplier, or level, at each point.

For any levels u >= 0, no plan is worth more than

    sum_i u_i + the best allowed sum of gain_j,   where gain_j = sum_i max(value_ij - u_i, 0).

The iteration only chooses the levels. Every bound is this formula, in float64, on all sites.
"""

from copy import copy

import numpy as np

from aedmodel.solvers.ascent import Iterate, couple, iterate
from aedmodel.solvers.instance import Instance
from aedmodel.solvers.lanes import empty_lanes, lanes_like
from aedmodel.solvers.plan import Plan, gains_over, highest_values
from aedmodel.solvers.tiles import select

STEPS = 30
FIRST_STEPS = 8
# Between two looks at all sites, the iteration sees only sites within this share of their price,
# and only values within this share of a point's highest value below its level.
SITE_MARGIN = 0.05
LEVEL_MARGIN = 0.05
# The step of a level against that of a share, and the share that a closed site moves as if it had.
BALANCE = 0.05
LEAST_MOBILITY = 0.1


class Relaxation:
    """`bound` is the lowest so far, and `level` and `gain` prove it. `share` is the relaxed plan.

    With `charge`, a site costs that much (the second figure if it is new) and there is no budget.
    """

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.share = plan.is_open.astype(np.float64)
        self.price = np.zeros(2)
        self.trail: list[float] = []
        self.work = 0
        self.bound = np.inf
        self._scale = highest_values(instance.tiles)
        self._look(lanes_like((plan.best + plan.second) / 2, len(plan.best)))

    @property
    def rounds(self) -> int:
        return len(self.trail) - 1

    @property
    def ceiling(self) -> float:
        """The value of opening every site, which is a bound too."""
        return self.instance.base + float(self._scale.sum(dtype=np.float64))

    def advance(self) -> None:
        tiles, budget = self.instance.tiles, self.instance.budget
        working = self._working_sites()
        level = lanes_like(np.maximum(self._level - LEVEL_MARGIN * self._scale, 0), tiles.blocks)
        part, blocks = select(tiles, working, level)
        count, scale = len(blocks), self._scale[blocks]
        start = lanes_like(self._level[blocks], count)

        # Steps after Pock and Chambolle (2011), with sites that hold a share moving fastest.
        mobility = self.share[working] + LEAST_MOBILITY
        by_point, by_site = empty_lanes(count), np.zeros(len(working))
        couple(part, np.maximum(start - scale / 100, 0), scale, mobility, by_point, by_site)
        at = Iterate(
            start,
            lanes_like(BALANCE * scale / np.maximum(by_point, 1), count),
            self.share[working],
            mobility / (BALANCE * np.maximum(by_site, by_site.max(initial=1e-30) * 1e-4)),
            self.price,
        )
        room = empty_lanes(len(working)), np.empty(len(working)), np.empty(len(working))
        steps = min(STEPS, FIRST_STEPS * len(self.trail))
        iterate(part, budget.among(working), at, steps, *room)
        level[blocks] = np.maximum(level[blocks], at.level)
        self.share[working] = at.share
        self.work += 2 * steps * len(part.site) + 3 * len(tiles.site)
        self._look(level)

    def stalled(self, objective: float, share: float, rounds: int = 5) -> bool:
        """Whether the last rounds closed less than this share of the gap."""
        if len(self.trail) <= 2 * rounds:
            return False
        return self.trail[-1 - rounds] - self.bound <= share * (self.bound - objective)

    def bound_if_open(self) -> np.ndarray:
        """For each site, a bound on the plans that hold it."""
        budget, gain = self.instance.budget, self.gain
        chosen = budget.best(gain)
        new = chosen[budget.is_new[chosen]]
        displaced = gain[chosen].min(initial=np.inf) if len(chosen) == budget.total else 0.0
        by_new = gain[new].min(initial=np.inf) if len(new) == budget.most_new else displaced
        return self.bound + np.minimum(gain - np.where(budget.is_new, by_new, displaced), 0)

    def among(self, sites: np.ndarray) -> "Relaxation":
        """A relaxation of the instance with only these sites, which goes on from here."""
        rest = copy(self)
        rest.instance, blocks = self.instance.among(sites)
        rest.share, rest.price, rest.trail = self.share[sites], self.price.copy(), [*self.trail]
        rest._scale = highest_values(rest.instance.tiles)
        rest.bound = np.inf
        for level in (self.level, self._level):
            rest._look(lanes_like(np.minimum(level[blocks], rest._scale), len(blocks)))
        del rest.trail[-2:]
        return rest

    def _working_sites(self) -> np.ndarray:
        is_new = self.instance.budget.is_new
        price = np.maximum(self.price[0], self.price[1] * is_new)
        if self.rounds == 0:
            price = self._gain[self.share > 0].min(initial=np.inf)
        return np.flatnonzero((self._gain > price * (1 - SITE_MARGIN)) | (self.share > 0))

    def _look(self, level: np.ndarray) -> None:
        self._level, self._gain = level, gains_over(self.instance.tiles, level)
        chosen = self.instance.budget.best(self._gain)
        bound = float(self.instance.base + level.sum(dtype=np.float64) + self._gain[chosen].sum())
        if bound < self.bound:
            self.bound, self.level, self.gain = bound, level, self._gain
        self.trail.append(self.bound)
