"""On a master: the island's task, the count of its generations, and its reports to the coordinator."""

from collections.abc import Callable, Sequence

from hpga_mpi.parallel.activities.descent.detour import SidePart
from hpga_mpi.parallel.activities.descent.messages import Assignment, Found, Halt, Status
from hpga_mpi.parallel.roles.activity import Agent, AgentContext
from hpga_mpi.parallel.roles.messages import COORDINATOR
from hpga_mpi.parallel.strategy.pace import slice_work
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Outcome
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.search.registry import method_named

MOST_RECORDS = 256  # In one status.


class IslandTask(Agent):
    """`followers` are called with each assignment, once the slaves have it, and told whether its task is new."""

    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self.followers: list[Callable[[Assignment, bool], None]] = []
        self.parts, self.rounds = list(context.setup.parts), 0
        self._assignment: Assignment | None = None
        self._best_colors = self._generation = self._stale_generations = self._incumbents = self._total_work = 0
        self._slice_work = 0
        self._slice_score: int | None = None
        self._slice_rating: int | None = None
        self._record: int | None = None
        self._records: list[tuple[int, int]] = []

    def assignment_for(self, activity: str) -> Assignment | None:
        """The island's, if its method works through this activity."""
        assignment = self._assignment
        return assignment if assignment and method_named(assignment.task.method).activity == activity else None

    def receive(self, message: Assignment | Halt | Found | SidePart) -> None:
        if isinstance(message, Assignment):
            self._assign(message)
        elif isinstance(message, SidePart):
            self.parts.append(message.made_from(self.parts))
            self.context.send_down(message)
        elif isinstance(message, Halt):
            self.stop()
            self.context.send_down(message)
        else:
            self._pass_on(message)

    def stop(self) -> None:
        if self._records:
            self._send_status()
        self._assignment, self._records = None, []

    def count_generation(self, score: int, work: int, ratings: Sequence[int | None], rounds: int) -> None:
        """`work` is for each slave, on average."""
        assert self._assignment
        setup = self.context.setup
        self._slice_rating = min((each for each in (*ratings, self._slice_rating) if each is not None), default=None)
        ends_first_round, self.rounds = rounds == 1 > self.rounds, rounds
        self._stale_generations += 1
        self._slice_work += work
        self._total_work += work
        self._note_score(score)
        pass_work = self.parts[self._assignment.task.part].graph.pass_work
        is_slice_over = self._slice_work >= slice_work(self._total_work, len(setup.layout), pass_work)
        if is_slice_over or ends_first_round or self._stale_generations == setup.settings.max_generations:
            self._send_status()

    def _assign(self, assignment: Assignment) -> None:
        previous, self._assignment = self._assignment, assignment
        if assignment.incumbent is not None:
            self._best_colors = count_colors(assignment.incumbent.array())
            self._incumbents += 1
            self._stale_generations, self._slice_rating = 0, None
        if is_new := previous is None or previous.task != assignment.task:
            self._record, self._records, self.rounds = None, [], 0
            self._begin_slice()
        self.context.send_down(assignment)
        for follow in self.followers:
            follow(assignment, is_new)

    def _pass_on(self, found: Found) -> None:
        """Algorithm 3, step 2: signal the coordinator, which answers with a new task."""
        num_colors, task = count_colors(found.colors.array()), self._assignment.task if self._assignment else None
        if task and found.task.part == task.part:
            if num_colors >= self._best_colors:
                return
            self._best_colors = num_colors
        if found.task == task and num_colors <= found.task.num_colors:
            self._note_score(0)
            self._send_status()
        self.context.send(COORDINATOR, found)

    def _begin_slice(self) -> None:
        self._slice_work, self._slice_score, self._slice_rating = 0, None, None

    def _note_score(self, score: int) -> None:
        self._generation += 1
        self._slice_score = score if self._slice_score is None else min(self._slice_score, score)
        if self._record is None or score < self._record:
            self._record = score
            self._records[MOST_RECORDS - 1 :] = [(self._generation, score)]

    def _send_status(self) -> None:
        assert self._assignment
        island, task = self.context.address.island, self._assignment.task
        progress = IslandProgress(island, task, self._slice_score or 0, self._generation, self._records)
        outcome = Outcome(self._slice_rating, self._slice_work, self.rounds)
        self._records = []
        self._begin_slice()
        self.context.send(
            COORDINATOR, Status(self._assignment.number, progress, outcome, self._stale_generations, self._incumbents)
        )
