"""What a rule asks of its table, and the rows that it gets, wherever they came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Flags, Ints, Longs
from hpga_mpi.problem.labels import Labels
from hpga_mpi.problem.palette import Palette

MAX_COLOR = 2**30
MAX_AMOUNT = 2**53  # Floats count exactly up to here, so no weight, cost or sum of them may be more.
Kind = Literal[
    "vertex", "name", "color", "choice", "number", "amount", "duration", "time", "day", "flag", "text", "names"
]


class Field(NamedTuple):
    """What a table may hold in a column.

    A vertex, a color or a choice is read as its position, a duration or a time as minutes, and an empty cell as -1.
    A name, a day and a text stay text. An amount is a number that may have decimals. Names are a list.
    A day in place of a color gives a row for each of its periods, and `Records.is_of_a_day` marks these.
    """

    name: str
    kind: Kind
    words: str = ""  # A pattern for the words that its heading may hold.
    lone_words: str = ""  # Those that mean it only if the heading holds no other.
    limit: int = MAX_COLOR
    choices: tuple[str, ...] = ()
    is_optional: bool = False
    is_unique: bool = False  # Whether it names the rows of a table with a row for each thing.
    repeats: bool = False  # Whether a row may have several, in cells or in one cell.
    is_a_set: bool = False  # Whether its one cell may hold several choices, which are read as a list.
    may_be_gone: bool = False  # Whether a name that is unknown is taken as one more color or choice.


VERTEX = Field("vertex", "vertex", "node|label|exam|course|module|item|cell|transmitter|lesson", "id|code|name|index")
SOURCE = Field("source", "vertex", "from|src|first", "u|a|1")
TARGET = Field("target", "vertex", "to|dst|second", "v|b|2")
COLOR = Field("color", "color", "colou?rs?|periods?|(time)?slots?|channels?|frequenc(y|ies)|sessions?")
COST = Field("cost", "amount", "costs|penalty|price", is_optional=True)
SIZE = Field(
    "size",
    "number",
    "students?|seats|enroll?(ed|ments?)|candidates|headcount|participants|attendees|pupils|registered",
    "weight|count|load",
    is_optional=True,
)
CAPACITY = Field("capacity", "number", "seats|seating|places", "cap|size|students", is_optional=True)
DURATION = Field("duration", "duration", "length", "min|mins|minutes|h|hrs|hours", is_optional=True)


def room_field(names: Sequence[str]) -> Field:
    return Field("room", "choice", "rooms|hall|venue", choices=tuple(names), is_optional=True)


@dataclass
class Records:
    """A table's rows. `records[name]` has the values of a field, also of one that no column holds."""

    values: dict[str, NDArray[Any]]
    lines: Longs
    place: Callable[[int], str]  # Of a line.
    found: set[str]  # The fields that a column holds.
    named: set[str]  # Those whose column the user named, and which are therefore taken at their word.
    shown: Palette  # With a row for each thing: all its columns as text, each under its field's name if it has one.
    question: Callable[[Sequence[str]], InputError] | None  # If a column of numbers is left over: is it such a field?
    strays: list[tuple[int, Any]] = field(default_factory=list)  # The lines and labels of rows that name no vertex.
    gone: dict[int, str] = field(default_factory=dict)  # Names that are no longer colors, by the numbers they got.

    @property
    def is_of_a_day(self) -> Flags:
        return self.values.get("is_of_a_day", np.zeros(len(self), np.bool_))

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.values[name]

    def only(self, rows: Flags | Longs) -> Records:
        values = {name: column[rows] for name, column in self.values.items()}
        return replace(self, values=values, lines=self.lines[rows])

    def where(self, row: int) -> str:
        return self.place(int(self.lines[row]))

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.where(row)}: {message}")

    def ask_about_numbers(self, *names: str) -> None:
        """Refuse a column of numbers that is left over, if the table lacks all these fields."""
        if self.question and self.found.isdisjoint(names):
            raise self.question(names)

    def stray_rows(self) -> list[str]:
        return [
            f"{self.place(line)}: {'an empty cell' if label == '' else quote(label)} is not a vertex of the graph"
            for line, label in self.strays
        ]


def spread(records: Records, labels: Labels, name: str) -> tuple[Ints, list[str]]:
    """Each vertex's number in this field, or -1. Also the rows that contradict an earlier one."""
    vertices, numbers = records["vertex"], records[name]
    values = np.full(len(labels), -1, np.int32)
    values[vertices[::-1]] = numbers[::-1]
    faults = [
        f"{records.where(row)}: {quote(labels.take([vertices[row]])[0])} gets {name} {numbers[row]}, "
        f"but already has {name} {values[vertices[row]]}"
        for row in np.flatnonzero(values[vertices] != numbers)[:1000].tolist()
    ]
    return values, faults
