from hpga_mpi.methods.genetic import GeneticSettings
from hpga_mpi.model.adjacency import Adjacency, Ints, Longs

CROSSOVERS: tuple[str, ...]

class Breeder:
    individuals: Ints
    fav: Ints
    def __init__(
        self, graph: Adjacency, num_colors: int, capacity: int, settings: GeneticSettings, seed: int
    ) -> None: ...
    def evaluate(self, rows: Longs) -> None: ...
    def reproduce(self, families: Longs) -> None: ...
