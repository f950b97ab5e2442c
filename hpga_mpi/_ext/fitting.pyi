from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem

def first_fit(rules: CompiledProblem, k: int, order: Ints, earliest: Ints) -> tuple[Ints, int]: ...
