from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.rules import Rules

def first_fit(rules: Rules, k: int, order: Ints, earliest: Ints) -> tuple[Ints, int]: ...
