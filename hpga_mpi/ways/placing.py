"""What the ways to place all vertices in k colors share, and those that need no table of pair rules."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from hpga_mpi._ext.demands import DemandPlacer
from hpga_mpi._ext.fitting import first_fit
from hpga_mpi._ext.placing import Placer
from hpga_mpi._ext.relaxing import Relaxer
from hpga_mpi.model import limits
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.recolor import count_colors, keep_largest_classes
from hpga_mpi.model.rules import Rules
from hpga_mpi.model.work import STEP_WORK
from hpga_mpi.ways.annealing import annealing_bytes, settle
from hpga_mpi.ways.base import Found, Goal, Steps, Way
from hpga_mpi.ways.order import Order

URGENCY = 1000  # Of the vertex with the most neighbors. A large size and few allowed colors add to it.
SHAKE = 100  # What chance adds to an urgency.
WIDEST_BAND = 99  # A wider one makes its vertices no more urgent.
PASSES_PER_ATTEMPT = 50  # Over the graph, at least.
BAND_WORK = 20  # Against that of an edge.
EJECTING_STEPS, RELAXING_STEPS, SETTLING_STEPS = 4, 30, 30  # Of the shortest attempts.
RELAXING_HEAT, RELAXING_COOLING = (0.15, 0.22), 0.8  # In clashes.
RELAXING_PENALTY, PENALTY_GROWTH = 0.14, 8
MOST_RELAXED_NEIGHBORS = 2**23
Drafts = Iterator[Ints | None]


def by_falling(numbers: Ints) -> Ints:
    return np.argsort(-numbers, kind="stable").astype(np.int32)


def doubling(attempt: int) -> int:
    """1, 2, 1, 4, 1, 2, 1, 8 and so on, from attempt 1. Most attempts are short, and a few are long."""
    return attempt & -attempt


class Placing(Way):
    """It makes drafts, which know nothing of rooms and of periods that overlap. Annealing then settles those."""

    def steps(self) -> Steps:
        rules, settled = self.rules, count(1)
        for colors in self.drafts():
            plans: Drafts = iter([colors])
            if colors is not None and (rules.rooms or len(rules.overlaps)):
                k = count_colors(colors) if rules.equitable and not rules.cost else self.goal.k
                plans = settle(self, colors, k, SETTLING_STEPS * doubling(next(settled)))
            for plan in plans:
                yield None if plan is None else Found(plan, self.score(plan[: rules.num_slots]))

    @abstractmethod
    def drafts(self) -> Drafts:
        """After each step, a coloring if it has one."""

    def score(self, colors: Ints) -> float:
        return count_colors(colors)

    @classmethod
    def table_bytes(cls, rules: Rules, goal: Goal) -> int:
        return annealing_bytes(rules, goal.k) if rules.rooms or len(rules.overlaps) else 0

    @cached_property
    def urgency(self) -> Ints:
        """How early each vertex should be placed."""
        rules, bands = self.rules, self.rules.pairs.bands
        widths = (bands[:, 3].clip(max=WIDEST_BAND) - bands[:, 2].clip(min=-WIDEST_BAND)).clip(min=1).repeat(2)
        degrees = rules.apart.degrees + np.bincount(bands[:, :2].ravel(), widths, len(rules.sizes))
        shares = degrees / max(1, degrees.max(initial=0))
        if rules.capacity is not None:
            shares += rules.sizes / max(1, rules.sizes.max(initial=0))
        shares += 2 * rules.is_restricted / np.maximum(1, np.diff(rules.allowed_starts))
        return (URGENCY * shares).astype(np.int32)

    def shaken_urgency(self) -> Ints:
        return (self.urgency + self.rng.integers(0, SHAKE, len(self.urgency))).astype(np.int32)

    def attempts(self, least_steps: int) -> Iterator[tuple[Ints | None, int]]:
        """Each start in turn and none, the best first, with a number of steps."""
        pass_work = self.rules.apart.pass_work + BAND_WORK * len(self.rules.pairs.bands)
        least_steps += PASSES_PER_ATTEMPT * pass_work // STEP_WORK
        for attempt in count():
            starts = [*self.goal.starts[::-1], None]
            yield starts[attempt % len(starts)], least_steps * doubling(1 + attempt // len(starts))

    def run(self, kernel: Any, steps: int, *settings: float) -> Drafts:
        """Until nothing is missing."""
        for _ in range(steps):
            self.count(*kernel.run(STEP_WORK, *settings))
            if not kernel.missing:
                yield kernel.coloring
                return
            yield None

    def some_k(self) -> int:
        return self.goal.k

    def wishes_from(self, colors: Ints | None, k: int) -> Ints:
        rules = self.rules
        if colors is None:
            return np.full(rules.num_slots, -1, np.int32)
        if rules.permits_clashes:  # All would fit into the first color, and clash there.
            return np.where(colors < 0, colors, colors % k)
        keeps_numbers = not rules.are_colors_alike or (rules.cost and rules.cost.away_price)
        return colors if keeps_numbers else keep_largest_classes(colors, k)


class WithFewer(Placing):
    """Equity may hold with fewer colors, and not with k."""

    is_quick = False

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return super().suits(rules, goal) and rules.equitable and not rules.cost and max(1, goal.fewest) < goal.k

    def some_k(self) -> int:
        fewer = range(max(1, min(self.goal.fewest, self.goal.k - 1)), self.goal.k)
        return fewer[-int((len(fewer) + 1) ** self.rng.random())]


class FirstFit(Placing):
    """Each vertex takes its lowest free color. Those that must come first do, and tied ones follow each other."""

    share, is_quick, uses_starts = 0.03, True, False

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return goal.is_to_place(rules) and bool(rules.pairs or rules.needs) and not rules.equitable

    def drafts(self) -> Drafts:
        earliest = Order(self.rules).earliest.clip(max=self.goal.k).astype(np.int32)
        rises = np.where(earliest <= self.rules.lowest_allowed, 0, earliest)
        while True:
            order = np.lexsort([-self.shaken_urgency(), rises]).astype(np.int32)
            colors, work = first_fit(self.rules, self.goal.k, order, earliest)
            self.count(work + 200 * len(order), 1)
            yield colors if colors.min() >= 0 and self._keeps_pins(colors) else None

    def _keeps_pins(self, colors: Ints) -> bool:
        """The kernel takes fixed colors as they are, although they may break a rule among themselves."""
        if not self.rules.needs or self.rules.needs.pins.max() < 0:
            return True
        return not DemandPlacer(
            self.rules, min(self.goal.k, count_colors(np.maximum(colors, self.rules.needs.pins))), colors, 0
        ).missing


class Eject(Placing):
    """A vertex pushes out those of least priority, whose priority then rises."""

    is_quick = True

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return goal.is_to_place(rules) and not (rules.pairs or rules.needs)

    def drafts(self) -> Drafts:
        rules = self.rules
        for start, steps in self.attempts(EJECTING_STEPS):
            placer = Placer(rules, k := self.some_k(), self.seed())
            # Where nearly all keep their colors, the order does not matter, and the lists are best read as they lie.
            is_repair = not self.work and rules.cost and rules.cost.away_price and rules.capacity is None
            order = rules.graph.vertices() if is_repair else by_falling(self.shaken_urgency())
            self.count(placer.fill(order, self.wishes_from(start, k)))
            yield from self.run(placer, steps)


class EjectWithFewer(WithFewer, Eject):
    pass


class Relax(Placing):
    """Annealing through clashes and overloads. In each attempt it cools a little, and a broken rule costs ever more."""

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return Eject.suits(rules, goal) and rules.apart.degrees.max() < MOST_RELAXED_NEIGHBORS

    @classmethod
    def table_bytes(cls, rules: Rules, goal: Goal) -> int:
        return 8 * len(rules.sizes) * (goal.k + 8) + super().table_bytes(rules, goal)

    @classmethod
    def most_bytes(cls) -> int:
        return limits.memory_for_each_core()

    def drafts(self) -> Drafts:
        for start, steps in self.attempts(RELAXING_STEPS):
            relaxer = Relaxer(self.rules, self.goal.k, self.wishes_from(start, self.goal.k), self.seed())
            heat = self.rng.uniform(*RELAXING_HEAT)
            for progress in np.linspace(0, 1, steps):
                penalty = RELAXING_PENALTY * PENALTY_GROWTH ** (progress**2)
                yield from self.run(relaxer, 1, heat * RELAXING_COOLING**progress, penalty)
                if not relaxer.missing:
                    break


class Reorder(Placing):
    """First fit again and again, with the vertices that found no room moved forward."""

    @classmethod
    def suits(cls, rules: Rules, goal: Goal) -> bool:
        return Eject.suits(rules, goal) and rules.capacity is not None

    def drafts(self) -> Drafts:
        placer, ranks, last_yield = Placer(self.rules, self.goal.k, self.seed()), self.shaken_urgency(), 0
        while True:
            self.count(placer.fill(by_falling(ranks)) + 40 * len(ranks), 1)
            if not placer.missing:
                ranks = self.shaken_urgency()
            ranks[placer.coloring < 0] += self.rng.integers(1, SHAKE, placer.missing, np.int32)
            ranks -= ranks.min()
            ranks //= 1 + int(ranks.max() > 2**30)
            if not placer.missing or self.work > last_yield + STEP_WORK:
                last_yield = self.work
                yield None if placer.missing else placer.coloring
