"""Trying every plan of a small problem, depth first and in whole numbers. It checks the exhaustive proofs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from hpga_mpi.bounds.certificates.base import require
from hpga_mpi.bounds.certificates.seatings import Seatings
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.pairs import Checks

MOST_ENUMERATED_SLOTS = 64
MOST_TRIALS = 400_000  # Of one color for one slot.
TRIALS_PER_STEP = 2000
TRIALS_PER_COUNT = 8  # What a look at the rooms, or at a constraint, counts as.


def can_enumerate(rules: CompiledProblem) -> bool:
    """It counts in whole numbers, which shots are not, and gives every slot a color."""
    return 0 < rules.num_slots <= MOST_ENUMERATED_SLOTS and not (Feature.SHOTS in rules.holds or rules.leaves_uncolored)


class Enumeration:
    """All calls of `search` share one limit on the trials. `best` is the cheapest plan that the last one found."""

    def __init__(self, rules: CompiledProblem) -> None:
        require(can_enumerate(rules), "there are too many colorings to try")
        self._rules, self._cost, self._trials, self._next_step = rules, rules.cost or Cost("", 0), 0, TRIALS_PER_STEP
        self._owners: list[int] = rules.slots.owners.tolist()
        self._slots_of = [range(*rules.slots.starts[v : v + 2]) for v in range(len(rules.sizes))]
        self._sizes: list[int] = rules.sizes[self._owners].tolist()
        self._pins: list[int] = rules.slots.pins.tolist()
        self._lists = [
            [pin] if pin >= 0 else rules.allowed_for(v).tolist()
            for v, pin in zip(self._owners, self._pins, strict=True)
        ]
        self._apart = [[s for u in rules.apart.neighbors_of(v) for s in self._slots_of[u]] for v in self._owners]
        self._order = self._most_constrained_first()
        self._checks = self._by_slot(rules.checks)
        self._overlapping = {(a, b) for pair in rules.overlaps.tolist() for a, b in (pair, pair[::-1])}
        self._make_prices_whole()
        self._seatings = Seatings(rules, self._whole) if rules.rooms else None
        self.best: Ints | None = None

    def _make_prices_whole(self) -> None:
        cost, graph = self._cost, self._rules.graph
        weights = [Fraction(each) for each in cost.weights.tolist()]
        gap_costs = [Fraction(each) / cost.divisor for each in cost.gap_costs]
        arrays = (
            cost.color_prices,
            cost.place_prices,
            cost.band_prices,
            cost.nogood_prices,
            cost.room_prices,
            cost.matrix,
        )
        prices = {price for each in arrays if each is not None for price in each.ravel().tolist()}
        prices |= {0.0, cost.away_price, cost.spread_price, cost.use_price, cost.mix_price}
        prices |= {each.price or 0.0 for each in self._rules.constraints}
        self._weight_scale = math.lcm(*(each.denominator for each in weights))
        price_scale = math.lcm(*(each.denominator for each in (*map(Fraction, prices), *gap_costs)))
        self.unit = Fraction(1, self._weight_scale * price_scale)  # Of the whole costs.
        self._whole = {price: int(Fraction(price) / self.unit) for price in prices}
        self._gap_costs = [int(each / self.unit) for each in gap_costs]
        self._weighted: list[list[tuple[int, int]]] = []
        for v in self._owners:
            edges = zip(graph.neighbors_of(v), weights[graph.starts[v] : graph.ends[v]], strict=False)
            self._weighted.append(
                [(s, int(weight * self._weight_scale)) for u, weight in edges for s in self._slots_of[u]]
            )
        self._wishes = self._by_slot(cost.wishes.by_vertex(len(self._slots_of)))
        self._wish_prices = [self._whole[each] for each in (*cost.band_prices.tolist(), *cost.nogood_prices.tolist())]
        self._homes: defaultdict[int, set[int]] = defaultdict(set)
        for v, color in cost.homes.tolist():
            self._homes[v].add(color)
        self._places: Counter[tuple[int, int]] = Counter()
        for (v, color), price in zip(cost.places.tolist(), cost.place_prices.tolist(), strict=True):
            self._places[v, color] += self._whole[price]

    def search(self, k: int, below: int | None = None) -> Iterator[None]:
        """For the cheapest plan with the colors 0 to k - 1 that costs less than `below`, or else for any plan."""
        self._begin(k, below)
        is_told_apart = below is not None and self._cost.tells_colors_apart
        self._are_alike = self._rules.are_colors_alike and not is_told_apart
        return self._extend(0, 0, 0)

    def whole_cost(self, k: int, colors: list[int]) -> int:
        """With the cheapest seats for these colors. `best` is then that plan."""
        self._begin(k, 0)
        cost = 0
        for slot, color in enumerate(colors):
            cost += self._cost_of(slot, color)
            self._put(slot, color, 1)
        require((rest := self._rest()) < math.inf, "its coloring breaks a rule")
        self._keep_plan()
        return cost + int(rest) + self._imbalance()

    def _begin(self, k: int, below: int | None) -> None:
        self._k, self._minimizes, self._below, self.best = k, below is not None, 1 if below is None else below, None
        self._colors = [-1] * len(self._sizes)
        self._loads: Counter[int] = Counter()
        self._members: Counter[int] = Counter()

    def _by_slot(self, checks: Checks) -> list[list[tuple[int, ...]]]:
        """Each row once for each slot of its other vertex, with its origin at the end."""
        rows = list(zip(checks.rows.tolist(), checks.origins.tolist(), strict=True))
        own_rows = (rows[checks.starts[v] : checks.starts[v + 1]] for v in self._owners)
        return [[(s, *row, origin) for (u, *row), origin in own for s in self._slots_of[u]] for own in own_rows]

    def _most_constrained_first(self) -> list[int]:
        """A vertex's slots stay together, in their order."""
        rules, order = self._rules, list[int]()
        linked = Adjacency.from_edges(len(rules.sizes), np.concatenate([rules.graph.edges(), rules.pairs.bands[:, :2]]))
        neighbors = [set(linked.neighbors_of(v).tolist()) for v in range(len(rules.sizes))]
        is_restricted = rules.is_restricted.tolist()
        while rest := [v for v in range(len(neighbors)) if v not in order]:
            ranks = {
                v: (is_restricted[v], len(neighbors[v].intersection(order)), len(neighbors[v]), rules.sizes[v])
                for v in rest
            }
            order.append(max(rest, key=ranks.__getitem__))
        return [slot for v in order for slot in self._slots_of[v]]

    def _extend(self, depth: int, cost: int, used: int) -> Iterator[None]:
        if (total := cost + self._rest()) >= self._below:
            return
        if depth == len(self._order):
            if total + self._imbalance() < self._below:
                self._below = int(total) + self._imbalance()
                self._keep_plan()
            return
        slot = self._order[depth]
        taken = {self._colors[other] for other in self._apart[slot]}
        taken |= {b for a, b in self._overlapping if a in taken}
        for color in self._lists[slot] or range(min(used + 1, self._k) if self._are_alike else self._k):
            self._trials += 1
            if self._trials >= self._next_step:
                require(self._trials < MOST_TRIALS, "there are too many colorings to try")
                self._next_step = self._trials + TRIALS_PER_STEP
                yield
            if color >= self._k or cost >= self._below:
                return
            if (
                color not in taken
                and self._fits(slot, color)
                and (more := cost + self._cost_of(slot, color)) < self._below
            ):
                self._put(slot, color, 1)
                yield from self._extend(depth + 1, more, max(used, color + 1))
                self._put(slot, color, -1)

    def _fits(self, slot: int, color: int) -> bool:
        """A vertex's free slots are alike, so their colors may as well rise."""
        vertex = self._owners[slot]
        for other in range(self._slots_of[vertex][0], slot):
            step = color - self._colors[other]
            if (step if self._pins[slot] == self._pins[other] < 0 else abs(step)) < self._rules.slots.spacings[vertex]:
                return False
        return self._has_room(color, self._sizes[slot]) and not self._broken(self._checks[slot], color)

    def _broken(self, rows: list[tuple[int, ...]], color: int) -> list[int]:
        """The origins of those rows that the slot would break with this color."""
        colors = self._colors
        return [
            at
            for u, low, high, own, at in rows
            if colors[u] >= 0 and low <= colors[u] - color <= high and own in (-1, color)
        ]

    def _has_room(self, color: int, size: int) -> bool:
        capacities = self._rules.capacities
        if capacities is not None and color >= len(capacities):
            return False
        capacity = self._rules.capacity if capacities is None else int(capacities[color])
        if capacity is not None and self._loads[color] + size > capacity:
            return False
        share, spare = divmod(len(self._sizes), self._k)
        if not self._rules.equitable or self._members[color] < share:
            return True
        return self._members[color] == share and sum(count > share for count in self._members.values()) < spare

    def _put(self, slot: int, color: int, sign: int) -> None:
        self._colors[slot] = color if sign > 0 else -1
        self._loads[color] += sign * self._sizes[slot]
        self._members[color] += sign
        if not self._members[color]:
            del self._loads[color], self._members[color]

    def _cost_of(self, slot: int, color: int) -> int:
        if not self._minimizes:
            return 0
        cost, whole, gap_costs, vertex, on_edges = self._cost, self._whole, self._gap_costs, self._owners[slot], 0
        for u, weight in self._weighted[slot]:
            if (other := self._colors[u]) >= 0:
                on_edges += weight * gap_costs[abs(other - color)] if abs(other - color) < len(gap_costs) else 0
                on_edges += 0 if cost.matrix is None else weight * whole[cost.matrix[color, other]]
        total = on_edges // self._weight_scale + self._places[vertex, color]
        if len(cost.color_prices):
            total += whole[cost.color_prices[color]]
        if vertex in self._homes and color not in self._homes[vertex]:
            total += whole[cost.away_price]
        if color not in self._members:
            total += whole[cost.use_price]
        return int(total + sum(self._wish_prices[at] for at in self._broken(self._wishes[slot], color)))

    def _rest(self) -> float:
        """What the rooms and the constraints cost so far, which more colors never lower. Infinite if they fail."""
        total: float = 0
        if self._seatings:
            total, trials = self._seatings.cost_of(self._colors)
            self._trials += TRIALS_PER_COUNT * trials
        for constraint in self._rules.constraints:
            self._trials += TRIALS_PER_COUNT
            if count := constraint.count(np.array(self._colors, np.int32)):
                total += math.inf if constraint.price is None else count * self._whole[constraint.price]
        return total if self._minimizes or total == math.inf else 0

    def _imbalance(self) -> int:
        loads = self._loads.values()
        spread = max(loads, default=0) - (min(loads) if len(loads) == self._k else 0)
        return self._whole[self._cost.spread_price] * spread if self._minimizes else 0

    def _keep_plan(self) -> None:
        self.best = self._seatings.plan_for(self._colors) if self._seatings else np.array(self._colors, np.int32)


def palettes_below(rules: CompiledProblem, bound: int) -> range:
    """The numbers of colors to try, for all colorings with fewer than `bound`. More colors can spoil only equity."""
    if rules.equitable and rules.cost:
        return range(rules.cost.num_colors, rules.cost.num_colors + 1)
    return range(1 if rules.equitable else max(1, bound - 1), bound)
