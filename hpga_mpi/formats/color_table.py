"""coloring.csv and the tables beside it: writing them, and checking a coloring that was read."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.formats.rule_sources import rows_of
from hpga_mpi.formats.tables import format_rows
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.entries import COLOR, VERTEX, spread
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.palette import Palette, coloring_rows
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.verify import clashing_edges, describe_clash

MOST_LISTED = 20


def format_coloring(labels: Labels, colors: Ints, palette: Palette | None = None) -> bytes:
    if isinstance(labels.values, np.ndarray) and not palette:
        return b"vertex,color\n" + text.format_pairs(labels.values, colors, b"", ord(","))
    return format_rows(coloring_rows(labels.heading, labels.cells(), colors.tolist(), palette))


def read_coloring(path: Path, labels: Labels, palette: Palette | None = None) -> tuple[Ints, list[str]]:
    """Its colors by vertex, with -1 for none, and the rows that name no vertex or contradict another."""
    from hpga_mpi.formats.rule_table import TableReader

    reader = TableReader(rows_of(path, "coloring"), (VERTEX, COLOR), labels, palette.names if palette else ())
    records = reader.read(keeps_strays=True)
    colors, faults = spread(records, labels, "color")
    return colors, [*records.stray_rows(), *faults]


def check_table(graph: Graph, path: Path, palette: Palette | None, *, permits_clashes: bool) -> tuple[Ints, list[str]]:
    """Return a table's colors by vertex, and one line for each of its faults."""
    colors, bad_rows = read_coloring(path, graph.names, palette)
    clashes, missing = 0 if permits_clashes else graph.adjacency.count_conflicts(colors), np.flatnonzero(colors < 0)
    first_clashes = islice(clashing_edges(graph, colors), MOST_LISTED) if clashes else ()
    return colors, [
        *_listed("clashing edge", clashes, [describe_clash(graph, colors, edge) for edge in first_clashes]),
        *_listed("missing vertex label", len(missing), list(map(quote, graph.names.take(missing[:MOST_LISTED])))),
        *_listed("stray row", len(bad_rows), bad_rows[:MOST_LISTED]),
    ]


def _listed(noun: str, total: int, first: list[str]) -> Iterator[str]:
    if total:
        yield f"{count(total, noun)}:"
        yield from (f"  {line}" for line in first)
    if total > len(first):
        yield f"  and {total - len(first)} more"
