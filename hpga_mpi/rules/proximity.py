"""Carter's cost of exams that are close together, for each student."""

from __future__ import annotations

import math

import numpy as np

from hpga_mpi.model.rules import Cost
from hpga_mpi.model.schema import Costs
from hpga_mpi.rules.base import Coloring, Objective, Option, Request
from hpga_mpi.rules.draft import Draft

USUAL_COSTS = (16.0, 8.0, 4.0, 2.0, 1.0)


class Proximity(Objective):
    options = (Option("proximity_costs", Costs, "A,B", "for neighbors 1, 2, ... colors apart (default: 16,8,4,2,1)"),)

    def __init__(self, request: Request, draft: Draft, num_colors: int) -> None:
        super().__init__(request, draft, num_colors)
        self._costs = (0.0, *(request.value("proximity_costs") or USUAL_COSTS))[:num_colors]

    def compile(self, name: str) -> Cost:
        return Cost(name, self.num_colors, self._costs, self.graph.edge_weights, self.graph.students or 1)

    def value(self, coloring: Coloring) -> float:
        lists, colors = self.graph.adjacency, coloring.colors
        gaps = np.abs(colors.repeat(lists.degrees) - colors[lists.neighbors])
        is_near = gaps < len(self._costs)
        twice = np.bincount(gaps[is_near], self.graph.edge_weights[is_near], len(self._costs))
        return math.fsum(twice * self._costs) / 2 / (self.graph.students or 1)
