from hpga_mpi.problem.adjacency import Flags, Longs

class WeightCheck:
    is_done: bool
    is_exceeded: bool
    def __init__(self, matrix: Flags, weights: Longs, limit: int) -> None: ...
    def run(self, work: int) -> None: ...
