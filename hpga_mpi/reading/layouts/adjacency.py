"""Adjacency matrices, with labels above, beside, both or neither. Each nonzero off the diagonal is an edge."""

import unicodedata
from collections.abc import Iterator
from itertools import dropwhile, islice
from typing import NamedTuple

import numpy as np

from hpga_mpi.common.phrases import quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Flags, Floats
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, is_total
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.heading import MOST_TITLES
from hpga_mpi.reading.tabular.table import REST, Columns, Table, cell_at, filled_length
from hpga_mpi.reading.tabular.values import entry
from hpga_mpi.reading.weights import account_for_entries

MEANS, FIELDS = "each entry that is not 0 joins two vertices that must differ", ()


class _Matrix(NamedTuple):
    entries: Floats
    above: list[str]  # The columns' labels, if any,
    beside: list[str]  # and the rows'.
    unused: list[str]


def _same_label(label: str) -> str:
    """R turns `Old Mill` into `Old.Mill`, and `7` into `X7`, above a column."""
    plain = words.plain(label := unicodedata.normalize("NFC", label)) or label
    return plain[1:] if plain[:1] == "x" and plain[1:2].isdigit() else plain


def _load(above: list[str], beside: list[str], rows: list[list[str]], unused: list[str]) -> Iterator[_Matrix]:
    """The matrix with its columns in the rows' order, if it is square and its labels agree."""
    values = {cell: entry(cell) for cells in rows for cell in cells}
    if None in values.values() or max(map(filled_length, rows)) > len(rows) or len(above) not in (0, len(rows)):
        return
    entries = np.zeros((len(rows), len(rows)))
    for at, cells in enumerate(rows):
        entries[at, : len(cells)] = [values[cell] for cell in cells[: len(rows)]]
    if above and beside and above != beside:
        position = {_same_label(label): at for at, label in enumerate(above)}
        if len(position) < len(rows) or set(map(_same_label, beside)) != set(position):
            return
        entries = entries[:, [position[_same_label(label)] for label in beside]]
    is_full = bool(above) or max(map(len, rows)) >= len(rows)
    if is_full and len(set(beside or above) - {""}) == len(beside or above):
        yield _Matrix(entries, above, beside, unused)


def _find(table: Table) -> _Matrix | None:
    """Of the ways in which the table is a square of entries, the one with the most labels that looks like a graph."""
    width = max(len(cells) for _, cells in table.sample)
    if len(table.sample) > width + MOST_TITLES or any(entry(cell) is None for cell in table.sample[-1][1][1:]):
        return None
    rows = [cells for _, cells in islice(table.below(0).rows(), width + MOST_TITLES)]
    top, *rest = list(dropwhile(lambda cells: filled_length(cells) < 2 and entry(cells[0]) is None, rows)) or rows
    unused = [f"{table.name}: the rows above the matrix"] if len(rest) + 1 < len(rows) else []
    top, has_totals = top[: filled_length(top)], bool(rest) and is_total(rest[-1][0])
    if has_totals or (len(top) > 2 and is_total(top[-1])):
        rest, end = rest[: -1 if has_totals else None], max(map(len, rest or [top])) - is_total(top[-1])
        top, rest = top[: -1 if is_total(top[-1]) else None], [cells[:end] for cells in rest]
        unused.append(f"{table.name}: the matrix's totals")
    found: list[_Matrix] = []
    if rest and table.has_header is not False:
        found += _load(top[len(top) > len(rest) :], [cells[0] for cells in rest], [cells[1:] for cells in rest], unused)
        found += _load(top, [], rest, unused)
    if not table.has_header:
        rows = rows[len(rows) - len(rest) - 1 :]
        found += _load([], [cells[0] for cells in rows], [cells[1:] for cells in rows], unused)
        found += _load([], [], rows, unused)
    # Small whole numbers can match as labels by chance.
    return max(found, key=lambda each: (_has_shape_of_graph(each.entries), len(each.entries) > 2), default=None)


def _has_shape_of_graph(entries: Floats) -> bool:
    filled: Flags = entries != 0
    is_triangle = not np.triu(filled, 1).any() or not np.tril(filled, -1).any()
    is_symmetric = (entries == entries.T).all()
    return bool(is_triangle or is_symmetric or (entries[filled] == 1).all() or not filled.diagonal().any())


def recognize(table: Table) -> Columns:
    if not (found := _find(table)):
        return ()
    entries, above, beside, _ = found
    is_mirrored = (entries == entries.T).all() and not entries.diagonal().any()
    is_graph = len(entries) > 2 and _has_shape_of_graph(entries)
    if above and beside:
        has_corner = not words.are_numbers(beside) or any(not cells[0] for _, cells in table.sample)
        is_plain = is_graph or (has_corner and (len(entries) > 2 or _has_shape_of_graph(entries)))
    elif len(entries) <= 2 or clues.named_ends(above):  # Two columns are an edge list, unless that has only loops.
        is_plain = not entries.any() or (bool(beside) and is_mirrored)
    else:
        is_plain = is_graph and (np.abs(entries).max() <= 1 or (len(entries) > 3 and is_mirrored))
    return range(REST) if is_plain else ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    return [range(REST)] if is_named or _find(table) else []


def are_entries(table: Table, columns: Columns) -> bool:
    """Whether these columns seem cut from a matrix, if only from one that is too irregular to read."""
    pairs = [pair for cells in table.body if None not in (pair := [entry(cell_at(cells, at)) for at in columns])]
    if len(pairs) < 3 or 2 * len(pairs) <= len(table.body):
        return len(table.values[0].intersection(table.header)) > 1
    has_zeros = sum(not any(pair) for pair in pairs) > 1 or {number for pair in pairs for number in pair} <= {0, 1}
    is_squarish = max(map(len, table.body)) > 3 and abs(table.width - len(table.body)) <= 3
    return has_zeros or is_squarish or (not table.header and bool(_find(table)))


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    if options.columns and options.columns != ("",):
        raise table.error(table.first_line, "a matrix is read whole. Leave out --columns.")
    if not (found := _find(table)):
        for line, cells in islice(table.rows(), not table.header, None):
            for cell in (cell for cell in cells[1:] if entry(cell) is None):
                raise table.error(line, f"expected a number in the matrix, found {quote(cell)}. Mend the cell.")
        fix = "Keep one row and one column of labels. If it is cut short, export it again"
        raise table.error(table.first_line, f"this is no square matrix with its rows and columns labeled alike. {fix}.")
    entries, labels = found.entries, found.beside or found.above
    edges = np.argwhere(np.triu((entries != 0) | (entries.T != 0), 1)).astype(np.int32)
    graph = Graph(Labels(labels) if labels else Labels.numbered(len(entries)), edges)
    graph.layout = f"an adjacency matrix, {'with' if labels else 'without'} labels"
    graph.unused += [*table.unused, *found.unused]
    asks = "" if options.format else table.options(format="adjacency")
    account_for_entries(graph, entries[entries != 0], int((entries.diagonal() != 0).sum()), table.name, asks)
    graph.used = table.places(columns)
    return graph
