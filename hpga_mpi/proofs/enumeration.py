"""Trying every coloring of a small graph under rules, in whole numbers."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.rules import Rules

MOST_VERTICES = 64
MOST_TRIALS = 150_000  # Of one color for one vertex.


class TooMany(Exception):
    """The graph or the number of trials is over its limit."""


class Enumeration:
    """All calls of `best` share one limit on the trials."""

    def __init__(self, rules: Rules, most_trials: int = MOST_TRIALS) -> None:
        if len(rules.sizes) > MOST_VERTICES:
            raise TooMany
        self._rules, self._trials_left = rules, most_trials
        self._sizes: list[int] = rules.sizes.tolist()
        self._lists = [rules.allowed_for(v).tolist() for v in range(len(self._sizes))]
        self._apart = [rules.apart.neighbors_of(v).tolist() for v in range(len(self._sizes))]
        self._order = self._most_constrained_first()
        goal, graph = rules.objective, rules.graph
        self._gap_costs = _in_proportion(goal.gap_costs if goal else ())
        weights = _in_proportion(tuple(goal.weights.tolist()) if goal else ())
        self._weighted = [
            list(zip(graph.neighbors_of(v).tolist(), weights[graph.starts[v] : graph.ends[v]], strict=False))
            for v in range(len(self._sizes))
        ]

    def best(self, k: int, *, minimizes: bool = False) -> Ints | None:
        """A coloring that keeps the rules over the colors 0 to k - 1, or None if there is none. Raises `TooMany`."""
        self._k, self._minimizes = k, minimizes
        self._colors = [-1] * len(self._sizes)
        self._loads: Counter[int] = Counter()
        self._members: Counter[int] = Counter()
        self._best: list[int] | None = None
        self._lowest = math.inf
        self._are_alike = not len(self._rules.allowed) and not (minimizes and len(self._gap_costs) > 1)
        self._count_trial()
        self._extend(0, 0, 0)
        return None if self._best is None else np.array(self._best, np.int32)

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

    def _count_trial(self) -> None:
        self._trials_left -= 1
        if self._trials_left < 0:
            raise TooMany

    def _extend(self, depth: int, cost: int, used: int) -> None:
        if depth == len(self._order):
            value = cost + self._imbalance()
            if value < self._lowest:
                self._best, self._lowest = self._colors.copy(), value
            return
        v = self._order[depth]
        taken = {self._colors[u] for u in self._apart[v]}
        for color in self._lists[v] or range(min(used + 1, self._k) if self._are_alike else self._k):
            if color >= self._k or cost >= self._lowest:
                return
            self._count_trial()
            if color not in taken and self._has_room(color, self._sizes[v]):
                added = self._cost_of(v, color)
                self._put(v, color, 1)
                self._extend(depth + 1, cost + added, max(used, color + 1))
                self._put(v, color, -1)

    def _has_room(self, color: int, size: int) -> bool:
        if self._rules.capacity is not None and self._loads[color] + size > self._rules.capacity:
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
        colors, costs = self._colors, self._gap_costs
        gaps = ((abs(colors[u] - color), weight) for u, weight in self._weighted[v] if colors[u] >= 0)
        return sum(weight * costs[gap] for gap, weight in gaps if gap < len(costs))

    def _imbalance(self) -> int:
        if not self._minimizes or self._gap_costs:
            return 0
        loads = self._loads.values()
        return max(loads, default=0) - (min(loads) if len(loads) == self._k else 0)


def palettes_below(rules: Rules, bound: int) -> range:
    """The numbers of colors to try, for all colorings with fewer than `bound`. More colors can spoil only equity."""
    if rules.equitable and rules.objective:
        return range(rules.objective.num_colors, rules.objective.num_colors + 1)
    return range(1 if rules.equitable else max(1, bound - 1), bound)


def _in_proportion(numbers: tuple[float, ...]) -> list[int]:
    ratios = [float(number).as_integer_ratio() for number in numbers]
    scale = math.lcm(*(denominator for _, denominator in ratios))
    return [numerator * scale // denominator for numerator, denominator in ratios]
