"""The population of the memetic search, as each master of a team holds it.

Parents are the best of the latest children that are not too alike. Elders always give way, which keeps the
search warm. The cap on similarity rises over a round, and then a longer round starts from scratch.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hpga_mpi._ext.selection import RecentChildren
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.recolor import refit
from hpga_mpi.search.individuals import COLORS, NOBODY, tabulate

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

# The first round's work, for a graph of `USUAL_VERTICES` and up to `USUAL_CLASSES` colors on two slaves.
FIRST_HORIZON, USUAL_VERTICES, USUAL_CLASSES = 6e8, 1000, 22
MOST_CLASS_FACTOR, FEWEST_VERTICES, SMALL_GRAPH_SLOPE = 2.2, 20, 4
# A round of `USUAL_HORIZON` on two slaves has this many children, and this many iterations for each.
USUAL_HORIZON, USUAL_CHILDREN, USUAL_ITERATIONS = 12e8, 6, 2500
CHILDREN_RANGE, FEWEST_ITERATIONS = (3, 200), 1200
# How these grow, as powers of the number of slaves, and of the round's length.
HORIZON_BY_SLAVES, CHILDREN_BY_SLAVES, ITERATIONS_BY_SLAVES, GROWTH_BY_SLAVES = 0.47, 0.44, -0.42, 0.15
CHILDREN_BY_HORIZON, ITERATIONS_BY_HORIZON = 0.25, 0.5
PARENTS_FACTOR, PARENTS_BY_CHILDREN = 1.17, 0.685

SHORTEST_NEXT_ROUND = 0.7  # Of its usual length. With less left for it, the round before takes all the time.
LAST_ROUND_SHARE, HURRIED_SHARE = 0.92, 0.95  # Of the work that is left, as it is planned and as it is hurried.
MOST_SHRINKING, MOST_HURRY = 8, 20  # Of a last round against the one before, and of a round's pace.
LONGEST_HORIZON = 1e17
EARLY_HARVESTS, HARVESTS_FROM = 0.3, 0.5  # Before this share of a round, they are that much rarer.
PRESSURE_ENDS, PRESSURE_FADES = 0.7, 0.15  # At which share of a round, and over which.
SIMILARITY_GAIN = 0.2  # The weight of the latest parents in the mean similarity.
CULLING_FROM = 0.2  # After this share of a round, parents that lag far behind the cap become fewer:
CULLING_START, CULLING_LAGS = 1.6, 1.5  # their share falls from this by 1 for so many lags.
USUAL_CROWDING, STRETCH_GAIN = 0.09, 0.1  # Children that are too alike for each parent, and how fast to follow them.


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


def _width(slaves: int) -> float:
    """Against the two that the numbers were tuned on."""
    return max(slaves, 2) / 2


def first_horizon(graph: Adjacency, num_colors: int, slaves: int) -> int:
    """More classes take more generations to agree on."""
    size, classes = (
        max(graph.num_vertices, FEWEST_VERTICES) / USUAL_VERTICES,
        min(max(1.0, num_colors / USUAL_CLASSES), MOST_CLASS_FACTOR),
    )
    return int(
        FIRST_HORIZON * classes * min(math.sqrt(size), SMALL_GRAPH_SLOPE * size) * _width(slaves) ** HORIZON_BY_SLAVES
    )


def sizes_for(graph: Adjacency, slaves: int, horizon: int) -> Sizes:
    """More slaves share the work as more and shorter children. A longer round has more and longer ones."""
    width, depth = _width(slaves), horizon / USUAL_HORIZON
    children = round(USUAL_CHILDREN * max(depth, 1) ** CHILDREN_BY_HORIZON * width**CHILDREN_BY_SLAVES)
    children = max(CHILDREN_RANGE[0], min(children, CHILDREN_RANGE[1], MOST_ALLELES // graph.num_vertices))
    iterations = int(USUAL_ITERATIONS * depth**ITERATIONS_BY_HORIZON * width**ITERATIONS_BY_SLAVES)
    parents = round(PARENTS_FACTOR * children**PARENTS_BY_CHILDREN)
    return Sizes(children, parents, max(FEWEST_ITERATIONS, graph.num_vertices, iterations))


def next_horizon(horizon: int, work_left: float, slaves: int = 2) -> int:
    """A round takes all that is left if there would be no time for the one after it.

    Many slaves breed fewer generations with the same work, so they need a larger step to gain a color.
    """
    growth = min(LEAST_GROWTH * _width(slaves) ** GROWTH_BY_SLAVES, MOST_GROWTH)
    longer = min(horizon * growth, LONGEST_HORIZON)
    is_last = work_left < longer * (1 + SHORTEST_NEXT_ROUND * growth)
    return int(max(LAST_ROUND_SHARE * work_left, horizon / MOST_SHRINKING, SHORTEST_HORIZON) if is_last else longer)


class Population:
    def __init__(self, graph: Adjacency, num_colors: int, slaves: int, stage: Stage, rng: np.random.Generator) -> None:
        self.graph, self.num_colors, self._slaves, self._rng = graph, num_colors, slaves, rng
        self.rounds, self.horizon, self.progress = stage
        self._sizes = sizes_for(graph, slaves, stage.horizon)
        self._recent = RecentChildren(graph.num_vertices, num_colors, self._sizes.children, self._seed())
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
        self._until_harvest -= EARLY_HARVESTS if self.progress < HARVESTS_FROM else 1
        if self._until_harvest > 0:
            return False
        self._until_harvest = HARVEST_INTERVAL
        return True

    def next_order(self) -> Order:
        # Too few colors press the classes to grow. They are given back one by one, in time to settle.
        share = PRESSURE * min(1.0, PRESSED_CLASS * self.num_colors / self.graph.num_vertices)
        left = min(1.0, max(0.0, (PRESSURE_ENDS - self.progress) / PRESSURE_FADES))
        fewer = math.ceil(round(share * self.num_colors) * left)
        return Order(self.iterations, fewer, self.rounds, self._is_worth_harvesting())

    def draw_parents(self) -> Ints:
        """Two colorings, or none while the population still needs founders."""
        if self._founders_missing > 0 or self._recent.num_selected < 2:
            return NOBODY
        rows = self._recent.draw_parents()
        self._similarity += SIMILARITY_GAIN * (self._recent.similarities.item(rows) - self._similarity)
        return self._recent.colorings.take(rows, axis=0)

    def admit(self, individuals: Ints, *, unsent: int = 0) -> list[bool]:
        """Take in children, after `unsent` others that lost elsewhere. Returns which of them are selected."""
        recent = self._recent
        recent.skip(min(unsent, max(0, recent.size - 2)))
        row = recent.admit_all(individuals, COLORS)
        # Fewer parents agree sooner, while they are far less alike than they may be.
        lags = (self.cap - self._similarity) / (CULLING_LAGS * LAG)
        share = min(1.0, CULLING_START - lags) if self.progress > CULLING_FROM else 1.0
        recent.select(max(min(FEWEST_PARENTS, self._sizes.parents), round(share * self._sizes.parents)), self.cap)
        count = len(individuals) + unsent
        self._founders_missing -= count
        # Longer searches drive children apart, when too few are unlike enough.
        crowding = recent.num_too_similar / self._sizes.parents - USUAL_CROWDING
        stretch = self._stretch + STRETCH_GAIN * count * crowding / max(self._sizes.children, self._slaves)
        self._stretch = min(max(stretch, 0.0), MOST_STRETCH)
        capacity = self._sizes.children
        return [age < capacity and recent.is_selected((row - age) % capacity) for age in range(len(individuals))[::-1]]

    def adopt(self, individuals: Ints) -> None:
        """Take in a population, the best first, from another number of colors or another core."""
        for individual in individuals[: self._sizes.children][::-1]:
            colors = refit(self.graph, individual[COLORS:], self.num_colors, self._seed())
            self.admit(tabulate([colors], self.graph.count_conflicts(colors)))
            self._founders_missing = 0

    def advance(self, work: int, work_left: float) -> None:
        """Hurry if the round would otherwise not end in time."""
        pace = LAGGING_PACE if self._similarity < self.cap - LAG else 1.0
        hurried = (1 - self.progress) / max(HURRIED_SHARE * work_left, self.horizon / MOST_HURRY)
        self.progress += work * max(pace / self.horizon, hurried)

    def members(self) -> Ints:
        rows = self._recent.selected
        return tabulate(self._recent.colorings[rows], self._recent.scores[rows].tolist()) if len(rows) else NOBODY

    def _seed(self) -> int:
        return int(self._rng.bit_generator.random_raw())
