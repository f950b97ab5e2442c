"""How the coordinator chooses each island's task. A policy knows nothing of MPI or of the clock."""

from typing import Protocol

from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.parallel.strategy.tasks import Lessons, Outcome, Target, Task
from hpga_mpi.search.registry import METHODS, method_named


class Policy(Protocol):
    def retarget(self, target: Target, winner: Task | None) -> list[Task]:
        """Every island's task, at the start and whenever the target changes. `winner` improved it."""

    def review(self, island: int, task: Task, outcome: Outcome) -> Task:
        """An island's next task, after a slice of work on this one."""

    def lessons(self) -> Lessons:
        """What a checkpoint should keep."""


class PaperPolicy:
    """Algorithm 2: each island holds its own number of colors until that is beaten."""

    def __init__(self, settings: CommonSettings, islands: int) -> None:
        self._method = settings.method or settings.choices.method or next(iter(METHODS))
        self._goal = settings.colors
        self._held: list[int | None] = [None] * islands

    def retarget(self, target: Target, winner: Task | None) -> list[Task]:
        values = [self._goal] * len(self._held) if self._goal else ipga(self._held, target.best, target.lower)
        self._held = list(values)
        forms = method_named(self._method).forms
        return [Task(target.part, k, self._method, island % forms) for island, k in enumerate(values)]

    def review(self, island: int, task: Task, outcome: Outcome) -> Task:
        return task

    def lessons(self) -> Lessons:
        return {}


def ipga(held: list[int | None], best: int, lower: int) -> list[int]:
    """Algorithm 2, steps 3 and 4. Suspended islands take the highest free values, then double up."""
    kept = [k if k is not None and lower <= k < best else None for k in held]
    candidates = range(best - 1, max(lower, best - len(held)) - 1, -1)
    taken = set(kept)
    free = [k for k in candidates if k not in taken]
    free += [candidates[at % len(candidates)] for at in range(len(held))]
    offers = iter(free)
    return [next(offers) if k is None else k for k in kept]
