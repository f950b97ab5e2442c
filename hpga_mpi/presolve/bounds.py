"""The best coloring and the best lower bound. Nothing enters here without being checked."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.adjacency import Adjacency, Ints
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.presolve.fixed import Contraction


def is_clique(graph: Adjacency, vertices: Ints) -> bool:
    if len(set(vertices.tolist())) != len(vertices) or not np.all((vertices >= 0) & (vertices < graph.num_vertices)):
        return False
    return graph.subgraph(vertices).num_edges == len(vertices) * (len(vertices) - 1) // 2


class Bounds:
    """`colors` and `clique` are on the input graph. What is offered is on `self.graph`, its contraction."""

    def __init__(self, original: Adjacency, fixed: Ints | None) -> None:
        self.original = original
        self.contraction = Contraction(original, fixed)
        self.graph = self.contraction.graph
        self.colors = self.contraction.expand(self.graph.vertices())
        self.num_colors = count_colors(self.colors)
        self._classes = self.graph.num_vertices
        self.clique = np.empty(0, np.int32)
        trivial = 2 if self.graph.num_edges else min(1, self.graph.num_vertices)
        self.lower = max(trivial, self.contraction.fewest_colors)

    def offer_coloring(self, colors: Ints) -> bool:
        """Keep the coloring if it is better, and say so."""
        classes, colors = count_colors(colors), self.contraction.expand(colors)
        # Below a high fixed color, fewer classes are better too.
        if (count_colors(colors), classes) >= (self.num_colors, self._classes):
            return False
        if not (self.is_proper(colors) and self.contraction.keeps_fixed(colors)):
            raise AssertionError("an illegal coloring was found and refused")
        self.colors, self.num_colors, self._classes = colors, count_colors(colors), classes
        return True

    def is_proper(self, colors: Ints) -> bool:
        """Whether every vertex of the input graph has a color, and no two neighbors the same."""
        is_whole = len(colors) == self.original.num_vertices and bool(np.all(colors >= 0))
        return is_whole and not self.original.count_conflicts(colors)

    def offer_clique(self, vertices: Ints) -> None:
        if not is_clique(self.graph, vertices):
            raise AssertionError("a false clique was found and refused")
        self.lower = max(self.lower, len(vertices))
        self.offer_original_clique(self.contraction.free_among(vertices))

    def offer_original_clique(self, vertices: Ints) -> None:
        if len(vertices) > len(self.clique) and is_clique(self.original, vertices):
            self.clique = np.sort(vertices)
            self.lower = max(self.lower, len(vertices))
