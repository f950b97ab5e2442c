"""Fixed colors, reduced to plain coloring so that no search method needs to know of them.

The vertices of each fixed color merge into one anchor, and the anchors form a clique. Any coloring
of that graph gives each anchor its own class, which then takes the anchor's color.
"""

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.recolor import compact, count_colors


def _complete_within(graph: Adjacency, fixed: Ints) -> Ints | None:
    """A coloring that needs no color above the fixed ones, if first fit finds one."""
    # No free vertex needs a color as high as the number of vertices, so those can all count as one.
    colors = np.where(fixed < 0, graph.first_fit(graph.by_falling_degree(), fixed.clip(max=len(fixed) - 1)), fixed)
    return colors if count_colors(colors) == count_colors(fixed) and not graph.count_conflicts(colors) else None


class Contraction:
    """The graph to color in place of one whose `fixed` colors (-1 for free) are legal."""

    def __init__(self, original: Adjacency, fixed: Ints | None) -> None:
        self.graph = original
        self._fixed = fixed if fixed is not None and count_colors(fixed) else None
        if self._fixed is None:
            return
        is_free = self._fixed < 0
        self._palette, anchors = np.unique(self._fixed[~is_free], return_inverse=True)
        self._free = np.flatnonzero(is_free).astype(np.int32)
        is_costly = len(self._palette) ** 2 > 4 * original.pass_work
        self._solved = _complete_within(original, self._fixed) if is_costly else None
        if self._solved is not None:  # The anchors' clique would outweigh the graph, and nothing is left to search.
            self.graph, self._merged = Adjacency.from_edges(0, np.empty((0, 2), np.int32)), self._free[:0]
            return
        limits.check_size("fixed colors, which must all differ", edges=len(self._palette) ** 2 // 2)
        self._merged = np.empty(len(is_free), np.int32)
        self._merged[is_free] = np.arange(len(self._free))
        self._merged[~is_free] = len(self._free) + anchors
        clique = len(self._free) + np.column_stack(np.triu_indices(len(self._palette), 1)).astype(np.int32)
        edges = np.concatenate([self._merged[original.edges()], clique])
        self.graph = Adjacency.from_edges(len(self._free) + len(self._palette), edges)

    @property
    def is_identity(self) -> bool:
        return self._fixed is None

    def keeps_fixed(self, colors: Ints) -> bool:
        return self._fixed is None or bool(np.all((self._fixed < 0) | (self._fixed == colors)))

    def contract(self, colors: Ints) -> Ints:
        colors = np.unique(colors, return_inverse=True)[1].astype(np.int32)
        if self._fixed is None:
            return colors
        contracted = np.empty(self.graph.num_vertices, np.int32)
        contracted[self._merged] = colors[: len(self._merged)]
        return contracted

    def expand(self, colors: Ints) -> Ints:
        """Classes without an anchor take the lowest colors that are not fixed."""
        colors = compact(colors)
        if self._fixed is None:
            return colors
        if self._solved is not None:
            return self._solved
        renamed = np.full(count_colors(colors), -1, np.int32)
        renamed[colors[len(self._free) :]] = self._palette
        renamed[renamed < 0] = np.setdiff1d(np.arange(len(renamed)), self._palette)[: np.count_nonzero(renamed < 0)]
        return renamed[colors][self._merged]

    def representatives(self) -> Ints:
        """For each vertex, one of the original's that it stands for."""
        if self._fixed is None:
            return self.graph.vertices()
        return np.unique(self._merged, return_index=True)[1].astype(np.int32)

    def free_among(self, vertices: Ints) -> Ints:
        """These vertices as the original numbers them, without the anchors."""
        return vertices if self._fixed is None else self._free[vertices[vertices < len(self._free)]]
