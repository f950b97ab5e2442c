"""Ticks: a row for each student and a column for each exam, with a mark where it is taken."""

from collections.abc import Iterable

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import is_total
from hpga_mpi.reading.layouts import clues, groups
from hpga_mpi.reading.tabular import values, words
from hpga_mpi.reading.tabular.table import Columns, Table, cell_at

MEANS, FIELDS = "each row marks a student's exams, which must differ", ("exams",)


def _is_mark(cell: str) -> bool:
    return values.entry(cell) in (0, 1)


def _are_codes(cells: Iterable[str]) -> bool:
    return all(any(map(str.isdigit, cell)) for cell in cells)


def _headed(table: Table) -> Table:
    """There always is a header."""
    return table if table.header or not table.body else table.below(table.start + 1, table.body[0])


def recognize(table: Table) -> Columns:
    table = _headed(table)
    for columns in candidates(table, is_named=False):
        others, names = [at for at in range(table.width) if at not in columns], list(map(table.heading, columns))
        if 0 < len(others) < len(columns) > 2 and clues.means(clues.STUDENT, table.heading(others[0])):
            # The corner's word may head the row instead. Codes above plain words look like students above exams.
            is_transposed = _are_codes(names) and not _are_codes(table.values[others[0]])
            is_matrix = any(words.plain(cell) in map(words.plain, names) for cell in table.values[others[0]])
            return () if is_transposed or is_matrix else columns
    return ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    table = _headed(table)
    headed = [at for at in range(table.width) if table.heading(at) and not is_total(table.heading(at))]
    marked = [at for at in headed if all(map(_is_mark, table.values[at]))]
    if is_named:  # All but those that say who the student is, so that a stray word among the marks is refused.
        return [[at for at in headed if at >= min(marked, default=1)] or [0]]
    return [marked] if table.body and not all(map(_is_mark, map(table.heading, marked))) and marked[1:] else []


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    table = _headed(table)
    columns = [at for at in range(table.width) if at in columns]
    exams = list(map(table.heading, columns))
    if len(set(exams) - {""}) < len(exams):
        raise table.error(table.first_line, "each exam's column needs a name of its own above it. Mend the header.")
    rows, totals, names = [], [], []
    for line, cells in table.rows():
        if is_total(cells[0]):
            totals.append(f"{table.where(line)}, a total")
            continue
        if wrong := [at for at in columns if not _is_mark(cell_at(cells, at))]:
            found = f"found {quote(cells[wrong[0]])} in {table.describe(wrong[:1])}"
            raise table.error(line, f"expected a mark such as x or 1, or none, {found}. Mend it, or use --columns.")
        names += [] if 0 in columns else cells[:1]
        rows.append((f"{table.unit} {line}", [table.heading(at) for at in columns if values.entry(cell_at(cells, at))]))
    graph = groups.join(table.name, rows, exams, names)
    graph.layout, graph.unused = f"ticks, with the exams in {table.describe(columns)}", [*graph.unused, *totals]
    return table.account(graph, columns)
