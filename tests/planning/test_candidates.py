import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from aedmodel import InputError
from aedmodel.planning.candidates import grid_near


@given(st.integers(0, 10**6), st.integers(1, 12), st.floats(10, 900), st.sampled_from([70, 100]))
def test_the_grid_is_every_point_within_reach(seed, count, radius, spacing):
    points = np.random.default_rng(seed).uniform(-1000, 1000, (count, 2))
    axis = np.arange(-30, 31) * spacing
    everywhere = np.array([(x, y) for y in axis for x in axis])
    expected = everywhere[cdist(everywhere, points).min(axis=1) <= radius]
    assert np.array_equal(grid_near(points, radius, spacing), expected)


def test_a_vast_grid_is_refused():
    with pytest.raises(InputError, match=r"candidates\.spacing.*limits\.rows"):
        grid_near(np.zeros((1, 2)), 50_000, 1)
