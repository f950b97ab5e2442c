"""The population of the memetic search, as each master of a team holds it.

Parents are the best of the latest children that are not too alike. Elders always give way, which keeps the
search warm. The cap on similarity rises over a round, and then a longer round starts from scratch.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hpga_mpi._ext.selection import Brood
from hpga_mpi.methods.individuals import COLORS, NOBODY, tabulate
from hpga_mpi.model.adjacency import Adjacency, Ints
from hpga_mpi.model.recolor import refit

FIRST_CAP, LAST_CAP = 0.55, 0.94  # How alike two parents may be, at the start and the end of a round.
LAG, LAGGING_PACE = 0.1, 0.6  # While parents are this far below the cap, the round goes on at this pace.
LEAST_GROWTH, MOST_GROWTH = 2.5, 4.0  # Of the horizon, from round to round.
SHORTEST_HORIZON = 20_000_000  # Past the time limit, rounds would shrink to nothing before the stop arrives.
HARVEST_INTERVAL = 12  # The children between two that are tried with the colors of the goal.
FEWEST_PARENTS = 4  # Fewer would soon be all alike.
PRESSURE = 0.055  # The share of the colors that are held back early in a round,
PRESSED_CLASS = 12  # with classes of up to this many vertices. Larger ones do not recover from as much.
MOST_ALLELES = 2**23  # The colors of all children that a master keeps.
MOST_STRETCH = 2.5  # The log of how much longer a child's search may get.


class Stage(NamedTuple):
    """Where a team stands."""

    rounds: int  # Finished before this one.
    horizon: int  # The work that this round is to take, over all slaves.
    progress: float = 0.0


class Order(NamedTuple):
    """How a slave is to raise a child."""

    iterations: int
    fewer: int = 0  # Colors, than the task has.
    rounds: int = 0
    harvests: bool = False


class Sizes(NamedTuple):
    children: int  # How many of the latest may be selected.
    parents: int
    iterations: int  # Of a child's tabu search, before it is stretched.


def first_horizon(graph: Adjacency, num_colors: int, slaves: int) -> int:
    """More classes take more generations to agree on."""
    size, classes = max(graph.num_vertices, 20) / 1000, min(max(1.0, num_colors / 22), 2.2)
    return int(6e8 * classes * min(size**0.5, 4 * size) * (max(slaves, 2) / 2) ** 0.47)


def sizes_for(graph: Adjacency, slaves: int, horizon: int) -> Sizes:
    """More slaves share the work as more and shorter children. A longer round has more and longer ones."""
    width, depth = max(slaves, 2) / 2, horizon / 12e8
    children = round(6 * max(depth, 1) ** 0.25 * width**0.44)
    children = max(3, min(children, 200, MOST_ALLELES // graph.num_vertices))
    iterations = max(1200, graph.num_vertices, int(2500 * depth**0.5 * width**-0.42))
    return Sizes(children, round(1.17 * children**0.685), iterations)


def next_horizon(horizon: int, work_left: float, slaves: int = 2) -> int:
    """A round takes all that is left if there would be no time for the one after it.

    Many slaves breed fewer generations with the same work, so they need a larger step to gain a color.
    """
    growth = min(LEAST_GROWTH * (max(slaves, 2) / 2) ** 0.15, MOST_GROWTH)
    longer = min(horizon * growth, 1e17)
    is_last = work_left < longer * (1 + 0.7 * growth)
    return int(max(0.92 * work_left, horizon / 8, SHORTEST_HORIZON) if is_last else longer)


class Population:
    def __init__(self, graph: Adjacency, num_colors: int, slaves: int, stage: Stage, rng: np.random.Generator) -> None:
        self.graph, self.num_colors, self._slaves, self._rng = graph, num_colors, slaves, rng
        self.rounds, self.horizon, self.progress = stage
        self._sizes = sizes_for(graph, slaves, stage.horizon)
        self._brood = Brood(graph.num_vertices, num_colors, self._sizes.children, self._seed())
        self._founders_missing = self._sizes.children - slaves
        self._until_harvest = HARVEST_INTERVAL if stage.rounds else 0.0
        self._similarity = self._stretch = 0.0

    @property
    def stage(self) -> Stage:
        return Stage(self.rounds, self.horizon, self.progress)

    @property
    def cap(self) -> float:
        return FIRST_CAP + (LAST_CAP - FIRST_CAP) * 2 * self.progress / (1 + self.progress)

    @property
    def iterations(self) -> int:
        return int(self._sizes.iterations * math.exp(self._stretch))

    def _is_worth_harvesting(self) -> bool:
        """Now and then, and mostly late in a round, a child should be tried with the colors of the goal."""
        self._until_harvest -= 0.3 if self.progress < 0.5 else 1
        if self._until_harvest > 0:
            return False
        self._until_harvest = HARVEST_INTERVAL
        return True

    def next_order(self) -> Order:
        # Too few colors press the classes to grow. They are given back one by one, in time to settle.
        share = PRESSURE * min(1.0, PRESSED_CLASS * self.num_colors / self.graph.num_vertices)
        fewer = math.ceil(round(share * self.num_colors) * min(1.0, max(0.0, (0.7 - self.progress) / 0.15)))
        return Order(self.iterations, fewer, self.rounds, self._is_worth_harvesting())

    def draw_parents(self) -> Ints:
        """Two colorings, or none while the population still needs founders."""
        if self._founders_missing > 0 or self._brood.num_selected < 2:
            return NOBODY
        rows = self._brood.draw_parents()
        self._similarity += 0.2 * (self._brood.similarities.item(rows) - self._similarity)
        return self._brood.colorings.take(rows, axis=0)

    def admit(self, individuals: Ints, *, unsent: int = 0) -> list[bool]:
        """Take in children, after `unsent` others that lost elsewhere. Returns which of them are selected."""
        brood = self._brood
        brood.skip(min(unsent, max(0, brood.size - 2)))
        row = brood.admit_all(individuals, COLORS)
        # Fewer parents agree sooner, while they are far less alike than they may be.
        share = min(1.0, 1.6 - (self.cap - self._similarity) / (1.5 * LAG)) if self.progress > 0.2 else 1.0
        brood.select(max(min(FEWEST_PARENTS, self._sizes.parents), round(share * self._sizes.parents)), self.cap)
        count = len(individuals) + unsent
        self._founders_missing -= count
        # Longer searches drive children apart, when too few are unlike enough.
        crowding = brood.num_too_similar / self._sizes.parents - 0.09
        stretch = self._stretch + 0.1 * count * crowding / max(self._sizes.children, self._slaves)
        self._stretch = min(max(stretch, 0.0), MOST_STRETCH)
        capacity = self._sizes.children
        return [age < capacity and brood.is_selected((row - age) % capacity) for age in range(len(individuals))[::-1]]

    def adopt(self, individuals: Ints) -> None:
        """Take in a population, the best first, from another number of colors or another core."""
        for individual in individuals[: self._sizes.children][::-1]:
            colors = refit(self.graph, individual[COLORS:], self.num_colors, self._seed())
            self.admit(tabulate([colors], self.graph.count_conflicts(colors)))
            self._founders_missing = 0

    def advance(self, work: int, work_left: float) -> None:
        """Hurry if the round would otherwise not end in time."""
        pace = LAGGING_PACE if self._similarity < self.cap - LAG else 1.0
        self.progress += work * max(pace / self.horizon, (1 - self.progress) / max(0.95 * work_left, self.horizon / 20))

    def members(self) -> Ints:
        rows = self._brood.selected
        return tabulate(self._brood.colorings[rows], self._brood.scores[rows].tolist()) if len(rows) else NOBODY

    def _seed(self) -> int:
        return int(self._rng.bit_generator.random_raw())
