"""The `auto` policy: it learns which methods make progress on this graph, and gives them the time."""

import math

from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.parallel.strategy.arms import TRIAL_WORK, Arm
from hpga_mpi.parallel.strategy.pace import SHORTEST_SLICE
from hpga_mpi.parallel.strategy.probes import FarProbes, Leader, NearProbes, Probes
from hpga_mpi.parallel.strategy.tasks import Lessons, Outcome, Target, Task
from hpga_mpi.parallel.strategy.teams import depth_of, team_of
from hpga_mpi.problem.adjacency import suits_matrix
from hpga_mpi.search.base import FAVORITE_PRIOR, Traits
from hpga_mpi.search.registry import METHODS, method_named

LOOSE = 0.7  # A graph is loose if its first lower bound is below this share of its first coloring.
LOOSE_IF_LARGE = 0.4  # The same for a large dense one, whose first coloring may be a third too high.
LARGE_EDGES = 1_000_000
SCOUTING = 0.745  # Where methods that work in rounds do well, they end near this share of a greedy coloring.
ROUND_GAIN = 0.005  # Each later round ends about this share of the colors below the one before.


def is_loose(target: Target) -> bool:
    is_large = target.num_edges > LARGE_EDGES and suits_matrix(target.num_vertices, target.num_edges)
    return target.lower < (LOOSE_IF_LARGE if is_large else LOOSE) * target.best


class Portfolio:
    """The arms' shares lie end to end along the row of islands, the probes' last.

    An island serves the arms that overlap it, by turns. So many islands share out ranks, and few
    share out time, while the arm with most of it keeps one island's unbroken attention.
    """

    def __init__(self, settings: CommonSettings, islands: int, lessons: Lessons) -> None:
        names = [settings.method] if settings.method else list(METHODS)
        self._arms = [Arm(name, form) for name in names for form in range(method_named(name).forms)]
        for arm in self._arms:
            arm.wins = lessons.get(arm.name, {}).get("wins", 0.0)
            arm.score = lessons.get(arm.name, {}).get("score")
            arm.has_scouted = bool(lessons.get(arm.name, {}).get("has_scouted"))
        self._is_loose = lessons.get("graph", {}).get("is_loose")
        self._scouting_colors = 0
        self._goal = settings.colors
        self._probes: list[Probes] = []
        if not self._goal and any(method_named(name).can_probe for name in names):
            shares = lessons.get("probes", {})
            far = FarProbes(islands, shares.get(FarProbes.name), settings.method)
            self._probes = [NearProbes(islands, shares.get(NearProbes.name)), far]
        self._target = Target(-1, 0, 0)
        self._stride = 1
        self._lines: list[int | None] = [None] * islands  # What each island serves: an arm, or then a kind of probe.
        self._credits = [[0.0] * (len(self._arms) + len(self._probes)) for _ in range(islands)]
        self._work_since_win = 0

    def retarget(self, target: Target, winner: Task | None) -> list[Task]:
        previous, self._target = self._target, target
        if target.part != previous.part:
            self._meet(target)
        elif target.best < previous.best and target.is_greedy:
            self._scouting_colors = math.ceil(SCOUTING * target.best)
        elif target.best < previous.best and winner is None and not self._goal:
            self._mark_down_favorite()
        if target[:2] != previous[:2]:
            was_easy = winner is not None and self._work_since_win < SHORTEST_SLICE * len(self._lines)
            self._stride = max(1, min(2 * self._stride, (target.best - target.lower) // 8)) if was_easy else 1
            for arm in self._arms:
                arm.wins /= 2
                if not self._goal:
                    arm.lowest, arm.work, arm.work_to_lowest = float("inf"), 0, 0
            if winner and not winner.probe:
                self._arms[self._line_of(winner)].wins += self._work_since_win
            self._work_since_win = 0
        for probes in self._probes:
            probes.retarget(target, winner)
        shares = self._shares()
        return [
            self._choose(island, shares) if line is None or not shares[line] else self._task(island, line)
            for island, line in enumerate(self._lines)
        ]

    def review(self, island: int, task: Task, outcome: Outcome) -> Task:
        work = outcome.work
        self._stride = 1
        self._work_since_win += work
        line = self._line_of(task)
        if task.probe:
            self._probes[line - len(self._arms)].spend(island, work)
        else:
            self._arms[line].observe(outcome)
        shares, credits = self._shares(), self._credits[island]
        for at, share in enumerate(self._overlaps(island, shares)):
            credits[at] += share * work
        credits[line] -= work
        return self._choose(island, shares)

    def lessons(self) -> Lessons:
        arms = {
            arm.name: {"wins": arm.wins, "has_scouted": float(arm.has_scouted)}
            | ({} if arm.score is None else {"score": arm.score})
            for arm in self._arms
        }
        graph = {} if self._is_loose is None else {"is_loose": float(self._is_loose)}
        return arms | {"probes": {probes.name: probes.share for probes in self._probes}, "graph": graph}

    def _meet(self, target: Target) -> None:
        if self._is_loose is None:
            self._is_loose = is_loose(target)
        self._scouting_colors = math.ceil(SCOUTING * target.best)
        is_sparse = not suits_matrix(target.num_vertices, target.num_edges)
        traits = Traits(target.num_vertices, bool(self._is_loose), is_sparse, target.has_lists, target.num_edges)
        for arm in self._arms:
            method = method_named(arm.method)
            arm.prior = method.prior(traits, arm.form) if target.has_lists or not method.needs_lists else 0.0
        if not any(arm.prior for arm in self._arms):  # They were asked for by name.
            self._arms[0].prior = 1.0

    def _mark_down_favorite(self) -> None:
        """Another activity has beaten it. Until its first round ends, nothing else would make it give way."""
        for arm in self._arms:
            if arm.works_in_rounds and arm.prior >= FAVORITE_PRIOR:
                arm.prior = 1.0

    def _shares(self) -> list[float]:
        """Each arm's share of all work, then each kind of probe's."""
        best_score = min((arm.score for arm in self._arms if arm.score is not None), default=0.0)
        # Wins fade as the search goes on without one.
        all_wins = sum(arm.wins for arm in self._arms) + self._work_since_win / 4 + TRIAL_WORK
        weights = [arm.weight(best_score, all_wins, self._work_since_win) for arm in self._arms]
        has_room = self._target.lower <= self._target.best - 2
        leader = self._leader()
        if self._arms[weights.index(max(weights))].works_in_rounds:
            leader = leader._replace(score=math.inf)
        # On a large graph, a probe from scratch takes too long to show anything.
        scale = has_room * self._target.has_lists * min(1.0, LARGE_EDGES / max(1, self._target.num_edges))
        probing = [probes.share * scale * probes.is_promising(leader) for probes in self._probes]
        weights = weights if any(weights) else [arm.prior for arm in self._arms]  # One that opens late was named.
        scale = (1 - sum(probing)) / sum(weights)
        return [*(weight * scale for weight in weights), *probing]

    def _overlaps(self, island: int, shares: list[float]) -> list[float]:
        overlaps, start = [], 0.0
        for share in shares:
            end = start + share * len(self._lines)
            overlaps.append(max(0.0, min(end, island + 1) - max(start, island)))
            start = end
        return overlaps

    def _choose(self, island: int, shares: list[float]) -> Task:
        overlaps, credits = self._overlaps(island, shares), self._credits[island]
        self._lines[island] = line = max(
            (at for at, share in enumerate(overlaps) if share > 1e-9),
            key=lambda at: credits[at] + overlaps[at] * SHORTEST_SLICE,
        )
        return self._task(island, line)

    def _task(self, island: int, line: int) -> Task:
        if line >= len(self._arms):
            return self._probes[line - len(self._arms)].task_for(island, self._target, self._leader())
        part, best, lower, *_ = self._target
        arm, aim = self._arms[line], best - self._stride
        if arm.works_in_rounds:
            # A round at one k beats a round that follows the best coloring down, so the first aims at its likely end.
            aim = best - 1 - int(ROUND_GAIN * best) if arm.has_scouted else min(best - 1, self._scouting_colors)
            aim -= depth_of(team_of(island, len(self._lines)))
        return Task(part, self._goal or max(lower, aim), arm.method, arm.form)

    def _line_of(self, task: Task) -> int:
        if task.probe:
            return len(self._arms) + [probes.name for probes in self._probes].index(task.probe)
        return [(arm.method, arm.form) for arm in self._arms].index((task.method, task.form))

    def _leader(self) -> Leader:
        """An arm counts once its trial is over: just after a warm start, any of them is close."""
        leaders = [
            Leader(arm.method, arm.form, arm.score if arm.score and arm.work > TRIAL_WORK else float("inf"))
            for arm in self._arms
            if method_named(arm.method).can_probe
        ]
        return min(leaders, key=lambda leader: leader.score, default=Leader("", 0, math.inf))
