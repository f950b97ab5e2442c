"""Rosters: an item and what it uses, such as an exam and its students. Items that share one must differ.

A roster is the transpose of groups, so it is a reading of every table that holds lists or rows of any length.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from hpga_mpi.formats.tabular import clues, groups, words
from hpga_mpi.formats.tabular.heading import first_named
from hpga_mpi.formats.tabular.table import BLOCKS, Fit, Proposal, View, cell_at
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.phrases import quote


def propose(view: View) -> Iterator[Proposal]:
    if view.weight is not None:
        return
    numbered, lists = clues.series(view), clues.list_columns(view)
    series = [(first_named(view.header)[0], *numbered)] if numbered and numbered[0] else []
    for columns in lists or series:
        is_named = words.is_exam(view.name(columns[0])) and words.names_students(view.name(columns[1]))
        fit = Fit.CERTAIN if is_named else Fit.LIKELY if view.table.delimiter == BLOCKS else Fit.CONCEIVABLE
        yield Proposal("roster", view, columns, fit)
    if not lists and view.width > 2:
        yield Proposal("roster", view, view.chosen, Fit.CONCEIVABLE)


def settle(views: list[View]) -> list[Proposal]:
    view = views[0] if views[0].header else groups.whole_rows(views[0])
    proposed = [] if view.chosen or not view.header else [each.columns for each in propose(view)]
    return [Proposal("roster", view, view.chosen or (proposed[0] if proposed else ()), Fit.FITS)]


def read(view: View, columns: tuple[int, ...]) -> Graph:
    if len(columns) == 1:
        raise view.table.error(view.first_line, "--columns needs the item's column, and then what it uses. Add one.")
    head, rows = columns[0] if columns else 0, list(view.rows())
    cells = [[cell_at(fields, at) for at in columns[1:]] if columns else fields[1:] for _, fields in rows]
    items = [cell_at(fields, head) for _, fields in rows]
    users: defaultdict[str, list[str]] = defaultdict(list)
    for (line, _), item, used in zip(rows, items, groups.split_lists(view, cells), strict=True):
        if not item and any(used):
            raise view.table.error(line, "the row has no item in front of what it uses. Mend the row.")
        for each in filter(None, used):
            users[each].append(item)
    graph = groups.join(view, ((quote(each), together) for each, together in users.items()), items, users)
    place = view.describe(*columns[1:]) if columns else "the rest of its row"
    graph.layout = f"a roster, with an item in {view.describe(head)} and what it uses in {place}"
    return graph
