"""A graph under its user's labels."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.common.phrases import count, quote
from hpga_mpi.problem.adjacency import Adjacency, Floats, Ints, Longs
from hpga_mpi.problem.labels import Labels
from hpga_mpi.problem.shots import Shots
from hpga_mpi.problem.source import Source

SHOWN_EDGES = 3


class Weights(NamedTuple):
    """Pairs of vertices with a weight each. A pair may come several times."""

    pairs: Ints
    values: NDArray[Any]
    add_up: bool = False  # Otherwise a repeated pair counts once, with its highest weight.


class Groups(NamedTuple):
    """Equally large groups of vertices, a row each, and how many students have each."""

    members: Ints
    students: Ints


class Pattern(NamedTuple):
    """Where a matrix of any shape has entries."""

    shape: tuple[int, int]
    entries: Ints  # Row and column, from 0.
    first: int = 0  # The number that its user gives the first row.
    name: str = "graph"
    variant: str = ""  # By which it is colored.

    def incidence(self) -> Adjacency:
        """A vertex for each row and then for each column, and an edge for each entry."""
        return Adjacency.from_edges(sum(self.shape), self.entries + np.array([0, self.shape[0]], np.int32))

    def all_entries(self) -> Ints:
        """Each once. Under `star`, the matrix is symmetric and has its whole diagonal."""
        entries = self.entries.astype(np.int64)
        if self.variant == "star":
            entries = np.concatenate([entries, entries[:, ::-1], np.arange(self.shape[0])[:, None].repeat(2, axis=1)])
        keys = np.unique(entries[:, 0] * self.shape[1] + entries[:, 1])
        return np.column_stack(np.divmod(keys, max(1, self.shape[1]))).astype(np.int32)


class Graph(Source):
    """An undirected graph with no loops or repeated edges. `read_graph` makes one.

    Attributes:
        name: The file's name without its extensions.
        format: The format that it was read as.
        notes: What reading skipped or merged.
        warnings: What its user should check.
        unused: A short text for each kind of content that did not reach the graph.
        guesses: The encoding of each file that is not UTF-8.

    Beside these, `num_vertices`, `num_edges`, `labels`, `edges` and `sha256`, its members serve the package's own
    modules, and may change in any release.
    """

    def __init__(
        self,
        labels: Labels,
        edges: Ints,
        *,
        loops_expected: bool = False,
        repeats_expected: bool = False,
        adjacency: Adjacency | None = None,
    ) -> None:
        """With the `adjacency` built already, `edges` need only hold the first few, and the loops."""
        super().__init__(num_loops=int(np.count_nonzero(edges[:, 0] == edges[:, 1])))
        self.names = labels
        self.adjacency = adjacency or Adjacency.from_edges(len(labels), edges)
        self.sizes: Longs | None = None
        self.weights: Weights | None = None
        self.groups: list[Groups] = []
        self.enrolled: list[tuple[str, tuple[int, ...]]] = []  # Each student's name and vertices.
        self.pattern: Pattern | None = None  # Of the matrix that a variant colors.
        self.shots: Shots | None = None  # Of strings that have coefficients.
        self.origin: Graph | None = None  # One with the same vertices that it was derived from.
        self.known_coloring: Ints | None = None  # What its construction gives away. Neither is trusted.
        self.known_clique: Ints | None = None
        shown = edges[:50][edges[:50, 0] != edges[:50, 1]][:SHOWN_EDGES].tolist()
        self.first_edges = ", ".join(" - ".join(map(quote, labels.take(edge))) for edge in shown) or "none"
        if (repeats := len(edges) - self.num_loops - self.num_edges) > 0 and not repeats_expected:
            self.listed = edges
            self.notes.append(f"{count(repeats, 'repeated edge')} counted once")
            self.unused.append(f"{count(repeats, 'repeat')} of an edge")
        if self.num_loops and not loops_expected:
            self.unused.append(count(self.num_loops, "self-loop"))
            self.notes.append(f"{count(self.num_loops, 'loop')} dropped")
            self.warnings.append(f"dropped {count(self.num_loops, 'self-loop')}: no vertex can differ from itself")

    @property
    def num_vertices(self) -> int:
        return self.adjacency.num_vertices

    @property
    def num_edges(self) -> int:
        return self.adjacency.num_edges

    @property
    def students(self) -> int:
        return sum(int(groups.students.sum()) for groups in self.groups)

    @property
    def weighted(self) -> Graph | None:
        """The graph that has weights for edges between these vertices."""
        return self if self.weights else self.origin and self.origin.weighted

    @property
    def sizes_or_ones(self) -> Longs:
        return np.ones(self.num_vertices, np.int64) if self.sizes is None else self.sizes

    @cached_property
    def edge_weights(self) -> Floats:
        """The weight of each entry of the adjacency's `neighbors`."""
        lists, given = self.adjacency, self.weights
        if given is None:
            return np.ones(len(lists.neighbors))
        n = np.int64(lists.num_vertices)
        keys = lists.sources() * n + lists.neighbors
        is_edge = (given.pairs[:, 0] != given.pairs[:, 1]) & (given.values > 0)
        (u, v), values = given.pairs[is_edge].T, given.values[is_edge].astype(np.float64)
        weights = np.zeros(len(keys))
        for wanted in (u * n + v, v * n + u):
            (np.add if given.add_up else np.maximum).at(weights, np.searchsorted(keys, wanted), values)
        return weights

    @cached_property
    def weighted_edges(self) -> tuple[Ints, Ints, Floats]:
        """The lower and the higher end of each edge, and its weight."""
        lists = self.adjacency
        sources = lists.sources()
        is_first = sources < lists.neighbors
        return sources[is_first], lists.neighbors[is_first], self.edge_weights[is_first]

    @property
    def labels(self) -> list[Any]:
        """The label of every vertex."""
        return self.names.tolist()

    def joins(self, first: Any, second: Any) -> bool:
        """Whether the vertices with these labels are neighbors."""
        return self.names.find(second) in self.adjacency.neighbors_of(self.names.find(first) or 0)

    def edges(self) -> Iterator[tuple[Any, Any]]:
        """Each edge once, as a pair of labels."""
        labels = self.labels
        return ((labels[u], labels[v]) for u, v in self.adjacency.edges().tolist())

    @cached_property
    def sha256(self) -> str:
        """A digest of the labels and edges, so it does not depend on how the file was saved."""
        return self.adjacency.digest(self.names.fingerprint())

    def portable(self) -> Graph:
        """A copy for another process. Its labels are written the same, and are all numbers or text."""
        graph = copy.copy(self)
        graph.names, graph.origin, graph.listed, graph.edge_keys = self.names.portable(), None, None, None
        return graph

    def with_sizes(self, sizes: Longs) -> Graph:
        graph = copy.copy(self)
        graph.sizes = sizes
        return graph

    def with_vertices(self, labels: list[Any]) -> Graph:
        """A copy with further vertices, which have no edges and no students."""
        graph = copy.copy(self)
        graph.names = self.names.with_more(labels)
        graph.adjacency = Adjacency.from_edges(len(graph.names), self.adjacency.edges())
        graph.sizes = None if self.sizes is None else np.pad(self.sizes, (0, len(labels)))
        graph.known_coloring = None
        vars(graph).pop("sha256", None)
        return graph

    def describe(self) -> str:
        edges = str(self.num_edges) if self.adjacency.is_stored else f"about {self.num_edges:.2g}"
        sizes = f"{self.format}, {self.num_vertices} vertices, {edges} edges"
        return "; ".join([f"{self.name}: {sizes}", *self.notes])

    def __repr__(self) -> str:
        return f"<Graph {self.describe()}>"
