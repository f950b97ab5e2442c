"""One master's copy of its team's population: the rounds, their budget, and the migrants that come and go."""

from itertools import compress

from msgspec import Struct

from hpga_mpi.parallel.activities.descent.messages import Assignment
from hpga_mpi.parallel.roles.activity import AgentContext
from hpga_mpi.parallel.roles.messages import Address, Table
from hpga_mpi.parallel.strategy.pace import Budget
from hpga_mpi.parallel.strategy.tasks import Task
from hpga_mpi.parallel.strategy.teams import patience_of, team_of, teammates
from hpga_mpi.presolve.parts import Part
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.search.coloring.population import Population, Stage, first_horizon, next_horizon
from hpga_mpi.search.individuals import stack

SHARES_PER_GENERATION = 3  # Fewer would leave the team's copies behind, and more would crowd its masters.


class Migrants(Struct, tag=True):
    """Master to the other masters of its team: the children that it has selected since the last time."""

    task: Task
    stage: Stage
    individuals: Table
    unsent: int  # How many more were bred.
    work: int  # That they all took.


class TeamPopulation:
    """It is kept up to date also while the island's own slaves do something else."""

    def __init__(self, context: AgentContext, parts: list[Part]) -> None:
        self._context, self._parts = context, parts
        island, layout, forms_teams = (
            context.address.island,
            context.setup.layout,
            context.setup.settings.choices.forms_teams,
        )
        self._teammates = teammates(island, len(layout)) if forms_teams else []
        self._slaves = sum(len(layout[each].slaves) for each in (island, *self._teammates))
        self._patience = patience_of(team_of(island, len(layout))) if forms_teams else 1.0
        self._budget, self._work = context.setup.budget(), 0
        self._budgeted_part: int | None = None  # If it has a time of its own.
        self.task: Task | None = None
        self.population: Population | None = None

    def follow(self, assignment: Assignment) -> None:
        setup = self._context.setup
        if assignment.seconds and assignment.task.part != self._budgeted_part and setup.plans_by_clock:
            self._budget, self._work, self._budgeted_part = (
                Budget(assignment.seconds, setup.clock),
                0,
                assignment.task.part,
            )
        elif not assignment.seconds and self._budgeted_part is not None:
            self._budget, self._work, self._budgeted_part = setup.budget(), 0, None
        self._open(assignment.task)

    def settle(self, task: Task, stage: Stage) -> Population:
        """Begin with an empty population. A stage without a horizon gets that of a first round."""
        core = self._parts[task.part].core(task.num_colors)
        horizon = stage.horizon or int(first_horizon(core, task.num_colors, self._slaves) * self._patience)
        self.task = task
        self.population = Population(
            core, task.num_colors, self._slaves, stage._replace(horizon=horizon), self._context.rng
        )
        self._arrivals: list[Migrants] = []  # They wait for the next children.
        self._leaving: list[Ints] = []
        self._unsent = self._unsent_work = 0
        return self.population

    def take_children(self, children: list[Ints], work: int) -> None:
        assert self.task and self.population
        selected = list(compress(children, self._admit(children)))
        self._work += work
        work_left = self._budget.work_left(self._work)
        self.population.advance(work, work_left)
        rounds, horizon, progress = stage = self.population.stage
        if progress >= 1:
            self.settle(self.task, Stage(rounds + 1, next_horizon(horizon, work_left, self._slaves)))
        elif self._teammates:
            self._leaving += selected
            self._unsent, self._unsent_work = self._unsent + len(children) - len(selected), self._unsent_work + work
            if self._leaving and (len(self._leaving) + self._unsent) * SHARES_PER_GENERATION >= len(
                self._context.below
            ):
                migrants = Migrants(self.task, stage, Table.of(stack(self._leaving)), self._unsent, self._unsent_work)
                self._leaving, self._unsent, self._unsent_work = [], 0, 0
                self._context.send_to_all(list(map(Address, self._teammates)), migrants)

    def take_migrants(self, migrants: Migrants, *, is_breeding: bool) -> None:
        if not is_breeding and migrants.task.part < len(self._parts):  # A new part may be on its way.
            self._open(migrants.task)
        population = self.population
        if migrants.task != self.task or population is None or migrants.stage.rounds < population.rounds:
            return
        if migrants.stage.rounds > population.rounds:
            population = self.settle(migrants.task, migrants.stage)
        self._arrivals.append(migrants)
        if not is_breeding or len(self._arrivals) > len(self._teammates):
            self._admit([])
        self._work += migrants.work
        if is_breeding:
            population.advance(migrants.work, self._budget.work_left(self._work))
        population.progress = max(population.progress, migrants.stage.progress)

    def _open(self, task: Task) -> None:
        """The population carries over to another number of colors."""
        old, old_task = self.population, self.task
        if task == old_task:
            return
        if old and old_task and old_task.part == task.part:
            self.settle(task, old.stage).adopt(old.members())
        else:
            self.settle(task, Stage(0, 0))

    def _admit(self, children: list[Ints]) -> list[bool]:
        """Select once among these children and the migrants that wait. Returns which of the children are selected."""
        assert self.population
        arrivals, self._arrivals = self._arrivals, []
        individuals = stack([*(migrants.individuals.array() for migrants in arrivals), *children])
        are_selected = self.population.admit(individuals, unsent=sum(migrants.unsent for migrants in arrivals))
        return are_selected[len(individuals) - len(children) :]
