"""An answer as the rules and terms check and value it, each by its own definition."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.phrases import quote
from hpga_mpi.problem.adjacency import Flags, Ints, Longs
from hpga_mpi.problem.graph import Graph
from hpga_mpi.problem.pairs import no_rows, spans

MOST_FAULTS = 20  # That one rule names.
MOST_AT_ONCE = 2**20  # Combinations of two vertices' colors.


class Coloring:
    """Attributes:
    colors: Those of each vertex in turn. With demands, a vertex has several.
    owners: The vertex of each.
    seats: Rows of an entry of `colors`, a room, and how much of its size is there.
    """

    def __init__(
        self,
        graph: Graph,
        colors: Ints,
        num_colors: int,
        *,
        owners: Ints | None = None,
        seats: Ints | None = None,
        color_names: list[str] | None = None,
    ) -> None:
        self.graph, self.colors, self.num_colors = graph, colors, num_colors
        self.owners = graph.adjacency.vertices() if owners is None else owners
        self.seats = no_rows(3) if seats is None else seats
        self._color_names = color_names or []

    @cached_property
    def loads(self) -> Longs:
        loads = np.zeros(max(self.num_colors, int(self.colors.max(initial=-1)) + 1), np.int64)
        np.add.at(loads, self.colors, self.graph.sizes_or_ones[self.owners])
        return loads

    def name(self, vertex: int) -> str:
        return quote(self.graph.names.take([vertex])[0])

    def shown(self, color: int) -> int | str:
        """A color as its user knows it: by its name in the palette, or else by its number."""
        return self._color_names[color] if 0 <= color < len(self._color_names) else int(color)

    def named(self, are_wrong: Flags) -> Iterator[tuple[str, int | str]]:
        """The first few of these entries of `colors`, ready for a message: each as its vertex and its color."""
        slots = np.flatnonzero(are_wrong)[:MOST_FAULTS].tolist()
        return ((self.name(self.owners[slot]), self.shown(self.colors[slot])) for slot in slots)

    def has(self, vertices: Ints | Longs, colors: Ints | Longs) -> Flags:
        """Whether each of these vertices has the color beside it."""
        if len(self.colors) == self.graph.num_vertices:
            has_it: Flags = self.colors[vertices] == colors
            return has_it
        return np.isin(_keys(vertices, colors), _keys(self.owners, self.colors))

    def is_among(self, vertices: Ints | Longs, colors: Ints | Longs) -> Flags:
        """For each entry of `colors`, whether these list it for its vertex."""
        if len(self.colors) == self.graph.num_vertices:
            is_listed = np.zeros(len(self.colors), np.bool_)
            is_listed[vertices[self.has(vertices, colors)]] = True
            return is_listed
        return np.isin(_keys(self.owners, self.colors), _keys(vertices, colors))

    def across(self, first: Ints | Longs, second: Ints | Longs) -> Iterator[tuple[Longs | slice, Ints, Ints]]:
        """For pairs of vertices, each combination of their colors: the pair's place in the lists, and the two colors.

        They come in pieces, since there are as many as the product of the two demands.
        """
        if len(self.colors) == self.graph.num_vertices:
            yield slice(None), self.colors[first], self.colors[second]
            return
        starts = np.searchsorted(self.owners, np.arange(self.graph.num_vertices + 1))
        demands = np.diff(starts)
        ends = np.cumsum(demands[first] * demands[second])
        for done in range(0, int(ends.max(initial=0)), MOST_AT_ONCE):
            low, high = np.searchsorted(ends, [done, done + MOST_AT_ONCE - 1], "right")
            begins = ends[low : high + 1] - (demands[first[low : high + 1]] * demands[second[low : high + 1]])
            skipped = np.maximum(0, done - begins)
            at, pair = spans(skipped, np.minimum(ends[low : high + 1], done + MOST_AT_ONCE) - begins - skipped)
            pair += low
            own, other = np.divmod(at, demands[second[pair]])
            yield pair, self.colors[starts[first[pair]] + own], self.colors[starts[second[pair]] + other]

    def where(
        self, first: Ints | Longs, second: Ints | Longs, test: Callable[[Longs | slice, Ints, Ints], Flags]
    ) -> Iterator[tuple[int, int, int]]:
        """Those combinations that pass the test."""
        for pairs, one, other in self.across(first, second):
            found = np.flatnonzero(test(pairs, one, other))
            places = found if isinstance(pairs, slice) else pairs[found]
            yield from zip(places.tolist(), one[found].tolist(), other[found].tolist(), strict=True)

    @staticmethod
    def overlap(overlaps: Ints, first: Ints, second: Ints) -> Flags:
        return np.isin(_keys(np.minimum(first, second), np.maximum(first, second)), _keys(*np.sort(overlaps).T))

    def sum_over_edges(self, cost: Callable[[Ints, Ints], NDArray[Any]]) -> float:
        """Of each edge's weight times the cost of its ends' colors."""
        first, second, weights = self.graph.weighted_edges
        return math.fsum(np.sum(weights[at] * cost(one, other)) for at, one, other in self.across(first, second))


def _keys(vertices: Ints | Longs, colors: Ints | Longs) -> Longs:
    return vertices.astype(np.int64) * 2**31 + colors
