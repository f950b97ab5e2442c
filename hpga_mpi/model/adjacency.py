"""The unlabeled graph that presolve and the kernels work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hpga_mpi._ext import structure

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

# Up to here the bit matrix takes 8 MB or less.
MAX_DENSE_VERTICES = 8000


class Adjacency:
    """Sorted adjacency lists: the neighbors of v are `neighbors[starts[v]:ends[v]]`.

    The kernels trust these arrays, so make one through `from_edges` or from another.
    """

    def __init__(self, starts: Longs, ends: Longs, neighbors: Ints) -> None:
        self.starts, self.ends, self.neighbors = starts, ends, neighbors
        self.num_vertices = len(starts)

    @classmethod
    def from_offsets(cls, offsets: Longs, neighbors: Ints) -> Adjacency:
        return cls(offsets[:-1], offsets[1:], neighbors)

    @classmethod
    def from_edges(cls, num_vertices: int, edges: NDArray[np.integer]) -> Adjacency:
        """Direction, loops and repeats are dropped."""
        pairs = np.ascontiguousarray(edges, np.int32).reshape(-1, 2)
        return cls.from_offsets(*structure.build_lists(num_vertices, pairs))

    @property
    def degrees(self) -> Longs:
        return self.ends - self.starts

    @cached_property
    def num_edges(self) -> int:
        return int(self.ends.sum() - self.starts.sum()) // 2

    @cached_property
    def bits(self) -> NDArray[np.uint64] | None:
        """The adjacency matrix, where it is small enough."""
        return structure.bit_matrix(self) if self.num_vertices <= MAX_DENSE_VERTICES else None

    @property
    def pass_work(self) -> int:
        """The work, in modeled nanoseconds, of one pass over all lists."""
        return self.num_edges + 8 * self.num_vertices + 2000

    def vertices(self) -> Ints:
        return np.arange(self.num_vertices, dtype=np.int32)

    def edges(self) -> Ints:
        """Each edge once, the lower end first."""
        return structure.edges_among(self, self.vertices())

    def matrix(self) -> Flags:
        """The adjacency matrix, a byte for each pair."""
        matrix = np.zeros((self.num_vertices, self.num_vertices), np.bool_)
        u, v = self.edges().T
        matrix[u, v] = matrix[v, u] = True
        return matrix

    def neighbors_of(self, vertex: int) -> Ints:
        return self.neighbors[self.starts[vertex] : self.ends[vertex]]

    def owners_of(self, positions: Longs) -> Ints:
        """The vertices in whose lists these positions of `neighbors` lie."""
        return np.searchsorted(self.ends, positions, "right").astype(np.int32)

    def by_falling_degree(self) -> Ints:
        """Ties go by vertex number."""
        return np.argsort(-self.degrees, kind="stable").astype(np.int32)

    def prefix(self, size: int) -> Adjacency:
        """The subgraph of the first vertices. It shares this graph's lists."""
        if size == self.num_vertices:
            return self
        return Adjacency(self.starts[:size], structure.prefix_ends(self, size), self.neighbors)

    def subgraph(self, vertices: Ints) -> Adjacency:
        """The subgraph of these vertices, renumbered in the order given."""
        renamed = np.full(self.num_vertices, -1, np.int32)
        renamed[vertices] = np.arange(len(vertices), dtype=np.int32)
        return Adjacency.from_edges(len(vertices), structure.edges_among(self, renamed))

    def count_conflicts(self, colors: Ints) -> int:
        """The number of edges whose ends have the same color."""
        return int(structure.conflicts_by_vertex(self, colors).sum(dtype=np.int64)) // 2
