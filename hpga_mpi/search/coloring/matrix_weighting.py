"""Weighting on a dense graph. It drops one color after another without waiting for a task, and keeps its weights."""

from hpga_mpi.common.builds import best_build
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.problem.recolor import count_colors, keep_largest_classes, pad
from hpga_mpi.search.base import Search
from hpga_mpi.search.coloring.kernels import FOREVER
from hpga_mpi.search.individuals import COLORS, individual

PASSES_PER_OFFER = 5  # The work between two colorings that it offers, since rank 0 reads the matrix to check each.


class MatrixWeighting(Search):
    leaves_slack = has_tables = False

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        graph, num_colors = self.graph, self.num_colors
        if incumbent is None:
            incumbent = graph.first_fit(self.rng.permutation(graph.vertices()))
        elif self.settings.colors:  # It reaches a distant goal sooner by steps.
            num_colors = max(num_colors, count_colors(incumbent) - 1)
        self._kernel = best_build().ClassWeighting(graph, num_colors, self.seed())
        is_nearer = len(saved) and count_colors(saved[0, COLORS:]) <= num_colors
        self._load(graph.uncolor_conflicts(pad(saved[0, COLORS:], graph.num_vertices)) if is_nearer else incumbent)
        self._unoffered: Ints | None = None
        self._next_offer = 0

    def follow(self, num_colors: int, incumbent: Ints) -> bool:
        """It takes the best coloring over if another search got there first."""
        kernel, self.num_colors, self.solution = self._kernel, num_colors, None
        if (best := count_colors(incumbent)) <= kernel.num_colors:
            while kernel.num_colors >= max(2, best):
                kernel.drop_class()
            self._load(incumbent)
            self._unoffered = None
        return True

    def step(self, work: int) -> bool:
        kernel, last_work = self._kernel, self.work + work
        while self.work < last_work and (kernel.score or kernel.num_colors > 1):
            if not kernel.score:
                kernel.drop_class()
            kernel.run(FOREVER, last_work - self.work)
            self.work, self.iterations = kernel.work, kernel.iterations
            if not kernel.score:
                self._unoffered = kernel.current.copy()
        self.score = kernel.recent_score
        if self._unoffered is not None and (self.work >= self._next_offer or not self.score):
            self.byproduct, self._unoffered = self._unoffered, None
            self._next_offer = self.work + PASSES_PER_OFFER * self.graph.num_vertices**2 // 64
        self.score = max(1, self.score)
        return True

    def rating(self) -> int | None:
        colors_above_goal = max(0, self._kernel.num_colors - self.goal)
        class_size: int = self.graph.num_vertices // self._kernel.num_colors
        return self.score + colors_above_goal * class_size

    def emigrants(self) -> Ints:
        return individual(self._kernel.best, self._kernel.best_score)

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        """The slaves share only legal colorings, through `follow`."""

    def _load(self, colors: Ints) -> None:
        self._kernel.load(keep_largest_classes(pad(colors, self.graph.num_vertices), self._kernel.num_colors))
