"""The rounds of annealing for an objective. Each is longer than the last, so that a good answer comes early."""

import math
from collections.abc import Callable
from typing import NamedTuple

GROWTH = 12  # From one round's end to the next one's.
FIRST_SECONDS = 0.05  # The shortest round.
FEW_VERTICES = 128  # Slow cooling leads so few into the same valley each time, so many short rounds do better.
SHORT_ROUND_SECONDS = 0.5
STAGES = 32  # In a round. After each, the slaves go on from the states of the best among them.
STAGES_PER_SLAVE, MOST_STAGES = 4, 256  # Many slaves can select more often before they are all alike.
MOST_SNAPSHOTS = 12_000  # Of all slaves in a round, so that rank 0 keeps up.


class Position(NamedTuple):
    round: int
    progress: float  # From 0 to 1.

    def stage(self, slaves: int) -> int:
        stages = min(max(STAGES, STAGES_PER_SLAVE * slaves), MOST_STAGES, 1 + MOST_SNAPSHOTS // slaves)
        return self.round * stages + int(self.progress * stages)


class Timer(NamedTuple):
    """What a search may plan by."""

    clock: Callable[[], float] = float
    end: float | None = None  # On that clock. Without it, a search goes by its work, and so repeats exactly.
    resumed_at: float = 0.0  # How far the cooling had come in an earlier launch.
    slaves: int = 1

    def seconds_left(self) -> float | None:
        return None if self.end is None else max(1e-3, self.end - self.clock())


def position(seconds: float, horizon: float | None, resumed_at: float = 0.0, *, is_small: bool = False) -> Position:
    """The last round ends at the horizon, if there is one. A resumed round takes all the time up to it."""
    if horizon and is_small:
        number, progress = divmod(seconds * math.ceil(horizon / SHORT_ROUND_SECONDS) / horizon, 1)
        return Position(int(number), progress)
    if horizon and resumed_at:
        return Position(0, resumed_at + (1 - resumed_at) * min(1.0, seconds / horizon))
    end, last = FIRST_SECONDS, math.inf
    if horizon:
        last = max(0, math.floor(math.log(horizon / FIRST_SECONDS, GROWTH)))
        end = horizon / GROWTH**last
    number, start = 0, 0.0
    while seconds >= end and number < last:
        number, start, end = number + 1, end, end * GROWTH
    return Position(number, min(1.0, (seconds - start) / (end - start)))


def doubling(attempt: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8 and so on, from attempt 1. Most attempts are short, and a few are long."""
    return attempt & -attempt
