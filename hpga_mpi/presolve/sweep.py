"""The best coloring of a small graph under rules, by extending all partial colorings at once, a vertex at a time.

`proofs.enumeration` checks what this claims, by another search.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from hpga_mpi.model.adjacency import Flags, Floats, Ints
from hpga_mpi.model.pairs import Checks, Pairs
from hpga_mpi.model.rules import MOST_COLORS, Rules


class Swept(NamedTuple):
    colors: Ints | None
    is_complete: bool  # Whether no partial coloring had to be dropped, so that there is none better.


class Sweep:
    """Over the colors 0 to k - 1. Of more than `width` extensions at one vertex, only the cheapest go on."""

    def __init__(self, rules: Rules, k: int) -> None:
        self._rules, self._k, self._cost = rules, k, (cost := rules.cost)
        self._apart, n = rules.apart.matrix(), len(rules.sizes)
        self._weights, self._capacities = np.zeros((n, n)), rules.capacities_for(min(k, rules.palette_size or 1))
        if cost and cost.is_on_edges:
            self._weights[rules.graph.matrix()] = cost.weights
        self._places = cost.place_table(n) if cost and cost.is_on_places else None
        self._wishes = (cost.wishes if cost else Pairs()).by_vertex(n)
        self._are_alike = rules.are_colors_alike and not (cost and cost.tells_colors_apart)
        self._order = _most_tied_first(rules.graph.matrix() | rules.differing.matrix(), rules.is_restricted)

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
            costs = costs[rows] + self._added_cost(partial, color, vertex, earlier)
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

    def _added_cost(self, partial: Ints, color: Ints, vertex: int, earlier: Ints) -> Floats | float:
        if not (cost := self._cost):
            return 0.0
        added: Floats = cost.use_price * (partial != color).all(axis=1)
        if cost.is_on_edges:
            added += cost.between(partial, color) @ self._weights[vertex, earlier]
        if self._places is not None:
            added += self._places[vertex, color[:, 0]]
        prices = np.append(cost.band_prices, cost.nogood_prices)
        for origin, is_broken in self._broken(self._wishes, partial, color, vertex, earlier):
            added += prices[origin] * is_broken
        return added

    def _broken(
        self, checks: Checks, partial: Ints, color: Ints, vertex: int, earlier: Ints
    ) -> Iterator[tuple[int, Flags]]:
        """For each of the vertex's rows with an earlier one, the extensions that break it."""
        column_of = {other: column for column, other in enumerate(earlier.tolist())}
        for at in range(*checks.starts[vertex : vertex + 2]):
            other, low, high, own = checks.rows[at].tolist()
            if other in column_of:
                steps = partial[:, column_of[other]] - color[:, 0]
                yield int(checks.origins[at]), (low <= steps) & (steps <= high) & ((own < 0) | (color[:, 0] == own))

    def _fits(self, partial: Ints, color: Ints, vertex: int, earlier: Ints) -> Flags:
        rules, is_same = self._rules, partial == color
        fits: Flags = ~(is_same & self._apart[vertex, earlier]).any(axis=1)
        if self._are_alike:
            fits &= color[:, 0] <= partial.max(axis=1, initial=-1) + 1
        if rules.capacity is not None:
            capacities = self._capacities[color[:, 0].clip(max=len(self._capacities) - 1)]
            fits &= is_same @ rules.sizes[earlier] + rules.sizes[vertex] <= capacities
        for _, is_broken in self._broken(rules.checks, partial, color, vertex, earlier):
            fits &= ~is_broken
        if len(rules.overlaps):
            pairs = np.minimum(partial, color).astype(np.int64) * MOST_COLORS + np.maximum(partial, color)
            fits &= ~(np.isin(pairs, rules.overlaps @ [MOST_COLORS, 1]) & self._apart[vertex, earlier]).any(axis=1)
        if rules.equitable:
            share, spare = divmod(len(rules.sizes), self._k)
            ranked = np.sort(partial)
            full_colors = (ranked[:, share:] == ranked[:, : max(0, len(earlier) - share)]).sum(axis=1)
            fits &= is_same.sum(axis=1) < share + (full_colors < spare)
        return fits

    def _cost_of_loads(self, colorings: Ints) -> Floats:
        if not (self._cost and self._cost.spread_price):
            return np.zeros(len(colorings))
        sizes, used = self._rules.sizes[self._order], np.unique(colorings)
        loads = np.array([(colorings == color) @ sizes for color in used], np.float64)
        spread: Floats = loads.max(axis=0) - loads.min(axis=0) * (len(used) == self._k)
        return self._cost.spread_price * spread


def _most_tied_first(matrix: Flags, is_restricted: Flags) -> Ints:
    ties, order = len(matrix) * is_restricted + matrix.sum(axis=1) / len(matrix), []
    for _ in matrix:
        order.append(vertex := int(ties.argmax()))
        ties += matrix[vertex]
        ties[vertex] = -np.inf
    return np.array(order, np.int32)
