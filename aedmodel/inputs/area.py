"""A place to plan for. All coordinates are metres in the area's own projection."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import pyproj
import shapely

from aedmodel.inputs.land import Land, land_of

# No register holds more arrests than this, so larger totals are weights, not counts.
MOST_COUNTED = 10_000_000
# Among this many addresses, real arrests do not all come in pairs or tens.
LEAST_FOR_A_PATTERN = 20


@dataclass(frozen=True)
class Arrests:
    """Cardiac arrests, a row per line of the file. `weight` is that line's count or weight."""

    xy: np.ndarray
    weight: np.ndarray
    dates: np.ndarray | None = None
    """datetime64[D], NaT where unreadable."""
    minute_of_week: np.ndarray | None = None
    """Local minutes since Monday 00:00, NaN where the row has no time of day."""

    def __len__(self) -> int:
        return len(self.xy)

    def one_by_one(self) -> Self:
        """A row per arrest where the weights are counts; other weights stay as they are."""
        counts = np.rint(self.weight).astype(np.int64)
        if not np.array_equal(counts, self.weight) or counts.sum() > MOST_COUNTED:
            return self
        repeated = self.take(np.repeat(np.arange(len(self)), counts))
        return replace(repeated, weight=np.ones(len(repeated)))

    def address_counts(self) -> np.ndarray:
        """The number of rows with any weight at each distinct place."""
        return np.unique(self.xy[self.weight > 0] @ [1, 1j], return_counts=True)[1]

    def independent(self) -> Self:
        """A row per arrest to learn from. Copies that every address has alike become weight."""
        rows = self.take(self.weight > 0).one_by_one()
        counts = rows.address_counts()
        copies = int(np.gcd.reduce(counts)) if len(counts) >= LEAST_FOR_A_PATTERN else 1
        if copies == 1:
            return rows
        groups = np.argsort(rows.xy @ [1, 1j], kind="stable").reshape(-1, copies)
        return replace(rows.take(groups[:, 0]), weight=rows.weight[groups].sum(axis=1))

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(
            self.xy[rows],
            self.weight[rows],
            None if self.dates is None else self.dates[rows],
            None if self.minute_of_week is None else self.minute_of_week[rows],
        )


@dataclass(frozen=True)
class Sites:
    """Places that hold an AED or could."""

    xy: np.ndarray
    columns: pd.DataFrame | None = None
    """The user's own columns, as text, a row per site. The index is the row number in the file."""
    movable: np.ndarray | None = None
    """None where the file does not say: then all may move."""
    opening_hours: np.ndarray | None = None
    """The text as given, "" where there is none."""

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def rows(self) -> np.ndarray:
        """Each site's row number in its file."""
        return (
            np.arange(1, len(self) + 1) if self.columns is None else self.columns.index.to_numpy()
        )

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(
            self.xy[rows],
            None if self.columns is None else self.columns.iloc[rows],
            None if self.movable is None else self.movable[rows],
            None if self.opening_hours is None else self.opening_hours[rows],
        )


@dataclass(frozen=True)
class Population:
    """People, counted in valid polygons or at points. Every count is above zero."""

    shapes: np.ndarray
    count: np.ndarray


@dataclass(frozen=True)
class InputFile:
    """What was read, for the record."""

    role: str
    name: str
    sha256: str


@dataclass(frozen=True)
class Area:
    name: str
    crs: pyproj.CRS
    arrests: Arrests
    """Those to learn from, in an order that does not depend on the file's. May be empty."""
    existing: Sites
    candidates: Sites | None = None
    """The user's own list. Without one, a grid is laid."""
    region: shapely.Geometry | None = None
    """The boundary less what is excluded. Risk and new sites stay inside it."""
    excluded: shapely.Geometry | None = None
    population: Population | None = None
    holdout: Arrests | None = None
    years: float | None = None
    """How long the arrests were collected, where that is known without dates."""
    synthetic: bool = False
    files: tuple[InputFile, ...] = ()

    @property
    def land(self) -> Land:
        return land_of(self.region, self.excluded)
