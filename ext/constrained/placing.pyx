"""Partial colorings that keep the rules: first fit, and a search that makes room by ejecting vertices."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from adjacency cimport Lists, check_values, degree, lists_of
from loads cimport Loads, apply_load, empty_loads, excess, is_allowed, loads_of
from rng cimport below

import numpy as np

cdef enum:
    MOST_SEEN = 64  # Of a color's members, when one must make room.


@cython.final
cdef class Placer:
    """Puts an uncolored vertex where those that it ejects have the least priority. Each ejection raises theirs."""

    cdef list owned
    cdef Lists g
    cdef Loads loads
    cdef uint64_t rng
    cdef readonly int32_t missing
    cdef int32_t[::1] colors, uncolored, victims
    cdef int32_t[::1] following, preceding  # A ring for each color, whose head is at n + color.
    cdef int64_t[::1] priorities, seen_at
    cdef int64_t[:, ::1] in_the_way  # By color: the priority, size and number of a vertex's neighbors.
    cdef int64_t[::1] rooms  # While it fills: a tree over the colors, whose nodes hold the most room below them.
    cdef int64_t leaves, visit, work

    def __init__(self, rules, int32_t k, uint64_t seed):
        self.owned, self.g, self.rng = [], lists_of(rules.apart), seed
        self.loads, self.leaves = loads_of(rules, rules.capacities_for(k), self.owned), 1 << int(k).bit_length()
        self.rooms = np.full(2 * self.leaves, -1, np.int64)
        n = self.g.n
        self.colors, self.uncolored = np.empty((2, n), np.int32)
        self.following, self.preceding = np.empty((2, n + k), np.int32)
        self.victims, self.in_the_way = np.empty(MOST_SEEN, np.int32), np.zeros((k, 3), np.int64)
        self.priorities, self.seen_at = np.ones(n, np.int64), np.zeros(n, np.int64)
        self.clear()

    @property
    def coloring(self):
        """-1 for the vertices that are missing."""
        return np.array(self.colors)

    cdef clear(self):
        self.colors[:] = -1
        empty_loads(&self.loads)
        self.missing = 0
        cdef int32_t head
        for head in range(self.g.n, self.g.n + self.loads.k):
            self.following[head] = self.preceding[head] = head

    def fill(self, order, wishes=None):
        """Start again. Vertices get the color that they wish for if it fits, and then another. Returns the work."""
        check_values(order, self.g.n, 0, self.g.n)
        if not np.bincount(order, minlength=self.g.n).all():
            raise ValueError("expected each vertex once")
        cdef const int32_t[::1] vertices = order, wished
        cdef int32_t i, v, color, k = self.loads.k
        self.clear()
        self.work = 20_000
        if wishes is not None:
            check_values(wishes, self.g.n, -1, 2**31)
            wished = wishes
            for i in range(self.g.n):
                v = vertices[i]
                if 0 <= wished[v] < k:
                    self.mark_colors_near(v)
                    if self.fits(v, wished[v]):
                        self.put(v, wished[v])
        for color in range(k):
            self.note_room(color)
        for i in range(self.g.n):
            v = vertices[i]
            if self.colors[v] >= 0:
                continue
            self.mark_colors_near(v)
            color = self.first_fitting(v)
            if self.loads.fewest > 1 and color < k:
                color = self.emptier_fitting(v, color)
            if color < k:
                self.put(v, color)
                self.note_room(color)
            else:
                self.uncolored[self.missing] = v
                self.missing += 1
        self.in_the_way[:, :] = 0
        return self.work

    cdef inline void note_room(self, int32_t color) noexcept:
        cdef int64_t node = self.leaves + color
        self.rooms[node] = self.loads.capacities[color] - self.loads.sums[color] if self.has_room(color, 0, 1) else -1
        while node > 1:
            node //= 2
            self.rooms[node] = max(self.rooms[2 * node], self.rooms[2 * node + 1])
            self.work += 1

    cdef inline int32_t first_with_room(self, int64_t color, int64_t size) noexcept:
        """From this one on. k if there is none."""
        cdef int64_t node = self.leaves + color
        while self.rooms[node] < size:
            while node & 1:
                node //= 2
            if not node:
                return self.loads.k
            node += 1
        while node < self.leaves:
            node = 2 * node + (self.rooms[2 * node] < size)
        return node - self.leaves

    cdef inline int32_t first_fitting(self, int32_t v) noexcept:
        cdef int64_t e
        cdef int32_t color
        if self.loads.allowed_starts[v] == self.loads.allowed_starts[v + 1]:
            color = self.first_with_room(0, self.loads.sizes[v])
            while color < self.loads.k and not self.fits(v, color):
                if self.in_the_way[color, 0] != self.visit:  # Another color has taken the last spare place.
                    self.note_room(color)
                color = self.first_with_room(color + 1, self.loads.sizes[v])
            return color
        for e in range(self.loads.allowed_starts[v], self.loads.allowed_starts[v + 1]):
            if self.loads.allowed[e] < self.loads.k and self.fits(v, self.loads.allowed[e]):
                return self.loads.allowed[e]
        return self.loads.k

    cdef inline int32_t emptier_fitting(self, int32_t v, int32_t best) noexcept:
        """Even colors must fill at one pace, or the last vertices have only one to go to."""
        cdef int32_t k = self.loads.k, color = below(&self.rng, k)
        for _ in range(min(k, MOST_SEEN)):
            color = color + 1 if color + 1 < k else 0
            if self.loads.counts[color] < self.loads.counts[best] and self.fits(v, color):
                best = color
        self.work += min(k, MOST_SEEN)
        return best

    cdef inline void mark_colors_near(self, int32_t v) noexcept:
        cdef int64_t e
        self.visit += 1
        self.work += 30 + 2 * degree(&self.g, v)
        for e in range(self.g.starts[v], self.g.ends[v]):
            if self.colors[self.g.neighbors[e]] >= 0:
                self.in_the_way[self.colors[self.g.neighbors[e]], 0] = self.visit

    cdef inline bint fits(self, int32_t v, int32_t color) noexcept:
        self.work += 2
        return (
            self.in_the_way[color, 0] != self.visit
            and self.has_room(color, self.loads.sizes[v], 1)
            and is_allowed(&self.loads, v, color)
        )

    cdef inline bint has_room(self, int32_t color, int64_t size, int64_t count) noexcept:
        cdef bint may_be_full = self.loads.counts[color] > self.loads.share or self.loads.full < self.loads.spare
        cdef bint has_place = self.loads.counts[color] + count <= self.loads.share + may_be_full
        return has_place and not excess(&self.loads, color, size)

    def run(self, int64_t work):
        """Search until no vertex is missing, or the work is spent. Returns the work and the moves."""
        cdef int64_t moves = 0
        self.work = 0
        while self.missing and self.work < work:
            self.place(below(&self.rng, self.missing))
            moves += 1
        return self.work, moves

    cdef void place(self, int32_t at) noexcept:
        cdef int32_t v = self.uncolored[at], u, color, chosen = -1, ties = 0, count
        cdef int64_t e, cost, lowest = INT64_MAX
        self.visit += 1
        self.work += 60 + 4 * degree(&self.g, v) + 4 * self.loads.k
        for e in range(self.g.starts[v], self.g.ends[v]):
            u = self.g.neighbors[e]
            color = self.colors[u]
            if color >= 0:
                self.seen_at[u] = self.visit
                self.in_the_way[color, 0] += self.priorities[u]
                self.in_the_way[color, 1] += self.loads.sizes[u]
                self.in_the_way[color, 2] += 1
        for color in range(self.loads.k):
            if self.in_the_way[color, 0] <= lowest and is_allowed(&self.loads, v, color):
                cost = self.cost_of_room(v, color, &count)
                if cost < lowest:
                    lowest, chosen, ties = cost, color, 1
                elif cost == lowest < INT64_MAX:
                    ties += 1
                    chosen = chosen if below(&self.rng, ties) else color
        if chosen >= 0:
            self.cost_of_room(v, chosen, &count)
            self.missing -= 1
            self.uncolored[at] = self.uncolored[self.missing]
            for e in range(count):
                self.eject(self.victims[e])
            for e in range(self.g.starts[v], self.g.ends[v] if self.in_the_way[chosen, 2] else 0):
                if self.colors[self.g.neighbors[e]] == chosen:
                    self.eject(self.g.neighbors[e])
            self.put(v, chosen)
        for color in range(self.loads.k):
            self.in_the_way[color, 0] = self.in_the_way[color, 1] = self.in_the_way[color, 2] = 0

    cdef int64_t cost_of_room(self, int32_t v, int32_t color, int32_t* count) noexcept:
        """The priority of v's neighbors in this color, and of the `victims` that must leave with them."""
        cdef int64_t cost = self.in_the_way[color, 0], size = self.loads.sizes[v] - self.in_the_way[color, 1], over
        cdef int32_t u, victim, seen
        cdef double price, lowest
        count[0] = 0
        while not self.has_room(color, size, 1 - self.in_the_way[color, 2] - count[0]):
            over = excess(&self.loads, color, size)
            u, victim, seen, lowest = self.following[self.g.n + color], -1, 0, 1e300
            while u < self.g.n and seen < MOST_SEEN:
                if self.seen_at[u] != self.visit and (not over or self.loads.sizes[u]):
                    price = self.priorities[u] / <double>(min(over, self.loads.sizes[u]) if over else 1)
                    if price < lowest:
                        victim, lowest = u, price
                    seen += 1
                u = self.following[u]
            self.work += 4 * seen
            if victim < 0 or count[0] == MOST_SEEN:
                cost = INT64_MAX
                break
            self.victims[count[0]], self.seen_at[victim] = victim, self.visit
            count[0] += 1
            cost += self.priorities[victim]
            size -= self.loads.sizes[victim]
        for seen in range(count[0]):
            self.seen_at[self.victims[seen]] = 0
        return cost

    cdef inline void put(self, int32_t v, int32_t color) noexcept:
        cdef int32_t head = self.g.n + color, last = self.preceding[head]
        self.colors[v] = color
        apply_load(&self.loads, v, color, 1)
        self.following[last], self.preceding[v], self.following[v], self.preceding[head] = v, last, head, v

    cdef inline void eject(self, int32_t v) noexcept:
        cdef int32_t color = self.colors[v]
        self.colors[v] = -1
        apply_load(&self.loads, v, color, -1)
        self.following[self.preceding[v]] = self.following[v]
        self.preceding[self.following[v]] = self.preceding[v]
        self.priorities[v] += 1
        self.uncolored[self.missing] = v
        self.missing += 1
