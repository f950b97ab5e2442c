"""A plan is an answer under rules, as one array: the colors, and then the seats if there are rooms.

A vertex has a *slot* for each color that it needs, and a *part* for each room that it may be split over.
Without demands, the slots are just the vertices.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpga_mpi.model.adjacency import Flags, Ints, Longs


@dataclass(frozen=True)
class Needs:
    """Vertices that need several colors."""

    demands: Longs
    spacings: Longs  # The least gap between a vertex's own colors.
    pins: Ints  # By slot: the color that it must have, or -1.

    @cached_property
    def starts(self) -> Longs:
        """Where each vertex's slots start, and the last one's end."""
        return np.concatenate([[0], np.cumsum(self.demands)])

    @cached_property
    def owners(self) -> Ints:
        return np.arange(len(self.demands), dtype=np.int32).repeat(self.demands)


@dataclass(frozen=True)
class Rooms:
    """Each color has all of these rooms, but for those that are closed in it."""

    capacities: Longs
    closed: Ints  # Rows of a room and a color.
    parts: Longs  # By vertex: over how many rooms it may be split.
    is_alone: Flags  # By vertex: whether it shares no room.
    durations: Ints  # By vertex: equal numbers for equal durations, from 0 up. -1 if it has none.

    @cached_property
    def starts(self) -> Longs:
        """Where each vertex's parts start, and the last one's end."""
        return np.concatenate([[0], np.cumsum(self.parts)])

    @property
    def num_parts(self) -> int:
        return int(self.starts[-1])

    def demand_and_places(self, sizes: Longs, least: int) -> tuple[int, int]:
        """How many vertices of at least this size are not split, and how many of them the rooms of a color hold."""
        return int(np.count_nonzero((sizes >= least) & (self.parts == 1))), int((self.capacities // least).sum())

    def scarcest_size(self, sizes: Longs) -> int:
        """The size from which on the vertices need the most colors for their rooms, or 0 if no size fits a room."""
        whole = np.sort(sizes[(self.parts == 1) & (sizes > 0) & (sizes <= self.capacities.max())])
        candidates, first = np.unique(whole, return_index=True)
        places = np.zeros(len(candidates), np.int64)
        for capacity, rooms in zip(*np.unique(self.capacities, return_counts=True), strict=True):
            places += rooms * (capacity // candidates)
        return int(candidates[((len(whole) - first) / places).argmax()]) if len(whole) else 0

    def seats_in(self, plan: Ints) -> Ints:
        """Rows of a vertex, a room, and how much of its size is there. A plan has -1 for a part that is not used."""
        rooms, sizes = plan[len(self.parts) :].reshape(2, -1)
        return np.column_stack([np.arange(len(self.parts), dtype=np.int32).repeat(self.parts), rooms, sizes])[
            rooms >= 0
        ]

    def plan_of(self, colors: Ints, seats: Ints) -> Ints:
        """No vertex may have more seats than parts."""
        vertices, rooms, sizes = seats[np.argsort(seats[:, 0], kind="stable")].T
        at = self.starts[vertices] + np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        tail = np.repeat(np.array([[-1], [0]], np.int32), self.num_parts, axis=1)
        tail[:, at] = rooms, sizes
        return np.concatenate([colors, tail.ravel()])
