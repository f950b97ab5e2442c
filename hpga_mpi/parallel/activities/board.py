"""What the planners on rank 0 share: the best answers, the news when one improves, and the decision to stop."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from hpga_mpi.parallel.roles.activity import Agent, AgentContext
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.strategy.pace import stall_work
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Target, Task
from hpga_mpi.presolve.starts import GREEDY_METHODS
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.recolor import count_colors

if TYPE_CHECKING:
    from hpga_mpi.presolve.presolved import Presolved


class Listener(Protocol):
    """The planners do not know who shows or stores what they report."""

    def reason_to_stop(self) -> str | None:
        """The clock's, or the caller's."""

    def note_bounds(self, island: int | None, method: str) -> None:
        """A bound may have moved."""

    def note_lost_proof(self, note: str) -> None:
        """A proof was found, but does not count."""

    def note_obstacle(self, note: str) -> None:
        """A search cannot run."""

    def note_proving(self, prover: str, seconds: float) -> None: ...

    def note_task(self, island: int, task: Task) -> None: ...

    def note_progress(self, progress: IslandProgress) -> None: ...


class Board:
    """Attributes:
    target: What plain coloring is to beat, or None once it has its answer.
    work: What all slaves together have spent on plain coloring.
    constrained_work, proving_work: And on searching under the rules, and on proofs.
    """

    def __init__(self, problem: Presolved, listener: Listener, setup: Setup) -> None:
        self.problem, self.listener, self._settings, self._setup = problem, listener, setup.settings, setup
        self.planners: list[Planner] = []
        self.target: Target | None = None
        self.stop_reason: str | None = None
        self.work = self.constrained_work = self.proving_work = 0
        self._has_begun = False
        self._last_gain = problem.best.value, 0  # The value, and the work until it was found.

    def offer(self, part: int, colors: Ints, island: int | None, method: str) -> bool:
        """Check a part's coloring, keep it if it is better, and say so."""
        if is_better := self.problem.offer(part, colors, method):
            self.announce(island, method)
        return is_better

    def announce(self, island: int | None = None, method: str = "") -> None:
        """A coloring or a bound in `problem` has improved."""
        self.listener.note_bounds(island, method)
        self.replan()

    def tick(self) -> None:
        if not self._has_begun:
            self._has_begun = True
            self.replan()
        if reason := self.listener.reason_to_stop():
            self.stop(reason)
        elif self._settings.stop_when_stalled and self._has_stalled():
            self.stop("stalled")

    def _has_stalled(self) -> bool:
        work = (self.work + self.constrained_work + self.proving_work) // self._setup.num_slaves
        best = self.problem.best
        if best.value != self._last_gain[0]:
            self._last_gain = best.value, work
        return best.colors is not None and work >= stall_work(
            self.problem.bounds.original.num_vertices, self._last_gain[1]
        )

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason

    def replan(self) -> None:
        problem, self.target = self.problem, None
        self.stop_reason = self.stop_reason or problem.best.reason_to_stop(self._settings)
        if self.stop_reason:
            return
        if problem.parts and not problem.is_settled():
            colors = problem.part_colors[part := problem.hardest_part()]
            graph, finder = problem.parts[part].graph, problem.part_methods.get(part)
            self.target = Target(
                part,
                count_colors(colors),
                problem.bounds.lower,
                graph.num_vertices,
                graph.num_edges,
                has_lists=graph.affords_lists,
                is_greedy=finder is None or finder in GREEDY_METHODS,
            )
        for planner in self.planners:
            planner.replan()


class Planner(Agent):
    """An activity's agent on rank 0."""

    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context)
        self.board = board
        board.planners.append(self)

    def replan(self) -> None:
        """Called at the start, and whenever a coloring or a bound has improved."""
