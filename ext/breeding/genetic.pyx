"""The paper's genetic algorithm on one slave: fitness, crossovers, mutations and reproduction."""

from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from adjacency cimport Lists, address, check_values, lists_of
from rng cimport below, draw_unique, uniform

import numpy as np

# The columns of an individual, as in hpga_mpi.search.individuals.
cdef enum:
    SCORE, SUCCESSES, MATINGS, COLORS

cdef enum:
    PARENTAL_SUCCESS, ONE_POINT, K_POINT

CROSSOVERS = ("parental_success", "one_point", "k_point")


cdef int32_t fitness(const Lists* g, const int32_t* colors, int32_t* fav) noexcept nogil:
    """Section 4.2, counting each conflicting edge once. Fills in the fitness around each variable."""
    cdef int64_t e, ends = 0
    cdef int32_t v, around
    for v in range(g.n):
        around = 0
        for e in range(g.starts[v], g.ends[v]):
            around += colors[g.neighbors[e]] == colors[v]
        fav[v] = around
        ends += around
    return min(ends // 2, INT32_MAX)


cdef void psc_mask(int32_t n, const int32_t* fav1, const int32_t* fav2, double success1, double success2,
                   uint8_t* mask, uint64_t* random) noexcept nogil:
    """Algorithm 6. A 1 in the mask takes the allele from the first parent."""
    cdef double chance1 = 0.5 + (success1 - success2) * 0.5
    cdef int32_t i
    for i in range(n):
        mask[i] = (fav1[i] < fav2[i]) | ((fav1[i] == fav2[i]) & (uniform(random) < chance1))


cdef void k_point_mask(int32_t n, int32_t points, int32_t* vertices, uint8_t* mask, uint64_t* random) noexcept nogil:
    """Change parents at `points` distinct places; there are n - 1 of them."""
    cdef int32_t i, cut, drawn = 0
    memset(mask, 0, n)
    while points:
        cut = draw_unique(random, vertices, drawn, n)
        drawn += 1
        if cut:
            mask[cut] = 1
            points -= 1
    mask[0] = 1
    for i in range(1, n):
        mask[i] ^= mask[i - 1]


cdef void mutate1(const Lists* g, int32_t k, int32_t* colors, int32_t count, int32_t* vertices,
                  uint64_t* random) noexcept nogil:
    """Algorithm 7, mutation to minimize the number of conflicts."""
    cdef int32_t i, a
    cdef int64_t e
    for i in range(count):
        a = draw_unique(random, vertices, i, g.n)
        for e in range(g.starts[a], g.ends[a]):
            if colors[g.neighbors[e]] == colors[a]:
                colors[g.neighbors[e]] = (colors[a] + 1 + below(random, k - 1)) % k


cdef void mutate2(int32_t n, int32_t k, int32_t* colors, int32_t count, int32_t* vertices,
                  uint64_t* random) noexcept nogil:
    """Algorithm 8, stochastic color change."""
    cdef int32_t i, a
    for i in range(count):
        a = draw_unique(random, vertices, i, n)
        colors[a] = below(random, k)


cdef inline double success_ratio(const int32_t* individual) noexcept nogil:
    return <double>individual[SUCCESSES] / individual[MATINGS] if individual[MATINGS] else 0.0


cdef class Breeder:
    """Evaluates and breeds the rows of a table of individuals, which it owns."""

    cdef object graph
    cdef Lists g
    cdef int32_t k, crossover, max_mutated
    cdef double mutation_rate, minimize_conflicts_rate
    cdef uint64_t random
    cdef int32_t[:, ::1] rows, favs
    cdef int32_t[::1] vertices
    cdef uint8_t[::1] mask
    cdef readonly object individuals, fav

    def __init__(self, graph, int32_t num_colors, int32_t capacity, settings, uint64_t seed):
        if num_colors < 1 or graph.num_vertices < 1:
            raise ValueError("breeding needs at least one color and one vertex")
        self.graph, self.g, self.k, self.random = graph, lists_of(graph), num_colors, seed
        self.crossover = CROSSOVERS.index(settings.crossover)
        self.mutation_rate = settings.mutation_rate
        self.minimize_conflicts_rate = settings.minimize_conflicts_rate
        self.max_mutated = min(self.g.n, max(1, int(settings.allele_mutation_share * self.g.n)))
        self.rows = self.individuals = np.zeros((capacity, COLORS + self.g.n), np.int32)
        self.favs = self.fav = np.zeros((capacity, self.g.n), np.int32)
        self.vertices, self.mask = np.arange(self.g.n, dtype=np.int32), np.zeros(self.g.n, np.uint8)

    def evaluate(self, rows):
        """Compute the fitness and FAV of these rows, after the caller has put colors in them."""
        check_values(rows, len(rows), 0, self.rows.shape[0])
        check_values(self.individuals[rows, COLORS:], len(rows), 0, self.k)
        cdef const int64_t[::1] chosen = rows
        cdef int64_t i
        with nogil:
            for i in range(chosen.shape[0]):
                self.rows[chosen[i], SCORE] = fitness(&self.g, &self.rows[chosen[i], COLORS], &self.favs[chosen[i], 0])

    def reproduce(self, families):
        """For each (first parent, second parent, child) of rows: cross, mutate and evaluate."""
        families = np.ascontiguousarray(families, np.int64).reshape(-1, 3)
        check_values(families, len(families), 0, self.rows.shape[0])
        cdef const int64_t* family = <const int64_t*>address(families)
        cdef int64_t i, total = len(families)
        with nogil:
            for i in range(total):
                self.breed(family[3 * i], family[3 * i + 1], family[3 * i + 2])

    cdef void breed(self, int64_t first, int64_t second, int64_t row) noexcept nogil:
        cdef int32_t* parent1 = &self.rows[first, 0]
        cdef int32_t* parent2 = &self.rows[second, 0]
        cdef int32_t* child = &self.rows[row, 0]
        cdef uint8_t* mask = &self.mask[0]
        cdef int32_t n = self.g.n, i, points
        if self.crossover == PARENTAL_SUCCESS:
            psc_mask(n, &self.favs[first, 0], &self.favs[second, 0], success_ratio(parent1), success_ratio(parent2),
                     mask, &self.random)
        else:
            points = 1 if self.crossover == ONE_POINT else 1 + below(&self.random, n - 1)
            k_point_mask(n, min(points, n - 1), &self.vertices[0], mask, &self.random)
        for i in range(n):
            child[COLORS + i] = parent2[COLORS + i] ^ ((parent1[COLORS + i] ^ parent2[COLORS + i]) & -<int32_t>mask[i])
        if uniform(&self.random) < self.mutation_rate:
            self.mutate(child + COLORS)
        child[SCORE] = fitness(&self.g, child + COLORS, &self.favs[row, 0])
        child[SUCCESSES] = child[MATINGS] = 0
        record_mating(parent1, child)
        record_mating(parent2, child)

    cdef void mutate(self, int32_t* colors) noexcept nogil:
        cdef int32_t count = 1 + below(&self.random, self.max_mutated)
        if uniform(&self.random) < self.minimize_conflicts_rate:
            mutate1(&self.g, self.k, colors, count, &self.vertices[0], &self.random)
        else:
            mutate2(self.g.n, self.k, colors, count, &self.vertices[0], &self.random)


cdef inline void record_mating(int32_t* parent, const int32_t* child) noexcept nogil:
    if parent[MATINGS] < INT32_MAX:
        parent[MATINGS] += 1
        parent[SUCCESSES] += child[SCORE] < parent[SCORE]
