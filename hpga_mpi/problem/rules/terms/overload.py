"""The exams beyond a limit on one day, summed over the students and the days."""

from dataclasses import replace

from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.per_day import StudentDays
from hpga_mpi.problem.rules.terms.base import Context, Term

USUAL_LIMIT = 2


class Overload(Term):
    makes_a_wish_of = "per_day"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._days = StudentDays(
            context.builder, context.request.value("per_day") or USUAL_LIMIT, "--minimize overload"
        )

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return 1  # So that it is the missing palette that is refused.

    def compile(self, cost: Cost, weight: float) -> None:
        cost.constraints += (replace(self._days.compiled(), price=weight),)

    def value(self, coloring: Coloring) -> float:
        return float((self._days.exams_by_day(coloring) - self._days.limit).clip(min=0).sum())

    def most(self) -> float:
        return float(self._days.totals.sum())

    def bound(self, colors_needed: int) -> float:
        return float(self._days.beyond_any_timetable(self.num_colors).sum())
