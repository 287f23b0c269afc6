"""From the user's files to an `Area`."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd
import shapely

from aedmodel.inputs.area import Area, Arrests, Population, Sites
from aedmodel.inputs.points import read_points
from aedmodel.inputs.projection import local_crs
from aedmodel.inputs.source import Source
from aedmodel.limits import DEFAULT_LIMITS, Limits


def read_area(
    name: str,
    sources: Mapping[str, Source],
    *,
    crs: str | int | None = None,
    population_column: str | None = None,
    years: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Area:
    frames = {r: read_points(**{**asdict(s), "crs": s.crs or crs}) for r, s in sources.items()}
    first = frames["arrests" if "arrests" in frames else "population"]
    local = local_crs(*np.median(first.get_coordinates(), axis=0))
    frames = {role: frame.to_crs(local) for role, frame in frames.items()}
    xy = {r: f.representative_point().get_coordinates().to_numpy() for r, f in frames.items()}
    excluded = frames["exclude"].make_valid().union_all() if "exclude" in frames else None
    region = frames["boundary"].make_valid().union_all() if "boundary" in frames else None
    if region is not None and excluded is not None:
        region = region.difference(excluded)
    shapely.prepare([region, excluded])

    def arrests(role: str) -> Arrests:
        points = xy.get(role, np.empty((0, 2))).round(3)
        dated = role in frames and "month" in frames[role]
        dates = frames[role]["month"].to_numpy(str).astype("datetime64[D]") if dated else None
        return Arrests(points, np.ones(len(points)), dates).take(np.lexsort(points.T))

    def sites(role: str) -> Sites:
        return Sites(xy[role], pd.DataFrame(frames[role].drop(columns="geometry")).astype(str))

    population = None
    if "population" in frames:
        count = frames["population"][population_column or "inhabitants"].to_numpy(float)
        shapes = frames["population"].make_valid().to_numpy()
        population = Population(shapes[count > 0], count[count > 0])
    return Area(
        name,
        local,
        arrests("arrests"),
        sites("existing") if "existing" in frames else Sites(np.empty((0, 2))),
        sites("candidates") if "candidates" in frames else None,
        region,
        excluded,
        population,
        arrests("holdout") if "holdout" in frames else None,
        years,
    )
