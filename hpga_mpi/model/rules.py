"""The one form that all rules and objectives compile to. It is all that kernels and provers see of them."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpga_mpi.model.adjacency import Adjacency, Flags, Floats, Ints, Longs
from hpga_mpi.model.recolor import count_colors

MOST_COLORS = 10**6  # Each color from 0 on has a load, used or not.


@dataclass(frozen=True)
class Cost:
    """The sum over the edges of a weight times the cost of their ends' gap. Without gap costs, the loads' range."""

    name: str
    num_colors: int
    gap_costs: tuple[float, ...]  # For ends that are 0, 1, 2, ... colors apart.
    weights: Floats  # Beside the graph's `neighbors`.
    divisor: int = 1


@dataclass(frozen=True)
class Rules:
    """A fixed color is a list of one allowed color. The kernels trust these arrays."""

    graph: Adjacency
    sizes: Longs
    allowed_starts: Longs  # Vertex v may take `allowed[allowed_starts[v]:allowed_starts[v + 1]]`, or any if none.
    allowed: Ints  # Each list rises.
    capacity: int | None = None
    equitable: bool = False
    cost: Cost | None = None
    permits_clashes: bool = False

    @cached_property
    def apart(self) -> Adjacency:
        """The pairs that must differ."""
        return Adjacency.from_edges(len(self.sizes), np.empty((0, 2), np.int32)) if self.permits_clashes else self.graph

    @property
    def is_restricted(self) -> Flags:
        return np.diff(self.allowed_starts) > 0

    @property
    def owners(self) -> Ints:
        """The vertex of each entry of `allowed`."""
        return self.graph.vertices().repeat(np.diff(self.allowed_starts))

    @property
    def keeps_numbers(self) -> bool:
        """Whether the colors' numbers mean something, so that an unused one stays."""
        return bool(len(self.allowed) or self.cost)

    @property
    def enough_colors(self) -> int:
        """Rules that cannot be kept with this many colors cannot be kept at all."""
        return count_colors(self.allowed) + len(self.sizes)

    @cached_property
    def sha256(self) -> str:
        """Stored runs name their rules by it, so it must stay the same for the same input."""
        cost = self.cost
        terms = self.capacity, self.equitable, cost and (cost.name, cost.num_colors, cost.gap_costs, cost.divisor)
        digest = hashlib.sha256(repr(terms).encode())
        for array in (self.sizes, self.allowed_starts, self.allowed):
            digest.update(array.tobytes())
        digest.update(cost.weights.tobytes() if cost else b"")
        return digest.hexdigest()

    def allowed_for(self, vertex: int) -> Ints:
        return self.allowed[self.allowed_starts[vertex] : self.allowed_starts[vertex + 1]]

    def rivalry(self, vertices: Ints) -> Flags:
        """For each pair of these, whether they are neighbors or too large to share a color."""
        matrix, sizes = self.apart.subgraph(vertices).matrix(), self.sizes[vertices]
        if self.capacity is not None:
            matrix |= sizes[:, None] > min(self.capacity, 2**62) - sizes
            np.fill_diagonal(matrix, False)
        return matrix
