"""A better plan from the sites that the patches choose."""

from copy import copy
from functools import partial

import numpy as np

from aedmodel.solvers.bound.relaxation import Relaxation
from aedmodel.solvers.search.core import Annealing, Core
from aedmodel.solvers.search.merge import merge
from aedmodel.solvers.search.rounds import ANNEALINGS, Search

LEAST_VOTE = 0.02
SWEEPS = 400


def follow_votes(search: Search, relaxation: Relaxation, votes: np.ndarray) -> None:
    """The votes are a relaxed plan, much nearer to a whole one than the linear relaxation's.

    Walks start from roundings of it, and keep to its sites and those of the best plan.
    """
    run, guide = search.run, copy(relaxation)
    guide.primal = votes
    voted = np.flatnonzero(votes > LEAST_VOTE)
    guide = guide.among(np.union1d(voted, relaxation.instance.find(search.best)))
    instance = guide.instance
    ours = instance.find(search.best)
    core = Core(instance, guide, ours)

    def walk(number: int, annealing: Annealing) -> np.ndarray:
        key, work = (run.seed, number), int(SWEEPS * core.sweep_work)
        return core.walk(core.rounded(key), annealing, work, key, run.halt)

    for theirs in run.side_by_side([partial(walk, *kind) for kind in enumerate(ANNEALINGS)]):
        ours = merge(instance.tiles, instance.budget, ours, theirs)
    search.keep(instance, ours)
