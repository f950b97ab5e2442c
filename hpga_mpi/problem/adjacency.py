"""The unlabeled graph that presolve and the kernels work on."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hpga_mpi._ext import dense, greedy, structure, transforms
from hpga_mpi.common import limits, shared_pages
from hpga_mpi.common.work import Steps, finish

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]

MAX_DENSE_VERTICES = 8000  # Up to here the bit matrix takes 8 MB or less, so any graph may have one.
LEAST_MATRIX_VERTICES = 200  # On fewer, the form makes no difference.
MOST_LISTED_EDGES = 2**26  # With more, listing a dense graph for its digest would delay its first coloring.
BLOCK_ROWS = 16  # Of a matrix, whose lists then stay in the cache.
CHEAP_LIST_BYTES = 2**27  # A large matrix gets lists beside it up to this size.


def suits_matrix(num_vertices: int, num_edges: int) -> bool:
    """Whether the bit matrix is the smaller form."""
    return num_vertices >= LEAST_MATRIX_VERTICES and 64 * num_edges > num_vertices**2


class Adjacency:
    """Sorted adjacency lists: the neighbors of v are `neighbors[starts[v]:ends[v]]`.

    The kernels trust these arrays, so make one through `from_edges` or from another.
    """

    is_stored = True  # Otherwise its rows are computed, and it has neither lists nor a matrix.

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
        if suits_matrix(num_vertices, len(pairs)):
            return MatrixAdjacency(dense.from_edges(num_vertices, pairs, shared_pages.zeros))
        return Adjacency.from_offsets(*structure.build_lists(num_vertices, pairs))

    def join_shared(self, num_items: int, where: str) -> Adjacency:
        """Of an incidence graph, whose first vertices are items: the graph of those that share a group."""
        count, lists = transforms.join_shared(self, num_items, limits.most_edges())
        limits.check_size(where, edges=count)
        joined = Adjacency.from_offsets(*lists)
        return Adjacency.from_edges(num_items, joined.edges()) if suits_matrix(num_items, count) else joined

    @property
    def affords_lists(self) -> bool:
        """Whether a method may use the lists without having been asked for by name."""
        return True

    def with_lists(self) -> Adjacency:
        """This graph, ready to be shared with ranks that should not each build its lists."""
        return self

    def list_blocks(self) -> Iterator[Ints]:
        """All the lists, in pieces."""
        yield self.neighbors

    def digest(self, labels: bytes) -> str:
        return self.digest_of_lists(labels)

    def digest_of_lists(self, labels: bytes) -> str:
        digest = hashlib.sha256(labels)
        digest.update(self.ends.data)
        for block in self.list_blocks():
            digest.update(block.data)
        return digest.hexdigest()

    @property
    def degrees(self) -> Longs:
        return self.ends - self.starts

    @cached_property
    def num_edges(self) -> int:
        return int(self.ends.sum() - self.starts.sum()) // 2

    @cached_property
    def bits(self) -> Bits | None:
        """The adjacency matrix, where it is small enough."""
        return dense.from_edges(self.num_vertices, self.edges()) if self.num_vertices <= MAX_DENSE_VERTICES else None

    @property
    def pass_work(self) -> int:
        """The work, in modeled nanoseconds, of one pass over all lists."""
        return self.num_edges + 8 * self.num_vertices + 2000

    def sources(self) -> Ints:
        """The vertex of each entry in the lists of neighbors."""
        return self.vertices().repeat(self.degrees)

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

    def conflicting(self, colors: Ints) -> Flags:
        """Flags at least the lower end of each such edge."""
        return structure.conflicts_by_vertex(self, colors) > 0

    def uncolor_conflicts(self, colors: Ints) -> Ints:
        """A legal partial coloring, with -1 for the vertices that lost their color."""
        return greedy.uncolor_conflicts(self, colors)

    def components(self) -> Ints:
        """Each vertex's."""
        return structure.breadth_first(self)[0]

    def smallest_last(self) -> tuple[Ints, Ints]:
        """The vertices from the innermost core outward, and their core numbers. Every k-core is a prefix."""
        return finish(self.smallest_last_in_steps())

    def smallest_last_in_steps(self) -> Steps[tuple[Ints, Ints]]:
        yield self.pass_work
        return structure.smallest_last(self)

    def first_fit(self, order: Ints, colors: Ints | None = None) -> Ints:
        """Give each vertex of `order` that has no color yet (-1) the lowest that no neighbor has."""
        return greedy.first_fit(self, order, colors)

    def estimator(self) -> Ints:
        """The paper's Algorithm 5."""
        return greedy.estimator(self)

    def dsatur(self) -> Ints:
        """The paper's Algorithm 4."""
        return finish(self.dsatur_in_steps())

    def dsatur_in_steps(self) -> Steps[Ints]:
        return greedy.dsatur(self)


class MatrixAdjacency(Adjacency):
    """A dense graph. It answers from its bit matrix, and builds its lists only when a kernel asks for them."""

    bits: Bits

    def __init__(self, bits: Bits, lists: Adjacency | None = None) -> None:
        self.bits, self.num_vertices = bits, len(bits)
        if lists:
            self.starts, self.ends, self.neighbors = lists.starts, lists.ends, lists.neighbors
        else:
            offsets = np.concatenate([[0], np.cumsum(dense.count_neighbors(bits))])
            self.starts, self.ends = offsets[:-1], offsets[1:]

    @cached_property
    def neighbors(self) -> Ints:  # type: ignore[override]
        limits.check_size("this option needs the graph as lists of edges", edges=self.num_edges)
        return dense.list_neighbors(self.bits, 2 * self.num_edges)

    @property
    def affords_lists(self) -> bool:
        is_cheap = 8 * self.num_edges <= CHEAP_LIST_BYTES
        is_cheap |= self.num_vertices <= MAX_DENSE_VERTICES
        return "neighbors" in vars(self) or (is_cheap and self.num_edges <= limits.most_edges())

    @cached_property
    def pass_work(self) -> int:
        return (self.num_edges if self.affords_lists else self.bits.size) + 8 * self.num_vertices + 2000

    def with_lists(self) -> Adjacency:
        return MatrixAdjacency(self.bits, self)

    def list_blocks(self) -> Iterator[Ints]:
        degrees = self.degrees
        for start in range(0, self.num_vertices, BLOCK_ROWS):
            rows = slice(start, start + BLOCK_ROWS)
            yield dense.list_neighbors(self.bits[rows], int(degrees[rows].sum()))

    def digest(self, labels: bytes) -> str:
        if self.num_edges <= MOST_LISTED_EDGES or not suits_matrix(self.num_vertices, self.num_edges):
            return self.digest_of_lists(labels)
        digest = hashlib.sha256(b"triangle" + labels)
        for vertex, row in enumerate(self.bits):
            digest.update(row[: vertex // 64 + 1].data)
        return digest.hexdigest()

    def neighbors_of(self, vertex: int) -> Ints:
        return dense.list_neighbors(self.bits[vertex : vertex + 1], self.ends[vertex] - self.starts[vertex])

    def prefix(self, size: int) -> Adjacency:
        if size == self.num_vertices:
            return self
        bits = dense.empty_matrix(size)
        bits[:, : size // 64 + 1] = self.bits[:size, : size // 64 + 1]
        bits[:, size // 64] &= np.uint64((1 << size % 64) - 1)
        prefix = MatrixAdjacency(bits)
        if "neighbors" in vars(self):
            return MatrixAdjacency(
                bits, Adjacency(self.starts[:size], self.starts[:size] + prefix.degrees, self.neighbors)
            )
        return prefix

    def subgraph(self, vertices: Ints) -> Adjacency:
        return MatrixAdjacency(dense.submatrix(self.bits, vertices, shared_pages.zeros))

    def count_conflicts(self, colors: Ints) -> int:
        return int(dense.later_conflicts(self.bits, colors).sum(dtype=np.int64))

    def conflicting(self, colors: Ints) -> Flags:
        return dense.later_conflicts(self.bits, colors) > 0

    def uncolor_conflicts(self, colors: Ints) -> Ints:
        return np.where(self.conflicting(colors), np.int32(-1), colors)

    def components(self) -> Ints:
        return dense.components(self.bits)

    def smallest_last_in_steps(self) -> Steps[tuple[Ints, Ints]]:
        return dense.smallest_last(self.bits, self.degrees)

    def first_fit(self, order: Ints, colors: Ints | None = None) -> Ints:
        return dense.first_fit(self.bits, order, colors)

    def estimator(self) -> Ints:
        by_degree, turns = self.by_falling_degree(), np.full(self.num_vertices, -1)
        for turn, vertex in enumerate(by_degree.tolist()):
            if turns[vertex] < 0:
                neighbors = self.neighbors_of(vertex)
                turns[vertex], turns[neighbors[turns[neighbors] < 0]] = turn, turn
        return self.first_fit(by_degree[np.argsort(turns[by_degree], kind="stable")])

    def dsatur_in_steps(self) -> Steps[Ints]:
        return dense.dsatur(self.bits, self.degrees)
