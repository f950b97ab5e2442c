"""With too few colors, the total weight of the edges whose ends share one, or have periods that overlap."""

import math

import numpy as np

from hpga_mpi.problem.adjacency import Flags, Ints
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.base import Rows
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term, whole_if_possible


class Clashes(Term):
    permits_clashes = counts_weights = True
    listing_file, listing_title = "clashes.csv", "Clashes"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._overlapping: Flags | None = None
        if len(overlaps := context.builder.overlaps[context.builder.overlaps.max(axis=1) < self.num_colors]):
            self._overlapping = np.zeros((self.num_colors, self.num_colors), np.bool_)
            self._overlapping[tuple(overlaps.T)] = self._overlapping[tuple(overlaps.T[::-1])] = True

    def compile(self, cost: Cost, weight: float) -> None:
        cost.charge_gaps(self.graph.edge_weights, [weight])
        if self._overlapping is not None:
            cost.charge_color_pairs(self.graph.edge_weights, np.where(self._overlapping, weight, 0.0))

    def value(self, coloring: Coloring) -> float:
        return coloring.sum_over_edges(self._clash)

    def listing(self, coloring: Coloring) -> Rows:
        (first, second, weights), rows = self.graph.weighted_edges, []
        for at, color, _ in coloring.where(first, second, lambda _, a, b: self._clash(a, b)):
            ends = self.graph.names.take([first[at], second[at]])
            rows.append((*ends, coloring.shown(color), whole_if_possible(weights[at])))
        return [("source", "target", "color", "weight"), *rows]

    def bound(self, colors_needed: int) -> float:
        """A new color for one end mends a clash, so there is a clash for each missing color."""
        if (missing := colors_needed - self.num_colors) <= 0:
            return 0.0
        return math.fsum(np.partition(self.graph.edge_weights, 2 * missing - 1)[: 2 * missing]) / 2

    def _clash(self, first: Ints, second: Ints) -> Flags:
        clash: Flags = first == second
        return clash if self._overlapping is None else clash | self._overlapping[first, second]
