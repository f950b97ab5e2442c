"""Extraction on a graph whose rows are computed. Each slave takes sets from all that remains, without waiting.

Rank 0 gives a string that two sets took to the first, and tells all what is gone. The classes that it took last
go to the usual searches, as a matrix. Then a longer pass begins.
"""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.activities.board import Board
from hpga_mpi.parallel.activities.extraction import METHOD, Finish, PassPlanner
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR, Effort, State, Table
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.recolor import compact, count_colors
from hpga_mpi.problem.strings import ComputedAdjacency
from hpga_mpi.search.coloring.sweeping import Sweep, usual_effort

if TYPE_CHECKING:
    from hpga_mpi.presolve.presolved import Presolved

REST_VERTICES = 16_000  # The most that the usual searches get.
REST_SHARE = 0.15  # Of a pass's time.
SWEEP_GROWTH = 4  # From one pass to the next. With a time limit, the last one takes all that is left.
LEAST_TIME_LEFT, MOST_TIME_LEFT = 1.5, 50  # For a last pass, against the one before.
PACING_SECONDS, MOST_CHANGE = 0.1, 1.5  # How often the effort follows the pace that is needed, and how far.
LEAST_EFFORT, MOST_EFFORT = 20_000, 50 * STEP_WORK
STEPS_PER_REPORT = 3
VERTICES_PER_OFFER_SECOND = 100_000  # Checking a better coloring of so many may take a second's attention.


class Start(Struct, tag=True):
    """Down: a pass starts, without the strings that a checkpoint's sets hold."""

    number: int
    effort: float
    colors: Table


class Gone(Struct, tag=True):
    """Down: these strings have their colors."""

    vertices: bytes
    effort: float


class Batch(Struct, tag=True):
    """Up: sets, one after another."""

    number: int
    work: int
    sizes: list[int]
    vertices: bytes


class SweepPlanner(PassPlanner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        graph = context.setup.parts[0].graph
        assert isinstance(graph, ComputedAdjacency)
        self._graph, self._effort = graph, usual_effort(graph)
        self._colors: Ints = np.empty(0, np.int32)  # The pass's. Strings that remain have -1.
        self._rest, self._rest_colors = self._colors, self._colors
        self._untold: list[Ints] = []
        self._number = self._num_sets = self._left = self._stale_reports = 0
        self._paced = 0.0, 0  # When the pace was last set, and the strings that were left.
        self._began = self._deadline = self._next_offer = self._last_seconds = 0.0
        self._has_news = False
        self.descent.pause()

    def step(self) -> int:
        if not self._left and self.now() >= self._deadline:
            self._offer()
            self._begin_pass()
        elif self._has_news and self.now() >= self._next_offer:
            self._offer()
        return 0

    def receive(self, batch: Batch) -> None:
        self.board.work += batch.work
        if batch.number != self._number or not self._left:
            return
        vertices, sets = np.frombuffer(batch.vertices, np.int32), np.arange(len(batch.sizes)).repeat(batch.sizes)
        firsts = np.sort(np.unique(vertices, return_index=True)[1])
        firsts = firsts[self._colors[vertices[firsts]] < 0]
        kept, numbers = np.unique(sets[firsts], return_inverse=True)
        self._colors[vertices[firsts]] = self._num_sets + numbers
        self._num_sets, self._left = self._num_sets + len(kept), self._left - len(firsts)
        self._untold.append(vertices[firsts])
        self._stale_reports += 1
        limit = self.context.setup.settings.max_generations
        if not self._left:
            self._color_rest()
        elif limit and self._last_seconds and self._stale_reports >= limit * len(self.context.below):
            self.board.stop("max_generations")
        elif len(self._untold) >= len(self.context.below):
            self._keep_pace()
            self.context.send_down(Gone(np.concatenate(self._untold).tobytes(), self._effort))
            self._untold = []

    def stop(self) -> None:
        """A pass that is cut short may still beat the best coloring."""
        if self._left and self._num_sets < self.board.problem.bounds.num_colors:
            self.board.offer(0, self._graph.color_in_pieces(self._colors), None, METHOD)
        self._offer()

    def save(self) -> list[State]:
        if not self._number and self.saved:
            return [self.saved]
        return [State({"effort": self._effort}, Table.of(self._colors) if self._left else Table())]

    def _begin_pass(self) -> None:
        self.descent.pause()
        now, n, saved = self.now(), self._graph.num_vertices, self.saved
        self._colors, self._untold, self.saved = np.full(n, -1, np.int32), [], None
        if saved and saved.table.width == n and not self._graph.count_conflicts(colors := saved.table.array()[0]):
            self._colors, self._effort = colors.copy(), saved.facts["effort"]
        elif saved or self._number:
            self._effort = min(SWEEP_GROWTH * (saved.facts["effort"] if saved else self._effort), MOST_EFFORT)
        seconds = self.context.setup.time_left() or math.inf
        if self._last_seconds and seconds > MOST_TIME_LEFT * self._last_seconds:
            seconds = SWEEP_GROWTH * self._last_seconds
        self._number, self._began, self._deadline = self._number + 1, now, now + (1 - REST_SHARE) * seconds
        self._num_sets, self._left = count_colors(self._colors), int(np.count_nonzero(self._colors < 0))
        self._paced = now, self._left
        self.context.send_down(Start(self._number, self._effort, Table.of(self._colors) if self._num_sets else Table()))

    def _keep_pace(self) -> None:
        """The first pass never slows down, so that a good coloring comes early."""
        now, (then, left_then) = self.now(), self._paced
        if now - then >= PACING_SECONDS and left_then > self._left:
            ahead = (left_then - self._left) / (now - then) * max(0.0, self._deadline - now) / self._left
            most = MOST_EFFORT if self._last_seconds else max(self._effort, usual_effort(self._graph))
            self._effort = min(
                max(LEAST_EFFORT, self._effort * np.clip(ahead, 1 / MOST_CHANGE, MOST_CHANGE).item()), most
            )
            self._paced = now, self._left

    def _color_rest(self) -> None:
        self.context.send_down(Finish())
        self._last_seconds = self.now() - self._began
        self.board.offer(0, self._colors.copy(), None, METHOD)
        self._stale_reports, seconds, left = 0, REST_SHARE * self._last_seconds, self.context.setup.time_left()
        if left and left - seconds < LEAST_TIME_LEFT * self._last_seconds:
            seconds = left + 1
        self._deadline = self.now() + seconds
        first = self._num_sets - np.searchsorted(np.cumsum(np.bincount(self._colors)[::-1]), REST_VERTICES)
        self._rest = np.flatnonzero(self._colors >= first).astype(np.int32)
        if len(self._rest) and self.board.target and not self.board.stop_reason:
            self.descent.divert(0, self._rest, None, seconds, self._note_rest, compact(self._colors[self._rest]))

    def _note_rest(self, colors: Ints, island: int | None) -> None:
        self._rest_colors, self._has_news = colors, island is not None

    def _offer(self) -> None:
        if self._has_news:
            self._has_news, self._next_offer = False, self.now() + len(self._colors) / VERTICES_PER_OFFER_SECOND
            self._colors[self._rest] = self._colors[self._rest].min() + self._rest_colors
            self.board.offer(0, self._colors.copy(), None, METHOD)


class BatchGatherer(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._batches: list[Batch] = []

    def receive(self, message: Start | Gone | Finish | Batch) -> None:
        if not isinstance(message, Batch):
            self.context.send_down(message)
            return
        self._batches = batches = [*(each for each in self._batches if each.number == message.number), message]
        if len(batches) == len(self.context.below) or not message.work:
            work, sizes = sum(each.work for each in batches), [size for each in batches for size in each.sizes]
            vertices, self._batches = b"".join(each.vertices for each in batches), []
            self.context.send(COORDINATOR, Batch(message.number, work, sizes, vertices))


class Sweeper(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._sweep: Sweep | None = None
        self._number, self._effort = 0, 0.0

    @property
    def share(self) -> float:
        return float(self._sweep is not None)

    def receive(self, message: Start | Gone | Finish) -> None:
        if isinstance(message, Start):
            graph = self.context.setup.parts[0].graph
            assert isinstance(graph, ComputedAdjacency)
            rest = np.flatnonzero(message.colors.array()[0] < 0) if message.colors.data else graph.vertices()
            self._sweep = Sweep(graph, rest.astype(np.int32), self.context.rng)
            self._number, self._effort = message.number, message.effort
        elif isinstance(message, Finish):
            self._sweep = None
        elif self._sweep:
            self._sweep.rest.drop(np.frombuffer(message.vertices, np.int32))
            self._effort = message.effort

    def step(self) -> int:
        """A batch without work is a slave's last, and makes its master send what it holds."""
        assert self._sweep
        sweep, began, sets = self._sweep, time.perf_counter(), list[Ints]()
        work, iterations = sweep.work, sweep.iterations
        while sweep.rest.size and sweep.work < work + STEPS_PER_REPORT * STEP_WORK:
            sets.append(sweep.take_set(self._effort))
        self.context.efforts[METHOD].add(Effort(1, sweep.iterations - iterations, time.perf_counter() - began))
        batch = Batch(self._number, sweep.work - work, list(map(len, sets)), b"".join(map(np.ndarray.tobytes, sets)))
        self.context.send(self.context.master, batch)
        self._sweep = sweep if sets else None
        return max(1, batch.work)


class Sweeping(Activity):
    messages = Start | Gone | Finish | Batch
    Planner, Gatherer, Worker = SweepPlanner, BatchGatherer, Sweeper

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        return bool(problem.parts) and not problem.bounds.graph.is_stored
