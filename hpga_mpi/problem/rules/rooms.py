"""Each vertex gets a room in its color. Several may share one if their sizes fit, and a large one may be split."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.common.phrases import count, quote
from hpga_mpi.common.schema import FilePath, Size
from hpga_mpi.problem.adjacency import Ints, Longs
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.entries import CAPACITY, COST, Field
from hpga_mpi.problem.plans import Rooms
from hpga_mpi.problem.rules.base import Option, Request, Rule
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import MOST_FAULTS, Coloring

CLOSED_WORDS = "closed|unavailable|notavailable|blocked"
FIELDS = (
    Field("name", "name", "room|hall|venue|location", "id|code|index", is_unique=True),
    CAPACITY._replace(is_optional=False),
    COST,
    Field("type", "text", "types|kind|features?", is_optional=True),
    Field("building", "text", "bldg", is_optional=True),
    Field("closed", "color", CLOSED_WORDS, limit=MOST_COLORS, is_optional=True, repeats=True),
    Field("out_of_use", "flag", CLOSED_WORDS, is_optional=True),
    Field("available", "flag", lone_words="open|usable|inuse|active", is_optional=True),
)


class Seating(Rule):
    options = (
        Option("rooms", FilePath, "FILE", "a row for each room: name, capacity, cost, closed, type, building", FIELDS),
        Option("max_rooms", Size, "N", "split a vertex that fits no room over up to N (default: 1)"),
    )

    def __init__(self, request: Request, builder: ProblemBuilder) -> None:
        if request.value("rooms") is None:
            raise InputError("--max-rooms has no effect without --rooms. Add that, or drop it.")
        table, self._most = request.records("rooms", builder), request.value("max_rooms") or 1
        is_out = (table["out_of_use"] > 0) | (table["available"] == 0)
        if is_out.all():
            raise table.error(0, "every room is out of use. Open one.")
        if is_out.any():
            request.leave_out(f"{count(is_out.sum(), 'room')} out of use, such as {quote(table['name'][is_out][0])}")
        for room, (name, types) in enumerate(zip(table["name"], table["type"], strict=True)):
            for word in {name, *re.split(r"\s*[,;|\n\x1f]\s*", types), *re.findall(r"[^\s,;|]+", types)} - {""}:
                builder.room_words.setdefault(word.casefold(), np.zeros(len(table), np.bool_))[room] = True
        builder.room_words = {word: builder.room_words[word][~is_out] for word in sorted(builder.room_words)}
        self._unpriced = table = table.only(~is_out)
        self._names, self._capacities, self._leave_out = list(table["name"]), table["capacity"], request.leave_out
        self.buildings = dict(zip(self._names, table["building"], strict=True))
        closed = {(room, color) for room, colors in enumerate(table["closed"]) for color in colors}
        self._closed = np.array(sorted(closed), np.int32).reshape(-1, 2)
        builder.room_names, builder.room_capacities, builder.buildings = self._names, self._capacities, self.buildings
        builder.limit_loads(int(self._capacities.sum()))
        if builder.palette and closed:
            builder.limit_each_load(self._seats_in(len(builder.palette.rows)))

    def complete(self, builder: ProblemBuilder) -> None:
        self._graph, self._overlaps, self._owners = builder.graph, builder.overlaps, (owners := builder.slots.owners)
        self._costs = builder.prices_in(self._unpriced, self._leave_out)
        del self._unpriced, self._leave_out  # Other ranks get a copy of this rule.
        parts = np.where(builder.is_split, min(self._most, len(self._names)), 1)
        durations = np.unique(np.append(builder.minutes, -1), return_inverse=True)[1][:-1].astype(np.int32) - 1
        names = [building.casefold() or f"\0{room}" for room, building in self.buildings.items()]
        has_buildings = any(self.buildings.values()) and parts.max() > 1
        buildings = np.unique(names, return_inverse=True)[1].astype(np.int32) if has_buildings else durations[:0]
        choices, choice_of = builder.is_alone[:0], durations[:0]
        if builder.room_choices:
            by_vertex = np.ones((len(parts), len(self._names)), np.bool_)
            by_vertex[list(builder.room_choices)] = list(builder.room_choices.values())
            choices, rows = np.unique(by_vertex, axis=0, return_inverse=True)
            choice_of = rows.ravel()[owners].astype(np.int32)
        by_slot = parts[owners], builder.is_alone[owners], durations[owners]
        builder.rooms = self._rooms = Rooms(self._capacities, self._closed, *by_slot, buildings, choices, choice_of)

    def faults(self, coloring: Coloring) -> Iterator[str]:
        yield from self._faults_of_vertices(coloring)
        slots, rooms, sizes = coloring.seats.T
        cells, cell_of = np.unique(self._cells(coloring.colors[slots], rooms), return_inverse=True)
        colors, rooms = np.divmod(cells, len(self._names))
        is_shared = (np.bincount(cell_of) > 1) & (np.bincount(cell_of, self._rooms.is_alone[slots]) > 0)
        is_booked = np.zeros(len(cells), np.bool_)
        for one, other in self._overlaps.tolist():
            is_booked |= (colors == one) & np.isin(self._cells(np.array(other), rooms), cells)
        faults = {
            "has more in it than it has seats": np.bincount(cell_of, sizes.clip(min=0)) > self._capacities[rooms],
            "is closed": np.isin(cells, self._cells(self._closed[:, 1], self._closed[:, 0])),
            "is shared with a vertex that needs its own": is_shared,
            "is also booked in a period that overlaps": is_booked,
        }
        for fault, holds in faults.items():
            for at in np.flatnonzero(holds)[:MOST_FAULTS]:
                members = ", ".join(map(coloring.name, self._owners[slots[cell_of == at]][:MOST_FAULTS].tolist()))
                yield f"room {quote(self._names[rooms[at]])} in color {coloring.shown(colors[at])} {fault}: {members}"

    def _faults_of_vertices(self, coloring: Coloring) -> Iterator[str]:
        (slots, taken, sizes), n, rooms = coloring.seats.T, len(coloring.colors), self._rooms
        parts, wanted = np.bincount(slots, minlength=n), coloring.graph.sizes_or_ones[self._owners]
        yield from (f"{name} has no room" for name, _ in coloring.named(parts == 0))
        for name, _ in coloring.named((parts > 0) & (np.bincount(slots, sizes.clip(min=0), n) != wanted)):
            yield f"the seats of {name} do not add up to its size"
        for name, _ in coloring.named(parts > rooms.parts):
            yield f"{name} is split over more rooms than it may be"
        for at in (
            np.flatnonzero(~rooms.choices[rooms.choice_of[slots], taken])[:MOST_FAULTS] if len(rooms.choices) else ()
        ):
            name, room = coloring.name(self._owners[slots[at]]), quote(self._names[taken[at]])
            yield f"{name} is in room {room}, which it may not take"
        if len(rooms.buildings):
            is_elsewhere = (np.diff(slots) == 0) & (np.diff(rooms.buildings[taken]) != 0)
            for name, _ in coloring.named(np.bincount(slots[1:][is_elsewhere], minlength=n) > 0):
                yield f"{name} is split over more than one building"

    def obstacles(self, num_colors: int) -> Iterator[str]:
        sizes, (examples, kinds) = self._graph.sizes_or_ones[self._owners], self._rooms.kinds
        most = np.array(list(map(self._rooms.most_seats, examples)))[kinds]
        for slot in np.argsort(most - sizes, kind="stable")[: np.count_nonzero(sizes > most)].tolist():
            whole = replace(self._rooms, parts=np.full(len(sizes), len(self._names)))
            reach = np.cumsum(self._capacities[whole.by_building(slot)[0][::-1]])
            needed = int(np.searchsorted(reach, sizes[slot])) + 1
            which = " that it may take" if len(self._rooms.permitted(slot)) < len(self._names) else ""
            which += " in one building" if len(self._rooms.buildings) else ""
            rooms = f"the largest room{which} has" if self._most == 1 else f"the {self._most} largest rooms{which} have"
            fix = f"--max-rooms {needed} would split it" if needed <= len(reach) else "Add a room"
            name = quote(self._graph.names.take([self._owners[slot]])[0])
            yield f"{name} needs {sizes[slot]} seats, but {rooms} {most[slot]}. {fix}"
        if num_colors < MOST_COLORS and (seats := int(self._seats_in(num_colors).sum())) < (needed := int(sizes.sum())):
            offer = f"the rooms have {seats} in {count(num_colors, 'period')}"
            yield f"{needed} seats are needed, and {offer}, so {needed - seats} are missing. Add rooms or periods"
        elif size := self._rooms.scarcest_size(sizes):
            demand, places = self._rooms.demand_and_places(sizes, size)
            if demand > places * num_colors:
                offer = f"the rooms hold {places * num_colors} of them in {count(num_colors, 'period')}"
                yield f"{demand} vertices need {size} seats or more, and {offer}. Add large rooms or periods"

    def ways_to_loosen(self) -> Iterator[str]:
        yield "add rooms"

    def charge(self, cost: Cost, weight: float) -> None:
        if self._costs.any():
            cost.room_prices = weight * self._costs

    def paid(self, coloring: Coloring) -> float:
        return float(self._costs[coloring.seats[:, 1]].sum())

    def _cells(self, colors: Ints, rooms: Ints) -> Longs:
        """A number for each room in each color."""
        return colors.astype(np.int64) * len(self._names) + rooms

    def _seats_in(self, num_colors: int) -> Longs:
        """Those of the open rooms, by color."""
        rooms, colors = self._closed[self._closed[:, 1] < num_colors].T
        seats: Longs = self._capacities.sum() - np.bincount(colors, self._capacities[rooms], num_colors).astype(
            np.int64
        )
        return seats
