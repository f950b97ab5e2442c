"""Taking heavy independent sets out of a large graph, one after another, as in Wu and Hao's EXTRACOL.

What remains is colored by the memetic search. `activities.extraction` shares the work among the slaves.
"""

import numpy as np

from hpga_mpi._ext import dense
from hpga_mpi.problem.adjacency import Adjacency, Flags, Floats, Ints
from hpga_mpi.search.base import Traits
from hpga_mpi.search.coloring.memetic import Memetic

UNIT_WEIGHT = 1024  # That of a vertex of the mean degree.
DEGREE_BONUS = 3.0  # How much more a vertex of high degree is worth, since it leaves a sparser graph.
EPISODE_MOVES = 1500  # Longer ones return to the same sets, and shorter ones do not repay their window.
POOL_SETS = 100  # The heaviest sets that were not taken stay candidates, while their vertices remain.
BONUS_RANGE = (-0.9, 9)  # So that each weight stays positive, and none outweighs a whole set.


class Extraction(Memetic):
    """The search on the rest. The portfolio gives it no time on the whole graph, where it is `memetic`."""

    needs_lists = False  # The rest is small.

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        return 0.0


class Remainder:
    """A graph from which sets are taken. `colors` numbers them, and is -1 for the vertices that remain."""

    def __init__(self, graph: Adjacency) -> None:
        assert graph.bits is not None
        self.bits, self.size, self.num_sets = graph.bits, graph.num_vertices, 0
        self.colors = np.full(graph.num_vertices, -1, np.int32)
        self._degrees = np.zeros(64 * self.bits.shape[1], np.int32)
        self._degrees[: self.size] = graph.degrees

    def take(self, vertices: Ints) -> None:
        self.colors[vertices] = self.num_sets
        self.size, self.num_sets = self.size - len(vertices), self.num_sets + 1
        dense.take_away(self.bits, vertices, self._degrees)

    def vertices(self) -> Ints:
        return np.flatnonzero(self.colors < 0).astype(np.int32)

    def weights(self) -> Ints:
        return weights_by_degree(self._degrees[: len(self.colors)], self.colors < 0)


def weights_by_degree(degrees: Ints | Floats, remains: Flags) -> Ints:
    """0 for the vertices that are gone."""
    size = int(np.count_nonzero(remains))
    mean = float(degrees.sum(where=remains)) / max(1, size)
    bonus = DEGREE_BONUS * (degrees - np.float32(mean)) / np.float32(max(1.0, size - mean))
    weights: Ints = (UNIT_WEIGHT * (1 + bonus.clip(*BONUS_RANGE))).astype(np.int32) * remains
    return weights


class Pool:
    def __init__(self) -> None:
        self.sets: list[Ints] = []

    def pop_heaviest(self, remainder: Remainder) -> Ints | None:
        """Among the sets that are still whole."""
        if not self.sets:
            return None
        weights = remainder.weights()[np.concatenate(self.sets)]
        starts = np.cumsum([0, *map(len, self.sets[:-1])])
        totals = np.add.reduceat(weights, starts) * (np.minimum.reduceat(weights, starts) > 0)
        self.sets = [self.sets[at] for at in np.argsort(-totals, kind="stable")[:POOL_SETS].tolist() if totals[at]]
        return self.sets.pop(0) if self.sets else None
