"""The search that lowers an objective. Its temperatures follow from the weights, and its caller does the cooling."""

from __future__ import annotations

import numpy as np

from hpga_mpi._ext.improving import Improver
from hpga_mpi.model.adjacency import Floats, Ints
from hpga_mpi.model.rules import Rules

EXACT_IN_A_FLOAT = 2**24
QUENCH = 0.97  # The share of a round after which the temperature falls quickly.


class Annealer:
    def __init__(self, rules: Rules, rng: np.random.Generator) -> None:
        assert rules.cost
        self.work, self.iterations, objective = 0, 0, rules.cost
        graph, seed = rules.graph, int(rng.bit_generator.random_raw())
        if not objective.gap_costs:
            self._unit, self._hot = 1.0, float(rules.sizes.max()) ** 2  # At which even the largest vertex moves.
            self._cold = max(0.5 * float(np.gcd.reduce(rules.sizes) or 1) ** 2, self._hot / 1e7)
            self.kernel = Improver(rules, np.ones(len(graph.neighbors), np.float32), (0.0,), graph.vertices(), seed)
        else:
            owners, costs = graph.vertices().repeat(graph.degrees), np.array(objective.gap_costs)
            weights, unit = _make_whole(objective.weights, owners)
            costs /= (highest := costs.max() or 1.0)
            self._unit = unit * highest / objective.divisor
            # How much a vertex's cost varies from color to color. Those that vary most settle first, and matter most.
            spreads = np.bincount(owners, weights**2, graph.num_vertices) * 2 * (costs @ costs) / objective.num_colors
            spreads = np.sqrt(spreads) + 1e-9
            self._hot = float(spreads @ spreads / spreads.sum())
            least_step = weights.min(initial=EXACT_IN_A_FLOAT) * costs[costs > 0].min(initial=1)
            self._cold = max(self._hot / 250, 0.12 * float(least_step))
            picks = graph.vertices().repeat(np.maximum(1, np.round(4 * spreads / spreads.mean())).astype(np.int64))
            self.kernel = Improver(rules, weights.astype(np.float32), tuple(costs.tolist()), picks, seed)
        self._hot = max(self._hot, 3 * self._cold)

    @property
    def best_value(self) -> float:
        """As the objective counts, up to the rounding of the weights."""
        return float(self.kernel.best_value * self._unit)

    def step(self, work: int, progress: float) -> None:
        """`progress` goes from 0 to 1 in a round of cooling."""
        temperature = self._hot * (self._cold / self._hot) ** min(1.0, progress / QUENCH)
        temperature *= 0.1 ** max(0.0, (progress - QUENCH) / (1 - QUENCH))
        work, moves = self.kernel.run(work, temperature)
        self.work, self.iterations = self.work + work, self.iterations + moves


def _make_whole(weights: Floats, owners: Ints) -> tuple[Floats, float]:
    """Whole weights from 1, whose sum at any vertex is exact in a float, and what 1 stands for."""
    highest = float(weights.max(initial=1))
    heaviest = float(np.bincount(owners, weights / highest).max(initial=0))
    if heaviest * highest < EXACT_IN_A_FLOAT and (weights == np.round(weights)).all():
        return np.maximum(1, weights), 1.0
    unit = 2 * heaviest / EXACT_IN_A_FLOAT * highest
    return np.maximum(1, np.floor(weights / unit)), unit
