"""The ranks of a run. `World` is one process, and needs no MPI library."""

import os
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TypeVar

from hpga_mpi.common.limits import usable_cores
from hpga_mpi.parallel.roles.crowding import UNCROWDED, Crowding
from hpga_mpi.parallel.roles.layout import Island

T = TypeVar("T")


class RankFailure(RuntimeError):
    """Raised on rank 0 with another rank's message, so that it can save before it ends the job."""


class Backoff:
    """Waiting by a growing sleep. MPI's blocking calls would spin on a core that others need."""

    def __init__(self, crowding: Crowding) -> None:
        self._shortest, self._longest = crowding.sleeps
        self.reset()

    def reset(self) -> None:
        self._seconds = 0.0

    def next_seconds(self) -> float:
        self._seconds = min(self._longest, 1.5 * self._seconds + self._shortest)
        return self._seconds

    def sleep(self) -> None:
        time.sleep(self.next_seconds())


class World:
    rank, size = 0, 1
    crowding = UNCROWDED
    library = ""  # The name and version of the MPI library.

    @cached_property
    def cores(self) -> set[int]:
        """Those that the ranks on this node may use."""
        return usable_cores()

    def broadcast(self, value: T) -> T:
        """Rank 0's value."""
        return value

    def host_names(self) -> list[str]:
        """One for each node, on rank 0."""
        return [os.uname().nodename]

    def connect(self, layout: list[Island]) -> None:
        """Form the islands."""

    def share(self, value: T, warn: Callable[[str], None]) -> T:
        """Rank 0's value, with its arrays stored once on each node. Only rank 0 warns."""
        return value

    def send(self, rank: int, data: bytes, *, within_island: bool) -> None:
        raise AssertionError("there is no other rank")

    def receive(self) -> Iterator[bytearray]:
        """The messages that have arrived, in the order that each rank sent them."""
        return iter(())

    def drain(self) -> None:
        """Drop what is still on its way, once this rank sends no more."""

    def close(self) -> None:
        """Wait for all ranks, and free what `connect` and `share` made."""

    def abort(self, message: str, status: int) -> None:
        """End every rank's process with one message. Returns only if there are no others."""
