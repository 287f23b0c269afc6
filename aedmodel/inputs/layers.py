"""Vector files, through GDAL."""

from pathlib import Path

import geopandas as gpd

from aedmodel.errors import InputError
from aedmodel.inputs.source import Source
from aedmodel.limits import DEFAULT_LIMITS, Limits


def read_layer(
    source: Source, default_crs: str | int | None = None, limits: Limits = DEFAULT_LIMITS
) -> gpd.GeoDataFrame:
    """The features of a vector file, in WGS84."""
    path = Path(source.path).expanduser()
    if not path.exists():
        raise InputError(f"{source.key('path')}: there is no file {source.path}.")
    limits.check("file_megabytes", path.stat().st_size / 1e6, f"{source.name} is too large")
    frame = gpd.read_file(path, layer=source.layer)
    crs = source.crs or frame.crs or default_crs
    if crs is None:
        raise InputError(f"{source.name} states no coordinate system. Set {source.key('crs')}.")
    return frame.set_crs(crs, allow_override=True).to_crs(4326)
