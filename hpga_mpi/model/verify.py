"""Checking a coloring against its graph, in plain NumPy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.model.adjacency import Ints, Longs
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote


def clashing_entries(graph: Graph, colors: Ints) -> Longs:
    """Each edge whose ends have one color, as a position in `neighbors`. Uncolored vertices have -1."""
    lists = graph.adjacency
    if not lists.count_conflicts(colors):
        return np.empty(0, np.int64)
    at = np.flatnonzero(colors.repeat(lists.degrees) == colors[lists.neighbors])
    ends = lists.neighbors[at]
    once: Longs = at[(lists.owners_of(at) < ends) & (colors[ends] >= 0)]
    return once


def clashing_edges(graph: Graph, colors: Ints) -> Iterator[tuple[int, int]]:
    """The same edges by their ends, the lower first. It needs no lists, and finds only as many as are taken."""
    for vertex in np.flatnonzero(graph.adjacency.conflicting(colors)).tolist():
        neighbors = graph.adjacency.neighbors_of(vertex)
        for other in neighbors[(neighbors > vertex) & (colors[neighbors] == colors[vertex])].tolist():
            yield vertex, other


def describe_clash(graph: Graph, colors: Ints, edge: tuple[int, int]) -> str:
    u, v = graph.names.take(list(edge))
    return f"{quote(u)} and {quote(v)} are neighbors and both have color {colors[edge[0]]}"
