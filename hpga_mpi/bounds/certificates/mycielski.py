"""A tower of generalized Mycielskians over an odd cycle, mapped into the graph."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi.bounds.certificates.base import Certificate, are_edges, positions, require
from hpga_mpi.bounds.certificates.simple import cycle_edges
from hpga_mpi.problem.adjacency import Adjacency, Ints

MOST_TOWER_EDGES = 2_000_000


class Mycielski(Certificate, frozen=True, kw_only=True, tag="mycielski"):
    """Each step adds a color, by Stiebitz's theorem. That needs the odd cycle: over other bases it is false."""

    cycle: int  # Its length.
    layers: list[int]  # For each step, the copies that it stacks on the graph so far.
    image: list[int]  # Where each vertex of the tower lies.

    def check(self, graph: Adjacency) -> Iterator[None]:
        require(self.lower_bound <= 3 + len(self.layers), "the tower is too low for the bound")
        require(self.cycle % 2 and self.cycle >= 3, "the tower does not stand on an odd cycle")
        require(
            tower_size(self.cycle, self.layers) == len(self.image), "the map does not fit the tower, or is too large"
        )
        size, edges = self.cycle, cycle_edges(self.cycle)
        for layers in self.layers:
            size, edges = mycielskian(size, edges, layers)
            yield
        require(are_edges(graph, positions(self.image, graph)[edges]), "an edge of the tower is not in the graph")

    def explain(self) -> str:
        times = {1: "once", 2: "twice"}.get(len(self.layers), f"{len(self.layers)} times")
        return f"the graph holds an odd cycle with Mycielski's construction applied {times}, and each adds a color"


def tower_size(cycle: int, steps: list[int]) -> int | None:
    """Its number of vertices, or None if it is over the limit."""
    vertices = edges = cycle
    for layers in steps:
        vertices, edges = vertices * (layers + 1) + 1, edges * (2 * layers + 1) + vertices
        if layers < 0 or edges > MOST_TOWER_EDGES:
            return None
    return vertices if edges <= MOST_TOWER_EDGES else None


def mycielskian(size: int, edges: Ints, layers: int) -> tuple[int, Ints]:
    """Vertex v of layer j is j * size + v, and the apex comes last."""
    starts = size * np.arange(layers)[:, None, None]
    upward = np.concatenate([edges, edges[:, ::-1]]) + np.array([0, size]) + starts
    apex = size * (layers + 1)
    spokes = np.column_stack([np.arange(apex - size, apex), np.full(size, apex)])
    return apex + 1, np.concatenate([edges, upward.reshape(-1, 2), spokes]).astype(np.int32)
