"""What the methods that follow a single trajectory share: their starts, restarts and migrants."""

from __future__ import annotations

from abc import abstractmethod
from typing import ClassVar

from hpga_mpi.adjacency import Ints
from hpga_mpi.methods.base import Search
from hpga_mpi.methods.individuals import COLORS, SCORE, tabulate
from hpga_mpi.methods.kernels import Kernel
from hpga_mpi.methods.modification import modified_colorings, work_per_coloring

FIRST_PATIENCE = 40_000_000  # Work without a better score before the first restart.


class Trajectory(Search):
    """Starts from the best coloring known. When stuck, it restarts from scratch and from the elite in turn.

    Each restart doubles the patience, so a search that needs a long run gets one.
    """

    is_partial: ClassVar[bool]
    tenures: ClassVar[tuple[tuple[int, int], ...]] = ((10, 60),)  # For `Kernel.set_tenure`, one a restart.

    _record: int  # The lowest score since the last restart.

    @abstractmethod
    def make_kernel(self) -> Kernel: ...

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        self._kernel = self.make_kernel()
        self._elite = saved[0, COLORS:] if len(saved) else incumbent
        self._restarts = 0
        self._start()

    def step(self, work: int) -> bool:
        spent, iterations = self._kernel.run(work)
        self.work += spent
        self.iterations += iterations
        state = self._kernel.state
        self.score = state.recent_score
        if state.score == 0:
            self.solution = state.current
        elif state.best_score < self._record:
            self._record, self._record_work = state.best_score, self.work
        elif self.work - self._record_work > max(FIRST_PATIENCE, 50 * self.graph.pass_work) << self._restarts:
            self._restarts += 1
            self._start()
        return True

    def emigrants(self) -> Ints:
        return tabulate([self._kernel.state.best], self._kernel.state.best_score)

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        if len(elite) and elite[0, SCORE] < self._record:
            self._elite = elite[0, COLORS:]

    def _start(self) -> None:
        if self._elite is None or self._restarts % 2:
            colors = modified_colorings(self.graph, self.num_colors, 1, self.seed())[0]
            self.work += work_per_coloring(self.graph, self.num_colors)
        else:
            colors = self._elite
        self._kernel.set_tenure(*self.tenures[self._restarts % len(self.tenures)])
        self.work += self._kernel.load(self.fit(colors, partial=self.is_partial))
        self._record, self._record_work = self._kernel.state.best_score, self.work
