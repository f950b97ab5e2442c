"""The pieces of a graph that need searching."""

from __future__ import annotations

import numpy as np

from hpga_mpi._ext import dense
from hpga_mpi.problem.adjacency import MAX_DENSE_VERTICES, Adjacency, Ints, MatrixAdjacency

MAX_PARTS = 32  # The smallest components beyond this many are searched as one.
LEAST_ROUNDED_CORE = 3000  # A core needs a copy of the bit matrix, so large ones grow only in steps of an eighth.
MOST_COPIED = 0.7  # Of a large matrix's vertices. A larger core saves the search too little to repay its copy.
LEAST_PEELED = 0.03  # A round that takes fewer of the vertices away is the last.
UNKNOWN_CORE = np.iinfo(np.int32).max


class Part:
    """One or more components, numbered from the innermost core outward.

    A vertex with fewer than k neighbors can always be colored last, so k colors are sought on the
    k-core alone. In this numbering it is a prefix, and shares the part's lists.
    """

    def __init__(self, graph: Adjacency, cores: Ints) -> None:
        self.graph = graph
        self.cores = cores  # Each vertex's core number; they never rise.
        self._latest = graph

    @classmethod
    def unreduced(cls, graph: Adjacency) -> Part:
        return cls(graph, np.full(graph.num_vertices, UNKNOWN_CORE, np.int32))

    @property
    def is_ordered(self) -> bool:
        return bool(self.cores[0] != UNKNOWN_CORE)

    def with_lists(self) -> Part:
        return Part(self.graph.with_lists(), self.cores)

    def core(self, num_colors: int) -> Adjacency:
        size = max(1, int(np.count_nonzero(self.cores >= num_colors)))
        if size > MAX_DENSE_VERTICES and isinstance(self.graph, MatrixAdjacency):
            return self.graph
        if size > LEAST_ROUNDED_CORE and isinstance(self.graph, MatrixAdjacency):
            size += (self.graph.num_vertices - size) % (self.graph.num_vertices // 8)
        if size != self._latest.num_vertices:
            self._latest = self.graph.prefix(size)
        return self._latest


def is_large_matrix(graph: Adjacency) -> bool:
    return isinstance(graph, MatrixAdjacency) and graph.num_vertices > MAX_DENSE_VERTICES


def stays_whole(graph: Adjacency, num_colors: int) -> bool:
    """Whether it is a large matrix that would hardly shrink if it were cut to its core and into components."""
    if not (is_large_matrix(graph) and graph.bits is not None):
        return False
    components, n = graph.components(), graph.num_vertices
    before, remains = n, (graph.degrees >= num_colors) & (components == np.bincount(components).argmax())
    while MOST_COPIED * n < (size := int(np.count_nonzero(remains))) < before - LEAST_PEELED * n:
        before, remains = size, dense.count_neighbors(graph.bits, remains) >= num_colors
    return size > MOST_COPIED * n


def split(core: Adjacency) -> list[Ints]:
    """The vertices of each part, in rising order."""
    components = core.components()
    sizes = np.bincount(components)
    rank = np.empty(len(sizes), np.int32)
    rank[np.argsort(-sizes, kind="stable")] = np.minimum(np.arange(len(sizes)), MAX_PARTS - 1)
    part_of = rank[components]
    return [np.flatnonzero(part_of == part).astype(np.int32) for part in range(min(len(sizes), MAX_PARTS))]
