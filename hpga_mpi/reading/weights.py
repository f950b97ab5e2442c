"""The weights of edges, and the values of a matrix's entries."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Floats, Ints
from hpga_mpi.problem.graph import Graph, Weights
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.tabular import values

MAX_WEIGHT = 1e15


def read_weights(cells: Sequence[str], where: Callable[[int], str]) -> Floats:
    weights: dict[str, float | None] = dict.fromkeys(cells)
    try:
        has_thousands = values.has_thousands(weights)
    except values.Unclear as doubt:
        cell, meanings = doubt.args
        raise InputError(f"{where(cells.index(cell))}: the weight {quote(cell)} could be {meanings}.") from None
    for cell in weights:
        is_a_flag = cell.lower() in ("true", "false", "yes", "no")
        weights[cell] = weight = values.flag(cell) if is_a_flag else values.number(cell, has_thousands=has_thousands)
        if weight is None or weight > MAX_WEIGHT:
            raise InputError(f"{where(cells.index(cell))}: expected a weight from 0 up, found {quote(cell)}. Mend it.")
    return np.fromiter(map(weights.__getitem__, cells), np.float64, len(cells))


def weigh(
    labels: Labels, edges: Ints, given: list[Any], options: Reading, name: str, *, repeats_expected: bool = False
) -> Graph:
    """The graph of edges that have attributes. `given` has the one that `--weight` names, if it names one."""
    if not options.weight:
        return Graph(labels, edges, repeats_expected=repeats_expected)
    cells = [f"{each:.17e}" if isinstance(each, float) else str(each) for each in given]
    weights = read_weights(cells, lambda at: f"{name}, the edge {' - '.join(map(quote, labels.take(edges[at])))}")
    return weighted(labels, edges, weights, repeats_expected=repeats_expected)


def weighted(labels: Labels, edges: Ints, weights: Floats, *, repeats_expected: bool = False) -> Graph:
    graph = Graph(labels, edges[weights > 0], repeats_expected=repeats_expected)
    graph.weights = Weights(edges[weights > 0], weights[weights > 0])
    graph.has_zero_weights = not weights.all()
    return graph


def account_for_entries(graph: Graph, entries: NDArray[Any], on_diagonal: int, name: str, asks: str = "") -> None:
    """Only the places of a matrix's entries are used. Where that seems unmeant, it `asks` for this option."""
    if len(entries) and (entries != 1).any():
        graph.unused.append("the entries' values, apart from whether they are 0")
    if on_diagonal:
        graph.unused.append(f"{count(on_diagonal, 'value')} on the diagonal")
    n, fix = graph.num_vertices, f"Set the entries that are no edges to 0. If all are edges:\n    {asks}"
    if asks and entries.dtype.kind != "c" and (entries < 0).any() and (entries > 0).any() and not on_diagonal:
        raise InputError(f"{name}: the matrix has negative and positive entries. {fix}")
    if asks and n > 3 and 2 * graph.num_edges == n * (n - 1) and len(np.unique(entries)) > 2:
        raise InputError(f"{name}: no entry is 0, so all vertices would be neighbors. {fix}")
