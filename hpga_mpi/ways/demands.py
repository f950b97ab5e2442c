"""The ways to place vertices that each need several colors."""

from __future__ import annotations

from itertools import count

import numpy as np

from hpga_mpi._ext.demands import DemandPlacer, Sweeper
from hpga_mpi.model.adjacency import Floats
from hpga_mpi.model.rules import Rules
from hpga_mpi.ways.base import Goal
from hpga_mpi.ways.placing import Drafts, Placing, doubling

SLOT_STEPS, SWEEPING_STEPS = 100, 60  # Of the shortest attempts.
QUARTERS = 4  # Of a sweep, each with its own weights.
SWEEPING_HEAT = (0.8, 0.2)  # In slots that get no color.
STRIDES = (0.1, 0.8)  # How far a move may scale a weight, as a power of e.
MOST_SWEPT_PLACES = 10**7  # Vertices times colors. A larger sweep would hold its rank up.


class EjectSlots(Placing):
    """A waiting slot pushes out those that weigh least, and then weighs more itself."""

    is_quick = True

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return goal.is_to_place(rules) and bool(rules.needs)

    @classmethod
    def table_bytes(cls, rules: Rules, goal: Goal) -> int:
        return 8 * len(rules.sizes) * goal.k

    def drafts(self) -> Drafts:
        for start, steps in self.attempts(SLOT_STEPS):
            self.count(self.table_bytes(self.rules, self.goal) + 1000 * self.rules.num_slots)
            yield from self.run(
                DemandPlacer(self.rules, self.goal.k, self.wishes_from(start, self.goal.k), self.seed()), steps
            )


class SweepColors(Placing):
    """Fills the colors from the lowest up. It anneals the weights by which the vertices take their turns."""

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        bands = rules.pairs.bands
        are_gaps = not len(rules.pairs.nogoods) and bool(np.all(bands[:, 2] == -bands[:, 3]))
        is_small = len(rules.sizes) * goal.k <= MOST_SWEPT_PLACES
        return EjectSlots.suits(rules, goal) and are_gaps and is_small and rules.slots.pins.max() < 0

    @classmethod
    def aim(cls, rules: Rules, goal: Goal) -> None:
        """Its weights carry over to fewer colors."""

    def drafts(self) -> Drafts:
        weights = self._first_weights()
        for attempt in count(1):
            k, stride = self.goal.k, self.rng.uniform(*STRIDES)
            sweeper = Sweeper(self.rules, k, weights, self.seed())
            for heat in np.geomspace(*SWEEPING_HEAT, SWEEPING_STEPS * doubling(attempt)):
                yield from self.run(sweeper, 1, heat, stride)
                if not sweeper.missing or k != self.goal.k:
                    break
            else:
                weights = self._first_weights()

    def _first_weights(self) -> Floats:
        """A vertex whose own colors lie far apart cannot wait."""
        return np.tile(np.sqrt(self.rules.slots.spacings), (QUARTERS, 1))
