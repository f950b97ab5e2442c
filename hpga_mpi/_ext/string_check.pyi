import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Ints

def later_clashes(letters: NDArray[np.uint8], variant: str, colors: Ints) -> Ints: ...
