"""Vertex weights of which no color can hold much, perhaps in several cases."""

from collections.abc import Iterator

import numpy as np
from msgspec import Struct

from hpga_mpi._ext.weight_check import WeightCheck
from hpga_mpi.bounds.certificates.base import CHECK_STEP_WORK, Certificate, positions, require
from hpga_mpi.problem.adjacency import Adjacency, Flags

MOST_WEIGHTED_VERTICES = 1000
MOST_WEIGHT = 2**40
MOST_CHECK_WORK = 12_000_000_000


class Case(Struct, frozen=True, omit_defaults=True):
    """A leaf with weights, or a split. The case that its two vertices match follows, then the case that they differ."""

    split: tuple[int, int] | None = None
    weights: list[int] = []


class Fractional(Certificate, frozen=True, kw_only=True, tag="fractional"):
    cases: list[Case]

    def check(self, graph: Adjacency) -> Iterator[None]:
        n = graph.num_vertices
        require(n <= MOST_WEIGHTED_VERTICES, f"it is over the limit of {MOST_WEIGHTED_VERTICES} vertices")
        require(self.lower_bound >= 2, "weights cannot show a bound below 2")
        open_cases, work = [graph.matrix()], 0
        for case in self.cases:
            require(open_cases, "it has more cases than splits")
            matrix = open_cases.pop()
            work += 100_000 + n * n
            if case.split:
                u, v = positions(list(case.split), graph)
                require(u != v and not matrix[u, v], "it splits on two neighbors")
                open_cases += [separated(matrix, u, v), merged(matrix, u, v)]
                require(len(open_cases) * n * n <= 2**28, "its cases nest too deeply")
            else:
                search = self._search_for_too_heavy(matrix, case.weights)
                search.run(100_000)
                while not search.is_done and work < MOST_CHECK_WORK:
                    yield
                    search.run(CHECK_STEP_WORK)
                    work += CHECK_STEP_WORK
                require(not search.is_exceeded, "one color can hold more weight than the bound allows")
            require(work < MOST_CHECK_WORK, "checking it takes more work than the limit allows")
            yield
        require(not open_cases, "a case is missing")

    def _search_for_too_heavy(self, matrix: Flags, weights: list[int]) -> WeightCheck:
        require(len(weights) == len(matrix), "it does not give each vertex one weight")
        require(all(0 <= weight < MOST_WEIGHT for weight in weights), "a weight is out of range")
        order = sorted((v for v, weight in enumerate(weights) if weight), key=lambda v: -weights[v])
        # With one color less than the bound, some color would hold more than this.
        limit = (sum(weights) - 1) // (self.lower_bound - 1)
        return WeightCheck(matrix[np.ix_(order, order)], np.array([weights[v] for v in order], np.int64), limit)

    def explain(self) -> str:
        leaves = sum(not case.split for case in self.cases)
        start = f"in each of {leaves} cases, " if leaves > 1 else ""
        return f"{start}the vertices can be weighted so that {self.lower_bound - 1} colors cannot hold all the weight"


def merged(matrix: Flags, u: int, v: int) -> Flags:
    """Where u and v have one color, each differs from the other's neighbors too."""
    matrix = matrix.copy()
    matrix[u] = matrix[v] = matrix[:, u] = matrix[:, v] = matrix[u] | matrix[v]
    return matrix


def separated(matrix: Flags, u: int, v: int) -> Flags:
    matrix = matrix.copy()
    matrix[u, v] = matrix[v, u] = True
    return matrix
