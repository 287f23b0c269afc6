"""The look that the figures share."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442")


def new_figure(
    title: str, panels: int = 1, size: tuple[float, float] = (7.0, 4.4)
) -> tuple[Figure, list[Axes]]:
    """`size` is that of one panel, in inches."""
    figure = Figure(figsize=(size[0] * panels, size[1]), layout="constrained")
    figure.suptitle(title, parse_math=False, wrap=True)
    axes = list(figure.subplots(1, panels, squeeze=False)[0])
    for ax in axes:
        ax.set_prop_cycle(color=COLOURS)
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="0.9")
        ax.set_axisbelow(True)
    return figure, axes
