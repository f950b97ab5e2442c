"""A table from any source, and the terms in which the layouts say what it could mean."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from hpga_mpi.formats.tables import Row
from hpga_mpi.model.adjacency import Longs
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.settings import Reading

SHEET_ROWS = 10**7  # More than any sheet has. A further sheet's rows are numbered from a multiple of it.
SAMPLE_ROWS = 2000
SAMPLE_CELLS = 100_000
COLON, ARROW, BRACKETS, BLOCKS = ":", "->", "()", "\n"  # Notations, which stand in for a delimiter.


@dataclass
class Table:
    """Layouts are recognized from the first rows, and then read from all."""

    name: str
    read_rows: Callable[[], Iterator[Row]]
    unit: str = "row"  # What `Row.line` counts.
    delimiter: str = ""
    declared: str | None = None  # The layout that the file's extension names.
    header: bool | None = None  # Whether the first row names the columns, where the source knows.
    is_object: bool = False  # Its user writes keywords, not options.
    unfinished_line: int = -1  # A last line with no line break.
    # Shortcuts for large tables: two columns of plain numbers from a line on, and whether a last cell is 0.
    read_numbers: Callable[[int, tuple[int, ...]], Longs | None] = lambda line, columns: None
    has_zero_at_end: Callable[[], bool] = lambda: False
    most_rows: int = 2**62
    may_be_wider: Callable[[int, int], bool] = lambda line, width: True  # From this line on.
    unused: list[str] = field(default_factory=list)  # What its source holds beside it.
    missing: str | None = None
    left: int = 0  # The empty columns of a sheet before its first, which count in the columns' numbers.
    sheet_starts: dict[int, str] = field(default_factory=dict)  # The names of further sheets, by their first line.
    options: Reading = field(default_factory=Reading)

    def is_wider_than(self, line: int, width: int) -> bool:
        rows = self.rows() if self.may_be_wider(line, width) else ()
        return any(row.line >= line and any(row.fields[width:]) for row in rows)

    @cached_property
    def head(self) -> Table:
        """The first rows, as a table of their own."""
        if self.is_whole:
            return self
        head = Table(self.name, lambda: iter(self.sample), self.unit, self.delimiter, options=self.options)
        head.is_object, head.left = self.is_object, self.left
        return head

    def rows(self) -> Iterator[Row]:
        if self.missing is None:
            return self.read_rows()
        rows = (Row(line, ["" if cell == self.missing else cell for cell in cells]) for line, cells in self.read_rows())
        return (row for row in rows if any(row.fields))

    @cached_property
    def _start(self) -> tuple[list[Row], bool]:
        sample: list[Row] = []
        cells = 0
        for row in self.rows():
            if len(sample) == SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(sample) >= 20):
                return sample, False
            sample.append(row)
            cells += len(row.fields)
        return sample, True

    @property
    def sample(self) -> list[Row]:
        return self._start[0]

    @property
    def is_whole(self) -> bool:
        """Whether the sample is all there is."""
        return self._start[1]

    def where(self, line: int) -> str:
        start = line - line % SHEET_ROWS if self.sheet_starts else 0
        return f"{self.sheet_starts.get(start, self.name)}, {self.unit} {line - start}"

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.where(line)}: {message}")


@dataclass
class View:
    """A table with one idea of where its data starts."""

    table: Table
    skipped: int = 0  # The rows above the data.
    header: list[str] = field(default_factory=list)
    is_guess: bool = False  # The header might be data.
    is_stated: bool = False  # The user said whether there is a header.
    holds_counts: bool = False  # The rows above the data count its vertices and edges.
    chosen: tuple[int, ...] = ()  # The user's columns.
    weight: int | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        return islice(iter(self.table.sample) if self.table.is_whole else self.table.rows(), self.skipped, None)

    @cached_property
    def body(self) -> list[list[str]]:
        return [row.fields for row in self.table.sample[self.skipped :]]

    @cached_property
    def width(self) -> int:
        """Up to the last column that holds anything."""
        return max(map(filled_length, [self.header, *self.body]))

    @cached_property
    def cells(self) -> list[list[str]]:
        """The sample by column, without empty cells."""
        columns: list[list[str]] = [[] for _ in range(max([self.width, 2, *(at + 1 for at in self.chosen)]))]
        for fields in self.body:
            for column, cell in zip(columns, fields, strict=False):
                if cell:
                    column.append(cell)
        return columns

    @cached_property
    def values(self) -> list[set[str]]:
        return list(map(set, self.cells))

    @property
    def first_line(self) -> int:
        return self.table.sample[min(self.skipped, len(self.table.sample) - 1)].line

    def name(self, column: int) -> str:
        return cell_at(self.header, column)

    def describe(self, *columns: int) -> str:
        shown = [quote(self.name(at)) if self.name(at) else str(at + 1 + self.table.left) for at in columns]
        shown = [*shown[:3], "...", shown[-1]] if len(shown) > 5 else shown
        return f"column{'s' * (len(shown) > 1)} {(' and ' if len(shown) == 2 else ', ').join(shown)}"


class Fit(IntEnum):
    CONCEIVABLE = 0  # Never taken unasked, but offered when the table is refused.
    FITS = 1
    LIKELY = 2  # Taken before others that fit, but still a guess.
    CERTAIN = 3  # The table says so itself.


class Proposal(NamedTuple):
    """One reading of a table."""

    format: str
    view: View
    columns: tuple[int, ...]  # Empty for whole rows.
    fit: Fit
    is_evident: bool = False  # If no other fits as well, then its header or its shape leaves no doubt.


def fit_if(condition: object) -> Fit:
    return Fit.FITS if condition else Fit.CONCEIVABLE


def fitting_or(proposals: list[Proposal], usual: Proposal) -> list[Proposal]:
    """For a layout that the user has named: its readings with the user's columns if one fits, or else the usual."""
    chosen = usual.view.chosen
    proposals = [each for each in proposals if each.fit and (not chosen or each.columns == chosen)]
    return proposals or [usual._replace(columns=chosen or usual.columns)]


def cell_at(fields: list[str], column: int) -> str:
    return fields[column] if column < len(fields) else ""


def filled_length(fields: list[str]) -> int:
    length = len(fields)
    while length and not fields[length - 1]:
        length -= 1
    return length
