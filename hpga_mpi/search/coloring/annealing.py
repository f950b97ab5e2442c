"""Annealing from random colors, in rounds of growing length. `list_annealing` has those of large or sparse graphs.

On a dense graph, a round cools quickly until the classes begin to persist, spends its work from just above that
temperature down to half of it, and ends with tabu search on the edges alone. Two rounds in a row try neighboring
strengths of affinity, and the better one stays.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct

from hpga_mpi._ext.selection import RecentChildren
from hpga_mpi.common.builds import best_build
from hpga_mpi.common.work import STEP_WORK
from hpga_mpi.problem.adjacency import Ints
from hpga_mpi.search.base import FAVORITE_PRIOR, Search, Traits
from hpga_mpi.search.coloring import affinity, list_annealing
from hpga_mpi.search.coloring.harvest import harvest
from hpga_mpi.search.coloring.kernels import FOREVER
from hpga_mpi.search.individuals import individual

if TYPE_CHECKING:
    from hpga_mpi._ext import search_portable as kernels

# The rungs of each form, and where it starts.
STRENGTHS = ((0.0, -0.02, -0.04, -0.06, -0.08, -0.1), (0.08, 0.12, 0.17, 0.22, 0.28))
FOR_FLAT_GRAPHS = 1
FIRST_RUNGS = (3, 2)
FIRST_SWEEPS = (1500, 400)  # The length of each form's first round.
ROUND_GROWTH = 1.5  # Of the work, from one pair of rounds to the next.
HOTTEST, COLDEST, COOLING = 0.7, 0.05, 0.88  # The temperatures at which the onset is sought, and their ratio.
PROBING_SWEEPS, PERSISTENCE = 20, 0.1  # The onset: this share of a class's pairs outlasts this many sweeps.
TEMPERATURE_STEPS = 40  # In a round.
UNSUITED_PRIOR = 0.3
CLEAR_FALL = 0.9  # Of the conflicts.
HEAT_RANGE, LAST_HEAT = (1.12, 0.5), 0.2  # In shares of the temperature that suits the graph.


class AnnealingSettings(Struct, frozen=True, kw_only=True):
    affinity: bool = True


class Annealing(Search):
    forms = len(STRENGTHS)
    works_in_rounds = inherits = True

    _kernel: kernels.DenseAnnealing | kernels.ListAnnealing

    @classmethod
    def prior(cls, traits: Traits, form: int) -> float:
        if traits.num_vertices > affinity.MOST_AFFINITY_VERTICES:
            is_suited = traits.is_loose and traits.is_sparse
            return 0.0 if form == FOR_FLAT_GRAPHS else FAVORITE_PRIOR if is_suited else UNSUITED_PRIOR
        # One short round shows whether the graph is flat.
        return 8.0 if form == FOR_FLAT_GRAPHS and traits.is_loose else 1.0

    def begin(self, incumbent: Ints | None, saved: Ints) -> None:
        arguments = self.graph, self.num_colors, self.seed()
        if affinity.has_room(self.graph):
            self._kernel = dense = best_build().DenseAnnealing(*arguments)
            self._schedule = self._dense_rounds(dense)
        else:
            self._kernel = lists = best_build().ListAnnealing(*arguments)
            self._schedule = self._list_rounds(lists)
        self.memory.setdefault("rung", FIRST_RUNGS[self.form])
        self.rounds = self.memory.setdefault("rounds", 0)
        self.score = self.graph.num_edges
        self._rating: int | None = None
        self._last_work = 0

    def step(self, work: int) -> bool:
        self._last_work, self._rating = self.work + work, None
        next(self._schedule)
        return True

    def rating(self) -> int | None:
        return self._rating

    def emigrants(self) -> Ints:
        return individual(self._kernel.best, self.score)

    def population(self) -> Ints:
        return individual(self._kernel.best[:0], 0)  # Only the memory is worth keeping.

    def welcome(self, elite: Ints, visitors: Ints, modified: Ints) -> None:
        """Each slave anneals on its own."""

    def _list_rounds(self, kernel: kernels.ListAnnealing) -> Iterator[None]:
        """The whole search. It yields whenever a step's work is spent."""
        while True:
            began, kernel.is_focused = self.work, False
            self._load_random()
            for temperature in list_annealing.list_temperatures(self.rounds, self.rng):
                sweeps = kernel.sweeps
                while kernel.sweeps == sweeps:
                    yield from self._anneal(temperature, min(STEP_WORK, 3 * self.graph.num_vertices))
            spell, conflicts, kernel.is_focused = int(list_annealing.WALK_SPELL * (self.work - began)), math.inf, True
            while kernel.best_score < CLEAR_FALL * conflicts:
                conflicts = kernel.best_score
                yield from self._anneal(list_annealing.WALK_TEMPERATURE, spell)
            yield from self._end_round()

    def _dense_rounds(self, kernel: kernels.DenseAnnealing) -> Iterator[None]:
        while spent := affinity.measure(self.graph, self._last_work - self.work):
            self.work += spent
            yield
        strengths, has_affinity = STRENGTHS[self.form], self.settings.section(AnnealingSettings).affinity
        while True:
            held = min(self.memory["rung"], len(strengths) - 1)
            rival = abs(held + int(self.rng.choice((-1, 1))))
            scores = {}
            for rung in (held, rival if rival < len(strengths) else held - 1):
                yield from self._dense_round(kernel, strengths[rung] * has_affinity)
                scores[rung] = kernel.best_score
                yield from self._end_round()
            self.memory["rung"] = min(scores, key=scores.__getitem__)

    def _load_random(self) -> None:
        self._kernel.load(self.rng.integers(self.num_colors, size=self.graph.num_vertices, dtype=np.int32))

    def _end_round(self) -> Iterator[None]:
        self._rating = harvest(self, self._kernel.best, 2000 * self.graph.num_vertices, self.goal)
        self.rounds = self.memory["rounds"] = self.rounds + 1
        yield

    def _dense_round(self, kernel: kernels.DenseAnnealing, strength: float) -> Iterator[None]:
        n = self.graph.num_vertices
        kernel.pair_costs = affinity.pair_costs(self.graph, strength)
        self.work += n * n // 2
        self._load_random()
        temperature = HOTTEST / COOLING
        persistence = sweep_work = 0.0
        while temperature > COLDEST and persistence < PERSISTENCE:
            temperature *= COOLING
            before, work, sweeps = kernel.current.copy(), self.work, kernel.sweeps
            while kernel.sweeps < sweeps + PROBING_SWEEPS:
                yield from self._anneal(temperature, 100 * n)
            sweep_work = (self.work - work) / (kernel.sweeps - sweeps)
            persistence = self._persistence(before, kernel.current)
        length = FIRST_SWEEPS[self.form] * ROUND_GROWTH ** min(self.rounds // 2, 30)
        for share in (*np.linspace(*HEAT_RANGE, TEMPERATURE_STEPS), LAST_HEAT):
            yield from self._anneal(share * temperature, int(sweep_work * length / TEMPERATURE_STEPS))

    def _anneal(self, temperature: float, work: int) -> Iterator[None]:
        kernel = self._kernel
        kernel.temperature = temperature
        while work > 0:
            before, iterations = kernel.work, kernel.iterations
            kernel.run(FOREVER, min(work, self._last_work - self.work))
            work -= kernel.work - before
            self.work += kernel.work - before + 1000
            self.iterations += kernel.iterations - iterations
            self.score = kernel.best_score
            if not self.score:
                self.solution = kernel.best
            if not self.score or self.work >= self._last_work:
                yield

    def _persistence(self, before: Ints, after: Ints) -> float:
        """The share of pairs that still have one color, beyond what chance gives."""
        pair = RecentChildren(len(before), self.num_colors, 2, self.seed())
        similarity: float = pair.similarities.item(pair.admit(before, 0), pair.admit(after, 0))
        return (similarity**2 * self.num_colors - 1) / max(1, self.num_colors - 1)
