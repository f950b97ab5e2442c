"""The highest load less the lowest."""

import numpy as np

from hpga_mpi.problem.cost import Cost
from hpga_mpi.problem.rules.coloring import Coloring
from hpga_mpi.problem.rules.terms.base import Term


class Imbalance(Term):
    def compile(self, cost: Cost, weight: float) -> None:
        cost.spread_price = weight

    def value(self, coloring: Coloring) -> float:
        return float(np.ptp(coloring.loads))

    def most(self) -> float:
        return float(self.graph.sizes_or_ones.sum())

    def bound(self, colors_needed: int) -> float:
        sizes, k = self.graph.sizes_or_ones.repeat(self._demands), self.num_colors
        if k == 1 or not sizes.any():
            return 0.0
        unit = int(np.gcd.reduce(sizes))
        falling = np.sort(sizes // unit)[::-1]
        total = int(falling.sum())
        # The j largest vertices leave k - j colors to share the rest.
        largest = np.append(0, np.cumsum(falling[: k - 1]))
        lowest = int(((total - largest) // (k - np.arange(len(largest)))).min())
        return float(unit * (max(int(falling[0]), -(-total // k)) - lowest))
