"""The compiled form, while the rules add themselves to it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.rules import Cost, Rules


class Draft:
    def __init__(self, graph: Graph, *, permits_clashes: bool) -> None:
        self.graph, self.permits_clashes = graph, permits_clashes
        self.fixed: Ints | None = None  # For plain coloring, which runs beside the rules. -1 for free.
        self.capacity: int | None = None
        self.equitable = False
        self._lists: dict[int, set[int]] = {}

    def restrict(self, vertex: int, colors: Iterable[int]) -> bool:
        """Allow a vertex only these colors. False, and nothing changes, if other rules allow it none of them."""
        left = self._lists[vertex].intersection(colors) if vertex in self._lists else set(colors)
        if left:
            self._lists[vertex] = left
        return bool(left)

    def finish(self, cost: Cost | None) -> Rules:
        lists, lengths = self._lists, np.zeros(self.graph.num_vertices + 1, np.int64)
        lengths[1:][list(lists)] = list(map(len, lists.values()))
        return Rules(
            graph=self.graph.adjacency,
            sizes=self.graph.sizes_or_ones,
            allowed_starts=np.cumsum(lengths),
            allowed=np.array([color for v in sorted(lists) for color in sorted(lists[v])], np.int32),
            capacity=self.capacity,
            equitable=self.equitable,
            cost=cost,
            permits_clashes=self.permits_clashes,
        )
