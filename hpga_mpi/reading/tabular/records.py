"""Reading the table of a rule, or a coloring, by its fields."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from os.path import basename
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.problem.entries import SOURCE, TARGET, Field, Records
from hpga_mpi.problem.labels import EdgeLabels, Labels, is_total
from hpga_mpi.problem.palette import Palette
from hpga_mpi.reading.tabular import values, words
from hpga_mpi.reading.tabular.columns import EMPTY, CellReader
from hpga_mpi.reading.tabular.fields import MEANS_IT, NOTE, Matcher, ask_what_it_is, fit, headings_among
from hpga_mpi.reading.tabular.heading import JUDGED_ROWS, find_header, looks_like_a_value
from hpga_mpi.reading.tabular.table import Table, cell_at

_KEY = Field("key", "text", is_optional=True)
_UNITS = ("hours", "minutes", "duration")  # Naming a column as one of these settles the unit of its durations.
FEWEST_SUMMED = 3  # With fewer rows above it, a last row is their sum by chance.


class RecordReader:
    """`named` has the user's columns by field. `labels` is None while the vertices are yet to be learned.

    Attributes:
        unused: What does not reach the records.
        used: The places of the columns that do.
    """

    def __init__(
        self,
        table: Table,
        key: str,
        fields: Sequence[Field],
        named: Mapping[str, Sequence[str]],
        labels: Labels | None,
        color_names: Sequence[str] = (),
        days: Sequence[str] = (),
    ) -> None:
        self._unit = "hours" if "hours" in named else "minutes"
        named = {"duration" if name in _UNITS else name: columns for name, columns in named.items()}
        self._key, self._labels, self._named = key, labels, named
        self._cells = CellReader(table.value, color_names, days)
        # An edge's label takes two columns, unless the table pairs two such labels or holds them as objects.
        is_wide = table.width > sum(not each.is_optional for each in fields)
        self._splits_ends = isinstance(labels, EdgeLabels) and fields[0].name == "vertex" and is_wide
        if self._splits_ends:
            has_keys = "key" in map(str.casefold, table.sample[0][1])
            fields = [SOURCE, TARGET, _KEY, *fields[1:]] if has_keys else [SOURCE, TARGET, *fields[1:]]
        self._fields, self.table = fields, table
        known = [*(each.name for each in fields), NOTE]
        for name in (name for name in named if name not in known):
            raise InputError(f"--field {key}.{name}: {quote(name)} is no field of --{key}. It has {', '.join(known)}.")
        names = headings_among(name for wanted in named.values() for name in wanted)
        self.table = table = find_header(table, self._is_heading, self._is_value, names)
        matcher = Matcher(table, key, fields if table.sample else (), named, self._share)
        self._columns, self._spare = matcher.columns, matcher.spare_numbers()
        used = [at for name, columns in self._columns.items() if name != NOTE for at in columns]
        used += self._prefer_color_names(color_names)
        self.unused, self.used = table.left_out(used), table.places(used)

    def describe(self) -> str:
        fields = (f"{name} in {self.table.describe(columns)}" for name, columns in self._columns.items())
        return f"{self._key}: {basename(self.table.name)}, with {', '.join(fields) or 'no columns'}"

    def labels(self) -> Iterator[Any]:
        """Those that the table names, in its order."""
        columns = [self._text(each.name) for each in self._fields if each.kind == "vertex"]
        texts = dict.fromkeys(cell for row in zip(*columns, strict=True) for cell in row)
        return (self.table.value(text) for text in texts if text)

    def read(self, *, keeps_strays: bool = False) -> Records:
        """Rows that name no vertex of the graph are refused, unless the caller deals with them."""
        table, lines = self.table, np.array([line for line, _ in self._rows], np.int64)
        self._refuse_longer_rows()
        texts = {each.name: self._text(each.name, each.repeats) for each in self._fields}
        found = self._columns.keys() | self._cells.split_moments(texts, lambda row: table.where(lines[row]))
        question = None
        if self._spare:
            question = partial(ask_what_it_is, table, self._key, self._spare[0], "holds numbers that nothing uses")
        records = Records({}, lines, table.where, set(found), set(self._named), self._shown(texts, found), question)
        self._find_vertices(texts, records)
        if records.strays and not keeps_strays:
            raise InputError(f"{records.stray_rows()[0]}. Mend the row.")
        if self._fields[0].is_unique and self._fields[0].name in found:
            _refuse_repeats(self._fields[0].name, texts[self._fields[0].name], records)
        is_kept = ~np.isin(lines, [line for line, _ in records.strays])
        for field in (each for each in self._fields if each.kind != "vertex"):
            if field.name not in found and not field.is_optional and len(lines):
                raise table.error(lines[0], f"the table has no column for the {field.name}. Add it.")
            heading = table.heading(self._columns[field.name][0]) if field.name in self._columns else ""
            heading = self._unit if field.name == "duration" and field.name in self._named else heading
            records.values[field.name] = self._cells.read(field, texts[field.name], heading, is_kept, records)
        return self._by_period(self._unfolded(records.only(is_kept)))

    def _is_heading(self, cell: str) -> bool:
        return any(fit(each, cell) >= MEANS_IT for each in self._fields) and not self._is_value(cell)

    def _is_value(self, cell: str) -> bool:
        if self._labels is not None and self._labels.has(self.table.value(cell)):
            return True
        choices = (each for each in self._fields if each.kind in ("color", "choice"))
        return bool(cell) and (looks_like_a_value(cell) or any(self._cells.suits(each, cell) for each in choices))

    def _share(self, field: Field, column: int) -> float:
        cells = self.table.cells[column][:JUDGED_ROWS]
        if field.kind != "vertex":
            return sum(self._cells.suits(field, cell) for cell in cells) / len(cells) if cells else 1
        if self._labels is None or self._splits_ends:
            return 1
        return sum(self._labels.has(self.table.value(cell)) for cell in cells) / max(1, len(cells))

    def _prefer_color_names(self, names: Sequence[str]) -> list[int]:
        """A coloring.csv has each color's number and its name. The name stays true when the palette changes."""
        header = [name.casefold() for name in self.table.header]
        if names and "color" in header and "color" not in self._named and "color" in self._columns:
            at = header.index("color") + 1
            holds_names = at < self.table.width and set(names) >= self.table.values[at] > set()
            if "name" in header[at:] or holds_names:
                self._columns["color"] = [header.index("name", at) if "name" in header[at:] else at]
                self._spare = []
        return self._columns.get("color", [])

    @cached_property
    def _rows(self) -> list[tuple[int, list[str]]]:
        """Without totals."""
        rows, column = list(self.table.rows()), self._columns.get(self._fields[0].name, [0])[0]
        if len(rows) > 1 and self._is_a_total(rows, column):
            self.unused.append(f"{self.table.where(rows.pop()[0])}, a total")
        return rows

    def _is_a_total(self, rows: list[tuple[int, list[str]]], column: int) -> bool:
        line, last = rows[-1]
        label = cell_at(last, column)
        if self._labels is not None and self._labels.has(self.table.value(label)):
            return False
        if is_total(label or next(filter(None, last))):
            return True
        for at in (self._columns[each.name][0] for each in self._fields if each.kind == "number" and self._has(each)):
            *above, total = (values.number(cell_at(cells, at), has_thousands=True) or 0 for _, cells in rows)
            if total == sum(above) > max(above) and self._fields[0].name not in self._named:
                if not label or re.search(r"(?i)\b(all|overall|total|sum)\b", label):
                    return True
                is_alike = any(words.stem(cell_at(cells, column)) == words.stem(label) for _, cells in rows[:-1])
                if len(above) >= FEWEST_SUMMED and not is_alike and len(label) > 2:
                    fix = "If it is a total, remove it. Otherwise move it up"
                    raise self.table.error(line, f"{quote(label)} is the sum of the rows above. {fix}.")
        return False

    def _has(self, field: Field) -> bool:
        return field.name in self._columns

    def _text(self, name: str, repeats: bool = False) -> list[Any]:
        """A field's cell in each row, or all its cells if it repeats."""
        columns = self._columns.get(name, [])
        if repeats:
            rest = self.table.width if self._fields[-1].name == name and not self._fields[0].is_unique else None
            return [(*(cell_at(row, at) for at in columns), *(row[rest:] if rest else ())) for _, row in self._rows]
        return [cell_at(row, columns[0]) for _, row in self._rows] if columns else [""] * len(self._rows)

    def _refuse_longer_rows(self) -> None:
        """A cell that spilled over, as `1,200` does without quotes, would change the row's meaning."""
        if self._fields[-1].repeats and not self._fields[0].is_unique:
            return
        lengths = Counter(len(cells) for _, cells in self._rows)
        width = len(self.table.header) or max(lengths, key=lengths.__getitem__, default=0)
        width = max([width, *(at + 1 for columns in self._columns.values() for at in columns if not self.table.header)])
        for line, cells in self._rows if max(lengths, default=0) > width else ():
            if any(cells[width:]) and (self._fields[0].is_unique or not cells[width][:1].isalpha()):
                fix = "Name the column, or put text and numbers with commas in quotes"
                raise self.table.error(line, f"{quote(','.join(cells))} has more cells than the other rows. {fix}.")

    def _shown(self, texts: dict[str, list[Any]], found: set[str]) -> Palette:
        if not self._fields[0].is_unique or any(each.repeats for each in self._fields):
            return Palette((), [])
        table, columns = self.table, dict[str, list[str]]()
        names = {each[0]: name for name, each in self._columns.items() if name != NOTE}
        for at in range(table.width):
            heading, name = str(table.value(table.heading(at))), names.get(at)
            if name:
                columns[heading if heading.casefold() == name else name] = texts[name]
            elif heading:
                is_taken = heading.casefold() in (*texts, *map(str.casefold, columns))
                columns[f"{self._key}_{heading}" if is_taken else heading] = [cell_at(row, at) for _, row in self._rows]
        columns |= {name: texts[name] for name in texts if name in found and name not in self._columns}
        rows = zip(*columns.values(), strict=True)
        return Palette(tuple(columns), [tuple(str(table.value(cell)) for cell in row) for row in rows])

    def _find_vertices(self, texts: dict[str, list[Any]], records: Records) -> None:
        value: Callable[[Any], Any] = self.table.value
        columns = {each.name: texts[each.name] for each in self._fields if each.kind == "vertex"}
        if self._splits_ends:
            columns, value = {"vertex": self._join_ends(texts)}, tuple
        strays = {}
        for name, cells in columns.items():
            assert self._labels is not None
            is_text = self.table.unit == "line" and not self._splits_ends
            found = self._labels.find_written(cells) if is_text else np.full(len(cells), EMPTY)
            for row in np.flatnonzero(found < 0).tolist():
                if (vertex := self._labels.find(value(cells[row]))) is None:
                    strays[int(records.lines[row])] = value(cells[row])
                else:
                    found[row] = vertex
            records.values[name] = found
        records.strays = sorted(strays.items())

    def _join_ends(self, texts: dict[str, list[Any]]) -> list[Any]:
        """Without keys, the repeats of an edge count in their order."""
        ends = [texts[name] for name in ("source", "target", "key") if name in texts]
        labels = [tuple(map(self.table.value, filter(None, cells))) for cells in zip(*ends, strict=True)]
        if isinstance(self._labels, EdgeLabels) and self._labels.has_keys and len(ends) == 2:
            seen: Counter[frozenset[Any]] = Counter()
            for at, label in enumerate(labels):
                labels[at] = (*label, seen[frozenset(label)])
                seen[frozenset(label)] += not self._fields[-1].repeats
        return labels

    def _unfolded(self, records: Records) -> Records:
        """A row for each value of a field that repeats, and none for a row whose only value is missing."""
        needed = [each for each in self._fields if each.kind not in ("vertex", "name") and not each.is_optional]
        for field in needed:
            column: NDArray[Any] = records[field.name]
            if field.repeats:
                records = records.only(np.arange(len(column)).repeat([len(items) or 1 for items in column]))
                column = np.array([item for items in column for item in items or [EMPTY]], np.int64)
                records.values[field.name] = column
            for row in np.flatnonzero(column == EMPTY)[:1]:
                if needed[1:] or field.kind == "choice":
                    raise records.error(row, f"the row has no {field.name}. Add it.")
                self.unused.append(f"{self.table.name}: {count(sum(column == EMPTY), 'row')} with no {field.name}")
                records = records.only(column != EMPTY)
        return records

    def _by_period(self, records: Records) -> Records:
        """A day stands for all its periods."""
        for field in (each for each in self._fields if each.kind == "color"):
            column = records[field.name]
            if column.dtype == object:
                periods = ([color for item in items for color in self._cells.periods(field, item)] for items in column)
                records.values[field.name] = np.fromiter(periods, object, len(column))
            elif (column < EMPTY).any():
                by_row = [self._cells.periods(field, item) for item in column.tolist()]
                records.values["is_of_a_day"] = column < EMPTY
                records = records.only(np.arange(len(column)).repeat(list(map(len, by_row))))
                records.values[field.name] = np.concatenate(by_row)
        return records


def _refuse_repeats(name: str, cells: list[str], records: Records) -> None:
    rows: dict[object, int] = {}
    for row, key in enumerate(records[name].tolist() if name in records.values else map(str.casefold, cells)):
        if not cells[row]:
            raise records.error(row, f"the row has no {name}. Add it.")
        if rows.setdefault(key, row) != row:
            raise records.error(row, f"{quote(cells[row])} already has a row, in {records.where(rows[key])}. Keep one.")
