"""Limited-memory BFGS.

SciPy's calls BLAS, whose threads would compete with ours, and whose sums depend on their number.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

MEMORY = 5
SUFFICIENT_DECREASE, BACKTRACK = 1e-4, 0.25


def descend(
    function: Callable[[np.ndarray], tuple[float, np.ndarray]],
    x: np.ndarray,
    evaluations: int,
    stop: Callable[[], bool],
) -> np.ndarray:
    """The lowest point found from `x`. The function returns its value and its gradient."""
    pairs: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=MEMORY)
    value, gradient = function(x)
    step = -gradient / max(_dot(gradient, gradient) ** 0.5, 1e-300)
    for _ in range(evaluations):
        slope = _dot(gradient, step)
        if not slope < -1e-9 or stop():
            break
        new_value, new_gradient = function(x + step)
        if not new_value <= value + SUFFICIENT_DECREASE * slope:
            step = step * BACKTRACK
            continue
        change = new_gradient - gradient
        if (curvature := _dot(step, change)) > 1e-12:
            pairs.append((step, change, curvature))
        x, value, gradient = x + step, new_value, new_gradient
        step = _quasi_newton_step(gradient, pairs) if pairs else step
    return x


def _quasi_newton_step(
    gradient: np.ndarray, pairs: deque[tuple[np.ndarray, np.ndarray, float]]
) -> np.ndarray:
    """Nocedal's two-loop recursion, on the last steps and their changes of the gradient."""
    direction, weights = -gradient, []
    for step, change, curvature in reversed(pairs):
        weights.append(_dot(step, direction) / curvature)
        direction -= weights[-1] * change
    _, change, curvature = pairs[-1]
    direction *= curvature / _dot(change, change)
    for step, change, curvature in pairs:
        direction += (weights.pop() - _dot(change, direction) / curvature) * step
    return direction


def _dot(left: np.ndarray, right: np.ndarray) -> float:
    return float(np.einsum("i,i", left, right))
