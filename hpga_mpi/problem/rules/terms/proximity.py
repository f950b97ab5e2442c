"""Costs for neighbors whose colors are close together."""

import numpy as np

from hpga_mpi.common.schema import Costs, Natural
from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.base import Option
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term

USUAL_COSTS = (16.0, 8.0, 4.0, 2.0, 1.0)


class ByGap(Term):
    """An edge pays its weight times `costs[gap]`, and the sum is divided."""

    counts_weights = True
    costs: list[float]
    divisor = 1

    def compile(self, cost: Cost, weight: float) -> None:
        cost.charge_gaps(self.graph.edge_weights, [weight * each for each in self.costs], self.divisor)

    def value(self, coloring: Coloring) -> float:
        costs = np.array([*self.costs, 0])
        return coloring.sum_over_edges(lambda a, b: costs[np.abs(a - b).clip(max=len(self.costs))]) / self.divisor

    def most(self) -> float:
        return super().most() * max(self.costs) / self.divisor


class Proximity(ByGap):
    """Carter's cost of exams that are close together, for each student."""

    options = (Option("proximity_costs", Costs, "A,B", "for neighbors 1, 2, ... colors apart (default: 16,8,4,2,1)"),)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.costs = [0.0, *(context.request.value("proximity_costs") or USUAL_COSTS)]
        self.divisor = self.graph.students or 1


class Near(ByGap):
    """The total weight of the edges whose ends are only a few colors apart."""

    options = (Option("near", Natural, "N", "for --minimize near: neighbors 1 to N colors apart count (default: 1)"),)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        reach = context.request.value("near")
        self.costs = [0.0, *[1.0] * min(self.num_colors, 1 if reach is None else reach)]
