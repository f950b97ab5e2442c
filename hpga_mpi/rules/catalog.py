"""A table with a row for each thing, and columns known by their headings: a palette, the rooms or the vertices."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.adjacency import Floats, Longs
from hpga_mpi.model.entries import MAX_AMOUNT, MAX_COLOR, Sheet
from hpga_mpi.model.errors import InputError
from hpga_mpi.model.labels import is_total
from hpga_mpi.model.numbers import amount, find_decimal_mark, minutes, whole_number
from hpga_mpi.model.palette import Palette
from hpga_mpi.model.phrases import guessed_number, quote
from hpga_mpi.model.rules import NO_LIMIT
from hpga_mpi.rules.base import Request
from hpga_mpi.rules.draft import Draft

MOST_TITLE_ROWS = 10
CAPACITY = "(seating|max|total|room)?(capacity|seats|places|size)|cap"
COST = "costs?|penalty|price"
DURATION = "(exam)?(duration|length)(min|mins|minutes)?|min|mins|minutes"


class Catalog:
    """`meanings` has, for each column that means something, a pattern for its other headings. The first is the name."""

    def __init__(self, request: Request, key: str, meanings: Mapping[str, str]) -> None:
        self._request, self._meanings, sheet = request, meanings, request.sheet(key)
        self._label = sheet.label
        self.place, self.header, rows = self._split_header(sheet)
        if rows[1:] and is_total(next(filter(None, rows[-1][1]), "")):
            request.leave_out(f"{rows.pop()[0]}, a total")
        self.places = [place for place, _ in rows]
        self._cells = [[*row, *[""] * len(self.header)][: len(self.header)] for _, row in rows]
        self.columns = self._find_columns(self.header)

    def __len__(self) -> int:
        return len(self.places)

    def labels(self, meaning: str) -> list[Any]:
        """The cells as what they stand for. All are empty if there is no such column."""
        at = self.columns.get(meaning)
        return ["" if at is None else self._label(row[at]) for row in self._cells]

    def texts(self, meaning: str) -> list[str]:
        return list(map(str, self.labels(meaning)))

    def parsed(self, meaning: str, parse: Callable[[str], float | None], expected: str, most: float) -> NDArray[Any]:
        """-1 for an empty cell."""
        values = []
        for place, cell in zip(self.places, self.texts(meaning), strict=True):
            if (value := parse(cell) if cell else -1) is None or value > most:
                raise InputError(f"{place}: the {meaning} {quote(cell)} is no {expected}. Mend it.")
            values.append(value)
        return np.array(values)

    def numbers(self, meaning: str, most: int = NO_LIMIT // 4) -> Longs:
        return self.parsed(meaning, whole_number, f"whole number from 0 to {most:,}", most)

    def durations(self) -> Longs:
        return self.parsed("duration", minutes, "number of minutes, or time such as 1:30", MAX_COLOR)

    def costs(self, draft: Draft) -> Floats:
        """What each vertex pays for each row. All are 0 where they mean nothing in this run."""
        if draft.cost_weight is None:
            if any(cell not in ("", "0") for cell in self.texts("cost")):
                self._request.leave_out_costs(self.place)
            return np.zeros(len(self))
        mark, doubtful = find_decimal_mark(self.texts("cost"))
        if doubtful:
            self._request.note_guess(guessed_number(self.place, "cost", doubtful, amount(doubtful, mark)))
        given = self.parsed("cost", lambda cell: amount(cell, mark), "number from 0 up", MAX_AMOUNT)
        costs: Floats = given.clip(min=0).astype(np.float64)
        draft.allow_for(draft.cost_weight * costs.max() * draft.demands.sum(), self.places[costs.argmax()])
        return costs

    def refuse_repeated_names(self, meaning: str, noun: str) -> None:
        seen = set()
        for place, name in zip(self.places, self.texts(meaning), strict=True):
            if not name or name.casefold() in seen:
                raise InputError(
                    f"{place}: each {noun} needs a name of its own, but this has {quote(name)}. Mend the row."
                )
            seen.add(name.casefold())

    def shown(self, hidden: Collection[str], taken: Collection[str], prefix: str) -> Palette:
        """The columns for coloring.csv. One with a meaning gets that name, and one whose name is taken the prefix."""
        names = dict(enumerate(self.header))
        names |= {at: meaning for meaning, at in self.columns.items() if self.header[at].casefold() != meaning}
        kept = [at for at, name in names.items() if name and at not in map(self.columns.get, hidden)]
        header = tuple(f"{prefix}{names[at]}" if names[at].casefold() in taken else names[at] for at in kept)
        return Palette(header, [tuple(str(self._label(row[at])) for at in kept) for row in self._cells])

    def others(self) -> list[str]:
        """The headings that mean nothing."""
        return [name for at, name in enumerate(self.header) if name and at not in self.columns.values()]

    def _find_columns(self, header: list[str]) -> dict[str, int]:
        """A column with the very name comes before one with another of its names."""
        plain, columns = [_plain(name) for name in header], {}
        for meaning, others in self._meanings.items():
            named = [at for at, name in enumerate(plain) if name == _plain(meaning)]
            if found := named or [at for at, name in enumerate(plain) if re.fullmatch(others, name)]:
                columns[meaning] = found[0]
        return columns

    def _split_header(self, sheet: Sheet) -> tuple[str, list[str], list[tuple[str, list[str]]]]:
        """One column with no header is the names."""
        name, request, rows = next(iter(self._meanings)), self._request, sheet.rows
        is_one_column = not any(any(cells[1:]) for _, cells in rows)
        starts = [at for at, (_, cells) in enumerate(rows[:MOST_TITLE_ROWS]) if self._find_columns(cells)]
        if is_one_column:
            starts = [at for at in starts if not at or _plain(rows[at][1][0]) in self._meanings]
            if rows and not starts:
                if sheet.is_a_file:
                    request.note_guess(
                        f"{rows[0][0]}: took {quote(rows[0][1][0])} for a {name}. If it is a header, call it `{name}`."
                    )
                return rows[0][0], [name], rows
        else:
            starts = [at for at in starts if any(rows[at][1][1:])]
        start = starts[0] if starts else next((at for at, (_, cells) in enumerate(rows) if any(cells[1:])), 0)
        if not rows[start + 1 :]:
            raise InputError(
                f"{rows[start][0] if rows else sheet.name}: the table has no rows below its header. Add them."
            )
        (place, header), body = rows[start], rows[start + 1 :]
        if len(set(filter(None, map(str.casefold, header)))) < sum(map(bool, header)):
            raise InputError(f"{place}: two columns have the same name. Rename one.")
        for above, _ in rows[:start]:
            request.leave_out(f"{above}, above the data")
        for below, cells in body:
            if any(cell and not each for cell, each in zip(cells[1:], [*header[1:], *[""] * len(cells)], strict=False)):
                raise InputError(
                    f"{below}: a cell has no column name above it. Name the column, or put text with commas in quotes."
                )
        if not starts:
            request.note_guess(
                f"{place}: took this for the header. Only the columns {', '.join(self._meanings)} have a meaning. "
                "If one of these means such a thing, rename it."
            )
        return place, [str(self._label(cell)) for cell in header], body


def _plain(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())
