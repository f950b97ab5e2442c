"""Edge lists: SNAP, networkx, CSV and TSV. Labels are text, even when they look like numbers."""

import re
from array import array
from collections.abc import Iterator
from itertools import combinations, takewhile

import numpy as np

from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.settings import Reading
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.labels import Labels, is_total, number_ids
from hpga_mpi.reading.layouts import adjacency, clues, counts, points
from hpga_mpi.reading.tabular import values, words
from hpga_mpi.reading.tabular.fields import NOTE, find_columns
from hpga_mpi.reading.tabular.table import ARROW, BLOCKS, COLON, Columns, Table, cell_at, filled_length
from hpga_mpi.reading.weights import read_weights, weighted

MEANS, FIELDS = "the two ends of each row must differ", ("source", "target")
_PLAIN_NUMBER = re.compile(r"0|[1-9][0-9]{0,17}")
_SMALL_WORDS = {"the", "of", "and", "to", "is", "are", "in", "for", "that", "this", "with", "has", "not"}


def candidates(table: Table, *, is_named: bool = False) -> list[Columns]:
    first = clues.labels_start(table)
    columns = list(range(first, min(table.width, clues.MOST_COLUMNS)))
    if clues.named_ends(table.header) or len(columns) <= 2:
        return [clues.named_ends(table.header) or (first, first + 1)]
    columns = [at for at in columns if not words.is_measure(table.heading(at))]
    twins = [pair for pair in combinations(columns, 2) if words.are_two_ends(*map(table.heading, pair))]
    related = [pair for pair in combinations(columns, 2) if clues.share_labels(table, *pair)]
    texts = [pair for pair in related if not clues.is_numeric(table, pair[0])]
    usual = (first, first + 1)
    if usual in twins or (not table.header and (is_named or usual in texts)):
        return [usual]
    if not twins and not texts and words.count_rows(table.cells[first]) and _could_follow_index(table, first + 1):
        return [(first + 1, first + 2), usual]
    return list(dict.fromkeys([*twins, *texts])) or [usual]


def _could_follow_index(table: Table, at: int) -> bool:
    """Row numbers and an edge, as opposed to a weighted path, whose first column counts up too."""
    is_path = table.cells[at - 1][1:] == table.cells[at][:-1] and len(table.body) > 2
    are_whole = [all(map(words.is_count, table.values[each])) for each in (at, at + 1)]
    return (
        not is_path
        and are_whole[0] == are_whole[1]
        and all(cells[at:][:1] != cells[at + 1 :][:1] for cells in table.body)
    )


def recognize(table: Table) -> Columns:
    (pair, *others), lists = candidates(table), clues.list_columns(table)
    headings = [table.heading(at) for at in pair]
    if others or any(set(each) == set(pair) for each in lists) or table.delimiter in (COLON, BLOCKS):
        return ()
    are_twins = words.are_two_ends(*headings) and len(clues.series(table)) <= 2
    if clues.named_ends(table.header) or (are_twins and not points.coordinates(table)):
        return pair
    is_wide = table.width > clues.labels_start(table) + 2
    is_another_kind = (
        len(clues.series(table)) > 2
        or any(clues.holds_operators(table, at) for at in range(min(table.width, clues.MOST_COLUMNS)))
        or (is_wide and len(table.body) < 3 and pair[0] > 0 and not table.header)
        or (is_wide and (table.delimiter == ARROW or points.coordinates(table) or _holds_more_labels(table, pair)))
        or (is_wide and (adjacency.are_entries(table, pair) or is_dimacs_body(table) or is_prose(table)))
    )
    students, exams = ([clues.means(each, name) for name in table.header] for each in (clues.STUDENT, clues.EXAM))
    if is_another_kind or (any(students) and any(exams) and not all(exams[at] for at in pair)):
        return ()
    is_alike = clues.is_numeric(table, pair[0]) == clues.is_numeric(table, pair[1]) or not (is_wide or table.header)
    is_linked = (
        clues.share_labels(table, *pair)
        and not (is_wide and lists)
        and not any(clues.holds_measurements(table, at) for at in pair)
    )
    rest = set().union(*(table.values[at] for at in range(table.width) if at not in pair))
    rest_describes = words.are_numbers([cell for cell in rest if not cell.startswith("{")])
    return pair if is_linked or (is_alike and rest_describes and not any(students) and not any(exams)) else ()


def _holds_more_labels(table: Table, pair: Columns) -> bool:
    """Whether the later cells hold labels too, and not weights or notes."""
    later = [at for at in range(max(pair) + 1, table.width) if not words.is_measure(table.heading(at))]
    rows = [[cell_at(cells, at) for at in later] for cells in table.body]
    cells = [cell for row in rows for cell in takewhile(lambda cell: cell[:1] not in ("{", "#", "%"), row) if cell]
    labels = (table.values[pair[0]] | table.values[pair[1]]) - words.MISSING
    known = sum(cell in labels for cell in cells)
    if not cells or not all(map(words.is_count, [*cells, *labels])):
        return not words.are_numbers(cells) and known > 0 and (4 * known >= len(cells) or clues.is_ragged(table))
    if clues.is_ragged(table):
        return 2 * known >= len(cells) or len(set(map(filled_length, table.body))) > 2
    # Whole weights are labels by chance. But then they vary less, or some row has a number twice.
    numbers = set(map(int, [*cells, *labels]))
    is_varied = 3 * len(set(cells)) >= len(labels) and (max(numbers) - min(numbers) < 2 * len(numbers) or known)
    return bool(is_varied) and all(len(set(row[min(pair) :])) == len(row[min(pair) :]) for row in table.body)


def is_dimacs_body(table: Table) -> bool:
    rows = (cells for cells in table.body if cells[0] != "c")
    return table.values[0] <= {"e", "a", "c", "n"} and all(len(cells) > 2 and cells[1].isdigit() for cells in rows)


def is_prose(table: Table) -> bool:
    """Whether the rows are lines of sentences, whose words would pass for labels."""
    cells = [cell.lower() for row in table.body for cell in row]
    return table.delimiter == " " and 8 * sum(cell in _SMALL_WORDS or cell[-1:] in "!?" for cell in cells) >= len(cells)


def read(table: Table, columns: Columns, options: Reading) -> Graph:
    if len(columns) != 2:
        raise table.error(table.first_line, "an edge has two ends. Name two with --columns.")
    table, stated = counts.below_counts(table) if list(columns) == [0, 1] else (table, None)
    weight = _find_weight(table, columns, options)
    notes: list[str] = []
    if weight is None and table.body and (pairs := table.read_numbers(table, columns)) is not None:
        ids, edges = number_ids(pairs)
        del pairs
        labels, weights = Labels(ids, as_text=True), None
    else:
        labels, edges, weights = _read_labels(table, columns, weight, notes)
    if stated:
        labels, edges = counts.add_isolated(table, stated, labels, edges, notes)
    graph = Graph(labels, edges) if weights is None else weighted(labels, edges, weights)
    graph.layout = f"an edge list, with the ends in {table.describe(columns)}"
    if weight is not None:
        graph.layout += f" and the weight in {table.describe([weight])}"
    graph.unused[:0] = notes
    table.account(graph, columns if weight is None else [*columns, weight])
    if not (stated or options.format or options.columns or clues.named_ends(table.header)):
        _refuse_two_kinds(table, columns, edges, len(labels))
    return graph


def _find_weight(table: Table, ends: Columns, options: Reading) -> int | None:
    """Refuses a further column that may well change the problem."""
    if options.weight:
        if (weight := find_columns(table, [options.weight])[0]) in ends:
            raise table.error(table.first_line, "an edge needs two ends beside its weight. Name them with --columns.")
        return weight
    notes = find_columns(table, options.fields.get(f"graph.{NOTE}", ()))
    others = [at for at in range(table.width) if at not in (*ends, *notes) and table.cells[at]]
    others = [at for at in others if at > min(ends) or not words.count_rows(table.cells[at])]
    numeric = [
        at
        for at in others
        if clues.is_numeric(table, at) and table.values[at] - words.MISSING and not words.is_harmless(table.heading(at))
    ]
    if options.weights_use == "needed" and len(numeric) == 1:
        return numeric[0]
    for at in () if options.columns else others:
        signs = {np.sign(values.entry(cell) or 0) for cell in table.values[at] - words.MISSING}
        is_a_flag = {cell.lower() for cell in table.values[at]} in ({"true", "false"}, {"yes", "no"})
        is_a_gap = re.search("separation|gap|spacing|apart", words.plain(table.heading(at)))
        weigh = table.options(weight=table.spell_column(at))
        if at in numeric and -1 in signs:
            doubt, answers = "has negative numbers. If only some rows are edges, keep only those.", []
        elif is_a_flag or (at in numeric and 0 in signs):
            doubt, answers = "is 0 or false in some rows.", [("those are no edges", weigh)]
        elif at in numeric and is_a_gap:
            doubt, answers = "may hold gaps.", [("colors must differ by that much", table.options(separation=True))]
        elif at in numeric and options.weights_use == "counted":
            doubt, answers = "may hold the weights that the objective counts.", [("it does", weigh)]
        else:
            continue
        answers.append(("all rows are edges alike", table.options(columns=",".join(map(table.spell_column, ends)))))
        raise table.question(f"{table.describe([at])} {doubt}", answers)
    return None


def _refuse_two_kinds(table: Table, columns: Columns, edges: Ints, size: int) -> None:
    sides = np.zeros((2, size), np.bool_)
    sides[0, edges[:, 0]] = sides[1, edges[:, 1]] = True
    is_named = words.are_two_ends(*map(table.heading, columns))
    if len(edges) > 2 and not is_named and not sides.all(axis=0).any() and sides.sum(axis=1).min() > 1:
        answers = [("they are students and their exams", table.options(format="enrollments"))]
        answers.append(("each row is an edge, so that 2 colors will do", table.options(format="edgelist")))
        raise table.question(f"{table.describe(columns)} share no value.", answers)


def checked_rows(table: Table, columns: Columns, unused: list[str]) -> Iterator[tuple[int, list[str]]]:
    """The rows, each with both columns, of which one may be empty. A last row of totals is left out."""
    (first, second), needed, width = columns, max(columns) + 1, table.width
    halves, longer = 0, []
    for line, cells in table.rows():
        if line == table.unfinished_line and (len(cells) < needed or not (cells[second] or halves)):
            fix = "Export the file again; or, if the row is whole, end it with a line break"
            raise table.error(line, f"the last row, {quote(' '.join(cells))}, seems cut short. {fix}.")
        if len(cells) < needed and table.delimiter == ARROW:
            cells.append("")
        if len(cells) < needed:
            raise table.error(
                line,
                f"expected two labels, found {quote(' '.join(cells))}. Mend the row, or name the separator with "
                "--delimiter. For rows of any length, use --format groups or --format neighbors.",
            )
        if len(cells) > width and any(cells[width:]):
            longer.append(line)
        if cells[0][:1] in "TtSsGg" and _is_a_total(table, cells):
            unused.append(f"{table.where(line)}, a total")
            continue
        halves += not (cells[first] and cells[second])
        yield line, cells
    if longer:
        unused.append(f"{table.where(longer[0])}: the cells beyond column {width}, in {count(len(longer), 'row')}")


def _is_a_total(table: Table, cells: list[str]) -> bool:
    """Whether only numbers follow the word, and no other row has it."""
    is_named = is_total(cells[0]) and words.are_numbers(list(filter(None, cells[1:])))
    return is_named and sum(cells[0] in row for row in table.body) <= 1


def _read_labels(
    table: Table, columns: Columns, weight: int | None, unused: list[str]
) -> tuple[Labels, Ints, np.ndarray | None]:
    vertices: dict[str, int] = {}
    (first, second), ends, lines, cells_of_weights = columns, array("i"), array("q"), []
    for line, cells in checked_rows(table, columns, unused):
        u, v = cells[first], cells[second]
        if not (u and v):
            for label in filter(None, (u, v)):
                vertices.setdefault(label, len(vertices))
            continue
        ends.append(vertices.setdefault(u, len(vertices)))
        ends.append(vertices.setdefault(v, len(vertices)))
        if weight is not None:
            lines.append(line)
            cells_of_weights.append(cell_at(cells, weight))
    names, edges, weights = list(vertices), np.array(ends, np.int32).reshape(-1, 2), None
    if weight is not None:
        weights = read_weights(cells_of_weights, lambda row: table.where(lines[row]))
    if all(map(_PLAIN_NUMBER.fullmatch, names)):  # The same order as on the fast path.
        ids, positions = number_ids(np.array(names, np.int64))
        return Labels(ids, as_text=True), positions[edges], weights
    return Labels(names), edges, weights
