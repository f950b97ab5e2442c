"""Columns of text that describe the colors, or the vertices."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple


class Palette(NamedTuple):
    """A row for each color, or for each vertex. coloring.csv shows these columns."""

    header: tuple[str, ...]
    rows: list[tuple[str, ...]]

    def column(self, name: str) -> list[str]:
        """Empty if there is none."""
        folded = [each.casefold() for each in self.header]
        return [row[folded.index(name)] for row in self.rows] if name in folded else []

    @property
    def names(self) -> list[str]:
        return self.column("name")

    def with_column(self, name: str, cells: Sequence[str]) -> Palette:
        """In place of the one with this name, or else at the end."""
        folded = [each.casefold() for each in self.header]
        at = folded.index(name) if name in folded else len(folded)
        header = self.header if name in folded else (*self.header, name)
        return Palette(header, [(*row[:at], cell, *row[at + 1 :]) for row, cell in zip(self.rows, cells, strict=True)])

    def without(self, names: Collection[str]) -> Palette:
        kept = [at for at, name in enumerate(self.header) if name.casefold() not in names]
        return Palette(tuple(self.header[at] for at in kept), [tuple(row[at] for at in kept) for row in self.rows])

    def beside(self, taken: Collection[str], prefix: str) -> Palette:
        """A heading that is taken gets the prefix."""
        header = tuple(prefix + name if name.casefold() in taken else name for name in self.header)
        return Palette(header, self.rows)
