"""JSON that is not GeoJSON: Overpass results, and plain lists of records."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import shapely

from aedmodel import notices
from aedmodel.errors import InputError
from aedmodel.inputs.projection import WGS84
from aedmodel.inputs.source import Source
from aedmodel.inputs.table import Table, as_text
from aedmodel.limits import Limits

Record = dict[str, Any]


def read_records(text: str, source: Source, limits: Limits) -> Table:
    try:
        content = _parse(text)
        is_overpass = isinstance(content, dict) and isinstance(content.get("elements"), list)
        records = content["elements"] if is_overpass else max(_lists(content), key=len, default=[])
        limits.check("rows", len(records), f"{source.name} has {len(records):,} records")
        if is_overpass and content.get("remark"):
            notices.warn(f"{source.name} may be incomplete. Overpass says: {content['remark']}")
        if not records:
            raise InputError(f"{source.name} holds no records.")
        if is_overpass:
            return _overpass(records, source)
        return Table(source, _cells([dict(_flattened(record)) for record in records]))
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name} is not valid JSON at line {error.lineno}: {error.msg}."
        ) from None
    except (RecursionError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"{source.name} is neither GeoJSON, Overpass JSON nor a list of records ({error!r})."
        ) from error


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.split("\n") if line.strip()]


def _lists(content: Any) -> Iterator[list[Record]]:
    if isinstance(content, list) and all(isinstance(item, dict) for item in content):
        yield content
    elif isinstance(content, dict):
        for value in content.values():
            yield from _lists(value)


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and "coordinates" not in value:
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value if type(value) in (int, float) else as_text(value)


def _cells(records: list[Record]) -> pd.DataFrame:
    return pd.DataFrame(records, index=pd.RangeIndex(1, len(records) + 1), dtype=object)


def _overpass(elements: list[Record], source: Source) -> Table:
    nodes = {e["id"]: e for e in elements if e.get("type") == "node" and "lon" in e}
    ways = {e["id"]: e for e in elements if e.get("type") == "way"}
    parts = {("node", node) for way in ways.values() for node in way.get("nodes", ())}
    parts |= {(m["type"], m["ref"]) for e in elements for m in e.get("members", ())}

    def line(way: Record) -> shapely.Geometry | None:
        corners = way.get("geometry") or [nodes.get(node) for node in way.get("nodes", ())]
        if len(corners) < 2 or not all(corners):
            return None
        return shapely.LineString([(corner["lon"], corner["lat"]) for corner in corners])

    def shape(element: Record) -> shapely.Geometry | None:
        if "members" in element:
            members = [m for m in element["members"] if m["type"] == "way"]
            lines = [line(m if "geometry" in m else ways.get(m["ref"], {})) for m in members]
            area = shapely.build_area(shapely.union_all(lines))
            if not area.is_empty:
                return area
        centre = element.get("center", element)
        point = (
            shapely.Point(float(centre["lon"]), float(centre["lat"])) if "lon" in centre else None
        )
        return line(element) or point

    # Bare nodes and ways that only give another element its shape are no features.
    features = {
        (e["type"], e["id"]): e
        for e in elements
        if e.get("type") in ("node", "way", "relation")
        and (e.get("tags") or (e["type"], e["id"]) not in parts)
    }
    cells = [
        {"id": str(number), "osm_type": kind, **dict(_flattened(element.get("tags") or {}))}
        for (kind, number), element in features.items()
    ]
    shapes = np.array([shape(element) for element in features.values()], dtype=object)
    return Table(source, _cells(cells), shapes, WGS84)
