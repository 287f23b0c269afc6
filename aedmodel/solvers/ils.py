"""The default solver. So far: the greedy plan, and the bound of opening every site."""

import numpy as np

from aedmodel.problem import Problem
from aedmodel.solvers.greedy import greedy
from aedmodel.solvers.run import Run


def ils(problem: Problem, run: Run) -> None:
    greedy(problem, run)
    run.prove(problem.objective(np.arange(problem.coverage.shape[1])))
