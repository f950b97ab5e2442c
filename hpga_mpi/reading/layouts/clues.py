"""What the first rows of a table show, for the layouts to judge by."""

import re
from collections import Counter
from itertools import chain

from hpga_mpi.problem.entries import Field
from hpga_mpi.reading.tabular import lists, words
from hpga_mpi.reading.tabular.fields import HOLDS_A_WORD, MEANS_IT, fit
from hpga_mpi.reading.tabular.table import ARROW, BLOCKS, COLON, Table, filled_length

MOST_COLUMNS = 30  # To compare with each other.
SOURCE = Field("source", "vertex", lone_words="(src|from|start|origin|tail|source)(node|vertex)?")
TARGET = Field("target", "vertex", lone_words="(dst|dest|destination|to|end|head|target)(node|vertex)?")
ENDS = SOURCE, TARGET
NEIGHBORS = Field("neighbors", "vertex", words.NEIGHBOR)
STUDENT = Field(
    "student",
    "vertex",
    r"(student|pupil|candidate|learner|examinee|attendee|participant|matri[ck]|registration|enrol|admission|alumn|aluno"
    r"|estudiant|[eé]tudiant|sch[uü]e?ler|studier)\w*|(roll|reg)(no|num|number)?|sid|stu|stuid|usn|prn|netid|emplid",
)
EXAM = Field(
    "exam",
    "vertex",
    r"(exam(?!inee|iner)|course|modul|subj|paper|class(?!room)|unit|section|test|assessment|event|kurs|klausur"
    r"|pr[uü]e?fung|curso|asignatura|mat[eé]ria|disciplina|mati[eè]re)\w*|crn|fach|cours",
)
_OTHER = Field("vertex", "vertex", "node|id|code|name|title|label|item|index|group|person|left|right|first|second")


def is_heading(cell: str) -> bool:
    is_known = any(fit(each, cell) for each in (SOURCE, TARGET, NEIGHBORS, STUDENT, EXAM, _OTHER))
    return is_known or words.is_measure(cell)


def means(field: Field, heading: str) -> bool:
    is_a_student = field is EXAM and means(STUDENT, heading)
    return fit(field, heading) >= HOLDS_A_WORD and not words.is_measure(heading) and not is_a_student


def named_ends(header: list[str]) -> tuple[int, ...]:
    """The columns called source and target."""
    sources, targets = ([at for at, name in enumerate(header) if fit(end, name) >= MEANS_IT] for end in ENDS)
    are_times = len(header) > 3 and sources and sources[0] > 1 and "start" in words.plain(header[sources[0]])
    return (*sources, *targets) if len(sources) == len(targets) == 1 and not are_times else ()


def labels_start(table: Table) -> int:
    """The first column, after any that pandas or R put before the data."""
    at = 0
    while len(table.header) > at + 2 and words.is_index_name(table.header[at]) and is_unique(table, at):
        at += 1
    return at


def is_numeric(table: Table, column: int) -> bool:
    return words.are_numbers(table.values[column])


def share_labels(table: Table, first: int, second: int) -> bool:
    return bool((table.values[first] & table.values[second]) - words.MISSING)


def is_unique(table: Table, column: int) -> bool:
    return len(table.values[column]) == len(table.body)


def is_ragged(table: Table) -> bool:
    return len(set(map(filled_length, table.body))) > 1


def holds_operators(table: Table, column: int) -> bool:
    cells = table.cells[column]
    return 2 * sum(bool(re.fullmatch("[=!<>\u2260\u2264\u2265]{1,2}", cell)) for cell in cells) > len(cells)


def holds_measurements(table: Table, column: int) -> bool:
    """Numbers with fractions, which hardly ever are labels."""
    cells = table.cells[column]
    has_fractions = sum(bool(re.fullmatch(r"[+-]?\d*\.\d*[1-9]\d*", cell)) for cell in cells)
    return 3 * has_fractions > len(cells) and not any(share_labels(table, column, at) for at in (0, 1) if at != column)


def series(table: Table) -> tuple[int, ...]:
    """The longest run of numbered columns, such as `exam1, exam2, exam3`."""
    stems = [words.stem(name) if name[-1:].isdigit() and not words.is_measure(name) else "" for name in table.header]
    common = Counter(stem for stem in stems if stem and "unnamed" not in stem).most_common(1)
    return tuple(at for at, stem in enumerate(stems) if stem == common[0][0]) if common and common[0][1] > 1 else ()


def list_items(table: Table, head: int, column: int) -> list[list[str]]:
    """The items of each cell, if the column holds lists, and not labels with a space or a comma in them."""
    cells, heads = table.cells[column], table.values[head]
    mark = lists.find_mark(table.values[column], heads)
    items = list(map(lists.Splitter(mark, heads), cells))
    if cells and all(lists.is_bracketed(cell) and cell not in heads for cell in cells):
        return [] if any(":" in cell for cell in cells) else items
    several = [cell for cell in items if len(cell) > 1]
    pieces, known = list(chain.from_iterable(several)), heads | {cell[0] for cell in items if len(cell) == 1}
    if not pieces or (mark == "," and is_numeric(table, column) and heads.isdisjoint(pieces)):
        return []
    if 2 * sum(piece in known for piece in pieces) > len(pieces) or table.delimiter in (COLON, BLOCKS):
        return items
    is_announced = re.search(r"(?i)[^s]s$|list", table.heading(column)) or table.delimiter == ARROW
    are_codes = all(any(map(str.isdigit, piece)) for piece in pieces)
    do_recur = len(set(pieces)) < sum(map(len, set(map(tuple, several))))
    is_one_a_row = len(heads) == len(table.cells[head]) and not share_labels(table, head, column)
    return items if is_one_a_row and (are_codes or (mark != " " and (is_announced or do_recur))) else []


def list_columns(table: Table) -> list[tuple[int, int]]:
    """Each column of lists, after the column of labels that suits it best."""
    found, first = [], labels_start(table)
    columns = range(first, min(table.width, MOST_COLUMNS if table.header else 2))
    for column in columns if columns[1:] else ():
        split = lists.Splitter(lists.find_mark(table.values[column]))
        pieces = set(chain.from_iterable(map(split, table.values[column])))
        head = max((at for at in columns if at != column), key=lambda at: (len(pieces & table.values[at]), -at))
        # Lists seldom stand before their vertex, so most of their items must then be such vertices.
        is_placed = head < column or 4 * len(pieces & table.values[head]) > 3 * len(pieces)
        if pieces != table.values[column] and is_placed and list_items(table, head, column):
            found.append((head, column))
    return found
