"""On rank 0: a policy chooses each island's task, and reviews it after each slice of work."""

from __future__ import annotations

from msgspec import structs

from hpga_mpi.activities.board import Board, Planner
from hpga_mpi.activities.descent.messages import Assignment, Found, Halt, Status
from hpga_mpi.cluster.activity import Post
from hpga_mpi.cluster.messages import Address, State, Table
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.strategy.policy import PaperPolicy, Policy
from hpga_mpi.strategy.portfolio import Portfolio
from hpga_mpi.strategy.tasks import Lessons, Target, Task


class TaskPlanner(Planner):
    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        self._policy = self._own_policy = self._make_policy({})
        self._numbers: dict[int, int] = {}  # Of each island's assignment.
        self._assignments_made = self._incumbents = 0
        self._target: Target | None = None
        self._winner: Task | None = None
        self._stale_islands: set[int] = set()

    def receive(self, message: Found | Status) -> None:
        if isinstance(message, Status):
            self._review(message)
            return
        task = message.task
        self._winner = None if self.post.setup.settings.colors else task  # Short of the goal, nobody has won.
        self.board.offer(task.part, message.colors.array()[0], message.island, task.method)
        self._winner = None

    def replan(self) -> None:
        board, previous, detour = self.board, self._target, self.board.detour
        self._target = target = board.target
        if target and detour:
            colors = detour.colors
            self._target = target = Target(detour.part, count_colors(colors), 1, len(colors)) if detour.part else None
        if target == previous:
            return
        if target is None or target.best == 1:
            self._target = None
            self.post.send_down(Halt())
            return
        if not detour:
            self._policy = self._own_policy
        elif not previous or previous.part != target.part:
            settings = structs.replace(self.post.setup.settings, method=detour.method, colors=None)
            self._policy = Portfolio(settings, len(self.post.below), {})
        incumbent = None
        if not previous or previous[:2] != target[:2]:
            incumbent = Table.of(detour.colors if detour else board.problem.part_colors[target.part])
            self._incumbents += 1
            self._stale_islands.clear()
        for island, task in enumerate(self._policy.retarget(target, self._winner)):
            self._assign(island, task, incumbent)

    def save(self) -> list[State]:
        return [State(self._own_policy.lessons())]

    def restore(self, states: list[State]) -> None:
        self._policy = self._own_policy = self._make_policy(states[0].facts)

    def _make_policy(self, lessons: Lessons) -> Policy:
        settings, islands = self.post.setup.settings, len(self.post.below)
        if settings.choices.uses_portfolio:
            return Portfolio(settings, islands, lessons)
        return PaperPolicy(settings, islands)

    def _review(self, status: Status) -> None:
        board, (island, task, score, _, _) = self.board, status.progress
        board.listener.note_progress(status.progress)
        board.work += status.outcome.work * len(self.post.setup.layout[island].slaves)
        # A score of 0 announces a coloring, which brings new tasks for all.
        if self._target is None or board.stop_reason or not score:
            return
        limit = None if board.problem.ruled else self.post.setup.settings.max_generations
        if limit and status.incumbents == self._incumbents and status.stale_generations >= limit:
            self._stale_islands.add(island)
        if len(self._stale_islands) == len(self.post.below):
            board.stop("max_generations")
        elif status.number == self._numbers[island]:
            next_task = self._policy.review(island, task, status.outcome)
            if next_task != task:
                self._assign(island, next_task)

    def _assign(self, island: int, task: Task, incumbent: Table | None = None) -> None:
        self._numbers[island] = self._assignments_made = self._assignments_made + 1
        self.board.listener.note_task(island, task)
        seconds = self.board.detour.seconds if self.board.detour else None
        self.post.send(Address(island), Assignment(self._assignments_made, task, incumbent, seconds))
