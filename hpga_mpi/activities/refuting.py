"""Lower bounds under rules. One slave runs the prover, and rank 0 checks what it finds, a step at a time."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from msgspec import Struct

from hpga_mpi.activities.board import Board, Planner
from hpga_mpi.cluster.activity import Activity, Agent, Post
from hpga_mpi.cluster.messages import COORDINATOR, Address, Table
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.proofs.base import CHECK_STEP_WORK, FalseProof
from hpga_mpi.proofs.checking import AnyCertificate
from hpga_mpi.provers.base import Colored, Finding
from hpga_mpi.provers.under_rules import RuleProver, Standing
from hpga_mpi.strategy.scheduler import DOMINANT_SHARE

if TYPE_CHECKING:
    from hpga_mpi.presolve.problem import Problem

PROVER = "sat"
HEAD_START = 100_000_000  # The search's work after each better coloring, before the prover starts on it.
REFUTING_PATIENCE = 30_000_000_000  # The work in vain after which the prover's share is halved.


class Question(Struct, tag=True):
    lower: int
    upper: int
    colors: Table | None


class Reply(Struct, tag=True):
    seconds: float
    certificate: AnyCertificate | None = None
    colors: Table | None = None


class RefutingPlanner(Planner):
    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        assert board.problem.ruled
        self._ruled, self._asked = board.problem.ruled, (-1, -1, False)
        self._home = Address(len(post.setup.layout) - 1, len(post.setup.layout[-1].slaves) - 1)
        self._checks: deque[Iterator[None]] = deque()

    @property
    def share(self) -> float:
        return float(bool(self._checks))

    def replan(self) -> None:
        ruled = self._ruled
        if ruled.colors is None:
            question = Question(ruled.fewest_colors, ruled.most_colors + 1, None)
        else:
            question = Question(int(ruled.least_value), int(ruled.value), Table.of(ruled.colors))
        if (gist := (question.lower, question.upper, ruled.colors is None)) != self._asked:
            self._asked = gist
            self.post.send(self._home, question)

    def receive(self, reply: Reply) -> None:
        self.board.listener.note_proving(PROVER, reply.seconds)
        if reply.certificate:
            self._checks.append(self._ruled.adopt_in_steps(reply.certificate))
        # The formula knows nothing of loads, so its colorings may break them.
        if reply.colors and self._ruled.consider(reply.colors.array()[0]):
            self.board.announce(None, PROVER)

    def step(self) -> int:
        try:
            next(self._checks[0])
        except StopIteration:
            self._checks.popleft()
            self.board.announce()
        except FalseProof as fault:
            self._checks.popleft()
            self.board.listener.note_lost_proof(f"a {PROVER} proof failed its check and does not count ({fault})")
        return CHECK_STEP_WORK


class RefutingWorker(Agent):
    def __init__(self, post: Post) -> None:
        super().__init__(post)
        assert post.setup.rules
        self._prover = RuleProver(post.setup.rules)
        self._steps: Iterator[int | Finding] | None = None
        self._upper = self._work_in_vain = 0
        self._seconds = 0.0

    @property
    def share(self) -> float:
        """Where other slaves go on searching, it takes most of this one."""
        weight = 4 if self.post.setup.num_slaves > 1 else 1
        return (
            DOMINANT_SHARE * weight * REFUTING_PATIENCE / (REFUTING_PATIENCE + self._work_in_vain) * bool(self._steps)
        )

    def receive(self, question: Question) -> None:
        standing = Standing(question.lower, question.upper, question.colors.array()[0] if question.colors else None)
        self._steps = self._attempt(standing, HEAD_START if question.upper != self._upper else 0)
        self._upper = question.upper

    def step(self) -> int:
        assert self._steps
        began, work = time.perf_counter(), 1
        while work < STEP_WORK and isinstance(step := next(self._steps, None), int):
            work += step
        self._work_in_vain += work
        self._seconds += time.perf_counter() - began
        if not isinstance(step, int):
            colors = Table.of(step.colors) if isinstance(step, Colored) else None
            self.post.send(COORDINATOR, Reply(self._seconds, None if colors else cast(AnyCertificate, step), colors))
            self._steps, self._work_in_vain, self._seconds = None, self._work_in_vain // 2, 0.0
        return work

    def stop(self) -> None:
        if self._seconds:
            self.post.send(COORDINATOR, Reply(self._seconds))

    def _attempt(self, standing: Standing, wait: int) -> Iterator[int | Finding]:
        yield wait  # It counts as done, so the scheduler gives the search its turns first.
        yield from self._prover.attempt(standing)


class Refuting(Activity):
    messages = Question | Reply
    Planner, Worker = RefutingPlanner, RefutingWorker

    @classmethod
    def suits(cls, problem: Problem) -> bool:
        return problem.settings.prove and problem.ruled is not None and RuleProver.suits(problem.ruled.rules)
