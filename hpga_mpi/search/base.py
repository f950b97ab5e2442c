"""The interface between a slave and its search method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np

from hpga_mpi._ext import greedy
from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.problem.adjacency import Adjacency, Ints
from hpga_mpi.problem.features import Feature
from hpga_mpi.problem.recolor import refit
from hpga_mpi.search.individuals import NOBODY

FAVORITE_PRIOR = 100.0  # For the method that nearly always leads on a kind of graph.


class Traits(NamedTuple):
    """What is known of a graph before any search."""

    num_vertices: int = 0
    is_loose: bool = False  # Its cliques are far smaller than its colorings, as in a random graph.
    is_sparse: bool = True  # Its lists are smaller than its bit matrix.
    has_lists: bool = True
    num_edges: int = 0


class Search(ABC):
    """One slave's search for a coloring of `graph` with `num_colors` colors.

    Budgets are in work, which models nanoseconds. With all chance drawn from `rng`, a run repeats.

    Attributes:
        solution: A legal coloring, once one is found.
        score: How far this search is from one, in conflicts or uncolored vertices.
        goal: One less than the best coloring's colors. It may be more than `num_colors`.
        byproduct: A legal coloring that has more than `num_colors` colors, but meets the goal.
        rounds: For a method that `works_in_rounds`, how many it has finished.
        iterations: Moves made or individuals bred.
        work: The work spent so far.
        memory: What the search has learned, to be saved with its population.
    """

    handles: ClassVar[Feature] = Feature.NONE
    activity: ClassVar[str] = "generations"  # Through which an island's searches work together.
    needs_lists: ClassVar[bool] = True  # Otherwise it can work on a bit matrix alone.
    has_tables: ClassVar[bool] = True  # Whether it takes memory for each vertex and color.
    forms: ClassVar[int] = 1  # Variants, which the portfolio judges apart.
    waits_for_elite: ClassVar[bool] = False  # Whether a generation needs the master's answer to the last.
    can_probe: ClassVar[bool] = False  # Whether a short run from scratch can get somewhere.
    opens_late: ClassVar[bool] = False  # Whether it pays only in a long run, and so waits until the others stall.
    inherits: ClassVar[bool] = False  # Whether its memory and population carry over to another number of colors.
    leaves_slack: ClassVar[bool] = True  # Whether iterated greedy is worth trying on its colorings.
    works_in_rounds: ClassVar[bool] = False  # Whether it starts from scratch, and can be judged only at a round's end.

    def __init__(
        self, graph: Adjacency, num_colors: int, form: int, settings: CommonSettings, rng: np.random.Generator
    ) -> None:
        self.graph, self.num_colors, self.form, self.settings, self.rng = graph, num_colors, form, settings, rng
        self.solution: Ints | None = None
        self.byproduct: Ints | None = None
        self.goal = num_colors
        self.score = self.iterations = self.work = self.rounds = 0
        self.memory: dict[str, int] = {}

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        """Above 1: more time than methods that do as well. Below 1: a shorter trial."""
        return 1.0

    @classmethod
    def kind_for(cls, graph: Adjacency, num_colors: int, form: int) -> type[Search]:
        """The class that does this method's search, where that depends on the graph."""
        return cls

    def follow(self, num_colors: int, incumbent: Ints) -> bool:
        """Go on towards another number of colors. False if that takes a new search."""
        return False

    def rating(self) -> int | None:
        """How far this search is from the goal, if it can tell. The portfolio compares methods by it."""
        return self.score

    @abstractmethod
    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        """Get ready, from the best legal coloring known and any saved individuals. Pass them through `fit`."""

    @abstractmethod
    def step(self, work: int) -> bool:
        """Search for about this much work. True when that ends a generation."""

    @abstractmethod
    def emigrants(self) -> Ints:
        """The best individuals, for the master."""

    @abstractmethod
    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        """Take the master's answer: the best of the other slaves, their `travelers`, and GM's individuals."""

    def travelers(self) -> Ints:
        """Individuals for the master to shuffle among the slaves, whatever their score."""
        return NOBODY

    def population(self) -> Ints:
        """What to save, the most valuable first."""
        return self.emigrants()

    @classmethod
    def modified_per_generation(cls, graph: Adjacency, settings: CommonSettings) -> int:
        """How many individuals the master's Genetic Modification should make."""
        return 0

    def seed(self) -> int:
        return int(self.rng.bit_generator.random_raw())

    def fit(self, colors: Ints, *, partial: bool = False) -> Ints:
        """Adapt a coloring from another core or number of colors: with no conflict if `partial`, else with no gap."""
        colors = refit(self.graph, colors, self.num_colors, self.seed())
        self.work += self.graph.pass_work
        return greedy.uncolor_conflicts(self.graph, colors) if partial else colors
