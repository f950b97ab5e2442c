"""What the methods that follow a single trajectory share: their starts, restarts and migrants."""

from abc import abstractmethod
from typing import ClassVar

from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.search.base import Search
from hpga_mpi.search.coloring.kernels import FOREVER, Kernel
from hpga_mpi.search.coloring.tenure import ClimbingTenure, Tenure
from hpga_mpi.search.individuals import COLORS, SCORE, individual
from hpga_mpi.search.paper.modification import modified_colorings, work_per_coloring

FIRST_PATIENCE = 300_000_000  # Work without a better score before the first restart.


class Trajectory(Search):
    """Starts from the best coloring known. When stuck, it restarts from scratch and from the elite in turn.

    Each restart doubles the patience, so a search that needs a long run gets one.
    """

    can_probe = True
    is_partial: ClassVar[bool]

    _tenure: Tenure
    _spell_left: int
    _spell_score: int
    _record: int  # The lowest score since the last restart.

    @abstractmethod
    def make_kernel(self) -> Kernel: ...

    def make_tenure(self) -> Tenure:
        return ClimbingTenure(self.rng)

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        self._kernel = self.make_kernel()
        self._elite = saved[0, COLORS:] if len(saved) else incumbent
        self._restarts = 0
        self._start()

    def step(self, work: int) -> bool:
        last_work, self.score = self.work + work, FOREVER
        while self.work < last_work and self.score:
            self._kernel.set_tenure(*self._tenure.value)
            spent, iterations = self._kernel.run(last_work - self.work, self._spell_left)
            self.work += spent
            self.iterations += iterations
            self._spell_left -= iterations
            self.score = min(self.score, self._kernel.state.recent_score)
            self._spell_score = min(self._spell_score, self._kernel.state.recent_score)
            if not self._spell_left:
                self._tenure.update(self._spell_score)
                self._begin_spell()
        state = self._kernel.state
        if state.score == 0:
            self.solution = state.current
        elif state.best_score < self._record:
            self._record, self._record_work = state.best_score, self.work
        elif self.work - self._record_work > self._patience():
            self._restarts += 1
            self._start()
        return True

    def emigrants(self) -> Ints:
        return individual(self._kernel.state.best, self._kernel.state.best_score)

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        if len(elite) and elite[0, SCORE] < self._record:
            self._elite = elite[0, COLORS:]

    def _patience(self) -> int:
        return (max(FIRST_PATIENCE, 50 * self.graph.pass_work) * self._tenure.patience) << self._restarts

    def _begin_spell(self) -> None:
        self._spell_left, self._spell_score = self._tenure.iterations, FOREVER

    def _start(self) -> None:
        if self._elite is None or self._restarts % 2:
            colors = modified_colorings(self.graph, self.num_colors, 1, self.seed())[0]
            self.work += work_per_coloring(self.graph, self.num_colors)
        else:
            colors = self._elite
        self._tenure = self.make_tenure()
        self._begin_spell()
        self.work += self._kernel.load(self.fit(colors, partial=self.is_partial))
        self._record, self._record_work = self._kernel.state.best_score, self.work
