"""The fractional chromatic number by column generation, with branching where it ends one short."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hpga_mpi._ext.heaviest import ExactSearch, heavy_independent_sets
from hpga_mpi.bounds.certificates.fractional import MOST_CHECK_WORK, Case, Fractional, merged, separated
from hpga_mpi.bounds.provers.base import Finding, Prover, Question, Remainder
from hpga_mpi.bounds.provers.covering import Cover, cover
from hpga_mpi.common.work import STEP_WORK, Steps
from hpga_mpi.problem.adjacency import Flags, Longs
from hpga_mpi.problem.recolor import count_colors

MOST_COVERED_VERTICES = 520  # One linear program cannot be interrupted, and takes longer than a step from here on.
MOST_SETS = 1e8  # Independent sets of one size, as a random graph of that density has them.
MOST_BRANCHING_VERTICES, MOST_CASES, MOST_DEPTH = 260, 20_000, 200
SCALE = 2**20  # Prices become whole numbers at this scale.
TOLERANCE = 1e-3
DROPPED_SHARE = 0.4  # Of the sets, the lightest, when there are too many.


class Relaxation(NamedTuple):
    bound: int  # What the weights prove; 0 if nothing new.
    weights: Longs
    sets: Flags
    cover: Cover | None


class FractionalProver(Prover):
    _known: tuple[bytes, Flags] | None = None  # The last remainder's vertices, and its sets.

    @classmethod
    def patience(cls, question: Question) -> int:
        n = question.num_vertices
        if not 2 < n <= MOST_COVERED_VERTICES:
            return 0
        apart = 1 - 2 * question.num_edges / (n * (n - 1))
        sets = max(math.comb(n, size) * apart ** math.comb(size, 2) for size in range(1, 40))
        return 20_000_000_000 if sets <= MOST_SETS else 0

    def attempt(self, lower: int) -> Iterator[int | Finding]:
        remainder = Remainder(self.graph, lower)
        yield remainder.work
        if not 0 < len(remainder.vertices) <= MOST_COVERED_VERTICES:
            return
        matrix, vertices = remainder.graph.matrix(), remainder.vertices.tolist()
        sets = self.incumbent[remainder.vertices] == np.arange(count_colors(self.incumbent))[:, None]
        if self._known and self._known[0] == remainder.vertices.tobytes():
            sets = np.concatenate([sets, self._known[1]])
        self._exact_work = 0
        root = yield from self._relax(matrix, sets, lower + 1, is_root=True)
        self._known = remainder.vertices.tobytes(), root.sets
        cases = [Case(weights=root.weights.tolist())]
        if not root.bound:
            is_one_short = lower + 1 == min(count_colors(self.incumbent), self.goal + 1 if self.goal else math.inf)
            cases = []
            if not (is_one_short and len(matrix) <= MOST_BRANCHING_VERTICES):
                return
            if not (yield from self._branch(matrix, root, lower + 1, cases, 0)):
                return
        yield Fractional(lower_bound=root.bound or lower + 1, vertices=vertices, cases=cases)

    def _relax(self, matrix: Flags, sets: Flags, needed: int, *, is_root: bool = False) -> Steps[Relaxation]:
        """Add heavy sets until the prices prove a bound, or the cover shows that they never will."""
        n, weights = len(matrix), np.zeros(len(matrix), np.int64)
        while solved := cover(sets):
            yield solved.work
            bound = math.ceil(solved.size - TOLERANCE)
            if bound < needed or self._exact_work > MOST_CHECK_WORK // 8:
                break
            bound = bound if is_root else needed
            weights = (solved.prices * SCALE).astype(np.int64)
            limit = (int(weights.sum()) - 1) // (bound - 1)
            moves = 25 * n if is_root else 6 * n
            found = heavy_independent_sets(matrix, weights, int(SCALE * (1 + TOLERANCE / 10)), moves, self.seed())
            yield moves * (20 + n)
            if max(found.values(), default=0) <= limit + n:
                heavy = yield from self._heavier_set(matrix, weights, limit)
                if heavy is None:
                    return Relaxation(bound, weights, sets, solved)
                found[heavy.tobytes()] = 2 * SCALE
            if len(sets) > 3 * n:
                is_useful = (solved.shares > TOLERANCE) | (
                    sets @ solved.prices > np.quantile(sets @ solved.prices, DROPPED_SHARE)
                )
                sets = sets[is_useful]
            heaviest = sorted(found, key=found.__getitem__, reverse=True)[: n // 2 + 1]
            sets = np.concatenate([sets, np.frombuffer(b"".join(heaviest), np.bool_).reshape(-1, n)])
        return Relaxation(0, weights, sets, solved)

    def _heavier_set(self, matrix: Flags, weights: Longs, limit: int) -> Steps[Flags | None]:
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        apart = ~(matrix[np.ix_(order, order)] | np.eye(len(order), dtype=np.bool_))
        search = ExactSearch(apart, weights[order], limit)
        while not search.is_done and search.best is None:
            yield 50_000 + search.run(STEP_WORK)
        if search.best is None:
            self._exact_work += search.work
            return None
        return np.isin(np.arange(len(matrix)), order[search.best])

    def _branch(self, matrix: Flags, node: Relaxation, needed: int, cases: list[Case], depth: int) -> Steps[bool]:
        """Zykov's split on the pair that the cover is least sure of. False if a case could not be closed."""
        if node.bound:
            cases.append(Case(weights=node.weights.tolist()))
            return True
        if not node.cover or len(cases) > MOST_CASES or depth > MOST_DEPTH or self._exact_work > MOST_CHECK_WORK // 8:
            return False
        is_used = node.cover.shares > TOLERANCE
        used = node.sets[is_used].astype(np.float64)
        together = np.triu((used.T * node.cover.shares[is_used]) @ used, 1)
        # Heavy vertices move the bound most.
        doubt = np.minimum(together, 1 - together) * (node.cover.prices + node.cover.prices[:, None])
        u, v = map(int, np.unravel_index(doubt.argmax(), doubt.shape))
        if doubt[u, v] < TOLERANCE:
            return False
        cases.append(Case(split=(u, v)))
        for child in (merged(matrix, u, v), separated(matrix, u, v)):
            # A set that has become dependent goes on without one of the two.
            sets = node.sets.copy()
            for end in (u, v):
                sets[:, end] &= ~(sets & child[end]).any(axis=1)
            if not child[u, v]:
                sets[:, u] = sets[:, v] = sets[:, u] | sets[:, v]
            alone = np.arange(len(matrix)) == np.array([[u], [v]])
            relaxed = yield from self._relax(child, np.concatenate([sets, alone]), needed)
            if not (yield from self._branch(child, relaxed, needed, cases, depth + 1)):
                return False
        return True
