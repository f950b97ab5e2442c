"""The measurements that the groups of a Hamiltonian's strings take."""

from dataclasses import replace

from hpga_mpi.common.errors import InputError
from hpga_mpi.problem.compiled import MOST_COLORS
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term


class Measurements(Term):
    has_tables = False

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if self.graph.shots is None:
            raise InputError("--minimize shots needs Pauli strings with a coefficient each. Add them, and a --variant.")
        if "," in context.request.value("minimize"):
            raise InputError("--minimize shots cannot be combined with another term. Leave that out.")
        self._shots = self.graph.shots

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return min(max(1, builder.graph.num_vertices), MOST_COLORS)

    def compile(self, cost: Cost, weight: float) -> None:
        cost.constraints += (replace(self._shots, price=weight),)

    def value(self, coloring: Coloring) -> float:
        return self._shots.count(coloring.colors)

    def most(self) -> float:
        return float(self._shots.magnitudes.sum() ** 2)

    def bound(self, colors_needed: int) -> float:
        """That of one group of all."""
        return self._shots.count(0 * self.graph.adjacency.vertices())
