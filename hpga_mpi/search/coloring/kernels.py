"""Choosing the form of a local search kernel."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hpga_mpi._ext import greedy
from hpga_mpi.common.builds import best_build, forced_form
from hpga_mpi.problem.adjacency import MAX_DENSE_VERTICES, Adjacency, Ints

if TYPE_CHECKING:
    from hpga_mpi._ext.search_portable import LocalSearch

FOREVER = 2**60


class Kernel:
    """A local search that runs in its dense form where it has one, until the counts outgrow it."""

    def __init__(self, graph: Adjacency, num_colors: int, seed: int, *, wide: str, dense: str | None = None) -> None:
        self._arguments, self._wide = (graph, num_colors, seed), wide
        fits = forced_form() != "wide" and num_colors <= graph.num_vertices <= MAX_DENSE_VERTICES and dense
        self._is_dense = bool(fits)
        self.state: LocalSearch = getattr(best_build(), dense if dense and fits else wide)(*self._arguments)

    def load(self, colors: Ints) -> int:
        """Start from these colors; return the work it took."""
        before = self.state.work
        self.state.load(colors)
        return self.state.work - before + self._widen_if_needed()

    def load_with_gaps(self, colors: Ints, seed: int) -> int:
        """For tabu search: uncolored vertices take their cheapest colors."""
        if self._is_dense or colors.min() >= 0:
            return self.load(colors)
        graph, num_colors, _ = self._arguments
        return self.load(greedy.fill_least_conflicts(graph, colors, num_colors, seed)) + graph.pass_work

    def run(self, work: int, iterations: int = FOREVER) -> tuple[int, int]:
        """Return the work and the iterations that were spent."""
        state = self.state
        work_before, iterations_before = state.work, state.iterations
        state.run(iterations, work)
        return state.work - work_before + self._widen_if_needed(), state.iterations - iterations_before

    def set_tenure(self, spread: int, percent: int) -> None:
        """A mark lasts a random number of moves below `spread`, plus `percent` of the active vertices."""
        self.state.tenure_spread, self.state.tenure_percent = spread, percent

    def _widen_if_needed(self) -> int:
        dense = self.state
        if not dense.overflowed:
            return 0
        wide: LocalSearch = getattr(best_build(), self._wide)(*self._arguments)
        self.state, self._is_dense = wide, False
        self.set_tenure(dense.tenure_spread, dense.tenure_percent)
        wide.load(dense.best)
        return wide.work


def tabu_kernel(graph: Adjacency, num_colors: int, seed: int) -> Kernel:
    return Kernel(graph, num_colors, seed, dense="DenseTabu", wide="WideTabu")
