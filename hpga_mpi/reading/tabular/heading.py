"""Telling a table's titles, its header and a row of units from its data.

Taking a row of data for a header would lose a constraint, so a row is data unless there is evidence.
"""

import re
from collections.abc import Callable, Collection
from itertools import zip_longest

from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.table import Table, cell_at, filled_length

MOST_TITLES = 10
JUDGED_ROWS, JUDGED_COLUMNS = 100, 50
FEWEST_CODES = 4  # With fewer, one word above codes such as MATH101 may well be a label.
Test = Callable[[str], bool]


def looks_like_a_value(cell: str) -> bool:
    """A number, a time, a date or a polygon."""
    return words.is_number(cell) or bool(re.fullmatch(r"\d[\d\s.,:/-]*([aApP][mM])?|[\w=; ]+\(\(.*", cell))


def find_header(table: Table, is_heading: Test, is_value: Test, names: Collection[str] = ()) -> Table:
    """`is_heading` knows the words of this kind of table. `names` are the headings that the user gave."""
    rows = [cells for _, cells in table.sample[: MOST_TITLES + JUDGED_ROWS]]
    if table.has_header is False or not rows:
        return table
    if table.has_header and table.unit != "line" and not table.sheets:
        return table.below(1, rows[0])
    filled = [sum(map(bool, cells)) for cells in rows[:MOST_TITLES]]
    first = next((at for at, size in enumerate(filled) if size > 1), 0)
    wanted = set(map(words.plain, names))
    found = [at for at in range(len(filled)) if wanted and wanted <= set(map(words.plain, rows[at]))][:1]
    for at in () if found else range(first, len(filled)):
        if _is_header(rows[at], rows[at + 1 :], is_heading, is_value, is_first=at == first):
            found.append(at)
        elif filled[at] == max(filled) or any(map(is_value, rows[at][1:])) or found:
            break
    if not found and not (table.has_header or wanted):
        return table.below(first if _are_titles(rows[:first], rows[first:]) else 0)
    at = max(found, key=lambda at: (filled[at], sum(map(is_heading, rows[at])), at), default=first)
    header, body = rows[at], rows[at + 1 :]
    if _has_row_names(header, body):
        return table.below(at + 1, ["", *header])
    if body[1:] and _holds_units(body[0], body[1:], is_value):
        pairs = zip_longest(header, body[0], fillvalue="")
        return table.below(at + 2, [f"{name} {unit}".strip() for name, unit in pairs])
    return table.below(at + 1, header)


def is_in_doubt(table: Table) -> bool:
    """Whether the first row could be a header although nothing shows it: only words, which stand nowhere else."""
    if table.header or table.has_header is not None or len(table.body) < 3 or table.delimiter == " ":
        return False
    top = set(words.words_in(" ".join(table.body[0])))
    if filled_length(table.body[0]) < table.width or any(len(word) < 2 or word.isdigit() for word in top):
        return False
    later = (cell for row, (_, cells) in enumerate(table.rows()) if row for cell in cells)
    return all(top.isdisjoint(words.words_in(cell)) for cell in later)


def _is_header(top: list[str], body: list[list[str]], is_heading: Test, is_value: Test, *, is_first: bool) -> bool:
    if top[1:] and top == list(map(str, range(len(top)))):  # What pandas calls columns that have no name.
        return bool(body) and not any(words.is_number(cell) for cells in body for cell in cells[:2])
    if len(top) > 2 and not top[0] and all(top[1:]) and body and all(cells[0] for cells in body):
        return True
    if body[1:] and len(top) > max(map(len, body)) and top[-1].isalpha() and all(map(words.are_numbers, body)):
        return is_first  # A longer line with words in it describes the file.
    columns = [[cells[at] for cells in body if cell_at(cells, at)] for at in range(min(len(top), JUDGED_COLUMNS))]
    names = [name for name in top[:JUDGED_COLUMNS] if name]
    if not set(names).isdisjoint(cell for column in columns for cell in column) or _has_row_names(top, body):
        return _has_row_names(top, body)
    # `node1,node2` above `node3,node4` is an edge.
    stems = {words.stem(cell) for column in columns for cell in column}
    known = [name for name in names if is_heading(name) and (words.stem(name) not in stems or name.isalpha())]
    if any(is_value(name) for name in names if name not in known):
        return len(top) > 3 and top[0] in known and len(top[0]) > 1 and len(set(names)) == len(names)
    if len(known) >= min(2, len(top)) and known:
        return True
    pairs = [(name, column) for name, column in zip(top, columns, strict=False) if name and column]
    if any(name not in words.MISSING and _are_mostly(is_value, column) for name, column in pairs):
        return is_first or filled_length(top) >= max(map(filled_length, body))
    if not is_first or any(map(str.isdigit, "".join(set(names) - set(known)))):
        return False
    is_above_codes = any(len(set(column)) >= FEWEST_CODES and _are_mostly(_has_digit, column) for _, column in pairs)
    are_ends = len(names) > 1 and min(map(len, names[:2])) > 3 and words.are_two_ends(*names[:2])
    return is_above_codes or are_ends or (bool(known) and len(top) > 2)


def _are_mostly(test: Test, cells: list[str]) -> bool:
    return 4 * sum(map(test, cells)) >= 3 * len(cells) or (len(cells) > 1 and all(map(test, cells[1:])))


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _are_titles(rows: list[list[str]], body: list[list[str]]) -> bool:
    """Rows of one cell above rows of one length, or words above numbers."""
    if all(words.is_number(cells[0]) for cells in body) and not any(words.is_number(cells[0]) for cells in rows):
        return True
    is_unlike = all(len(cells) == 1 or " " in cells[0] for cells in rows)
    is_apart = {cells[0] for cells in rows}.isdisjoint(cell for cells in body for cell in cells)
    return is_unlike and len(set(map(len, body))) == 1 and (is_apart or words.is_count(rows[0][0]))


def _has_row_names(header: list[str], body: list[list[str]]) -> bool:
    """R's `write.table` gives the column of row names no name."""
    names = [cells[0] for cells in body]
    is_one_short = all(len(cells) == len(header) + 1 and cells[-1] for cells in body)
    is_numbering = all(map(words.is_count, names)) and len(set(names)) == len(names) > 0
    return is_one_short and is_numbering and not any(map(words.is_number, header))


def _holds_units(row: list[str], body: list[list[str]], is_value: Test) -> bool:
    """Whether it has no value and names nothing, but has words above values."""
    is_nameless = not row[0] or row[0][0] in "(["
    is_above_values = any(unit and is_value(cell) for unit, cell in zip(row, body[0], strict=False))
    return is_nameless and is_above_values and not any(map(is_value, row))
