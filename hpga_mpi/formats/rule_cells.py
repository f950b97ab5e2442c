"""What one cell of a rule's table means: a color by its number or name, several colors, a number or a choice."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from hpga_mpi.formats.tabular import lists, words
from hpga_mpi.model.entries import MAX_AMOUNT, Field
from hpga_mpi.model.numbers import amount, whole_number

EMPTY, WRONG = -1, -2
LONGEST_RANGE = 100_000  # Of colors in one cell.
FIRST_GONE = 2**30  # The number of the first name that is unknown. It is beyond every color.


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


class CellReader:
    """`names` are the palette's. `label` gives what a cell stands for."""

    def __init__(self, names: Sequence[str], label: Callable[[str], Any]) -> None:
        self.names = {_folded(name): color for color, name in enumerate(names)}
        self.names |= {name.casefold(): color for color, name in enumerate(names)}
        self._label, self._takes_numbers = label, not any(map(words.is_number, names))

    def items(self, field: Field, cell: str) -> list[str]:
        items = self._split(field, cell)
        return (
            [each for item in items for each in self._expand(field, item)] if field.repeats and "-" in cell else items
        )

    def value(self, field: Field, cell: str, has_thousands: bool = False, decimal_mark: str = ".") -> float:
        if not cell:
            return EMPTY
        cell = str(self._label(cell))
        if field.kind == "choice":
            choices = list(map(_folded, field.choices))
            return choices.index(_folded(cell)) if _folded(cell) in choices else WRONG
        if field.kind in ("amount", "idle"):
            return WRONG if (given := amount(cell, decimal_mark)) is None or given > MAX_AMOUNT else given
        if field.kind == "color":
            color = self.names.get(cell.casefold(), self.names.get(_folded(cell), WRONG))
            if color != WRONG or not self._takes_numbers:
                return color
        number = whole_number(cell, has_thousands=has_thousands)
        number = whole_number(cell) if number is None and field.kind == "number" else number
        return number if number is not None and number < field.limit else WRONG

    def expected(self, field: Field) -> str:
        if field.kind == "choice":
            return f"one of {', '.join(field.choices)}"
        if field.kind == "amount":
            return f"a number from 0 to {MAX_AMOUNT:.3g}"
        if field.kind == "color" and self.names:
            return f"a name in the palette{f' or a number from 0 to {field.limit - 1}' * self._takes_numbers}"
        return f"a whole number from 0 to {field.limit - 1}"

    def _expand(self, field: Field, item: str) -> list[str]:
        """A range of colors, such as `0-23`."""
        ends = None if item.casefold() in self.names else re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})", item)
        if (
            ends
            and self._takes_numbers
            and int(ends[1]) <= int(ends[2]) < min(field.limit, int(ends[1]) + LONGEST_RANGE)
        ):
            return list(map(str, range(int(ends[1]), int(ends[2]) + 1)))
        return [item]

    def _split(self, field: Field, cell: str) -> list[str]:
        if field.repeats and lists.JOINER in cell:
            return list(filter(None, cell.split(lists.JOINER))) or [cell]
        is_a_number = re.fullmatch(r"[\d.]+(,0+)?", cell) and not cell.endswith(",0")
        if not field.repeats or _folded(str(self._label(cell))) in self.names or is_a_number:
            return [cell]
        if self.names and not all(map(words.is_count, re.split(r"[\s,;|-]+", cell))):
            mark = lists.find_mark([cell]).strip() or " "
            # A name may hold the mark, so one that is whole between the spaces comes first.
            splits = [lists.Splitter(each, self.names)(cell.casefold()) for each in (mark, " ")]
            return next((items for items in splits if all(_folded(item) in self.names for item in items)), splits[0])
        return [item for item in re.split(r"[\s,;|\[\](){}]+", cell) if item] or [cell]
