"""The weights of edges, as `--weight` names them."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Weights
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.settings import Reading

MAX_WEIGHT = 1e15


def parse_weight(cell: str) -> float | None:
    """A comma is a decimal mark, unless three digits follow it, as they would a mark of thousands."""
    try:
        weight = float({"true": "1", "false": "0"}.get(cell.lower(), re.sub(r"(?<=^0),|,(?!\d{3}$)", ".", cell)))
    except ValueError:
        return None
    return weight if math.isfinite(weight) and 0 <= weight <= MAX_WEIGHT else None


def account_for_entries(graph: Graph, values: NDArray[Any], on_diagonal: int, name: str) -> None:
    """Of a matrix, only the places of the entries are used."""
    if len(values) and (values != 1).any():
        graph.unused.append("the entries' values, apart from whether they are 0")
    if on_diagonal:
        graph.unused.append(f"{count(on_diagonal, 'value')} on the diagonal")
    if values.dtype.kind != "c" and (values < 0).any() and (values > 0).any() and not on_diagonal:
        graph.unused.append("the entries' signs")
        graph.warnings.append(
            f"{name}: negative and positive entries both count as edges. "
            "If only one kind must differ, set the other to 0."
        )


def weigh(
    labels: Labels, edges: Ints, values: list[Any], options: Reading, name: str, *, repeats_expected: bool = False
) -> Graph:
    """The graph of edges that have attributes. `values` has the one that `--weight` names, if it names one."""
    if not options.weight:
        return Graph(labels, edges, repeats_expected=repeats_expected)
    weights = [parse_weight(str(value)) for value in values]
    if None in weights:
        at = weights.index(None)
        ends = " - ".join(map(quote, labels.take(edges[at])))
        found = "none" if values[at] is None else quote(values[at])
        raise InputError(
            f"{name}: the edge {ends} needs a {quote(options.weight)} from 0 up, but has {found}. Mend it."
        )
    is_edge = np.array(weights, np.float64) > 0
    graph = Graph(labels, edges[is_edge], repeats_expected=repeats_expected)
    graph.weights = Weights(edges[is_edge], np.array(weights, np.float64)[is_edge])
    return graph
