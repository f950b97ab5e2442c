"""The check of exhaustive proofs: trying every coloring of a small graph under rules, depth first, in whole numbers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from hpga_mpi.model.cost import Cost
from hpga_mpi.model.pairs import Checks
from hpga_mpi.model.rules import Rules
from hpga_mpi.proofs.base import require

MOST_ENUMERATED_VERTICES = 64
MOST_TRIALS = 400_000  # Of one color for one vertex.
TRIALS_PER_STEP = 2000


class Enumeration:
    """All calls of `rule_out` share one limit on the trials."""

    def __init__(self, rules: Rules) -> None:
        require(len(rules.sizes) <= MOST_ENUMERATED_VERTICES, "there are too many colorings to try")
        self._rules, self._trials = rules, 0
        self._sizes: list[int] = rules.sizes.tolist()
        self._lists = [rules.allowed_for(v).tolist() for v in range(len(self._sizes))]
        self._apart = [rules.apart.neighbors_of(v).tolist() for v in range(len(self._sizes))]
        self._order = self._most_constrained_first()
        self._checks = _by_vertex(rules.checks)
        self._overlapping = {(a, b) for pair in rules.overlaps.tolist() for a, b in (pair, pair[::-1])}
        self._cost = cost = rules.cost or Cost("", 0)
        weights = [Fraction(each) for each in cost.weights.tolist()]
        gap_costs = [Fraction(each) / cost.divisor for each in cost.gap_costs]
        arrays = cost.color_prices, cost.place_prices, cost.band_prices, cost.nogood_prices, cost.matrix
        prices = {price for each in arrays if each is not None for price in each.ravel().tolist()}
        prices |= {0.0, cost.away_price, cost.spread_price, cost.use_price}
        weight_scale = math.lcm(*(each.denominator for each in weights))
        price_scale = math.lcm(*(each.denominator for each in (*map(Fraction, prices), *gap_costs)))
        self.unit = Fraction(1, weight_scale * price_scale)  # Of the whole costs.
        self._whole = {price: int(Fraction(price) / self.unit) for price in prices}
        self._gap_costs, self._weight_scale = [int(each / self.unit) for each in gap_costs], weight_scale
        whole_weights, graph = [int(each * weight_scale) for each in weights], rules.graph
        self._weighted = [
            list(zip(graph.neighbors_of(v).tolist(), whole_weights[graph.starts[v] : graph.ends[v]], strict=False))
            for v in range(len(self._sizes))
        ]
        self._wishes = _by_vertex(cost.wishes.by_vertex(len(self._sizes)))
        self._wish_prices = [self._whole[each] for each in (*cost.band_prices.tolist(), *cost.nogood_prices.tolist())]
        self._homes = dict(cost.homes.tolist())
        self._places: Counter[tuple[int, int]] = Counter()
        for (v, color), price in zip(cost.places.tolist(), cost.place_prices.tolist(), strict=True):
            self._places[v, color] += self._whole[price]

    def rule_out(self, k: int, below: int | None = None) -> Iterator[None]:
        """Raises `FalseProof` if a coloring with the colors 0 to k - 1 keeps the rules, and costs less than `below`."""
        self._begin(k, below)
        is_told_apart = below is not None and self._cost.tells_colors_apart
        self._are_alike = self._rules.are_colors_alike and not is_told_apart
        return self._extend(0, 0, 0)

    def whole_cost(self, k: int, colors: list[int]) -> int:
        self._begin(k, 0)
        cost = 0
        for v, color in enumerate(colors):
            cost += self._cost_of(v, color)
            self._put(v, color, 1)
        return cost + self._imbalance()

    def _begin(self, k: int, below: int | None) -> None:
        self._k, self._minimizes, self._below = k, below is not None, math.inf if below is None else below
        self._colors = [-1] * len(self._sizes)
        self._loads: Counter[int] = Counter()
        self._members: Counter[int] = Counter()

    def _most_constrained_first(self) -> list[int]:
        order: list[int] = []
        neighbors = [set(self._rules.graph.neighbors_of(v).tolist()) for v in range(len(self._sizes))]
        while rest := [v for v in range(len(self._sizes)) if v not in order]:
            ranks = {
                v: (bool(self._lists[v]), len(neighbors[v].intersection(order)), len(neighbors[v]), self._sizes[v])
                for v in rest
            }
            order.append(max(rest, key=ranks.__getitem__))
        return order

    def _extend(self, depth: int, cost: int, used: int) -> Iterator[None]:
        if depth == len(self._order):
            require(cost + self._imbalance() >= self._below, "a better coloring keeps the rules")
            return
        v = self._order[depth]
        taken = {self._colors[u] for u in self._apart[v]}
        taken |= {b for a, b in self._overlapping if a in taken}
        for color in self._lists[v] or range(min(used + 1, self._k) if self._are_alike else self._k):
            self._trials += 1
            if not self._trials % TRIALS_PER_STEP:
                require(self._trials < MOST_TRIALS, "there are too many colorings to try")
                yield
            if color >= self._k:
                return
            fits = (
                color not in taken
                and self._has_room(color, self._sizes[v])
                and not self._broken(self._checks[v], color)
            )
            if fits and (total := cost + self._cost_of(v, color)) < self._below:
                self._put(v, color, 1)
                yield from self._extend(depth + 1, total, max(used, color + 1))
                self._put(v, color, -1)

    def _broken(self, rows: list[list[int]], color: int) -> list[int]:
        """The origins of those rows that the vertex would break with this color."""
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

    def _put(self, v: int, color: int, sign: int) -> None:
        self._colors[v] = color if sign > 0 else -1
        self._loads[color] += sign * self._sizes[v]
        self._members[color] += sign
        if not self._members[color]:
            del self._loads[color], self._members[color]

    def _cost_of(self, v: int, color: int) -> int:
        if not self._minimizes:
            return 0
        cost, whole, gap_costs, on_edges = self._cost, self._whole, self._gap_costs, 0
        for u, weight in self._weighted[v]:
            if (other := self._colors[u]) >= 0:
                on_edges += weight * gap_costs[abs(other - color)] if abs(other - color) < len(gap_costs) else 0
                on_edges += 0 if cost.matrix is None else weight * whole[cost.matrix[color, other]]
        total = on_edges // self._weight_scale + self._places[v, color]
        total += whole[cost.color_prices[color]] if len(cost.color_prices) else 0
        total += whole[cost.away_price] * (self._homes.get(v, color) != color)
        total += whole[cost.use_price] * (color not in self._members)
        return int(total + sum(self._wish_prices[at] for at in self._broken(self._wishes[v], color)))

    def _imbalance(self) -> int:
        loads = self._loads.values()
        spread = max(loads, default=0) - (min(loads) if len(loads) == self._k else 0)
        return int(self._whole[self._cost.spread_price] * spread * self._minimizes)


def _by_vertex(checks: Checks) -> list[list[list[int]]]:
    """Each row with its origin at the end."""
    rows = [[*row, origin] for row, origin in zip(checks.rows.tolist(), checks.origins.tolist(), strict=True)]
    return [rows[start:end] for start, end in pairwise(checks.starts.tolist())]


def palettes_below(rules: Rules, bound: int) -> range:
    """The numbers of colors to try, for all colorings with fewer than `bound`. More colors can spoil only equity."""
    if rules.equitable and rules.cost:
        return range(rules.cost.num_colors, rules.cost.num_colors + 1)
    return range(1 if rules.equitable else max(1, bound - 1), bound)
