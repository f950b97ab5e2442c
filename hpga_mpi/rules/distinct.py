"""The number of different colors in use, whatever their numbers."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.rules import Cost
from hpga_mpi.rules.base import Coloring, Objective
from hpga_mpi.rules.draft import Draft


class Distinct(Objective):
    @classmethod
    def usual_colors(cls, draft: Draft) -> int:
        return draft.highest_allowed + 1

    def compile(self, name: str) -> Cost:
        return Cost(name, self.num_colors, counts_colors=True)

    def value(self, coloring: Coloring) -> float:
        return float(len(np.unique(coloring.colors)))

    def bound(self, colors_needed: int) -> float:
        return float(colors_needed)
