"""A place to plan for. All coordinates are metres in the area's own projection."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd
import pyproj
import shapely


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
    files: tuple[InputFile, ...] = field(default=())
