"""A table with a column of polygons as well-known text."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from hpga_mpi.formats import polygons
from hpga_mpi.formats.tabular import clues
from hpga_mpi.formats.tabular.table import Fit, Proposal, View, cell_at
from hpga_mpi.model.graph import Graph

_POLYGON = re.compile(rf"(?i)(SRID=\d+;)?((MULTI)?POLYGON|GEOMETRYCOLLECTION|{polygons.CURVED})\s*Z?M?\s*\(")


def propose(view: View) -> Iterator[Proposal]:
    for column in [at for at in range(view.width) if any(map(_POLYGON.match, view.cells[at][:5]))][:1]:
        cells = [cell_at(fields, column) for fields in view.body]
        first = next(at for at, cell in enumerate(cells) if _POLYGON.match(cell))
        if not view.header and (above := [at for at in range(first) if cells[at]]):
            view = replace(view, skipped=view.skipped + above[-1] + 1, header=view.body[above[-1]], warnings=[])
        texts = [at for at in range(view.width) if at != column and not clues.is_numeric(view, at)]
        labels = view.chosen[:1] or [at for at in texts if clues.is_unique(view, at)][:1]
        if not view.is_guess:
            yield Proposal("polygons", view, (column, *labels), Fit.CERTAIN)


def settle(views: list[View]) -> list[Proposal]:
    if not (proposals := list(propose(views[0]))):
        raise views[0].table.error(views[0].first_line, "no column holds polygons as WKT. Export them with the table.")
    return proposals


def read(view: View, columns: tuple[int, ...]) -> Graph:
    table, rows = view.table, list(view.rows())
    regions, system = polygons.from_wkt(
        [cell_at(fields, columns[0]) for _, fields in rows], lambda at: table.where(rows[at].line)
    )
    names = [cell_at(fields, columns[1]) for _, fields in rows] if columns[1:] else None
    graph = polygons.to_graph(regions, names, table.options, table.name, system)
    graph.layout += f", named by {view.describe(columns[1])}" if names else ""
    if not view.chosen:
        texts = (at for at in range(view.width) if at != columns[0] and not clues.is_numeric(view, at))
        graph.warnings += polygons.doubt_about_parts(
            {view.name(at) or str(at + 1): view.cells[at] for at in texts}, table.name
        )
    return graph
