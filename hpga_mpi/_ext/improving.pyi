import numpy as np
from numpy.typing import NDArray

from hpga_mpi.model.adjacency import Floats, Ints, Longs
from hpga_mpi.model.rules import Rules

class Improver:
    def __init__(
        self,
        rules: Rules,
        weights: NDArray[np.float32],
        band: Floats,
        picks: Ints,
        checks: tuple[Longs, Ints],
        mates: tuple[Longs, Ints],
        seed: int,
    ) -> None: ...
    @property
    def energy(self) -> float: ...
    @property
    def best_value(self) -> float: ...
    @property
    def coloring(self) -> Ints: ...
    @property
    def best(self) -> Ints: ...
    def load(self, coloring: Ints) -> None: ...
    def run(self, work: int, temperature: float) -> tuple[int, int]: ...
