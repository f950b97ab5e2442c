"""The coordinator on rank 0 hands out tasks, checks and keeps what comes back, and ends the run."""

from __future__ import annotations

from hpga_mpi.cluster.events import Listener
from hpga_mpi.cluster.messages import (
    Address,
    Assignment,
    Bid,
    Farewell,
    Found,
    Interrupted,
    Lead,
    Message,
    Proving,
    Saved,
    Send,
    Status,
    Stop,
    Table,
)
from hpga_mpi.cluster.proof_desk import ProofDesk
from hpga_mpi.cluster.rule_desk import RuleDesk
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.presolve.problem import Problem
from hpga_mpi.strategy.policy import PaperPolicy, Policy
from hpga_mpi.strategy.portfolio import Portfolio
from hpga_mpi.strategy.stopping import reason_from_bounds
from hpga_mpi.strategy.tasks import Outcome, Target, Task


class Coordinator:
    def __init__(self, problem: Problem, listener: Listener, setup: Setup, send: Send) -> None:
        self.is_done = False
        self._problem, self._listener, self._send = problem, listener, send
        self._inheritance = listener.inheritance()
        self._has_begun = self._has_stopped = False
        self._settings = settings = setup.settings
        self._islands = islands = len(setup.layout)
        is_paper = settings.preset == "paper"
        self._policy: Policy = (
            PaperPolicy(settings, islands) if is_paper else Portfolio(settings, islands, self._inheritance.lessons)
        )
        self._assignments: dict[int, Assignment] = {}
        self._assignments_made = 0
        self._incumbents = 0
        self._target = Target(-1, 0, 0)
        self._stale_islands: set[int] = set()
        self._farewells = 0
        self._proofs = ProofDesk(problem, listener, setup, send)
        self._rules = RuleDesk(problem.ruled, listener, setup, send) if problem.ruled else None

    def receive(self, message: Message) -> None:
        if isinstance(message, Found):
            self._accept(message)
        elif isinstance(message, Status):
            self._review(message)
        elif isinstance(message, Proving):
            self._proofs.receive(message)
            if message.colors is not None and self._problem.offer(message.part, message.colors.array()[0]):
                self._listener.note_bounds(None, message.prover)
                self._retarget(None)
        elif isinstance(message, Bid) and self._rules:
            if self._rules.take_bid(message):
                self._take_stock()
            elif 0 < (self._settings.max_generations or 0) <= self._rules.stale_generations:
                self._stop("max_generations")
        elif isinstance(message, Lead) and self._rules and not self._has_stopped:
            self._rules.take_lead(message)
        elif isinstance(message, Interrupted):
            self.interrupt()
        elif isinstance(message, Farewell):
            self._listener.note_farewell(message)
            self._farewells += 1
            self.is_done = self._farewells == self._islands

    def interrupt(self) -> None:
        self._stop("signal")

    def step(self) -> bool:
        if self._has_stopped:
            return False
        if not self._has_begun:
            self._has_begun = True
            self._retarget(None)
        if self._listener.is_out_of_time():
            self._stop("time_limit")
            return False
        self._listener.tick(self._policy.lessons)
        is_busy = self._proofs.step()
        if self._problem.bounds.lower > self._target.lower:
            self._listener.note_bounds(None, "")
            self._retarget(None)
        return is_busy

    def _accept(self, found: Found) -> None:
        if self._problem.offer(found.task.part, found.colors.array()[0]):
            self._listener.note_bounds(found.island, found.task.method)
            self._retarget(found.task)

    def _review(self, status: Status) -> None:
        self._listener.note_status(status)
        if self._has_stopped:
            return
        limit = None if self._rules else self._settings.max_generations
        if limit and status.incumbents == self._incumbents and status.stale_generations >= limit and status.score:
            self._stale_islands.add(status.island)
            if len(self._stale_islands) == self._islands:
                self._stop("max_generations")
                return
        # A score of 0 announces a coloring, which brings new tasks for all.
        if status.number == self._assignments[status.island].number and status.score:
            task = self._policy.review(status.island, status.task, Outcome(status.rating, status.work, status.rounds))
            if task != status.task:
                self._assign(status.island, task)
        self._proofs.note_search(status)

    def _take_stock(self) -> bool:
        """Stop if the bounds say so, or brief the islands on the rules. True if plain coloring is to go on."""
        problem = self._problem
        if reason := reason_from_bounds(problem.ruled or problem.bounds, self._settings):
            self._stop(reason)
        if self._has_stopped or not self._rules:
            return not self._has_stopped
        is_open = bool(problem.parts) and not problem.is_settled()
        self._rules.brief(is_plain_open=is_open)
        return is_open

    def _retarget(self, winner: Task | None) -> None:
        if not self._take_stock():
            self._target = self._target._replace(lower=self._problem.bounds.lower)
            return
        part = self._problem.hardest_part()
        colors = self._problem.part_colors[part]
        previous, self._target = (
            self._target,
            Target(part, count_colors(colors), self._problem.bounds.lower, len(colors)),
        )
        self._proofs.retarget(self._target)
        incumbent = Table.of(colors) if previous[:2] != self._target[:2] else None
        if incumbent is not None:
            self._incumbents += 1
            self._stale_islands.clear()
        for island, task in enumerate(self._policy.retarget(self._target, winner)):
            self._assign(island, task, incumbent)

    def _assign(self, island: int, task: Task, incumbent: Table | None = None) -> None:
        saved = [] if island in self._assignments else self._share_of_checkpoint(island)
        self._assignments_made += 1
        self._assignments[island] = Assignment(self._assignments_made, task)
        self._listener.note_task(island, task)
        self._send(Address(island), Assignment(self._assignments_made, task, incumbent, saved))

    def _share_of_checkpoint(self, island: int) -> list[Saved]:
        """The populations of the island with the same number first, then those of islands that are gone."""
        restored = self._inheritance.populations
        return [saved for origin in range(island, len(restored), self._islands) for saved in restored[origin]]

    def _stop(self, reason: str) -> None:
        if not self._has_stopped:
            self._has_stopped = True
            for island in range(self._islands):
                self._send(Address(island), Stop())
            self._listener.note_stop(reason, self._policy.lessons())
