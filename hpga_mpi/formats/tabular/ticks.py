"""Ticks: a row for each student and a column for each exam, with a mark where it is taken."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hpga_mpi.formats.tabular import clues, groups, words
from hpga_mpi.formats.tabular.heading import MOST_TITLES, named_ends
from hpga_mpi.formats.tabular.table import Fit, Proposal, View, cell_at, filled_length
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.labels import is_total
from hpga_mpi.model.phrases import quote


def _is_mark(cell: str) -> bool:
    return words.entry_value(cell) in (0, 1)


def _are_codes(cells: Iterable[str]) -> bool:
    return all(any(map(str.isdigit, cell)) for cell in cells)


def _headed(view: View) -> View:
    """There always is a header: without other evidence, the first row that is as wide as any."""
    if view.header:
        return replace(view, is_guess=False) if view.is_guess else view
    widths = [filled_length(row.fields) for row in view.table.sample[:MOST_TITLES]]
    top = widths.index(max(widths))
    return replace(view, skipped=top + 1, header=view.table.sample[top].fields, warnings=[])


def _marked_columns(view: View) -> tuple[int, ...]:
    return tuple(at for at in range(view.width) if view.name(at) and all(map(_is_mark, view.values[at])))


def propose(view: View) -> Iterator[Proposal]:
    if view.weight is not None or view.chosen or view.is_guess or (view.is_stated and not view.header):
        return
    view = _headed(view)
    columns = _marked_columns(view)
    names, others = set(map(view.name, columns)), [at for at in range(view.width) if at not in columns]
    if len(names) < max(2, len(columns)) or not view.body or all(map(_is_mark, names)):
        return
    # A matrix names its columns down its side too, and an edge list may have flags.
    is_matrix = not others or any(
        words.plain(cell) in set(map(words.plain, names)) for at in others for cell in view.values[at]
    )
    has_ends = named_ends(view.header) or (others[1:] and clues.share_labels(view, *others[:2]))
    is_likely = not (is_matrix or has_ends) and len(columns) > len(others) and len(columns) > 2
    is_named = is_likely and words.is_student(view.name(others[0]))
    # The corner's word may head the row instead. Codes above plain words look like students above exams.
    is_named = is_named and not (_are_codes(names) and not _are_codes(view.values[others[0]]))
    yield Proposal("ticks", view, columns, Fit.CERTAIN if is_named else Fit.LIKELY if is_likely else Fit.CONCEIVABLE)


def settle(views: list[View]) -> list[Proposal]:
    view = _headed(views[0])
    # All but those that say who the student is, so that a stray word among the marks is refused.
    first = min(_marked_columns(view), default=1)
    columns = [at for at in range(first, view.width) if view.name(at) and not is_total(view.name(at))]
    return [Proposal("ticks", view, view.chosen or tuple(columns), Fit.FITS)]


def read(view: View, columns: tuple[int, ...]) -> Graph:
    table, exams = view.table, list(map(view.name, columns))
    if not exams or len(set(exams) - {""}) < len(exams):
        raise table.error(view.first_line, "each exam's column needs a name of its own above it. Mend the header.")
    rows, totals, names = [], [], []
    for line, fields in view.rows():
        if is_total(fields[0]):
            totals.append(f"{table.unit} {line}, a total")
            continue
        if wrong := [at for at in columns if not _is_mark(cell_at(fields, at))]:
            found = f"found {quote(fields[wrong[0]])} in {view.describe(wrong[0])}"
            raise table.error(line, f"expected a mark such as x or 1, or none, {found}. Mend it, or use --columns.")
        names += fields[: 0 not in columns]
        rows.append(
            (f"{table.unit} {line}", [view.name(at) for at in columns if words.entry_value(cell_at(fields, at))])
        )
    graph = groups.join(view, rows, exams, names)
    graph.layout, graph.unused = f"ticks, with the exams in {view.describe(*columns)}", [*graph.unused, *totals]
    return graph
