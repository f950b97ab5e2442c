"""Work is the unit of all budgets. It models nanoseconds, so that a run on one process repeats exactly."""

from collections.abc import Callable, Generator
from typing import TypeVar

STEP_WORK = 3_000_000  # What a search or prover does before its rank reads its mail again.
NOMINAL_WORK_PER_SECOND = 350_000_000  # On a slow machine. A faster one plans again when it has done that much.

T = TypeVar("T")
Steps = Generator[int, None, T]  # A long task that yields the work of each step, and returns its outcome.


def finish_unless(should_stop: Callable[[], bool], steps: Steps[T]) -> T | None:
    """The task's outcome, or None if it was told to stop between two steps."""
    try:
        while next(steps) >= 0 and not should_stop():
            pass
    except StopIteration as end:
        outcome: T = end.value
        return outcome
    return None


def finish(steps: Steps[T]) -> T:
    outcome = finish_unless(bool, steps)
    assert outcome is not None
    return outcome
