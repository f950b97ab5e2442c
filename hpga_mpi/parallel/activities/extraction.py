"""All slaves search one remaining graph for heavy independent sets. Rank 0 takes the best, and tells all.

When few enough vertices remain, the descent makes a detour to color them. Then a longer pass begins.
"""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from hpga_mpi.common.builds import best_build
from hpga_mpi.common.work import NOMINAL_WORK_PER_SECOND
from hpga_mpi.parallel.activities.board import Board, Planner
from hpga_mpi.parallel.activities.descent import TaskPlanner
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR, Effort, State, Table
from hpga_mpi.parallel.strategy import passes
from hpga_mpi.parallel.strategy.portfolio import LOOSE
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.recolor import classes_of, count_colors
from hpga_mpi.search.coloring.extraction import EPISODE_MOVES, Pool, Remainder

if TYPE_CHECKING:
    from hpga_mpi._ext.search_portable import IndependentSets
    from hpga_mpi.presolve.presolved import Presolved

METHOD = "extraction"
SETS_PER_REPORT = 2  # A slave's heaviest of a step, and twice as many of an island's.
LAST_CALL = 0.95  # A pass that is still taking sets after this share of its time is completed greedily, to be safe.
SIZE_GAIN = 0.1  # The weight of the latest set in the mean size.


class Begin(Struct, tag=True):
    """Down: a pass starts, from the sets that a checkpoint kept."""

    number: int
    part: int
    taken: list[bytes]
    step_work: int


class Taken(Struct, tag=True):
    """Down: one more set is out."""

    vertices: bytes


class Finish(Struct, tag=True):
    """Down: no more sets are needed."""


class Sets(Struct, tag=True):
    """Up, after each step."""

    number: int
    work: int
    found: list[tuple[int, bytes]]  # With their weights.


def _unpack(vertices: bytes) -> Ints:
    return np.frombuffer(vertices, np.int32)


class PassPlanner(Planner):
    """It plans by the clock, or where the run must repeat, by the slaves' work."""

    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        self.descent = context.peer(TaskPlanner)
        self.saved: State | None = None

    @property
    def share(self) -> float:
        return float(self.board.target is not None)

    def now(self) -> float:
        setup = self.context.setup
        return setup.elapsed() if setup.plans_by_clock else self.board.work / setup.num_slaves / NOMINAL_WORK_PER_SECOND

    def restore(self, states: list[State]) -> None:
        self.saved = states[0]


class ExtractionPlanner(PassPlanner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        self._is_forced = context.setup.settings.method == METHOD
        # The start of the next pass, or the end of this one.
        self._next_time = 0.0 if self._is_forced else passes.FIRST_TURN_SECONDS
        self._remainder: Remainder | None = None  # During a pass.
        self._pool = Pool()
        self._number = self._part = self._rest_size = 0
        self._reached: int | None = None  # The colors of the last pass, until it has been judged.
        self._has_last_call = False
        self._began = self._last_take = self._set_size = self._pass_seconds = 0.0
        self._rest_colors: Ints | None = None

    def step(self) -> int:
        now = self.now()
        if self._remainder is None:
            if now >= self._next_time:
                self._judge_last_pass()
            if now >= self._next_time:
                self._begin_pass()
        elif self._rest_colors is not None:
            if now >= self._next_time:
                self._end_pass(self._remainder.num_sets + count_colors(self._rest_colors))
        elif self._has_last_call and now >= self._began + LAST_CALL * self._pass_seconds:
            self._has_last_call, graph = False, self.context.setup.parts[self._part].graph
            self.board.offer(self._part, graph.first_fit(graph.vertices(), self._remainder.colors), None, METHOD)
        return 0

    def replan(self) -> None:
        target = self.board.target
        if self._remainder and (target is None or target.part != self._part):
            self._next_time = self.now()
            self._drop_pass()

    def receive(self, sets: Sets) -> None:
        self.board.work += sets.work
        if self._remainder is None or self._rest_colors is not None or sets.number != self._number:
            return
        self._pool.sets += [_unpack(vertices) for _, vertices in sets.found]
        self._take_due_sets(self._remainder)

    def _take_due_sets(self, remainder: Remainder) -> None:
        """At an even pace. In a short pass, several fall due between two reports."""
        now, sets_left = self.now(), (remainder.size - self._rest_size) / max(1.0, self._set_size) + 1
        end = self._next_time - (self._next_time - self._began) * passes.rest_share(remainder.num_sets + sets_left)
        for _ in range(int((now - self._last_take) * sets_left / max(1e-9, end - self._last_take))):
            if (vertices := self._pool.pop_heaviest(remainder)) is None:
                return
            mean = self._set_size or len(vertices)
            self._last_take, self._set_size = now, mean + SIZE_GAIN * (len(vertices) - mean)
            remainder.take(vertices)
            self.context.send_down(Taken(vertices.tobytes()))
            if remainder.size <= self._rest_size:
                self._color_rest(remainder)
                return

    def save(self) -> list[State]:
        facts = {"number": self._number - bool(self._remainder), "part": self._part}
        return [self.saved or State(facts, Table.of(self._remainder.colors) if self._remainder else Table())]

    def restore(self, states: list[State]) -> None:
        self.saved, self._number = states[0], states[0].facts["number"]

    def _next_pass_seconds(self) -> float:
        return passes.pass_seconds(self._number, self.context.setup.time_left(), self._pass_seconds)

    def _judge_last_pass(self) -> None:
        """Once the other methods have had their turn, so that the pass is compared with what they can do."""
        assert self.board.target
        if self._reached is not None and not self._is_forced:
            # A resumed run's best may be a longer pass's, which says nothing against extraction.
            is_own = self.board.problem.part_methods.get(self._part) == METHOD
            self._next_time += 0 if is_own else passes.wait(self._reached, self.board.target.best, self._pass_seconds)
        self._reached = None

    def _begin_pass(self) -> None:
        assert self.board.target
        setup, now = self.context.setup, self.now()
        self._part, n = self.board.target.part, self.board.target.num_vertices
        graph, saved, self.saved = setup.parts[self._part].graph, self.saved, None
        self._pass_seconds = seconds = self._next_pass_seconds()
        self._rest_size = passes.rest_size(seconds * setup.num_slaves, 2 * graph.num_edges / n**2)
        if graph.bits is None or n <= self._rest_size:
            self._next_time = math.inf
            return
        self._remainder = remainder = Remainder(graph)
        if saved and saved.facts["part"] == self._part and saved.table.width == n:
            colors = saved.table.array()[0]
            for color in range(0 if graph.count_conflicts(colors) else count_colors(colors)):
                remainder.take(np.flatnonzero(colors == color).astype(np.int32))
        self._number, self._pool, self._set_size = self._number + 1, Pool(), 0.0
        self._has_last_call = True
        self._began, self._last_take, self._next_time = now, now, now + seconds
        step_work = passes.step_work(seconds * setup.num_slaves, self.board.target.best, setup.step_work(graph))
        self.context.send_down(
            Begin(self._number, self._part, [each.tobytes() for each in classes_of(remainder.colors)], step_work)
        )
        self.descent.pause()
        if remainder.size <= self._rest_size:
            self._color_rest(remainder)

    def _color_rest(self, remainder: Remainder) -> None:
        vertices = remainder.vertices()
        if not len(vertices):
            self._offer(vertices, None)
            return
        self.context.send_down(Finish())
        rest_seconds = (self._next_time - self._began) * passes.rest_share(remainder.num_sets)
        self._next_time = max(self._next_time, self.now() + max(rest_seconds / 2, passes.FIRST_PASS_SECONDS / 2))
        self.descent.divert(self._part, vertices, METHOD, self._next_time - self.now(), self._offer)

    def _offer(self, rest_colors: Ints, island: int | None) -> None:
        assert self._remainder
        self._rest_colors, colors = rest_colors, self._remainder.colors.copy()
        colors[colors < 0] = self._remainder.num_sets + rest_colors
        self.board.offer(self._part, colors, island, METHOD)

    def _drop_pass(self) -> None:
        self.context.send_down(Finish())
        self._remainder = self._rest_colors = None
        self.descent.resume()

    def _end_pass(self, reached: int) -> None:
        self._drop_pass()
        if self._is_forced:
            self._begin_pass()
        else:
            self._reached, self._next_time = reached, self.now() + passes.turn_seconds(self._next_pass_seconds())


class SetGatherer(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._reports: list[Sets] = []

    def receive(self, message: Begin | Taken | Finish | Sets) -> None:
        if not isinstance(message, Sets):
            self.context.send_down(message)
            return
        self._reports = [*(report for report in self._reports if report.number == message.number), message]
        if len(self._reports) == len(self.context.below):
            found = sorted((each for report in self._reports for each in report.found), reverse=True)
            work, self._reports = sum(report.work for report in self._reports), []
            self.context.send(COORDINATOR, Sets(message.number, work, found[: 2 * SETS_PER_REPORT]))


class SetSearcher(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._remainder: Remainder | None = None
        self._search: IndependentSets | None = None
        self._number, self._weighed_size, self._step_work = 0, -1, 0

    @property
    def share(self) -> float:
        return float(self._remainder is not None and self._remainder.size > 0)

    def receive(self, message: Begin | Taken | Finish) -> None:
        if isinstance(message, Begin):
            self._remainder = Remainder(self.context.setup.parts[message.part].graph)
            self._search = best_build().IndependentSets(
                self._remainder.bits, self.context.rng.bit_generator.random_raw()
            )
            self._number, self._weighed_size, self._step_work = message.number, -1, message.step_work
            for vertices in message.taken:
                self._remainder.take(_unpack(vertices))
        elif isinstance(message, Finish):
            self._remainder = self._search = None
        elif self._remainder:
            self._remainder.take(_unpack(message.vertices))

    def step(self) -> int:
        assert self._search and self._remainder
        search, began, work, iterations = self._search, time.perf_counter(), self._search.work, self._search.iterations
        if self._weighed_size != self._remainder.size:
            search.weigh(self._remainder.weights())
            self._weighed_size = self._remainder.size
        found: set[tuple[int, bytes]] = set()
        last_work = work + self._step_work
        while not found or search.work < last_work:
            weight, vertices = search.episode(EPISODE_MOVES)
            found.add((weight, vertices.tobytes()))
        self.context.efforts[METHOD].add(Effort(1, search.iterations - iterations, time.perf_counter() - began))
        self.context.send(self.context.master, Sets(self._number, search.work - work, sorted(found)[-SETS_PER_REPORT:]))
        return search.work - work


class Extracting(Activity):
    messages = Begin | Taken | Finish | Sets
    Planner, Gatherer, Worker = ExtractionPlanner, SetGatherer, SetSearcher

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        """Where cliques come close to the colorings, the classes are forced, and large ones are of no use."""
        if not problem.bounds.graph.is_stored:
            return False
        if problem.settings.method:
            return problem.settings.method == METHOD
        if METHOD in problem.log.seconds:  # Presolve has made a quick pass.
            return problem.start_method == METHOD
        is_promising = any(passes.is_promising(part.graph.num_vertices, part.graph.num_edges) for part in problem.parts)
        return is_promising and problem.bounds.lower < LOOSE * problem.bounds.num_colors
