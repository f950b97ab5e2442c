from hpga_mpi.problem.adjacency import Flags

class ExactCover:
    is_done: bool
    cover: list[int] | None
    def __init__(self, sets: Flags) -> None: ...
    def run(self, work: int) -> int: ...
