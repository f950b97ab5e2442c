"""Columns of text that describe the colors, or the vertices."""

from __future__ import annotations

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
