"""The coordinator on rank 0 hands out tasks, checks and keeps what comes back, and ends the run."""

from __future__ import annotations

from hpga_mpi._ext.clique import CliqueSearch
from hpga_mpi.cluster.events import Listener
from hpga_mpi.cluster.messages import (
    COORDINATOR,
    Address,
    Assignment,
    Farewell,
    Found,
    Interrupted,
    Message,
    Saved,
    Send,
    Status,
    Stop,
    Table,
)
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.presolve.problem import Problem
from hpga_mpi.strategy.pace import STEP_WORK
from hpga_mpi.strategy.policy import PaperPolicy, Policy
from hpga_mpi.strategy.portfolio import Portfolio
from hpga_mpi.strategy.stopping import reason_from_bounds
from hpga_mpi.strategy.tasks import Outcome, Target, Task

# The clique search gets a share of one island's work, which falls as it goes on without success.
CLIQUE_SHARE = 0.3
CLIQUE_PATIENCE = 30_000_000


class Coordinator:
    def __init__(self, problem: Problem, listener: Listener, setup: Setup, send: Send) -> None:
        self.is_done = False
        self._problem, self._listener, self._send = problem, listener, send
        self._inheritance = listener.inheritance()
        self._has_stopped = False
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
        self._rng = setup.rng(COORDINATOR)
        self._clique_searches: dict[int, CliqueSearch] = {}
        self._clique_work_due = self._clique_work_in_vain = 0

    def receive(self, message: Message) -> None:
        if isinstance(message, Found):
            self._accept(message)
        elif isinstance(message, Status):
            self._review(message)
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
        if not self._assignments:
            self._retarget(None)
        if self._listener.is_out_of_time():
            self._stop("time_limit")
            return False
        self._listener.tick(self._policy.lessons)
        if self._clique_work_due >= STEP_WORK // 2:
            self._search_clique()
            return True
        return False

    def _accept(self, found: Found) -> None:
        if self._problem.offer(found.task.part, found.colors.array()[0]):
            self._listener.note_bounds(found.island, found.task.method)
            self._retarget(found.task)

    def _review(self, status: Status) -> None:
        self._listener.note_status(status)
        if self._has_stopped:
            return
        limit = self._settings.max_generations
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
        if status.island == 0 and self._settings.preset == "auto":
            # Only a clique near the number of colors can end the run.
            nearness = self._target.lower / (self._settings.colors or self._target.best)
            patience = CLIQUE_PATIENCE * (1 if nearness > 0.75 else 0.1)
            self._clique_work_due += int(status.work * CLIQUE_SHARE * patience / (patience + self._clique_work_in_vain))

    def _retarget(self, winner: Task | None) -> None:
        if reason := reason_from_bounds(self._problem.bounds, self._settings):
            self._stop(reason)
        if self._has_stopped:
            return
        part = self._problem.hardest_part()
        colors = self._problem.part_colors[part]
        previous, self._target = (
            self._target,
            Target(part, count_colors(colors), self._problem.bounds.lower, len(colors)),
        )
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

    def _search_clique(self) -> None:
        part, lower = self._target.part, self._problem.bounds.lower
        if part not in self._clique_searches:
            seed = int(self._rng.bit_generator.random_raw())
            self._clique_searches[part] = CliqueSearch(self._problem.parts[part].graph, seed)
        search, work = self._clique_searches[part], min(self._clique_work_due, STEP_WORK)
        search.run(work, self._target.best)
        self._clique_work_due -= work
        self._clique_work_in_vain += work
        if len(search.best) > lower:
            self._clique_work_in_vain //= 2
            self._problem.offer_clique(part, search.best)
            self._listener.note_bounds(None, "clique")
            self._retarget(None)

    def _stop(self, reason: str) -> None:
        if not self._has_stopped:
            self._has_stopped = True
            for island in range(self._islands):
                self._send(Address(island), Stop())
            self._listener.note_stop(reason, self._policy.lessons())
