"""The first colorings of a large graph. Each runs on a slave of its own, while the search begins."""

from __future__ import annotations

import time
from collections import deque
from itertools import cycle, product
from typing import TYPE_CHECKING

from msgspec import Struct

from hpga_mpi.common.work import Steps
from hpga_mpi.parallel.activities.board import Board, Planner
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR, Table
from hpga_mpi.presolve.starts import STARTS
from hpga_mpi.problem.adjacency import Ints

if TYPE_CHECKING:
    from hpga_mpi.presolve.presolved import Presolved

URGENT_SHARE = 4.0  # Against the search's 1, which aims better once it knows the best start.
LATE_SHARE = 0.02  # Once the search has a better coloring, a start seldom wins.


class Start(Struct, tag=True):
    """Coordinator to a slave."""

    name: str
    part: int


class Overtaken(Struct, tag=True):
    """The same way: a search is ahead of the first colorings."""


class Started(Struct, tag=True):
    """That slave to the coordinator."""

    name: str
    part: int
    seconds: float
    colors: Table


class StartPlanner(Planner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        self._has_estimated = False
        tasks = product(range(len(board.problem.parts)), STARTS)
        self._homes = dict(zip(tasks, cycle(context.setup.slaves_from_last), strict=False))
        self._is_overtaken = False
        for (part, name), slave in self._homes.items():
            context.send(slave, Start(name, part))

    @property
    def share(self) -> float:
        return float(not self._has_estimated)

    def step(self) -> int:
        """The estimate is of the input graph, which only rank 0 has."""
        problem, self._has_estimated = self.board.problem, True
        for part, colors in enumerate(problem.split_up(problem.estimate())):
            self.board.offer(part, colors, None, "estimator")
        return 2 * problem.bounds.graph.pass_work

    def replan(self) -> None:
        if self.board.target and not self.board.target.is_greedy and not self._is_overtaken:
            self._is_overtaken = True
            for slave in set(self._homes.values()):
                self.context.send(slave, Overtaken())

    def receive(self, started: Started) -> None:
        seconds = self.board.problem.log.seconds
        seconds[started.name] = seconds.get(started.name, 0.0) + started.seconds
        self.board.offer(started.part, started.colors.array()[0], None, started.name)


class Starter(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._tasks: deque[tuple[Start, Steps[Ints]]] = deque()
        self._share, self._seconds = URGENT_SHARE, 0.0

    @property
    def share(self) -> float:
        return self._share if self._tasks else 0.0

    def receive(self, message: Start | Overtaken) -> None:
        if isinstance(message, Overtaken):
            self._share = LATE_SHARE
        else:
            self._tasks.append((message, STARTS[message.name](self.context.setup.parts[message.part])))

    def step(self) -> int:
        (start, steps), began = self._tasks[0], time.perf_counter()
        try:
            work = next(steps)
        except StopIteration as end:
            seconds, self._seconds = self._seconds + time.perf_counter() - began, 0.0
            self.context.send(COORDINATOR, Started(start.name, start.part, seconds, Table.of(end.value)))
            self._tasks.popleft()
            return 1
        self._seconds += time.perf_counter() - began
        return work


class Starting(Activity):
    messages = Start | Overtaken | Started
    Planner, Worker = StartPlanner, Starter

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        return problem.defers_starts
