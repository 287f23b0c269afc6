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
