"""What a way to search under rules must say."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.rules import Rules
from hpga_mpi.ways.cooling import Timer


class Goal(NamedTuple):
    """What is sought: a plan with k colors. If there is a `best` under an objective, one of a lower value."""

    k: int
    fewest: int  # No plan has fewer colors.
    starts: list[Ints]  # Colorings to begin from, which may have too many colors or break the rules.
    best: Ints | None = None
    value: float = np.inf
    least_value: float = 0.0

    def is_to_place(self, rules: Rules) -> bool:
        return self.best is None or not rules.cost


class Found(NamedTuple):
    plan: Ints
    score: float  # Among the plans of one way, a lower one is better.


class Lead(NamedTuple):
    """The state of a search at the start of a stage. All slaves go on from the one with the least energy."""

    stage: int
    energy: float
    plan: Ints
    progress: float


Steps = Iterator[Found | None]  # One for each short step.


class Way(ABC):
    """One slave's search. Its caller keeps `goal` up to date, and makes a new one when the `aim` changes.

    Attributes:
        work, iterations: What it has spent so far.
        lead: For a way that `has_leads`, its latest.
    """

    share: ClassVar[float] = 1.0  # Of the time, against the other ways that suit.
    is_quick: ClassVar[bool] = False  # Whether presolve should give it a short try.
    uses_starts: ClassVar[bool] = True
    has_leads: ClassVar[bool] = False  # Whether its slaves search as one, and so need not hear of each other's plans.

    def __init__(self, rules: Rules, goal: Goal, rng: np.random.Generator, timer: Timer) -> None:
        self.rules, self.goal, self.rng, self.timer = rules, goal, rng, timer
        self.work = self.iterations = 0
        self.lead: Lead | None = None

    @classmethod
    @abstractmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        """Whether it is made for this kind of problem."""

    @classmethod
    def table_bytes(cls, rules: Rules, goal: Goal) -> int:
        return 0

    @classmethod
    def why_not(cls, rules: Rules, goal: Goal) -> str:
        """Why it cannot run, although it suits. Empty if it can."""
        needed, limit = cls.table_bytes(rules, goal), cls.most_bytes()
        return f"it needs {needed >> 20:,} MB for each rank, and may have {limit >> 20:,}" * (needed > limit)

    @classmethod
    def most_bytes(cls) -> int:
        """A way that others can stand in for takes less."""
        return limits.memory_for_each_rank() // 2

    @classmethod
    def aim(cls, rules: Rules, goal: Goal) -> Hashable:
        """What of the goal its tables and attempts depend on."""
        return goal.k

    @abstractmethod
    def steps(self) -> Steps:
        """They never end. Each takes about `STEP_WORK`."""

    def is_urgent(self, found: Found) -> bool:
        """Otherwise it is offered when the slice of work is over."""
        return True

    def follow(self, lead: Lead) -> None:  # noqa: B027
        """Go on from another slave's state."""

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())

    def count(self, work: int, moves: int = 0) -> None:
        self.work, self.iterations = self.work + work, self.iterations + moves
