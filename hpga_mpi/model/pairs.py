"""The compiled form of all rules on two vertices: which of their colors clash."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from hpga_mpi.model.adjacency import Flags, Ints

FAR = 2**29  # Beyond any difference of two colors.


def _no_rows(width: int) -> Ints:
    return np.empty((0, width), np.int32)


@dataclass(frozen=True)
class Pairs:
    """The two vertices of a row always differ.

    Attributes:
        bands: Rows of u, v, low, high. The color of v less that of u must not be from low to high.
        nogoods: Rows of u, its color, v, its color, which must not occur together.
        ties: Rows of u, v and the gap between their colors. The bands say so too; searches move the two as one.
    """

    bands: Ints = field(default_factory=lambda: _no_rows(4))
    nogoods: Ints = field(default_factory=lambda: _no_rows(4))
    ties: Ints = field(default_factory=lambda: _no_rows(3))

    def __bool__(self) -> bool:
        return bool(len(self.bands) or len(self.nogoods))

    @property
    def widest_gap(self) -> int:
        """Two colors further apart than this are as good as any that are further still."""
        limits = np.abs(self.bands[:, 2:])
        return int(limits[limits < FAR].max(initial=0)) + 1

    @property
    def differing(self) -> Ints:
        """The pairs that cannot share a color."""
        is_differing: Flags = (self.bands[:, 2] <= 0) & (self.bands[:, 3] >= 0)
        return self.bands[is_differing, :2]

    def among(self, renamed: Ints) -> Pairs:
        """Those between vertices that have a new name (not -1), under those names."""

        def kept(rows: Ints, ends: list[int]) -> Ints:
            rows = rows[(renamed[rows[:, ends]] >= 0).all(axis=1)]
            rows[:, ends] = renamed[rows[:, ends]]
            return rows

        return Pairs(kept(self.bands, [0, 1]), kept(self.nogoods, [0, 2]), kept(self.ties, [0, 1]))
