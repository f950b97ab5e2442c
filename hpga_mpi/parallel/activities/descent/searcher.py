"""On a slave: its searches, one for each method that it has been assigned, and the colorings that they find."""

import time

import numpy as np

from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.activities.descent.detour import SidePart
from hpga_mpi.parallel.activities.descent.messages import Assignment, Found, Halt, SavedPopulation
from hpga_mpi.parallel.roles.activity import Agent, AgentContext
from hpga_mpi.parallel.roles.messages import Effort, State, Table
from hpga_mpi.parallel.strategy.tasks import Outcome, Task
from hpga_mpi.problem.adjacency import MAX_DENSE_VERTICES, Ints
from hpga_mpi.problem.recolor import complete, count_colors, shrink
from hpga_mpi.search.base import Search
from hpga_mpi.search.coloring.harvest import harvest
from hpga_mpi.search.individuals import COLORS, NOBODY
from hpga_mpi.search.registry import method_named

SAVED_BYTES = 2**27  # The populations of all slaves together, so that rank 0 can hold and write them.
SHRINK_WORK = 4_000_000  # For iterated greedy on a coloring that was found. A probe's gets ten times this.
PASSES_PER_COMPLETION = 50  # A probe's work between two tries at completing its coloring.
HARVESTS_APART = 40  # With `--colors`, the work between two tries at more colors, against that of one try.

# A slave keeps one search for each of these, so that an island can come back to it.
Line = tuple[str, int, str]


def line_of(task: Task) -> Line:
    return task.method, task.form, task.probe


class Searcher(Agent):
    """It takes no turns itself. The workers of the activities that methods name call `advance`."""

    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._settings, self._parts = context.setup.settings, list(context.setup.parts)
        self._reuses_colorings = self._settings.choices.reuses_colorings
        self._assignment: Assignment | None = None  # None while suspended.
        self._activity = ""
        self._incumbent: Ints = np.empty(0, np.int32)
        self._searches: dict[Line, tuple[Task, Search]] = {}
        self._restored: dict[Line, SavedPopulation] = {}
        self._shelved: dict[Line, SavedPopulation] = {}
        self._rating: int | None = None  # The lowest since the last outcome.
        self._goal = self._unreported_work = self._work_since_completion = 0

    def assignment_for(self, activity: str) -> Assignment | None:
        """The slave's, if its method works through this activity."""
        return self._assignment if activity == self._activity else None

    def receive(self, message: Assignment | Halt | SidePart) -> None:
        if isinstance(message, SidePart):
            self._parts.append(message.made_from(self._parts))
            return
        if isinstance(message, Halt):
            self._assignment = None
            self._shelve()
            return
        if self._assignment is None or self._assignment.task != message.task:
            self._unreported_work = 0
        self._assignment, self._activity, self._rating = message, method_named(message.task.method).activity, None
        if message.incumbent is not None:
            self._incumbent = message.incumbent.array()[0]
            self._goal = count_colors(self._incumbent) - 1

    def advance(self, task: Task, search: Search) -> tuple[int, bool]:
        """Make a step. Returns its work, and whether it ends a generation that the master should hear of."""
        if self._reuses_colorings and not self._settings.colors:
            search.goal = self._goal
        began, work, iterations = time.perf_counter(), search.work, search.iterations
        step_work = self.context.setup.step_work(search.graph)
        ends_generation = search.step(step_work)
        work, seconds = search.work - work, time.perf_counter() - began
        self.context.efforts[task.method].add(Effort(int(ends_generation), search.iterations - iterations, seconds))
        if (rating := search.rating()) is not None:
            self._rating = rating if self._rating is None else min(rating, self._rating)
        self._unreported_work += work
        self._work_since_completion += work
        if ends_generation and search.solution is None:
            if task.probe:
                self._try_completing(task, search)
            elif self._reuses_colorings and search.goal < self._goal and search.has_tables:
                self._try_harvesting(search)
        if search.byproduct is not None:
            self._offer(task, search.byproduct, shrinks=search.leaves_slack)
            search.byproduct = None
        if search.solution is not None:
            self._offer(task, search.solution, shrinks=search.leaves_slack)
            self._assignment, ends_generation = None, False
        return work or step_work, ends_generation

    def take_outcome(self, search: Search) -> Outcome:
        """What the steps since the last call came to."""
        outcome = Outcome(self._rating, self._unreported_work, search.rounds)
        self._rating, self._unreported_work = None, 0
        return outcome

    def search_for(self, task: Task) -> Search:
        old_task, old = self._searches.get(line_of(task), (None, None))
        if old and old_task == task and old.solution is None:
            return old
        method = method_named(task.method)
        core = self._parts[task.part].core(task.num_colors)
        is_continued = old and old_task and old.graph is core and not task.probe and self._reuses_colorings
        if old and is_continued and old.follow(task.num_colors, self._incumbent):
            self._searches[line_of(task)] = task, old
            return old
        kind = method.kind_for(core, task.num_colors, task.form)
        search = kind(core, task.num_colors, task.form, self._settings, self.context.rng)
        individuals, restored = NOBODY, self._restored.pop(line_of(task), None)
        if (shelved := self._shelved.pop(line_of(task), None)) and (shelved.task == task or method.inherits):
            restored = shelved
        if restored and restored.task.part == task.part:
            individuals, search.memory = restored.individuals, dict(restored.memory)
        elif old and old_task and old_task.part == task.part and method.inherits:
            individuals, search.memory = old.population(), old.memory
        del old
        self._searches.pop(line_of(task), None)
        if core.num_vertices > MAX_DENSE_VERTICES:
            self._shelve()
        search.begin(self._incumbent if self._reuses_colorings and not task.from_scratch else None, individuals)
        self._searches[line_of(task)] = task, search
        return search

    def save(self) -> list[State]:
        room = SAVED_BYTES // self.context.setup.num_slaves
        saved = list(self._restored.values())
        for task, search in self._searches.values():
            individuals = NOBODY if task.probe else search.population()
            individuals = individuals[: room // (4 * individuals.shape[1])]
            if len(individuals):
                room -= individuals.nbytes
                saved.append(SavedPopulation(task, individuals, search.memory))
        return [each.state() for each in saved]

    def restore(self, states: list[State]) -> None:
        self._restored = {line_of(saved.task): saved for saved in map(SavedPopulation.of, states)}

    def _shelve(self) -> None:
        """Keep only the best individual of the other searches, whose tables would outweigh a large graph."""
        for line in [line for line, (_, search) in self._searches.items() if search.has_tables]:
            task, search = self._searches.pop(line)
            if len(individuals := search.population()[:1]) and search.solution is None:
                self._shelved[line] = SavedPopulation(task, individuals.copy(), search.memory)

    def _try_harvesting(self, search: Search) -> None:
        """With `--colors`, a search may never get there. With a few more colors, its state is soon legal."""
        work = max(STEP_WORK, search.graph.pass_work)
        if self._work_since_completion > HARVESTS_APART * work:
            self._work_since_completion = 0
            harvest(search, search.emigrants()[0, COLORS:], work, self._goal)

    def _try_completing(self, task: Task, search: Search) -> None:
        """A probe that fails may still have found most of a much better coloring."""
        if self._work_since_completion > PASSES_PER_COMPLETION * self._parts[task.part].graph.pass_work:
            self._work_since_completion = 0
            self._offer(task, search.graph.uncolor_conflicts(search.emigrants()[0, COLORS:]))

    def _offer(self, task: Task, core_colors: Ints, *, shrinks: bool = True) -> None:
        graph = self._parts[task.part].graph
        colors = complete(graph, core_colors)
        if count_colors(colors) <= self._goal:
            if shrinks and self._reuses_colorings:
                colors = shrink(graph, colors, self.context.rng, SHRINK_WORK * (10 if task.probe else 1))
            self.context.send(self.context.master, Found(self.context.address.island, task, Table.of(colors)))
