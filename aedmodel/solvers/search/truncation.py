"""A dense matrix without the values that no good plan relies on."""

import numpy as np

from aedmodel.solvers.tiles.instance import Instance
from aedmodel.solvers.tiles.matrix import select, subtract
from aedmodel.solvers.tiles.open_sites import OpenSites, highest_values

# A point's floor lies so many times as far below its highest value as its second-best cover does,
# and then as far again as the average point's does.
DEPTH = 1.5


def truncated(instance: Instance, plan: OpenSites) -> Instance:
    """The instance in which each point is granted a floor, far below what `plan` gives it.

    No plan is worth less there, so its bounds hold; one that keeps above the floors is worth the
    same. Steps and temperatures then scale with the part of the values that is at stake. Unless
    the floors are most of the values, the instance is returned as it is.
    """
    if 2 * plan.second.sum(dtype=np.float64) <= plan.value:
        return instance
    highest = highest_values(instance.tiles)
    depth = highest - plan.second
    floor = highest - DEPTH * depth - highest * (depth.sum() / highest.sum())
    floor[2 * floor < highest] = 0  # From half a number upward, subtraction is exact.
    granted = float(floor.sum(dtype=np.float64))
    if 2 * granted <= plan.value:
        return instance
    tiles, blocks = select(instance.tiles, np.arange(instance.tiles.sites), floor.copy())
    subtract(tiles, floor[blocks])
    return Instance(tiles, instance.budget, instance.label, instance.base + granted)
