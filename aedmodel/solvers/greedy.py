"""Algorithm 1 of the paper."""

import heapq

import numpy as np

from aedmodel.problem import Problem
from aedmodel.solvers.run import Run


def greedy(problem: Problem, run: Run) -> None:
    columns, weights = problem.coverage.tocsc(), problem.weights
    best, sites = problem.cover(problem.existing), list(problem.existing)
    heap = [(-gain, site) for site, gain in enumerate(weights @ columns)]
    heapq.heapify(heap)
    while heap and len(sites) < len(problem.existing) + problem.n:
        site = heapq.heappop(heap)[1]
        span = slice(columns.indptr[site], columns.indptr[site + 1])
        rows, cover = columns.indices[span], columns.data[span]
        gain = weights[rows] @ np.maximum(cover - best[rows], 0)
        if heap and gain < -heap[0][0]:
            heapq.heappush(heap, (-gain, site))
        elif gain > 0:
            best[rows] = np.maximum(best[rows], cover)
            sites.append(site)
    run.offer(sites)
