"""Raising the lower bound. Each prover lives with one slave, and rank 0 grants it work and checks what it finds."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, cast

from msgspec import Struct, structs

from hpga_mpi.activities.board import Board, Planner
from hpga_mpi.cluster.activity import Activity, Agent, Post
from hpga_mpi.cluster.messages import COORDINATOR, Table
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.presolve.first_clique import AnyCliqueSearch, clique_search
from hpga_mpi.proofs.base import CHECK_STEP_WORK, FalseProof
from hpga_mpi.proofs.checking import AnyCertificate
from hpga_mpi.provers import PROVERS
from hpga_mpi.provers.base import Colored, Finding, Question, TooLarge
from hpga_mpi.strategy.proving import LEAST_GRANT, MOST_GRANT, SHARE_BESIDE_ONE_METHOD, Account, ProofShares
from hpga_mpi.strategy.scheduler import DOMINANT_SHARE
from hpga_mpi.strategy.tasks import Target

CLIQUE_SHARE = 0.3  # Of one slave's work, for the local search for a clique on rank 0.
CLIQUE_PATIENCE = 30_000_000  # The work in vain after which that share is halved.
CLIQUE_PASSES = 20  # On a large graph it is that of this many passes.
UNDER_RULES = "rules"  # The prover's name.
RULE_SHARE = 1.3  # Of one slave's work, but no more than the search has.
RULE_PATIENCE = 30_000_000_000  # The work in vain after which that share is halved.
HEAD_START = 100_000_000  # The search's work after each better plan, before that prover starts on it.
CLIQUE_HOPE = {0.75: 1.0, 0.5: 0.1, -1.0: 0.01}  # The share of that patience, by how near the bound is to the colors.


class Grant(Struct, tag=True):
    """Coordinator to the slave that is a prover's home: run it for this much work, in place of the search."""

    prover: str
    part: int
    lower: int
    work: int
    question: int  # Counts the times that a bound has moved.
    incumbent: Table | None  # When the prover does not have it yet.


class RuleGrant(Struct, tag=True):
    """The same for the prover under rules."""

    work: int
    question: int
    lower: float
    upper: float
    colors: Table | None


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


class RuleGrants:
    """The account of the prover under rules, which earns from the search under rules."""

    def __init__(self, post: Post, board: Board) -> None:
        self._post, self._board, self._ruled = post, board, board.problem.ruled
        self._account, self._work_seen, self._grant = Account(), 0, RuleGrant(0, 0, -1, -1, None)
        self.is_wanted = False
        if self._ruled and post.setup.settings.prove:
            from hpga_mpi.provers.under_rules import RuleProver  # Plain coloring starts sooner without it.

            self.is_wanted = RuleProver.suits(self._ruled.rules)

    def ask(self) -> None:
        if not (self.is_wanted and (ruled := self._ruled)):
            return
        last, colors = self._grant, None if ruled.plan is None else Table.of(ruled.starts[-1])
        lower, upper = (ruled.least_value, ruled.value) if colors else (ruled.fewest_colors, ruled.most_colors + 1)
        if (lower, upper, colors is None) != (last.lower, last.upper, last.colors is None):
            self._grant, self._account.is_finished = RuleGrant(0, last.question + 1, lower, upper, colors), False
            self._account.credit = -HEAD_START if upper != last.upper else MOST_GRANT

    def earn(self) -> None:
        account, work, self._work_seen = self._account, self._board.ruled_work - self._work_seen, self._board.ruled_work
        share = (
            min(1.0, RULE_SHARE / self._post.setup.num_slaves) * RULE_PATIENCE / (RULE_PATIENCE + account.work_in_vain)
        )
        account.credit = min(account.credit + share * work, 3 * MOST_GRANT)
        if self.is_wanted and account.credit >= LEAST_GRANT and not (account.is_busy or account.is_finished):
            account.is_busy, work = True, int(min(account.credit, MOST_GRANT))
            self._post.send(self._post.setup.slaves_from_last[0], structs.replace(self._grant, work=work))

    def settle(self, answer: Answer) -> None:
        self._account.settle(answer.work, is_finished=answer.is_finished and answer.question == self._grant.question)
        self._account.work_in_vain //= 1 + answer.is_finished


class ProofPlanner(Planner):
    def __init__(self, post: Post, board: Board) -> None:
        super().__init__(post, board)
        self._shares = ProofShares(SHARE_BESIDE_ONE_METHOD) if post.setup.settings.method else ProofShares()
        slaves = post.setup.slaves_from_last
        self._homes = {name: slaves[at % len(slaves)] for at, name in enumerate(PROVERS)}
        self._target, self._question, self._work_seen = Target(-1, 0, 0), 0, 0
        self._told: dict[str, tuple[int, int]] = {}  # The part and the number of colors that each prover has.
        self._checks: deque[tuple[str, Iterator[None]]] = deque()
        self._clique_searches: dict[int, AnyCliqueSearch] = {}
        self._clique_work_due = self._clique_work_in_vain = 0
        self._under_rules = RuleGrants(post, board)

    @property
    def share(self) -> float:
        return float(self.board.target is not None or self._under_rules.is_wanted)

    def replan(self) -> None:
        self._under_rules.ask()
        if (target := self.board.target) is None or target == self._target:
            return
        self._target, self._question = target, self._question + 1
        if (settings := self.post.setup.settings).prove and target.has_lists:
            core = self.board.problem.parts[target.part].core(target.lower)
            upper = min(target.best, settings.colors + 1) if settings.colors else target.best
            self._shares.ask(Question(core.num_vertices, core.num_edges, target.lower, upper))
            self._grant()

    def receive(self, answer: Answer) -> None:
        board, ruled = self.board, self.board.problem.ruled if answer.prover == UNDER_RULES else None
        if ruled:
            self._under_rules.settle(answer)
        else:
            is_finished = answer.is_finished and answer.question == self._question
            self._shares.settle(answer.prover, answer.work, is_finished=is_finished)
        board.listener.note_proving(answer.prover, answer.seconds)
        if answer.note:
            board.listener.note_lost_proof(answer.note)
        if proof := answer.certificate:
            steps = ruled.adopt_in_steps(proof) if ruled else board.problem.check_in_steps(answer.part, proof)
            self._checks.append((answer.prover, steps))
        if answer.colors and not ruled:
            board.offer(answer.part, answer.colors.array()[0], None, answer.prover)
        # Its formula knows nothing of loads and rooms, so its colorings may break them.
        elif answer.colors and ruled and ruled.consider(answer.colors.array()[0]):
            board.announce(None, "sat")
        if not self._checks:
            self._grant()

    def step(self) -> int:
        self._under_rules.earn()
        if self.board.target and self.board.work > self._work_seen:
            self._earn(self.board.work - self._work_seen)
        return self._check() if self._checks else self._search_clique()

    def _earn(self, work: int) -> None:
        self._work_seen += work
        self._shares.earn(work)
        self._grant()
        # Only a clique near the number of colors can end the run.
        nearness = self._target.lower / (self.post.setup.settings.colors or self._target.best)
        pass_work = self.board.problem.parts[self._target.part].graph.pass_work
        patience: float = max(CLIQUE_PATIENCE, CLIQUE_PASSES * pass_work)
        patience *= next(hope for least, hope in CLIQUE_HOPE.items() if nearness > least)
        share = CLIQUE_SHARE * patience / (patience + self._clique_work_in_vain)
        self._clique_work_due += int(share * work / self.post.setup.num_slaves)

    def _grant(self) -> None:
        part, best, lower, *_ = self._target
        for name, work in self._shares.grants() if self.board.target else ():
            is_told, self._told[name] = self._told.get(name) == (part, best), (part, best)
            incumbent = None if is_told else Table.of(self.board.problem.part_colors[part])
            self.post.send(self._homes[name], Grant(name, part, lower, work, self._question, incumbent))

    def _check(self) -> int:
        prover, steps = self._checks.popleft()
        try:
            next(steps)
        except StopIteration:
            self._shares.reward(prover)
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
            seed = int(self.post.rng.bit_generator.random_raw())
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
    asked: int = -1  # The lower bound, or under rules the number of the question.
    steps: Iterator[int | Finding] | None = None


class ProofWorker(Agent):
    def __init__(self, post: Post) -> None:
        super().__init__(post)
        self._attempts: dict[str, Attempt] = {}
        self._grants: deque[tuple[int, Answer]] = deque()  # The work that each has, and what it has done with it.

    @property
    def share(self) -> float:
        """The grants are its budget already."""
        return 4 * DOMINANT_SHARE if self._grants else 0.0

    def receive(self, grant: Grant | RuleGrant) -> None:
        if isinstance(grant, RuleGrant):
            self._begin_under_rules(grant)
            self._grants.append((grant.work, Answer(UNDER_RULES, 0, grant.question)))
        else:
            self._begin(grant)
            self._grants.append((grant.work, Answer(grant.prover, grant.part, grant.question)))

    def _begin(self, grant: Grant) -> None:
        attempt, setup = self._attempts.get(grant.prover), self.post.setup
        if grant.incumbent is not None:
            incumbent = grant.incumbent.array()[0]
            if attempt is None or attempt.part != grant.part:
                graph, goal = setup.parts[grant.part].graph, setup.settings.colors or 0
                attempt = Attempt(PROVERS[grant.prover](graph, incumbent, self.post.rng, goal), grant.part)
            attempt.prover.incumbent, self._attempts[grant.prover] = incumbent, attempt
        assert attempt
        if attempt.steps is None or attempt.asked != grant.lower:
            attempt.asked, attempt.steps = grant.lower, attempt.prover.attempt(grant.lower)

    def _begin_under_rules(self, grant: RuleGrant) -> None:
        from hpga_mpi.provers.under_rules import RuleProver, Standing

        assert self.post.setup.rules
        attempt = self._attempts.setdefault(UNDER_RULES, Attempt(RuleProver(self.post.setup.rules), 0))
        if attempt.asked != grant.question:
            standing = Standing(grant.lower, grant.upper, grant.colors.array()[0] if grant.colors else None)
            attempt.asked, attempt.steps = grant.question, attempt.prover.attempt(standing)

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
            self.post.send(COORDINATOR, answer)
        else:
            self._grants.append((granted, answer))
        return work


class Proving(Activity):
    messages = Grant | RuleGrant | Answer
    Planner, Worker = ProofPlanner, ProofWorker
