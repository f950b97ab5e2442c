"""The machines and the software that a run had."""

import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from hpga_mpi.common.builds import instruction_set
from hpga_mpi.parallel.roles.layout import Island
from hpga_mpi.parallel.roles.world import World
from hpga_mpi.store.records import EnvironmentRecord, IslandRecord, LayoutRecord


def describe_layout(ranks: int, hosts: int, layout: list[Island], cores: int = 0) -> LayoutRecord:
    islands = [IslandRecord(island.master, island.slaves) for island in layout]
    return LayoutRecord(ranks, hosts, islands, cores)


def describe_environment(world: World, hosts: list[str]) -> EnvironmentRecord:
    """The processor is that of rank 0's host."""
    return EnvironmentRecord(
        hosts, _processor(), instruction_set(), world.library, platform.python_version(), np.__version__
    )


@cache
def _processor() -> str:
    with suppress(OSError), Path("/proc/cpuinfo").open(errors="replace") as file:
        if found := re.search(r"(?m)^model name\s*: (.+)", file.read(2000)):
            return found[1]
    return platform.machine()
