"""Each component of the Pyomo model says what its equation says."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

from aedmodel import Problem, build_model
from tests.solvers.brute import optimum, town

COVER = [[1, 0.5, 0, 0], [0, 0.25, 0.75, 0], [0, 0, 0, 0]]


def broken(model, open_sites, pairs=()):
    for j in model.J:
        model.Y[j].value = int(j in open_sites)
    for pair in model.pairs:
        model.X[pair].value = int(pair in pairs)
    rules = model.component_data_objects(pyo.Constraint)
    return {rule.parent_component().name for rule in rules if rule.slack() < 0}


@pytest.mark.parametrize(
    ("open_sites", "pairs", "expected"),
    [
        ({0, 2}, [(0, 0), (1, 2)], set()),
        ({0, 1, 2}, [], {"budget"}),
        ({1}, [], {"keep_existing"}),
        ({0}, [(1, 2)], {"only_if_open"}),
        ({0, 1}, [(0, 0), (0, 1)], {"one_site_each"}),
    ],
)
def test_equations_1b_to_1e(open_sites, pairs, expected):
    assert broken(build_model(Problem(COVER, 1, existing=[0])), open_sites, pairs) == expected


@pytest.mark.parametrize(
    ("open_sites", "expected"),
    [
        ({0, 2, 3}, set()),
        ({0, 1, 2, 3}, {"budget"}),
        ({0, 3}, {"move_limit"}),
        ({1, 2}, {"keep_existing"}),
    ],
)
def test_moves(open_sites, expected):
    problem = Problem(COVER, 0, existing=[0, 1, 2], moves=1, movable=[1, 2])
    assert broken(build_model(problem), open_sites) == expected


def test_equation_1a_is_weighted_mean_coverage():
    model = build_model(Problem(COVER, 2, weights=[1, 2, 5]))
    broken(model, {1, 2}, [(0, 1), (1, 2)])
    assert pyo.value(model.total_coverage) == (0.5 + 2 * 0.75) / 8


def test_variables_are_binary_and_only_for_pairs_that_cover():
    model = build_model(Problem(COVER, 2))
    assert set(model.X) == {(0, 0), (0, 1), (1, 1), (1, 2)}
    assert all(variable.is_binary() for variable in model.component_data_objects(pyo.Var))


def test_pyomo_solves_it_without_our_help():
    problem = town(50, 10, n=2, existing=[0, 1], moves=1)
    results = SolverFactory("highs").solve(build_model(problem))
    assert results.incumbent_objective == pytest.approx(optimum(problem), rel=1e-4)
