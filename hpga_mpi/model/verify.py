"""Checking a coloring against its graph, in plain NumPy."""

from __future__ import annotations

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote


def clashing_edges(graph: Graph, colors: Ints) -> Ints:
    edges = graph.adjacency.edges()
    ends = colors[edges]
    clashing: Ints = edges[(ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)]
    return clashing


def describe_clash(graph: Graph, colors: Ints, edge: Ints) -> str:
    u, v = graph.names.take(edge)
    return f"{quote(u)} and {quote(v)} are neighbors and both have color {colors[edge[0]]}"
