"""Presolve under rules: the simple bounds, a first plan, and the exact answer for a small graph."""

from collections.abc import Callable
from itertools import islice

import numpy as np

from hpga_mpi.bounds.certificates.base import Certificate, FalseProof
from hpga_mpi.bounds.certificates.enumeration import can_enumerate
from hpga_mpi.bounds.certificates.rules import BetterPlan, Cheapest, Exhaustive
from hpga_mpi.bounds.constrained import ConstrainedBounds
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.presolve.obstacles import find_obstacles
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.features import SETTLED
from hpga_mpi.problem.recolor import count_colors
from hpga_mpi.search.constrained.annealing import Anneal, annealing_bytes, descend
from hpga_mpi.search.constrained.base import ConstrainedSearch, Goal
from hpga_mpi.search.constrained.cooling import Timer
from hpga_mpi.search.registry import CONSTRAINED

MOST_FIRST_BYTES = 2**28  # Of a way's tables. Presolve gives up there, since the rules may contradict each other.
QUICK_STEPS, QUICK_PASSES = 3, 10  # What each way gets: some steps, and some passes over the graph.
SEATING_STEPS = 30  # More, with rooms.
TINY_SLOTS = 14  # With more, trying every plan ends early or never, so the search should not wait long for it.
FIRST_TRY, SHORT_TRY, LONG_TRY = 2, 25, 400  # In steps of the enumeration.
POLISHING_STEPS = 6  # Of annealing. A good plan to beat shortens the enumeration.


class FirstPlan:
    """`method` is what gave the best plan."""

    def __init__(self, constrained: ConstrainedBounds, seed: int, should_stop: Callable[[], bool]) -> None:
        self._constrained, self._rules, self._should_stop = constrained, constrained.rules, should_stop
        self._rng, self.method = np.random.default_rng(seed), "first_fit"

    def mend(self, previous: Ints) -> bool:
        """Keep the earlier coloring, mended if it needs to be. False if that does not come quickly."""
        constrained, most = self._constrained, self._constrained.colors_to_try
        if (
            not constrained.consider(plan if (plan := constrained.book.earlier_plan) is not None else previous)
            and constrained.colors is None
        ):
            k = most if self._rules.cost else min(most, max(1, count_colors(previous)))
            self._place(k, [previous])
        self.method = self.method if constrained.colors is None else "previous"
        return constrained.colors is not None

    def finish(self, colorings: list[Ints], *, proves: bool) -> None:
        """Once plain coloring has its first colorings and its clique."""
        constrained, rules = self._constrained, self._rules
        for colors in colorings:
            self.method = "first_fit" if constrained.consider(colors) else self.method
        for certificate in find_obstacles(
            rules, constrained.plain.clique, max(constrained.most_colors, rules.enough_colors) + 1
        ):
            constrained.adopt(certificate)
            if constrained.is_impossible:
                return
        if not constrained.is_impossible and (constrained.colors is None or (rules.pairs and not rules.cost)):
            self._place_first()
        if proves and can_enumerate(rules) and not self._try_every_plan(FIRST_TRY):
            self._polish()
            self._try_every_plan(LONG_TRY if rules.num_slots <= TINY_SLOTS else SHORT_TRY)

    def _try_every_plan(self, steps: int) -> bool:
        """Claim that the best plan cannot be beaten, until the check agrees. False if that takes more steps."""
        best, rules, plan = self._constrained, self._rules, self._constrained.colors
        while not (best.is_lowest or best.is_impossible):
            claim: Certificate = Exhaustive(lower_bound=best.num_colors or best.most_colors + 1, vertices=[])
            if rules.cost and plan is not None:
                colors = plan[: rules.num_slots].tolist()
                claim = Cheapest(
                    lower_bound=0, vertices=rules.graph.vertices().tolist(), value=best.value, colors=colors
                )
            try:
                for _ in best.adopt_in_steps(claim):
                    if (steps := steps - 1) < 0 or self._should_stop():
                        return False
                break
            except BetterPlan as better:
                self.method = "exhaustive" if best.offer(plan := better.plan) else self.method
            except FalseProof:  # The check has a limit of its own.
                return False
        return True

    def _polish(self) -> None:
        best = self._constrained
        goal = Goal(best.colors_to_try, best.fewest_colors, best.starts, best.colors, best.value)
        if Anneal.takes(self._rules, goal) and annealing_bytes(self._rules, goal.k) <= MOST_FIRST_BYTES:
            for found in islice(Anneal(self._rules, goal, self._rng, Timer()).steps(), POLISHING_STEPS):
                self.method = "anneal" if found and best.offer(found.plan) else self.method

    def _place_first(self) -> None:
        """At ever more colors, up to the most that count."""
        constrained, rules, most = self._constrained, self._rules, self._constrained.colors_to_try
        k, step = most if rules.cost else min(max(constrained.lower, constrained.plain.num_colors), most), 1
        starts = [] if rules.pairs or rules.needs else [constrained.plain.colors]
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
        seating_work = SEATING_STEPS * STEP_WORK if rules.holds & SETTLED else 0
        for kind in sorted(CONSTRAINED.values(), key=lambda kind: kind.uses_starts != bool(starts)):
            if kind.is_quick and kind.takes(rules, goal) and kind.table_bytes(rules, goal) <= most_bytes:
                search = kind(rules, goal, self._rng, Timer())
                for found in search.steps():
                    if found:
                        self._constrained.offer(self._heed_wishes(search, found.plan))
                        return True
                    if search.work > work + seating_work * kind.share:
                        break
        return False

    def _heed_wishes(self, search: ConstrainedSearch, plan: Ints) -> Ints:
        """Placing crowds the lowest colors, and so breaks nearly all of them."""
        cost = self._rules.cost
        if cost and cost.wishes and annealing_bytes(self._rules, search.goal.k) <= MOST_FIRST_BYTES:
            for better in descend(search, plan):
                plan = better
                if self._should_stop():
                    break
        return plan
