"""What the ways to place all vertices in k colors share, and those that need no table of pair rules."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from hpga_mpi._ext.demands import DemandPlacer
from hpga_mpi._ext.fitting import first_fit
from hpga_mpi._ext.placing import Placer
from hpga_mpi._ext.relaxing import Relaxer
from hpga_mpi.common import limits
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.compiled import MOST_COLORS, NO_LIMIT, CompiledProblem
from hpga_mpi.problem.features import COSTS, LISTS, LOADS, PAIRS, SETTLED, Feature
from hpga_mpi.problem.recolor import count_colors, keep_largest_classes
from hpga_mpi.search.constrained.annealing import annealing_bytes, settle
from hpga_mpi.search.constrained.base import ConstrainedSearch, Found, Goal, Steps
from hpga_mpi.search.constrained.cooling import doubling
from hpga_mpi.search.constrained.order import Order

URGENCY = 1000  # Of the vertex with the most neighbors. A large size and few allowed colors add to it.
SHAKE = 100  # What chance adds to an urgency.
WIDEST_BAND = 99  # A wider one makes its vertices no more urgent.
PASSES_PER_ATTEMPT = 50  # Over the graph, at least.
BAND_WORK = 20  # Against that of an edge.
EJECTING_STEPS, RELAXING_STEPS = 4, 30  # Of the shortest attempts.
RELAXING_HEAT, RELAXING_COOLING = (0.15, 0.22), 0.8  # In clashes.
RELAXING_PENALTY, PENALTY_GROWTH = 0.14, 8
MOST_RELAXED_NEIGHBORS = 2**23
PLACED = LISTS | SETTLED | COSTS  # What each of these searches handles.
Colorings = Iterator[Ints | None]


def by_falling(numbers: Ints) -> Ints:
    return np.argsort(-numbers, kind="stable").astype(np.int32)


class Placing(ConstrainedSearch):
    """Its colorings know nothing of rooms, constraints and periods that overlap. Annealing then settles those."""

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return goal.is_to_place(rules)

    def steps(self) -> Steps:
        rules, settled, k = self.rules, count(1), min(self.goal.k, MOST_COLORS)
        if rules.rooms and rules.has_plenty_of_seats(k) and rules.capacities_beside_rooms(k).min() == NO_LIMIT:
            self.rules = replace(rules, capacity=None, capacities=None)  # Loads would only slow the kernels.
        for colors in self.colorings():
            plans: Colorings = iter([colors])
            if colors is not None and rules.holds & SETTLED:
                k = count_colors(colors) if rules.equitable and not rules.cost else self.goal.k
                plans = settle(self, rules, colors, k, next(settled))
            for plan in plans:
                yield None if plan is None else Found(plan, self.score(plan[: rules.num_slots]))

    @abstractmethod
    def colorings(self) -> Colorings:
        """After each step, a coloring if it has one."""

    def score(self, colors: Ints) -> float:
        return count_colors(colors)

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return annealing_bytes(rules, goal.k) if rules.holds & SETTLED else 0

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

    def run(self, kernel: Any, steps: int, *settings: float) -> Colorings:
        """Until nothing is missing."""
        for _ in range(steps):
            self.count(*kernel.run(STEP_WORK, *settings))
            if not kernel.missing:
                yield kernel.coloring
                return
            yield None

    def k_for(self, attempt: int) -> int:
        """Equity may hold with fewer colors and not with k, so every other attempt takes fewer."""
        fewer = range(max(1, self.goal.fewest), self.goal.k)
        if attempt % 2 and fewer and self.rules.equitable and not self.rules.cost:
            return fewer[-int((len(fewer) + 1) ** self.rng.random())]
        return self.goal.k

    def wishes_from(self, colors: Ints | None, k: int) -> Ints:
        rules = self.rules
        if colors is None:
            return np.full(rules.num_slots, -1, np.int32)
        if rules.permits_clashes:  # All would fit into the first color, and clash there.
            return np.where(colors < 0, colors, colors % k)
        keeps_numbers = not rules.are_colors_alike or (rules.cost and rules.cost.away_price)
        return colors if keeps_numbers else keep_largest_classes(colors, k)


class FirstFit(Placing):
    """Each vertex takes its lowest free color. Those that must come first do, and tied ones follow each other."""

    handles = PLACED | Feature.CAPACITY | PAIRS | Feature.DEMANDS
    share, is_quick, uses_starts = 0.03, True, False

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return goal.is_to_place(rules) and bool(rules.pairs or rules.needs)

    def colorings(self) -> Colorings:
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

    handles, is_quick = PLACED | LOADS, True

    def colorings(self) -> Colorings:
        rules = self.rules
        for attempt, (start, steps) in enumerate(self.attempts(EJECTING_STEPS)):
            placer = Placer(rules, k := self.k_for(attempt), self.seed())
            # Where nearly all keep their colors, the order does not matter, and the lists are best read as they lie.
            is_repair = not self.work and rules.cost and rules.cost.away_price and rules.capacity is None
            order = rules.graph.vertices() if is_repair else by_falling(self.shaken_urgency())
            self.count(placer.fill(order, self.wishes_from(start, k)))
            yield from self.run(placer, steps)


class Relax(Placing):
    """Annealing through clashes and overloads. In each attempt it cools a little, and a broken rule costs ever more."""

    handles = PLACED | LOADS

    @classmethod
    def suits(cls, rules: CompiledProblem, goal: Goal) -> bool:
        return goal.is_to_place(rules) and rules.apart.degrees.max() < MOST_RELAXED_NEIGHBORS

    @classmethod
    def table_bytes(cls, rules: CompiledProblem, goal: Goal) -> int:
        return 8 * len(rules.sizes) * (goal.k + 8) + super().table_bytes(rules, goal)

    @classmethod
    def most_bytes(cls) -> int:
        return limits.memory_for_each_core()

    def colorings(self) -> Colorings:
        for start, steps in self.attempts(RELAXING_STEPS):
            relaxer = Relaxer(self.rules, self.goal.k, self.wishes_from(start, self.goal.k), self.seed())
            heat = self.rng.uniform(*RELAXING_HEAT)
            for progress in np.linspace(0, 1, steps):
                penalty = RELAXING_PENALTY * PENALTY_GROWTH ** (progress**2)
                yield from self.run(relaxer, 1, heat * RELAXING_COOLING**progress, penalty)
                if not relaxer.missing:
                    break
