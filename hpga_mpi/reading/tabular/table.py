"""A table from any source: a text file, a workbook or a Python object."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice
from os.path import basename
from typing import Any

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Longs
from hpga_mpi.problem.graph import Graph
from hpga_mpi.reading.csv_output import restore
from hpga_mpi.reading.delimited import Row

SAMPLE_ROWS, SAMPLE_CELLS = 2000, 100_000
SHEET_ROWS = 10**7  # More than any sheet has. A further sheet's rows are numbered from a multiple of it.
REST = 2**31  # Ends a range of columns that takes the rest of each row.
COLON, ARROW, BRACKETS, BLOCKS = ":", "->", "()", "\n"  # Notations, which stand in for a delimiter.
Columns = Sequence[int]


def _place(name: str, unit: str, sheets: Sequence[str], line: int) -> str:
    if sheets:
        return f"{sheets[line // SHEET_ROWS]}, row {line % SHEET_ROWS}"
    return f"{name}, {unit} {line}" if unit else name


@dataclass
class Table:
    """It is judged by a sample of its first rows, and then read whole."""

    name: str
    read_rows: Callable[[], Iterator[Row]]
    unit: str = "row"  # What a row's line counts.
    delimiter: str = ""
    has_header: bool | None = None  # Where the source or the user says so.
    is_object: bool = False  # Its user writes keywords, not options.
    value: Callable[[str], Any] = restore  # The label that a cell stands for.
    unfinished_line: int = -1  # A last line with no line break.
    read_numbers: Callable[[Table, Columns], Longs | None] = lambda table, columns: None  # A shortcut for large ones.
    left: int = 0  # The empty columns of a sheet before its first, which count in the columns' numbers.
    sheets: Sequence[str] = ()  # The names of the tables that it joins.
    unused: list[str] = field(default_factory=list)  # What its source holds beside it.
    guesses: list[str] = field(default_factory=list)
    start: int = 0  # The rows above the data.
    header: list[str] = field(default_factory=list)
    sample: list[Row] = field(default_factory=list)
    is_whole: bool = True  # Whether the sample is all there is.

    def __post_init__(self) -> None:
        cells = 0
        for row in () if self.sample else self.read_rows():
            if len(self.sample) == SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(self.sample) >= 20):
                self.is_whole = False
                break
            self.sample.append(row)
            cells += len(row[1])

    def below(self, start: int, header: Sequence[str] = ()) -> Table:
        return replace(self, start=start, header=list(header))

    def changed(self, change: Callable[[list[str]], list[str]]) -> Table:
        """With other cells in each row, and without the rows that then have none."""

        def read_rows() -> Iterator[Row]:
            return ((line, changed) for line, cells in self.read_rows() if any(changed := change(cells)))

        return replace(self, read_rows=read_rows, read_numbers=Table.read_numbers, sample=[], is_whole=True)

    def rows(self) -> Iterator[Row]:
        return islice(self.sample if self.is_whole else self.read_rows(), self.start, None)

    @cached_property
    def body(self) -> list[list[str]]:
        return [cells for _, cells in self.sample[self.start :]]

    @cached_property
    def width(self) -> int:
        """Up to the last column that holds anything."""
        return max(map(filled_length, [self.header, *self.body]))

    @cached_property
    def cells(self) -> list[list[str]]:
        """The sample by column, without empty cells."""
        columns: list[list[str]] = [[] for _ in range(max(2, self.width))]
        for row in self.body:
            for column, cell in zip(columns, row, strict=False):
                if cell:
                    column.append(cell)
        return columns

    @cached_property
    def values(self) -> list[set[str]]:
        return list(map(set, self.cells))

    @property
    def first_line(self) -> int:
        return self.sample[min(self.start, len(self.sample) - 1)][0] if self.sample else 1

    def heading(self, column: int) -> str:
        return cell_at(self.header, column)

    def describe(self, columns: Columns) -> str:
        if len(columns) > 5:
            return f"{self.describe(columns[:1])} and those after it"
        shown = [quote(self.heading(at)) if self.heading(at) else str(at + 1 + self.left) for at in columns]
        return f"columns {', '.join(shown[:-1])} and {shown[-1]}" if shown[1:] else f"column {shown[0]}"

    def spell_column(self, column: int) -> str:
        """Its heading, if that selects it and is safe to print, and else its number."""
        name, folded = self.heading(column), [each.casefold() for each in self.header]
        is_safe = name.isprintable() and "," not in name and (self.is_object or not name.isdigit())
        return name if name and is_safe and folded.count(name.casefold()) == 1 else str(column + 1 + self.left)

    def options(self, **values: str | bool | dict[str, str]) -> str:
        """As its user would write them."""
        if self.is_object:
            return ", ".join(f"{key}={value!r}" for key, value in values.items())
        return " ".join(spell_option(key, value) for key, value in values.items())

    @property
    def where(self) -> Callable[[int], str]:
        """It names a line. Rules keep it and go to other ranks, so it must not hold the table."""
        return partial(_place, self.name, self.unit, self.sheets)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.where(line)}: {message}")

    def question(self, doubt: str, answers: Sequence[tuple[str, str]]) -> InputError:
        """Each answer is a meaning, and the options that say so, ready to paste."""
        lines = (f"  If {meaning}:\n    {options}" for meaning, options in answers)
        return self.error(self.sample[max(0, self.start - 1)][0], "\n".join([doubt, *lines]))

    def places(self, columns: Columns) -> list[str]:
        """Its sheets and these columns, as `left_out` names them for any who read the same file."""
        used = (f"{basename(self.name)}: {self.describe([at])}" for at in range(self.width) if at in columns)
        return [*map(basename, self.sheets), *used]

    def left_out(self, used: Columns) -> list[str]:
        """All that does not reach the problem if these columns are read."""
        titles = [(line, cells) for line, cells in self.sample[: self.start] if not self._is_in_header(cells)]
        texts = [f"{basename(self.where(line))}, outside the data: {quote(' '.join(cells))}" for line, cells in titles]
        for at in range(self.width):
            if at not in used and (self.cells[at] or not self.is_whole):
                example = f", such as {quote(self.cells[at][0])}" if self.cells[at] else ""
                texts.append(f"{basename(self.name)}: {self.describe([at])}{example}")
        return [*self.unused, *texts]

    def _is_in_header(self, cells: list[str]) -> bool:
        return all(cell in " ".join(self.header) for cell in cells)

    def account(self, graph: Graph, columns: Columns) -> Graph:
        """Tell a graph that was read from these columns what it did and did not use."""
        graph.unused[:0], graph.used = self.left_out(columns), self.places(columns)
        return graph


def spell_option(key: str, value: str | bool | dict[str, str]) -> str:
    key = key.replace("_", "-")
    if isinstance(value, dict):
        return " ".join(spell_option("field", "=".join(each)) for each in value.items())
    if isinstance(value, bool):
        return f"--{key}" if value else f"--no-{key}"
    return f"--{key}{'=' if value.startswith('-') else ' '}{shlex.quote(value)}"


def cell_at(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def cells_at(cells: list[str], columns: Columns) -> list[str]:
    if isinstance(columns, range):
        return cells[columns.start : columns.stop]
    return [cell_at(cells, at) for at in columns]


def filled_length(cells: list[str]) -> int:
    length = len(cells)
    while length and not cells[length - 1]:
        length -= 1
    return length
