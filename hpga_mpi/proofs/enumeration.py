"""The check of exhaustive proofs: trying every coloring of a small graph under rules, depth first, in whole numbers."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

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
        cost, graph = rules.cost, rules.graph
        self._cost = cost
        listed = (cost.gap_costs if cost.matrix is None else tuple(cost.matrix.ravel().tolist())) if cost else ()
        self._pair_costs, gap_scale = _in_proportion(listed)
        self._bands: list[list[tuple[int, int, int]]] = [[] for _ in self._sizes]
        for u, v, low, high in rules.pairs.bands.tolist():
            self._bands[u].append((v, low, high))
            self._bands[v].append((u, -high, -low))
        self._nogoods: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for u, a, v, b in rules.pairs.nogoods.tolist():
            self._nogoods.setdefault((u, a), []).append((v, b))
            self._nogoods.setdefault((v, b), []).append((u, a))
        weights, weight_scale = _in_proportion(tuple(cost.weights.tolist()) if cost else ())
        self.unit = Fraction(1, gap_scale * weight_scale * (cost.divisor if cost else 1))  # Of the whole costs.
        self._weighted = [
            list(zip(graph.neighbors_of(v).tolist(), weights[graph.starts[v] : graph.ends[v]], strict=False))
            for v in range(len(self._sizes))
        ]

    def rule_out(self, k: int, below: int | None = None) -> Iterator[None]:
        """Raises `FalseProof` if a coloring with the colors 0 to k - 1 keeps the rules, and costs less than `below`."""
        self._begin(k, below)
        is_told_apart = below is not None and self._cost is not None and self._cost.tells_colors_apart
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
        for color in self._lists[v] or range(min(used + 1, self._k) if self._are_alike else self._k):
            self._trials += 1
            if not self._trials % TRIALS_PER_STEP:
                require(self._trials < MOST_TRIALS, "there are too many colorings to try")
                yield
            if color >= self._k:
                return
            fits = color not in taken and self._has_room(color, self._sizes[v]) and self._keeps_pairs(v, color)
            if fits and (total := cost + self._cost_of(v, color)) < self._below:
                self._put(v, color, 1)
                yield from self._extend(depth + 1, total, max(used, color + 1))
                self._put(v, color, -1)

    def _keeps_pairs(self, v: int, color: int) -> bool:
        colors = self._colors
        is_in_band = any(colors[u] >= 0 and low <= colors[u] - color <= high for u, low, high in self._bands[v])
        return not is_in_band and not any(colors[u] == barred for u, barred in self._nogoods.get((v, color), ()))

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
        if not (self._minimizes and self._cost):
            return 0
        if self._cost.homes is not None:
            return int(0 <= self._cost.homes[v] != color)
        if self._cost.counts_colors:
            return int(color not in self._members)
        colors, costs, k = self._colors, self._pair_costs, self._cost.num_colors
        others = ((colors[u], weight) for u, weight in self._weighted[v] if colors[u] >= 0)
        if self._cost.matrix is not None:
            return sum(weight * costs[color * k + other] for other, weight in others)
        return sum(weight * costs[abs(other - color)] for other, weight in others if abs(other - color) < len(costs))

    def _imbalance(self) -> int:
        if not (self._minimizes and self._cost and self._cost.is_on_loads):
            return 0
        loads = self._loads.values()
        return max(loads, default=0) - (min(loads) if len(loads) == self._k else 0)


def palettes_below(rules: Rules, bound: int) -> range:
    """The numbers of colors to try, for all colorings with fewer than `bound`. More colors can spoil only equity."""
    if rules.equitable and rules.cost:
        return range(rules.cost.num_colors, rules.cost.num_colors + 1)
    return range(1 if rules.equitable else max(1, bound - 1), bound)


def _in_proportion(numbers: tuple[float, ...]) -> tuple[list[int], int]:
    """Whole numbers, and by what they were multiplied."""
    ratios = [float(number).as_integer_ratio() for number in numbers]
    scale = math.lcm(*(denominator for _, denominator in ratios))
    return [numerator * scale // denominator for numerator, denominator in ratios], scale
