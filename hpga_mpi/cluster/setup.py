"""What every rank knows before the search starts."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpga_mpi.adjacency import Adjacency
from hpga_mpi.cluster.layout import Island
from hpga_mpi.cluster.messages import Address
from hpga_mpi.config import Settings
from hpga_mpi.presolve.parts import Part

# Work models nanoseconds. A slave reads its mail after each step, and a master reports after each slice.
STEP_WORK = 3_000_000
SHORTEST_SLICE = 12_000_000
LONGEST_SLICE = 250_000_000
SLICE_PER_ISLAND = 500_000  # So that all islands together send about 2000 statuses a second at most.


def slice_work(work_so_far: int, islands: int) -> int:
    """Short at first, so that every method is soon tried, and longer as the run goes on."""
    return max(min(max(work_so_far // 100, SHORTEST_SLICE), LONGEST_SLICE), islands * SLICE_PER_ISLAND)


@dataclass(frozen=True)
class Setup:
    settings: Settings
    parts: list[Part]
    layout: list[Island]
    launches: int  # 1, plus the times that the run was resumed.
    crowding: float = 1.0  # Ranks to a core on this node, if more than one.

    def rng(self, address: Address) -> np.random.Generator:
        """A stream of its own for each role and launch."""
        key = (self.launches, address.island + 1, address.slave + 1)
        return np.random.default_rng(np.random.SeedSequence(self.settings.seed, spawn_key=key))

    @cached_property
    def num_slaves(self) -> int:
        return sum(len(island.slaves) for island in self.layout)

    def step_work(self, graph: Adjacency) -> int:
        """Longer where a generation costs more: with large individuals, or caches that other ranks have emptied."""
        shortest = 2 * STEP_WORK if self.crowding > 4 else STEP_WORK
        return min(max(shortest, 100 * graph.num_vertices), 10 * STEP_WORK)
