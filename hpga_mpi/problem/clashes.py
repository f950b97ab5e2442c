"""Checking a coloring against its graph, in plain NumPy."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph


def clashing_edges(graph: Graph, colors: Ints) -> Iterator[tuple[int, int]]:
    """Each edge whose ends have one color, the lower end first. It needs no lists, and finds no more than are taken."""
    for vertex in np.flatnonzero(graph.adjacency.conflicting(colors)).tolist():
        neighbors = graph.adjacency.neighbors_of(vertex)
        for other in neighbors[(neighbors > vertex) & (colors[neighbors] == colors[vertex])].tolist():
            yield vertex, other


def describe_clash(graph: Graph, colors: Ints, edge: tuple[int, int], color_names: Sequence[str] = ()) -> str:
    (u, v), color = graph.names.take(list(edge)), colors[edge[0]]
    shown = color_names[color] if color < len(color_names) else color
    return f"{quote(u)} and {quote(v)} are neighbors and both have color {shown}"
