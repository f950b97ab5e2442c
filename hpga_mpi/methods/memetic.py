"""A memetic search after Moalic and Gondran's HEAD, with a tabu length that steers itself.

Two parents make two children by greedy partition crossover. Tabu search improves each, and they
replace the parents. After each cycle, the best of the cycle before replaces a parent.

The pair makes progress while the parents are alike, but not too alike. Longer tabu runs drive them
apart, so the length is steered to hold their similarity on a slowly rising line.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from msgspec import Struct

from hpga_mpi._ext import partition
from hpga_mpi.methods.base import Search
from hpga_mpi.methods.individuals import COLORS, MATINGS, SCORE, tabulate
from hpga_mpi.methods.kernels import FOREVER, Kernel
from hpga_mpi.methods.modification import modified_colorings, work_per_coloring
from hpga_mpi.model.adjacency import Ints
from hpga_mpi.model.schema import Count

CYCLE = 10  # Matings.
TENURE = (10, 60)
FIRST_LENGTH, SHORTEST_LENGTH, LONGEST_LENGTH = 4000, 400, 8000  # Tabu iterations, for up to 1000 vertices.
FIRST_SIMILARITY = 0.35
FIRST_HORIZON = 350  # The matings after which the line is halfway to 1. Each restart stretches it.
CONVERGED = 0.99


class MemeticSettings(Struct, frozen=True, kw_only=True):
    tabu_iterations: Count | None = None


class Scored(NamedTuple):
    score: int
    colors: Ints


class Memetic(Search):
    prior = 4.0
    inherits = True

    _parents: list[Ints]
    _children: list[Ints]
    _cycle_best: Scored
    _elite: Scored  # The best of the cycle before.
    _immigrant: Scored | None  # The best of the island's other slaves.
    _record: int  # The lowest score since the last restart.

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        self._kernel = Kernel(self.graph, self.num_colors, self.seed(), dense="DenseTabu", wide="WideTabu")
        self._kernel.set_tenure(*TENURE)
        self._fixed_length = self.settings.section(MemeticSettings).tabu_iterations
        self._scale = max(1, self.graph.num_vertices // 1000)
        self.score = FOREVER
        self.memory.setdefault("horizon", FIRST_HORIZON)
        if len(saved) < 3:
            self._restart()
        else:
            self._settle([self.fit(row[COLORS:]) for row in saved[:3]])

    def step(self, work: int) -> bool:
        last_work = self.work + work
        while self.work < last_work and self.solution is None:
            if not self._iterations_left:
                self._conceive()
            spent, iterations = self._kernel.run(last_work - self.work + work, self._iterations_left)
            self.work += spent
            self.iterations += iterations
            self._iterations_left -= iterations
            state = self._kernel.state
            self.score = min(self.score, state.best_score)
            if state.best_score == 0:
                self.solution = state.best
            elif not self._iterations_left:
                self._raise(Scored(state.best_score, state.best.copy()))
        return True

    def emigrants(self) -> Ints:
        table = tabulate([self._elite.colors], self._elite.score)
        table[:, MATINGS] = self.memory["matings"]
        return table

    def population(self) -> Ints:
        return tabulate([*self._parents, self._elite.colors])

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        # The elite of a much older pair would take over, and undo every restart.
        if len(elite) and elite[0, MATINGS] <= 1.3 * self.memory["matings"] + 2 * CYCLE:
            self._immigrant = Scored(int(elite[0, SCORE]), elite[0, COLORS:])

    def _conceive(self) -> None:
        mother, father = self._parents[:: -1 if self._children else 1]
        child = partition.greedy_partition_crossover(mother, father, self.num_colors, self.seed())
        self.work += self._kernel.load(child) + 20_000 + 10 * len(child) + self.num_colors**2
        self._iterations_left = self._fixed_length or self.memory["length"] * self._scale

    def _raise(self, child: Scored) -> None:
        self._children.append(child.colors)
        if child.score < self._cycle_best.score:
            self._cycle_best = child
        if child.score < self._record:
            self._record, self._record_mating = child.score, self.memory["matings"]
        if len(self._children) == 2:
            self._parents, self._children = self._children, []
            self.memory["matings"] += 1
            if self.memory["matings"] % CYCLE == 0:
                self._end_cycle()

    def _end_cycle(self) -> None:
        memory, parents = self.memory, self._parents
        wanted = FIRST_SIMILARITY + (1 - FIRST_SIMILARITY) * memory["matings"] / (memory["matings"] + memory["horizon"])
        length = memory["length"] * math.exp(self._similarity(*parents) - wanted)
        memory["length"] = int(min(max(length, SHORTEST_LENGTH), LONGEST_LENGTH * memory["horizon"] / FIRST_HORIZON))

        returning = self._elite
        if self._immigrant and memory["matings"] % (2 * CYCLE) == 0:
            returning, self._immigrant = self._immigrant, None
        # It replaces the parent that it resembles more, which keeps the pair apart.
        parents[self._similarity(parents[0], returning.colors) < self._similarity(parents[1], returning.colors)] = (
            returning.colors
        )
        self._elite, self._cycle_best = self._cycle_best, self._cycle_best._replace(score=FOREVER)

        is_stuck = memory["matings"] > self._record_mating + memory["horizon"]
        if is_stuck or self._similarity(*parents) > CONVERGED:
            memory["horizon"] = min(memory["horizon"] * 5 // 4, 10**6)
            self._restart()

    def _restart(self) -> None:
        self.memory.update(length=FIRST_LENGTH, matings=0)
        self.work += 3 * work_per_coloring(self.graph, self.num_colors)
        self._settle(list(modified_colorings(self.graph, self.num_colors, 3, self.seed())))

    def _settle(self, colorings: list[Ints]) -> None:
        self._parents = colorings[:2]
        self._children = []
        self._elite = self._cycle_best = Scored(FOREVER, colorings[2])
        self._immigrant = None
        self._record, self._record_mating = FOREVER, self.memory["matings"]
        self._iterations_left = 0

    def _similarity(self, a: Ints, b: Ints) -> float:
        return partition.similarity(a, b, self.num_colors)
