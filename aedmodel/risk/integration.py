"""The mass of a risk surface in square cells, tile by tile, so that empty country costs nothing."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from aedmodel.risk.surface import Kernels, Risk, Zones, grid_keys
from aedmodel.runtime.compiling import kernel
from aedmodel.runtime.threads import blocks, map_threads

TILE = 64
# A Gaussian holds all but 1.4e-5 of its mass within this many widths along both axes.
WINDOW = 4.5
# A kernel is integrated on cells of up to this part of its width, which are then halved down to
# the spacing. Its density is off by at most 1% of its peak, and each coarse cell's mass is exact.
COARSEST = 1 / 4
LEVELS = int(math.log2(TILE))
LEAST_PROBES = 100


class Cells(NamedTuple):
    """`position` counts cells from the origin along x and y; `centroid` is the centre of mass."""

    position: np.ndarray
    mass: np.ndarray
    centroid: np.ndarray

    def take(self, rows: np.ndarray) -> "Cells":
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Cells(*(values.take(rows, axis=0) for values in self))


def tiles_near(points: np.ndarray, radius: float, spacing: float) -> np.ndarray:
    """The tiles that hold every cell within `radius` of a point."""
    side = TILE * spacing
    # Points are many, so each small square that holds any stands for them.
    small = side / 8
    corners, width = occupied(points, small) * small - radius, small + 2 * radius
    steps = np.linspace(0, width, math.ceil(width / side) + 1)
    found = [occupied(corners + (x, y), side) for x in steps for y in steps]
    return occupied(np.vstack(found), 1)


def occupied(points: np.ndarray, side: float) -> np.ndarray:
    """The position of each square of this side that holds a point, from south to north."""
    position = np.floor(points / side).astype(np.int64)
    return position[np.unique(grid_keys(position), return_index=True)[1]]


def integrate(risk: Risk, spacing: float, tiles: np.ndarray) -> Cells:
    """All of the risk but its point masses, on the cells of `tiles` whose centre is on land."""
    return with_zones(on_land(smooth_cells(risk, spacing, tiles), risk), risk, spacing, tiles)


def smooth_cells(
    risk: Risk, spacing: float, tiles: np.ndarray, wanted: np.ndarray | None = None
) -> Cells:
    """The kernels' mass, on land or not. `wanted` picks squares of equal size in each tile."""
    smooth = [part.thinned for part in risk.kernels if not part.are_points]
    wanted = np.ones((len(tiles), 1, 1), bool) if wanted is None else wanted
    batches = [slice(*block) for block in blocks(len(tiles) if smooth else 0, 16)]
    found = map_threads(lambda rows: _refined(smooth, spacing, tiles[rows], wanted[rows]), batches)
    return joined([Cells(np.empty((0, 2), np.int64), np.empty(0), np.empty((0, 2))), *found])


def on_land(cells: Cells, risk: Risk) -> Cells:
    return cells if risk.land.is_everywhere else cells.take(risk.land.holds(cells.centroid))


def with_zones(cells: Cells, risk: Risk, spacing: float, tiles: np.ndarray) -> Cells:
    if risk.zones is None:
        return cells
    zones = _zone_cells(risk.zones, spacing)
    wanted = np.isin(grid_keys(zones.position // TILE), grid_keys(tiles))
    return merge(joined([cells, zones.take(wanted)]))


def joined(parts: list[Cells]) -> Cells:
    return Cells(*map(np.concatenate, zip(*parts, strict=True)))


def merge(cells: Cells) -> Cells:
    """Cells at one position become one, in rows from south to north."""
    _, first, which = np.unique(grid_keys(cells.position), return_index=True, return_inverse=True)
    mass = np.bincount(which, cells.mass)
    moments = [np.bincount(which, cells.mass * cells.centroid[:, axis]) for axis in (0, 1)]
    return Cells(cells.position[first], mass, np.column_stack(moments) / mass[:, None])


def _refined(smooth: list[Kernels], spacing: float, tiles: np.ndarray, wanted: np.ndarray) -> Cells:
    """From a cell per tile down to the spacing. Each kernel enters at the cells that it needs."""
    sums, scratch = np.zeros((len(tiles), 3, 1, 1)), np.empty((4, TILE))
    corners = tiles * TILE * spacing
    for level in range(LEVELS, -1, -1):
        side = spacing * 2**level
        for part in (part for part in smooth if _level(part, spacing) == level):
            margin, (sigma_x, sigma_y) = WINDOW * part.sigma[1], np.array(part.sigma) / side
            edges = corners[:, 1:] + [-margin, TILE * spacing + margin]
            spans = np.searchsorted(part.centres[:, 1], edges)
            for corner, (start, stop), of_tile in zip(corners, spans, sums, strict=True):
                centres, mass = part.centres[start:stop], part.mass[start:stop]
                _add_kernels(centres, mass, corner, side, sigma_x, sigma_y, of_tile, scratch)
        if level:
            sums = _quartered(sums)
    size = TILE // wanted.shape[1]
    tile, y, x = np.nonzero((sums[:, 0] > 1e-14) & wanted.repeat(size, 1).repeat(size, 2))
    mass, position = sums[tile, 0, y, x], tiles[tile] * TILE + np.column_stack([x, y])
    offset = np.clip(sums[tile, 1:, y, x] / mass[:, None], -0.5, 0.5)
    return Cells(position, mass, spacing * (position + 0.5 + offset))


def _level(part: Kernels, spacing: float) -> int:
    return min(max(math.floor(math.log2(COARSEST * min(part.sigma) / spacing)), 0), LEVELS)


def _quartered(sums: np.ndarray) -> np.ndarray:
    """Each cell as four, with the linear density that has its mass and moments."""
    count, _, side, _ = sums.shape
    mass, along_x, along_y = sums[:, 0], sums[:, 1], sums[:, 2]
    quarters = np.empty((count, 3, 2 * side, 2 * side))
    for y, x in np.ndindex(2, 2):
        quarters[:, 0, y::2, x::2] = mass / 4 + 1.5 * ((x - 0.5) * along_x + (y - 0.5) * along_y)
        quarters[:, 1:, y::2, x::2] = sums[:, 1:] / 8
    return quarters


@kernel(_nrt=False)
def _slices(
    centre: float, sigma: float, cells: int, mass: np.ndarray, moment: np.ndarray
) -> tuple[int, int]:
    """A Gaussian's mass in each unit interval of its window, and its moment about the middle."""
    first = int(min(max(centre - WINDOW * sigma, 0.0), cells))
    stop = int(min(max(centre + WINDOW * sigma + 1, 0.0), cells))
    z = (first - centre) / sigma
    below, height = math.erf(z / math.sqrt(2)), math.exp(-z * z / 2)
    for cell in range(first, stop):
        z = (cell + 1 - centre) / sigma
        next_below, next_height = math.erf(z / math.sqrt(2)), math.exp(-z * z / 2)
        mass[cell] = (next_below - below) / 2
        about_centre = sigma * (height - next_height) / math.sqrt(2 * math.pi)
        moment[cell] = about_centre + (centre - cell - 0.5) * mass[cell]
        below, height = next_below, next_height
    return first, stop


@kernel(_nrt=False)
def _add_kernels(
    centres: np.ndarray,
    mass: np.ndarray,
    corner: np.ndarray,
    side: float,
    sigma_x: float,
    sigma_y: float,
    sums: np.ndarray,
    scratch: np.ndarray,
) -> None:
    """Add mass and both moments to a tile's cells. Widths and moments are in units of `side`."""
    mass_x, moment_x, mass_y, moment_y = scratch[0], scratch[1], scratch[2], scratch[3]
    cells = sums.shape[1]
    for centre in range(len(centres)):
        east, north = (
            (centres[centre, 0] - corner[0]) / side,
            (centres[centre, 1] - corner[1]) / side,
        )
        if abs(east - cells / 2) > cells / 2 + WINDOW * sigma_x:
            continue
        left, right = _slices(east, sigma_x, cells, mass_x, moment_x)
        bottom, top = _slices(north, sigma_y, cells, mass_y, moment_y)
        for y in range(np.uint64(bottom), np.uint64(top)):
            row_mass, row_moment = mass[centre] * mass_y[y], mass[centre] * moment_y[y]
            for x in range(np.uint64(left), np.uint64(right)):
                sums[0, y, x] += row_mass * mass_x[x]
                sums[1, y, x] += row_mass * moment_x[x]
                sums[2, y, x] += row_moment * mass_x[x]


def _zone_cells(zones: Zones, spacing: float) -> Cells:
    """Each zone's mass is shared among the points of a lattice inside it, finer for small zones."""
    areas = shapely.area(zones.polygons)
    small = areas <= spacing**2 / 4
    points = [shapely.get_coordinates(shapely.point_on_surface(zones.polygons[small]))]
    masses = [zones.mass[small]]
    for zone in np.flatnonzero(~small):
        splits = min(math.ceil(spacing * math.sqrt(LEAST_PROBES / areas[zone])), 4)
        points.append(lattice_in(zones.polygons[zone], spacing / splits))
        masses.append(np.full(len(points[-1]), zones.mass[zone] / len(points[-1])))
    xy = np.vstack(points)
    return Cells(np.floor(xy / spacing).astype(np.int64), np.concatenate(masses), xy)


def lattice_in(polygon: shapely.Polygon, step: float) -> np.ndarray:
    """The centres of the cells of size `step` inside a polygon; one inner point if none."""
    west, south, east, north = np.array(polygon.bounds) / step
    x, y = np.meshgrid(
        (np.arange(math.floor(west), math.ceil(east)) + 0.5) * step,
        (np.arange(math.floor(south), math.ceil(north)) + 0.5) * step,
    )
    shapely.prepare(polygon)
    inside = shapely.contains_xy(polygon, x, y)
    if not inside.any():
        return shapely.get_coordinates(polygon.point_on_surface())
    return np.column_stack([x[inside], y[inside]])
