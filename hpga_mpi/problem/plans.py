"""A plan is an answer under rules, as one array: the colors, and then the seats if there are rooms.

A vertex has a *slot* for each color that it needs, and a slot has a *part* for each room that it may be split over.
Without demands, the slots are just the vertices.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hpga_mpi.problem.adjacency import Flags, Ints, Longs


@dataclass(frozen=True)
class Needs:
    """Vertices that need several colors."""

    demands: Longs
    spacings: Longs  # The least gap between a vertex's own colors.
    pins: Ints  # By slot: the color that it must have, or -1.

    @classmethod
    def one_each(cls, num_vertices: int) -> Needs:
        return cls(ones := np.ones(num_vertices, np.int64), ones, np.full(num_vertices, -1, np.int32))

    @cached_property
    def starts(self) -> Longs:
        """Where each vertex's slots start, and the last one's end."""
        return np.concatenate([[0], np.cumsum(self.demands)])

    @cached_property
    def owners(self) -> Ints:
        return np.arange(len(self.demands), dtype=np.int32).repeat(self.demands)


class RoomLists(NamedTuple):
    """Lists of rooms by rising capacity."""

    by_slot: Ints  # Rows of the list of all its rooms, and the first and the end of those of its buildings.
    starts: Longs
    rooms: Ints


@dataclass(frozen=True)
class Rooms:
    """Each color has all of these rooms, but for those that are closed in it."""

    capacities: Longs
    closed: Ints  # Rows of a room and a color.
    parts: Longs  # By slot: over how many rooms it may be split.
    is_alone: Flags  # By slot: whether it shares no room.
    durations: Ints  # By slot: equal numbers for equal durations, from 0 up. -1 if it has none.
    buildings: Ints  # By room. Empty if there is only one.
    choices: Flags  # Rows of the rooms that a slot may take. Empty if all may take any.
    choice_of: Ints  # By slot: its row there.

    def permitted(self, slot: int) -> Ints:
        """By rising capacity."""
        rooms = np.argsort(self.capacities, kind="stable").astype(np.int32)
        return rooms[self.choices[self.choice_of[slot], rooms]] if len(self.choices) else rooms

    def by_building(self, slot: int) -> list[Ints]:
        """Its rooms, the building with the most seats for it first."""
        rooms = self.permitted(slot)
        if self.parts[slot] == 1 or not len(self.buildings):
            return [rooms]
        lists = [rooms[self.buildings[rooms] == building] for building in np.unique(self.buildings[rooms])]
        return sorted(lists, key=lambda each: -self.capacities[each[-self.parts[slot] :]].sum())

    def most_seats(self, slot: int) -> int:
        return int(self.capacities[self.by_building(slot)[0][-self.parts[slot] :]].sum())

    @cached_property
    def kinds(self) -> tuple[Longs, Longs]:
        """One slot of each kind, and each slot's kind. Those of a kind have the same rooms and parts."""
        choices = self.choice_of if len(self.choices) else 0
        return np.unique(
            choices * (self.parts.max(initial=0) + 1) + self.parts, return_index=True, return_inverse=True
        )[1:]

    @cached_property
    def lists(self) -> RoomLists:
        lists, rows = list[Ints](), []
        for slot in self.kinds[0].tolist():
            own = [self.permitted(slot), *self.by_building(slot)]
            rows.append((len(lists), len(lists) + 1, len(lists) + len(own)))
            lists += own
        return RoomLists(
            np.array(rows, np.int32)[self.kinds[1]], np.cumsum([0, *map(len, lists)]), np.concatenate(lists)
        )

    def among(self, slots: Longs | Ints) -> Rooms:
        """These slots, and only the rooms that some of them may take. Closings and buildings are left out."""
        is_taken = self.choices[np.unique(self.choice_of[slots])].any(axis=0) if len(self.choices) else slice(None)
        unknown = self.buildings[:0], self.choices[:0], self.choice_of[:0]
        own = self.parts[slots], self.is_alone[slots], self.durations[slots]
        return Rooms(self.capacities[is_taken], self.closed[:0], *own, *unknown)

    @cached_property
    def starts(self) -> Longs:
        """Where each slot's parts start, and the last one's end."""
        return np.concatenate([[0], np.cumsum(self.parts)])

    @property
    def num_parts(self) -> int:
        return int(self.starts[-1])

    def demand_and_places(self, sizes: Longs, least: int) -> tuple[int, int]:
        """How many vertices of at least this size are not split, and how many of them the rooms of a color hold.

        For the size 0, the seats that all need, and those of a color.
        """
        if not least:
            return int(sizes.sum()), int(self.capacities.sum())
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
        """Rows of a slot, a room, and how much of its size is there. A plan has -1 for a part that is not used."""
        rooms, sizes = plan[len(self.parts) :].reshape(2, -1)
        return np.column_stack([np.arange(len(self.parts), dtype=np.int32).repeat(self.parts), rooms, sizes])[
            rooms >= 0
        ]

    def plan_of(self, colors: Ints, seats: Ints) -> Ints:
        """No slot may have more seats than parts."""
        vertices, rooms, sizes = seats[np.argsort(seats[:, 0], kind="stable")].T
        at = self.starts[vertices] + np.arange(len(vertices)) - np.searchsorted(vertices, vertices)
        tail = np.repeat(np.array([[-1], [0]], np.int32), self.num_parts, axis=1)
        tail[:, at] = rooms, sizes
        return np.concatenate([colors, tail.ravel()])
