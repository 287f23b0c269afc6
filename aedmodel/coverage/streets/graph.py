"""The streets that one mode may use, laid out for searching."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from aedmodel.coverage.streets.attach import Attached, Grid, index_segments
from aedmodel.inputs.network import MODE_BITS, Network


class Graph(NamedTuple):
    """Each segment is an arc of both its nodes; against a one-way, the arc's cost is infinite."""

    start: np.ndarray
    """Each node's first arc."""
    neighbour: np.ndarray
    cost: np.ndarray
    segment: np.ndarray
    ends: np.ndarray
    """This and the following are per segment."""
    length: np.ndarray
    forward: np.ndarray
    backward: np.ndarray


class Layer(NamedTuple):
    """Modes that obey the same rules everywhere share a graph, and so each search."""

    modes: np.ndarray
    graph: Graph
    grid: Grid


class Bucketed(NamedTuple):
    """Attached points, in the order of their segments."""

    start: np.ndarray
    """Each segment's first place."""
    point: np.ndarray
    along: np.ndarray
    offset: np.ndarray


def build_layers(network: Network, names: list[str]) -> list[Layer]:
    """A mode that may use no street is in no layer."""
    groups: dict[bytes, list[int]] = {}
    for mode, name in enumerate(names):
        rules = np.array([network.forward, network.backward]) & MODE_BITS[name] > 0
        if rules.any():
            groups.setdefault(rules.tobytes(), []).append(mode)
    layers = []
    for modes in groups.values():
        bit = MODE_BITS[names[modes[0]]]
        usable = network.take((network.forward | network.backward) & bit > 0)
        layers.append(Layer(np.array(modes), _graph(usable, bit), index_segments(usable)))
    return layers


def _graph(network: Network, bit: int) -> Graph:
    forward, backward = network.forward & bit > 0, network.backward & bit > 0
    tails = network.ends.ravel()
    order = np.argsort(tails, kind="stable")
    cost = np.where(np.column_stack([forward, backward]), network.lengths[:, None], np.inf)
    return Graph(
        np.append(0, np.cumsum(np.bincount(tails))).astype(np.int32),
        tails[order ^ 1].astype(np.int32),
        cost.ravel()[order],
        (order // 2).astype(np.int32),
        np.ascontiguousarray(network.ends, dtype=np.int32),
        network.lengths,
        forward,
        backward,
    )


def bucket(attached: Attached, graph: Graph) -> Bucketed:
    count = len(attached.segment)
    # Transposing a matrix with one entry per point is SciPy's counting sort.
    by_segment = csr_array(
        (attached.along, attached.segment, np.arange(count + 1, dtype=np.int32)),
        shape=(count, len(graph.length)),
    ).tocsc()
    point = by_segment.indices.astype(np.int32, copy=False)
    start = by_segment.indptr.astype(np.int32, copy=False)
    return Bucketed(start, point, by_segment.data, attached.offset[point])
