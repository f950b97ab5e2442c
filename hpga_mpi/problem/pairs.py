"""The compiled form of all rules on two vertices: which of their colors clash."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hpga_mpi.problem.adjacency import Flags, Ints, Longs

FAR = 2**29  # Beyond any difference of two colors.


def no_rows(width: int) -> Ints:
    return np.empty((0, width), np.int32)


def starts_of(owners: Ints | Longs, size: int) -> Longs:
    """Where each owner's entries start, and the last one's end, once they are sorted by owner."""
    return np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=size))])


def spans(starts: Longs, lengths: Longs) -> tuple[Longs, Longs]:
    """Every position of each span, and the span that it lies in."""
    owners = np.arange(len(starts)).repeat(lengths)
    return starts[owners] + np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners], owners


def bands_between(first: Ints | Longs, second: Ints | Longs, low: Longs | int, high: Longs | int) -> Ints:
    """Each says that the color of the second vertex, less that of the first, must not be from low to high."""
    return np.column_stack(np.broadcast_arrays(first, second, low, high)).astype(np.int32)


class Checks(NamedTuple):
    """Bands and nogoods as the kernels read them: each under both of its vertices."""

    starts: Longs  # By vertex, into `rows`.
    rows: Ints  # The other vertex, the barred band of its color less this one's, and this one's color or -1 for any.
    origins: Longs  # The number of each row's band, or after the bands, of its nogood.


@dataclass(frozen=True)
class Pairs:
    """The two vertices of a row always differ.

    Attributes:
        bands: Rows of u, v, low, high. The color of v less that of u must not be from low to high.
        nogoods: Rows of u, its color, v, its color, which must not occur together.
        ties: Rows of u, v and the gap between their colors. The bands say so too; searches move the two as one.
    """

    bands: Ints = field(default_factory=lambda: no_rows(4))
    nogoods: Ints = field(default_factory=lambda: no_rows(4))
    ties: Ints = field(default_factory=lambda: no_rows(3))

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

    @property
    def rises(self) -> Ints:
        """Rows of u, v and a step from 0 up. The color of v is at least that far above the color of u."""
        u, v, low, high = self.bands.T
        rows = np.concatenate(
            [np.column_stack([u, v, high + 1])[low == -FAR], np.column_stack([v, u, 1 - low])[high == FAR]]
        )
        rises: Ints = rows[rows[:, 2] >= 0]
        return rises

    def joined(self, more: Pairs) -> Pairs:
        mine, others = (self.bands, self.nogoods, self.ties), (more.bands, more.nogoods, more.ties)
        return Pairs(*(np.concatenate(both).astype(np.int32) for both in zip(mine, others, strict=True)))

    def by_vertex(self, num_vertices: int) -> Checks:
        (u, v, low, high), (s, a, t, b) = self.bands.T, self.nogoods.T
        anywhere, bands, nogoods = np.full_like(u, -1), np.arange(len(u)), len(u) + np.arange(len(s))
        owners, *columns, origins = np.hstack(
            [
                [u, v, low, high, anywhere, bands],
                [v, u, -high, -low, anywhere, bands],
                [s, t, b - a, b - a, a, nogoods],
                [t, s, a - b, a - b, b, nogoods],
            ]
        )
        order = np.argsort(owners, kind="stable")
        rows = np.column_stack(columns).astype(np.int32)[order]
        return Checks(starts_of(owners, num_vertices), rows, origins[order])

    def among(self, renamed: Ints) -> Pairs:
        """Those between vertices that have a new name (not -1), under those names."""

        def kept(rows: Ints, ends: list[int]) -> Ints:
            rows = rows[(renamed[rows[:, ends]] >= 0).all(axis=1)]
            rows[:, ends] = renamed[rows[:, ends]]
            return rows

        return Pairs(kept(self.bands, [0, 1]), kept(self.nogoods, [0, 2]), kept(self.ties, [0, 1]))
