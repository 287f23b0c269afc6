"""The paper's own results, and its mean over municipalities."""

from pathlib import Path

import pandas as pd
import xarray as xr

TABLES = Path(__file__).with_name("paper_tables.csv")
_COUNTS = ["existing_aeds", "arrests", "candidates"]


def paper_tables(path: Path = TABLES) -> xr.Dataset:
    """Tables 3, 5 and 6 by municipality, with coverage as a fraction of 1."""
    table = pd.read_csv(path, comment="#", index_col="municipality")
    table[table.columns.difference(_COUNTS)] /= 100
    return table.to_xarray()


def paper_towns() -> list[str]:
    """The options of `municipality` that stand for the paper's."""
    names = paper_tables()["municipality"].values
    return [name.lower().replace(" ", "_").replace("-", "_") for name in names]


def weighted_mean(coverage: xr.DataArray, arrests: xr.DataArray) -> xr.DataArray:
    """Equation 4: the mean over municipalities, each weighted by its number of arrests.

    Towns planned from their population alone have no arrests, and then count alike.
    """
    weights = arrests if arrests.any() else xr.ones_like(arrests)
    return coverage.weighted(weights).mean("municipality", skipna=False)


def beside(ours: xr.Dataset) -> xr.Dataset | None:
    """The paper's figures for the same towns, if all of ours stand for one of its own."""
    paper = paper_tables()
    if ours["synthetic"].all() and ours["municipality"].isin(paper["municipality"]).all():
        return paper.sel(municipality=ours["municipality"])
    return None
