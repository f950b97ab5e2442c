"""An island's master gathers the slaves' best and hands the elite back (Algorithm 3), and runs GM."""

from __future__ import annotations

import numpy as np

from hpga_mpi.cluster import nursery
from hpga_mpi.cluster.messages import (
    COORDINATOR,
    Address,
    Assignment,
    Bid,
    Brief,
    Effort,
    Elite,
    Farewell,
    Found,
    Interrupted,
    Lead,
    Message,
    Migrants,
    Report,
    Saved,
    Send,
    Status,
    Stop,
    Table,
    add_efforts,
)
from hpga_mpi.cluster.rule_relay import RuleRelay
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.methods import METHODS
from hpga_mpi.methods.individuals import SCORE, stack, tabulate
from hpga_mpi.methods.modification import modified_colorings, work_per_coloring
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.strategy.pace import STEP_WORK, slice_work

PATIENCE_SECONDS = 0.1  # How long a generation waits for its last slaves.
MOST_RECORDS = 256  # In one status.


class Master:
    def __init__(self, island: int, setup: Setup, send: Send) -> None:
        self.is_done = False
        self._island, self._setup, self._send = island, setup, send
        self._slaves = [Address(island, slave) for slave in range(len(setup.layout[island].slaves))]
        self._has_remote_slaves = set(setup.layout[island].slaves) != {setup.layout[island].master}
        self._rng = setup.rng(Address(island))
        self._assignment: Assignment | None = None  # None while suspended.
        self._nursery = nursery.Nursery(island, setup, send, self._rng)
        self._relay = RuleRelay(self._slaves, send)
        self._children: list[Report] = []
        self._task_since = 0  # The number of the first assignment with this task.
        self._is_stopping = False
        self._best_colors = self._rounds = self._children_work = 0
        self._reports: dict[int, Report] = {}
        self._expected = set(range(len(self._slaves)))
        self._first_report_time = 0.0
        self._modified: list[Ints] = []
        self._modified_missing = 0
        self._efforts: dict[str, Effort] = {}
        self._saved: dict[int, list[Saved]] = {}
        self._has_new_saved = self._has_interrupted = False
        self._farewells = 0
        self._generation = self._stale_generations = self._incumbents = self._total_work = 0
        self._slice_work = 0
        self._slice_score: int | None = None
        self._slice_rating: int | None = None
        self._record: int | None = None
        self._records: list[tuple[int, int]] = []

    def receive(self, message: Message) -> None:
        if isinstance(message, Assignment):
            self._assign(message)
        elif isinstance(message, Report):
            self._gather(message)
        elif isinstance(message, Migrants):
            if not self._is_stopping:
                self._nursery.take_migrants(message, is_breeding=self._is_breeding())
        elif isinstance(message, Found):
            self._pass_on(message)
        elif isinstance(message, Brief | Bid | Lead):
            self._relay.receive(message, is_stopping=self._is_stopping)
        elif isinstance(message, Interrupted):
            self.interrupt()
        elif isinstance(message, Stop):
            if self._records and self._assignment:
                self._send_status(self._assignment)
            self._assignment, self._is_stopping = None, True
            for slave in self._slaves:
                self._send(slave, message)
        elif isinstance(message, Farewell):
            add_efforts(self._efforts, message.efforts)
            self._saved[message.sender] = message.saved
            self._farewells += 1
            if self._farewells == len(self._slaves):
                add_efforts(self._efforts, self._relay.efforts)
                self._send(COORDINATOR, Farewell(self._island, self._efforts, self._all_saved()))
                self.is_done = True

    def interrupt(self) -> None:
        if not self._has_interrupted:
            self._has_interrupted = True
            self._send(COORDINATOR, Interrupted())

    def step(self) -> bool:
        if self._assignment is None:
            return False
        if (
            self._reports
            and self._has_remote_slaves
            and self._setup.clock() > self._first_report_time + PATIENCE_SECONDS
        ):
            self._end_generation(self._assignment)
        if self._modified_missing:
            self._modify(self._assignment)
            return True
        return False

    def _is_breeding(self) -> bool:
        return self._assignment is not None and self._assignment.task.method == nursery.METHOD

    def _assign(self, assignment: Assignment) -> None:
        task, previous = assignment.task, self._assignment
        if assignment.incumbent is not None:
            self._best_colors = count_colors(assignment.incumbent.array())
            self._incumbents += 1
            self._stale_generations = 0
            self._slice_rating = None
            self._nursery.forget_ratings()
        self._assignment = assignment
        self._reports.clear()
        self._expected = set(range(len(self._slaves)))
        if previous is None or previous.task != task:
            self._modified, self._record, self._records = [], None, []
            self._children, self._task_since, self._rounds = [], assignment.number, 0
            self._order_modified(assignment)
            self._begin_slice()
        self._nursery.restore(assignment.saved)
        if self._is_breeding():
            self._nursery.open(task)
        by_line: dict[tuple[str, int], list[Saved]] = {}
        for saved in assignment.saved:
            if saved.task.method != nursery.METHOD:
                by_line.setdefault((saved.task.method, saved.task.form), []).append(saved)
        for slave in self._slaves:
            share = [line[slave.slave] for line in by_line.values() if slave.slave < len(line)]
            self._send(slave, Assignment(assignment.number, task, assignment.incumbent, share))
            if self._is_breeding():
                self._send(slave, self._nursery.mating(assignment.number))

    def _gather(self, report: Report) -> None:
        add_efforts(self._efforts, report.efforts)
        if report.saved is not None:
            self._saved[report.slave], self._has_new_saved = report.saved, True
        if self._assignment and self._is_breeding():
            if report.number >= self._task_since:
                self._take_child(self._assignment, report)
        elif self._assignment and report.number == self._assignment.number:
            if not self._reports:
                self._first_report_time = self._setup.clock()
            self._reports[report.slave] = report
            if self._expected <= self._reports.keys():
                self._end_generation(self._assignment)

    def _take_child(self, assignment: Assignment, report: Report) -> None:
        """Nobody waits for anybody: a generation is a step's work for each slave, whoever does it."""
        self._nursery.take_child(report)
        self._send(self._slaves[report.slave], self._nursery.mating(assignment.number, report.serial))
        self._children.append(report)
        self._children_work += report.work
        if self._children_work >= STEP_WORK * len(self._slaves) or self._nursery.rounds > self._rounds:
            children, self._children, self._children_work = self._children, [], 0
            self._count_generation(assignment, children, [self._nursery.take_verdict()], self._nursery.rounds)

    def _pass_on(self, found: Found) -> None:
        """Algorithm 3, step 2: signal the coordinator, which answers with a new task."""
        num_colors = count_colors(found.colors.array())
        is_current = self._assignment is not None and found.task.part == self._assignment.task.part
        if is_current and num_colors >= self._best_colors:
            return
        if is_current:
            self._best_colors = num_colors
        if self._assignment and found.task == self._assignment.task and num_colors <= found.task.num_colors:
            self._generation += 1
            self._note_score(0)
            self._send_status(self._assignment)
        self._send(COORDINATOR, found)

    def _end_generation(self, assignment: Assignment) -> None:
        reports, self._reports = list(self._reports.values()), {}
        # A slave that missed this generation is not waited for in the next.
        self._expected = {report.slave for report in reports}
        self._answer(assignment, reports)
        ratings = [report.rating for report in reports]
        self._count_generation(assignment, reports, ratings, max(report.rounds for report in reports))

    def _count_generation(
        self, assignment: Assignment, reports: list[Report], ratings: list[int | None], rounds: int
    ) -> None:
        self._slice_rating = min((each for each in (*ratings, self._slice_rating) if each is not None), default=None)
        is_round_over, self._rounds = rounds > self._rounds, rounds
        self._generation += 1
        self._stale_generations += 1
        work = sum(report.work for report in reports) // min(len(reports), len(self._slaves))
        self._slice_work += work
        self._total_work += work
        self._note_score(min(report.score for report in reports))
        pass_work = self._setup.parts[assignment.task.part].graph.pass_work
        is_slice_over = self._slice_work >= slice_work(self._total_work, len(self._setup.layout), pass_work)
        if (
            is_slice_over
            or (is_round_over and rounds == 1)
            or self._stale_generations == self._setup.settings.max_generations
        ):
            self._send_status(assignment)

    def _answer(self, assignment: Assignment, reports: list[Report]) -> None:
        """Each slave gets the island's best but for its own, and a share of the travelers and of GM's batch."""
        tables = [report.best.array() for report in reports]
        best = stack(tables)
        owners = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        elite = np.argsort(best[:, SCORE], kind="stable")[: len(tables[0])]
        travelers = stack([report.travelers.array() for report in reports])
        if len(travelers):
            travelers = self._rng.permutation(travelers)
        modified = stack([] if self._modified_missing else self._modified)
        if len(modified):
            self._modified = []
            self._order_modified(assignment)
        for at, report in enumerate(reports):
            shares = best[elite[owners[elite] != at]], travelers[at :: len(reports)], modified[at :: len(reports)]
            self._send(self._slaves[report.slave], Elite(assignment.number, *map(Table.of, shares)))

    def _order_modified(self, assignment: Assignment) -> None:
        task = assignment.task
        core = self._setup.parts[task.part].core(task.num_colors)
        self._modified_missing = METHODS[task.method].modified_per_generation(core, self._setup.settings)

    def _modify(self, assignment: Assignment) -> None:
        """Algorithm 1, a piece at a time, so that no generation waits for it."""
        num_colors = assignment.task.num_colors
        core = self._setup.parts[assignment.task.part].core(num_colors)
        count = min(self._modified_missing, max(1, self._setup.step_work(core) // work_per_coloring(core, num_colors)))
        seed = int(self._rng.bit_generator.random_raw())
        self._modified.append(tabulate(modified_colorings(core, num_colors, count, seed)))
        self._modified_missing -= count

    def _begin_slice(self) -> None:
        self._slice_work, self._slice_score, self._slice_rating = 0, None, None

    def _note_score(self, score: int) -> None:
        self._slice_score = score if self._slice_score is None else min(self._slice_score, score)
        if self._record is None or score < self._record:
            self._record = score
            self._records[MOST_RECORDS - 1 :] = [(self._generation, score)]

    def _send_status(self, assignment: Assignment) -> None:
        status = Status(
            number=assignment.number,
            island=self._island,
            task=assignment.task,
            score=self._slice_score or 0,
            work=self._slice_work,
            stale_generations=self._stale_generations,
            incumbents=self._incumbents,
            records=self._records,
            generation=self._generation,
            efforts=self._efforts,
            saved=self._all_saved() if self._has_new_saved else None,
            rating=self._slice_rating,
            rounds=self._rounds,
        )
        self._efforts, self._records, self._has_new_saved = {}, [], False
        self._begin_slice()
        self._send(COORDINATOR, status)

    def _all_saved(self) -> list[Saved]:
        own = self._nursery.save() if self._setup.settings.output else []
        return [*own, *(saved for slave in sorted(self._saved) for saved in self._saved[slave])]
