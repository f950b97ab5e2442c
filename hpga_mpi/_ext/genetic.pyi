from hpga_mpi.adjacency import Adjacency, Ints, Longs
from hpga_mpi.config import Genetic

CROSSOVERS: tuple[str, ...]

class Breeder:
    individuals: Ints
    fav: Ints
    def __init__(self, graph: Adjacency, num_colors: int, capacity: int, settings: Genetic, seed: int) -> None: ...
    def evaluate(self, rows: Longs) -> None: ...
    def reproduce(self, families: Longs) -> None: ...
