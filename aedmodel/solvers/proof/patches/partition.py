"""Which blocks of points make a patch. The matrix alone decides, so no geography is needed."""

import numpy as np
from scipy.sparse import csr_array, triu

from aedmodel.solvers.bound.relaxation import Relaxation
from aedmodel.solvers.run import OutOfTime, Run

# A first patch has about so many open sites' worth of points.
SITES_PER_PATCH = 2
CLUSTERING_ROUNDS = 10
# A relaxed Y below this is what the iteration has yet to bring to zero.
LEAST_PRIMAL = 1e-3
# Patches that share less than this of a site gain nothing from being merged.
LEAST_AFFINITY = 1e-3


def cluster_blocks(relaxation: Relaxation, run: Run) -> np.ndarray:
    """Each block's patch, by spherical k-means on its values from the relaxed plan's sites.

    The cells of a plan would make poor patches: the relaxation errs where cells meet.
    """
    tiles, primal = relaxation.instance.tiles, relaxation.primal
    rows = (tiles.site.astype(np.int64), tiles.block_start.astype(np.int64))
    values = csr_array((tiles.value.sum(axis=1, dtype=np.float64), *rows))
    values.resize(tiles.blocks, tiles.sites)
    support = np.flatnonzero(primal > LEAST_PRIMAL)
    features = _unit_rows(values[:, support] * np.sqrt(primal[support]))
    block = np.repeat(np.arange(tiles.blocks), np.diff(tiles.block_start))
    used = np.flatnonzero(primal[tiles.site] > LEAST_PRIMAL)
    excess = np.maximum(tiles.value[used] - relaxation.multiplier[block[used]], 0).sum(axis=1)
    weight = np.bincount(block[used], excess * primal[tiles.site[used]], tiles.blocks)

    seeds, nearness = [], np.zeros(tiles.blocks)
    for _ in range(max(round(primal.sum() / SITES_PER_PATCH), 1)):
        if run.out_of_time():
            raise OutOfTime
        seeds.append(np.argmax(weight * (1 - nearness) ** 4))
        nearness = np.maximum(nearness, features @ features[seeds[-1:]].toarray()[0])
    centres = features[seeds]
    for _ in range(CLUSTERING_ROUNDS):
        patch = _row_argmax(features @ centres.T)
        members = csr_array((weight, (patch, np.arange(tiles.blocks))), (len(seeds), tiles.blocks))
        centres = _unit_rows(members @ features)
    return np.where(np.diff(features.indptr) > 0, patch, len(seeds))


def pair_up(shares: csr_array, primal: np.ndarray) -> list[list[int]]:
    """Patches in pairs, those first that share most of the relaxed plan's sites; the rest alone.

    `shares` has each patch's share of each site's cost.
    """
    size = shares @ primal
    affinity = triu((shares * primal) @ shares.T, 1, "coo")
    close = affinity.data > LEAST_AFFINITY
    first, second = affinity.row[close], affinity.col[close]
    order = np.argsort(-affinity.data[close] / np.sqrt(size[first] * size[second]), kind="stable")
    alone, pairs = set(range(len(size))), []
    for pair in np.column_stack([first, second])[order].tolist():
        if alone.issuperset(pair):
            alone.difference_update(pair)
            pairs.append(pair)
    return pairs + [[patch] for patch in sorted(alone)]


def _row_argmax(matrix: csr_array) -> np.ndarray:
    """As SciPy's `argmax`, which loops over the rows in Python. Entries must be positive."""
    entries, column = matrix.tocoo(), np.zeros(matrix.shape[0], np.int64)
    highest = entries.data == matrix.max(axis=1).toarray().ravel()[entries.row]
    np.maximum.at(column, entries.row[highest], entries.col[highest])
    return column


def _unit_rows(matrix: csr_array) -> csr_array:
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    return csr_array(matrix * (1 / np.where(lengths > 0, lengths, 1))[:, None])
