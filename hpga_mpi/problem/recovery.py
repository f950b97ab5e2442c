"""Every entry of a matrix can be read from its products with the colors' directions."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Adjacency, Flags, Ints
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.recolor import count_colors

MOST_CORES = 8  # That are tried for a bound.


def is_alone(places: Ints, colors: Ints) -> Flags:
    """For entries, each at a place and with a color or -1: whether it has a color that no other has at its place."""
    keys = places.astype(np.int64) * (count_colors(colors) + 1) + colors + 1
    ordered = np.sort(keys)
    return (colors >= 0) & ~np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]])


@dataclass
class Recovery(Constraint):
    """The entries are the edges of `graph`. With `num_rows`, its first vertices are rows and the others columns."""

    feature = Feature.RECOVERY
    tells_colors_apart = False

    graph: Adjacency
    num_rows: int = 0

    def __post_init__(self) -> None:
        self.leaves_uncolored = bool(self.num_rows)
        self.reason = "some rows and columns hold more entries than fewer products could tell apart"

    @cached_property
    def sides(self) -> NDArray[np.int8]:
        """1 for a row."""
        return (self.graph.vertices() < self.num_rows).astype(np.int8)

    @cached_property
    def entries(self) -> Ints:
        return self.graph.edges()

    def lost(self, colors: Ints) -> Ints:
        """The entries that can be read at neither end."""
        is_read = is_alone(self.entries.ravel(), colors[self.entries[:, ::-1].ravel()])
        return self.entries[~(is_read[::2] | is_read[1::2])]

    def count(self, colors: Ints) -> int:
        return int(np.count_nonzero(colors[self.lost(colors)].min(axis=1) >= 0))

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"entries": self.entries, "rows": np.array([self.num_rows])}

    def colors_needed(self, vertices: Ints) -> int:
        """A product gives one number for each row or column. In a star coloring, each two colors form a forest."""
        is_named = np.zeros(self.graph.num_vertices, np.bool_)
        is_named[vertices] = True
        size, rows = len(vertices), int(np.count_nonzero(vertices < self.num_rows))
        entries = int(np.count_nonzero(is_named[self.entries[:, 0]] & is_named[self.entries[:, 1]]))
        if self.num_rows:
            return math.ceil(entries / max(1, rows, size - rows))
        return next((k for k in range(1, size + 1) if (k - 1) * size - k * (k - 1) // 2 >= entries), 0)

    def witnesses(self) -> list[Ints]:
        order, cores = self.graph.smallest_last()
        sizes = np.flatnonzero(np.diff(cores, append=-1)) + 1
        return [max((order[:size] for size in sizes[:MOST_CORES]), key=self.colors_needed)] if len(sizes) else []
