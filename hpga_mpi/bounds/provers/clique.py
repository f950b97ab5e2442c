"""An exact search for a larger clique, among the vertices that the best coloring leaves in question."""

from collections.abc import Iterator

import numpy as np

from hpga_mpi._ext import reduction
from hpga_mpi._ext.heaviest import ExactSearch
from hpga_mpi.bounds.certificates.simple import Clique
from hpga_mpi.bounds.provers.base import Finding, Prover, Question
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.recolor import count_colors

MOST_EXACT_VERTICES = 3000  # The innermost.
HOPEFUL_BOUND = 0.85  # Of the colors. Below it, no clique is likely to close the gap.


class CliqueProver(Prover):
    @classmethod
    def patience(cls, question: Question) -> int:
        """A clique seldom closes a gap of more than a few colors."""
        if question.lower < HOPEFUL_BOUND * question.upper:
            return question.long_shot
        return int(1e9 / max(1.0, (question.upper - question.lower) / 3) ** 2)

    def attempt(self, lower: int) -> Iterator[int | Finding]:
        """A clique that matches the coloring is the easiest to look for, so the two sizes take turns."""
        searches: dict[int, Iterator[int | Finding]] = {}
        while True:
            for size in dict.fromkeys([max(lower + 1, count_colors(self.incumbent)), lower + 1]):
                step = next(searches.setdefault(size, self._search(size)), None)
                if step is not None:
                    yield step
                if isinstance(step, Clique) or (step is None and size == lower + 1):
                    return

    def _search(self, size: int) -> Iterator[int | Finding]:
        # Each vertex of a clique sees all the others' colors.
        colors, num_colors, dropped = self.incumbent.copy(), count_colors(self.incumbent), size
        while dropped:
            is_short = reduction.saturation(self.graph, colors, num_colors) < size - 1
            dropped = int(np.count_nonzero(is_short & (colors >= 0)))
            colors[is_short] = -1
            yield 2 * self.graph.pass_work
        vertices = np.flatnonzero(colors >= 0)[:MOST_EXACT_VERTICES].astype(np.int32)
        vertices = vertices[self.graph.subgraph(vertices).smallest_last()[0]]
        search = ExactSearch(self.graph.subgraph(vertices).matrix(), np.ones(len(vertices), np.int64), size - 1)
        yield 20 * len(vertices) ** 2 + 100_000
        while not search.is_done and search.best is None:
            yield search.run(STEP_WORK)
        if search.best is not None:
            yield Clique.of(vertices[search.best])
