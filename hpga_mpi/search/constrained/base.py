"""What a search under rules must say."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Hashable, Iterator
from typing import ClassVar, NamedTuple, TypeVar

import numpy as np

from hpga_mpi.common import limits
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import Feature
from hpga_mpi.search.constrained.cooling import Timer

T = TypeVar("T")


class Goal(NamedTuple):
    """What is sought: a plan with k colors. If there is a `best` under an objective, one of a lower value."""

    k: int
    fewest: int  # No plan has fewer colors.
    starts: list[Ints]  # Colorings to begin from, which may have too many colors or break the rules.
    best: Ints | None = None
    value: float = np.inf
    least_value: float = 0.0

    def is_to_place(self, rules: CompiledProblem) -> bool:
        return self.best is None or not rules.cost


class Found(NamedTuple):
    plan: Ints
    score: float  # Among the plans of one way, a lower one is better.


class Snapshot(NamedTuple):
    """The state of a search at the start of a stage. The slaves go on from those with the least energy."""

    stage: int
    energy: float
    plan: Ints
    progress: float


Steps = Iterator[Found | None]  # One for each short step.


class ConstrainedSearch(ABC):
    """One slave's search. Its caller keeps `goal` up to date, and makes a new one when the `aim` changes.

    Attributes:
        work, iterations: What it has spent so far.
        lead: For a way that `has_snapshots`, its latest.
    """

    handles: ClassVar[Feature]  # It gets no problem that holds more.
    share: ClassVar[float] = 1.0  # Of the time, against the other ways that suit.
    is_quick: ClassVar[bool] = False  # Whether presolve should give it a short try.
    uses_starts: ClassVar[bool] = True
    needs_lists: ClassVar[bool] = True  # Of the graph's edges.
    has_snapshots: ClassVar[bool] = (
        False  # Whether its slaves search as one, and so need not hear of each other's plans.
    )

    def __init__(self, rules: CompiledProblem, goal: Goal, rng: np.random.Generator, timer: Timer) -> None:
        self.rules, self.goal, self.rng, self.timer = rules, goal, rng, timer
        self.work = self.iterations = 0
        self.snapshot: Snapshot | None = None

    @classmethod
    def takes(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return rules.holds in cls.handles and cls.suits(rules, goal)

    @classmethod
    @abstractmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        """Whether it is worth running for this goal, on a problem that it handles."""

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return 0

    @classmethod
    def why_not(cls, rules: CompiledProblem, goal: Goal) -> str:
        """Why it cannot run, although it suits. Empty if it can."""
        needed, limit = cls.table_bytes(rules, goal), cls.most_bytes()
        return f"it needs {needed >> 20:,} MB for each rank, and may have {limit >> 20:,}" if needed > limit else ""

    @classmethod
    def most_bytes(cls) -> int:
        """A way that others can stand in for takes less."""
        return limits.memory_for_each_rank() // 2

    @classmethod
    def aim(cls, rules: CompiledProblem, goal: Goal) -> Hashable:
        """What of the goal its tables and attempts depend on."""
        return goal.k

    @abstractmethod
    def steps(self) -> Steps:
        """They never end. Each takes about `STEP_WORK`."""

    def is_urgent(self, found: Found) -> bool:
        """Otherwise it is offered when the slice of work is over."""
        return True

    def follow(self, plan: Ints) -> None:  # noqa: B027
        """Go on from another slave's state."""

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())

    def counting(self, task: Generator[int, None, T]) -> Generator[None, None, T]:
        """Do a task that yields its work, with a step of this search now and then."""
        next_step = self.work + STEP_WORK
        try:
            while True:
                self.count(next(task))
                if self.work >= next_step:
                    next_step = self.work + STEP_WORK
                    yield None
        except StopIteration as end:
            outcome: T = end.value
            return outcome

    def count(self, work: int, moves: int = 0) -> None:
        self.work, self.iterations = self.work + work, self.iterations + moves
