"""Annealing toward a coloring that keeps the rules, through ones that have clashes, overloads or uneven colors."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport Lists, check_values, degree, lists_of
from loads cimport Loads, apply_load, is_allowed, loads_of, overload_delta, unevenness_delta
from rng cimport below, next_random

import numpy as np

cdef enum:
    CLASH = 64  # The cost of one.
    FORBIDDEN = 1 << 30
    DRAWS = 4096


@cython.final
cdef class Relaxer:
    """A vertex takes, at random, any color that costs at most a random amount more than its own."""

    cdef list owned
    cdef Lists g
    cdef Loads loads
    cdef uint64_t rng
    cdef readonly int64_t clashes
    cdef int32_t penalty, turn
    cdef double mean_size
    cdef int32_t[:, ::1] costs
    cdef int32_t[::1] colors, entry_costs
    cdef float[::1] draws

    def __init__(self, rules, int32_t k, coloring, uint64_t seed):
        """A vertex with no color, or with one that it is not allowed, starts where it clashes least."""
        self.owned, self.g, self.rng = [], lists_of(rules.apart), seed
        self.loads = loads_of(rules, rules.capacities_for(k), self.owned)
        check_values(coloring, self.g.n, -1, 2**31)
        if not self.g.n or rules.apart.degrees.max() >= FORBIDDEN // CLASH // 2:
            raise ValueError("expected a vertex, and fewer neighbors")
        cdef const int32_t[::1] wished = coloring
        cdef int32_t v, color, width = (k + 7) // 8 * 8
        costs = np.full((self.g.n, width), FORBIDDEN, np.int32)
        costs[~rules.is_restricted, :k] = 0
        costs[rules.owners[rules.allowed < k], rules.allowed[rules.allowed < k]] = 0
        if costs.min(axis=1).any():
            raise ValueError("expected an allowed color for each vertex")
        self.costs, self.colors, self.entry_costs = costs, np.full(self.g.n, -1, np.int32), np.zeros(width, np.int32)
        self.draws = -np.log((np.arange(DRAWS, dtype=np.float32) + np.float32(0.5)) / np.float32(DRAWS))
        self.mean_size = max(1, rules.sizes.mean())
        for v in range(self.g.n):
            if 0 <= wished[v] < k and is_allowed(&self.loads, v, wished[v]):
                self.enter(v, wished[v], 1)
        for v in range(self.g.n):
            if self.colors[v] < 0:
                self.colors[v] = 0
                for color in range(k):
                    if self.costs[v, color] < self.costs[v, self.colors[v]]:
                        self.colors[v] = color
                self.enter(v, self.colors[v], 1)

    @property
    def coloring(self):
        return np.array(self.colors)

    @property
    def unevenness(self):
        return self.loads.unevenness

    @property
    def overload(self):
        return self.loads.overload

    @property
    def missing(self):
        """0 once the coloring keeps the rules."""
        return self.clashes + self.unevenness + self.overload

    def run(self, int64_t work, double temperature, double penalty):
        """Both count in clashes. The penalty is for each vertex too many or too few. Returns the work and the moves."""
        if not (0 <= temperature <= 100 and 0 <= penalty <= 100):
            raise ValueError("expected a temperature and a penalty from 0 to 100")
        cdef int32_t v, color, home, limit, count, width = self.costs.shape[1]
        cdef int32_t* entry_costs = &self.entry_costs[0]
        cdef const int32_t* costs
        cdef int64_t done = 0, moves = 0
        cdef uint64_t dice
        self.penalty = <int32_t>(penalty * CLASH)
        for color in range(self.loads.k):
            entry_costs[color] = self.entry_cost(self.loads.counts[color])
        while done < work and (self.clashes or self.loads.unevenness or self.loads.overload):
            self.turn = v = self.turn + 1 if self.turn + 1 < self.g.n else 0
            dice, home, costs = next_random(&self.rng), self.colors[v], &self.costs[v, 0]
            limit = costs[home] + self.entry_cost(self.loads.counts[home] - 1)
            limit += <int32_t>(temperature * CLASH * self.draws[dice & (DRAWS - 1)])
            count = 0
            for color in range(width):
                count += costs[color] + entry_costs[color] <= limit
            count += costs[home] + entry_costs[home] > limit
            done += 8 + width // 5
            count = below(&self.rng, count) if count > 1 else 0
            if not count:
                continue
            color = -1
            while count:
                color += 1
                count -= color != home and costs[color] + entry_costs[color] <= limit
            if penalty * self.added_overload(v, color) <= temperature * self.mean_size * self.draws[dice >> 52]:
                self.enter(v, home, -1)
                self.enter(v, color, 1)
                done += 60 + width + 2 * degree(&self.g, v)
                moves += 1
        return done, moves

    cdef inline int32_t entry_cost(self, int32_t members) noexcept:
        return self.penalty * unevenness_delta(&self.loads, members)

    cdef inline int64_t added_overload(self, int32_t v, int32_t color) noexcept:
        cdef int64_t size = self.loads.sizes[v]
        return overload_delta(&self.loads, color, size) + overload_delta(&self.loads, self.colors[v], -size)

    cdef inline void enter(self, int32_t v, int32_t color, int32_t sign) noexcept:
        """Or leave, with the sign -1."""
        cdef int32_t* column = &self.costs[0, color]
        cdef const int32_t* neighbors = self.g.neighbors
        cdef int64_t e, width = self.costs.shape[1]
        self.clashes += sign * (self.costs[v, color] // CLASH)
        apply_load(&self.loads, v, color, sign)
        self.entry_costs[color], self.colors[v] = self.entry_cost(self.loads.counts[color]), color
        for e in range(self.g.starts[v], self.g.ends[v]):
            column[neighbors[e] * width] += sign * CLASH
