"""With too few colors, the total weight of the edges whose ends share one."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from hpga_mpi.model.rules import Cost
from hpga_mpi.model.verify import clashing_entries
from hpga_mpi.rules.base import Coloring, Objective


class Clashes(Objective):
    permits_clashes = True

    def compile(self, name: str) -> Cost:
        return Cost(name, self.num_colors, (1.0,), self.graph.edge_weights)

    def value(self, coloring: Coloring) -> float:
        return math.fsum(self.graph.edge_weights[clashing_entries(self.graph, coloring.colors)].tolist())

    def listing(self, coloring: Coloring) -> list[Sequence[object]]:
        graph, at = self.graph, clashing_entries(self.graph, coloring.colors)
        sources, targets = graph.adjacency.owners_of(at), graph.adjacency.neighbors[at]
        weights = [int(weight) if weight.is_integer() else weight for weight in graph.edge_weights[at].tolist()]
        ends = map(graph.names.take, (sources, targets))
        return [
            ("source", "target", "color", "weight"),
            *zip(*ends, coloring.colors[sources].tolist(), weights, strict=True),
        ]

    def bound(self, colors_needed: int) -> float:
        """A new color for one end mends a clash, so there is a clash for each missing color."""
        if (missing := colors_needed - self.num_colors) <= 0:
            return 0.0
        return math.fsum(np.partition(self.graph.edge_weights, 2 * missing - 1)[: 2 * missing]) / 2
