"""The mass and moments of Gaussians in the cells of square tiles."""

import math

import numpy as np

from aedmodel.runtime.compiling import kernel

# A Gaussian holds all but 1.4e-5 of its mass within this many widths along both axes.
WINDOW = 4.5
# The normal distribution and its density, for Taylor series that are right to 1e-11.
_STEPS, _END = 128, 8.0
_KNOTS = np.arange(-_END * _STEPS, _END * _STEPS + 1) / _STEPS
_BELOW = np.array([math.erfc(-z / math.sqrt(2)) / 2 for z in _KNOTS.tolist()])
_HEIGHT = np.exp(-(_KNOTS**2) / 2) / math.sqrt(2 * math.pi)


def add_gaussians(
    centres: np.ndarray,
    mass: np.ndarray,
    corners: np.ndarray,
    sigma_x: float,
    sigma_y: float,
    sums: np.ndarray,
) -> None:
    """`sums` is tiles by mass and both moments by y by x. All lengths are counted in cells."""
    _add(centres, mass, corners, sigma_x, sigma_y, sums, *np.empty((4, sums.shape[2] + 1)))


@kernel(_nrt=False, fastmath={"contract"})
def _slices(
    centre: float, sigma: float, cells: int, mass: np.ndarray, moment: np.ndarray
) -> tuple[np.uint64, np.uint64]:
    """A Gaussian's mass in each unit interval of its window, and its moment about the middle."""
    first = np.uint64(min(max(centre - WINDOW * sigma, 0.0), cells))
    stop = np.uint64(min(max(centre + WINDOW * sigma + 1, 0.0), cells))
    one, per_cell = np.uint64(1), 1 / sigma
    for edge in range(first, stop + one):
        z = min(max((edge - centre) * per_cell, -_END), _END)
        knot = np.uint64((z + _END) * _STEPS + 0.5)
        at, height = _KNOTS[knot], _HEIGHT[knot]
        step, second, third = z - at, at * at - 1, at * (3 - at * at)
        mass[edge] = _BELOW[knot] + height * step * (1 + step * (step * second * (1 / 6) - at / 2))
        moment[edge] = height * (1 + step * (step * (second / 2 + step * third * (1 / 6)) - at))
    for cell in range(first, stop):
        mass[cell] = mass[cell + one] - mass[cell]
        about_centre = sigma * (moment[cell] - moment[cell + one])
        moment[cell] = about_centre + (centre - cell - 0.5) * mass[cell]
    return first, stop


@kernel(_nrt=False, fastmath={"contract"})
def _add(
    centres: np.ndarray,
    mass: np.ndarray,
    corners: np.ndarray,
    sigma_x: float,
    sigma_y: float,
    sums: np.ndarray,
    mass_x: np.ndarray,
    moment_x: np.ndarray,
    mass_y: np.ndarray,
    moment_y: np.ndarray,
) -> None:
    cells = sums.shape[2]
    most_x, most_y = cells / 2 + WINDOW * sigma_x, cells / 2 + WINDOW * sigma_y
    for tile in range(len(corners)):
        for centre in range(len(centres)):
            east = centres[centre, 0] - corners[tile, 0]
            north = centres[centre, 1] - corners[tile, 1]
            if (abs(east - cells / 2) > most_x) | (abs(north - cells / 2) > most_y):
                continue
            left, right = _slices(east, sigma_x, cells, mass_x, moment_x)
            bottom, top = _slices(north, sigma_y, cells, mass_y, moment_y)
            for y in range(bottom, top):
                row_mass, row_moment = mass[centre] * mass_y[y], mass[centre] * moment_y[y]
                for x in range(left, right):
                    sums[tile, 0, y, x] += row_mass * mass_x[x]
                    sums[tile, 1, y, x] += row_mass * moment_x[x]
                    sums[tile, 2, y, x] += row_moment * mass_x[x]
