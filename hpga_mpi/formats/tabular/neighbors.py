"""Neighbor lists: a vertex, and then its neighbors in a cell each or all in one."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from hpga_mpi.formats.tabular import clues, lists, words
from hpga_mpi.formats.tabular.table import ARROW, COLON, Fit, Proposal, View, cell_at, filled_length, fit_if, fitting_or
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote


def propose(view: View) -> Iterator[Proposal]:
    if view.weight is not None:
        return
    for head, column in clues.list_columns(view):
        items = set(chain.from_iterable(clues.list_items(view, head, column) or ()))
        is_linked = not items.isdisjoint(view.values[head]) or words.is_neighbor(view.name(column))
        # `1 -> 2 5` on several rows may be an edge with its weight.
        is_once = len(view.values[head]) == len(view.cells[head])
        if is_linked or view.table.delimiter in (COLON, ARROW):
            is_title_row = view.is_guess and not words.is_header_word(view.name(column))
            is_edge_row = (
                not view.header and _is_alone(view, head, column) and words.is_header_word(view.body[0][column])
            )
            fit = fit_if(is_once and not is_title_row and not is_edge_row)
            yield Proposal("neighbors", view, (head, column), fit, _is_evident(view, head, column))
            return
        yield Proposal("neighbors", view, (head, column), Fit.CONCEIVABLE)
    numbered = clues.series(view)
    if len(view.chosen) > 2:
        yield Proposal("neighbors", view, view.chosen, Fit.FITS)
    elif view.chosen:
        return
    elif view.table.delimiter == COLON and view.width <= 2:
        yield Proposal("neighbors", view, (0, 1), fit_if(not view.is_guess), _is_evident(view, 0, 1))
    elif numbered == (1, 2) and view.width == 3 and not view.name(0) and clues.is_row_number(view, 0):
        return  # R's row names, before an edge list's two columns.
    elif numbered and numbered[0]:
        listed = set().union(*(view.values[at] for at in numbered))
        head = max(range(numbered[0]), key=lambda at: len(view.values[at] & listed))
        if view.values[head] & listed or words.is_neighbor(view.name(numbered[0])):
            fit = Fit.CERTAIN if words.is_neighbor(view.name(numbered[0])) else Fit.FITS
            yield Proposal("neighbors", view, (head, *numbered), fit)
    elif view.width > 2 and view.table.delimiter != ARROW:
        yield from _propose_whole_rows(view)
        yield from _propose_without_remarks(view)
        # Rows of any length may also start after columns that describe them.
        for head in range(min(view.width - 2, clues.MOST_COLUMNS) if clues.is_ragged(view) else 1):
            if not head or (clues.share_labels(view, head, head + 1) and clues.share_labels(view, head, head + 2)):
                yield Proposal("neighbors", view, tuple(range(head, view.width)) if head else (), Fit.CONCEIVABLE)


def settle(views: list[View]) -> list[Proposal]:
    view = views[0] if views[0].header else replace(views[0], skipped=0, warnings=[])  # A lone vertex is no title.
    return fitting_or(
        [proposal for each in views for proposal in propose(each)], Proposal("neighbors", view, (), Fit.FITS)
    )


def _is_evident(view: View, head: int, column: int) -> bool:
    split = lists.Splitter(lists.find_mark(view.values[column], view.values[head]), view.values[head])
    rows = [[cell_at(fields, head), *split(cell_at(fields, column))] for fields in view.body]
    return words.is_neighbor(view.name(column)) or _is_mutual(view, rows)


def _is_alone(view: View, head: int, column: int) -> bool:
    first = view.body[0]
    return len(first) > column and all(first[head] not in cell for cell in view.cells[column][1:])


def _propose_whole_rows(view: View) -> Iterator[Proposal]:
    rows = [fields[: filled_length(fields)] for fields in view.body]
    if clues.is_ragged(view) and all(fields[1:2] == [str(len(fields) - 2)] for fields in rows):  # A column of degrees.
        width = max(len(row.fields) for row in view.rows())
        yield Proposal("neighbors", view, (0, *range(2, width)), Fit.FITS)
    if clues.is_unique(view, 0) and _is_mutual(view, rows):
        is_certain = clues.is_ragged(view) or not clues.is_numeric(view, 0) or view.width > 3
        yield Proposal("neighbors", view, (), Fit.CERTAIN if is_certain else Fit.FITS)
    elif clues.extras_are_labels(view) or (clues.is_ragged(view) and not view.header):
        yield Proposal("neighbors", view, (), fit_if(clues.is_unique(view, 0) and clues.extras_are_labels(view)))
    elif view.header and clues.is_unique(view, 0) and (len(view.header) < view.width or not view.name(2)):
        yield Proposal("neighbors", view, (), fit_if(words.is_neighbor(view.name(1)) and words.is_plural(view.name(1))))


def _propose_without_remarks(view: View) -> Iterator[Proposal]:
    """Lists that are mutual once the columns before the vertices, or those after the last neighbor, are left out."""
    for head in (at for at in range(min(view.width - 2, clues.MOST_COLUMNS)) if clues.is_unique(view, at)):
        last = max(at for at in range(head, view.width) if at == head or clues.share_labels(view, head, at))
        is_cut = head or last < view.width - 1
        if is_cut and last > head + 1 and _is_mutual(view, [fields[head : last + 1] for fields in view.body]):
            yield Proposal("neighbors", view, tuple(range(head, last + 1)), Fit.LIKELY)


def _is_mutual(view: View, rows: list[list[str]]) -> bool:
    """Whether each vertex is listed by those that it lists, which groups and weights never are."""
    listed = {fields[0]: set(fields[1:]) - {""} - words.MISSING for fields in rows}
    pairs = [(head, item) for head, items in listed.items() for item in items if view.table.is_whole or item in listed]
    return any(head != item for head, item in pairs) and all(head in listed.get(item, ()) for head, item in pairs)


def read(view: View, columns: tuple[int, ...]) -> Graph:
    if len(columns) == 1:
        raise view.table.error(
            view.first_line, "--columns needs the vertex's column, and then its neighbors'. Add one."
        )
    head = columns[0] if columns else 0
    rows = [
        (line, cell_at(fields, head), [cell_at(fields, at) for at in columns[1:]] if columns else fields[1:])
        for line, fields in view.rows()
    ]
    vertices = {label: at for at, label in enumerate(dict.fromkeys(label for _, label, _ in rows if label))}
    known = set(vertices)
    is_one_cell = all(sum(map(bool, cells)) <= 1 for _, _, cells in rows)
    mark = lists.find_mark({cell for _, _, cells in rows for cell in cells}, known) if is_one_cell else ""
    if mark == " " and view.table.delimiter != COLON and not clues.list_items(view, head, (*columns, 1, 1)[1]):
        mark = ""
    split, ends = lists.Splitter(mark, known), array("i")
    for line, label, cells in rows:
        for item in chain.from_iterable(map(split, cells)):
            if not label:
                raise view.table.error(line, f"the row has the neighbor {quote(item)}, but no vertex. Mend the row.")
            if item != view.table.missing:
                ends.extend((vertices[label], vertices.setdefault(item, len(vertices))))
    graph = Graph(Labels(list(vertices)), np.array(ends, np.int32).reshape(-1, 2), repeats_expected=True)
    place = view.describe(*columns[1:]) if columns else "the rest of its row"
    graph.layout = f"neighbor lists, with a vertex in {view.describe(head)} and its neighbors in {place}"
    graph.notes[:0] = view.notes
    graph.warnings[:0] = view.warnings
    return graph
