"""Reading the tables of rules, and colorings: vertices by their labels, and colors by number or by name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.formats.rule_cells import EMPTY, FIRST_GONE, WRONG, CellReader
from hpga_mpi.formats.rule_columns import Placement, place_fields
from hpga_mpi.formats.rule_sources import Rows
from hpga_mpi.formats.tabular import lists, words
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.entries import SOURCE, TARGET, Field, Records
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.labels import EdgeLabels, Labels, is_total
from hpga_mpi.model.numbers import amount, find_decimal_mark, whole_number
from hpga_mpi.model.phrases import count, guessed_number, quote

_KEY = Field("key", "vertex", is_optional=True)


class TableReader:
    """`labels` is None while the vertices are yet to be learned from the tables.

    Attributes:
        unused: What did not reach the records.
        guesses: A warning for each choice that the table left open.
    """

    def __init__(self, rows: Rows, fields: Sequence[Field], labels: Labels | None, names: Sequence[str] = ()) -> None:
        self._rows, self._labels = rows, labels
        self._reader = CellReader(names, rows.value)
        self._gone: dict[int, str] = {}
        usual = sum(not each.is_optional for each in fields)
        # An edge's label takes two columns, unless the table pairs two such labels or holds them as objects.
        is_lone = [each.kind for each in fields].count("vertex") == 1 and max(
            map(len, rows.cells[:20]), default=0
        ) > usual
        self._splits_ends = isinstance(labels, EdgeLabels) and is_lone
        has_keys = any("key" in map(str.casefold, cells) for cells in rows.cells[:1])
        self._fields = [SOURCE, TARGET, *[_KEY] * has_keys, *fields[1:]] if self._splits_ends else list(fields)
        self._placed = self._place()
        self.unused, self.guesses = [*rows.unused, *self._placed.unused], self._placed.guesses

    def labels(self) -> Iterator[Any]:
        """Those that the table names, in its order."""
        columns = [self._cells(at[0]) for each, at in self._columns() if each.kind == "vertex" and at]
        texts = dict.fromkeys(cell for row in zip(*columns, strict=True) for cell in row)
        return (self._rows.value(text) for text in texts if text and not is_total(text))

    def read(self, *, keeps_strays: bool = False) -> Records:
        """Rows that name no vertex of the graph are refused, unless the caller deals with them."""
        self._refuse_longer_rows()
        lines = np.array(self._rows.lines[self._placed.start :], np.int64)
        ends = [self._cells(at[0] if at else None) for each, at in self._columns() if each.kind == "vertex"]
        labels: list[Sequence[Any]] = [self._join_ends(ends)] if self._splits_ends else list(ends)
        columns = [self._find(column) for column in labels]
        is_kept, strays = np.ones(len(lines), np.bool_), []
        for cells, column in zip(labels, columns, strict=True):
            for row in np.flatnonzero((column < 0) & is_kept).tolist():
                is_kept[row] = False
                if isinstance(cells[row], str) and is_total(cells[row]):
                    self.unused.append(f"{self._rows.place(lines[row])}, a total")
                elif not row and self._holds_units(self._rows.cells[self._placed.start]):
                    self.unused.append(f"{self._rows.place(lines[row])}, below the header")
                else:
                    strays.append((int(lines[row]), cells[row] if self._splits_ends else self._rows.value(cells[row])))
        if strays and not keeps_strays:
            raise InputError(
                f"{Records([], lines, self._rows.place, sorted(strays)[:1], {}).stray_rows()[0]}. Mend the row."
            )
        vertices, rows = iter(columns), np.flatnonzero(is_kept)
        by_field: list[NDArray[Any]] = []
        for each, at in self._columns():
            if each.kind != "vertex":
                rows, values, kept = self._values(each, at, rows, lines)
                by_field = [*(column[kept] for column in by_field), values]
            else:
                by_field += [column[rows] for column in islice(vertices, 1)]
        return Records(by_field, lines[rows], self._rows.place, strays, self._gone)

    def _place(self) -> Placement:
        placed = place_fields(self._rows, self._fields, self._suits)
        header = [name.casefold() for name in placed.header]
        # In a coloring.csv with a palette, the name stays true when the palette changes.
        has_both = self._reader.names and {"color", "name"} <= set(header) and [header.index("color")] in placed.columns
        if has_both and [header.index("name")] not in placed.columns:
            placed.columns[placed.columns.index([header.index("color")])], placed.unused = [header.index("name")], []
        return placed

    def _holds_units(self, cells: list[str]) -> bool:
        """Whether it names no vertex, and has no value."""
        for each, columns in self._columns():
            for cell in filter(None, (cells[at] for at in columns if at < len(cells))):
                if each.kind == "vertex" or self._suits(each, cell) or words.is_number(cell):
                    return False
        return True

    def _columns(self) -> Iterator[tuple[Field, list[int]]]:
        return zip(self._fields, self._placed.columns, strict=True)

    def _cells(self, column: int | None) -> list[str]:
        body = self._rows.cells[self._placed.start :]
        if column is not None and min(map(len, body), default=0) > column:
            return list(map(itemgetter(column), body))
        return [row[column] if column is not None and column < len(row) else "" for row in body]

    def _refuse_longer_rows(self) -> None:
        """A cell that spilled over, as `1,200` does without quotes, would change the row's meaning."""
        rows, start = self._rows, self._placed.start
        header = rows.cells[start - 1] if any(self._placed.header) else None
        width = (
            len(header)
            if header
            else Counter(map(len, rows.cells[start:])).most_common(1)[0][0]
            if rows.cells[start:]
            else 0
        )
        width = max([width, *(at + 1 for columns in self._placed.columns for at in columns)])
        if max(map(len, rows.cells[start:]), default=0) <= width:
            return
        if self._fields[-1].repeats:
            self._placed.columns[-1] += range(width, max(map(len, rows.cells)))
            return
        for line, cells in zip(rows.lines[start:], rows.cells[start:], strict=True):
            if any(cells[width:]) and (words.is_count(cells[width]) or not cells[width]):
                raise InputError(
                    f"{rows.place(line)}: {quote(','.join(cells))} has more cells than the other rows. "
                    "Write numbers without a comma, or put them in quotes."
                )
            if any(cells[width:]) and not any("beyond" in text for text in self.unused):
                self.unused.append(f"{rows.place(line)}: the cells beyond column {width}")

    def _join_ends(self, ends: list[list[str]]) -> list[Any]:
        """Without keys, the repeats of an edge count in their order."""
        labels = [tuple(map(self._rows.value, filter(None, cells))) for cells in zip(*ends, strict=True)]
        if not (isinstance(self._labels, EdgeLabels) and self._labels.has_keys and len(ends) == 2):
            return labels
        seen: Counter[frozenset[Any]] = Counter()
        for at, label in enumerate(labels):
            labels[at] = (*label, seen[frozenset(label)])
            seen[frozenset(label)] += not self._fields[-1].repeats
        return labels

    def _find(self, cells: Sequence[Any]) -> Longs:
        assert self._labels is not None
        if self._splits_ends or not self._rows.unit or self._rows.unit == "row":
            return _by_distinct(cells, self._vertex)
        found = self._labels.find_written(cells)
        for row in np.flatnonzero(found < 0).tolist():
            found[row] = self._vertex(cells[row])
        return found

    def _vertex(self, cell: Any) -> int:
        assert self._labels is not None
        vertex = self._labels.find(cell if self._splits_ends else self._rows.value(cell))
        return WRONG if vertex is None else vertex

    def _suits(self, field: Field, cell: str) -> bool:
        if field.kind == "vertex":
            return bool(cell) and (
                self._labels is None or self._splits_ends or self._labels.has(self._rows.value(cell))
            )
        return all(self._reader.value(field, item) >= 0 for item in self._reader.items(field, cell))

    def _values(self, field: Field, columns: list[int], rows: Longs, lines: Longs) -> tuple[Longs, NDArray[Any], Longs]:
        """The rows that have a value, once for each; those values; and where among `rows` they stand."""
        by_column = [self._cells(at) for at in columns] or [self._cells(None)]
        is_whole = np.array_equal(rows, np.arange(len(lines)))
        cells = by_column[0] if is_whole else [by_column[0][row] for row in rows.tolist()]
        kept = np.arange(len(rows))
        if field.repeats:
            split = {cell: self._reader.items(field, cell) for column in by_column for cell in set(column)}
            items = [
                [item for column in by_column if column[row] for item in split[column[row]]] or [""]
                for row in rows.tolist()
            ]
            cells, kept = [item for each in items for item in each], kept.repeat(list(map(len, items)))
        has_thousands = field.kind == "number" and self._has_thousands(field, set(cells))
        mark = self._decimal_mark(field, set(cells)) if field.kind == "amount" else "."
        kind = np.float64 if field.kind in ("amount", "idle") else np.int64
        values = _by_distinct(cells, lambda cell: self._reader.value(field, cell, has_thousands, mark), kind)
        if field.kind == "idle" or (field.may_be_gone and (self._reader.names or field.choices)):
            self._take_unknown(field, cells, values)
        needed = [each for each in self._fields if not each.needs_heading]
        is_only_value = sum(each.kind != "vertex" for each in needed) == 1 and len(needed) - self._splits_ends <= 3
        may_be_empty = field.is_optional or (is_only_value and field.kind != "choice" and bool(columns))
        for at in np.flatnonzero((values == WRONG) | ((values == EMPTY) & (not may_be_empty)))[:1].tolist():
            row = self._rows.cells[self._placed.start + rows[kept[at]]]
            found = quote(cells[at].replace(lists.JOINER, " ")) if cells[at] else "nothing"
            label = self._rows.value("".join(row[(self._placed.columns[0] or [0])[0] :][:1]))
            raise InputError(
                f"{self._rows.place(lines[rows[kept[at]]])}: {quote(label)} "
                f"has {found} for its {field.name}, not {self._reader.expected(field)}. Mend it."
            )
        if not field.is_optional and (empty := int((values == EMPTY).sum())):
            self.unused.append(f"{self._rows.name}: {count(empty, 'row')} with no {field.name}")
            kept, values = kept[values >= 0], values[values >= 0]
        return rows[kept], values, kept

    def _take_unknown(self, field: Field, cells: list[str], values: NDArray[Any]) -> None:
        """Each name gets a number of its own, beyond all that are known."""
        numbers: dict[str, int] = {}
        for at in np.flatnonzero(values == WRONG).tolist():
            values[at] = numbers.setdefault(cells[at], FIRST_GONE + len(numbers))
        if field.kind == "color":
            self._gone = {number: str(self._rows.value(cell)) for cell, number in numbers.items()}

    def _has_thousands(self, field: Field, cells: set[str]) -> bool:
        """`1.000` is a thousand, unless all the numbers have three decimals."""
        doubtful = sorted(cell for cell in cells if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", cell))
        has_thousands = not all(re.fullmatch(r"[0-9]+[.,]000", cell) for cell in cells if cell)
        for cell in doubtful[:1]:
            self._note_guess(field, cell, whole_number(cell, has_thousands=has_thousands))
        return has_thousands

    def _decimal_mark(self, field: Field, cells: set[str]) -> str:
        mark, doubtful = find_decimal_mark(cells)
        if doubtful:
            self._note_guess(field, doubtful, amount(doubtful, mark))
        return mark

    def _note_guess(self, field: Field, cell: str, number: float | None) -> None:
        self.guesses.append(guessed_number(self._rows.name, field.name, cell, number))


def _by_distinct(cells: Sequence[Any], convert: Callable[[Any], float], kind: type = np.int64) -> NDArray[Any]:
    numbers = {cell: convert(cell) for cell in set(cells)}
    return np.fromiter(map(numbers.__getitem__, cells), kind, len(cells))
