"""A slave's part in the memetic search: cross two parents, and improve the child by tabu search.

The parents come from the island's master, which keeps the population (see `population`).
"""

from msgspec import Struct

from hpga_mpi._ext import partition
from hpga_mpi.common.schema import Count
from hpga_mpi.problem.adjacency import MAX_DENSE_VERTICES, Ints
from hpga_mpi.search.base import FAVORITE_PRIOR, Search, Traits
from hpga_mpi.search.coloring.harvest import harvest
from hpga_mpi.search.coloring.kernels import tabu_kernel
from hpga_mpi.search.coloring.population import Order
from hpga_mpi.search.individuals import NOBODY, individual
from hpga_mpi.search.paper.modification import modified_colorings, work_per_coloring

TENURE = (10, 60)  # Of a child's tabu search, as `Kernel.set_tenure` takes it.
MOST_BRED_VERTICES = 50_000  # On more, one child takes longer than a trial should.
LARGE_GRAPH_PRIOR = 0.2  # There, a round takes too long to show anything.


class MemeticSettings(Struct, frozen=True, kw_only=True):
    tabu_iterations: Count | None = None


class Memetic(Search):
    activity = "population"
    works_in_rounds = True
    leaves_slack = False

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        if traits.num_vertices > MOST_BRED_VERTICES:
            return 0.0
        return (
            LARGE_GRAPH_PRIOR
            if traits.num_vertices > MAX_DENSE_VERTICES
            else FAVORITE_PRIOR
            if traits.is_loose
            else 1.0
        )

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        self._make_kernel(0)
        self._fixed_length = self.settings.section(MemeticSettings).tabu_iterations
        self._parents = NOBODY
        self._order = self._next_order = Order(self.graph.num_vertices)
        self._iterations_left = self._length = 0
        self._rating: int | None = None

    def mate(self, parents: Ints, order: Order) -> None:
        """Take the next child's parents, or none for a founder."""
        self._parents, self._next_order = parents, order
        if order.rounds != self.rounds:
            self._iterations_left = 0

    def step(self, work: int) -> bool:
        if not self._iterations_left:
            self._conceive()
        self._iterations_left -= self._run(work, self._iterations_left)
        if self._iterations_left or self.solution is not None:
            return False
        self._rate()
        return True

    def rating(self) -> int | None:
        return self._rating

    def emigrants(self) -> Ints:
        return individual(self._kernel.state.best, self._kernel.state.best_score)

    def population(self) -> Ints:
        return NOBODY

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        """The master answers with `mate` instead."""

    def _make_kernel(self, fewer: int) -> None:
        self._kernel = tabu_kernel(self.graph, self.num_colors - fewer, self.seed())
        self._kernel.set_tenure(*TENURE)

    def _conceive(self) -> None:
        order, k = self._next_order, self.num_colors
        if order.fewer != self._order.fewer:
            self._make_kernel(order.fewer)
        self._order, self.rounds = order, order.rounds
        if len(self._parents):
            child = partition.greedy_partition_crossover(
                self._parents[0], self._parents[1], k, self.seed(), order.fewer
            )
            self.work += 10 * len(child) + k**2
        else:
            child = modified_colorings(self.graph, k - order.fewer, 1, self.seed())[0]
            self.work += work_per_coloring(self.graph, k)
        self.work += self._kernel.load_with_gaps(child, self.seed()) + 120_000
        self._iterations_left = self._length = self._fixed_length or order.iterations

    def _run(self, work: int, iterations: int) -> int:
        spent, done = self._kernel.run(work, iterations)
        self.work += spent
        self.iterations += done
        self.score = self._kernel.state.best_score
        if self.score == 0:
            self.solution = self._kernel.state.best
        return done

    def _rate(self) -> None:
        self._rating = self.score if self.goal <= self.num_colors - self._order.fewer else None
        if self._rating is None and self._order.harvests:
            self._rating = harvest(self, self._kernel.state.best, 250 * self._length, self.goal)
