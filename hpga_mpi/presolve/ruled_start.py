"""Presolve under rules: the simple bounds, a first plan, and the exact answer for a small graph."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import count_colors
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.presolve.obstacles import find_obstacles
from hpga_mpi.presolve.ruled import RuledBounds
from hpga_mpi.presolve.sweep import Sweep
from hpga_mpi.proofs.base import Certificate, FalseProof
from hpga_mpi.proofs.enumeration import MOST_ENUMERATED_VERTICES, palettes_below
from hpga_mpi.proofs.rules import Cheapest, Exhaustive
from hpga_mpi.ways import WAYS
from hpga_mpi.ways.annealing import annealing_bytes, descend
from hpga_mpi.ways.base import Goal, Way
from hpga_mpi.ways.cooling import Timer

MOST_FIRST_BYTES = 2**28  # Of a way's tables. Presolve gives up there, since the rules may contradict each other.
QUICK_STEPS, QUICK_PASSES = 3, 10  # What each way gets: some steps, and some passes over the graph.
SEATING_STEPS = 30  # More, with rooms.
TINY_VERTICES = 14  # On larger graphs a sweep ends early or never, so the search should not wait long for it.
NARROW_SWEEP, WIDE_SWEEP = 2000, 40_000  # Extensions at one vertex. Only tiny graphs get the wide one.


class RuledStart:
    """`method` is what gave the best plan."""

    def __init__(self, ruled: RuledBounds, seed: int, should_stop: Callable[[], bool]) -> None:
        self._ruled, self._rules, self._should_stop = ruled, ruled.rules, should_stop
        self._rng, self.method = np.random.default_rng(seed), "first_fit"

    def mend(self, previous: Ints) -> bool:
        """Keep the earlier coloring, mended if it needs to be. False if that does not come quickly."""
        ruled, most = self._ruled, self._ruled.colors_to_try
        if not ruled.consider(previous) and ruled.plan is None:
            k = most if self._rules.cost else min(most, max(1, count_colors(previous)))
            self._place(k, [previous])
        self.method = self.method if ruled.plan is None else "previous"
        return ruled.plan is not None

    def finish(self, *, proves: bool) -> None:
        """Once plain coloring has its first coloring and its clique."""
        ruled, rules = self._ruled, self._rules
        if ruled.consider(ruled.plain.colors):
            self.method = "first_fit"
        for certificate in find_obstacles(rules, ruled.plain.clique, max(ruled.most_colors, rules.enough_colors) + 1):
            ruled.adopt(certificate)
            if ruled.is_impossible:
                return
        if not ruled.is_impossible and (ruled.plan is None or (rules.pairs and not rules.cost)):
            self._place_first()
        is_small = rules.is_one_color_each and len(rules.sizes) <= MOST_ENUMERATED_VERTICES
        if proves and is_small and not (ruled.is_lowest or ruled.is_impossible):
            before = ruled.value
            with suppress(FalseProof):  # The check has a limit of its own.
                for _ in ruled.adopt_in_steps(claim) if (claim := _sweep(ruled, self._should_stop)) else ():
                    if self._should_stop():
                        break
            self.method = "exhaustive" if ruled.value < before else self.method

    def _place_first(self) -> None:
        """At ever more colors, up to the most that count."""
        ruled, rules, most = self._ruled, self._rules, self._ruled.colors_to_try
        k, step = most if rules.cost else min(max(ruled.lower, ruled.plain.num_colors), most), 1
        starts = [] if rules.pairs or rules.needs else [ruled.plain.colors]
        if not starts and not rules.cost:  # Gaps and demands take many more colors than the plain graph.
            if self._place(most, [], most_bytes=0):
                return
            k = step = min(most, max(k * rules.pairs.widest_gap, count_colors(rules.allowed)))
        while not self._place(k, starts) and k < most and not (self._should_stop() and not starts):
            step = max(step, k) if self._should_stop() or not starts else step
            k, step = min(k + step, most), 2 * step

    def _place(self, k: int, starts: list[Ints], *, most_bytes: int = MOST_FIRST_BYTES) -> bool:
        """A short try of each quick way. Those that can use a start come first, if there is one."""
        rules, goal = self._rules, Goal(k, k, starts)
        work = QUICK_STEPS * STEP_WORK + QUICK_PASSES * rules.apart.pass_work
        seating_work = SEATING_STEPS * STEP_WORK if rules.rooms else 0
        for kind in sorted(WAYS.values(), key=lambda kind: kind.uses_starts != bool(starts)):
            if kind.is_quick and kind.suits(rules, goal) and kind.table_bytes(rules, goal) <= most_bytes:
                way = kind(rules, goal, self._rng, Timer())
                for found in way.steps():
                    if found:
                        self._ruled.offer(self._heed_wishes(way, found.plan))
                        return True
                    if way.work > work + seating_work * kind.share:
                        break
        return False

    def _heed_wishes(self, way: Way, plan: Ints) -> Ints:
        """Placing crowds the lowest colors, and so breaks nearly all of them."""
        cost = self._rules.cost
        if cost and cost.wishes and annealing_bytes(self._rules, way.goal.k) <= MOST_FIRST_BYTES:
            for better in descend(way, plan):
                plan = better
                if self._should_stop():
                    break
        return plan


def _sweep(ruled: RuledBounds, should_stop: Callable[[], bool]) -> Certificate | None:
    """Offer the best colorings. If there can be no better one, returns a certificate that is yet to be checked."""
    rules = ruled.rules
    widths = [NARROW_SWEEP, WIDE_SWEEP] if len(rules.sizes) <= TINY_VERTICES else [NARROW_SWEEP]
    while widths and not ruled.is_lowest:
        bound, below = ruled.num_colors or ruled.most_colors + 1, ruled.value if rules.cost else np.inf
        palettes = [ruled.most_colors] if rules.cost else palettes_below(rules, bound)
        is_complete, has_found = True, False
        for k in palettes:
            swept = Sweep(rules, k).run(widths[0], below, should_stop)
            has_found = swept.colors is not None and ruled.offer(swept.colors)
            if has_found or not (is_complete := swept.is_complete):
                break
        if has_found:
            continue
        if not is_complete:
            widths.pop(0)
        elif rules.cost and ruled.plan is not None:
            vertices = rules.graph.vertices().tolist()
            return Cheapest(lower_bound=0, vertices=vertices, value=ruled.value, colors=ruled.plan.tolist())
        else:  # For rules on pairs that cannot be kept, a later proof will name the rows, unless it cannot see why.
            is_hidden = rules.capacity is not None or rules.equitable or len(rules.overlaps)
            is_left_to_sat = ruled.plan is None and rules.pairs and not is_hidden
            return None if is_left_to_sat else Exhaustive(lower_bound=bound, vertices=[])
    return None
