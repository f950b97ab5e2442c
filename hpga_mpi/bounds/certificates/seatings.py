"""Trying every way to seat the slots of a small problem, for `enumeration`."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from hpga_mpi.bounds.certificates.base import require
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.cost import Cost

MOST_SEATING_TRIALS = 10_000  # For one group of slots.
Placed = tuple[tuple[int, int], ...]  # Slots, each with its color.
Chosen = list[tuple[int, ...]]  # The rooms of the first of them.
Seats = list[tuple[int, int, int]]  # A slot, a room, and how much of its size is there.


class Seatings:
    """Colors that do not overlap are seated apart, so most answers are known from an earlier coloring."""

    def __init__(self, rules: CompiledProblem, whole_prices: dict[float, int]) -> None:
        assert rules.rooms
        self._rooms, self._cost, self._whole = rules.rooms, rules.cost or Cost("", 0), whole_prices
        self._owners, self._sizes = rules.slots.owners, rules.sizes[rules.slots.owners].tolist()
        self._closed, self._overlaps = set(map(tuple, self._rooms.closed.tolist())), rules.overlaps.tolist()
        overlapping = Adjacency.from_edges(int(rules.overlaps.max(initial=0)) + 1, rules.overlaps)
        self._group_of = dict(enumerate(overlapping.components().tolist()))
        self._earlier: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
        for vertex, color, room, _ in rules.earlier_rooms.tolist():
            self._earlier[vertex, color].add(room)
        self._known: dict[Placed, tuple[float, Seats]] = {}
        self._trials = 0

    def cost_of(self, colors: list[int]) -> tuple[float, int]:
        """That of the cheapest seats, infinite for none, and the trials that it took."""
        self._trials = 1
        return sum(self._cheapest(placed)[0] for placed in self._groups(colors)), self._trials

    def plan_for(self, colors: list[int]) -> Ints:
        seats = [seat for placed in self._groups(colors) for seat in self._cheapest(placed)[1]]
        return self._rooms.plan_of(np.array(colors, np.int32), np.array(seats, np.int32))

    def _groups(self, colors: list[int]) -> Iterator[Placed]:
        groups = defaultdict(list)
        for slot, color in enumerate(colors):
            if color >= 0:
                groups[self._group_of.get(color, color)].append((slot, color))
        return map(tuple, groups.values())

    def _cheapest(self, placed: Placed) -> tuple[float, Seats]:
        if placed not in self._known:
            largest_first = tuple(sorted(placed, key=lambda each: -self._sizes[each[0]]))
            self._known[placed] = self._extend(largest_first, [], math.inf)
        return self._known[placed]

    def _extend(self, placed: Placed, chosen: Chosen, below: float) -> tuple[float, Seats]:
        self._trials += 1
        require(self._trials < MOST_SEATING_TRIALS, "there are too many seatings to try")
        best: tuple[float, Seats] = math.inf, []
        if (cost := self._price(placed, chosen)) >= below or (seats := self._share_out(placed, chosen)) is None:
            return best
        if len(chosen) == len(placed):
            return cost, seats
        for rooms in self._choices(placed[len(chosen)][0]):
            best = min(best, self._extend(placed, [*chosen, rooms], min(below, best[0])))
            if best[0] == cost:
                break
        return best

    def _choices(self, slot: int) -> Iterator[tuple[int, ...]]:
        for number in range(1, self._rooms.parts[slot] + 1):
            for building in self._rooms.by_building(slot):
                yield from combinations(building.tolist(), number)

    def _price(self, placed: Placed, chosen: Chosen) -> float:
        """Infinite if it breaks a rule other than the rooms' capacities."""
        rooms, cost, whole, total = self._rooms, self._cost, self._whole, 0
        sittings = defaultdict(list)
        for (slot, color), taken in zip(placed, chosen, strict=False):
            if self._earlier.get((self._owners[slot], color), set(taken)) != set(taken):
                total += whole[cost.away_price]
            for room in taken:
                sittings[room, color].append(slot)
                total += whole[cost.room_prices[room]] if len(cost.room_prices) else 0
        for (room, color), slots in sittings.items():
            is_booked = any(one == color and (room, other) in sittings for one, other in self._overlaps)
            if is_booked or (room, color) in self._closed or (len(slots) > 1 and rooms.is_alone[slots].any()):
                return math.inf
            total += whole[cost.mix_price] * max(0, len({rooms.durations[slot] for slot in slots} - {-1}) - 1)
        return total

    def _share_out(self, placed: Placed, chosen: Chosen) -> Seats | None:
        """None if the rooms are too small."""
        free = {
            (room, color): int(self._rooms.capacities[room])
            for (_, color), taken in zip(placed, chosen, strict=False)
            for room in taken
        }
        seats, split = [], {}
        for (slot, color), taken in zip(placed, chosen, strict=False):
            if len(taken) > 1:
                split[slot] = [(room, color) for room in taken]
            else:
                seats.append((slot, taken[0], self._sizes[slot]))
                free[taken[0], color] -= self._sizes[slot]
        if min(free.values(), default=0) < 0 or any(
            sum(map(free.__getitem__, split[s])) < self._sizes[s] for s in split
        ):
            return None
        if not split:
            return seats
        import networkx  # It is slow to import.

        network = networkx.DiGraph((slot, sitting) for slot in split for sitting in split[slot])
        network.add_weighted_edges_from((("in", slot, self._sizes[slot]) for slot in split), "capacity")
        network.add_weighted_edges_from(((sitting, "out", left) for sitting, left in free.items()), "capacity")
        self._trials += 10
        seated, flows = networkx.maximum_flow(network, "in", "out")
        parts = [(slot, room, flows[slot][room, color]) for slot in split for room, color in split[slot]]
        return seats + parts if seated == sum(self._sizes[slot] for slot in split) else None
