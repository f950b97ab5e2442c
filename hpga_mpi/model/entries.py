"""What a rule asks of its table, and the rows that it gets, wherever they came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.adjacency import Ints, Longs
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.phrases import quote

MAX_COLOR = 2**30
MAX_AMOUNT = 2**53  # Floats count exactly up to here, so no weight, cost or sum of them may be more.


class Field(NamedTuple):
    """A column. Its values are a vertex's or a choice's position, or a number. An empty cell is -1.

    An amount may have decimals. An idle column has no meaning in this run, so nothing in it is refused.
    """

    name: str
    kind: Literal["vertex", "color", "number", "choice", "amount", "idle"]
    other_names: str = ""  # A pattern for a word in the header.
    limit: int = MAX_COLOR
    choices: tuple[str, ...] = ()
    is_optional: bool = False  # Otherwise a row with an empty cell is refused, or left out if that is its only value.
    repeats: bool = False  # Whether a row may have several, in cells or in one cell.
    needs_heading: bool = False  # Whether it is never guessed. In a table with no header, an amount may come last.
    may_be_gone: bool = False  # Whether a name that is unknown is taken as one more color or choice.


VERTEX = Field("vertex", "vertex", "node|label|exam|course|module|item|id|code|name")
SOURCE = Field("source", "vertex", "from|src|first|u|a|1")
TARGET = Field("target", "vertex", "to|dst|second|v|b|2")
COLOR = Field("color", "color", "colou?rs?|periods?|(time)?slots?|channels?|frequenc(y|ies)|sessions?")
COST = Field("cost", "amount", "costs|penalty|price", is_optional=True, needs_heading=True)


def room_field(names: Sequence[str]) -> Field:
    return Field("room", "choice", "rooms|hall|venue", choices=tuple(names), is_optional=True, needs_heading=True)


class Records(NamedTuple):
    """A table's rows, by field."""

    columns: list[NDArray[Any]]
    lines: Longs
    place: Callable[[int], str]  # Of a line.
    strays: list[tuple[int, Any]]  # The lines that name no vertex of the graph, and their labels. They are left out.
    gone: dict[int, str]  # The names that are no longer colors, by the numbers that they got.

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, are_kept: NDArray[np.bool_]) -> Records:
        return Records([column[are_kept] for column in self.columns], self.lines[are_kept], self.place, [], self.gone)

    def where(self, row: int) -> str:
        return self.place(int(self.lines[row]))

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")

    def stray_rows(self) -> list[str]:
        return [
            f"{self.place(line)}: {'an empty cell' if label == '' else quote(label)} is not a vertex of the graph"
            for line, label in self.strays
        ]


class Sheet(NamedTuple):
    """A table's rows as text, for a rule that finds its columns itself."""

    name: str
    rows: list[tuple[str, list[str]]]  # Each with its place.
    label: Callable[[str], Any]  # What a cell stands for.
    is_a_file: bool


def spread(records: Records, labels: Labels, noun: str) -> tuple[Ints, list[str]]:
    """Each vertex's number in a table's second field, or -1. Also the rows that contradict an earlier one."""
    vertices, numbers, *_ = records.columns
    values = np.full(len(labels), -1, np.int32)
    values[vertices[::-1]] = numbers[::-1]
    faults = [
        f"{records.where(row)}: {quote(labels.take([vertices[row]])[0])} gets {noun} {numbers[row]}, "
        f"but already has {noun} {values[vertices[row]]}"
        for row in np.flatnonzero(values[vertices] != numbers)[:1000].tolist()
    ]
    return values, faults
