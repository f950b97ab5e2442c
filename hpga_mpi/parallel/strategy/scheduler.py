"""Sharing one rank's time among several kinds of work."""

from collections.abc import Sequence
from typing import Generic, Protocol, TypeVar

DOMINANT_SHARE = 1000.0  # Against the usual 1: all the time, but for a trickle that keeps the others alive.


class Schedulable(Protocol):
    @property
    def share(self) -> float: ...

    def step(self) -> int:
        """Do a bounded amount of work, and return it. 0 if there was nothing to do."""


T = TypeVar("T", bound=Schedulable)


class Scheduler(Generic[T]):
    """Stride scheduling: the turn goes to whichever has done the least work for its share."""

    def __init__(self, members: Sequence[T]) -> None:
        self._members = members
        self._debts = [0.0] * len(members)  # Work, ahead of what the share has earned.

    def turn(self) -> T | None:
        """Return the member that worked, if any had something to do."""
        debts, shares = self._debts, [member.share for member in self._members]
        for at in sorted((at for at, share in enumerate(shares) if share), key=lambda at: debts[at] / shares[at]):
            if work := self._members[at].step():
                # Those that were idle earn nothing, so that they cannot save up and then shut the others out.
                now = debts[at] / shares[at]
                self._debts = [max(0.0, debt - now * share) for debt, share in zip(debts, shares, strict=True)]
                self._debts[at] = work
                return self._members[at]
        return None
