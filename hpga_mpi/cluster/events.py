"""What the coordinator reports, and what it is told of the run. It does not know who listens."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from hpga_mpi.cluster.messages import Effort, Farewell, Lead, Saved, Status
from hpga_mpi.strategy.tasks import Lessons, Task


class Inheritance(NamedTuple):
    """What an earlier launch left."""

    lessons: Lessons
    populations: list[list[Saved]]  # By island.
    lead: Lead | None = None  # The state of an unfinished round of cooling.


class Listener(Protocol):
    def inheritance(self) -> Inheritance: ...

    def is_out_of_time(self) -> bool: ...

    def note_bounds(self, island: int | None, method: str) -> None:
        """A bound may have moved."""

    def note_lost_proof(self, note: str) -> None:
        """A proof was found, but does not count."""

    def note_proving(self, prover: str, seconds: float) -> None: ...

    def note_task(self, island: int, task: Task) -> None: ...

    def note_status(self, status: Status) -> None: ...

    def note_efforts(self, efforts: dict[str, Effort]) -> None: ...

    def note_lead(self, lead: Lead) -> None: ...

    def note_stop(self, reason: str, lessons: Lessons) -> None: ...

    def note_farewell(self, farewell: Farewell) -> None: ...

    def tick(self, lessons: Callable[[], Lessons]) -> None:
        """Called often while the search runs."""
