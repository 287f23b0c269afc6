"""Binary search without branches on the data, which on random keys far outruns NumPy's."""

import numpy as np

from aedmodel.runtime.compiling import kernel


@kernel(inline="always")
def first_from(values: np.ndarray, start: int, stop: int, least: float) -> int:
    """The first place in a sorted run that holds `least` or more."""
    length = stop - start
    while length > 1:
        half = length >> 1
        start += half * (values[np.uint64(start + half - 1)] < least)
        length -= half
    return start + (length > 0 and values[start] < least)


def weighted_choice(cumulative: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """The class that each draw from [0, 1) falls in, given the running sum of their weights."""
    chosen = np.empty(len(uniform), np.int64)
    _choose(cumulative, uniform * np.float64(cumulative[-1]), chosen)
    return chosen


@kernel(_nrt=False)
def _choose(cumulative: np.ndarray, keys: np.ndarray, chosen: np.ndarray) -> None:
    for row in range(len(keys)):
        chosen[row] = first_from(cumulative, 0, len(cumulative) - 1, keys[row])
