"""Groups of items that must all differ, one group a row."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import chain

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.graph import Graph, Groups, Weights
from hpga_mpi.problem.labels import Labels
from hpga_mpi.reading.layouts import clues
from hpga_mpi.reading.tabular import lists, words
from hpga_mpi.reading.tabular.table import REST, Columns, Table, cells_at

MEANS, FIELDS = "the items in a row must all differ", ("items",)


def recognize(table: Table) -> Columns:
    """Only a heading that speaks of exams tells groups from the other layouts of lists."""
    found = [[column] for _, column in clues.list_columns(table)] or [list(clues.series(table))]
    named = [each for each in found if each and len(each) != 2 and clues.means(clues.EXAM, table.heading(each[0]))]
    return named[0] if len(named) == 1 and not clues.share_labels(table, 0, named[0][0] or 1) else ()


def candidates(table: Table, *, is_named: bool) -> list[Columns]:
    if found := clues.list_columns(table):
        is_one_of_many = is_named and not table.header and not _starts_with_names(table)
        return [range(REST)] if is_one_of_many else [[column] for _, column in found]
    if len(numbered := clues.series(table)) > 2:
        return [numbered]
    first = clues.labels_start(table)
    if not is_named and table.width <= first + 2:
        return []
    if clues.means(clues.STUDENT, table.heading(first)) or (table.start and not table.header and _has_ids(table)):
        return [range(first + 1, REST)]
    if table.width > first + 1 and _starts_with_names(table):
        return [range(first + 1, REST), range(first, REST)]
    return [range(first, REST)]


def _has_ids(table: Table) -> bool:
    return clues.is_unique(table, 0) and not any(clues.share_labels(table, 0, at) for at in range(1, table.width))


def _starts_with_names(table: Table) -> bool:
    """Whether the first column looks like those of whom the groups are, and unlike the items."""
    heads, items = ({words.stem(cell) for cell in cells} for cells in (table.values[0], table.values[1]))
    is_unlike = words.count_rows(table.cells[0]) or (len(heads) == 1 and heads.isdisjoint(items))
    return len(table.body) > 2 and is_unlike and _has_ids(table)


def whole_rows(table: Table) -> Table:
    """Among rows of any length, one cell is a title only if it is words above numbers or has a known word."""
    titles = [cells[0] for _, cells in table.sample[: table.start]]
    is_title = all(map(clues.is_heading, titles)) or words.are_numbers(table.values[0]) > words.are_numbers(titles)
    return table if table.header or is_title else table.below(0)


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    table = whole_rows(table)
    rows = list(table.rows())
    items = split_lists([cells_at(cells, columns) for _, cells in rows], options.missing)
    places, names = (f"{table.unit} {line}" for line, _ in rows), (cells[0] for _, cells in rows if 0 not in columns)
    graph = join(table.name, zip(places, items, strict=True), names=names)
    graph.layout = f"groups, with the items that must differ in {table.describe(columns)}"
    return table.account(graph, columns)


def split_lists(rows: list[list[str]], missing: str | None) -> list[list[str]]:
    """Each row's items, where cells hold lists."""
    cells = set(chain.from_iterable(rows))
    mark = lists.find_mark(cells)
    if mark and any(sum(map(bool, row)) > 1 for row in rows):
        # Beside other cells, `Art, II` is one label, unless each of its parts is one too.
        is_list = mark != " " and any(mark in cell and cells.issuperset(lists.Splitter(mark)(cell)) for cell in cells)
        mark = mark if is_list else ""
    if not (mark or any(map(lists.is_bracketed, cells))):
        return rows
    split = lists.Splitter(mark)
    return [[item for cell in row for item in split(cell) if item != missing] for row in rows]


def join(
    name: str, groups: Iterable[tuple[str, list[str]]], known: Iterable[str] = (), names: Iterable[str] = ()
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
            limits.check_size(f"{name}, {where}", edges=(checked_pairs := pairs))
    if not vertices:
        raise InputError(f"{name}, line 1: the file holds no groups. Check that it is the right file.")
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
    if repeats:
        graph.unused.append(f"{count(repeats, 'repeat')} of an item within its group")
    graph.sizes, graph.weights, graph.groups, graph.enrolled = sizes, weights, tables, enrolled
    graph.notes = [f"from {count(graph.students, 'group')}"]
    return graph
