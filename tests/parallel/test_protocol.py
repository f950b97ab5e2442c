"""The protocol across real ranks. The first test runs the others under mpirun."""

import sys

import numpy as np
import pytest
from support import MPIRUN, ROOT, adjacency, conflicts, random_edges, run

from hpga_mpi import InputError, color
from hpga_mpi.parallel.roles.layout import plan
from hpga_mpi.presolve.parts import Part


@pytest.mark.mpi_skip
def test_on_four_ranks():
    arguments = ["-m", "pytest", __file__, "--only-mpi", "-q", "-x", "-p", "no:cacheprovider"]
    outcome = run([MPIRUN, "-n", 4, sys.executable, *arguments], cwd=ROOT)
    assert outcome.returncode == 0 and outcome.stdout.count("6 passed") == 4, outcome.stdout + outcome.stderr


@pytest.fixture
def comm():
    from mpi4py import MPI

    return MPI.COMM_WORLD


@pytest.fixture
def world(comm):
    from hpga_mpi.parallel.roles.mpi_world import MpiWorld

    world = MpiWorld(comm)
    graph = adjacency(50, random_edges(50, 0.3))
    world.connect(plan(comm.size, 2))
    world.part = world.share(Part.unreduced(graph) if comm.rank == 0 else None, print)
    yield world
    world.close()


@pytest.mark.mpi(min_size=4)
def test_the_graph_is_stored_once_on_a_node(comm, world):
    assert world.part.graph.edges().tolist() == list(map(list, random_edges(50, 0.3)))
    if comm.rank == 0:
        world.part.cores[0] = 77
    comm.Barrier()
    assert world.part.cores[0] == 77


@pytest.mark.mpi(min_size=4)
def test_large_messages_cross_in_order_without_deadlock(comm, world, monkeypatch):
    monkeypatch.setattr("hpga_mpi.parallel.roles.mpi_world.LARGEST_TRANSFER", 100_000)  # So that they go in parts.
    for size in (5_000_000, 10, 100_000):
        world.send(comm.rank ^ 1, bytes([comm.rank]) * size, within_island=True)
    received = []
    while len(received) < 3:
        received += world.receive()
    assert received == [bytes([comm.rank ^ 1]) * size for size in (5_000_000, 10, 100_000)]


@pytest.mark.mpi(min_size=4)
@pytest.mark.parametrize("preset", ["auto", "paper"])
def test_color_is_collective_and_leaves_the_callers_messages_alone(comm, preset):
    edges = random_edges(70, 0.5)
    request = comm.isend("mine", (comm.rank + 1) % comm.size, tag=1)
    result = color(edges if comm.rank == 0 else None, comm=comm, preset=preset, max_generations=4)
    assert conflicts(edges, result.coloring) == 0 and result.stop_reason == "max_generations"
    assert comm.allgather(result) == [result] * comm.size
    assert comm.recv(tag=1) == "mine"
    request.wait()


@pytest.mark.mpi(min_size=4)
def test_color_on_two_halves_at_once(comm):
    half = comm.Split(comm.rank % 2)
    edges = np.array(random_edges(40 + 20 * (comm.rank % 2), 0.5))
    result = color(edges, comm=half, max_generations=3)
    assert len(result.coloring) == 40 + 20 * (comm.rank % 2) and conflicts(edges, result.coloring) == 0
    half.Free()


@pytest.mark.mpi(min_size=4)
def test_bad_input_is_raised_on_every_rank(comm):
    with pytest.raises(InputError, match=r"missing\.col"):
        color("missing.col" if comm.rank == 0 else None, comm=comm)
