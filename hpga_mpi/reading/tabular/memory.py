"""Tables that are already values: frames, arrays and rows, from Python or JSON."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.labels import is_missing
from hpga_mpi.reading.delimited import Row
from hpga_mpi.reading.tabular import words
from hpga_mpi.reading.tabular.lists import JOINER
from hpga_mpi.reading.tabular.table import Columns, Table


def is_list(value: Any) -> bool:
    """Also the arrays of NumPy and pandas. A tuple is a label."""
    return isinstance(value, list | set | frozenset) or getattr(value, "ndim", 0) == 1


def _holds_entries(column: Any) -> bool:
    array = np.asarray(column)
    return array.dtype.kind in "biuf" or all(isinstance(each, Real | np.bool_) or is_missing(each) for each in array)


def text_of(value: Any) -> str:
    """A value as a cell. A column of whole numbers turns to floats once it has a gap, so 7.0 is 7."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return ""
    if isinstance(value, float | np.floating) and abs(float(value)) < 2**53 and value == int(value):
        return str(int(value))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(tuple(value) if isinstance(value, list) else value)


class Cells:
    """Turns values into cells. For Python's objects it remembers them, to label the graph with them again."""

    def __init__(self, name: str, *, is_object: bool = False) -> None:
        self.name, self.is_object = name, is_object
        self._values: dict[str, Any] = {}

    def label(self, value: Any) -> str:
        if isinstance(value, Mapping):
            raise InputError(f"{self.name}: {quote(value)} is no label. Give numbers or text.")
        text = text_of(value)
        if self.is_object and text:
            value = value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value
            value = int(value) if isinstance(value, float) and words.is_count(text.lstrip("-")) else value
            while (known := self._values.setdefault(text, value)) is not value and known != value:
                text += "'"  # 1 and "1" are two labels.
        return text

    def value(self, text: str) -> Any:
        """The object that a cell stands for."""
        return self._values.get(text, text)

    @property
    def has_numbers_as_text(self) -> bool:
        return any(isinstance(value, str) and value.isdigit() for value in self._values.values())

    def cell(self, value: Any) -> str:
        if is_list(value):
            return JOINER + JOINER.join(map(self.label, value))
        return str(value) if isinstance(value, Mapping) else self.label(value)

    def table(self, rows: Callable[[], Iterable[Iterable[Any]]], header: Sequence[Any] | None = None) -> Table:
        def read_rows() -> Iterator[Row]:
            for line, values in enumerate(chain([] if header is None else [header], rows()), header is None):
                if any(cells := list(map(self.cell, values))):
                    yield line, cells

        has_header = None if header is None else True
        return Table(self.name, read_rows, has_header=has_header, is_object=self.is_object, value=self.value)

    def from_rows(self, rows: Sequence[Any]) -> Table:
        """Lists of cells, or records."""
        for at, row in enumerate(rows):
            if (
                isinstance(row, str | bytes)
                or not isinstance(row, Iterable)
                or isinstance(row, Mapping) != isinstance(rows[0], Mapping)
            ):
                raise InputError(f"{self.name}: row {at + 1} is {quote(row)}, not a row of cells like the others.")
        if rows and isinstance(rows[0], Mapping):
            keys = list(dict.fromkeys(chain.from_iterable(rows)))
            return self.table(lambda: (map(row.get, keys) for row in rows), keys)
        return self.table(lambda: rows, getattr(rows[0], "_fields", None) if rows else None)

    def from_frame(self, frame: Any, *, leads_with_index: bool = False) -> Table:
        """An index that has a name or labels is a column too: the last, so that the others keep their numbers."""
        names, index = list(frame.columns), list(frame.index) if hasattr(frame, "index") else None
        columns = (
            [frame.iloc[:, at] for at in range(len(names))]
            if hasattr(frame, "iloc")
            else [frame[name] for name in names]
        )
        is_unnamed = names == list(range(len(names)))
        is_square = index and set(index) == set(names) and (len(names) > 2 or not is_unnamed)
        if index and is_square and all(map(_holds_entries, columns)):
            return self.table(lambda: zip(index, *columns, strict=True), ["", *names])
        if index and (len(names) == 1 or (leads_with_index and frame.index.name not in (None, *names))):
            return self.table(lambda: zip(index, *columns, strict=True), [frame.index.name or "index", *names])
        table = self.table(lambda: zip(*columns, strict=True), names)
        has_name = bool(index) and frame.index.name not in (None, *names)
        if index and (has_name or not all(isinstance(label, int) for label in index[:100])):
            table = self.table(lambda: zip(*columns, index, strict=True), [*names, frame.index.name or "index"])

        def read_numbers(_: Table, chosen: Columns) -> Longs | None:
            pairs = np.column_stack([np.asarray(columns[at] if at < len(columns) else index) for at in chosen])
            is_plain = pairs.dtype.kind in "iu" and pairs.min() >= 0 and pairs.max() < 2**62
            return pairs.astype(np.int64) if is_plain else None

        table.read_numbers = read_numbers
        return table
