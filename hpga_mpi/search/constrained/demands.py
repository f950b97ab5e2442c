"""The ways to place vertices that each need several colors."""

from itertools import count

import numpy as np

from hpga_mpi._ext.demands import DemandPlacer, DemandRepairer
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import LISTS, PAIRS, Feature
from hpga_mpi.problem.pairs import Checks
from hpga_mpi.search.constrained.base import Goal
from hpga_mpi.search.constrained.cooling import doubling
from hpga_mpi.search.constrained.placing import PLACED, Colorings, Placing

SLOT_STEPS = 100  # Of the shortest attempts.
BREAK_COSTS = (1, 7)  # Each attempt draws what a broken rule costs, beside its distance from holding.


class EjectSlots(Placing):
    """A waiting slot pushes out those that weigh least, and then weighs more itself."""

    handles, is_quick = PLACED | Feature.CAPACITY | PAIRS | Feature.DEMANDS, True

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return goal.is_to_place(rules) and bool(rules.needs)

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return 8 * len(rules.sizes) * goal.k

    def colorings(self) -> Colorings:
        for start, steps in self.attempts(SLOT_STEPS):
            self.count(self.table_bytes(self.rules, self.goal) + 1000 * self.rules.num_slots)
            yield from self.run(
                DemandPlacer(self.rules, self.goal.k, self.wishes_from(start, self.goal.k), self.seed()), steps
            )


class RepairSlots(Placing):
    """Makes the best single move, and at a local minimum gives the broken rules more weight."""

    handles, share = LISTS | Feature.PAIR_RULES | Feature.DEMANDS, 2.0

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        has_best = goal.best is not None and rules.slots.pins.max() < goal.k
        return EjectSlots.suits(rules, goal) and has_best

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return EjectSlots.table_bytes(rules, goal)

    def colorings(self) -> Colorings:
        rules, k, pins = self.rules, self.goal.k, self.rules.slots.pins
        checks = self._checks()
        for attempt in count(1):
            best = self.goal.starts[-1].clip(max=k - 1)
            start = (
                best if attempt % 2 else np.where(pins >= 0, pins, self.rng.integers(k, size=len(pins), dtype=np.int32))
            )
            self.count(self.table_bytes(rules, self.goal) + 1000 * rules.num_slots)
            repairer = DemandRepairer(rules, checks, k, start, int(self.rng.integers(*BREAK_COSTS)), self.seed())
            yield from self.run(repairer, SLOT_STEPS * doubling((attempt + 1) // 2))

    def _checks(self) -> Checks:
        """Each vertex's spacing comes first, and only once."""
        (starts, rows, origins), vertices = self.rules.all_checks, self.rules.graph.vertices()
        gaps = self.rules.slots.spacings
        own = np.column_stack([vertices, 1 - gaps, gaps - 1, np.full(len(gaps), -1)])
        return Checks(
            starts + np.arange(len(starts)),
            np.insert(rows, starts[:-1], own, axis=0),
            np.insert(origins + len(gaps), starts[:-1], vertices),
        )
