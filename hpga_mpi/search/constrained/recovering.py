"""The search for star colorings and bicolorings. From a greedy coloring, it closes one color after another."""

from collections.abc import Generator, Hashable
from itertools import count

import numpy as np

from hpga_mpi._ext.recovering import Recoverer, grow_class
from hpga_mpi.common import limits
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import CompiledProblem
from hpga_mpi.problem.features import LISTS, Feature
from hpga_mpi.problem.pairs import spans
from hpga_mpi.problem.recolor import compact, count_colors, shrink, usual_orders
from hpga_mpi.problem.recovery import Recovery
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal, Steps
from hpga_mpi.search.constrained.cooling import doubling

ATTEMPT_STEPS, ATTEMPT_PASSES = 20, 2000  # The shortest attempts take so many steps, and passes over the entries.
NEAR_SPLIT, FAR_SPLIT = 0.6, 0.2  # The chances that an attempt gives a few colors to the other side, or any number.
MOST_LOST = 0.1  # An earlier coloring is mended if it loses no more than this share of the entries.
BYTES_PER_COUNT, BYTES_PER_ENTRY = 12, 34
CLOSED = -1  # In place of a color's side.


class Recover(ConstrainedSearch):
    handles, is_quick = LISTS | Feature.RECOVERY, True

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return Feature.RECOVERY in rules.holds

    @classmethod
    def aim(cls, rules: CompiledProblem, goal: Goal) -> Hashable:
        return None

    def is_urgent(self, found: Found) -> bool:
        return found.score <= self.goal.fewest

    def steps(self) -> Steps:
        (recovery,) = self.rules.constraints
        assert isinstance(recovery, Recovery)
        self._recovery, plan = recovery, self.goal.best
        if plan is None:
            plan = yield from self._first_plan()
            yield Found(plan, count_colors(plan))
        failures = 0
        while True:
            if self.goal.best is not None and count_colors(self.goal.best) <= count_colors(plan):
                plan = self.goal.best
            failures, k = failures + 1, count_colors(plan)
            if not self._fits(k):
                yield None
                continue
            kernel, colors, sides = self._kernel(plan, k), plan, self._sides_in(plan, k)
            while self._close_one(sides, colors, changes_split=failures > 1) and kernel.open_colors(sides):
                if not (yield from self._run(kernel, failures, count_colors(plan))):
                    break
                colors, failures = kernel.coloring, 1
                plan = colors if self.rules.keeps_numbers else compact(colors)
                yield Found(plan, count_colors(plan))
            yield None

    def _first_plan(self) -> Generator[None, None, Ints]:
        """The greedy one, or an earlier one that nearly holds. The colors that lists name come first."""
        recovery, is_listed, lowest = self._recovery, self.rules.is_restricted, self.rules.lowest_allowed
        near = (each for each in self.goal.starts if len(recovery.lost(each)) <= MOST_LOST * recovery.graph.num_edges)
        if (colors := next(near, None)) is None:
            colors = greedy(recovery)
            if not is_listed.any() and not (recovery.leaves_uncolored and self._fits(count_colors(colors))):
                return colors
            colors = np.where(colors < 0, colors, colors + count_colors(lowest[is_listed]))
        colors = np.where(is_listed, lowest, colors)
        for spare in count():
            kernel = self._kernel(colors, k := max(1, count_colors(colors) + spare))
            if kernel.open_colors(self._sides_in(colors, k)) and (yield from self._run(kernel, spare + 1)):
                break
            yield None
        return kernel.coloring if self.rules.keeps_numbers else compact(kernel.coloring)

    def _fits(self, k: int) -> bool:
        graph = self._recovery.graph
        return (
            BYTES_PER_COUNT * graph.num_vertices * k + BYTES_PER_ENTRY * graph.num_edges
            <= limits.memory_for_each_rank()
        )

    def _kernel(self, colors: Ints, k: int) -> Recoverer:
        self.count(2 * k * len(colors) + 20 * self._recovery.graph.pass_work)
        return Recoverer(self.rules, self._recovery, k, colors, self.seed())

    def _run(self, kernel: Recoverer, attempt: int, best: int = 0) -> Generator[None, None, bool]:
        """Whether all entries can be read, before the attempt ends or another slave beats the `best` colors."""
        for _ in range(
            (ATTEMPT_STEPS + ATTEMPT_PASSES * self._recovery.graph.pass_work // STEP_WORK) * doubling(attempt)
        ):
            self.count(*kernel.run(STEP_WORK))
            if not kernel.missing or (self.goal.best is not None and count_colors(self.goal.best) < best):
                break
            yield None
        return not kernel.missing

    def _sides_in(self, colors: Ints, k: int) -> Ints:
        """Each color's side. One that nobody has gets any."""
        sides = self.rng.integers(1 + self._recovery.leaves_uncolored, size=k + 1, dtype=np.int32)
        for vertices in (slice(None), self.rules.is_restricted):
            sides[colors[vertices]] = self._recovery.sides[vertices]
        return sides[:k]

    def _close_one(self, sides: Ints, colors: Ints, *, changes_split: bool) -> bool:
        """The smallest class, or where the numbers matter the highest. False if only one color is open."""
        sizes, is_open = np.bincount(colors + 1, minlength=len(sides) + 1)[1:], sides != CLOSED
        by_size = np.flatnonzero(is_open)[np.argsort(sizes[is_open], kind="stable")]
        if len(by_size) < 2:
            return False
        sides[by_size.max() if self.rules.keeps_numbers else by_size[0]] = CLOSED
        if self._recovery.leaves_uncolored and changes_split and (dice := self.rng.random()) < NEAR_SPLIT + FAR_SPLIT:
            giving = by_size[sides[by_size] == (side := self.rng.integers(2))]
            given = self.rng.geometric(0.5) if dice < NEAR_SPLIT else self.rng.integers(len(giving) + 2)
            sides[giving[:given]] = 1 - side
        return True


def greedy(recovery: Recovery) -> Ints:
    """A bicoloring is also tried on the columns alone, and on the rows, where that could take fewer colors."""
    best, graph = _class_by_class(recovery), recovery.graph
    for side in range(2 if recovery.leaves_uncolored else 0):
        own, others = (graph.vertices()[(recovery.sides == side) == is_own] for is_own in (True, False))
        if graph.degrees[others].max() < count_colors(best):
            joined = graph.subgraph(np.concatenate([own, others])).join_shared(len(own), "bicoloring")
            colors = np.full_like(best, -1)
            fitted = map(joined.first_fit, [*usual_orders(joined).values(), joined.smallest_last()[0]])
            first = min(*fitted, joined.dsatur(), joined.estimator(), key=count_colors)
            colors[own] = shrink(joined, first, np.random.default_rng(0), STEP_WORK)
            best = min(best, colors, key=count_colors)
    return best


def _class_by_class(recovery: Recovery) -> Ints:
    """Those with the most unread entries come first. Of a class of rows and one of columns, the one that reads more."""
    graph, color = recovery.graph, 0
    colors, unread, rest = np.full(graph.num_vertices, -1, np.int32), graph.degrees.copy(), graph.vertices()
    while len(rest := rest[(colors[rest] < 0) & (unread[rest] >= recovery.leaves_uncolored)]):
        rest = rest[np.argsort(-unread[rest], kind="stable")]
        classes = [grow_class(graph, rest[recovery.sides[rest] == side], colors) for side in range(2)]
        members = max(classes, key=lambda each: (unread[each].sum(), len(each)))
        colors[members], color = color, color + 1
        np.subtract.at(unread, graph.neighbors[spans(graph.starts[members], graph.degrees[members])[0]], 1)
    return colors
