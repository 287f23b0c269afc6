"""The default solver: iterated local search, guided and certified by a Lagrangian bound."""

from aedmodel.problem import Problem
from aedmodel.solvers.run import Run, check_number
from aedmodel.solvers.search.rounds import Search


def ils(problem: Problem, run: Run, patience: float = 1.0) -> None:
    """`patience` multiplies the work without progress after which the search ends."""
    search = Search(run, exact=False)
    search.improve(patience)
    if search.is_thorough and not search.is_settled:
        from aedmodel.solvers.search.evolution import evolve

        evolve(search, patience)


def check_ils(patience: float = 1.0) -> None:
    check_number("patience", patience)
