"""The real coordinator over islands that only pretend to search. No MPI is involved."""

from __future__ import annotations

import time
from contextlib import ExitStack
from typing import Any

from hpga_mpi.parallel.activities.board import Board
from hpga_mpi.parallel.activities.descent.messages import Assignment, Status
from hpga_mpi.parallel.roles.coordinator import Coordinator
from hpga_mpi.parallel.roles.layout import plan
from hpga_mpi.parallel.roles.messages import COORDINATOR, Address, Codec
from hpga_mpi.parallel.roles.setup import Setup
from hpga_mpi.parallel.strategy.pace import slice_work
from hpga_mpi.parallel.strategy.tasks import IslandProgress, Outcome
from hpga_mpi.run.environment import describe_layout
from hpga_mpi.run.job import Job
from hpga_mpi.run.settings import Settings


class SimulatedIslands:
    def __init__(self, settings: Settings, ranks: int = 11_001) -> None:
        self.layout = plan(ranks)
        self.work = slice_work(0, len(self.layout))
        self.held: dict[int, Assignment] = {}
        self.busy_seconds = 0.0
        self._sent = 0
        described = describe_layout(ranks, 1, self.layout)
        job = Job(settings, print)
        problem, self.journal = job.prepare(described, time.monotonic(), bool, ExitStack())
        self.setup = Setup(self.journal.settings, problem.parts, self.layout, 1)
        activities, board = job.activities_for(problem), Board(problem, self.journal, self.setup)
        self._codec = Codec({name: activity.messages for name, activity in activities.items()})
        self._coordinator = Coordinator(self.setup, activities, self._send, board, self.journal)
        self._coordinator.step()

    def report(self, island: int, score: int, generation: int) -> int:
        """Send one status; return the number of answers."""
        held, self._sent = self.held[island], 0
        status = Status(
            held.number, IslandProgress(island, held.task, score, generation, []), Outcome(score, self.work), 0, 1
        )
        data = self._codec.encode((COORDINATOR, "descent", status))
        began = time.perf_counter()
        self._coordinator.receive(*self._codec.decode(data)[1:])
        self.busy_seconds += time.perf_counter() - began
        return self._sent

    def _send(self, address: Address, activity: str, message: Any) -> None:
        self._codec.encode((address, activity, message))
        if isinstance(message, Assignment):
            self._sent += 1
            self.held[address.island] = message
