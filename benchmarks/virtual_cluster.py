"""The real coordinator, masters, slaves and kernels on a virtual clock, as if each rank had its own core.

One process gives the ranks their turns in the order of their clocks. A turn costs the CPU time that it took,
and a message what is stated below. Every figure from here is simulated.
"""

from __future__ import annotations

import gc
import heapq
import math
import pickle
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count

from hpga_mpi.cli.solve import make_job
from hpga_mpi.parallel.activities.board import Board
from hpga_mpi.parallel.roles.layout import plan_for
from hpga_mpi.parallel.roles.loop import Rank
from hpga_mpi.parallel.roles.messages import Account
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.roles.world import Backoff, World
from hpga_mpi.run.ending import Ending
from hpga_mpi.run.environment import describe_layout
from hpga_mpi.run.job import Job
from hpga_mpi.run.solver import reason_not_to_search
from hpga_mpi.store.records import RunRecord

LATENCY_SECONDS = 10e-6
BYTES_PER_SECOND = 5e9
CALL_SECONDS = 5e-6  # Charged to a rank for each send, receive and poll.
OVERSLEEP_SECONDS = 55e-6  # Linux's timer slack.


class VirtualWorld(World):
    def __init__(self, rank: int, cluster: VirtualCluster) -> None:
        self.rank, self.size, self._cluster = rank, cluster.size, cluster
        self.inbox: list[tuple[float, int, bytes]] = []
        self.backoff = Backoff(self.crowding)
        self._last_arrival: dict[int, float] = {}

    def send(self, rank: int, data: bytes, *, within_island: bool) -> None:
        cluster = self._cluster
        cluster.charge(CALL_SECONDS)
        arrival = cluster.now() + LATENCY_SECONDS + len(data) / BYTES_PER_SECOND
        arrival = self._last_arrival[rank] = max(arrival, self._last_arrival.get(rank, 0.0))
        heapq.heappush(cluster.worlds[rank].inbox, (arrival, next(cluster.serial), data))

    def receive(self) -> Iterator[bytearray]:
        self._cluster.charge(CALL_SECONDS)
        now = self._cluster.now()
        while self.inbox and self.inbox[0][0] <= now:
            self._cluster.charge(CALL_SECONDS)
            yield bytearray(heapq.heappop(self.inbox)[2])


class VirtualCluster:
    """The clock starts before the graph is read. Starting Python and MPI is not simulated."""

    def __init__(self, job: Job, size: int) -> None:
        self.size, self.serial = size, count()
        self._set_clock(0.0)
        layout = plan_for(size, job.settings)
        job.clock, self._cleanup = self.now, ExitStack()
        problem, self.journal = job.prepare(describe_layout(size, 1, layout), 0.0, bool, self._cleanup)
        self.journal.stop_reason = reason_not_to_search(self.journal, bool)
        buffers: list[pickle.PickleBuffer] = []
        frame = pickle.dumps(job.for_sharing(problem), 5, buffer_callback=buffers.append)
        shared_bytes = sum(buffer.raw().nbytes for buffer in buffers)
        self.start = self.now() + (size - 1).bit_length() * (LATENCY_SECONDS + shared_bytes / BYTES_PER_SECOND)
        self.worlds = [VirtualWorld(rank, self) for rank in range(size)]
        self._ranks = []
        for world in self.worlds:
            self._set_clock(self.start)
            parts, rules = pickle.loads(frame, buffers=buffers)  # Each rank derives its own tables, as real ones do.
            left = self.journal.seconds_left()
            setup = Setup(self.journal.settings, parts, layout, 1, world.crowding, left, self.now, rules)
            self._ranks.append(rank := Rank(world, setup, job.activities_for(problem)))
            if world.rank == 0:
                problem.parts = parts
                rank.coordinate(Board(problem, self.journal, setup), self.journal)

    def now(self) -> float:
        return time.thread_time() + self._offset

    def charge(self, seconds: float) -> None:
        self._offset += seconds

    def run(self, give_up_after: float = math.inf) -> Ending:
        """Giving up saves CPU time. Unlike a shorter time limit, it does not change what the run plans."""
        gc.freeze()  # A real rank's collector would not look through the others' objects.
        turns = [(self.start, rank) for rank in range(self.size) if self._ranks[rank].roles]
        while not self.journal.stop_reason:
            began, rank = turns[0]
            world = self.worlds[rank]
            self._set_clock(began)
            if self._ranks[rank].turn(bool):
                world.backoff.reset()
            else:
                self.charge(world.backoff.next_seconds() + OVERSLEEP_SECONDS)
            heapq.heapreplace(turns, (self.now(), rank))
            if began > give_up_after:
                self.journal.stop_reason = "time_limit"
        gc.unfreeze()
        for role in (role for rank in self._ranks for role in rank.roles.values()):
            self.journal.note_account(role.take_account(Account, None))
        with self._cleanup:
            return self.journal.finish()

    def _set_clock(self, seconds: float) -> None:
        self._offset = seconds - time.thread_time()


def simulate(ranks: int, arguments: list[str], give_up_after: float = math.inf) -> RunRecord:
    """The result of a run with these command-line arguments. It writes no files."""
    job = make_job(arguments)
    job.makes_folder = False
    return VirtualCluster(job, ranks).run(give_up_after).record
