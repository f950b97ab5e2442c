"""The sum of the `cost` cells that apply, in all the rules' tables."""

from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.base import Rows, Wish
from hpga_mpi.problem.rules.builder import ProblemBuilder
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Context, Term, whole_if_possible


class Costs(Term):
    counts_costs = True
    listing_file, listing_title = "broken.csv", "Broken wishes"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._rules = context.rules

    @classmethod
    def usual_colors(cls, builder: ProblemBuilder) -> int:
        return builder.highest_allowed + 1

    def compile(self, cost: Cost, weight: float) -> None:
        for rule in self._rules:
            rule.charge(cost, weight)

    def value(self, coloring: Coloring) -> float:
        return float(sum(rule.paid(coloring) for rule in self._rules))

    def most(self) -> float:
        return 0.0  # Each table has allowed for its own, so that a message can name its line.

    def listing(self, coloring: Coloring) -> Rows:
        wishes = sorted(
            (wish for rule in self._rules for wish in rule.broken_wishes(coloring)), key=lambda each: -each.cost
        )
        return [Wish._fields, *((*wish[:-1], whole_if_possible(wish.cost)) for wish in wishes)]
