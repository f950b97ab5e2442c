"""Warnings for a graph that looks like a misreading of its table."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular import clues, points, words
from hpga_mpi.formats.tabular.advice import column_option, option
from hpga_mpi.formats.tabular.heading import named_ends
from hpga_mpi.formats.tabular.table import View, cell_at
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import is_total
from hpga_mpi.model.phrases import quote

_FEW = 3  # Fewer rows or edges than this show nothing.
_MOST_REREAD_ROWS = 50_000  # Longer tables come from programs, which add no totals.


def about_any(view: View, graph: Graph) -> Iterator[str]:
    name = view.table.name
    if not graph.num_edges and len(view.body) >= _FEW:
        yield f"{name}: the rows give no edges at all. Check --format and --columns."
    elif graph.num_edges >= _FEW and graph.adjacency.degrees.max() == 1:
        yield f"{name}: the graph is only separate pairs, as when a code is joined to its name. Check --columns."
    if view.table.missing is None and isinstance(labels := graph.names.values, list):
        for text in sorted(words.MISSING.intersection(labels))[:1]:
            yield f"{name}: {quote(text)} is a vertex. If it stands for no value, add {option(view, 'missing', text)}."
    if (row := _last_total(view)) and not any(map(is_total, " ".join(graph.unused).split())):
        shown = quote(" ".join(row.fields))
        yield f"{view.table.where(row.line)}: {shown} was read as data. If it is a total, remove it."


def other_uses(view: View) -> Iterator[str]:
    """What a table may be meant for that needs more than a layout."""
    for column in [at for at in range(min(view.width, clues.MOST_COLUMNS)) if clues.holds_operators(view, at)][:1]:
        yield (
            f"{view.describe(column)} holds operators, such as {quote(view.cells[column][-1])}. If each row says how "
            "far apart two colors must be, give the table to --pairs, with the columns source, target, rule and gap."
        )
    if (axes := points.coordinates(view)) and view.width > len(axes) and not named_ends(view.header):
        yield f"If {view.describe(*axes)} are coordinates, add --radius R, and points within R will differ."


def _last_total(view: View) -> Row | None:
    """The last row, if it holds only numbers and a word for a total that no other row has."""
    if not view.table.is_whole and view.table.most_rows > _MOST_REREAD_ROWS:
        return None
    *_, last = view.table.sample if view.table.is_whole else deque(view.table.rows(), 1)
    texts = [cell for cell in last.fields if cell and not words.is_number(cell)]
    is_named = len(texts) == 1 and is_total(texts[0]) and sum(texts[0] in fields for fields in view.body) <= 1
    return last if is_named else None


def about_edge_list(view: View, columns: tuple[int, ...], graph: Graph, edges: Ints) -> Iterator[str]:
    name = view.table.name
    if len(edges) >= _FEW and not clues.share_labels(view, *columns) and graph.adjacency.degrees.max() > 1:
        sides = np.zeros((2, graph.num_vertices), np.bool_)
        sides[0, edges[:, 0]] = sides[1, edges[:, 1]] = True
        if not sides.all(axis=0).any() and sides.sum(axis=1).min() > 1:
            yield (
                f"{name}: {view.describe(*columns)} share no value, so 2 colors will do. If they are students and "
                f"their exams, use {option(view, 'format', 'enrollments')}."
            )
    for column in range(view.width if view.weight is None else 0):
        if column > min(columns) and column not in columns and _may_switch_edges_off(view, column):
            yield (
                f"{name}: every row is an edge, though {view.describe(column)} is 0 in some. "
                f"If those are no edges, add {column_option(view, 'weight', (column,))}."
            )
            break
    top = view.body[0] if view.body and not view.skipped and not view.is_stated else []
    if len(top) == 2 and all(map(words.is_count, top)) and _is_beyond_the_rest(graph, edges):
        yield (
            f"{view.table.where(view.first_line)}: read as an edge, but it may hold counts, and then the file's "
            "length is wrong. Settle it with --header or --no-header."
        )


def _may_switch_edges_off(view: View, column: int) -> bool:
    values = view.values[column] - words.MISSING
    if {cell.lower() for cell in values} in ({"true", "false"}, {"false"}):
        return True
    if not values or not words.are_numbers(values) or clues.is_row_number(view, column):
        return False
    if any(not cell.strip("0.,") for cell in values):
        return True
    return column == view.width - 1 and not view.table.is_whole and view.table.has_zero_at_end()


def _is_beyond_the_rest(graph: Graph, edges: Ints) -> bool:
    """Whether the first row's numbers are the two highest, and the second stands nowhere else."""
    n = graph.num_vertices
    if isinstance(graph.names.values, list) or len(edges) < _FEW or edges[0].tolist() != [n - 2, n - 1]:
        return False
    return bool(graph.adjacency.degrees[n - 1] == 1 and graph.names.values[-1] > graph.names.values[-2] + 1)


def check_first_row(view: View, columns: tuple[int, ...], labels: list[str], edges: Ints) -> None:
    """Hold the guess from the first rows against the whole file."""
    table, advice = view.table, "Settle it with --header or --no-header."
    if view.header:
        if any(cell_at(view.header, at) in labels and not words.is_number(view.header[at]) for at in columns):
            line = table.sample[view.skipped - 1].line
            raise table.error(line, f"this looks like a header, but its words are vertices too. {advice}")
    elif table.delimiter != " " and len(edges) > 1 and edges[1:].min() > 1 and not labels[0].isdigit():
        view.warnings.append(
            f"{table.where(view.first_line)}: read {quote(labels[0])} and {quote(labels[1])} as an "
            f"edge, but they appear nowhere else and may be a header. {advice}"
        )
