"""Raising the lower bound. Each prover lives with one slave, and rank 0 grants it work and checks what it finds."""

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from msgspec import Struct

from hpga_mpi.bounds.certificates.base import CHECK_STEP_WORK, FalseProof
from hpga_mpi.bounds.certificates.checking import AnyCertificate
from hpga_mpi.bounds.provers import PROVERS
from hpga_mpi.bounds.provers.base import Colored, Finding, Question, TooLarge
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.activities.board import Board, Planner
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR, Table
from hpga_mpi.parallel.strategy.proving import SHARE_BESIDE_ONE_METHOD, ProofShares, RuleShares
from hpga_mpi.parallel.strategy.scheduler import DOMINANT_SHARE
from hpga_mpi.parallel.strategy.tasks import Target
from hpga_mpi.presolve.first_clique import AnyCliqueSearch, clique_search
from hpga_mpi.presolve.presolved import Presolved

CLIQUE_SHARE = 0.3  # Of one slave's work, for the local search for a clique on rank 0.
CLIQUE_PATIENCE = 30_000_000  # The work in vain after which that share is halved.
CLIQUE_PASSES = 20  # On a large graph it is that of this many passes.
WHOLE = -1  # In place of a part: the problem with its rules.
CLIQUE_HOPE = {0.75: 1.0, 0.5: 0.1, -1.0: 0.01}  # The share of that patience, by how near the bound is to the colors.


class Grant(Struct, tag=True):
    """Coordinator to the slave that is a prover's home: run it for this much work, in place of the search."""

    prover: str
    part: int
    lower: int | float
    goal: int
    work: int
    question: int  # Counts the times that a bound has moved.
    incumbent: Table | None  # When the prover does not have it yet.


class Answer(Struct, tag=True):
    """That slave to the coordinator, when the grant is spent or the prover has something to say."""

    prover: str
    part: int
    question: int
    work: int = 0
    seconds: float = 0.0
    is_finished: bool = False
    certificate: AnyCertificate | None = None
    colors: Table | None = None
    note: str = ""


class ProofPlanner(Planner):
    def __init__(self, context: AgentContext, board: Board) -> None:
        super().__init__(context, board)
        self._shares = ProofShares(SHARE_BESIDE_ONE_METHOD) if context.setup.settings.method else ProofShares()
        slaves = context.setup.slaves_from_last
        self._homes = {name: slaves[at % len(slaves)] for at, name in enumerate(PROVERS)}
        self._target, self._question, self._work_seen = Target(-1, 0, 0), 0, 0
        self._told: dict[str, tuple[int, int]] = {}  # The part and the number of colors that each prover has.
        self._checks: deque[tuple[str, Iterator[None]]] = deque()
        self._clique_searches: dict[int, AnyCliqueSearch] = {}
        self._clique_work_due = self._clique_work_in_vain = 0
        rules, proves = context.setup.rules, context.setup.settings.prove
        names = [
            name
            for name, each in PROVERS.items()
            if proves and rules.holds and rules.holds in each.handles and each.suits(rules)
        ]
        self._rule_shares, self._has_rule_provers = RuleShares(names, len(slaves), len(rules.sizes)), bool(names)
        self._standing, self._rule_question, self._rule_work_seen = (-1.0, -1.0), 0, 0

    @property
    def share(self) -> float:
        return float(self.board.target is not None or self._has_rule_provers)

    def replan(self) -> None:
        if self._has_rule_provers and (best := self.board.problem.constrained):
            standing = best.fewest_colors if best.colors is None else best.least_value, best.value
            if standing != self._standing:
                self._rule_shares.ask_again(has_better_plan=standing[1] != self._standing[1])
                self._standing, self._rule_question = standing, self._rule_question + 1
        if (target := self.board.target) is None or target == self._target:
            return
        self._target, self._question = target, self._question + 1
        if (settings := self.context.setup.settings).prove and target.has_lists:
            core = self.board.problem.parts[target.part].core(target.lower)
            upper = min(target.best, settings.colors + 1) if settings.colors else target.best
            self._shares.ask(Question(core.num_vertices, core.num_edges, target.lower, upper))
            self._grant()

    def receive(self, answer: Answer) -> None:
        board, is_on_whole = self.board, answer.part == WHOLE
        shares, question = (self._rule_shares, self._rule_question) if is_on_whole else (self._shares, self._question)
        shares.settle(answer.prover, answer.work, is_finished=answer.is_finished and answer.question == question)
        board.proving_work += answer.work
        board.listener.note_proving(answer.prover, answer.seconds)
        if answer.note:
            board.listener.note_lost_proof(answer.note)
        if proof := answer.certificate:
            steps = (
                board.problem.best.adopt_in_steps(proof)
                if is_on_whole
                else board.problem.check_in_steps(answer.part, proof)
            )
            self._checks.append((answer.prover, steps))
        if answer.colors and not is_on_whole:
            board.offer(answer.part, answer.colors.array()[0], None, answer.prover)
        elif answer.colors and board.problem.best.consider(answer.colors.array()[0]):  # It may break a rule on loads.
            board.announce(None, "sat")
        if not self._checks:
            self._grant()

    def step(self) -> int:
        self._rule_shares.earn(self.board.constrained_work - self._rule_work_seen)
        self._rule_work_seen = self.board.constrained_work
        self._grant_on_whole()
        if self.board.target and self.board.work > self._work_seen:
            self._earn(self.board.work - self._work_seen)
        return self._check() if self._checks else self._search_clique()

    def _earn(self, work: int) -> None:
        self._work_seen += work
        self._shares.earn(work)
        self._grant()
        # Only a clique near the number of colors can end the run.
        nearness = self._target.lower / (self.context.setup.settings.colors or self._target.best)
        pass_work = self.board.problem.parts[self._target.part].graph.pass_work
        patience: float = max(CLIQUE_PATIENCE, CLIQUE_PASSES * pass_work)
        patience *= next(hope for least, hope in CLIQUE_HOPE.items() if nearness > least)
        share = CLIQUE_SHARE * patience / (patience + self._clique_work_in_vain)
        self._clique_work_due += int(share * work / self.context.setup.num_slaves)

    def _grant(self) -> None:
        part, best, lower, *_ = self._target
        for name, work in self._shares.grants() if self.board.target else ():
            is_told, self._told[name] = self._told.get(name) == (part, best), (part, best)
            incumbent = None if is_told else Table.of(self.board.problem.part_colors[part])
            goal = self.context.setup.settings.colors or 0
            self.context.send(self._homes[name], Grant(name, part, lower, goal, work, self._question, incumbent))

    def _grant_on_whole(self) -> None:
        if best := self.board.problem.constrained:
            for name, work in self._rule_shares.grants():
                colors = None if best.colors is None else Table.of(best.starts[-1])
                self.context.send(
                    self._homes[name],
                    Grant(name, WHOLE, self._standing[0], best.most_colors, work, self._rule_question, colors),
                )

    def _check(self) -> int:
        prover, steps = self._checks.popleft()
        try:
            next(steps)
        except StopIteration:
            self._shares.reward(prover)
            self._rule_shares.reward(prover)
            self.board.announce()
        except FalseProof as fault:
            self.board.listener.note_lost_proof(f"a {prover} proof failed its check and does not count ({fault})")
        else:
            self._checks.append((prover, steps))
        return CHECK_STEP_WORK

    def _search_clique(self) -> int:
        if not self.board.target or self._clique_work_due < STEP_WORK // 2:
            return 0
        part, problem = self._target.part, self.board.problem
        if part not in self._clique_searches:
            seed = int(self.context.rng.bit_generator.random_raw())
            self._clique_searches[part] = clique_search(problem.parts[part].graph, seed)
        search, work = self._clique_searches[part], min(self._clique_work_due, STEP_WORK)
        search.run(work, self._target.best)
        self._clique_work_due -= work
        self._clique_work_in_vain += work
        if len(search.best) > problem.bounds.lower:
            self._clique_work_in_vain //= 2
            problem.offer_clique(part, search.best)
            self.board.announce()
        return work


@dataclass
class Attempt:
    prover: Any
    part: int
    asked: object = None
    steps: Iterator[int | Finding] | None = None


class ProofWorker(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._attempts: dict[str, Attempt] = {}
        self._grants: deque[tuple[int, Answer]] = deque()  # The work that each has, and what it has done with it.

    @property
    def share(self) -> float:
        """The grants are its budget already."""
        return 4 * DOMINANT_SHARE if self._grants else 0.0

    def receive(self, grant: Grant) -> None:
        attempt, setup = self._attempts.get(grant.prover), self.context.setup
        if attempt is None or attempt.part != grant.part:
            graph = setup.rules.graph if grant.part == WHOLE else setup.parts[grant.part].graph
            incumbent = grant.incumbent.array()[0] if grant.incumbent else np.empty(0, np.int32)
            attempt = Attempt(PROVERS[grant.prover](graph, incumbent, self.context.rng, grant.goal), grant.part)
            attempt.prover.rules, self._attempts[grant.prover] = setup.rules, attempt
        elif grant.incumbent:
            attempt.prover.incumbent = grant.incumbent.array()[0]
        asked = (
            grant.question if grant.part == WHOLE else grant.lower
        )  # On a part, a better coloring changes no attempt.
        if attempt.steps is None or attempt.asked != asked:
            attempt.asked, attempt.steps = asked, attempt.prover.attempt(grant.lower)
        self._grants.append((grant.work, Answer(grant.prover, grant.part, grant.question)))

    def step(self) -> int:
        granted, answer = self._grants.popleft()
        attempt, began, work = self._attempts[answer.prover], time.perf_counter(), 1
        while attempt.steps and work < STEP_WORK:
            step = next(attempt.steps, None)
            if isinstance(step, int):
                work += step
                continue
            attempt.steps, answer.is_finished = None, True
            if isinstance(step, Colored):
                answer.colors = Table.of(step.colors)
            elif isinstance(step, TooLarge):
                answer.note = step.note
            else:
                answer.certificate = cast(AnyCertificate, step)
        answer.work += work
        answer.seconds += time.perf_counter() - began
        if answer.is_finished or answer.work >= granted:
            self.context.send(COORDINATOR, answer)
        else:
            self._grants.append((granted, answer))
        return work


class Proving(Activity):
    messages = Grant | Answer
    Planner, Worker = ProofPlanner, ProofWorker

    @classmethod
    def suits(cls, problem: Presolved) -> bool:
        return problem.bounds.graph.is_stored
