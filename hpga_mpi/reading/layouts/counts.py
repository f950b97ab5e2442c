"""An edge list's first line of counts: `VERTICES EDGES`, as textbooks and contests write it."""

from dataclasses import replace

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.table import Table, filled_length


def below_counts(table: Table) -> tuple[Table, int | None]:
    """If the data bears out the counts above it: the table without them, and its number of vertices."""
    above = [cell for _, cells in table.sample[: table.start or 1] for cell in cells[: filled_length(cells)]]
    if table.has_header is False or not 0 < len(above) <= 3 or not all(map(words.is_count, above)):
        return table, None
    below, n, m = replace(table, sample=table.sample[table.start or 1 :], start=0, header=[]), *_sizes(above)
    below.read_rows = table.below(table.start or 1).rows
    labels = (below.values[0] | below.values[1]) - {""}
    if not below.body or len(labels) > n or any(words.is_count(label) and int(label) > n for label in labels):
        return table, None
    if m is None:
        return (below, n) if all(map(words.is_count, labels)) and n != len(below.body) else (table, None)
    # Counting all rows is slow, and a count that is far too low is an edge.
    rows = sum(1 for _ in below.rows()) if m >= len(below.body) // 2 else 0
    is_doubled = rows == 2 * m and [*below.body[0][1::-1], *below.body[0][2:]] in below.body
    could_be_an_edge = not table.start and len(above) == below.width and table.has_header is None
    fits = rows == m or is_doubled
    if could_be_an_edge and (m < n and not labels.isdisjoint(above) if fits else m > n >= len(labels) > 3):
        answers = [("it counts the vertices and edges", table.options(header=True))]
        answers.append(("it is an edge", table.options(format="edgelist", header=False)))
        if fits or not any(int(label) >= n for label in labels if words.is_count(label) and label != str(n)):
            raise table.question("this row could be an edge, or hold counts.", answers)
    return (below, n) if fits else (table, None)


def _sizes(cells: list[str]) -> tuple[int, int | None]:
    """From `N`, `N M`, or Matrix Market's `N N M`. Three other numbers count nothing."""
    if len(cells) == 3 and cells[0] != cells[1]:
        return 0, 0
    return int(cells[0]), int(cells[-1]) if cells[1:] else None


def add_isolated(table: Table, n: int, labels: Labels, edges: Ints, unused: list[str]) -> tuple[Labels, Ints]:
    """Give the graph the vertices that its line of counts promises. They start at 1, unless a row names 0."""
    limits.check_size(f"{table.name}, line 1", vertices=n)
    ids = labels.values
    if isinstance(ids, list) or not len(ids) or ids[-1] - min(1, ids[0]) >= n:
        if len(ids) != n:
            unused.append(f"the count of {n} vertices, since the rows name {len(ids)}")
        return labels, edges
    first = min(1, int(ids[0]))
    edges[:] = (ids - first).astype(np.int32)[edges]
    return Labels(np.arange(first, first + n), as_text=True), edges
