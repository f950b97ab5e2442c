"""The number of different colors in use, whatever their numbers."""

from __future__ import annotations

import numpy as np

from hpga_mpi.model.cost import Cost
from hpga_mpi.rules.coloring import Coloring
from hpga_mpi.rules.draft import Draft
from hpga_mpi.rules.terms.base import Context, Term


class Distinct(Term):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._permits_clashes = context.draft.permits_clashes

    @classmethod
    def usual_colors(cls, draft: Draft) -> int:
        return draft.highest_allowed + 1

    def compile(self, cost: Cost, weight: float) -> None:
        cost.use_price = weight

    def value(self, coloring: Coloring) -> float:
        return float(len(np.unique(coloring.colors)))

    def most(self) -> float:
        return float(self.num_colors)

    def bound(self, colors_needed: int) -> float:
        return float(max(self._demands.max(initial=0), 0 if self._permits_clashes else colors_needed))
