"""The total weight of the edges whose ends fall on one day: for enrollments, a student's two exams."""

import numpy as np

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.adjacency import Flags, Ints
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term

MOST_PERIODS = 3000  # Each rank holds a cost for each two.


class SameDay(Term):
    name = "same-day"
    counts_weights = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        days = context.builder.palette.column("day")[: self.num_colors] if context.builder.palette else []
        if not days or not all(days):
            raise InputError(f"--minimize {self.name} needs a --palette with a `day` in each row.")
        if self.num_colors > MOST_PERIODS:
            raise InputError(f"--minimize {self.name} takes at most {MOST_PERIODS} colors. Lower --colors.")
        self._days = np.unique([day.casefold() for day in days], return_inverse=True)[1]

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return 1  # So that it is the missing palette that is refused.

    def compile(self, cost: Cost, weight: float) -> None:
        colors = np.arange(self.num_colors, dtype=np.int32)
        cost.charge_color_pairs(self.graph.edge_weights, np.where(self.counts(colors[:, None], colors), weight, 0.0))

    def value(self, coloring: Coloring) -> float:
        return coloring.sum_over_edges(self.counts)

    def counts(self, first: Ints, second: Ints) -> Flags:
        is_one_day: Flags = self._days[first] == self._days[second]
        return is_one_day


class InARow(SameDay):
    """Only those whose periods follow each other."""

    name = "in-a-row"

    def counts(self, first: Ints, second: Ints) -> Flags:
        is_next: Flags = super().counts(first, second) & (np.abs(first - second) == 1)
        return is_next


class ApartInADay(SameDay):
    """Only those with a period between them."""

    name = "apart-in-a-day"

    def counts(self, first: Ints, second: Ints) -> Flags:
        is_apart: Flags = super().counts(first, second) & (np.abs(first - second) > 1)
        return is_apart
