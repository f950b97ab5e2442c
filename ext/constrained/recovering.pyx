"""Star coloring and bicoloring.

An entry joins two vertices, and is read at one if its other end's color is alone there.
It stands in the lists twice, once at each end. The color k stands for none, and nothing is read through it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int8_t, int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport Lists, check_values, degree, lists_of
from rng cimport below

import numpy as np

cdef enum:
    MOST_WEIGHT = 10_000
    HUB_DEGREE = 200  # A vertex with more neighbors is rated less often, so that a dense row slows no move.


cdef struct Move:
    int32_t vertex, color, ties
    int64_t change


def grow_class(graph, order, const int32_t[::1] colors):
    """The vertices of `order` that one more color takes, so that all their entries to uncolored ones can be read."""
    cdef Lists g = lists_of(graph)
    check_values(order, len(order), 0, g.n)
    if colors.shape[0] != g.n:
        raise ValueError("expected a color for each vertex")
    cdef const int32_t[::1] candidates = order
    cdef uint8_t[::1] is_touched = np.zeros(g.n, np.uint8)
    cdef int64_t at, e
    cdef int32_t v
    members = []
    for at in range(candidates.shape[0]):
        v = candidates[at]
        e = g.starts[v]
        while e < g.ends[v] and not (is_touched[g.neighbors[e]] and colors[g.neighbors[e]] < 0):
            e += 1
        if e == g.ends[v] and not is_touched[v]:
            members.append(v)
            for e in range(g.starts[v], g.ends[v]):
                is_touched[g.neighbors[e]] = True
    return np.array(members, np.int32)


@cython.final
cdef class Recoverer:
    """It picks an entry that is lost, and makes the best move near it. If all are worse, the entry gains weight."""

    cdef Lists g
    cdef object graph
    cdef uint64_t rng
    cdef int32_t k, last_moved
    cdef bint may_be_uncolored
    cdef const int8_t[::1] sides  # By vertex. It takes only the colors of its side.
    cdef int8_t[::1] color_sides  # -1 for a color that is closed.
    cdef const int64_t[::1] allowed_starts
    cdef const int32_t[::1] allowed
    cdef int32_t[::1] colors, costs
    # By vertex and color: its neighbors of that color, the XOR of their entries, and the weight that one more loses.
    cdef int32_t[:, ::1] counts, names, risks
    cdef int32_t[::1] twins, weights, lost, place_in_lost  # By entry.
    cdef uint8_t[::1] is_blocked
    cdef readonly int32_t missing
    cdef int64_t work

    def __init__(self, rules, recovery, int32_t k, colors, uint64_t seed):
        """`colors` has -1 for none."""
        self.graph, self.g, self.rng, self.k = recovery.graph, lists_of(recovery.graph), seed, k
        check_values(colors, self.g.n, -1, k)
        self.sides, self.may_be_uncolored = recovery.sides, recovery.leaves_uncolored
        self.allowed_starts, self.allowed = rules.allowed_starts, rules.allowed
        self.colors, self.costs = np.full(self.g.n, k, np.int32), np.zeros(k + 1, np.int32)
        tables = np.zeros((3, self.g.n, k + 1), np.int32)
        tables[0, :, k] = 2
        self.counts, self.names, self.risks = tables
        by_entry = np.full((4, 2 * recovery.graph.num_edges), -1, np.int32)
        self.twins, self.weights, self.lost, self.place_in_lost = by_entry
        self.is_blocked, self.weights[:] = np.ones(self.twins.shape[0], np.uint8), 1
        cdef int64_t[::1] following = np.array(recovery.graph.starts)
        cdef const int32_t[::1] start = colors
        cdef int32_t v, e, u
        for v in range(self.g.n):
            self.colors[v] = k if start[v] < 0 else start[v]
            for e in range(self.g.starts[v], self.g.ends[v]):
                u = self.g.neighbors[e]
                self.twins[e], following[u] = following[u], following[u] + 1
                if start[v] >= 0:
                    self.counts[u, start[v]] += 1
                    self.names[u, start[v]] ^= self.twins[e]
        for v in range(self.g.n):
            for e in range(self.g.starts[v], self.g.ends[v]):
                self.is_blocked[e] = self.counts[v, self.colors[self.g.neighbors[e]]] > 1
        for e in range(self.twins.shape[0]):
            self.refresh(e)

    @property
    def coloring(self):
        """Where that is allowed, a vertex through which nothing needs to be read has -1."""
        cdef int32_t v, e
        cdef bint is_done = not self.may_be_uncolored
        while not is_done:
            is_done = True
            for v in range(self.g.n):
                e = self.g.starts[v]
                while e < self.g.ends[v] and not self.is_blocked[e]:
                    e += 1
                if e == self.g.ends[v] and self.colors[v] < self.k and self.may_take(v, self.k):
                    self.move(v, self.k)
                    is_done = False
        return np.where(np.asarray(self.colors) < self.k, self.colors, np.int32(-1))

    def open_colors(self, sides):
        """Give each color a side, or -1. False if that leaves some vertex no color."""
        check_values(sides, self.k, -1, 2)
        self.color_sides = sides.astype(np.int8)
        cdef Move best
        cdef int32_t v
        for v in range(self.g.n):
            if not self.may_take(v, self.colors[v]):
                best = Move(-1, 0, 0, INT64_MAX)
                self.rate(v, &best)
                if best.vertex < 0:
                    return False
                self.move(v, best.color)
        return True

    def run(self, int64_t work):
        """Returns the work since the last call, and the moves."""
        cdef int64_t moves = 0
        cdef int32_t e
        cdef Move best
        while self.missing and self.work < work:
            moves, e, best = moves + 1, self.lost[below(&self.rng, self.missing)], Move(-1, 0, 0, 0)
            self.rate_near(e, &best)
            self.rate_near(self.twins[e], &best)
            if best.vertex >= 0:
                self.move(best.vertex, best.color)
            self.last_moved = best.vertex
            if best.change >= 0:
                self.weights[e] = self.weights[self.twins[e]] = min(self.weights[e] + 1, MOST_WEIGHT)
                self.refresh(e)
            self.work += 50
        work, self.work = self.work, 0
        return work, moves

    cdef inline bint may_take(self, int32_t v, int32_t color) noexcept:
        cdef int64_t at
        if not (self.may_be_uncolored if color == self.k else self.color_sides[color] == self.sides[v]):
            return False
        for at in range(self.allowed_starts[v], self.allowed_starts[v + 1]):
            if self.allowed[at] == color:
                return color < self.k
        return self.allowed_starts[v] == self.allowed_starts[v + 1]

    cdef inline void rate_near(self, int32_t e, Move* best) noexcept:
        """The entry's far end, and the one other vertex that blocks it here."""
        cdef int32_t here = self.g.neighbors[self.twins[e]], v = self.g.neighbors[e], color = self.colors[v]
        self.rate_sometimes(v, best)
        if color < self.k and self.counts[here, color] == 2:
            self.rate_sometimes(self.g.neighbors[self.names[here, color] ^ e], best)

    cdef inline void rate_sometimes(self, int32_t v, Move* best) noexcept:
        if v != self.last_moved and below(&self.rng, degree(&self.g, v)) < HUB_DEGREE:
            self.rate(v, best)

    cdef void rate(self, int32_t v, Move* best) noexcept:
        """Keep v's best move if it is no worse than the best so far."""
        cdef int32_t own = self.colors[v], width = self.k + 1, e, u, color, weight, other
        cdef int32_t* costs = &self.costs[0]
        cdef const int32_t* risks
        cdef const int32_t* counts
        cdef int64_t present = 0
        for color in range(width):
            costs[color] = 0
        for e in range(self.g.starts[v], self.g.ends[v]):
            u, weight = self.g.neighbors[e], self.weights[e]
            risks, counts = &self.risks[u, 0], &self.counts[u, 0]
            if self.is_blocked[e]:
                present += weight * self.is_blocked[self.twins[e]]
                for color in range(width):
                    costs[color] += risks[color] + (weight if counts[color] else 0)
            else:
                for color in range(width):
                    costs[color] += risks[color]
            if self.colors[u] < self.k:
                costs[self.colors[u]] += weight
                present += weight * (self.colors[u] == own)
            if own < self.k and counts[own] == 2:
                other = self.names[u, own] ^ self.twins[e]
                present += self.weights[other] * self.is_blocked[self.twins[other]]
        self.work += 2 * width + degree(&self.g, v) * (10 + width // 4)
        for color in range(width):
            if costs[color] - present <= best.change and color != own and self.may_take(v, color):
                best.ties = best.ties + 1 if costs[color] - present == best.change else 1
                if not below(&self.rng, best.ties):
                    best.vertex, best.color, best.change = v, color, costs[color] - present

    cdef void move(self, int32_t v, int32_t new) noexcept:
        cdef int32_t old = self.colors[v], e, u, entry
        self.colors[v] = new
        self.work += 30 * degree(&self.g, v)
        for e in range(self.g.starts[v], self.g.ends[v]):
            u, entry = self.g.neighbors[e], self.twins[e]
            if old < self.k:
                self.counts[u, old] -= 1
                self.names[u, old] ^= entry
                self.risks[u, old] = 0
                if self.counts[u, old] == 1:
                    self.block(self.names[u, old], False)
            if new < self.k:
                self.risks[u, new] = 0
                if self.counts[u, new] == 1:
                    self.block(self.names[u, new], True)
                self.counts[u, new] += 1
                self.names[u, new] ^= entry
            self.block(entry, self.counts[u, new] > 1)

    cdef inline void block(self, int32_t e, bint is_blocked) noexcept:
        self.is_blocked[e] = is_blocked
        self.refresh(e)

    cdef inline void refresh(self, int32_t e) noexcept:
        """Its risks, and whether it is among the lost. Neighbors of one color lose their entry too."""
        cdef int32_t twin = self.twins[e], far = self.g.neighbors[e], near = self.g.neighbors[twin], name = min(e, twin)
        cdef bint is_lost = (self.is_blocked[e] and self.is_blocked[twin]) or self.colors[far] == self.colors[near]
        if not self.is_blocked[e]:
            self.risks[near, self.colors[far]] = self.weights[e] * self.is_blocked[twin]
        if not self.is_blocked[twin]:
            self.risks[far, self.colors[near]] = self.weights[e] * self.is_blocked[e]
        if is_lost and self.place_in_lost[name] < 0:
            self.lost[self.missing], self.place_in_lost[name] = name, self.missing
            self.missing += 1
        elif not is_lost and self.place_in_lost[name] >= 0:
            self.missing -= 1
            self.lost[self.place_in_lost[name]] = self.lost[self.missing]
            self.place_in_lost[self.lost[self.missing]] = self.place_in_lost[name]
            self.place_in_lost[name] = -1
