"""What the first rows of a table show, for the layouts to judge by."""

from __future__ import annotations

import re
from collections import Counter
from itertools import chain, pairwise

from hpga_mpi.formats.tabular import lists, words
from hpga_mpi.formats.tabular.table import ARROW, BLOCKS, COLON, View, filled_length

MOST_COLUMNS = 30  # To compare with each other.


def is_numeric(view: View, column: int) -> bool:
    return words.are_numbers(view.values[column])


def share_labels(view: View, first: int, second: int) -> bool:
    return bool((view.values[first] & view.values[second]) - words.MISSING)


def is_unique(view: View, column: int) -> bool:
    return len(view.values[column]) == len(view.body)


def holds_operators(view: View, column: int) -> bool:
    cells = view.cells[column]
    return 2 * sum(cell in words.OPERATORS for cell in cells) > len(cells)


def holds_measurements(view: View, column: int) -> bool:
    """Numbers with fractions, which hardly ever are labels."""
    cells = view.cells[column]
    has_fractions = sum(bool(re.fullmatch(r"[+-]?\d*\.\d*[1-9]\d*", cell)) for cell in cells)
    return 3 * has_fractions > len(cells) and not any(share_labels(view, column, at) for at in (0, 1) if at != column)


def is_row_number(view: View, column: int) -> bool:
    cells = view.cells[column]
    if len(cells) < max(2, len(view.body)) or cells[0] not in ("0", "1") or not all(map(words.is_count, cells)):
        return False
    return all(int(later) == int(earlier) + 1 for earlier, later in pairwise(cells))


def is_ragged(view: View) -> bool:
    return len(set(map(filled_length, view.body))) > 1


def is_prose(view: View) -> bool:
    """Whether the rows are lines of sentences, whose words would pass for labels."""
    cells = list(chain.from_iterable(view.body))
    if view.table.delimiter != " " or view.width < 4 or 2 * sum(map(words.is_word, cells)) < len(cells):
        return False
    has_stops = any(cell[-1] in ".!?" and words.is_word(cell) for cell in cells if cell)
    return has_stops or 8 * sum(cell.lower() in words.FILLERS for cell in cells) >= len(cells)


def is_dimacs_body(view: View) -> bool:
    return view.values[0] <= {"e", "a", "c", "n"} and all(
        len(fields) > 2 and fields[1].isdigit() and fields[2].isdigit() for fields in view.body if fields[0] != "c"
    )


def extras(view: View) -> list[str]:
    """The cells after the first two, without comments and the attributes that networkx appends."""
    found = []
    for fields in view.body:
        for cell in fields[2:]:
            if cell.startswith(("{", "#", "%", "//")):
                break
            if cell:
                found.append(cell)
    return found


def extras_are_labels(view: View) -> bool:
    """Whether the later cells of a table with no header hold labels too, and not weights or notes."""
    cells = [] if view.header else extras(view)
    labels = (view.values[0] | view.values[1]) - words.MISSING
    known = sum(cell in labels for cell in cells)
    if not known:
        return False
    if not words.are_numbers(set(cells)):
        return is_ragged(view) or 4 * known >= len(cells)
    if not all(map(words.is_count, cells)):
        return False
    if is_ragged(view):
        return 2 * known >= len(cells) or len(set(map(filled_length, view.body))) > 2
    # Small whole weights are labels by chance, and then some row has one twice.
    return view.width > 3 and 10 * known >= 9 * len(cells) and all(len(set(row)) == len(row) for row in view.body)


def series(view: View) -> tuple[int, ...]:
    """The longest run of numbered columns, such as `exam1, exam2, exam3`."""
    stems = [words.stem(name) if name[-1:].isdigit() and not words.is_measure(name) else "" for name in view.header]
    common = Counter(stem for stem in stems if stem and stem != "unnamed").most_common(1)
    return tuple(at for at, stem in enumerate(stems) if stem == common[0][0]) if common and common[0][1] > 1 else ()


def list_items(view: View, head: int, column: int) -> list[list[str]] | None:
    """The items of each cell, if the column holds lists, and not labels with a space or a comma in them."""
    cells, heads = view.cells[column], view.values[head]
    mark = lists.find_mark(view.values[column], heads)
    has_brackets = bool(cells) and all(lists.is_bracketed(cell) and cell not in heads for cell in cells)
    if not (mark or has_brackets) or (mark == "," and is_numeric(view, column) and not heads & _pieces(cells)):
        return None
    items = list(map(lists.Splitter(mark, heads), cells))
    several = [cell for cell in items if len(cell) > 1]
    if has_brackets or not several:
        return items if has_brackets and not any(":" in cell for cell in cells) else None
    known = heads | {cell[0] for cell in items if len(cell) == 1}
    pieces = list(chain.from_iterable(several))
    if 2 * sum(piece in known for piece in pieces) > len(pieces) or view.table.delimiter in (COLON, BLOCKS):
        return items
    is_announced = words.is_plural(view.name(column)) or view.table.delimiter == ARROW
    are_codes = all(any(map(str.isdigit, piece)) for piece in pieces)
    do_recur = len(set(pieces)) < sum(map(len, set(map(tuple, several))))
    is_one_a_row = len(heads) == len(view.cells[head]) and not share_labels(view, head, column)
    return items if is_one_a_row and (are_codes or (mark != " " and (is_announced or do_recur))) else None


def _pieces(cells: list[str]) -> set[str]:
    return {piece for cell in cells for piece in cell.split(",")}


def list_columns(view: View) -> list[tuple[int, int]]:
    """Each column of lists, after the column of labels that suits it best."""
    if len(view.chosen) == 2:
        return [(view.chosen[0], view.chosen[1])] if list_items(view, *view.chosen) else []
    found = []
    first = int(bool(view.header) and not view.name(0) and view.width > 2)
    for column in range(first + 1, min(view.width, MOST_COLUMNS if view.header else 2) * (not view.chosen)):
        if mark := lists.find_mark(view.values[column]) or any(map(lists.is_bracketed, view.values[column])):
            split = lists.Splitter(mark if isinstance(mark, str) else "")
            pieces = set(chain.from_iterable(map(split, view.values[column])))
            head = max(range(column), key=lambda at: (len(pieces & view.values[at]), at >= first, -at))
            if list_items(view, head, column):
                found.append((head, column))
    return found or ([(first + 1, first)] if not view.chosen and _lists_labels_of(view, first, first + 1) else [])


def _lists_labels_of(view: View, column: int, head: int) -> bool:
    """Lists seldom stand before their vertex, so most of their items must be such vertices."""
    heads = view.values[head]
    split = lists.Splitter(lists.find_mark(view.values[column], heads), heads)
    several = [items for items in map(split, view.cells[column]) if len(items) > 1]
    pieces = list(chain.from_iterable(several))
    is_linked = len(several) > 1 and 4 * sum(piece in heads for piece in pieces) > 3 * len(pieces)
    return is_linked and bool(list_items(view, head, column))


def enrollment_columns(view: View) -> tuple[list[int], list[int]]:
    """The columns named for students, ids first, and those named for exams."""
    columns = view.chosen or range(len(view.header))
    students = [at for at in columns if words.is_student(view.name(at))]
    exams = [at for at in columns if words.is_exam(view.name(at)) and at not in series(view)]
    return sorted(students, key=lambda at: not words.is_identifier(view.name(at))), exams


def look_enrolled(view: View, first: int, second: int) -> bool:
    """Whether two named columns hold things of different kinds, as students and exams are."""
    names = view.name(first), view.name(second)
    if not view.header or words.are_two_ends(*names) or words.stem(names[0]) == words.stem(names[1]):
        return False
    if words.is_student(names[0]) != words.is_student(names[1]) and any(map(words.is_exam, names)):
        return True
    if share_labels(view, first, second):  # Only numbers can by chance.
        has_one_student = words.is_student(names[0]) != words.is_student(names[1])
        return has_one_student and is_numeric(view, first) and not any(map(words.is_neighbor, names))
    is_named = any(words.is_student(name) or words.is_exam(name) for name in names)
    return is_named or is_numeric(view, first) != is_numeric(view, second)
