"""Groups of items that must all differ, one group a row."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from hpga_mpi.formats.tabular import clues, lists, words
from hpga_mpi.formats.tabular.table import ARROW, COLON, Fit, Proposal, View, cell_at, fit_if
from hpga_mpi.model import limits
from hpga_mpi.model.graph import Graph, Groups, Weights
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import count, quote


def propose(view: View) -> Iterator[Proposal]:
    if view.weight is not None:
        return
    numbered = clues.series(view)
    if view.chosen:
        if len(view.chosen) != 2:
            yield Proposal("groups", view, view.chosen, Fit.FITS)
    elif found := clues.list_columns(view):
        for head, column in found:
            items = chain.from_iterable(clues.list_items(view, head, column) or ())
            fits = view.values[head].isdisjoint(items) and not words.is_neighbor(view.name(column))
            yield Proposal("groups", view, (column,), fit_if(fits), words.is_exam(view.name(column)))
    elif len(numbered) > 2:
        name = view.name(numbered[0])
        yield Proposal("groups", view, numbered, fit_if(not words.is_neighbor(name)), words.is_exam(name))
    elif view.width > 2 and view.table.delimiter not in (ARROW, COLON) and len(view.header) < view.width:
        later = set().union(*view.values[1:])
        has_ids = clues.is_unique(view, 0) and later.isdisjoint(view.values[0]) and len(view.body) > 2
        if has_ids and (not words.are_numbers(later) or clues.is_ragged(view)):
            width = max(len(row.fields) for row in view.rows())
            yield Proposal(
                "groups", view, tuple(range(1, width)), fit_if(clues.is_ragged(view) and clues.extras_are_labels(view))
            )
        yield Proposal("groups", view, (), fit_if(clues.extras_are_labels(view)))
    if not view.chosen and view.width > 2:
        yield Proposal("groups", view, (), Fit.CONCEIVABLE)
        yield Proposal("groups", view, tuple(range(1, view.width)), Fit.CONCEIVABLE)


def settle(views: list[View]) -> list[Proposal]:
    view = views[0]
    if view.chosen:
        return [Proposal("groups", each, view.chosen, Fit.FITS) for each in views]
    named = [each for each in propose(view) if each.columns and each.fit and view.header]
    if not named and view.header and words.is_student(view.name(0)) and view.width > 1:
        return [Proposal("groups", view, tuple(range(1, max(len(row.fields) for row in view.rows()))), Fit.FITS)]
    return named or [Proposal("groups", whole_rows(view), (), Fit.FITS)]


def whole_rows(view: View) -> View:
    """The view for rows of any length, with no columns named. Few things mark a header there."""
    table, sample = view.table, view.table.sample
    header = bool(view.header) if view.is_stated else None
    if header is not None or table.header:
        skipped = int(header is not False)
    elif view.header and all(map(words.is_header_word, filter(None, view.header))):
        return view
    else:  # Words above rows that hold only numbers.
        start = next((at for at, row in enumerate(sample[:4]) if "".join(row.fields).isdigit()), 0)
        skipped = start * (len(sample) > 2 * start + 2 and all("".join(row.fields).isdigit() for row in sample[start:]))
    notes = [f"skipped {quote(' '.join(sample[0].fields))} as the header"] if skipped and not table.header else []
    return replace(view, skipped=skipped, header=[], notes=notes, warnings=[])


def read(view: View, columns: tuple[int, ...]) -> Graph:
    rows = list(view.rows())
    cells = [[cell_at(fields, at) for at in columns] if columns else fields for _, fields in rows]
    places = (f"{view.table.unit} {line}" for line, _ in rows)
    names = (fields[0] for _, fields in rows) if columns and 0 not in columns else ()
    graph = join(view, zip(places, split_lists(view, cells), strict=True), names=names)
    graph.layout = f"groups, with the items that must differ in {view.describe(*columns) if columns else 'a row'}"
    return graph


def split_lists(view: View, rows: list[list[str]]) -> list[list[str]]:
    """Each row's items, where cells hold lists."""
    cells = set(chain.from_iterable(rows))
    mark = lists.find_mark(cells)
    if mark and any(sum(map(bool, fields)) > 1 for fields in rows):
        # Beside other cells, `Art, II` is one label, unless each of its parts is one too.
        is_list = mark != " " and any(mark in cell and cells.issuperset(lists.Splitter(mark)(cell)) for cell in cells)
        mark = mark if is_list else ""
    if not (mark or any(map(lists.is_bracketed, cells))):
        return rows
    split = lists.Splitter(mark)
    return [[item for cell in fields for item in split(cell) if item != view.table.missing] for fields in rows]


def join(
    view: View, groups: Iterable[tuple[str, list[str]]], known: Iterable[str] = (), names: Iterable[str] = ()
) -> Graph:
    """Make each group a clique. Groups come with their place in the table. `known` items may be in none.

    `names` are those of the groups' students. Without them, a student is known by the place.
    """
    enrolled, names = [], iter(names)
    vertices = {item: at for at, item in enumerate(dict.fromkeys(filter(None, known)))}
    repeats = 0
    by_size: defaultdict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
    pairs = checked_pairs = 0
    for where, items in groups:
        members = tuple(sorted({vertices.setdefault(item, len(vertices)) for item in items if item}))
        enrolled.append((next(names, where), members))
        repeats += len(items) - items.count("") - len(members)
        same_size = by_size[len(members)]
        same_size[members] += 1
        if same_size[members] == 1:
            pairs += len(members) * (len(members) - 1) // 2
        if pairs > checked_pairs + 2**20:
            limits.check_size(f"{view.table.name}, {where}", edges=(checked_pairs := pairs))
    if not vertices:
        raise view.table.error(1, "the file holds no groups. Check that it is the right file.")
    by_size.pop(0, None)
    sizes = np.zeros(len(vertices), np.int64)
    edges, shared, tables = [np.empty((0, 2), np.int32)], [np.empty(0, np.int32)], []
    for size, same_size in by_size.items():
        table, times = np.array(list(same_size), np.int32), np.array(list(same_size.values()), np.int32)
        sizes += np.bincount(table.ravel(), times.repeat(size), len(vertices)).astype(np.int64)
        edges.append(table[:, np.column_stack(np.triu_indices(size, 1))].reshape(-1, 2))
        tables.append(Groups(table, times))
        shared.append(times.repeat(size * (size - 1) // 2))
    weights = Weights(np.concatenate(edges), np.concatenate(shared), add_up=True)
    graph = Graph(Labels(list(vertices)), weights.pairs, repeats_expected=True)
    graph.unused = [f"{count(repeats, 'repeat')} of an item within its group"] * bool(repeats)
    graph.sizes, graph.weights, graph.groups, graph.enrolled = sizes, weights, tables, enrolled
    graph.notes = [*view.notes, f"from {count(graph.students, 'group')}"]
    graph.warnings = list(view.warnings)
    return graph
