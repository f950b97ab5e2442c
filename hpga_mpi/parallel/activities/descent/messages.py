"""What the descent's agents tell each other, and how a population is saved."""

import msgspec
from msgspec import Struct

from hpga_mpi.parallel.roles.messages import State, Table
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Outcome, Task
from hpga_mpi.problem.adjacency import Ints


class Assignment(Struct, tag=True):
    """Coordinator to master, and on to the slaves."""

    number: int
    task: Task
    incumbent: Table | None = None  # The part's best coloring, when the island does not have it yet.
    seconds: float | None = None  # That this part gets in all, if less than the run.


class Halt(Struct, tag=True):
    """The same way: there is no task until the next assignment."""


class Found(Struct, tag=True):
    """Slave to master to coordinator: a legal coloring of a part. A late one still counts."""

    island: int
    task: Task
    colors: Table


class Status(Struct, tag=True):
    """Master to coordinator, after each slice of work."""

    number: int
    progress: IslandProgress
    outcome: Outcome
    stale_generations: int  # Since the island last heard of a better coloring.
    incumbents: int  # How many better colorings it has heard of.


class SavedPopulation(Struct, frozen=True):
    task: Task
    individuals: Ints
    memory: dict[str, int]

    @classmethod
    def of(cls, state: State) -> "SavedPopulation":
        return cls(msgspec.convert(state.facts["task"], Task), state.table.array(), dict(state.facts["memory"]))

    def state(self) -> State:
        return State({"task": msgspec.to_builtins(self.task), "memory": dict(self.memory)}, Table.of(self.individuals))
