"""`vertex,color` tables: coloring.csv, the input of `verify`, and the fixed colors."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.formats.tables import choose_delimiter, format_rows, read_rows, restore
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.verify import clashing_edges, describe_clash

MAX_COLOR = 2**30
MOST_LISTED = 20
_NUMBER = re.compile(r"(?i)\+?[0-9]{1,18}(\.[0-9]*|,0{1,2})?(e\+?[0-9]{1,2})?")
_VERTEX_NAMES = ("vertex", "node", "label", "exam", "course")
_COLOR_NAMES = ("color", "colour", "period", "slot")


class Entry(NamedTuple):
    where: str
    label: Any
    color: int


def format_coloring(labels: Labels, colors: Ints) -> bytes:
    if isinstance(labels.values, np.ndarray):
        return b"vertex,color\n" + text.format_pairs(labels.values, colors, b"", ord(","))
    return format_rows([("vertex", "color"), *zip(labels.values, colors.tolist(), strict=True)])


def read_entries(path: Path, labels: Labels) -> Iterator[Entry]:
    """The table's rows. Those with an empty color are left out."""
    file = TextFile(path)
    vertex_column, color_column, has_begun = 0, 1, False
    for line, fields in read_rows(file, choose_delimiter(file, None)):
        label, color = ([*fields, *[""] * (1 + max(vertex_column, color_column))][at]
                        for at in (vertex_column, color_column))  # fmt: skip
        label, number = restore(label), _whole_number(color)
        if not has_begun and number is None:
            names = [field.lower() for field in fields]
            if named := [at for at, name in enumerate(names) if name in _COLOR_NAMES]:
                color_column, has_begun = named[0], True
                unnamed = int(color_column == 0)
                vertex_column = next((at for at, name in enumerate(names) if name in _VERTEX_NAMES), unnamed)
                continue
            if line <= 10 and labels.find(label) is None:  # A title, or a header in other words.
                continue
        has_begun = True
        if not color and len(fields) > color_column:
            continue
        if number is None or number >= MAX_COLOR:
            raise file.error(
                line,
                f"expected a vertex and its color, a whole number from 0 to {MAX_COLOR - 1}, "
                f"found {quote(','.join(fields))}. Mend the row.",
            )
        yield Entry(f"{path}, line {line}", label, number)
    if not has_begun and file.data.strip():
        raise file.error(1, "found no `vertex,color` table. Check that it is the right file.")


def _whole_number(text: str) -> int | None:
    """Spreadsheets may write 3 as `3.0`, `3,00` or `3E+00`."""
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    return int(value) if value is not None and value.is_integer() else None


class Placed(NamedTuple):
    colors: Ints  # -1 where no entry names the vertex
    faults: list[str]


def place(entries: Iterable[Entry], labels: Labels) -> Placed:
    """Put the entries' colors on their vertices, and list those that name none or contradict another."""
    colors = np.full(len(labels), -1, np.int32)
    faults = []
    for where, label, color in entries:
        vertex = labels.find(label)
        if vertex is None:
            faults.append(f"{where}: {quote(label)} is not a vertex of the graph")
        elif colors[vertex] not in (-1, color):
            faults.append(f"{where}: {quote(label)} gets color {color}, but already has color {colors[vertex]}")
        else:
            colors[vertex] = color
    return Placed(colors, faults)


def check_table(graph: Graph, path: Path) -> tuple[Ints, list[str]]:
    """Return a table's colors by vertex, and one line for each of its faults."""
    colors, bad_rows = place(read_entries(path, graph.names), graph.names)
    clashes, missing = clashing_edges(graph, colors), np.flatnonzero(colors < 0)
    return colors, [
        *_listed("clashing edge", len(clashes), [describe_clash(graph, colors, e) for e in clashes[:MOST_LISTED]]),
        *_listed("missing vertex label", len(missing), list(map(quote, graph.names.take(missing[:MOST_LISTED])))),
        *_listed("stray row", len(bad_rows), bad_rows[:MOST_LISTED]),
    ]


def _listed(noun: str, total: int, first: list[str]) -> Iterator[str]:
    if total:
        yield f"{count(total, noun)}:"
        yield from (f"  {line}" for line in first)
    if total > len(first):
        yield f"  and {total - len(first)} more"
