from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aedmodel import InputError, Problem, solve
from aedmodel.solvers.target import fewest_sites
from tests.solvers.brute import knotty_problems, optimum, problems, town, value

pytestmark = pytest.mark.filterwarnings("ignore:Only . of the")


def with_solver(name, **settings):
    return lambda problem, start: solve(problem, name, gap=0, start=start, **settings)


@pytest.mark.parametrize("name", ["ils", "greedy", "grasp", "highs", "gurobi"])
@given(problem=problems() | knotty_problems(), share=st.sampled_from([0.9, 0.5, 0.97, 1, 0]))
def test_against_brute_force(name, problem, share):
    if name == "gurobi":
        pytest.importorskip("gurobipy")
    target = min(share * value(problem, range(problem.coverage.shape[1])), 1)
    fewest = next(n for n in range(13) if optimum(problem.replace(n=n)) >= target - 1e-12)
    settings = {"iterations": 4} if name == "grasp" else {}
    found = fewest_sites(problem, target, with_solver(name, **settings))
    assert found.problem.allows(found.solution.sites)
    assert value(problem, found.solution.sites) >= target - 1e-12
    assert found.fewest_possible <= fewest <= found.problem.n
    if name not in ("greedy", "grasp"):
        assert found.problem.n == fewest
    if name in ("highs", "gurobi"):
        assert found.fewest_possible == fewest


def test_even_greedy_gets_a_close_limit():
    problem = town(n=0)
    best = fewest_sites(problem, 0.6, with_solver("highs")).problem.n
    assert best - 1 <= fewest_sites(problem, 0.6, with_solver("greedy")).fewest_possible <= best


def test_an_unreachable_target_says_what_can_be_reached():
    with pytest.raises(InputError, match="80.00% cannot be reached.*gives 75.00%"):
        fewest_sites(Problem(np.diag([1, 0.5]), 0), 0.8, with_solver("ils"))


def test_ctrl_c_ends_the_search_with_a_plan_that_reaches_the_target():
    tried = []

    def interrupted(problem, start):
        tried.append(problem.n)
        return replace(solve(problem, "greedy"), status="interrupted")

    found = fewest_sites(town(n=0), 0.6, interrupted)
    assert len(tried) == 1 and found.solution.status == "interrupted"
    assert found.solution.objective >= 0.6 and found.problem.allows(found.solution.sites)
