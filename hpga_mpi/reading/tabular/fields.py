"""Which column holds which field: the one that the user names, or else the one whose heading and cells fit."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import pairwise

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.problem.entries import Field
from hpga_mpi.reading.tabular import lists, values, words
from hpga_mpi.reading.tabular.table import REST, Columns, Table

NOTE = "note"  # The field for columns that mean nothing to the problem.
HOLDS_A_WORD, MEANS_IT, IS_ITS_NAME = 1, 2, 3  # How well a heading fits a field.
_FILLERS = "of|the|in|at|is|no|nr|num|number|total|max|expected|needs?|needed|required|exam|room|time|id|code|name"
_NUMERIC = ("number", "amount", "duration")
Share = Callable[[Field, int], float]  # Of a column's cells that could be values of a field.


@cache
def fit(field: Field, heading: str) -> int:
    whole, parts, name = words.plain(heading), words.words_in(heading), words.plain(field.name)
    if whole == name:
        return IS_ITS_NAME
    if field.kind in _NUMERIC and words.is_code(heading):
        return 0
    own = "|".join(filter(None, [name, field.words]))
    known = "|".join(filter(None, [own, field.lone_words]))
    if len(whole) < 50 and re.fullmatch(f"({_FILLERS})*({known})({_FILLERS}|{known})*", whole):
        return MEANS_IT
    pieces = [*parts, *map("".join, pairwise(parts))]
    if name in pieces and field.kind not in ("vertex", "name"):
        return MEANS_IT
    return HOLDS_A_WORD if any(re.fullmatch(own, piece) for piece in pieces) else 0


def find_columns(table: Table, wanted: Sequence[str]) -> Columns:
    """By heading, or by number from 1. `2-7` is a range, and `2-` goes to the end of each row."""
    wanted = [part for name in wanted for part in ([name] if name in table.header else name.split(","))]
    are_headings = all(name in table.header for name in wanted) and (table.is_object or "0" in wanted)
    line, columns = table.sample[max(0, table.start - 1)][0], list[int]()
    for name in wanted:
        span = None if are_headings else re.fullmatch(r"([1-9][0-9]{0,4})(-([1-9][0-9]{0,4})?)?", name)
        if span and not (span[2] and name in table.header):
            first, last = (int(each) - 1 - table.left for each in (span[1], span[3] or span[1]))
            if not 0 <= first <= last < max(len(cells) for _, cells in table.sample):
                there = f"The table has {count(table.width, 'column')}, from number {table.left + 1}"
                raise table.error(line, f"there is no column {name}. {there}. Choose another.")
            if span[2] == "-" and columns == list(range(first - len(columns), first)):
                return range(first - len(columns), REST)
            columns += range(first, table.width if span[2] == "-" else last + 1)
            continue
        forms = (str, str.casefold, words.plain)
        alike = ([at for at, each in enumerate(table.header) if form(each) == form(name) != ""] for form in forms)
        if len(found := next(filter(None, alike), [])) != 1:
            known = f"Choose among {', '.join(map(quote, table.header[:30]))}, or give" if table.header else "Give"
            fault = "several columns are" if found else "no column is"
            raise table.error(line, f"{fault} called {quote(name)}. {known} a number from 1.")
        columns += found
    if len(set(columns)) < len(columns):
        raise table.error(line, "a column is named twice. Name each once.")
    return columns


def headings_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if not re.fullmatch(r"[1-9][0-9]*(-[0-9]*)?|.*,.*", name)]


def field_option(table: Table, key: str, name: str, column: int) -> str:
    return table.options(fields={f"{key}.{name}": table.spell_column(column)})


def ask_what_it_is(table: Table, key: str, column: int, doubt: str, names: Sequence[str]) -> InputError:
    meanings = {name: f"it is the {name}" for name in names} | {NOTE: "it means nothing to the problem"}
    answers = [(meaning, field_option(table, key, name, column)) for name, meaning in meanings.items()]
    return table.question(f"{table.describe([column])} {doubt}.", answers)


class Matcher:
    """`key` is the option that takes the table, and `named` has the columns that the user gave for its fields.

    Attributes:
        columns: Those of each field that has any.
        free: Those that hold no field.
    """

    def __init__(
        self, table: Table, key: str, fields: Sequence[Field], named: Mapping[str, Sequence[str]], share: Share
    ) -> None:
        self._table, self._key, self._fields, self._share = table, key, fields, share
        self.columns: dict[str, list[int]] = {}
        self.free = list(range(max(1, table.width)))
        for name, wanted in named.items():
            self._take(name, [at for at in self.free if at in find_columns(table, wanted)])
            if name not in self.columns:
                raise table.error(table.first_line, f"the column of {key}.{name} holds another field too. Name one.")
        is_index = not words.plain(table.heading(0)).strip("unamed0") and words.count_rows(table.cells[0])
        if table.header and is_index and table.width > sum(not each.is_optional for each in fields) and 0 in self.free:
            self.free = [*self.free[1:], 0]  # pandas numbers the rows.
        if not table.header:
            self._match_in_order()
            return
        for least in (MEANS_IT, HOLDS_A_WORD):
            for field in self._open(is_label=False):
                self._match_heading(field, least)
        for field in self._open(is_label=True):
            self._match_labels(field)
        for field in self._open(is_label=False):
            self._match_cells(field)
        self._refuse_lists()

    def spare_numbers(self) -> list[int]:
        table = self._table
        numeric = (at for at in self.free if table.cells[at] and all(cell[0].isdigit() for cell in table.cells[at]))
        unknown = (at for at in numeric if not words.is_harmless(table.heading(at)))
        return [at for at in unknown if at or not words.count_rows(table.cells[at])]

    def _open(self, *, is_label: bool) -> list[Field]:
        fields = (each for each in self._fields if each.name not in self.columns)
        return [each for each in fields if (each.kind in ("vertex", "name")) == is_label]

    def _take(self, name: str, columns: list[int]) -> None:
        if columns:
            self.columns[name] = columns
        self.free = [at for at in self.free if at not in columns]

    def _fit(self, field: Field, column: int) -> int:
        """Dates and times show what they are. A date is a better day than a weekday."""
        by_heading, cells = fit(field, self._table.heading(column)), self._table.cells[column]
        if field.kind == "day" and cells and all(map(values.is_date, cells[:20])):
            return IS_ITS_NAME if by_heading else MEANS_IT
        if field.name == "start" and cells and all(":" in cell and values.split_moment(cell) for cell in cells[:20]):
            by_heading = max(HOLDS_A_WORD, by_heading)
        return by_heading if field.kind in ("color", "choice") and not field.repeats else min(by_heading, MEANS_IT)

    def _fitting(self, field: Field, least: int) -> list[int]:
        return [at for at in self.free if self._fit(field, at) >= least and self._share(field, at) > 0.5]

    def _match_heading(self, field: Field, least: int) -> None:
        table, fitting = self._table, self._fitting(field, HOLDS_A_WORD if field.repeats else least)
        fitting = [at for at in fitting if table.cells[at]] or fitting
        best = max((self._fit(field, at) for at in fitting), default=0)
        found = fitting if field.repeats else [at for at in fitting if self._fit(field, at) == best]
        if not field.repeats and any(table.cells[at] != table.cells[found[0]] for at in found):
            raise self._ask_which(field, found)
        for at in found[: bool(found and table.cells[found[0]])]:
            rivals = [each for each in self._open(is_label=False) if at in self._fitting(each, min(best, MEANS_IT))]
            rivals = [each for each in rivals if fit(each, table.heading(at)) == IS_ITS_NAME] or rivals
            if field not in rivals:
                return
            if rivals[1:]:
                raise ask_what_it_is(table, self._key, at, "fits two fields", [each.name for each in rivals])
        self._take(field.name, found if field.repeats else found[:1])

    def _match_labels(self, field: Field) -> None:
        table = self._table
        ranks = {at: fit(field, table.heading(at)) for at in self.free}
        usable = [at for at in self.free if not field.is_unique or len(table.values[at]) >= len(table.body) - 1]
        usable = [at for at in usable if not field.is_unique or len(table.values[at]) == len(table.cells[at])]
        if field.kind == "vertex":
            best_share = max((self._share(field, at) for at in usable), default=0)
            usable = [at for at in usable if self._share(field, at) >= min(0.5, best_share)]
        found = sorted(usable, key=lambda at: -ranks[at])
        if not found or not ranks[found[0]]:  # Its cells are at fault, and the message will show which.
            found = [at for at in ranks if ranks[at] == IS_ITS_NAME] or found
        if found and (ranks[found[0]] or not field.is_optional or table.width == 1):
            self._take(field.name, found[:1])
        elif not field.is_optional:
            self._take(field.name, sorted(ranks, key=lambda at: -ranks[at])[:1])
        if not field.is_optional and field.name not in self.columns:
            raise self._ask_which(field, [])

    def _match_cells(self, field: Field) -> None:
        """A heading that fits gets its field anyway, so that its cells are refused by their line."""
        headed = [at for at in self.free if fit(field, self._table.heading(at)) >= MEANS_IT]
        if headed or field.is_optional:
            self._take(field.name, headed[:1])
            return
        fitting = [at for at in self._fitting(field, 0) if self._table.cells[at]] or self.free
        alike = [each for each in self._open(is_label=False) if each.kind == field.kind and not each.is_optional]
        if not fitting or (len(fitting) != len(alike) and not field.repeats):
            raise self._ask_which(field, fitting)
        self._take(field.name, fitting if field.repeats else fitting[:1])

    def _match_in_order(self) -> None:
        """Of a table with a row for each thing, only what it must have."""
        for field in (each for each in self._fields if each.name not in self.columns):
            if not (self._fields[0].is_unique and field.is_optional) or field is self._fields[0]:
                self._take(field.name, self.free[: None if field.repeats and field is self._fields[-1] else 1])

    def _refuse_lists(self) -> None:
        """Such as the students of each exam, beside their number. They would not keep two exams apart."""
        for at in self.free:
            has_lists = any(re.search(rf"\d *[;|,{lists.JOINER}] *\w+\d", cell) for cell in self._table.cells[at])
            if has_lists and any(fit(each, self._table.heading(at)) for each in self._fields if each.kind in _NUMERIC):
                doubt = "holds lists, which this table cannot use. If those who share an item must differ, give the "
                raise ask_what_it_is(self._table, self._key, at, doubt + "table as the graph, with --format roster", [])

    def _ask_which(self, field: Field, columns: list[int]) -> InputError:
        table = self._table
        doubt = f"{table.describe(columns)} fit the {field.name} alike." if columns[1:] else ""
        answers = [
            (f"it is {table.describe([at])}", field_option(table, self._key, field.name, at))
            for at in (columns or range(table.width))[:6]
        ]
        return table.question(doubt or f"the table needs a column `{field.name}`. Add it, or name it.", answers)
