"""A slave evolves one subpopulation, in whichever method its island is assigned."""

from __future__ import annotations

import time

import numpy as np

from hpga_mpi._ext import greedy
from hpga_mpi.cluster.messages import (
    Address,
    Assignment,
    Brief,
    Effort,
    Elite,
    Farewell,
    Found,
    Grant,
    Interrupted,
    Lead,
    Mating,
    Message,
    Report,
    Saved,
    Send,
    Stop,
    Table,
)
from hpga_mpi.cluster.proof_bench import ProofBench
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.methods import METHODS
from hpga_mpi.methods.base import Search
from hpga_mpi.methods.individuals import COLORS, NOBODY
from hpga_mpi.methods.memetic import Memetic
from hpga_mpi.model.adjacency import MAX_DENSE_VERTICES, Ints
from hpga_mpi.model.recolor import complete, count_colors, shrink
from hpga_mpi.strategy.tasks import Task

SAVED_BYTES = 2**27  # The populations of all slaves together, so that rank 0 can hold and write them.
SHRINK_WORK = 4_000_000

# A slave keeps one search for each of these, so that an island can come back to it.
Line = tuple[str, int, str]


def line_of(task: Task) -> Line:
    return task.method, task.form, task.probe


class Slave:
    def __init__(self, address: Address, setup: Setup, send: Send) -> None:
        self.is_done = False
        self._address, self._setup, self._send = address, setup, send
        self._master = Address(address.island)
        self._rng = setup.rng(address)
        self._proofs = ProofBench(setup, send, self._rng.spawn(1)[0])
        self._rules = None
        if setup.rules:
            from hpga_mpi.cluster.rule_bench import RuleBench  # Plain coloring starts sooner without it.

            self._rules = RuleBench(address, setup.rules, setup, send)
        self._assignment: Assignment | None = None  # None while suspended.
        self._incumbent: Ints = np.empty(0, np.int32)
        self._searches: dict[Line, tuple[Task, Search]] = {}
        self._restored: dict[Line, Saved] = {}
        self._shelved: dict[Line, Saved] = {}
        self._awaits_elite = False
        self._mating: Mating | None = None
        self._goal = self._reports = 0
        self._rating: int | None = None  # The lowest since the last report.
        self._efforts: dict[str, Effort] = {}
        self._unreported_work = self._work_since_completion = 0
        self._last_save = self._setup.clock()

    def receive(self, message: Message) -> None:
        if isinstance(message, Assignment):
            if self._assignment is None or self._assignment.task != message.task:
                self._unreported_work = 0
            self._assignment, self._awaits_elite, self._rating = message, False, None
            self._restored.update({line_of(saved.task): saved for saved in message.saved})
            if message.incumbent is not None:
                self._incumbent = message.incumbent.array()[0]
                self._goal = count_colors(self._incumbent) - 1
        elif isinstance(message, Mating) and self._assignment and message.number == self._assignment.number:
            self._awaits_elite, self._mating = False, message
        elif isinstance(message, Elite) and self._assignment and message.number == self._assignment.number:
            self._awaits_elite = False
            _, search = self._searches[line_of(self._assignment.task)]
            search.welcome(message.best.array(), message.visitors.array(), message.modified.array())
        elif isinstance(message, Grant):
            self._proofs.take(message)
        elif isinstance(message, Brief) and self._rules:
            self._rules.take(message)
        elif isinstance(message, Lead) and self._rules:
            self._rules.follow(message)
        elif isinstance(message, Stop):
            if self._rules:
                self._rules.bid()
            self._send(self._master, Farewell(self._address.slave, self._efforts, self._save()))
            self.is_done = True

    def interrupt(self) -> None:
        self._send(self._master, Interrupted())

    def step(self) -> bool:
        if not self._rules:
            return self._step_plainly()
        return self._rules.step() | (self._rules.shares_time and self._step_plainly())

    def _step_plainly(self) -> bool:
        if self._proofs.step():
            return True
        assignment = self._assignment
        if assignment is None or (self._awaits_elite and METHODS[assignment.task.method].waits_for_elite):
            return False
        task = assignment.task
        search = self._search_for(task)
        if self._setup.settings.preset == "auto" and not self._setup.settings.colors:
            search.goal = self._goal
        if isinstance(search, Memetic) and (mating := self._mating) and mating.number == assignment.number:
            search.mate(mating.parents.array(), mating.order)
            # Breeding on an earlier answer would leave this slave a generation behind for good.
            if mating.answers in (-1, self._reports):
                search.move_on()
        self._mating = None
        began, work, iterations = time.perf_counter(), search.work, search.iterations
        ends_generation = search.step(self._setup.step_work(search.graph))
        effort = self._efforts.setdefault(task.method, Effort())
        effort.seconds += time.perf_counter() - began
        effort.iterations += search.iterations - iterations
        effort.generations += ends_generation
        if (rating := search.rating()) is not None:
            self._rating = rating if self._rating is None else min(rating, self._rating)
        self._unreported_work += search.work - work
        self._work_since_completion += search.work - work
        if search.byproduct is not None:
            self._offer(assignment, search.byproduct, shrinks=search.leaves_slack)
            search.byproduct = None
        if search.solution is not None:
            self._offer(assignment, search.solution, shrinks=search.leaves_slack)
            self._assignment = None
        elif ends_generation:
            if task.probe and self._work_since_completion > 50 * self._setup.parts[task.part].graph.pass_work:
                self._work_since_completion = 0
                # A probe that fails may still have found most of a much better coloring.
                self._offer(assignment, greedy.uncolor_conflicts(search.graph, search.emigrants()[0, COLORS:]))
            if not self._awaits_elite:
                self._report(assignment, search)
        return True

    def _search_for(self, task: Task) -> Search:
        old_task, old = self._searches.get(line_of(task), (None, None))
        if old and old_task == task and old.solution is None:
            return old
        method = METHODS[task.method]
        core = self._setup.parts[task.part].core(task.num_colors)
        search = method(core, task.num_colors, task.form, self._setup.settings, self._rng)
        individuals, restored = NOBODY, self._restored.pop(line_of(task), None)
        if (shelved := self._shelved.pop(line_of(task), None)) and (shelved.task == task or method.inherits):
            restored = shelved
        if restored and restored.task.part == task.part:
            individuals, search.memory = restored.individuals.array(), dict(restored.memory)
        elif old and old_task and old_task.part == task.part and method.inherits:
            individuals, search.memory = old.population(), old.memory
        del old
        self._searches.pop(line_of(task), None)
        if core.num_vertices > MAX_DENSE_VERTICES:
            self._shelve()
        is_warm = self._setup.settings.preset == "auto" and not task.from_scratch
        search.begin(self._incumbent if is_warm else None, individuals)
        self._searches[line_of(task)] = task, search
        return search

    def _shelve(self) -> None:
        """Keep only the best individual of the other searches, whose tables would outweigh a large graph."""
        while self._searches:
            line, (task, search) = self._searches.popitem()
            if len(individuals := search.population()[:1]) and search.solution is None:
                self._shelved[line] = Saved(task, Table.of(individuals), search.memory)

    def _offer(self, assignment: Assignment, core_colors: Ints, *, shrinks: bool = True) -> None:
        graph = self._setup.parts[assignment.task.part].graph
        colors = complete(graph, core_colors)
        if count_colors(colors) <= self._goal:
            if shrinks and self._setup.settings.preset == "auto":
                colors = shrink(graph, colors, self._rng, SHRINK_WORK * (10 if assignment.task.probe else 1))
            self._send(self._master, Found(assignment.number, self._address.island, assignment.task, Table.of(colors)))

    def _report(self, assignment: Assignment, search: Search) -> None:
        saved = None
        self._reports += 1
        if self._setup.clock() - self._last_save > self._setup.settings.checkpoint_interval / 2:
            saved, self._last_save = self._save(), self._setup.clock()
        report = Report(
            number=assignment.number,
            slave=self._address.slave,
            score=search.score,
            work=self._unreported_work,
            efforts=self._efforts,
            best=Table.of(search.emigrants()),
            travelers=Table.of(search.travelers()),
            saved=saved,
            serial=self._reports,
            rating=self._rating,
            rounds=search.rounds,
        )
        self._efforts, self._awaits_elite, self._rating = {}, True, None
        self._unreported_work = 0
        self._send(self._master, report)

    def _save(self) -> list[Saved]:
        if not self._setup.settings.output:
            return []
        room = SAVED_BYTES // self._setup.num_slaves
        saved = list(self._restored.values())
        for task, search in self._searches.values():
            individuals = NOBODY if task.probe else search.population()
            individuals = individuals[: room // (4 * individuals.shape[1])]
            if len(individuals):
                room -= individuals.nbytes
                saved.append(Saved(task, Table.of(individuals), dict(search.memory)))
        return saved
