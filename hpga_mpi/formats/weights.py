"""The weights of edges, as `--weight` names them."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph, Weights
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

MAX_WEIGHT = 1e15


def parse_weight(cell: str) -> float | None:
    """A comma is a decimal mark, unless three digits follow it, as they would a mark of thousands."""
    try:
        weight = float({"true": "1", "false": "0"}.get(cell.lower(), re.sub(r"(?<=^0),|,(?!\d{3}$)", ".", cell)))
    except ValueError:
        return None
    return weight if math.isfinite(weight) and 0 <= weight <= MAX_WEIGHT else None


def weigh(labels: Labels, edges: Ints, values: list[Any], options: Reading, name: str) -> Graph:
    """The graph of edges that have attributes. `values` has the one that `--weight` names, if it names one."""
    if not options.weight:
        return Graph(labels, edges)
    weights = [parse_weight(str(value)) for value in values]
    if None in weights:
        at = weights.index(None)
        ends = " - ".join(map(quote, labels.take(edges[at])))
        found = "none" if values[at] is None else quote(values[at])
        raise InputError(
            f"{name}: the edge {ends} needs a {quote(options.weight)} from 0 up, but has {found}. Mend it."
        )
    is_edge = np.array(weights, np.float64) > 0
    graph = Graph(labels, edges[is_edge])
    graph.weights = Weights(edges[is_edge], np.array(weights, np.float64)[is_edge])
    return graph
