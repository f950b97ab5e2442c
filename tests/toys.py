"""An activity, a rule and a term from outside the package. Run as a script, it is the command with all three."""

import sys

import numpy as np
from msgspec import Struct

from hpga_mpi.common.schema import Count
from hpga_mpi.parallel.activities import ACTIVITIES
from hpga_mpi.parallel.activities.board import Planner
from hpga_mpi.parallel.roles.activity import Activity, Agent
from hpga_mpi.parallel.roles.messages import COORDINATOR, Effort, State, Table
from hpga_mpi.problem.rules import RULES
from hpga_mpi.problem.rules.base import Option, Rule
from hpga_mpi.problem.rules.terms import TERMS
from hpga_mpi.problem.rules.terms.base import Term


class Shuffled(Struct, tag=True):
    island: int
    colors: Table


class Shuffling(Activity):
    """First fit in random orders. The run ends after 20, however many launches that takes."""

    messages = Shuffled

    class Planner(Planner):
        seen = 0

        def receive(self, message):
            self.seen += 1
            self.board.offer(0, message.colors.array()[0], message.island, "shuffling")
            if self.seen >= 20:
                self.board.stop("max_generations")

        def save(self):
            return [State({"seen": self.seen})]

        def restore(self, states):
            self.seen = states[0].facts["seen"]

    class Worker(Agent):
        share = 1.0

        def step(self):
            graph = self.context.setup.parts[0].graph
            colors = graph.first_fit(self.context.rng.permutation(graph.vertices()))
            self.context.efforts["shuffling"].add(Effort(iterations=1))
            self.context.send(COORDINATOR, Shuffled(self.context.address.island, Table.of(colors)))
            return 1_000_000

    @classmethod
    def suits(cls, problem):
        return problem.constrained is None


class OddFirst(Rule):
    options = (Option("odd_first", Count, "N", "the first N vertices take odd colors"),)

    def __init__(self, request, builder):
        self.count = request.value("odd_first")
        for vertex in range(self.count):
            builder.restrict(vertex, range(1, 100, 2))

    def faults(self, coloring):
        is_wrong = (np.arange(len(coloring.colors)) < self.count) & (coloring.colors % 2 == 0)
        return (f"{name} has the even color {color}" for name, color in coloring.named(is_wrong))


class Touching(Term):
    """The edges whose ends have adjacent colors."""

    def compile(self, cost, weight):
        cost.charge_gaps(self.graph.edge_weights, [0, weight])

    def value(self, coloring):
        return sum(abs(int(u) - int(v)) == 1 for u, v in coloring.colors[self.graph.adjacency.edges()])


if __name__ == "__main__":
    from hpga_mpi.__main__ import main

    ACTIVITIES["shuffling"] = Shuffling
    RULES.append(OddFirst)
    TERMS["touching"] = Touching
    sys.exit(main())
