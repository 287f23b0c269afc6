"""Adding AEDs, their marginal benefit, and how many equal relocation (Table 6; Figures 7, 8)."""

from argparse import ArgumentParser, ArgumentTypeError

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from experiments.study.command import main
from experiments.study.drawing import new_figure
from experiments.study.finding import Finding
from experiments.study.maps import draw_maps
from experiments.study.paper import beside, weighted_mean
from experiments.study.request import Request
from experiments.study.survey import survey

BUDGETS = (5, 10, 20, 40)
MOST_NAMED = 6


def add_flags(parser: ArgumentParser) -> None:
    what = "additions: the numbers of AEDs to solve for (default 5,10,20,40)"
    parser.add_argument("--budgets", type=_budgets, default=BUDGETS, help=what)


def _budgets(text: str) -> list[int]:
    if not all(part.isdecimal() and 0 < int(part) <= 10_000 for part in text.split(",")):
        raise ArgumentTypeError(f"found {text!r}; give numbers from 1 to 10000, such as 5,10")
    return sorted({int(part) for part in text.split(",")})


def study(request: Request) -> Finding:
    surveyed = survey(request)
    found = surveyed.towns.drop_dims(["distance", "percentile"], errors="ignore")
    found["mean_coverage"] = weighted_mean(found["coverage"], found["arrests"])
    counts = [0, *request.flags.budgets]
    table = found["coverage"].sel(added=counts).to_pandas().add_prefix("add_")
    table.loc["Overall"] = found["mean_coverage"].sel(added=counts).values
    matching = found["matching_relocation"].values
    table["matching_relocation"] = [*matching, matching.sum()]
    notes = []
    if np.isfinite(matching.sum()):
        existing = found["existing_aeds"].sum().item()
        notes.append(f"Adding {matching.sum():.0f} AEDs to the {existing} equals relocation.")
    if (paper := beside(found)) is not None:
        names = ["current", *(f"add_{budget}" for budget in BUDGETS)]
        means = (weighted_mean(paper[name], paper["arrests"]).item() for name in names)
        listed = ", ".join(f"{mean:.2%}" for mean in means)
        notes.append(f"Equation 4 on the paper's own towns, adding 0, 5, 10, 20 and 40: {listed}.")
    figures = {
        "map": draw_maps("Added AEDs", {"": surveyed.maps["added"]}),
        "curve": _curves(found),
    }
    synthetic = bool(found["synthetic"].any())
    return Finding(found, table, figures, synthetic, {"matching_relocation": "{:.0f}"}, notes)


def _curves(found: xr.Dataset) -> Figure:
    figure, (ax,) = new_figure("The benefit of adding AEDs", size=(8.5, 5))
    ranked = found.sortby("current")
    towns = ranked.sizes["municipality"]
    named = np.linspace(0, towns - 1, MOST_NAMED).round()
    for rank in range(towns):
        town = ranked.isel(municipality=rank)
        if rank not in named:
            ax.plot(town["added"], 100 * town["coverage"], color="0.85", linewidth=0.8, zorder=1)
            continue
        (line,) = ax.plot(town["added"], 100 * town["coverage"], label=town["municipality"].item())
        if town["matching_relocation"] <= town["added"][-1]:
            ax.plot(
                town["matching_relocation"], 100 * town["relocated"], "x", color=line.get_color()
            )
    if towns > 1:
        ax.plot(found["added"], 100 * found["mean_coverage"], "k", linewidth=2.5, label="mean")
    ax.plot([], [], "kx", label="equals relocation")
    ax.set(xlabel="Added AEDs", ylabel="Coverage (%)")
    figure.legend(loc="outside right center", frameon=False)
    return figure


if __name__ == "__main__":
    main("additions")
