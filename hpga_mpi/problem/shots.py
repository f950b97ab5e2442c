"""How many measurements a grouping of Pauli strings takes, up to a factor that the wanted precision sets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Floats, Ints
from hpga_mpi.problem.constraint import Constraint
from hpga_mpi.problem.features import Feature


@dataclass
class Shots(Constraint):
    feature = Feature.SHOTS
    tells_colors_apart = False

    magnitudes: Floats  # Of the coefficients. The string of only I has 0.
    price: float | None = None

    def count(self, colors: Ints) -> float:
        return float(np.sqrt(np.bincount(colors + 1, self.magnitudes**2)[1:]).sum() ** 2)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"magnitudes": self.magnitudes}

    def sorted_order(self) -> Ints:
        """First fit in this order is *sorted insertion*."""
        return np.argsort(-self.magnitudes, kind="stable").astype(np.int32)
