"""What every rank knows before the search starts."""

from __future__ import annotations

import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.parallel.roles.crowding import UNCROWDED, Crowding
from hpga_mpi.parallel.roles.layout import Island
from hpga_mpi.parallel.roles.messages import Address
from hpga_mpi.parallel.strategy.pace import Budget
from hpga_mpi.presolve.parts import Part
from hpga_mpi.problem.adjacency import Adjacency
from hpga_mpi.problem.compiled import NO_RULES, CompiledProblem


@dataclass(frozen=True)
class Setup:
    settings: CommonSettings
    parts: list[Part]
    layout: list[Island]
    launches: int  # 1, plus the times that the run was resumed.
    crowding: Crowding = UNCROWDED
    seconds_left: float | None = None
    clock: Callable[[], float] = time.monotonic
    rules: CompiledProblem = NO_RULES
    began: float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "began", self.clock())

    @property
    def plans_by_clock(self) -> bool:
        """So as to be done at the time limit. Where it may end earlier, plans go by work, so that a run repeats."""
        return (
            self.seconds_left is not None
            and self.settings.max_generations is None
            and not self.settings.stop_when_stalled
        )

    def elapsed(self) -> float:
        return self.clock() - self.began

    def time_left(self) -> float | None:
        """For plans that go by the clock."""
        return max(1e-3, self.seconds_left - self.elapsed()) if self.seconds_left and self.plans_by_clock else None

    def rng(self, address: Address, activity: str) -> np.random.Generator:
        """A stream of its own for each agent and launch."""
        key = (self.launches, address.island + 1, address.slave + 1, zlib.crc32(activity.encode()))
        return np.random.default_rng(np.random.SeedSequence(self.settings.seed, spawn_key=key))

    @cached_property
    def num_slaves(self) -> int:
        return sum(len(island.slaves) for island in self.layout)

    @cached_property
    def slaves_from_last(self) -> list[Address]:
        """The first islands serve the leading method, so side work is dealt from the other end."""
        return [Address(at, slave) for at, each in enumerate(self.layout) for slave in range(len(each.slaves))][::-1]

    def budget(self) -> Budget:
        if any(island.master or any(island.slaves) for island in self.layout):
            return Budget(self.seconds_left and self.seconds_left - self.elapsed(), self.clock)
        return Budget(self.settings.time_limit, None)

    def step_work(self, graph: Adjacency) -> int:
        """Longer where a generation costs more: with large individuals, or caches that other ranks have emptied."""
        shortest = self.crowding.step_factor * STEP_WORK
        return min(max(shortest, 100 * graph.num_vertices), 10 * STEP_WORK)
