"""A field's cells as its values. A whole column is read at once, since its cells settle each other's meaning."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Flags
from hpga_mpi.problem.entries import MAX_AMOUNT, MAX_COLOR, Field, Records
from hpga_mpi.reading.tabular import lists, values

EMPTY = -1
_EXPECTED = {
    "amount": f"a number from 0 to {MAX_AMOUNT:.3g}",
    "duration": "a number of minutes, or a time such as 1:30",
    "time": "a time such as 9:00",
    "flag": "yes or no",
}


class CellReader:
    """`value` gives the object that a cell stands for."""

    def __init__(self, value: Callable[[str], Any], color_names: Sequence[str], days: Sequence[str]) -> None:
        self._days = days
        self._value, self._color_names, self._names = value, color_names, dict[Field, values.Names]()

    def suits(self, field: Field, cell: str) -> bool:
        if field.kind in ("name", "day", "text", "names"):
            return True
        parse = self._parser(field, [], "")
        return all(parse(item) is not None for item in self._items(field, [cell]))

    def read(self, field: Field, cells: list[Any], heading: str, is_kept: Flags, records: Records) -> NDArray[Any]:
        """If the field repeats, each row has several cells, and gets a list."""
        if field.kind in ("name", "day", "text"):
            texts = [str(self._value(cell)) for cell in cells]
            return np.array(values.days(texts) if field.kind == "day" else texts, object)
        if field.kind == "names":
            try:
                return np.fromiter(lists.split_names(cells), object, len(cells))
            except lists.NameOrList as doubt:
                fix = "Part several by `;`, or write one without the comma"
                raise records.error(
                    cells.index(str(doubt)), f"{quote(doubt)} could be one name or two. {fix}."
                ) from None
        distinct = dict.fromkeys(cell for cell, is_read in zip(cells, is_kept, strict=True) if is_read)
        items = {cell: list(self._items(field, cell if field.repeats else [cell])) for cell in distinct}
        try:
            parse = self._parser(field, [item for each in items.values() for item in each], heading)
        except values.Unclear as doubt:
            cell, meanings = doubt.args
            row = next(row for row, each in enumerate(cells) if cell in items.get(each, ()))
            raise records.error(row, f"the {field.name} {quote(cell)} could be {meanings}.") from None
        gone: dict[str, int] = {}  # Each name gets a number of its own, beyond all that are known.

        def parsed(cell: Any, item: str) -> float:
            if (value := parse(item)) is not None:
                return value
            if field.may_be_gone and (self._color_names or field.choices):
                return gone.setdefault(item, MAX_COLOR + len(gone))
            fault = f"the {field.name} {quote(item)} is not {self._expected(field)}. Mend it."
            raise records.error(cells.index(cell), fault)

        by_cell = {cell: [parsed(cell, item) for item in each] for cell, each in items.items()}
        records.gone |= {number: name for name, number in gone.items() if field.kind == "color"}
        if field.repeats or field.is_a_set:
            return np.fromiter((by_cell.get(cell, []) for cell in cells), object, len(cells))
        first = {cell: each[0] for cell, each in by_cell.items() if each}
        return np.array([first.get(cell, EMPTY) for cell in cells], np.float64 if field.kind == "amount" else np.int64)

    def periods(self, field: Field, value: int) -> list[int]:
        """The colors that a value stands for, which may be a day."""
        return self._names_of(field).periods.get(value, [value])

    def split_moments(self, texts: dict[str, list[Any]], where: Callable[[int], str]) -> set[str]:
        """A start may hold its day and its end too. Moves those to their own fields, and returns these."""
        filled = set()
        for row, cells in enumerate(zip(texts.get("start", ()), texts.get("end", ()), strict=True)):
            (day, start, end), (last_day, finish, _) = (values.split_moment(cell) or ("", -1, -1) for cell in cells)
            if day and last_day and len(set(values.days([day, last_day]))) > 1:
                raise InputError(f"{where(row)}: it ends on another day than it starts. Give each day a row.")
            if day or end >= 0:
                parts = {"day": day, "start": _clock(start), "end": _clock(max(end, finish))}
                for name in filter(parts.get, parts):
                    texts[name][row] = parts[name]
                    filled.add(name)
        return filled

    def _items(self, field: Field, cells: Sequence[str]) -> Iterator[str]:
        for cell in filter(None, cells):
            for item in self._names_of(field).split(cell) if field.repeats or field.is_a_set else [cell]:
                value = self._value(item)
                yield f"{value:.4f}" if isinstance(value, float) and value == round(value, 3) else str(value)

    def _names_of(self, field: Field) -> values.Names:
        if field not in self._names:
            names, limit = (self._color_names, field.limit) if field.kind == "color" else (field.choices, 0)
            self._names[field] = values.Names(
                names, limit, self._days if field.kind == "color" and not field.may_be_gone else ()
            )
        return self._names[field]

    def _parser(self, field: Field, cells: Collection[str], heading: str) -> Callable[[str], float | None]:
        if field.kind in ("color", "choice"):
            return self._names_of(field).find
        if field.kind == "flag":
            return values.flag
        if field.kind == "time":
            return lambda cell: (values.split_moment(cell) or (None, None))[1]
        if field.kind == "duration":  # Without a column, any number may be one.
            return partial(values.minutes, are_hours=values.are_hours(cells, heading) or not cells)
        is_whole = field.kind == "number"
        has_thousands = values.has_thousands(cells, are_whole=is_whole) or not cells

        def number(cell: str) -> float | None:
            if (given := values.number(cell, has_thousands=has_thousands)) is None:
                return None
            return given if (given.is_integer() and given < field.limit if is_whole else given <= MAX_AMOUNT) else None

        return number

    def _expected(self, field: Field) -> str:
        numbers = f"a whole number from 0 to {field.limit - 1}"
        if field.kind == "choice":
            return f"one of {', '.join(field.choices[:20])}"
        if field.kind == "color" and self._color_names:
            return f"a name in the palette or {numbers}" if self._names_of(field).limit else "a name in the palette"
        return _EXPECTED.get(field.kind, numbers)


def _clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}" if minutes >= 0 else ""
