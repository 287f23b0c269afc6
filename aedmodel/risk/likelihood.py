"""Held-out densities, and the mixture weights that explain them best."""

import numpy as np

from aedmodel.runtime.compiling import kernel
from aedmodel.runtime.threads import blocks, map_threads

NEGLIGIBLE = 1e-12
# In widths: a kernel's height is then below `NEGLIGIBLE`.
FARTHEST = 7.75
# A few dozen weights are well known from this many cases; more would only cost time.
MOST_HELD_OUT = 3000
MOST_STEPS, SETTLED = 2000, 1e-6


def evenly(rows: np.ndarray, most: int) -> np.ndarray:
    """All of the rows, or `most` of them at equal steps."""
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def ladder_densities(
    targets: np.ndarray, own: np.ndarray, centres: np.ndarray, mass: np.ndarray, widest: float
) -> np.ndarray:
    """Density at each target under kernels of width `widest`, half that, a quarter and so on.

    `mass` is centres by widths. The centre `own[target]` is left out; -1 leaves out none.
    """
    sums = np.zeros((len(targets), mass.shape[1]))
    order = np.argsort(centres[:, 1], kind="stable")
    own = np.append(np.argsort(order), -1)[own]
    targets, centres, mass = targets / widest, centres[order] / widest, mass[order]
    spans = np.searchsorted(centres[:, 1], targets[:, 1:] + [-FARTHEST, FARTHEST])

    def add(block: tuple[int, int]) -> None:
        rows = slice(*block)
        _sum_kernels(targets[rows], own[rows], spans[rows], centres, mass, sums[rows])

    map_threads(add, blocks(len(targets), 256))
    return sums / (2 * np.pi * (widest / 2.0 ** np.arange(mass.shape[1])) ** 2)


@kernel(_nrt=False)
def _sum_kernels(
    targets: np.ndarray,
    own: np.ndarray,
    spans: np.ndarray,
    centres: np.ndarray,
    mass: np.ndarray,
    sums: np.ndarray,
) -> None:
    for target in range(len(targets)):
        x, y = targets[target, 0], targets[target, 1]
        for centre in range(spans[target, 0], spans[target, 1]):
            squared = (centres[centre, 0] - x) ** 2 + (centres[centre, 1] - y) ** 2
            if squared > FARTHEST**2 or centre == own[target]:
                continue
            height = np.exp(-0.5 * squared)
            for rung in range(mass.shape[1]):
                sums[target, rung] += height * mass[centre, rung]
                # Halving the width raises the height to the fourth power: one exp serves all.
                height *= height
                height *= height
                if height < NEGLIGIBLE:
                    break


def mixture_weights(likelihood: np.ndarray, cases: np.ndarray, prior: np.ndarray) -> np.ndarray:
    """Expectation-maximisation. `likelihood` is cases by components, `prior` is pseudo-cases.

    `cases` weighs each row. Rows that no component explains are ignored.
    """
    total = likelihood.sum(axis=1)
    explained = total > 0
    by_component = np.ascontiguousarray((likelihood[explained] / total[explained, None]).T)
    cases, weights = cases[explained].astype(np.float64), prior / prior.sum()
    _maximise(by_component, cases, prior, weights, np.empty(len(cases)), np.empty(len(prior)))
    return weights


@kernel(_nrt=False, fastmath={"reassoc", "contract"})
def _maximise(
    likelihood: np.ndarray,
    cases: np.ndarray,
    prior: np.ndarray,
    weights: np.ndarray,
    marginal: np.ndarray,
    updated: np.ndarray,
) -> None:
    for _ in range(MOST_STEPS):
        for case in range(len(cases)):
            marginal[case] = 0.0
        for part in range(len(weights)):
            weight = weights[part]
            for case in range(len(cases)):
                marginal[case] += likelihood[part, case] * weight
        for case in range(len(cases)):
            marginal[case] = cases[case] / marginal[case]
        total, change = 0.0, 0.0
        for part in range(len(weights)):
            responsibility = 0.0
            for case in range(len(cases)):
                responsibility += marginal[case] * likelihood[part, case]
            updated[part] = weights[part] * responsibility + prior[part]
            total += updated[part]
        for part in range(len(weights)):
            change = max(change, abs(updated[part] / total - weights[part]))
        if change < SETTLED:
            return
        for part in range(len(weights)):
            weights[part] = updated[part] / total
