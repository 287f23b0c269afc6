"""A result as one self-contained page."""

from html import escape
from pathlib import Path

import xarray as xr

from aedmodel.results.terminal import result_lines


def write_report(result: xr.Dataset, path: Path, tiles: bool) -> None:
    text = escape("\n".join(result_lines(result)))
    path.write_text(f'<!doctype html><meta charset="utf-8"><pre>{text}</pre>', encoding="utf-8")
