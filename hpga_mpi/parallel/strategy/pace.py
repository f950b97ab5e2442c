"""How much work is done between two decisions."""

import math
from collections.abc import Callable

from hpga_mpi.common.work import NOMINAL_WORK_PER_SECOND

STALL_WORK, STALL_VERTICES = 5_000_000_000, 400  # A smaller graph gets less patience,
FEWEST_STALL_VERTICES = 64  # down to this size, so that each prover has its turn,
STALL_WORK_PER_VERTEX = 20_000  # and a very large one more.
STALL_GROWTH = 2  # Each gain prolongs the run to this many times its work so far.
SHORTEST_SLICE = 12_000_000  # A master reports after each slice of work.
LONGEST_SLICE = 250_000_000  # So that the portfolio can still change its mind late in a run.
SLICE_PER_ISLAND = 500_000  # So that all islands together send about 2000 statuses a second at most.
FIRST_MOMENTS = 0.05  # Of the time, and of the work: too little to plan by.


def slice_work(work_so_far: int, islands: int, pass_work: int = 0) -> int:
    """Short at first, so that every method is soon tried, and longer as the run goes on.

    On a large graph it must also repay the passes that a change of method takes.
    """
    shortest = max(SHORTEST_SLICE, 10 * pass_work)
    return max(min(max(work_so_far // 100, shortest), LONGEST_SLICE), islands * SLICE_PER_ISLAND)


class Budget:
    """How much more work a search can expect, from the share of the machine that it has had so far."""

    def __init__(self, seconds: float | None, clock: Callable[[], float] | None) -> None:
        """Without a clock it goes by a nominal speed, so that one process repeats exactly."""
        self._seconds, self._clock = seconds, clock
        self._began = clock() if clock else 0.0

    def work_left(self, work_done: int) -> float:
        if self._seconds is None or not work_done:
            return math.inf
        if self._clock is None:
            total = self._seconds * NOMINAL_WORK_PER_SECOND
            return float(total * 2 ** max(0, math.ceil(math.log2((1 + FIRST_MOMENTS) * work_done / total))) - work_done)
        elapsed = self._clock() - self._began
        # The first moments say little about the share.
        return work_done * (self._seconds / elapsed - 1) if elapsed > FIRST_MOMENTS * self._seconds else math.inf


def stall_work(num_vertices: int, work_to_last_gain: int) -> float:
    """A slave's work at which a run that should end by itself gives up."""
    size = min(max(num_vertices, FEWEST_STALL_VERTICES), STALL_VERTICES)
    patience: float = STALL_WORK * (size / STALL_VERTICES) ** 1.5 + STALL_WORK_PER_VERTEX * num_vertices
    return patience + STALL_GROWTH * work_to_last_gain
