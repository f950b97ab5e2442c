from hpga_mpi.problem.adjacency import Adjacency, Ints, Longs
from hpga_mpi.search.paper.genetic import GeneticSettings

CROSSOVERS: tuple[str, ...]

class Breeder:
    individuals: Ints
    fav: Ints
    def __init__(
        self, graph: Adjacency, num_colors: int, capacity: int, settings: GeneticSettings, seed: int
    ) -> None: ...
    def evaluate(self, rows: Longs) -> None: ...
    def reproduce(self, families: Longs) -> None: ...
