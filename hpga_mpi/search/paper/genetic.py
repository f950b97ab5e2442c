"""The paper's genetic algorithm, as one slave runs it on its subpopulation (Section 4)."""

import math
from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct

from hpga_mpi._ext.genetic import Breeder
from hpga_mpi.common.schema import Count, Share
from hpga_mpi.common.settings import CommonSettings
from hpga_mpi.problem.adjacency import Adjacency, Ints, Longs
from hpga_mpi.search.base import Search, Traits
from hpga_mpi.search.individuals import COLORS, NOBODY, SCORE, stack

MAX_ALLELES = 2**22  # A subpopulation shrinks to fit in this many, which is 70 MB with its tables.
PORTFOLIO_GENERATION_WORK = 4_000_000  # And in the portfolio to this, so that a short trial sees it evolve.
_NO_ROWS: Longs = np.empty(0, np.int64)
GENETIC_PRIOR = 0.1  # It seldom wins, so its trial is short.


class GeneticSettings(Struct, frozen=True, kw_only=True):
    """The paper's genetic algorithm. The defaults are those of its Section 5."""

    population_per_slave: Annotated[int, Meta(ge=4, le=10**6, description="a whole number from 4 to 1000000")] = 200
    parent_share: Share = 0.3
    random_parent_share: Share = 0.1
    random_mating_interval: Count = 10
    migrant_share: Share = 0.05
    crossover: Literal["parental_success", "one_point", "k_point"] = "parental_success"
    mutation_rate: Share = 0.2
    minimize_conflicts_rate: Share = 0.8
    allele_mutation_share: Share = 0.2
    modification_share: Share = 0.2


def population_size(graph: Adjacency, settings: CommonSettings) -> int:
    size = min(settings.section(GeneticSettings).population_per_slave, MAX_ALLELES // graph.num_vertices)
    if settings.choices.uses_portfolio and not settings.method:
        size = min(size, PORTFOLIO_GENERATION_WORK // graph.pass_work)
    return max(4, size)


class Genetic(Search):
    """Individuals stay in their rows of the breeder's table; `_alive` lists the rows, fittest first."""

    waits_for_elite = True

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        return GENETIC_PRIOR

    @classmethod
    def modified_per_generation(cls, graph: Adjacency, settings: CommonSettings) -> int:
        return math.ceil(settings.section(GeneticSettings).modification_share * population_size(graph, settings))

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        """Algorithm 3, step 1: a random population."""
        self._options = self.settings.section(GeneticSettings)
        self._size = size = population_size(self.graph, self.settings)
        self._breeder = Breeder(self.graph, self.num_colors, 3 * size, self._options, self.seed())
        self._table = self._breeder.individuals
        self._table[:size, COLORS:] = self.rng.integers(self.num_colors, size=(size, self.graph.num_vertices))
        if saved.shape[1] == self._table.shape[1]:
            self._table[: len(saved[:size])] = saved[:size]
            self._table[:size, COLORS:] %= self.num_colors
        self._alive = _NO_ROWS
        self._next_alive = self._unevaluated = np.arange(size)
        self._families: Longs = np.empty((0, 3), np.int64)
        self._generation = 0
        self._arrivals = (NOBODY, NOBODY, NOBODY)

    def step(self, work: int) -> bool:
        if not len(self._next_alive):
            self._plan_generation()
        # A generation of a large graph takes several steps.
        cost = self.graph.pass_work + 4 * self.graph.num_vertices
        count = max(1, work // cost)
        rows, self._unevaluated = self._unevaluated[:count], self._unevaluated[count:]
        families, self._families = np.split(self._families, [count - len(rows)])
        self._breeder.evaluate(rows)
        self._breeder.reproduce(families)
        self.iterations += len(families)
        self.work += 50_000 + cost * (len(rows) + len(families))
        if len(self._unevaluated) or len(self._families):
            return False
        # Newcomers stand first, so the stable sort lets them displace equally fit elders.
        self._alive = self._next_alive[np.argsort(self._table[self._next_alive, SCORE], kind="stable")]
        self._next_alive = _NO_ROWS
        self._generation += 1
        self.score = int(self._table[self._alive[0], SCORE])
        if self.score == 0:
            self.solution = self._table[self._alive[0], COLORS:]
        return True

    def emigrants(self) -> Ints:
        return self._table[self._alive[: self._share(self._options.migrant_share)]]

    def travelers(self) -> Ints:
        if not self._mates_at_random():
            return NOBODY
        rows: Longs = self.rng.permutation(self._alive)[: self._share(self._options.parent_share)]
        return self._table[rows]

    def population(self) -> Ints:
        return self._table[self._alive]

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        self._arrivals = (elite, visitors, modified)

    def _plan_generation(self) -> None:
        """Algorithm 3, steps 3 and 4: admit the arrivals, choose the parents, and pair them."""
        elite, visitors, modified = self._arrivals
        self._arrivals = (NOBODY, NOBODY, NOBODY)
        is_free = np.ones(len(self._table), np.bool_)
        is_free[self._alive] = False
        free = np.flatnonzero(is_free)
        arrivals = stack([visitors, elite, modified])[: self._size]
        arrived, free = np.split(free, [len(arrivals)])
        if len(arrivals):
            self._table[arrived] = arrivals
        visiting, settling = np.split(arrived, [len(visitors)])
        settling = settling[: self._size // 2]

        num_fittest = min(max(1, self._share(self._options.parent_share)), self._size - len(settling) - 1)
        fittest, others = np.split(self._alive, [num_fittest])
        children = free[: self._size - len(fittest) - len(settling)]
        if self._mates_at_random():
            mothers, fathers = self._alive, visiting if len(visiting) else self._alive
        else:
            lucky = self.rng.permutation(others)[: self._share(self._options.random_parent_share)]
            mothers = fathers = np.concatenate([fittest, lucky, settling])
        couples = [parents[self.rng.integers(len(parents), size=len(children))] for parents in (mothers, fathers)]
        self._families = np.column_stack([*couples, children])
        self._unevaluated = arrived
        self._next_alive = np.concatenate([children, settling, fittest])

    def _mates_at_random(self) -> bool:
        return self._generation % self._options.random_mating_interval == 0

    def _share(self, share: float) -> int:
        return math.ceil(share * self._size)
