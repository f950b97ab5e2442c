from hpga_mpi.problem.adjacency import Flags, Ints, Longs

class ExactSearch:
    is_done: bool
    best: Ints | None
    threshold: int
    work: int
    def __init__(self, matrix: Flags, weights: Longs, threshold: int) -> None: ...
    def run(self, work: int) -> int: ...

def heavy_independent_sets(
    matrix: Flags, weights: Longs, threshold: int, moves: int, seed: int
) -> dict[bytes, int]: ...
