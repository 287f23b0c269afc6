"""The figures of a result, in matplotlib."""

from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure


def plot(result: xr.Dataset) -> Figure:
    figure = Figure()
    ax = figure.add_subplot(aspect="equal", title=result.attrs["title"])
    ax.pcolormesh(result["x"], result["y"], result["risk_pooled"], cmap="Oranges")
    ax.scatter(result["site_x"], result["site_y"], s=8)
    return figure


def write_map(result: xr.Dataset, path: Path) -> None:
    plot(result).savefig(path, format="png")
