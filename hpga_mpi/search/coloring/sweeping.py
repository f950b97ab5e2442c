"""Extraction on a graph whose rows are computed. `activities.sweeping` shares the work among the slaves.

A set grows greedily, in one reading of all strings that remain, until few can still join it. Those few get a bit
matrix, on which the usual search for heavy independent sets completes it.
"""

import math

import numpy as np

from hpga_mpi.common.builds import best_build
from hpga_mpi.common.work import Steps
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.strings import SAMPLED_STRINGS, OfStrings, Rest
from hpga_mpi.search.coloring.extraction import EPISODE_MOVES, weights_by_degree

CHOICES = 32  # A member that is chosen greedily is the heaviest of so many.
SCAN_SHARE, MATRIX_SHARE = 0.7, 0.15  # Of the effort for a set, at most. The search gets what is left.
LEAST_OPEN, MOST_OPEN = 512, 8192  # The vertices of the matrix.
QUICK_EFFORT = 200_000
MOVE_WORK = 30
SET_WORK = 30_000  # What Python adds to each set.
LEAST_MOVES = 100
FIRST_BLOCK_WORK = 300  # For one block of the strings, until it is measured.


class Sweep:
    """One slave's view of the strings that remain. The `effort` for a set is its work."""

    def __init__(self, graph: OfStrings, vertices: Ints, rng: np.random.Generator) -> None:
        self._strings, self._rng = graph.strings, rng
        self.rest = Rest(graph.strings, rng.permutation(vertices))
        self._weights = _weights(graph)
        self._block_work, self._row_work = float(FIRST_BLOCK_WORK), 4 + graph.strings.letters.shape[1]
        self.work = self.iterations = 0

    def take_set(self, effort: float) -> Ints:
        columns, rng, last_work = self.rest.columns, self._rng, self.work + effort
        most_open = min(max(LEAST_OPEN, int(math.sqrt(512 * MATRIX_SHARE * effort / self._row_work))), MOST_OPEN)
        horizon, before = min(columns.num_blocks, 2 + int(SCAN_SHARE * effort / self._block_work)), columns.work
        first = int(rng.integers(columns.num_blocks))
        members, candidates = columns.narrow(self._weights[:0], most_open, self._weights, CHOICES, first, horizon)
        self._block_work = (self._block_work + (columns.work - before) / horizon) / 2
        self.work += columns.work - before
        if len(candidates):
            members = np.concatenate([members, self._search(candidates, last_work)])
        self.rest.drop(members)
        self.work += SET_WORK
        return members

    def _search(self, candidates: Ints, last_work: float) -> Ints:
        columns = self._strings.columns(candidates)
        search = best_build().IndependentSets(columns.matrix(), self._rng.bit_generator.random_raw())
        search.weigh(self._weights[candidates])
        self.work += columns.work
        moves = int(min(max(LEAST_MOVES, (last_work - self.work) / MOVE_WORK), EPISODE_MOVES))
        heaviest = search.episode(moves)
        while self.work + search.work < last_work and len(heaviest[1]) < len(candidates):
            heaviest = max(heaviest, search.episode(moves), key=lambda found: found[0])
        self.work, self.iterations = self.work + search.work, self.iterations + search.iterations
        chosen: Ints = candidates[heaviest[1]]
        return chosen


def usual_effort(graph: OfStrings) -> float:
    """Enough to read all strings for each set."""
    return max(QUICK_EFFORT, FIRST_BLOCK_WORK * graph.num_vertices / 512 / SCAN_SHARE / 2)


def sweep_alone(graph: OfStrings, seed: int) -> Steps[Ints]:
    """One quick pass, as a first coloring."""
    sweep, colors, color = Sweep(graph, graph.vertices(), np.random.default_rng(seed)), graph.vertices(), 0
    while sweep.rest.size:
        colors[sweep.take_set(QUICK_EFFORT)], color = color, color + 1
        yield QUICK_EFFORT
    return colors


def _weights(graph: OfStrings) -> Ints:
    """The sampled degrees count only as far as they differ by more than the sample's own noise."""
    shares = graph.degrees / graph.num_vertices
    mean = shares.mean()
    trust = max(0.0, 1 - mean * (1 - mean) / SAMPLED_STRINGS / max(shares.var(), 1e-12))
    return weights_by_degree(graph.num_vertices * (mean + trust * (shares - mean)), np.ones(len(shares), np.bool_))
