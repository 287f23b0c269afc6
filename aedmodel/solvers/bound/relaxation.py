"""The Lagrangian bound: constraint (1e) is relaxed with a multiplier at each point.

For any multipliers u >= 0, no plan is worth more than

    sum_i u_i + the best allowed sum of gain_j,   where gain_j = sum_i max(value_ij - u_i, 0).

The iteration only chooses the multipliers. Every bound is this formula, in float64, on all sites.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from aedmodel.solvers.bound.primal_dual import Dual, Iterate, absolute_sums, iterate
from aedmodel.solvers.tiles.instance import Budget, Instance
from aedmodel.solvers.tiles.lanes import empty_lanes, lanes_like
from aedmodel.solvers.tiles.matrix import Tiles, select
from aedmodel.solvers.tiles.open_sites import OpenSites, gains_over, highest_values

STEPS = 30
FIRST_STEPS = 8
# Between two evaluations of the dual function, the iteration keeps to a working set: sites within
# this fraction of their price, and values this fraction of a point's highest below its multiplier.
SITE_MARGIN = 0.05
MULTIPLIER_MARGIN = 0.05
# The primal weight scales dual steps up and primal steps down. A site's step grows with its Y.
PRIMAL_WEIGHT = 0.05
LEAST_SITE_SCALE = 0.1


class WorkingSet(NamedTuple):
    """Some sites' tiles near the multipliers. `dual` is for their `blocks`, and `rest` for all.

    Steps are preconditioned after Pock and Chambolle (2011), with sites scaled by their Y.
    """

    tiles: Tiles
    blocks: np.ndarray
    dual: Dual
    rest: np.ndarray
    by_site: np.ndarray

    @classmethod
    def of(
        cls,
        tiles: Tiles,
        sites: np.ndarray,
        primal: np.ndarray,
        multiplier: np.ndarray,
        floor: np.ndarray,
        scale: np.ndarray,
    ) -> "WorkingSet":
        """`scale` is each point's highest value."""
        rest = np.maximum(multiplier - MULTIPLIER_MARGIN * scale, floor)
        part, blocks = select(tiles, sites, rest)
        rest, scale, start = np.maximum(rest, floor), scale[blocks], multiplier[blocks]
        by_point, by_site = np.empty_like(start), np.zeros(len(sites))
        site_scale = primal[sites] + LEAST_SITE_SCALE
        absolute_sums(
            part, np.maximum(start - scale / 100, 0), scale, site_scale, by_point, by_site
        )
        step = PRIMAL_WEIGHT * scale / np.maximum(by_point, 1)
        return cls(part, blocks, Dual(start, step, rest[blocks]), rest, by_site)

    def all_multipliers(self) -> np.ndarray:
        self.rest[self.blocks] = self.dual.multiplier
        return self.rest


class Relaxation:
    """`multiplier` and `gain` prove `bound`, the lowest so far. `primal` is the relaxed Y.

    Multipliers stay at or above `floor`: what sites that were forced open give each point.
    """

    def __init__(self, instance: Instance, plan: OpenSites) -> None:
        self.instance = instance
        self.primal = plan.is_open.astype(np.float64)
        self.price = np.zeros(2)
        self.history: list[float] = []
        self.rounds = 0
        self.bound = np.inf
        self.floor = lanes_like(0, len(plan.best))
        self._scale = highest_values(instance.tiles)
        self._evaluate_dual((plan.best + plan.second) / 2)

    @property
    def ceiling(self) -> float:
        """The value of opening every site, which is a bound too."""
        return self.instance.base + float(self._scale.sum(dtype=np.float64))

    def advance(self) -> None:
        tiles, budget = self.instance.tiles, self.instance.budget
        sites = self._working_sites()
        working = WorkingSet.of(
            tiles, sites, self.primal, self._multiplier, self.floor, self._scale
        )
        primal = self.primal[sites]
        by_site = np.maximum(working.by_site, working.by_site.max(initial=1e-30) / 1e4)
        primal_step = (primal + LEAST_SITE_SCALE) / PRIMAL_WEIGHT / by_site
        at = Iterate(working.dual, primal, primal_step, self.price)
        room = empty_lanes(len(sites)), np.empty(len(sites)), np.empty(len(sites))
        self.rounds += 1
        steps = min(STEPS, FIRST_STEPS * self.rounds)
        iterate(working.tiles, budget.among(sites), at, steps, *room)
        self.primal[sites] = primal
        self._evaluate_dual(working.all_multipliers())

    def stalled(self, objective: float, fraction: float, rounds: int = 5) -> bool:
        return self.rounds >= 2 * rounds and has_stalled(self.history, objective, fraction, rounds)

    def displaced_gains(self) -> tuple[float, float]:
        """The gain that leaves the bound to make room for an existing site, and for a new one."""
        budget, gain = self.instance.budget, self.gain
        chosen = budget.best(gain)
        new = chosen[budget.is_new[chosen]]
        by_any = gain[chosen].min(initial=np.inf) if len(chosen) == budget.total else 0.0
        return by_any, gain[new].min(initial=np.inf) if len(new) == budget.most_new else by_any

    def bound_if_open(self) -> np.ndarray:
        """For each site, a bound on the plans that hold it: the bound plus its reduced cost."""
        by_any, by_new = self.displaced_gains()
        displaced = np.where(self.instance.budget.is_new, by_new, by_any)
        return self.bound + np.minimum(self.gain - displaced, 0)

    def among(self, sites: np.ndarray) -> "Relaxation":
        """The relaxation with only these sites to choose from."""
        return self.narrowed(sites, self.instance.budget, self.floor, self.instance.base)

    def opening(self, site: int, others: np.ndarray) -> "Relaxation":
        """The relaxation of the plans that hold this site, and choose the rest from `others`."""
        instance, (is_new, total, most_new) = self.instance, self.instance.budget
        floor = np.maximum(self.floor, OpenSites.of(instance.tiles, np.array([site])).best)
        budget = Budget(is_new, total - 1, min(most_new - int(is_new[site]), total - 1))
        return self.narrowed(others if budget.total else others[:0], budget, floor, instance.base)

    def value_of(self, sites: np.ndarray) -> float:
        best = np.maximum(OpenSites.of(self.instance.tiles, sites).best, self.floor)
        return self.instance.base + float(best.sum(dtype=np.float64))

    def narrowed(
        self, sites: np.ndarray, budget: Budget, floor: np.ndarray, base: float
    ) -> "Relaxation":
        """A relaxation of part of the instance, warm-started from this one."""
        instance = self.instance
        tiles, blocks = select(instance.tiles, sites, floor.copy())
        settled = np.delete(floor, blocks, axis=0).sum(dtype=np.float64)

        rest = copy(self)
        rest.instance = Instance(tiles, budget.among(sites), instance.label[sites], base + settled)
        rest.primal, rest.price, rest.history = (
            self.primal[sites],
            self.price.copy(),
            self.history[-8:],
        )
        rest.floor, rest.bound = floor[blocks], np.inf
        rest._scale = np.maximum(highest_values(tiles), rest.floor)
        for multiplier in (
            (self.multiplier,)
            if self.multiplier is self._multiplier
            else (self.multiplier, self._multiplier)
        ):
            rest._evaluate_dual(np.clip(multiplier[blocks], rest.floor, rest._scale))
            rest.history.pop()
        return rest

    def _working_sites(self) -> np.ndarray:
        is_new = self.instance.budget.is_new
        price = np.maximum(self.price[0], self.price[1] * is_new)
        if self.rounds == 0:
            price = self._gain[self.primal > 0].min(initial=np.inf)
        return np.flatnonzero((self._gain > price * (1 - SITE_MARGIN)) | (self.primal > 0))

    def _evaluate_dual(self, multiplier: np.ndarray) -> None:
        self._multiplier, self._gain = multiplier, gains_over(self.instance.tiles, multiplier)
        chosen = self.instance.budget.best(self._gain)
        bound = float(
            self.instance.base + multiplier.sum(dtype=np.float64) + self._gain[chosen].sum()
        )
        if bound < self.bound:
            self.bound, self.multiplier, self.gain = bound, multiplier, self._gain
        self.history.append(self.bound)


def has_stalled(bounds: list[float], objective: float, fraction: float, rounds: int = 5) -> bool:
    """Whether the last rounds closed less than this fraction of the gap."""
    if len(bounds) <= rounds:
        return False
    return bounds[-1 - rounds] - bounds[-1] <= fraction * (bounds[-1] - objective)
