"""Checking a coloring against its graph, in plain NumPy."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from hpga_mpi.adjacency import Ints
from hpga_mpi.color_table import place, read_entries
from hpga_mpi.graph import Graph, count
from hpga_mpi.textfile import quote

MOST_LISTED = 20


def clashing_edges(graph: Graph, colors: Ints) -> Ints:
    edges = graph._adjacency.edges()
    ends = colors[edges]
    clashing: Ints = edges[(ends[:, 0] == ends[:, 1]) & (ends[:, 0] >= 0)]
    return clashing


def describe_clash(graph: Graph, colors: Ints, edge: Ints) -> str:
    u, v = graph._labels.take(edge)
    return f"{quote(u)} and {quote(v)} are neighbors and both have color {colors[edge[0]]}"


def check_table(graph: Graph, path: Path) -> tuple[Ints, list[str]]:
    """Return a table's colors by vertex, and one line for each of its faults."""
    colors, bad_rows = place(read_entries(path, graph._labels), graph._labels)
    clashes, missing = clashing_edges(graph, colors), np.flatnonzero(colors < 0)
    return colors, [
        *_listed("clashing edge", len(clashes), [describe_clash(graph, colors, e) for e in clashes[:MOST_LISTED]]),
        *_listed("missing vertex label", len(missing), list(map(quote, graph._labels.take(missing[:MOST_LISTED])))),
        *_listed("stray row", len(bad_rows), bad_rows[:MOST_LISTED]),
    ]


def _listed(noun: str, total: int, first: list[str]) -> Iterator[str]:
    if total:
        yield f"{count(total, noun)}:"
        yield from (f"  {line}" for line in first)
    if total > len(first):
        yield f"  and {total - len(first)} more"
