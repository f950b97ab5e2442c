"""The compiled form, while the rules add themselves to it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from hpga_mpi.model.adjacency import Ints, Longs
from hpga_mpi.model.graph import Graph
from hpga_mpi.model.pairs import Pairs
from hpga_mpi.model.palette import Palette
from hpga_mpi.model.rules import Cost, Rules


class Draft:
    """Attributes:
    fixed: For plain coloring, which runs beside the rules. -1 for free.
    start: A coloring to start from, with -1 for none. It may break anything.
    """

    def __init__(self, graph: Graph, *, permits_clashes: bool) -> None:
        self.graph, self.permits_clashes = graph, permits_clashes
        self.fixed: Ints | None = None
        self.start: Ints | None = None
        self.palette: Palette | None = None
        self.equitable = False
        self._capacity: int | None = None
        self._capacities: Longs | None = None
        self._lists: dict[int, set[int]] = {}
        none = Pairs()
        self._bands, self._nogoods, self._ties = [none.bands], [none.nogoods], [none.ties]

    @property
    def highest_allowed(self) -> int:
        """-1 if no vertex is restricted."""
        return max(map(max, self._lists.values()), default=-1)

    def restrict(self, vertex: int, colors: Iterable[int]) -> bool:
        """Allow a vertex only these colors. False, and nothing changes, if other rules allow it none of them."""
        left = self._lists[vertex].intersection(colors) if vertex in self._lists else set(colors)
        if left:
            self._lists[vertex] = left
        return bool(left)

    def limit_loads(self, capacity: int) -> None:
        self._capacity = capacity if self._capacity is None else min(capacity, self._capacity)

    def limit_each_load(self, capacities: Longs) -> None:
        """One for each color of the palette."""
        self._capacities = capacities if self._capacities is None else np.minimum(capacities, self._capacities)

    def bar_differences(self, first: Longs, second: Longs, low: Longs | int, high: Longs | int) -> None:
        """The color of each second vertex, less that of its first, must not be from low to high."""
        bands = np.column_stack(np.broadcast_arrays(first, second, low, high)).astype(np.int32)
        self._bands.append(bands[bands[:, 2] <= bands[:, 3]])

    def bar_combinations(self, rows: Longs) -> None:
        """Rows of a vertex, its color, another vertex and its color."""
        self._nogoods.append(rows.astype(np.int32))

    def tie(self, first: Longs, second: Longs, gaps: Longs) -> None:
        """A hint to the searches: the differences that are barred leave these pairs just this far apart."""
        self._ties.append(np.column_stack([first, second, gaps]).astype(np.int32))

    def finish(self, cost: Cost | None) -> Rules:
        lists, lengths = self._lists, np.zeros(self.graph.num_vertices + 1, np.int64)
        lengths[1:][list(lists)] = list(map(len, lists.values()))
        capacity, capacities = self._capacity, self._capacities
        if capacities is not None:
            capacities = capacities.clip(max=capacity if capacity is not None else 2**62)
            capacity, capacities = int(capacities.max()), capacities if np.ptp(capacities) else None
        return Rules(
            graph=self.graph.adjacency,
            sizes=self.graph.sizes_or_ones,
            allowed_starts=np.cumsum(lengths),
            allowed=np.array([color for v in sorted(lists) for color in sorted(lists[v])], np.int32),
            capacity=capacity,
            equitable=self.equitable,
            cost=cost,
            permits_clashes=self.permits_clashes,
            pairs=Pairs(*map(np.concatenate, (self._bands, self._nogoods, self._ties))),
            palette_size=len(self.palette.rows) if self.palette else None,
            capacities=capacities,
        )
