"""An edge list's first line of counts: `VERTICES EDGES`, as textbooks and contests write it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hpga_mpi.formats.tabular import words
from hpga_mpi.formats.tabular.table import View, filled_length
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.labels import Labels


def _numbers_above(view: View, rows: int) -> tuple[int, int | None] | None:
    """The counts in the first rows: `N`, `N M`, or Matrix Market's `N N M`."""
    cells = [cell for row in view.table.sample[:rows] for cell in row.fields[: filled_length(row.fields)]]
    if not 0 < len(cells) <= 3 or not all(map(words.is_count, cells)) or (len(cells) == 3 and cells[0] != cells[1]):
        return None
    return int(cells[0]), int(cells[-1]) if cells[1:] else None


def stated(view: View) -> tuple[int, int | None] | None:
    """The counts above the data, if the data bears them out."""
    if not (numbers := _numbers_above(view, view.skipped)):
        return None
    n, m = numbers
    labels = (view.values[0] | view.values[1]) - {""}
    if len(labels) > n or any(words.is_count(label) and int(label) > n for label in labels):
        return None
    if m is not None and m > view.table.most_rows:
        return None
    rows = len(view.body) if view.table.is_whole or m is None else sum(1 for _ in view.rows())
    if m is None:
        return None if rows == n or not all(map(words.is_count, labels)) else numbers  # It may count the rows.
    is_doubled = rows == 2 * m and all([*fields[1::-1], *fields[2:]] in view.body for fields in view.body[:1])
    return numbers if rows == m or is_doubled else None


def view_below(view: View) -> View | None:
    """The view that starts below a line of counts, if there is one."""
    if view.skipped:
        return replace(view, header=[], notes=[], warnings=[], holds_counts=True) if stated(view) else None
    if view.is_stated or len(view.body) < 2 or not (numbers := _numbers_above(view, 1)):
        return None
    # Counting all rows is slow, and a count that is far too low is an edge.
    is_too_low = not view.table.is_whole and numbers[1] is not None and 3 * numbers[1] < view.table.most_rows
    below = replace(view, skipped=1, holds_counts=True)
    return below if not is_too_low and stated(below) else None


def could_be_an_edge(below: View) -> bool:
    top = below.table.sample[0].fields
    if below.skipped > 1 or filled_length(top) != below.width or top[0] == top[1]:
        return False
    return int(top[1]) < int(top[0]) and not (below.values[0] | below.values[1]).isdisjoint(top[:2])


def add_isolated(view: View, labels: Labels, edges: Ints) -> tuple[Labels, Ints]:
    """Give the graph the vertices that its line of counts promises."""
    if (
        view.header
        or not (numbers := _numbers_above(view, view.skipped))
        or (view.warnings[:1] and "title" in view.warnings[0])
    ):
        return labels, edges
    n, ids, where = numbers[0], labels.values, view.table.where(view.table.sample[0].line)
    limits.check_size(where, vertices=n)
    view.notes.append(f"took {view.table.unit} {view.table.sample[0].line} for the counts")
    if isinstance(ids, list) or not len(ids) or ids[-1] - min(1, ids[0]) >= n:
        if len(ids) != n:
            view.warnings.append(f"{where}: this counts {n} vertices, but the rows name {len(ids)}")
        return labels, edges
    first = min(1, int(ids[0]))
    if first and ids[-1] < n:
        view.warnings.append(f"{where}: no row names 0 or {n}; the vertices are taken to be 1 to {n}")
    return Labels(np.arange(first, first + n), as_text=True), (ids - first).astype(np.int32)[edges]
