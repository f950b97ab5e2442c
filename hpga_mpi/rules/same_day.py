"""The total weight of the edges whose ends fall on one day: for enrollments, a student's two exams."""

from __future__ import annotations

import math

import numpy as np

from hpga_mpi.model.errors import InputError
from hpga_mpi.model.rules import Cost
from hpga_mpi.rules.base import Coloring, Objective, Request
from hpga_mpi.rules.draft import Draft

MOST_PERIODS = 3000  # Each rank holds a cost for each two.


class SameDay(Objective):
    def __init__(self, request: Request, draft: Draft, num_colors: int) -> None:
        super().__init__(request, draft, num_colors)
        days = draft.palette.column("day")[:num_colors] if draft.palette else []
        if not days or not all(days):
            raise InputError("--minimize same-day needs a --palette with a `day` in each row.")
        if num_colors > MOST_PERIODS:
            raise InputError(f"--minimize same-day takes at most {MOST_PERIODS} colors. Lower --colors.")
        self._days = np.unique([day.casefold() for day in days], return_inverse=True)[1]

    @classmethod
    def usual_colors(cls, draft: Draft) -> int:
        return 1  # So that it is the missing palette that is refused.

    def compile(self, name: str) -> Cost:
        matrix = (self._days[:, None] == self._days).astype(np.float64)
        return Cost(name, self.num_colors, weights=self.graph.edge_weights, matrix=matrix)

    def value(self, coloring: Coloring) -> float:
        lists, days = self.graph.adjacency, self._days[coloring.colors]
        return math.fsum(self.graph.edge_weights[days.repeat(lists.degrees) == days[lists.neighbors]].tolist()) / 2
