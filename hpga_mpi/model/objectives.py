"""What `--minimize` can make lowest, and its value for a coloring, in plain NumPy."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.adjacency import Adjacency, Ints, Longs
from hpga_mpi.model.graph import Graph

Floats = NDArray[np.float64]
PROXIMITY_COSTS = (16.0, 8.0, 4.0, 2.0, 1.0)


@dataclass(frozen=True)
class Objective:
    """`imbalance` goes by the loads. The others sum over the edges a weight times the cost of their ends' gap."""

    name: str
    num_colors: int
    gap_costs: tuple[float, ...]  # For ends that are 0, 1, 2, ... colors apart.
    weights: Floats  # Beside the graph's `neighbors`.
    divisor: int = 1

    @classmethod
    def named(cls, name: str, graph: Graph, num_colors: int, costs: tuple[float, ...] | None) -> Objective:
        if name == "imbalance":
            return cls(name, num_colors, (), np.empty(0))
        if name == "clashes":
            return cls(name, num_colors, (1.0,), weights_of(graph))
        gap_costs = (0.0, *(costs or PROXIMITY_COSTS))[:num_colors]
        return cls(name, num_colors, gap_costs, weights_of(graph), graph.students or 1)

    def value(self, graph: Adjacency, sizes: Longs, colors: Ints) -> float:
        if not self.gap_costs:
            return float(np.ptp(loads_of(sizes, colors, self.num_colors)))
        gaps = np.abs(colors.repeat(graph.degrees) - colors[graph.neighbors])
        is_near = gaps < len(self.gap_costs)
        twice = np.bincount(gaps[is_near], self.weights[is_near], len(self.gap_costs))
        return math.fsum(twice * self.gap_costs) / 2 / self.divisor

    def least_value(self, sizes: Longs, colors_needed: int) -> float:
        """A lower bound, given one on the colors of a coloring without clashes."""
        if self.name == "clashes":
            # A new color for one end mends a clash, so there is a clash for each missing color.
            missing = max(0, colors_needed - self.num_colors)
            return math.fsum(np.partition(self.weights, 2 * missing - 1)[: 2 * missing]) / 2 if missing else 0.0
        if self.name == "proximity" or self.num_colors == 1 or not sizes.any():
            return 0.0
        unit = int(np.gcd.reduce(sizes))
        falling, k = np.sort(sizes // unit)[::-1], self.num_colors
        total = int(falling.sum())
        # The j largest vertices leave k - j colors to share the rest.
        largest = np.append(0, np.cumsum(falling[: k - 1]))
        lowest = int(((total - largest) // (k - np.arange(len(largest)))).min())
        return float(unit * (max(int(falling[0]), -(-total // k)) - lowest))


def loads_of(sizes: Longs, colors: Ints, num_colors: int) -> Longs:
    loads = np.zeros(num_colors, np.int64)
    np.add.at(loads, colors, sizes)
    return loads


def weights_of(graph: Graph) -> Floats:
    """The weight of each entry of the graph's `neighbors`."""
    lists, given = graph.adjacency, graph.weights
    if given is None:
        return np.ones(len(lists.neighbors))
    n = np.int64(lists.num_vertices)
    keys = lists.vertices().repeat(lists.degrees) * n + lists.neighbors
    is_edge = (given.pairs[:, 0] != given.pairs[:, 1]) & (given.values > 0)
    (u, v), values, weights = given.pairs[is_edge].T, given.values[is_edge].astype(np.float64), np.zeros(len(keys))
    for wanted in (u * n + v, v * n + u):
        (np.add if given.add_up else np.maximum).at(weights, np.searchsorted(keys, wanted), values)
    return weights
