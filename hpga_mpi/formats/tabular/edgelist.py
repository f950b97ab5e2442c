"""Edge lists: SNAP, networkx, CSV and TSV. Labels are text, even when they look like numbers."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from hpga_mpi.formats.tables import Row
from hpga_mpi.formats.tabular import clues, counts, doubts, words
from hpga_mpi.formats.tabular.heading import first_named, named_ends
from hpga_mpi.formats.tabular.table import ARROW, COLON, Fit, Proposal, View, cell_at, filled_length, fit_if, fitting_or
from hpga_mpi.formats.weights import parse_weight
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph, Weights
from hpga_mpi.model.labels import Labels, number_ids
from hpga_mpi.model.phrases import quote

_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")


def propose(view: View) -> Iterator[Proposal]:
    if below := _below_a_longer_line(view):
        yield Proposal("edgelist", below, (0, 1), Fit.LIKELY)
    for columns, fit in _find_ends(view):
        if columns == (0, 1) and (counted := counts.view_below(view)):
            yield Proposal("edgelist", counted, columns, Fit.CERTAIN if counted.is_stated else Fit.FITS)
            if counted.is_stated or not counts.could_be_an_edge(counted):
                continue
        # A first row that might be a header stays an edge, with a warning.
        is_second_guess = view.is_guess and columns == (0, 1)
        is_named = not view.is_guess and words.are_two_ends(*map(view.name, columns))
        yield Proposal("edgelist", view, columns, Fit.CONCEIVABLE if is_second_guess else fit, is_named)
    for columns in _related(view, list(range(view.width)))[:4] if view.width > 2 and not view.chosen else ():
        yield Proposal("edgelist", view, columns, Fit.CONCEIVABLE)


def settle(views: list[View]) -> list[Proposal]:
    view, proposals = views[0], [proposal for each in views for proposal in propose(each)]
    if not view.chosen and not view.header:  # With no header to say otherwise, the first two columns are the edge.
        proposals = [each for each in proposals if each.columns == (0, 1) and each.fit] or proposals
    return fitting_or(
        proposals, Proposal("edgelist", view, named_ends(view.header) or first_named(view.header), Fit.FITS)
    )


def _below_a_longer_line(view: View) -> View | None:
    """Above rows of numbers, a longer line with words in it describes the file."""
    if view.skipped or view.is_stated or len(view.body) < 3:
        return None
    top, below = view.body[0], replace(view, skipped=1, header=view.body[0], is_guess=True)
    (width, *others), are_numbers = set(map(filled_length, below.body)), all(map(words.are_numbers, below.values))
    has_words = not words.are_numbers(top[2:]) and not any(cell.startswith(("#", "%", "{", "//")) for cell in top)
    return below if not others and filled_length(top) > width > 1 and are_numbers and has_words else None


def _find_ends(view: View) -> Iterator[tuple[tuple[int, ...], Fit]]:
    lists = clues.list_columns(view)
    if len(view.chosen) == 2:
        yield view.chosen, fit_if(not lists)
    elif view.chosen:
        return
    elif named := named_ends(view.header):
        yield named, Fit.CONCEIVABLE if named in lists else Fit.CERTAIN
    elif view.header:
        yield from _find_ends_by_name(view, lists)
    else:
        yield from _find_ends_by_value(view, lists)


def _related(view: View, columns: list[int]) -> list[tuple[int, int]]:
    """The pairs of columns that share labels. Numbers do so by chance, so they need more in common."""

    def is_related(first: int, second: int) -> bool:
        one, other = view.values[first], view.values[second]
        if not words.are_numbers(one | other):
            return clues.share_labels(view, first, second)
        return (
            all(map(words.is_count, (one | other) - words.MISSING))
            and 3 * len(one & other) >= min(len(one), len(other)) > 0
        )

    return [pair for pair in combinations(columns[: clues.MOST_COLUMNS], 2) if is_related(*pair)]


def _find_ends_by_name(view: View, lists: list[tuple[int, int]]) -> Iterator[tuple[tuple[int, ...], Fit]]:
    first = first_named(view.header)
    columns = [at for at in range(first[0], max(2, view.width)) if at != view.weight]
    numbered = clues.series(view)
    is_series = len(numbered) > 2 and (numbered[0] <= first[1] or not clues.share_labels(view, *first))
    if len(columns) <= 2 or is_series or first in lists:
        yield (first if is_series or len(columns) != 2 else tuple(columns)), fit_if(not lists and not is_series)
        return
    is_numbering = clues.is_row_number(view, first[0]) and not words.are_two_ends(*map(view.name, first))
    columns = [at for at in columns if not words.is_measure(view.name(at))]
    twins = [
        pair for pair in combinations(columns[: clues.MOST_COLUMNS], 2) if words.are_two_ends(*map(view.name, pair))
    ]
    if is_numbering and words.is_index_name(view.name(first[0])):
        columns = columns[1:]
    related = _related(view, columns)
    is_by_chance = clues.is_numeric(view, first[0]) and (twins or (is_numbering and len(related) > 1))
    if first in twins or (first in related and not is_by_chance):
        yield first, Fit.FITS
        return
    texts = [pair for pair in related if not clues.is_numeric(view, pair[0])]
    others = [pair for pair in dict.fromkeys([*twins, *texts]) or related if pair != first]
    students, exams = clues.enrollment_columns(view)
    is_other_layout = bool(lists or (students and exams))
    for pair in others[:6]:
        yield pair, fit_if(not is_other_layout and len(related) < 7)
    is_alike = clues.is_numeric(view, first[0]) == clues.is_numeric(view, first[1]) and set(first) <= set(columns)
    rest_describes = all(at not in columns or clues.is_numeric(view, at) for at in range(first[1] + 1, view.width))
    is_likely = (first in related and not is_numbering) or (is_alike and rest_describes and not twins and not texts)
    if set(first) <= set(columns) and (is_likely or not others):
        yield first, fit_if(is_likely and not is_other_layout)


def _find_ends_by_value(view: View, lists: list[tuple[int, int]]) -> Iterator[tuple[tuple[int, ...], Fit]]:
    extras = clues.extras(view)
    if view.weight in (0, 1):
        yield tuple(at for at in range(3) if at != view.weight), Fit.FITS
    elif not extras:
        is_multiline = any(cell.startswith("{'") or cell == "{}" for cell in view.values[1])
        yield (0, 1), fit_if(not lists and not is_multiline and view.table.delimiter != COLON)
    elif clues.is_dimacs_body(view):
        yield (0, 1), Fit.CONCEIVABLE
    elif clues.extras_are_labels(view) and clues.is_ragged(view):
        yield (0, 1), fit_if(len({len(fields) for fields in view.body}) <= 2 and view.table.delimiter != ARROW)
    else:
        yield from _find_ends_in_wide_rows(view, extras)


def _find_ends_in_wide_rows(view: View, extras: list[str]) -> Iterator[tuple[tuple[int, ...], Fit]]:
    """With no header the first two columns are the edge, unless the table shows otherwise."""
    related = _related(view, list(range(view.width)))
    are_measures = words.are_numbers(set(extras))
    is_linked = clues.share_labels(view, 0, 1)
    loops = sum(fields[:2] in (["0", "0"], ["0.0", "0.0"]) for fields in view.body)
    is_matrix = are_measures and len(view.body) > 2 and (loops > 1 or view.values[0] | view.values[1] <= {"0", "1"})
    is_continuous = are_measures and any(re.search(r"\.\d*[1-9]", cell) for cell in view.values[0] | view.values[1])
    is_numbering = clues.is_row_number(view, 0) and view.weight != 2
    is_after_index = is_numbering and _could_follow_index(view)
    if is_after_index:
        yield (1, 2), Fit.FITS
    others = [pair for pair in related if not clues.is_numeric(view, pair[0]) and not is_linked]
    for pair in others[:6]:
        if pair != (1, 2) or not is_after_index:
            yield pair, fit_if(not clues.is_ragged(view))
    is_alike = clues.is_numeric(view, 0) == clues.is_numeric(view, 1)
    are_kinds = len(set(extras)) < len(extras) and not clues.is_ragged(view)
    is_likely = is_linked or (are_measures and (is_alike or not is_numbering)) or (is_alike and are_kinds)
    is_likely = is_likely or (is_alike and bool(others) and not clues.is_ragged(view))
    if is_likely or not is_after_index:
        is_chain = view.table.delimiter in (ARROW, COLON)
        yield (0, 1), fit_if(is_likely and not (is_matrix or is_chain or (is_continuous and not is_linked)))


def _could_follow_index(view: View) -> bool:
    """Row numbers and an edge, as opposed to a weighted path, whose first column counts up too."""
    if clues.is_numeric(view, 1) != clues.is_numeric(view, 2) or len(view.cells[2]) < len(view.body):
        return False
    if not clues.is_numeric(view, 1):
        return True
    is_path = len(view.body) > 2 and view.cells[0][1:] == view.cells[1][:-1] and view.body[-1][0] != view.body[-1][1]
    return not is_path and all(map(words.is_count, view.values[2])) and all(row[1] != row[2] for row in view.body)


def read(view: View, columns: tuple[int, ...]) -> Graph:
    table = view.table
    if len(columns) != 2:
        raise table.error(view.first_line, f"an edge has two ends, but --columns names {len(columns)}. Name two.")
    if view.weight in columns or any(words.plain(view.name(at)) == "weight" for at in columns if not view.chosen):
        line = table.sample[max(0, view.skipped - 1)].line
        raise table.error(line, "an edge needs two label columns beside its weight. Name them with --columns.")
    view = replace(view, notes=list(view.notes), warnings=list(view.warnings))
    is_plain = view.body and view.weight is None and table.missing is None
    weights = None
    if is_plain and (pairs := table.read_numbers(view.first_line, columns)) is not None:
        ids, edges = number_ids(pairs)
        del pairs
        labels = Labels(ids, as_text=True)
    else:
        labels, edges, weights = _read_labels(view, columns)
    labels, edges = counts.add_isolated(view, labels, edges)
    graph = Graph(labels, edges)
    graph.layout = f"an edge list, with the ends in {view.describe(*columns)}"
    if weights is not None and view.weight is not None:
        graph.weights = Weights(edges, np.array(weights))
        graph.layout += f" and the weight in {view.describe(view.weight)}"
    graph.notes[:0] = view.notes
    graph.warnings[:0] = [*view.warnings, *doubts.about_edge_list(view, columns, graph, edges)]
    return graph


def checked_rows(view: View, columns: tuple[int, ...]) -> Iterator[Row]:
    """The rows, each with both columns, of which one may be empty."""
    table, (first, second) = view.table, columns
    needed = max(columns) + 1
    has_lone_labels = False
    for row in view.rows():
        line, fields = row
        if line == table.unfinished_line and (len(fields) < needed or not (fields[second] or has_lone_labels)):
            raise table.error(
                line,
                f"the last row, {quote(' '.join(fields))}, seems cut short. Export the file again; "
                "or, if the row is whole, end it with a line break.",
            )
        if len(fields) < needed and table.delimiter == ARROW:
            fields.append("")
        if len(fields) < needed or (table.delimiter == ARROW and len(fields) > 2 and not view.chosen):
            raise table.error(
                line,
                f"expected two labels, found {quote(' '.join(fields))}. Mend the row, or name the separator with "
                "--delimiter. For rows of any length, use --format groups or --format neighbors.",
            )
        if not (has_lone_labels or (fields[first] and fields[second])):
            has_lone_labels = True
            view.warnings.append(f"{table.where(line)}: rows with an empty field, like this one, add no edge")
        yield row


def _read_labels(view: View, columns: tuple[int, ...]) -> tuple[Labels, Ints, array[float] | None]:
    vertices: dict[str, int] = {}
    ends, weights = array("i"), array("d")
    (first, second), weight_column = columns, view.weight
    for row in checked_rows(view, columns):
        u, v = row[1][first], row[1][second]
        if u and v and (weight_column is None or _add_weight(view, row, weight_column, weights)):
            ends.append(vertices.setdefault(u, len(vertices)))
            ends.append(vertices.setdefault(v, len(vertices)))
        else:
            for label in filter(None, (u, v)):
                vertices.setdefault(label, len(vertices))
    names, edges = list(vertices), np.array(ends, np.int32).reshape(-1, 2)
    if not (view.is_stated or view.is_guess):
        doubts.check_first_row(view, columns, names, edges)
    if all(map(_PLAIN_NUMBER.fullmatch, names)):  # The same order as on the fast path.
        ids, positions = number_ids(np.array(names, np.int64))
        return Labels(ids, as_text=True), positions[edges], weights
    return Labels(names), edges, weights


def _add_weight(view: View, row: Row, column: int, weights: array[float]) -> bool:
    """Note the row's weight, unless it is 0."""
    cell = cell_at(row.fields, column)
    weight = parse_weight(cell)
    if weight is None:
        raise view.table.error(
            row.line, f"expected a weight from 0 up in {view.describe(column)}, found {quote(cell)}. Mend the row."
        )
    if weight:
        weights.append(weight)
    return weight > 0
