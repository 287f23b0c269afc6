"""Random numbers for kernels. The state is an argument, so no result depends on the thread."""

import numpy as np

from aedmodel.solvers.tiles.calls import subroutine


def stream(*key: int) -> np.ndarray:
    return np.random.SeedSequence(key).generate_state(1, np.uint64)


@subroutine
def uniform(state: np.ndarray) -> float:
    """SplitMix64, as a number strictly between 0 and 1."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@subroutine
def draw(state: np.ndarray, options: np.ndarray) -> int:
    return options[int(uniform(state) * len(options))]
