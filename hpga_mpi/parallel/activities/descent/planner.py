"""On rank 0: a policy chooses each island's task, and reviews it after each slice of work."""

from collections.abc import Callable

from msgspec import structs

from hpga_mpi.parallel.activities.board import Board, Planner
from hpga_mpi.parallel.activities.descent.detour import Detour, SidePart
from hpga_mpi.parallel.activities.descent.messages import Assignment, Found, Halt, Status
from hpga_mpi.parallel.roles.activity import AgentContext
from hpga_mpi.parallel.roles.messages import Address, State, Table
from hpga_mpi.parallel.strategy.policy import PaperPolicy, Policy
from hpga_mpi.parallel.strategy.portfolio import Portfolio
from hpga_mpi.parallel.strategy.tasks import Lessons, Target, Task
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.recolor import count_colors


class TaskPlanner(Planner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        self._policy = self._own_policy = self._make_policy({})
        self._numbers: dict[int, int] = {}  # Of each island's assignment.
        self._assignments_made = self._incumbents = 0
        self._target: Target | None = None
        self._winner: Task | None = None
        self._stale_islands: set[int] = set()
        self._is_paused, self._num_parts = False, len(context.setup.parts)
        self._detour: Detour | None = None

    def receive(self, message: Found | Status) -> None:
        if isinstance(message, Status):
            self._review(message)
            return
        task, colors, detour = message.task, message.colors.array()[0], self._detour
        self._winner = None if self.context.setup.settings.colors else task  # Short of the goal, nobody has won.
        if task.part < len(self.board.problem.parts):
            self.board.offer(task.part, colors, message.island, task.method)
        elif detour and detour.target.part == task.part and count_colors(colors) < count_colors(detour.colors):
            detour.colors = colors
            detour.accept(colors, message.island)
            self.replan()
        self._winner = None

    def pause(self) -> None:
        """For an activity that needs all slaves, until it calls `resume`."""
        self._is_paused, self._detour = True, None
        self.replan()

    def divert(
        self,
        part: int,
        vertices: Ints,
        method: str | None,
        seconds: float,
        accept: Callable[[Ints, int | None], None],
        start: Ints | None = None,
    ) -> None:
        """While it is paused, color these vertices of a part. `accept` gets a first coloring at once."""
        self.context.send_down(side_part := SidePart(part, vertices.tobytes()))
        graph = side_part.made_from(self.context.setup.parts).graph
        colors = graph.dsatur() if start is None else start
        target = Target(self._num_parts, 0, 1, len(vertices), graph.num_edges, has_lists=graph.affords_lists)
        self._detour, self._num_parts = Detour(target, method, seconds, colors, accept), self._num_parts + 1
        accept(colors, None)
        self.replan()

    def resume(self) -> None:
        self._is_paused, self._detour = False, None
        self.replan()

    def replan(self) -> None:
        board, previous, detour = self.board, self._target, self._detour
        self._target = target = board.target
        if target and self._is_paused:
            self._target = target = detour.target._replace(best=count_colors(detour.colors)) if detour else None
        if target == previous:
            return
        if target is None or target.best == 1:
            self._target = None
            self.context.send_down(Halt())
            return
        if not detour:
            self._policy = self._own_policy
        elif not previous or previous.part != target.part:
            settings = structs.replace(self.context.setup.settings, method=detour.method, colors=None)
            self._policy = Portfolio(settings, len(self.context.below), {})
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
        settings, islands = self.context.setup.settings, len(self.context.below)
        if settings.choices.uses_portfolio:
            return Portfolio(settings, islands, lessons)
        return PaperPolicy(settings, islands)

    def _review(self, status: Status) -> None:
        board, (island, task, score, _, _) = self.board, status.progress
        board.listener.note_progress(status.progress)
        board.work += status.outcome.work * len(self.context.setup.layout[island].slaves)
        # A score of 0 announces a coloring, which brings new tasks for all.
        if self._target is None or board.stop_reason or not score:
            return
        limit = None if board.problem.constrained else self.context.setup.settings.max_generations
        if limit and status.incumbents == self._incumbents and status.stale_generations >= limit:
            self._stale_islands.add(island)
        if len(self._stale_islands) == len(self.context.below):
            board.stop("max_generations")
        elif status.number == self._numbers[island]:
            next_task = self._policy.review(island, task, status.outcome)
            if next_task != task:
                self._assign(island, next_task)

    def _assign(self, island: int, task: Task, incumbent: Table | None = None) -> None:
        self._numbers[island] = self._assignments_made = self._assignments_made + 1
        self.board.listener.note_task(island, task)
        seconds = self._detour.seconds if self._detour else None
        self.context.send(Address(island), Assignment(self._assignments_made, task, incumbent, seconds))
