"""The coordinator, without MPI."""

import pytest
from simulated_islands import SimulatedIslands
from support import EXAMPLE

from hpga_mpi.parallel.roles.messages import Address
from hpga_mpi.run.settings import Settings
from hpga_mpi.search.registry import METHODS


@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_the_coordinator_with_1000_simulated_islands(preset):
    islands = SimulatedIslands(Settings(graph=str(EXAMPLE), preset=preset, seed=1, time_limit=None))
    layout, held, work, journal, setup = islands.layout, islands.held, islands.work, islands.journal, islands.setup
    assert len(layout) == len(held) == 1000
    assert 1000 * 1e9 / work <= 2000  # Statuses a second.
    for generation in range(20):
        for island in range(1000):
            assert islands.report(island, 5, generation) <= 1
    tasks = [assignment.task for assignment in held.values()]
    assert all(journal.bounds.lower <= task.num_colors < journal.bounds.num_colors for task in tasks)
    assert len({task.num_colors for task in tasks}) >= 10
    assert {task.method for task in tasks} == (set(METHODS) - {"extraction"} if preset == "auto" else {"genetic"})
    # Islands that share a task still search differently.
    assert len({setup.rng(Address(island, 0), "descent").integers(2**62) for island in held}) == 1000
