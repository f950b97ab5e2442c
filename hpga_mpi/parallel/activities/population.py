"""The memetic search's one population. A master selects as children arrive, and answers each with new parents."""

from msgspec import Struct

from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.activities.descent.island import IslandTask
from hpga_mpi.parallel.activities.descent.messages import Assignment, SavedPopulation
from hpga_mpi.parallel.activities.descent.searcher import Searcher
from hpga_mpi.parallel.activities.team import Migrants, TeamPopulation
from hpga_mpi.parallel.roles.activity import Activity, Agent, AgentContext
from hpga_mpi.parallel.roles.messages import State, Table
from hpga_mpi.parallel.strategy.tasks import Outcome
from hpga_mpi.search.coloring.memetic import Memetic
from hpga_mpi.search.coloring.population import Order, Stage

SLAVES_PER_BATCHED_CHILD = 5  # A large island selects among several children at once, so that its master keeps up.
MILLION = 10**6
ITERATIONS_PER_ANSWER = 500  # What a master spends on one and its migrants. With shorter children, slaves would wait.


class Child(Struct, tag=True):
    """Slave to master."""

    number: int  # Of the assignment.
    slave: int
    score: int
    outcome: Outcome
    individual: Table


class Mating(Struct, tag=True):
    """Master to slave: the answer to a child, and the start of a task."""

    number: int
    parents: Table
    order: Order


class Selector(Agent):
    """It answers the slaves, and counts the island's generations."""

    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._island = context.peer(IslandTask)
        self._island.followers.append(self._follow)
        self._team, own = TeamPopulation(context, self._island.parts), context.setup.layout[context.address.island]
        self._least_iterations = 0 if own.master in own.slaves else ITERATIONS_PER_ANSWER * len(set(own.slaves))
        self._batch: list[Child] = []  # They have had their answer, and wait to be selected among.
        self._batch_size = max(1, len(own.slaves) // SLAVES_PER_BATCHED_CHILD)
        self._scores: list[int] = []  # Of this generation's children,
        self._work = 0  # and what they took.
        self._task_since = 0  # The number of the first assignment with this task.
        self._ratings: dict[int, int] = {}  # The lowest of each round, until a generation has told of it.

    def receive(self, message: Child | Migrants) -> None:
        assignment = self._island.assignment_for("population")
        if isinstance(message, Migrants):
            self._team.take_migrants(message, is_breeding=assignment is not None)
        elif assignment and message.number >= self._task_since:
            self._batch.append(message)
            if len(self._batch) >= self._batch_size:
                self._select()
            self.context.send(self.context.below[message.slave], self._mating(assignment.number))
            self._count(message)

    def save(self) -> list[State]:
        task, population = self._team.task, self._team.population
        if not (task and population and len(members := population.members())):
            return []
        rounds, horizon, progress = population.stage
        memory = {"rounds": rounds, "round_work": horizon, "millionths": int(MILLION * progress)}
        return [SavedPopulation(task, members, memory).state()]

    def restore(self, states: list[State]) -> None:
        """A checkpoint holds a copy from each island."""
        saved = SavedPopulation.of(states[0])
        if saved.task.part < len(self._island.parts):
            stage = Stage(saved.memory["rounds"], saved.memory["round_work"], saved.memory["millionths"] / MILLION)
            self._team.settle(saved.task, stage).adopt(saved.individuals)

    def _follow(self, assignment: Assignment, is_new: bool) -> None:
        if assignment.incumbent is not None:
            self._ratings.clear()
        if is_new:
            self._batch, self._scores, self._work, self._task_since = [], [], 0, assignment.number
        if self._island.assignment_for("population"):
            self._team.follow(assignment)
            for slave in self.context.below:
                self.context.send(slave, self._mating(assignment.number))

    def _mating(self, number: int) -> Mating:
        assert self._team.population
        parents, order = self._team.population.draw_parents(), self._team.population.next_order()
        order = order._replace(iterations=max(order.iterations, self._least_iterations))
        return Mating(number, Table.of(parents), order)

    def _select(self) -> None:
        assert self._team.population
        rounds = self._team.population.rounds
        children, self._batch = [each for each in self._batch if each.outcome.rounds == rounds], []
        for child in children:
            if (rating := child.outcome.rating) is not None:
                self._ratings[rounds] = min(rating, self._ratings.get(rounds, rating))
        if children:
            work = sum(child.outcome.work for child in children)
            self._team.take_children([child.individual.array() for child in children], work)

    def _count(self, child: Child) -> None:
        """Nobody waits for anybody: a generation is a step's work for each slave, whoever does it."""
        assert self._team.population
        self._scores.append(child.score)
        self._work += child.outcome.work
        slaves, rounds = len(self.context.below), self._team.population.rounds
        if self._work >= STEP_WORK * slaves or rounds > self._island.rounds:
            work, verdict = self._work // min(len(self._scores), slaves), self._ratings.pop(rounds - 1, None)
            self._island.count_generation(min(self._scores), work, [verdict], rounds)
            self._scores, self._work = [], 0


class Breeder(Agent):
    """It starts the next child at once, from the parents that answered the one before. It is never two ahead."""

    def __init__(self, context: AgentContext) -> None:
        super().__init__(context)
        self._searcher = context.peer(Searcher)
        self._mating: Mating | None = None
        self._child: Child | None = None  # It waits until the one before it is answered.
        self._awaited = 0  # The assignment whose next parents are on their way.

    @property
    def share(self) -> float:
        return float(self._searcher.assignment_for("population") is not None)

    def receive(self, mating: Mating) -> None:
        if (assignment := self._searcher.assignment_for("population")) and mating.number == assignment.number:
            self._awaited, self._mating = 0, mating
            self._send_child()

    def step(self) -> int:
        assignment = self._searcher.assignment_for("population")
        if not assignment or (self._child and self._child.number == assignment.number):
            return 0
        search, number = self._searcher.search_for(assignment.task), assignment.number
        assert isinstance(search, Memetic)
        if self._mating and self._mating.number == number:
            search.mate(self._mating.parents.array(), self._mating.order)
        self._mating = None
        work, has_child = self._searcher.advance(assignment.task, search)
        if has_child:
            outcome, individual = self._searcher.take_outcome(search), Table.of(search.emigrants())
            self._child = Child(number, self.context.address.slave, search.score, outcome, individual)
            self._send_child()
        return work

    def _send_child(self) -> None:
        if self._child and self._awaited != self._child.number:
            self.context.send(self.context.master, self._child)
            self._awaited, self._child = self._child.number, None


class SharedPopulation(Activity):
    messages = Child | Mating | Migrants
    Gatherer, Worker = Selector, Breeder
