"""Where k of the largest independent sets only just cover the graph, each class must be one: an exact cover problem.

No local search comes near such a coloring. This gathers a pool of those sets, and looks for k that fit together.
"""

from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext.exact_cover import ExactCover
from hpga_mpi.bounds.provers.base import Colored, Finding, Prover, Question
from hpga_mpi.common.builds import best_build
from hpga_mpi.common.work import STEP_WORK, Steps
from hpga_mpi.problem.recolor import count_colors

MOST_TILED_VERTICES = 512
MOST_POOLED = 20_000  # Among more sets, the search would not end.
SAMPLING_MOVES = 300  # For each set.
DRAWS_IN_VAIN = 3  # The pool is taken to be whole after this many times its size of draws without a new set.
LEAST_DRAWS = 200


class TilingProver(Prover):
    @classmethod
    def patience(cls, question: Question) -> int:
        could_tile = (
            question.num_vertices <= MOST_TILED_VERTICES and question.num_vertices % max(1, question.upper - 1) == 0
        )
        return 3_000_000_000 * could_tile

    def attempt(self, lower: int) -> Iterator[int | Finding]:
        n, k = self.graph.num_vertices, self.goal or count_colors(self.incumbent) - 1
        if n > MOST_TILED_VERTICES or n % k or not (pool := (yield from self._gather_sets(n // k))):
            return
        sets = np.zeros((len(pool), n), np.bool_)
        np.put_along_axis(sets, np.frombuffer(b"".join(pool), np.int32).reshape(len(pool), -1), True, axis=1)
        search = ExactCover(sets)
        while not search.is_done:
            yield search.run(STEP_WORK)
        if search.cover:
            yield Colored(sets[search.cover].argmax(axis=0).astype(np.int32))

    def _gather_sets(self, size: int) -> Steps[list[bytes]]:
        """The independent sets of this size, or none if there are larger ones or too many."""
        search, pool, in_vain = best_build().IndependentSets(self.graph.bits, self.seed()), dict[bytes, None](), 0
        search.weigh(np.ones(self.graph.num_vertices, np.int32))
        while in_vain < max(LEAST_DRAWS, DRAWS_IN_VAIN * len(pool)):
            work, (found, vertices) = search.work, search.episode(SAMPLING_MOVES)
            if found > size or len(pool) > MOST_POOLED:
                return []
            in_vain = in_vain + 1 if found < size or vertices.tobytes() in pool else 0
            pool.update({vertices.tobytes(): None} if found == size else {})
            yield 2 * (search.work - work)
        return list(pool)
