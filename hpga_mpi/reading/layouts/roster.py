"""Rosters: an item and what it uses, such as an exam and its students. Items that share one must differ."""

from collections import defaultdict

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.reading.layouts import clues, groups
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.table import REST, Columns, Table, cell_at, cells_at

MEANS, FIELDS = "each row has an item and what it uses, and items that share one must differ", ("item", "uses")


def recognize(table: Table) -> Columns:
    for item, uses, *_ in (each[:2] for each in candidates(table, is_named=False)):
        if clues.means(clues.EXAM, table.heading(item)) and clues.means(clues.STUDENT, table.heading(uses)):
            return next(each for each in candidates(table, is_named=False) if each[1] == uses)
    return ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    numbered, first = clues.series(table), clues.labels_start(table)
    if numbered and numbered[0] == first:
        return [numbered]
    if (found := clues.list_columns(table)) or numbered:
        return [*found] or [(first, *numbered)]
    return [range(first, REST)] if is_named or (table.width > first + 2 and not table.header) else []


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    table = groups.whole_rows(table)
    rows, has_items = list(table.rows()), _has_items(table, columns, options)
    uses = columns[1:] if has_items else columns
    items = [cell_at(cells, columns[0]) if has_items else str(at + 1) for at, (_, cells) in enumerate(rows)]
    users: defaultdict[str, list[str]] = defaultdict(list)
    listed = groups.split_lists([cells_at(cells, uses) for _, cells in rows], options.missing)
    for (line, _), item, used in zip(rows, items, listed, strict=True):
        if not item and any(used):
            raise table.error(line, "the row has no item in front of what it uses. Mend the row.")
        for each in filter(None, used):
            users[each].append(item)
    graph = groups.join(table.name, ((quote(each), together) for each, together in users.items()), items, users)
    place = f"in {table.describe(columns[:1])}" if has_items else "for each row, from 1,"
    graph.layout = f"a roster, with an item {place} and what it uses in {table.describe(uses)}"
    return table.account(graph, columns)


def _has_items(table: Table, columns: Columns, options: Reading) -> bool:
    """A mesh's array of nodes has no column of items."""
    if "graph.uses" in options.fields or len(columns) == 1 or clues.series(table)[:1] == tuple(columns[:1]):
        return "graph.item" in options.fields
    heads = table.cells[columns[0]]
    if options.columns or table.header or not all(map(words.is_count, set().union(*table.values))):
        return True
    if len(set(heads)) < len(heads) or any(cells[0] in cells[1:] for cells in table.body):
        return len(set(heads)) == len(heads)
    answers = [("it names the items", table.options(columns="1-"))]
    answers.append(("it is used too, as a mesh's first node is", table.options(fields={"graph.uses": "1-"})))
    raise table.question("the first column can be read in two ways.", answers)
