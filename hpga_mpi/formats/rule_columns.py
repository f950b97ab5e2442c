"""Which of a rule table's columns holds which field. As for graphs, what is left out is listed, and a guess is said."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from hpga_mpi.formats.rule_sources import Rows
from hpga_mpi.formats.tabular import words
from hpga_mpi.model.entries import Field
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.phrases import quote

MOST_HEADING_ROWS = 10
JUDGED_ROWS = 50
Suits = Callable[[Field, str], bool]  # Whether a cell could be a value of a field.


@dataclass
class Placement:
    start: int  # The first row of data.
    header: list[str]
    columns: list[list[int]]  # For each field. An optional one may have none.
    unused: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)


def _named(wanted: Field, header: list[str], free: Sequence[int]) -> list[int]:
    """The columns that have the field's own name, or else another of its names, or else such a word."""
    names = re.compile(f"{words.plain(wanted.name)}|{wanted.other_names}".rstrip("|"))
    for matches in (
        lambda name: words.plain(name) == words.plain(wanted.name) and not wanted.repeats,
        lambda name: not wanted.repeats and names.fullmatch(words.plain(name)),
        lambda name: any(map(names.fullmatch, [words.plain(name), *words.words_in(name)])),
    ):
        if found := [at for at in free if header[at] and matches(header[at])]:
            return found
    return []


def _find_header(rows: Rows, fields: Sequence[Field], suits: Suits) -> tuple[int, list[str]]:
    if rows.has_header is not None:
        return int(rows.has_header), rows.cells[0] if rows.has_header else []
    values = [each for each in fields if each.kind != "vertex"]
    start = 0
    for at, cells in enumerate(rows.cells[:MOST_HEADING_ROWS]):
        is_data = any(cell and (suits(each, cell) or words.is_number(cell)) for each in values for cell in cells[1:])
        if is_data and not (at == 0 and cells == list(map(str, range(len(cells)))) and not suits(fields[0], cells[0])):
            break
        if any(_named(each, cells, range(len(cells))) for each in values) and cells[1:]:
            return at + 1, cells
        has_ends = sum(map(bool, cells)) >= len(fields) - len(values) and fields[0].kind == "vertex"
        if has_ends and suits(fields[0], cells[0]) and not _named(fields[0], cells, [0]):
            break
        start = at + 1
    is_header = start and sum(map(bool, rows.cells[start - 1])) > 1
    return start, rows.cells[start - 1] if is_header else []


def place_fields(rows: Rows, fields: Sequence[Field], suits: Suits) -> Placement:
    start, header = _find_header(rows, fields, suits)
    if start == len(rows.cells) > 0 and not header:
        names = ",".join(each.name for each in fields if not each.needs_heading)
        raise InputError(f"{rows.place(rows.lines[0])}: found no `{names}` table. Check that it is the right file.")
    body = rows.cells[start:]
    width = max([len(header), *map(len, body[:1] if header else body)])
    placed = Placement(start, [*header, *[""] * (width - len(header))], [])
    placed.unused = [f"{rows.place(rows.lines[at])}, above the data" for at in range(start - bool(header))]
    sample = [[row[at] for row in body[:JUDGED_ROWS] if at < len(row) and row[at]] for at in range(width)]

    def fitting(wanted: Field, columns: list[int]) -> list[int]:
        return [at for at in columns if 2 * sum(suits(wanted, cell) for cell in sample[at]) > len(sample[at])]

    free = list(range(width))
    if (
        width > sum(not each.needs_heading for each in fields)
        and header
        and words.is_index_name(header[0])
        and all(map(words.is_count, sample[0]))
    ):
        free.pop(0)  # pandas numbers the rows.
    chosen: dict[Field, list[int]] = {}
    # The most telling names first: `source_color` holds the words of `source` and of `color`.
    for wanted in sorted(fields, key=lambda each: each.kind == "vertex") if header else ():
        if named := _named(wanted, placed.header, free):
            options = fitting(wanted, named) or (named if wanted.kind != "vertex" or not fitting(wanted, free) else [])
            chosen[wanted] = _take(rows, wanted, options, free, placed, is_sure=wanted.kind == "vertex")
    for wanted in (each for each in fields if not chosen.get(each)):
        # Without a header, the columns stand in the fields' order.
        options = free[: None if wanted.repeats and wanted is fields[-1] else 1]
        options = fitting(wanted, free) or free[: not wanted.is_optional] if header else options
        if wanted.needs_heading and (header or wanted.kind != "amount"):
            options = []
        is_sure = not header or wanted.kind == "vertex" or len(free) == 1
        chosen[wanted] = _take(rows, wanted, options, free, placed, is_sure=is_sure, is_named=False)
    placed.columns = [chosen[each] for each in fields]
    for at in free:
        if cell := next((row[at] for row in body if at < len(row) and row[at]), None):
            placed.unused.append(f"{rows.name}: {_describe(placed, at)}, such as {quote(cell)}")
    return placed


def _take(
    rows: Rows,
    wanted: Field,
    options: list[int],
    free: list[int],
    placed: Placement,
    *,
    is_sure: bool,
    is_named: bool = True,
) -> list[int]:
    taken = options if wanted.repeats else options[:1]
    if taken and not is_sure and (len(options) > len(taken) or not is_named):
        others = "".join(f" It could be {_describe(placed, at)} too." for at in options[len(taken) :][:3])
        placed.guesses.append(
            f"{rows.name}: guessed that the {wanted.name} is in {' and '.join(_describe(placed, at) for at in taken)}."
            f"{others} To settle it, call the right column `{wanted.name}`."
        )
    free[:] = [at for at in free if at not in taken]
    return taken


def _describe(placed: Placement, column: int) -> str:
    return f"column {quote(placed.header[column]) if placed.header[column] else column + 1}"
