"""A table with a column of polygons as well-known text."""

import re

from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.reading import polygons
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.tabular.fields import find_columns
from hpga_mpi.reading.tabular.table import Columns, Table, cell_at

MEANS, FIELDS = "regions that share a border must differ", ("label",)
_POLYGON = re.compile(rf"(?i)(SRID=\d+;)?((MULTI)?POLYGON|GEOMETRYCOLLECTION|{polygons.CURVED})\s*Z?M?\s*\(")


def recognize(table: Table) -> Columns:
    return [at for at in range(table.width) if any(map(_POLYGON.match, table.cells[at][:5]))][:1]


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    if is_named:
        raise table.error(table.first_line, "no column holds polygons as WKT. Export them with the table.")
    return []


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    rows = list(table.rows())
    texts = [cell_at(cells, columns[0]) for _, cells in rows]
    regions, system = polygons.from_wkt(texts, lambda at: table.where(rows[at][0]))
    others = [at for at in range(table.width) if at not in columns and not clues.is_numeric(table, at)]
    others = list(find_columns(table, options.columns or ())) or others
    named = {table.spell_column(at): [cell_at(cells, at) for _, cells in rows] for at in others}
    label = next(iter(named)) if options.columns else polygons.choose_label(named, options, table.name)
    graph = polygons.to_graph(regions, named, label, options, table.name, system)
    return table.account(graph, [*columns, *(at for at in others if table.spell_column(at) == label)])
