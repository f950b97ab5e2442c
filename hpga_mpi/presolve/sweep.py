"""The best coloring of a small graph under rules, by extending all partial colorings at once, a vertex at a time.

`proofs.enumeration` checks what this claims, by another search.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hpga_mpi.model.adjacency import Flags, Floats, Ints
from hpga_mpi.model.rules import Rules


class Swept(NamedTuple):
    colors: Ints | None
    is_complete: bool  # Whether no partial coloring had to be dropped, so that there is none better.


class Sweep:
    """Over the colors 0 to k - 1. Of more than `width` extensions at one vertex, only the cheapest go on."""

    def __init__(self, rules: Rules, k: int, *, minimizes: bool) -> None:
        self._rules, self._k = rules, k
        self._cost = cost = rules.cost if minimizes else None
        self._apart, n = rules.apart.matrix(), len(rules.sizes)
        self._weights, self._gap_costs = np.zeros((n, n)), np.zeros(1)
        if cost and cost.gap_costs:
            self._weights[rules.graph.matrix()] = cost.weights / cost.divisor
            self._gap_costs = np.array([*cost.gap_costs, 0])
        self._are_alike = not len(rules.allowed) and not self._gap_costs[1:].any()
        self._order = _most_tied_first(rules.graph.matrix(), rules.is_restricted)

    def run(self, width: int, below: float, should_stop: Callable[[], bool]) -> Swept:
        """Among the colorings that cost less than `below`."""
        partial, costs, is_complete = np.zeros((1, 0), np.int32), np.zeros(1), True
        for depth, vertex in enumerate(self._order.tolist()):
            colors = self._colors_for(vertex, partial)
            if len(colors) > width or should_stop():
                return Swept(None, False)
            if len(partial) * len(colors) > width:
                cheapest = np.argsort(costs, kind="stable")[: width // len(colors)]
                partial, costs, is_complete = partial[cheapest], costs[cheapest], False
            rows, color = np.arange(len(partial)).repeat(len(colors)), np.tile(colors, len(partial))[:, None]
            partial, earlier = partial[rows], self._order[:depth]
            gaps = np.minimum(np.abs(partial - color), len(self._gap_costs) - 1)
            costs = costs[rows] + self._gap_costs[gaps] @ self._weights[vertex, earlier]
            is_kept = self._fits(partial, color, vertex, earlier) & (costs < below)
            partial, costs = np.hstack([partial, color])[is_kept], costs[is_kept]
            if not len(partial):
                return Swept(None, is_complete)
        costs = costs + self._cost_of_loads(partial)
        return Swept(partial[costs.argmin(), np.argsort(self._order)] if costs.min() < below else None, is_complete)

    def _colors_for(self, vertex: int, partial: Ints) -> Ints:
        if len(listed := self._rules.allowed_for(vertex)):
            return listed[listed < self._k]
        return np.arange(min(self._k, int(partial.max(initial=-1)) + 2) if self._are_alike else self._k, dtype=np.int32)

    def _fits(self, partial: Ints, color: Ints, vertex: int, earlier: Ints) -> Flags:
        rules, is_same = self._rules, partial == color
        fits: Flags = ~(is_same & self._apart[vertex, earlier]).any(axis=1)
        if self._are_alike:
            fits &= color[:, 0] <= partial.max(axis=1, initial=-1) + 1
        if rules.capacity is not None:
            fits &= is_same @ rules.sizes[earlier] + rules.sizes[vertex] <= rules.capacity
        if rules.equitable:
            share, spare = divmod(len(rules.sizes), self._k)
            ranked = np.sort(partial)
            full_colors = (ranked[:, share:] == ranked[:, : max(0, len(earlier) - share)]).sum(axis=1)
            fits &= is_same.sum(axis=1) < share + (full_colors < spare)
        return fits

    def _cost_of_loads(self, colorings: Ints) -> Floats:
        if not self._cost or self._cost.gap_costs:
            return np.zeros(len(colorings))
        sizes, used = self._rules.sizes[self._order], np.unique(colorings)
        loads = np.array([(colorings == color) @ sizes for color in used], np.float64)
        spread: Floats = loads.max(axis=0) - loads.min(axis=0) * (len(used) == self._k)
        return spread


def _most_tied_first(matrix: Flags, is_restricted: Flags) -> Ints:
    ties, order = len(matrix) * is_restricted + matrix.sum(axis=1) / len(matrix), []
    for _ in matrix:
        order.append(vertex := int(ties.argmax()))
        ties += matrix[vertex]
        ties[vertex] = -np.inf
    return np.array(order, np.int32)
