"""The `auto` policy: it learns which methods make progress on this graph, and gives them the time."""

from __future__ import annotations

from dataclasses import dataclass

from hpga_mpi.cluster.messages import Task
from hpga_mpi.cluster.policy import Target
from hpga_mpi.cluster.setup import SHORTEST_SLICE
from hpga_mpi.config import Settings
from hpga_mpi.methods import METHODS

TRIAL_WORK = 40_000_000  # An arm is on trial at each number of colors until it has had about this much.
TRIAL_WEIGHT = 0.15
FLOOR_WEIGHT = 0.01
PROBE_SHARE = 0.12
PROBE_WORK = 120_000_000
PROBE_RANGE = (0.55, 0.95)  # As fractions of the best number of colors.
GOLDEN_RATIO = 0.6180339887  # Its multiples cover an interval evenly, however many are taken.


@dataclass
class Arm:
    """One form of one method, and its record one color below the best."""

    method: str
    form: int
    score: float | None = None  # Smoothed.
    lowest: float = float("inf")
    work: int = 0
    work_to_lowest: int = 0
    wins: float = 0.0  # The work that its improvements took. Later ones crowd out earlier ones.

    @property
    def name(self) -> str:
        return f"{self.method}/{self.form}"

    def observe(self, score: int, work: int) -> None:
        self.work += work
        is_first = self.score is None or self.lowest == float("inf")
        self.score = score if is_first or self.score is None else min(score, 0.8 * self.score + 0.2 * score)
        if score < self.lowest:
            self.lowest, self.work_to_lowest = score, self.work

    def weight(self, best_score: float, all_wins: float) -> float:
        closeness = 1.0 if self.score is None else (best_score + 2) / (self.score + 2)
        freshness = (self.work_to_lowest + TRIAL_WORK) / (self.work + TRIAL_WORK)
        trial = TRIAL_WEIGHT * TRIAL_WORK / (TRIAL_WORK + self.work)
        prior = METHODS[self.method].prior
        merit = max(1.0, prior) * closeness**3 * max(0.2, freshness) + self.wins / all_wins
        return merit + min(1.0, prior) * trial + FLOOR_WEIGHT


class Portfolio:
    """The arms' shares lie end to end along the row of islands, the probes' last.

    An island serves the arms that overlap it, by turns. So many islands share out ranks, and few
    share out time, while the arm with most of it keeps one island's unbroken attention.
    """

    def __init__(self, settings: Settings, islands: int, lessons: dict[str, dict[str, float]]) -> None:
        names = [settings.method] if settings.method else list(METHODS)
        self._arms = [Arm(name, form) for name in names for form in range(METHODS[name].forms)]
        for arm in self._arms:
            arm.wins = lessons.get(arm.name, {}).get("wins", 0.0)
            arm.score = lessons.get(arm.name, {}).get("score")
        self._goal = settings.colors
        self._probe_method = settings.method or "partial"
        self._target = Target(0, 0, 0)
        self._stride = 1
        self._tasks: list[Task | None] = [None] * islands
        self._credits = [[0.0] * (len(self._arms) + 1) for _ in range(islands)]
        self._probes: dict[int, tuple[Task, int]] = {}  # Each island's probe, and the work left for it.
        self._probes_begun = 0
        self._work_since_win = 0

    def retarget(self, target: Target, winner: Task | None) -> list[Task]:
        previous, self._target = self._target, target
        if target[:2] != previous[:2]:
            was_easy = winner is not None and self._work_since_win < SHORTEST_SLICE * len(self._tasks)
            self._stride = max(1, min(2 * self._stride, (target.best - target.lower) // 8)) if was_easy else 1
            if winner and not winner.is_probe:
                self._reward(winner)
            self._work_since_win = 0
            if not self._goal:
                for arm in self._arms:
                    arm.lowest, arm.work, arm.work_to_lowest = float("inf"), 0, 0
        self._probes = {island: probe for island, probe in self._probes.items() if self._is_far(probe[0])}
        tasks = []
        for island, task in enumerate(self._tasks):
            if task and not task.is_probe:
                tasks.append(self._main_task(self._arm_of(task)))
            else:
                tasks.append(self._probes[island][0] if task and island in self._probes else self._choose(island))
        self._tasks = list(tasks)
        return tasks

    def review(self, island: int, task: Task, score: int, work: int) -> Task:
        self._stride = 1
        self._work_since_win += work
        line = len(self._arms)
        if not task.is_probe:
            arm = self._arm_of(task)
            arm.observe(score, work)
            line = self._arms.index(arm)
        elif island in self._probes:
            left = self._probes.pop(island)[1] - work
            if left > 0:
                self._probes[island] = task, left
        credits = self._credits[island]
        for at, share in enumerate(self._overlaps(island)):
            credits[at] += share * work
        credits[line] -= work
        self._tasks[island] = chosen = self._choose(island)
        return chosen

    def lessons(self) -> dict[str, dict[str, float]]:
        return {
            arm.name: {"wins": arm.wins} | ({} if arm.score is None else {"score": arm.score}) for arm in self._arms
        }

    def shares(self) -> list[float]:
        """Each arm's share of all work, then the probes'."""
        best_score = min((arm.score for arm in self._arms if arm.score is not None), default=0.0)
        # Wins fade as the search goes on without one.
        all_wins = sum(arm.wins for arm in self._arms) + self._work_since_win / 4 + TRIAL_WORK
        weights = [arm.weight(best_score, all_wins) for arm in self._arms]
        probing = PROBE_SHARE if self._can_probe() else 0.0
        scale = (1 - probing) / sum(weights)
        return [*(weight * scale for weight in weights), probing]

    def _overlaps(self, island: int) -> list[float]:
        overlaps, start = [], 0.0
        for share in self.shares():
            end = start + share * len(self._tasks)
            overlaps.append(max(0.0, min(end, island + 1) - max(start, island)))
            start = end
        return overlaps

    def _choose(self, island: int) -> Task:
        overlaps, credits = self._overlaps(island), self._credits[island]
        line = max(
            (at for at, share in enumerate(overlaps) if share > 1e-9),
            key=lambda at: credits[at] + overlaps[at] * SHORTEST_SLICE,
        )
        if line < len(self._arms):
            return self._main_task(self._arms[line])
        if island not in self._probes:
            self._probes[island] = self._next_probe()
        return self._probes[island][0]

    def _main_task(self, arm: Arm) -> Task:
        part, best, lower = self._target
        return Task(part, self._goal or max(lower, best - self._stride), arm.method, arm.form)

    def _can_probe(self) -> bool:
        follows_one_path = not METHODS[self._probe_method].inherits and not METHODS[self._probe_method].waits_for_elite
        return not self._goal and follows_one_path and self._target.lower <= self._target.best - 2

    def _is_far(self, task: Task) -> bool:
        return task.part == self._target.part and self._target.lower <= task.num_colors <= self._target.best - 2

    def _next_probe(self) -> tuple[Task, int]:
        """A graph with a hidden coloring can be easier far below the best than just below it."""
        part, best, lower = self._target
        low, high = PROBE_RANGE
        fraction = high - (high - low) * ((0.5 + self._probes_begun * GOLDEN_RATIO) % 1)
        num_colors = min(max(round(fraction * best), lower), best - 2)
        self._probes_begun += 1
        rounds = self._probes_begun // len(self._tasks)
        return Task(part, num_colors, self._probe_method, is_probe=True), PROBE_WORK * (4 + rounds) // 4

    def _reward(self, winner: Task) -> None:
        for arm in self._arms:
            arm.wins /= 2
        self._arm_of(winner).wins += self._work_since_win

    def _arm_of(self, task: Task) -> Arm:
        return next(arm for arm in self._arms if (arm.method, arm.form) == (task.method, task.form))
