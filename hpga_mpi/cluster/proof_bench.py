"""A slave's part in proving: it runs the provers that live with it, when the coordinator grants them work."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import cast

import numpy as np

from hpga_mpi.cluster.messages import COORDINATOR, Grant, Proving, Send, Table
from hpga_mpi.cluster.setup import Setup
from hpga_mpi.proofs.checking import AnyCertificate
from hpga_mpi.provers import PROVERS
from hpga_mpi.provers.base import STEP_WORK, Colored, Finding, Prover, TooLarge


@dataclass
class Seat:
    prover: Prover
    part: int
    lower: int = -1
    attempt: Iterator[int | Finding] | None = None


class ProofBench:
    def __init__(self, setup: Setup, send: Send, rng: np.random.Generator) -> None:
        self._setup, self._send, self._rng = setup, send, rng
        self._seats: dict[str, Seat] = {}
        self._grants: deque[tuple[Grant, Proving]] = deque()

    def take(self, grant: Grant) -> None:
        seat = self._seats.get(grant.prover)
        if grant.incumbent is not None:
            incumbent = grant.incumbent.array()[0]
            if seat is None or seat.part != grant.part:
                graph, goal = self._setup.parts[grant.part].graph, self._setup.settings.colors or 0
                seat = Seat(PROVERS[grant.prover](graph, incumbent, self._rng, goal), grant.part)
            seat.prover.incumbent, self._seats[grant.prover] = incumbent, seat
        assert seat
        if seat.attempt is None or seat.lower != grant.lower:
            seat.lower, seat.attempt = grant.lower, seat.prover.attempt(grant.lower)
        self._grants.append((grant, Proving(grant.prover, grant.part, grant.question, 0, 0.0)))

    def step(self) -> bool:
        """False if no prover has work."""
        if not self._grants:
            return False
        grant, report = self._grants.popleft()
        seat, began, last_work = self._seats[grant.prover], time.perf_counter(), report.work + STEP_WORK
        while seat.attempt and report.work < last_work:
            step = next(seat.attempt, None)
            if isinstance(step, int):
                report.work += step
                continue
            seat.attempt, report.is_finished = None, True
            if isinstance(step, Colored):
                report.colors = Table.of(step.colors)
            elif isinstance(step, TooLarge):
                report.note = step.note
            else:
                report.certificate = cast(AnyCertificate, step)
        report.seconds += time.perf_counter() - began
        if report.is_finished or report.work >= grant.work:
            self._send(COORDINATOR, report)
        else:
            self._grants.append((grant, report))
        return True
