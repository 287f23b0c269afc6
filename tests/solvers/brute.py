"""Small problems, and their answers by trying every set of sites."""

import numpy as np
from hypothesis import strategies as st

from aedmodel import Problem


def all_plans(problem):
    """A mask of open sites for every allowed plan, and each plan's objective."""
    cover, existing = problem.coverage.toarray().astype(float), problem.existing
    count = cover.shape[1]
    plans = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    closed = (~plans[:, existing]).sum(axis=1)
    new = np.delete(plans, existing, axis=1).sum(axis=1)
    protected = plans[:, np.setdiff1d(existing, problem.movable)].all(axis=1)
    plans = plans[protected & (closed <= problem.moves) & (new <= problem.n + closed)]
    best = (plans[:, None, :] * cover).max(axis=2, initial=0)
    return plans, best @ problem.weights / problem.weights.sum()


def optimum(problem):
    return all_plans(problem)[1].max()


def value(problem, sites):
    best = problem.coverage.toarray().astype(float)[:, list(sites)].max(axis=1, initial=0)
    return np.average(best, weights=problem.weights)


def _with_plan(draw, random, cover, budgets):
    points, sites = cover.shape
    weights = draw(st.sampled_from([None, [1, 2, 3], [0, 0.01, 1, 1000]]))
    if weights is not None:
        weights = np.append(1, random.choice(weights, points - 1))
    existing = np.flatnonzero(random.random(sites) < draw(st.sampled_from([0.3, 0, 0.6])))
    movable = existing[random.random(len(existing)) < 0.7] if draw(st.booleans()) else None
    n, moves = draw(st.sampled_from(budgets)), draw(st.sampled_from([1, 0, 0, 2, 20]))
    return Problem(cover, n, weights, existing, moves, movable)


@st.composite
def problems(draw):
    """Smooth, tied or binary cover, from nearly empty to dense."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    cover = random.random((random.integers(1, 40), random.integers(1, 11)))
    if levels := draw(st.sampled_from([0, 1, 3])):
        cover = np.ceil(cover * levels) / levels
    cover *= random.random(cover.shape) < draw(st.sampled_from([0.3, 0.05, 0.6, 1]))
    cover = cover.astype(draw(st.sampled_from([np.float32, np.float64])))
    return _with_plan(draw, random, cover, [2, 0, 1, 3, 4, 20])


@st.composite
def knotty_problems(draw):
    """Each point has two or three sites of its group, so the relaxation often leaves a gap."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    groups = np.array_split(np.arange(12), draw(st.sampled_from([2, 1, 3])))
    cover, least = np.zeros((48, 12)), draw(st.sampled_from([0.9, 1, 0.5]))
    for row in cover:
        sites = random.choice(groups[random.integers(len(groups))], random.integers(2, 4), False)
        row[sites] = random.uniform(least, 1, len(sites))
        row[random.integers(12)] += 0.02 * (least < 1)
    return _with_plan(draw, random, np.minimum(cover, 1), [3, 2, 4, 5])


def town(points=600, sites=150, n=12, seed=0, **plan):
    """Too large for brute force, with cover that falls with distance."""
    random = np.random.default_rng(seed)
    demand, places = random.random((points, 2)), random.random((sites, 2))
    cover = np.maximum(1 - np.linalg.norm(demand[:, None] - places, axis=2) / 0.2, 0)
    return Problem(cover.astype(np.float32), n, **plan)


def hard(points=1500, sites=300, n=40):
    """Binary cover without any geometry, which no solver here proves in a test's time."""
    cover = np.random.default_rng(0).random((points, sites)) < 8 / sites
    return Problem(cover.astype(np.float32), n)
