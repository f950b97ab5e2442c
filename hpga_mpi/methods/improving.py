"""The search that lowers an objective. Its temperatures follow from the weights, and its caller does the cooling."""

from __future__ import annotations

import numpy as np

from hpga_mpi._ext.improving import Improver
from hpga_mpi.model.adjacency import Floats, Ints, Longs
from hpga_mpi.model.rules import Cost, Rules

EXACT_IN_A_FLOAT = 2**24
CHANGE_TEMPERATURES = (0.3, 0.1)  # In vertices that move. Much hotter, and all would leave home.
GAP_HEAT = 0.6  # Costs that reach over several colors settle at this share of the usual first temperature.
QUENCH = 0.97  # The share of a round after which the temperature falls quickly.


class Annealer:
    def __init__(self, rules: Rules, rng: np.random.Generator) -> None:
        assert rules.cost
        self.work, self.iterations, cost, graph = 0, 0, rules.cost, rules.graph
        self._unit, picks = 1.0, graph.vertices()
        band, weights = np.zeros((1, 1)), np.ones(len(graph.neighbors), np.float32)
        if cost.homes is not None:
            self._hot, self._cold = CHANGE_TEMPERATURES
        elif cost.is_on_loads:
            self._hot = float(rules.sizes.max()) ** 2  # At which even the largest vertex moves.
            self._cold = max(0.5 * float(np.gcd.reduce(rules.sizes) or 1) ** 2, self._hot / 1e7)
        else:
            owners, band = graph.vertices().repeat(graph.degrees), _band_of(cost, permits_clashes=rules.permits_clashes)
            whole, unit = _make_whole(cost.weights, owners)
            band /= (highest := band.max() or 1.0)
            self._unit, weights = unit * highest / cost.divisor, whole.astype(np.float32)
            # How much a vertex's cost varies from color to color. Those that vary most settle first, and matter most.
            squares = float((band**2).sum(axis=1).mean() + band[0, band.shape[1] // 2] ** 2)
            spreads = np.sqrt(np.bincount(owners, whole**2, graph.num_vertices) * squares / cost.num_colors) + 1e-9
            self._hot = float(spreads @ spreads / spreads.sum())
            self._cold, self._hot = self._hot / 250, self._hot * (GAP_HEAT if len(cost.gap_costs) > 1 else 1)
            least_step = whole.min(initial=EXACT_IN_A_FLOAT) * band[band > 0].min(initial=1)
            self._cold = max(self._cold, 0.12 * float(least_step))
            picks = picks.repeat(np.maximum(1, np.round(4 * spreads / spreads.mean())).astype(np.int64))
        checks, mates = _pair_lists(rules)
        self.kernel = Improver(rules, weights, band, picks, checks, mates, int(rng.bit_generator.random_raw()))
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


def _band_of(cost: Cost, *, permits_clashes: bool) -> Floats:
    """The costs of the colors around each color. With gap costs, one row serves all."""
    if cost.matrix is None:
        band = np.array([[*cost.gap_costs[:0:-1], *cost.gap_costs]], np.float64)
    else:
        colors, others = np.nonzero(cost.matrix)
        reach = int(np.abs(colors - others).max(initial=0))
        band = np.zeros((cost.num_colors, 2 * reach + 1))
        band[colors, others - colors + reach] = cost.matrix[colors, others]
    band[:, band.shape[1] // 2] *= permits_clashes
    return band


def _pair_lists(rules: Rules) -> list[tuple[Longs, Ints]]:
    """By vertex: rows of another vertex, a barred band of its color less this one's, and this one's color or -1.

    Then, by vertex too, the vertices that are tied to it.
    """
    (u, v, low, high), (s, a, t, b), (first, second, _) = rules.pairs.bands.T, rules.pairs.nogoods.T, rules.pairs.ties.T
    anywhere = np.full_like(u, -1)
    checks = [
        [u, v, low, high, anywhere],
        [v, u, -high, -low, anywhere],
        [s, t, b - a, b - a, a],
        [t, s, a - b, a - b, b],
    ]
    lists = []
    for rows in (np.hstack(checks).T, np.hstack([[first, second], [second, first]]).T):
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        starts = np.searchsorted(rows[:, 0], np.arange(len(rules.sizes) + 1 if rules.pairs else 0))
        lists.append((starts, np.ascontiguousarray(rows[:, 1:], np.int32)))
    return lists


def _make_whole(weights: Floats, owners: Ints) -> tuple[Floats, float]:
    """Whole weights from 1, whose sum at any vertex is exact in a float, and what 1 stands for."""
    highest = float(weights.max(initial=1))
    heaviest = float(np.bincount(owners, weights / highest).max(initial=0))
    if heaviest * highest < EXACT_IN_A_FLOAT and (weights == np.round(weights)).all():
        return np.maximum(1, weights), 1.0
    unit = 2 * heaviest / EXACT_IN_A_FLOAT * highest
    return np.maximum(1, np.floor(weights / unit)), unit
