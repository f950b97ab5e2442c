import numpy as np
from numpy.typing import NDArray

from hpga_mpi.problem.adjacency import Adjacency, Bits, Ints

class LocalSearch:
    current: Ints
    best: Ints
    score: int
    best_score: int
    recent_score: int
    iterations: int
    work: int
    overflowed: bool
    tenure_spread: int
    tenure_percent: int
    def __init__(self, graph: Adjacency, num_colors: int, seed: int) -> None: ...
    def load(self, colors: Ints) -> None: ...
    def run(self, iterations: int, work: int) -> None: ...

class DenseTabu(LocalSearch): ...
class DensePartial(LocalSearch): ...
class WideTabu(LocalSearch): ...
class WidePartial(LocalSearch): ...
class RandomWeighting(LocalSearch): ...
class GreedyWeighting(LocalSearch): ...
class EdgeWeighting(LocalSearch): ...

class ImpasseAnnealing(LocalSearch):
    temperature: float

class ClassWeighting(LocalSearch):
    num_colors: int
    def drop_class(self) -> None: ...

EDGE_COST: int
AFFINITY_STEPS: int
AFFINITY_OF_EDGES: int

class DenseAnnealing(LocalSearch):
    temperature: float
    sweeps: int
    pair_costs: NDArray[np.int8]
    energy: int

class ListAnnealing(LocalSearch):
    temperature: float
    sweeps: int
    is_focused: bool

class IndependentSets:
    iterations: int
    work: int
    def __init__(self, matrix: Bits, seed: int) -> None: ...
    def weigh(self, weights: Ints) -> None: ...
    def episode(self, moves: int) -> tuple[int, Ints]: ...

class DenseCliqueSearch:
    def __init__(self, graph: Adjacency, seed: int) -> None: ...
    @property
    def best(self) -> Ints: ...
    def run(self, work: int, enough: int) -> None: ...

class Affinity:
    table: NDArray[np.int8]
    rows_done: int
    def __init__(self, graph: Adjacency) -> None: ...
    def fill(self, work: int) -> int: ...
