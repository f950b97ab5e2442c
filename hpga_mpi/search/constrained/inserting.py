"""The search for few shots: sorted insertion, and then first fit in orders near it."""

import numpy as np

from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.problem.shots import Shots
from hpga_mpi.problem.strings import OfStrings
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal, Steps

NOISE = (0.003, 0.3)  # The range of the relative error in each magnitude, drawn anew for each try.


class Insert(ConstrainedSearch):
    """A try sorts by noisy magnitudes, and keeps that noise if it gains."""

    handles = Feature.COLOR_LIMIT | Feature.OBJECTIVE | Feature.SHOTS
    needs_lists = False

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return Feature.SHOTS in rules.holds

    def steps(self) -> Steps:
        (shots,), graph = self.rules.constraints, self.rules.graph
        assert isinstance(shots, Shots)
        assert isinstance(graph, OfStrings)
        keys = kept = shots.magnitudes
        lowest = np.inf
        while True:
            colors: Ints = yield from self.counting(graph.first_fit_in_steps(Shots(keys).sorted_order()))
            self.count(100 * len(keys), 1)
            if is_better := count_colors(colors) <= self.goal.k and (value := shots.count(colors)) < lowest:
                kept, lowest = keys, value
            yield Found(colors, lowest * (shots.price or 0)) if is_better else None
            keys = kept * self.rng.lognormal(0, np.exp(self.rng.uniform(*np.log(NOISE))), len(keys))
