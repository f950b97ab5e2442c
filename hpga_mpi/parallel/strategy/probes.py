"""Searches well below the best number of colors, which get a share of the portfolio's time."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from hpga_mpi.parallel.strategy.tasks import Target, Task

LOWEST_SHARE, HIGHEST_SHARE = 0.025, 0.4  # Of all work, for one kind of probe.
SHARE_AFTER_FAILURE = 0.8  # The factor by which that share shrinks.
GOLDEN_RATIO = 0.6180339887  # Its multiples cover an interval evenly, however many are taken.


class Leader(NamedTuple):
    """The arm that comes closest, among those that can probe."""

    method: str
    form: int
    score: float


class Plan(NamedTuple):
    method: str
    form: int
    work: int  # Later probes get more.


class Probes(ABC):
    """One kind of probe. Its share grows with each success, and shrinks with each failure."""

    name: ClassVar[str]
    first_share: ClassVar[float]
    from_scratch: ClassVar[bool] = False
    fractions: ClassVar[tuple[float, float]]  # The range of k, relative to the best.

    def __init__(self, islands: int, share: float | None) -> None:
        self.share = share or self.first_share
        self._islands = islands
        self._running: dict[int, tuple[Task, int]] = {}  # Each island's probe, and the work left for it.
        self._begun = 0

    @abstractmethod
    def is_promising(self, leader: Leader) -> bool: ...

    @abstractmethod
    def next_plan(self, leader: Leader) -> Plan: ...

    def task_for(self, island: int, target: Target, leader: Leader) -> Task:
        if island not in self._running:
            low, high = self.fractions
            fraction = high - (high - low) * ((0.5 + self._begun * GOLDEN_RATIO) % 1)
            num_colors = min(max(round(fraction * target.best), target.lower), target.best - 2)
            method, form, work = self.next_plan(leader)
            task = Task(target.part, num_colors, method, form, probe=self.name, from_scratch=self.from_scratch)
            self._running[island] = task, work * (4 + self._begun // self._islands) // 4
            self._begun += 1
        return self._running[island][0]

    def spend(self, island: int, work: int) -> None:
        if island in self._running:
            task, left = self._running.pop(island)
            if left > work:
                self._running[island] = task, left - work
            else:
                # Many islands probe at once, so each one's failure counts for less.
                self.share = max(LOWEST_SHARE, self.share * SHARE_AFTER_FAILURE ** min(1, 5 / self._islands))

    def retarget(self, target: Target, winner: Task | None) -> None:
        if winner and winner.probe == self.name:
            self.share = min(HIGHEST_SHARE, 1.5 * self.share)
        self._running = {
            island: (task, left)
            for island, (task, left) in self._running.items()
            if task.part == target.part and target.lower <= task.num_colors <= target.best - 2
        }


class FarProbes(Probes):
    """A hidden coloring can be far easier to find near its own k than just below the best. These start from scratch."""

    name, first_share, fractions = "far", 0.06, (0.55, 0.95)
    from_scratch = True
    # Partial search is the quickest near the hidden k. Tabu search takes longer, but succeeds well above it too.
    # Annealing with affinity finds flat colorings.
    plans = (Plan("partial", 0, 120_000_000), Plan("annealing", 1, 60_000_000), Plan("tabu", 1, 800_000_000))

    def __init__(self, islands: int, share: float | None, method: str | None) -> None:
        super().__init__(islands, share)
        self._plans = [plan for plan in self.plans if method in (None, plan.method)]
        if method and not self._plans:
            self._plans = [self.plans[0]._replace(method=method)]

    def is_promising(self, leader: Leader) -> bool:
        return True

    def next_plan(self, leader: Leader) -> Plan:
        return self._plans[self._begun % len(self._plans)]


class NearProbes(Probes):
    """Where the last few conflicts are the hard ones, a lower k may leave hardly more. One more color mends them."""

    name, first_share, fractions = "near", 0.2, (0.95, 0.98)

    def is_promising(self, leader: Leader) -> bool:
        return leader.score <= 4

    def next_plan(self, leader: Leader) -> Plan:
        return Plan(leader.method, leader.form, 2_000_000_000)
