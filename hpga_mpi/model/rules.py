"""The one model of rules and objectives, and checking a coloring against it in plain NumPy."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpga_mpi.model.adjacency import Adjacency, Flags, Ints, Longs
from hpga_mpi.model.labels import Labels
from hpga_mpi.model.objectives import Objective, loads_of
from hpga_mpi.model.phrases import quote
from hpga_mpi.model.recolor import count_colors

MOST_COLORS = 10**6  # Each color from 0 on has a load, used or not.
MOST_NAMED = 20


@dataclass(frozen=True)
class Rules:
    """A fixed color is a list of one allowed color. The kernels trust these arrays."""

    graph: Adjacency
    sizes: Longs
    allowed_starts: Longs  # Vertex v may take `allowed[allowed_starts[v]:allowed_starts[v + 1]]`, or any if none.
    allowed: Ints  # Each list rises.
    capacity: int | None = None
    equitable: bool = False
    objective: Objective | None = None

    @cached_property
    def apart(self) -> Adjacency:
        """The pairs that must differ."""
        return Adjacency.from_edges(len(self.sizes), np.empty((0, 2), np.int32)) if self.permits_clashes else self.graph

    @property
    def permits_clashes(self) -> bool:
        return self.objective is not None and self.objective.name == "clashes"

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
        return bool(len(self.allowed) or self.objective)

    @property
    def enough_colors(self) -> int:
        """Rules that cannot be kept with this many colors cannot be kept at all."""
        return count_colors(self.allowed) + len(self.sizes)

    @cached_property
    def sha256(self) -> str:
        goal = self.objective
        terms = self.capacity, self.equitable, goal and (goal.name, goal.num_colors, goal.gap_costs, goal.divisor)
        digest = hashlib.sha256(repr(terms).encode())
        for array in (self.sizes, self.allowed_starts, self.allowed):
            digest.update(array.tobytes())
        digest.update(goal.weights.tobytes() if goal else b"")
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

    def palette(self, colors: Ints) -> int:
        """The number of colors that the rules and the objective range over."""
        return self.objective.num_colors if self.objective else count_colors(colors)

    def value(self, colors: Ints) -> float:
        return self.objective.value(self.graph, self.sizes, colors) if self.objective else 0.0

    def are_kept_by(self, colors: Ints) -> bool:
        is_whole = len(colors) == len(self.sizes) and bool(np.all((colors >= 0) & (colors < MOST_COLORS + len(colors))))
        return is_whole and not self.apart.count_conflicts(colors) and not any(self.faults(colors))

    def faults(self, colors: Ints, labels: Labels | None = None) -> Iterator[str]:
        """What a coloring of all vertices breaks, apart from edges."""

        def names(are_wrong: Flags) -> Iterator[tuple[str, int]]:
            vertices = np.flatnonzero(are_wrong)[:MOST_NAMED].tolist()
            return zip(map(quote, labels.take(vertices) if labels else vertices), colors[vertices], strict=True)

        k = self.palette(colors)
        yield from (f"{name} has color {color}, but the colors are 0 to {k - 1}" for name, color in names(colors >= k))
        owners, is_forbidden = self.owners, self.is_restricted
        is_forbidden[owners[colors[owners] == self.allowed]] = False
        yield from (f"{name} has color {color}, which it is not allowed" for name, color in names(is_forbidden))
        used, classes, members = np.unique(colors, return_inverse=True, return_counts=True)
        if self.capacity is not None:
            loads = loads_of(self.sizes, classes.astype(np.int32), len(used))
            for at in np.flatnonzero(loads > self.capacity)[:MOST_NAMED]:
                yield f"color {used[at]} has a load of {loads[at]}, over the capacity of {self.capacity}"
        if self.equitable and len(used) and members.max() - (fewest := members.min() * (len(used) >= k)) > 1:
            yield f"the colors have from {fewest} to {members.max()} vertices, which is not equitable"
