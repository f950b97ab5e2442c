"""Neighbor lists: a vertex, and then its neighbors in a cell each or all in one."""

from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.tabular import lists, words
from hpga_mpi.reading.tabular.table import ARROW, COLON, REST, Columns, Table, cell_at, cells_at

MEANS, FIELDS = "each row has a vertex and its neighbors, which must differ", ("vertex", "neighbors")


def recognize(table: Table) -> Columns:
    for columns in candidates(table, is_named=False):
        rows = [(label, set(items) - words.MISSING) for _, label, items in _lists(table, columns, table.sample)]
        listed, items = dict(rows), [item for _, each in rows for item in each]
        pairs = [(head, item) for head in listed for item in listed[head] if table.is_whole or item in listed]
        is_mutual = any(u != v for u, v in pairs) and all(u in listed.get(v, ()) for u, v in pairs)
        is_named = clues.means(clues.NEIGHBORS, table.heading(columns[1])) and not isinstance(columns, range)
        # Numbers are vertices by chance, as a mesh's nodes are. Three to a row may be edges with their weights.
        is_by_chance = clues.is_numeric(table, columns[0]) and table.delimiter not in (COLON, ARROW)
        is_linked = len(columns) == 2 and not is_by_chance and 2 * sum(item in listed for item in items) > len(items)
        is_weighted = is_by_chance and table.width == 3 and len(columns) > 2 and not clues.is_ragged(table)
        if len(listed) == len(rows) and (is_named or is_linked or (is_mutual and not is_weighted)):
            return columns
    return ()


def candidates(table: Table, *, is_named: bool) -> Iterator[Columns]:
    found, numbered, first = clues.list_columns(table), clues.series(table), clues.labels_start(table)
    if found or (table.delimiter == COLON and table.width <= 2):
        yield from found or [(0, 1)]
    elif numbered and numbered[0] > first:
        listed = set().union(*(table.values[at] for at in numbered))
        yield max(range(numbered[0]), key=lambda at: len(table.values[at] & listed)), *numbered
    elif table.width > first + 2 and all(cells[1:2] == [str(sum(map(bool, cells)) - 2)] for cells in table.body):
        yield 0, *range(2, max(len(cells) for _, cells in table.rows()))  # The second column holds the degrees.
    elif is_named:
        yield range(first, REST)
    elif table.width > first + 2:
        # Columns that describe a row may stand before its vertex, and remarks after its last neighbor.
        for head in range(first, min(table.width - 2, clues.MOST_COLUMNS)):
            linked = [at for at in range(head + 1, table.width) if clues.share_labels(table, head, at)]
            has_remarks = linked[1:] and clues.is_unique(table, head) and linked[-1] < table.width - 1
            if has_remarks and table.is_whole and not clues.is_numeric(table, head):
                yield range(head, linked[-1] + 1)
            if head == first or linked[:2] == [head + 1, head + 2]:
                yield range(head, REST)


def _lists(table: Table, columns: Columns, rows: list[tuple[int, list[str]]]) -> Iterator[tuple[int, str, list[str]]]:
    """Each row's line, vertex and neighbors. With no header, a vertex that stands alone is no title."""
    found = [(line, cell_at(row, columns[0]), cells_at(row, columns[1:])) for line, row in rows]
    known = {label for _, label, _ in found[table.start :]}
    found = [each for at, each in enumerate(found) if at >= table.start or not table.header]
    is_one_cell = all(sum(map(bool, cells)) <= 1 for _, _, cells in found)
    mark = lists.find_mark({cell for _, _, cells in found for cell in cells}, known) if is_one_cell else ""
    if mark == " " and table.delimiter != COLON and not clues.list_items(table, *columns[:2]):
        mark = ""
    split = lists.Splitter(mark, known)
    return ((line, label, list(chain.from_iterable(map(split, cells)))) for line, label, cells in found)


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    if len(columns) == 1:
        raise table.error(table.first_line, "--columns needs the vertex's column, and then its neighbors'. Add one.")
    table = table if table.header else table.below(0)
    rows = list(_lists(table, columns, list(table.below(0).rows())))
    vertices = {label: at for at, label in enumerate(dict.fromkeys(label for _, label, _ in rows if label))}
    ends = array("i")
    for line, label, items in rows:
        for item in items:
            if not label:
                raise table.error(line, f"the row has the neighbor {quote(item)}, but no vertex. Mend the row.")
            if item != options.missing:
                ends.extend((vertices[label], vertices.setdefault(item, len(vertices))))
    graph = Graph(Labels(list(vertices)), np.array(ends, np.int32).reshape(-1, 2), repeats_expected=True)
    head, rest = table.describe(columns[:1]), table.describe(columns[1:])
    graph.layout = f"neighbor lists, with a vertex in {head} and its neighbors in {rest}"
    return table.account(graph, columns)
