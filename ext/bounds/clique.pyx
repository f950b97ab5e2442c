"""A local search for a large clique, which bounds the number of colors from below."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport Lists, degree, lists_of
from rng cimport below

import numpy as np


cdef class CliqueSearch:
    """Add a vertex when one fits, else swap one in, and now and then jump to a random vertex."""

    cdef object graph
    cdef Lists g
    cdef uint64_t random
    cdef int32_t[::1] members, best_members, addable, swappable
    cdef int32_t[::1] links  # How many members each vertex neighbors.
    cdef int64_t[::1] link_sum  # The sum of those members, which names the one that is missing.
    cdef int64_t[::1] barred_until  # Members are barred for good.
    cdef int64_t member_sum, now, next_jump, work
    cdef int32_t size, best_size, num_addable, num_swappable

    def __init__(self, graph, uint64_t seed):
        self.graph, self.g, self.random = graph, lists_of(graph), seed
        self.members, self.best_members, self.links = np.zeros((3, self.g.n + 1), np.int32)
        self.addable, self.swappable = np.zeros((2, 2 * self.g.n + 1), np.int32)
        self.link_sum, self.barred_until = np.zeros((2, self.g.n), np.int64)

    @property
    def best(self):
        return np.array(self.best_members[:self.best_size])

    def run(self, int64_t work, int32_t enough):
        """Search until the work is spent or the clique has `enough` vertices."""
        cdef int64_t last_work = self.work + work
        with nogil:
            while self.g.n and self.work < last_work and self.best_size < enough:
                self.step()

    cdef void step(self) noexcept nogil:
        cdef int32_t v
        self.now += 1
        self.work += 30
        self.list_candidates()
        if self.num_addable:
            self.add(self.pick(self.addable, self.num_addable))
        elif self.num_swappable and self.now < self.next_jump:
            v = self.pick(self.swappable, self.num_swappable)
            self.remove(self.member_sum - self.link_sum[v])
            self.add(v)
        else:
            self.jump()
        if self.size > self.best_size:
            self.best_size = self.size
            for v in range(self.size):
                self.best_members[v] = self.members[v]

    cdef int32_t pick(self, int32_t[::1] candidates, int32_t total) noexcept nogil:
        """The higher degree of two random candidates: large cliques favor hubs, but not always."""
        cdef int32_t a = candidates[below(&self.random, total)], b = candidates[below(&self.random, total)]
        return a if degree(&self.g, a) >= degree(&self.g, b) else b

    cdef void list_candidates(self) noexcept nogil:
        # A vertex that misses at most one member neighbors one of any two.
        cdef int32_t i, u, member
        cdef int64_t e
        self.num_addable = self.num_swappable = 0
        for i in range(min(self.size, 2)):
            member = self.members[self.size - 1 - i]
            for e in range(self.g.starts[member], self.g.ends[member]):
                u = self.g.neighbors[e]
                if self.links[u] >= self.size - 1 and self.barred_until[u] <= self.now:
                    if self.links[u] == self.size:
                        self.addable[self.num_addable] = u
                        self.num_addable += 1
                    else:
                        self.swappable[self.num_swappable] = u
                        self.num_swappable += 1
            self.work += degree(&self.g, member)
            if self.num_addable:
                break

    cdef void jump(self) noexcept nogil:
        # Half of the jumps favor the low numbers, where presolve puts the innermost core.
        cdef int32_t v = below(&self.random, self.g.n)
        if below(&self.random, 2):
            v >>= below(&self.random, 12)
        while self.size:
            self.remove(self.members[self.size - 1])
            self.barred_until[self.members[self.size]] = 0
        self.add(v)
        self.next_jump = self.now + 2 * self.best_size + below(&self.random, 100)

    cdef void add(self, int32_t v) noexcept nogil:
        self.members[self.size] = v
        self.size += 1
        self.barred_until[v] = 1LL << 62
        self.link(v, 1)

    cdef void remove(self, int32_t v) noexcept nogil:
        cdef int32_t i = self.size - 1
        while self.members[i] != v:
            i -= 1
        self.size -= 1
        self.members[i], self.members[self.size] = self.members[self.size], v
        self.barred_until[v] = self.now + 3 + below(&self.random, 8)
        self.link(v, -1)

    cdef void link(self, int32_t v, int32_t sign) noexcept nogil:
        cdef int64_t e
        self.member_sum += sign * v
        for e in range(self.g.starts[v], self.g.ends[v]):
            self.links[self.g.neighbors[e]] += sign
            self.link_sum[self.g.neighbors[e]] += sign * v
        self.work += degree(&self.g, v)
