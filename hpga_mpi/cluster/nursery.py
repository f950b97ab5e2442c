"""A master's part in the memetic search: it selects as children arrive, and answers each with new parents."""

from __future__ import annotations

import numpy as np

from hpga_mpi.cluster.messages import Address, Mating, Migrants, Report, Saved, Send, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.methods.individuals import stack
from hpga_mpi.methods.population import Population, Stage, first_horizon, next_horizon
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.strategy.tasks import Task
from hpga_mpi.strategy.teams import patience_of, team_of, teammates

METHOD = "memetic"
SHARES_PER_GENERATION = 2  # Fewer would leave the team's copies behind, and more would crowd its masters.
MILLION = 10**6
ITERATIONS_PER_ANSWER = 220  # About what a master spends on one. With shorter children, its slaves would queue.


class Nursery:
    """Each master of a team keeps a copy of the population, also while its own slaves do something else."""

    def __init__(self, island: int, setup: Setup, send: Send, rng: np.random.Generator) -> None:
        self._setup, self._send, self._rng = setup, send, rng
        islands, is_auto = len(setup.layout), setup.settings.preset == "auto"
        self._teammates = teammates(island, islands) if is_auto else []
        self._slaves = sum(len(setup.layout[each].slaves) for each in (island, *self._teammates))
        self._patience = patience_of(team_of(island, islands)) if is_auto else 1.0
        self._batch = len(setup.layout[island].slaves) / SHARES_PER_GENERATION
        own = setup.layout[island]
        self._least_iterations = 0 if own.master in own.slaves else ITERATIONS_PER_ANSWER * len(set(own.slaves))
        self._budget = setup.budget()
        self._task: Task | None = None
        self._population: Population | None = None
        self._waiting: list[Ints] = []
        self._unsent = self._unsent_work = self._team_work = 0
        self._round_rating: int | None = None
        self._verdict: int | None = None

    @property
    def rounds(self) -> int:
        return self._population.rounds if self._population else 0

    def take_verdict(self) -> int | None:
        """The rating of a round that has ended since the last call."""
        verdict, self._verdict = self._verdict, None
        return verdict

    def open(self, task: Task) -> None:
        """The population carries over to another number of colors."""
        old, old_task = self._population, self._task
        if task == old_task:
            return
        if old and old_task and old_task.part == task.part:
            self._settle(task, old.stage).adopt(old.members())
        else:
            core = self._setup.parts[task.part].core(task.num_colors)
            self._settle(task, Stage(0, int(first_horizon(core, self._slaves) * self._patience)))

    def forget_ratings(self) -> None:
        self._round_rating = self._verdict = None

    def mating(self, number: int, answers: int = -1) -> Mating:
        assert self._population
        parents, order = self._population.draw_parents(), self._population.next_order()
        order = order._replace(iterations=max(order.iterations, self._least_iterations))
        return Mating(number, Table.of(parents), order, answers)

    def take_child(self, report: Report) -> None:
        assert self._population
        if report.rounds != self._population.rounds:
            return
        if report.rating is not None and (self._round_rating is None or report.rating < self._round_rating):
            self._round_rating = report.rating
        child = report.best.array()
        if self._population.admit(child) and self._teammates:
            self._waiting.append(child)
        else:
            self._unsent += 1
        self._unsent_work += report.work
        self._advance(report.work)
        if len(self._waiting) + self._unsent >= self._batch:
            self._share()

    def _share(self) -> None:
        if not (self._waiting and self._task and self._population):
            return
        individuals = Table.of(stack(self._waiting))
        migrants = Migrants(self._task, self._population.stage, individuals, self._unsent, self._unsent_work)
        self._waiting, self._unsent, self._unsent_work = [], 0, 0
        for island in self._teammates:
            self._send(Address(island), migrants)

    def take_migrants(self, migrants: Migrants, *, is_breeding: bool) -> None:
        if not is_breeding:
            self.open(migrants.task)
        population = self._population
        if migrants.task != self._task or population is None or migrants.stage.rounds < population.rounds:
            return
        if migrants.stage.rounds > population.rounds:
            population = self._begin_round(migrants.stage)
        population.admit(migrants.individuals.array(), unsent=migrants.unsent)
        self._team_work += migrants.work
        if is_breeding:
            population.advance(migrants.work, self._budget.work_left(self._team_work))
        population.progress = max(population.progress, migrants.stage.progress)

    def save(self) -> list[Saved]:
        if not (self._task and self._population and len(members := self._population.members())):
            return []
        rounds, horizon, progress = self._population.stage
        memory = {"rounds": rounds, "round_work": horizon, "millionths": int(MILLION * progress)}
        return [Saved(self._task, Table.of(members), memory)]

    def restore(self, populations: list[Saved]) -> None:
        """A checkpoint holds a copy from each island, or in format 1 a pair from each slave."""
        parts = self._setup.parts
        usable = [saved for saved in populations if saved.task.method == METHOD and saved.task.part < len(parts)]
        if not usable:
            return
        task, memory = usable[0].task, usable[0].memory
        horizon = memory.get("round_work") or first_horizon(parts[task.part].core(task.num_colors), self._slaves)
        stage = Stage(memory.get("rounds", 0), horizon, memory.get("millionths", 0) / MILLION)
        self._settle(task, stage).adopt(usable[0].individuals.array())

    def _advance(self, work: int) -> None:
        assert self._population
        self._team_work += work
        work_left = self._budget.work_left(self._team_work)
        self._population.advance(work, work_left)
        rounds, horizon, progress = self._population.stage
        if progress >= 1:
            self._begin_round(Stage(rounds + 1, next_horizon(horizon, work_left, self._slaves)))

    def _begin_round(self, stage: Stage) -> Population:
        assert self._task
        self._verdict, self._round_rating = self._round_rating, None
        return self._settle(self._task, stage)

    def _settle(self, task: Task, stage: Stage) -> Population:
        core = self._setup.parts[task.part].core(task.num_colors)
        self._task, self._population = task, Population(core, task.num_colors, self._slaves, stage, self._rng)
        self._waiting, self._unsent, self._unsent_work = [], 0, 0
        return self._population
