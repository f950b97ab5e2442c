"""The certificates that presolve finds."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.base import Certificate, are_edges, is_complete, require
from hpga_mpi.common.phrases import count
from hpga_mpi.problem.adjacency import Adjacency, Ints


class Clique(Certificate, frozen=True, kw_only=True, tag="clique"):
    @classmethod
    def of(cls, vertices: Ints) -> Clique:
        return cls(lower_bound=len(vertices), vertices=vertices.tolist())

    def check(self, graph: Adjacency) -> Iterator[None]:
        require(self.lower_bound <= graph.num_vertices, "the clique is smaller than the bound")
        require(is_complete(graph), "two vertices of the clique are not neighbors")
        yield

    def explain(self) -> str:
        if self.lower_bound < 2:
            return f"the graph has {'a vertex' if self.lower_bound else 'no vertices'}"
        return f"{self.lower_bound} vertices must all differ from each other (a clique)"


class OddCycle(Certificate, frozen=True, kw_only=True, tag="odd_cycle"):
    def check(self, graph: Adjacency) -> Iterator[None]:
        require(self.lower_bound <= 3, "an odd cycle shows only 3 colors")
        require(graph.num_vertices % 2 and are_edges(graph, cycle_edges(graph.num_vertices)), "it is no odd cycle")
        yield

    def explain(self) -> str:
        return f"two colors cannot alternate around a cycle of {len(self.vertices)} vertices"


class Fixed(Certificate, frozen=True, kw_only=True, tag="fixed"):
    """Its vertex has a fixed color just below the bound. `checking` sees to that, as only it knows the colors."""

    def check(self, graph: Adjacency) -> Iterator[None]:
        yield

    def explain(self) -> str:
        return f"color {self.lower_bound - 1} is fixed, which takes {count(self.lower_bound, 'color')} from 0 on"


def cycle_edges(length: int) -> Ints:
    around = np.arange(length, dtype=np.int32)
    return np.column_stack([around, np.roll(around, 1)])
