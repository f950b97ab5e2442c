"""Generations with an elite (Algorithm 3): the slaves send their best, and the master hands the best of all back."""

import numpy as np
from msgspec import Struct

from hpga_mpi.parallel.activities.descent.island import IslandTask
from hpga_mpi.parallel.activities.descent.messages import Assignment
from hpga_mpi.parallel.activities.descent.searcher import Searcher
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import Table
from hpga_mpi.parallel.strategy.tasks import Outcome, Task
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.search.individuals import SCORE, stack, tabulate
from hpga_mpi.search.paper.modification import modified_colorings, work_per_coloring
from hpga_mpi.search.registry import method_named

PATIENCE_SECONDS = 0.1  # How long a generation waits for its last slaves.


class Report(Struct, tag=True):
    """Slave to master, at the end of a generation. The next one waits for the answer."""

    number: int  # Of the assignment.
    slave: int
    score: int
    outcome: Outcome
    best: Table
    travelers: Table


class Elite(Struct, tag=True):
    """Master to slave: the answer to a report."""

    number: int
    best: Table
    visitors: Table
    modified: Table


class EliteGatherer(Agent):
    """It runs Genetic Modification too."""

    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._island = context.peer(IslandTask)
        self._island.followers.append(self._follow)
        island = context.setup.layout[context.address.island]
        self._has_remote_slaves = set(island.slaves) != {island.master}
        self._reports: dict[int, Report] = {}
        self._expected: set[int] = set()
        self._first_report_time = 0.0
        self._modified: list[Ints] = []
        self._modified_missing = 0

    @property
    def share(self) -> float:
        return float(bool(self._reports or self._modified_missing))

    def receive(self, report: Report) -> None:
        if (assignment := self._island.assignment_for("generations")) and report.number == assignment.number:
            if not self._reports:
                self._first_report_time = self.context.setup.clock()
            self._reports[report.slave] = report
            if self._expected <= self._reports.keys():
                self._end_generation(assignment)

    def step(self) -> int:
        if not (assignment := self._island.assignment_for("generations")):
            return 0
        is_late = self.context.setup.clock() > self._first_report_time + PATIENCE_SECONDS
        if self._reports and self._has_remote_slaves and is_late:
            self._end_generation(assignment)
        return self._modify(assignment.task) if self._modified_missing else 0

    def _follow(self, assignment: Assignment, is_new: bool) -> None:
        self._reports, self._expected = {}, set(range(len(self.context.below)))
        if is_new:
            self._order_modified(assignment.task)

    def _end_generation(self, assignment: Assignment) -> None:
        reports, self._reports = list(self._reports.values()), {}
        # A slave that missed this generation is not waited for in the next.
        self._expected = {report.slave for report in reports}
        self._answer(assignment, reports)
        ratings, works, rounds = zip(*(report.outcome for report in reports), strict=True)
        score = min(report.score for report in reports)
        self._island.count_generation(score, sum(works) // len(reports), ratings, max(rounds))

    def _answer(self, assignment: Assignment, reports: list[Report]) -> None:
        """Each slave gets the island's best but for its own, and a share of the travelers and of GM's batch."""
        tables = [report.best.array() for report in reports]
        best = stack(tables)
        owners = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
        elite = np.argsort(best[:, SCORE], kind="stable")[: len(tables[0])]
        travelers = stack([report.travelers.array() for report in reports])
        if len(travelers):
            travelers = self.context.rng.permutation(travelers)
        modified = stack([] if self._modified_missing else self._modified)
        if len(modified):
            self._order_modified(assignment.task)
        for at, report in enumerate(reports):
            shares = best[elite[owners[elite] != at]], travelers[at :: len(reports)], modified[at :: len(reports)]
            self.context.send(self.context.below[report.slave], Elite(assignment.number, *map(Table.of, shares)))

    def _order_modified(self, task: Task) -> None:
        setup, self._modified = self.context.setup, []
        core = self._island.parts[task.part].core(task.num_colors)
        self._modified_missing = method_named(task.method).modified_per_generation(core, setup.settings)

    def _modify(self, task: Task) -> int:
        """Algorithm 1, a piece at a time, so that no generation waits for it."""
        core = self._island.parts[task.part].core(task.num_colors)
        work = work_per_coloring(core, task.num_colors)
        count = min(self._modified_missing, max(1, self.context.setup.step_work(core) // work))
        seed = int(self.context.rng.bit_generator.random_raw())
        self._modified.append(tabulate(modified_colorings(core, task.num_colors, count, seed)))
        self._modified_missing -= count
        return count * work


class Evolver(Agent):
    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._searcher = context.peer(Searcher)
        self._awaited = 0  # The assignment whose elite is on its way.

    @property
    def share(self) -> float:
        return float(self._searcher.assignment_for("generations") is not None)

    def receive(self, elite: Elite) -> None:
        if (assignment := self._searcher.assignment_for("generations")) and elite.number == assignment.number:
            self._awaited = 0
            search = self._searcher.search_for(assignment.task)
            search.welcome(elite.best.array(), elite.visitors.array(), elite.modified.array())

    def step(self) -> int:
        assignment = self._searcher.assignment_for("generations")
        if not assignment or (
            self._awaited == assignment.number and method_named(assignment.task.method).waits_for_elite
        ):
            return 0
        search = self._searcher.search_for(assignment.task)
        work, ends_generation = self._searcher.advance(assignment.task, search)
        if ends_generation and self._awaited != assignment.number:
            self._awaited = assignment.number
            best, travelers = Table.of(search.emigrants()), Table.of(search.travelers())
            outcome, slave = self._searcher.take_outcome(search), self.context.address.slave
            self.context.send(
                self.context.master, Report(assignment.number, slave, search.score, outcome, best, travelers)
            )
        return work


class Generations(Activity):
    messages = Report | Elite
    Gatherer, Worker = EliteGatherer, Evolver
