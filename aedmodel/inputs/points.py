"""One reader for every file of points."""

from typing import Any

import geopandas as gpd
import pandas as pd

from aedmodel.inputs.layers import read_layer
from aedmodel.inputs.source import Source


def read_points(path: Any, crs: str | int | None = None, **fields: Any) -> gpd.GeoDataFrame:
    """The points of a file in WGS84, with its own columns."""
    source = Source(str(path), crs=crs, **fields)
    if not source.path.endswith(".csv"):
        return read_layer(source)
    cells = pd.read_csv(source.path, dtype=str, keep_default_na=False)
    cells.index += 2
    x = source.x or next(c for c in cells if c.lower() in ("lon", "long", "longitude", "x"))
    y = source.y or next(c for c in cells if c.lower() in ("lat", "latitude", "y"))
    points = gpd.points_from_xy(cells[x].astype(float), cells[y].astype(float))
    return gpd.GeoDataFrame(cells, geometry=points, crs=crs or 4326).to_crs(4326)
