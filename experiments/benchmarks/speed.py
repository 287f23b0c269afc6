"""The paper's own steps, against plain SciPy and against one thread."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from aedmodel.coverage.euclidean import Euclidean
from aedmodel.problem import Problem
from experiments.benchmarks import cases
from experiments.benchmarks.measure import Protocol, Row, afresh, isolated, span, timed

TOWN = ("hollands_kroon", 50_000)


def kernels(protocol: Protocol) -> Iterator[Row]:
    """The matrix, Greedy and GRASP on Hollands Kroon, 50,000 points by 30,387 sites."""
    for work in (_matrix, _greedy, _grasp):
        yield isolated(work, protocol.data)


def race(protocol: Protocol) -> Iterator[Row]:
    """How soon `ils` passes the final value of 96 GRASP iterations with the same seed."""
    for name in ("hollands_kroon", "zaanstad", "alkmaar"):
        yield isolated(_race, protocol, name)


def _matrix(data: Path) -> Row:
    demand, candidates, _ = cases.town_points(data, *TOWN)
    reach = Euclidean()

    def with_scipy() -> csr_array:
        trees = KDTree(demand), KDTree(candidates)
        matrix = csr_array(
            trees[0].sparse_distance_matrix(trees[1], reach.radius, output_type="coo_matrix")
        )
        matrix.data = sum(
            m.weight * np.maximum(1 - matrix.data / m.cutoff, 0) for m in reach.curve.modes
        )
        return matrix

    ours, matrix = timed(lambda: reach.matrix(demand, candidates), 7)
    theirs, expected = timed(with_scipy, 3)
    difference = abs(matrix - expected).max()
    return _compared("Matrix, against SciPy", ours, theirs, f"differs by {difference:.0e}")


def _greedy(data: Path) -> Row:
    problem = cases.town(data, *TOWN)
    ours, solution = timed(lambda: afresh(problem, "greedy"), 7)
    theirs, sites = timed(lambda: _scipy_greedy(problem), 3)
    values = f"{solution.objective:.6f} and {problem.objective(sites):.6f}"
    return _compared("Greedy, against SciPy", ours, theirs, values)


def _scipy_greedy(problem: Problem) -> list[int]:
    columns, best, sites = problem.coverage.tocsc(), np.zeros(len(problem.weights)), []
    for _ in range(problem.n):
        excess = np.maximum(columns.data - best[columns.indices], 0)
        gains = type(columns)((excess, columns.indices, columns.indptr), columns.shape).sum(axis=0)
        sites.append(int(gains.argmax()))
        best = np.maximum(best, columns[:, [sites[-1]]].toarray().ravel())
    return sites


def _grasp(data: Path) -> Row:
    problem = cases.town(data, *TOWN)
    runs = [afresh(problem, "grasp", threads=threads) for threads in (1, 2) * 3]
    one, two = np.median(np.reshape([run.seconds for run in runs], (3, 2)), axis=0)
    values = span([run.objective for run in runs], ".6f")
    return _compared("GRASP, two threads against one", two, one, values)


def _compared(work: str, ours: float, theirs: float, result: str) -> Row:
    times = {"s": f"{ours:.3f}", "other s": f"{theirs:.3f}", "ratio": f"{theirs / ours:.2f}"}
    return {"work": work, **times, "result": result}


def _race(protocol: Protocol, name: str) -> Row:
    problem, results = cases.town(protocol.data, name, 50_000), []
    for seed in range(protocol.seeds):
        grasp = afresh(problem, "grasp", seed=seed)
        history = afresh(problem, "ils", seed=seed, time_limit=grasp.seconds / 2).history
        passed = history[history[:, 1] > grasp.objective, 0].min(initial=np.inf)
        results.append((grasp.objective, grasp.seconds, passed, grasp.seconds / passed))
    forms = {"GRASP": ".6f", "GRASP s": ".1f", "ils passes it, s": ".2f", "ratio": ".1f"}
    columns = zip(forms.items(), np.transpose(results), strict=True)
    return {"town": name, **{key: span(values, form) for (key, form), values in columns}}
