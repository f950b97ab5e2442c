"""Tables with a number for each vertex: coloring.csv, and the fixed colors, allowed colors and sizes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from hpga_mpi._ext import text
from hpga_mpi.formats.tables import choose_delimiter, format_rows, read_rows, restore
from hpga_mpi.formats.textfile import TextFile
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.entries import COLOR, SIZE, Column, Entry, place
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import EdgeLabels, Labels
from hpga_mpi.model.phrases import count, quote
from hpga_mpi.model.verify import clashing_edges, clashing_entries, describe_clash

MOST_LISTED = 20
_NUMBER = re.compile(r"(?i)\+?[0-9]{1,18}(\.[0-9]*|,0{1,2})?(e\+?[0-9]{1,2})?")
_VERTEX_NAMES = ("vertex", "node", "label", "exam", "course")
_END_NAMES = ("source", "target")


def heading_of(labels: Labels) -> tuple[str, ...]:
    return _END_NAMES if isinstance(labels, EdgeLabels) else _VERTEX_NAMES[:1]


def format_coloring(labels: Labels, colors: Ints) -> bytes:
    if isinstance(labels.values, np.ndarray):
        return b"vertex,color\n" + text.format_pairs(labels.values, colors, b"", ord(","))
    rows = zip(labels.values, colors.tolist(), strict=True)
    if isinstance(labels, EdgeLabels):
        return format_rows([(*_END_NAMES, "color"), *((*ends, color) for ends, color in rows)])
    return format_rows([("vertex", "color"), *rows])


def format_clashes(graph: Graph, colors: Ints) -> bytes:
    at = clashing_entries(graph, colors)
    sources, targets = graph.adjacency.owners_of(at), graph.adjacency.neighbors[at]
    weights = [int(weight) if weight.is_integer() else weight for weight in graph.edge_weights[at].tolist()]
    rows = zip(graph.names.take(sources), graph.names.take(targets), colors[sources].tolist(), weights, strict=True)
    return format_rows([(*_END_NAMES, "color", "weight"), *rows])


def read_entries(path: Path, labels: Labels, column: Column = COLOR) -> Iterator[Entry]:
    """The table's rows. Those with an empty number are left out."""
    file, noun, heading = TextFile(path), column.names[0], heading_of(labels)
    label_columns, number_column, width, has_begun = list(range(len(heading))), len(heading), len(heading) + 1, False
    for line, fields in read_rows(file, choose_delimiter(file, None)):
        cells = [*fields, *[""] * width]
        ends, cell = [restore(cells[at]) for at in label_columns], cells[number_column]
        label, number = ends[0] if len(ends) == 1 else tuple(ends), _whole_number(cell)
        if not has_begun and number is None:
            names = [field.lower() for field in fields]
            if named := [at for at, name in enumerate(names) if name in column.names]:
                number_column, width, has_begun = named[0], max(width, len(fields)), True
                others = [at for at in range(width) if at != number_column]
                known = [at for at, name in enumerate(names) if name in (_END_NAMES if ends[1:] else _VERTEX_NAMES)]
                label_columns = (known if len(known) >= len(heading) else others)[: len(heading)]
                continue
            if line <= 10 and labels.find(label) is None and not re.fullmatch(r"-?[\d.]+", cell):
                width = max(width, len(fields))
                continue  # A title, or a header in other words.
        has_begun = True
        if not cell and len(fields) > number_column:
            continue
        if number is None or number >= column.limit or (column.repeats and any(fields[width:])):
            raise file.error(
                line,
                f"expected {'an edge' if ends[1:] else 'a vertex'} and its {noun}, a whole number from 0 to "
                f"{column.limit - 1}, found {quote(','.join(fields))}. "
                + (f"Write one row for each {noun}." if column.repeats else "Mend the row."),
            )
        yield Entry(f"{path}, line {line}", label, number)
    if not has_begun and file.data.strip():
        raise file.error(1, f"found no `{','.join(heading)},{noun}` table. Check that it is the right file.")


def entries_of(mapping: Mapping[Any, Any], key: str, column: Column = COLOR) -> Iterator[Entry]:
    for label, given in mapping.items():
        numbers = list(given) if column.repeats and isinstance(given, Iterable) else [given]
        for number in numbers or [given]:
            is_whole = isinstance(number, Integral) or (
                column is SIZE and isinstance(number, Real) and float(number).is_integer()
            )
            if isinstance(number, bool) or not is_whole or not 0 <= int(number) < column.limit:
                raise InputError(
                    f"{key}: {quote(label)} has {number!r}, not a whole number from 0 to {column.limit - 1}."
                )
            yield Entry(key, label, int(number))


def _whole_number(text: str) -> int | None:
    """Spreadsheets may write 3 as `3.0`, `3,00` or `3E+00`."""
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None
    return int(value) if value is not None and value.is_integer() else None


def check_table(graph: Graph, path: Path, *, permits_clashes: bool = False) -> tuple[Ints, list[str]]:
    """Return a table's colors by vertex, and one line for each of its faults."""
    colors, bad_rows = place(read_entries(path, graph.names), graph.names)
    clashes, missing = clashing_edges(graph, colors)[: 0 if permits_clashes else None], np.flatnonzero(colors < 0)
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
