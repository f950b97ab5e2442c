"""What the searches under rules share: each slave offers its best coloring, and only the best of those goes up."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar, Protocol

from msgspec import Struct

from hpga_mpi.activities.board import Board, Planner
from hpga_mpi.cluster.activity import Agent, Post
from hpga_mpi.cluster.messages import COORDINATOR, Effort, Table
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.strategy.pace import slice_work


class Offer(Struct, tag=True):
    """Slave to master after a slice of work, and on to the coordinator if it is better or ends a generation."""

    island: int
    work: int
    value: float
    colors: Table | None  # If it beats the best that the sender knows.
    ends_generation: bool = False


class Counting(Protocol):
    work: int
    iterations: int


class OfferJudge(Planner):
    method: ClassVar[str]  # As the history names it.

    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        assert board.problem.ruled
        self.ruled = board.problem.ruled
        self._told: object = None
        self._stale_generations = 0  # Of all islands together.

    def receive(self, offer: Offer) -> None:
        self._stale_generations += offer.ends_generation
        limit = self.post.setup.settings.max_generations
        if offer.colors is not None and self.ruled.offer(offer.colors.array()[0]):
            self._stale_generations = 0
            self.board.announce(offer.island, self.method)
        elif limit and self._stale_generations >= limit * len(self.post.below):
            self.board.stop("max_generations")

    def is_news(self, gist: object) -> bool:
        """Whether the islands were last told something else."""
        is_news, self._told = gist != self._told, gist
        return is_news


class OfferGatherer(Agent):
    """All other messages pass down to the slaves."""

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._value, self._offers, self._work = math.inf, 0, 0

    def receive(self, message: Any) -> None:
        if not isinstance(message, Offer):
            self.post.send_down(message)
            return
        self._offers += 1
        self._work += message.work
        colors = message.colors if message.value < self._value else None
        ends_generation = self._offers % len(self.post.below) == 0
        if colors or ends_generation:
            self.post.send(COORDINATOR, Offer(message.island, self._work, message.value, colors, ends_generation))
            self._value, self._work = message.value if colors else self._value, 0


class OfferMaker(Agent):
    method: ClassVar[str]

    def __init__(self, post: Post) -> None:
        super().__init__(post)
        assert post.setup.rules
        self.rules = post.setup.rules
        self._total_work = self._unreported_work = 0

    @contextmanager
    def counted(self, search: Counting) -> Iterator[None]:
        began, work, iterations = time.perf_counter(), search.work, search.iterations
        yield
        self.post.efforts[self.method].add(Effort(0, search.iterations - iterations, time.perf_counter() - began))
        self._total_work += search.work - work
        self._unreported_work += search.work - work

    def is_slice_over(self) -> bool:
        islands = len(self.post.setup.layout)
        return self._unreported_work >= slice_work(self._total_work, islands, self.rules.graph.pass_work)

    def offer(self, value: float = math.inf, colors: Ints | None = None) -> None:
        self.post.efforts[self.method].generations += 1
        table = None if colors is None else Table.of(colors)
        self.post.send(self.post.master, Offer(self.post.address.island, self._unreported_work, value, table))
        self._unreported_work = 0
