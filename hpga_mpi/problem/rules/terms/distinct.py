"""The number of different colors in use, whatever their numbers."""

import numpy as np

from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term


class Distinct(Term):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._permits_clashes = context.builder.permits_clashes

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return builder.highest_allowed + 1

    def compile(self, cost: Cost, weight: float) -> None:
        cost.use_price = weight

    def value(self, coloring: Coloring) -> float:
        return float(len(np.unique(coloring.colors)))

    def most(self) -> float:
        return float(self.num_colors)

    def bound(self, colors_needed: int) -> float:
        return float(max(self._demands.max(initial=0), 0 if self._permits_clashes else colors_needed))
