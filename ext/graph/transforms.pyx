"""What the variants need. An incidence graph joins n items, its first vertices, to the groups that hold them."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from adjacency cimport Lists, check_values, lists_of

import numpy as np


def count_shared(incidence, int32_t n, int64_t limit):
    """How many pairs of items share a group. It stops counting soon after the limit."""
    return find_shared(incidence, n, limit, np.empty((0, 2), np.int32))


def list_shared(incidence, int32_t n, int64_t count):
    pairs = np.empty((count, 2), np.int32)
    return pairs[:find_shared(incidence, n, INT64_MAX, pairs)]


cdef int64_t find_shared(incidence, int32_t n, int64_t limit, int32_t[:, ::1] pairs) except -1:
    cdef Lists g = lists_of(incidence)
    if not 0 <= n <= g.n:
        raise ValueError("expected the items among the vertices")
    cdef int32_t[::1] met_by = np.full(n, -1, np.int32)
    cdef int32_t v, u, group
    cdef int64_t e, f, count = 0, first
    for v in range(n):
        first = count
        for e in range(g.starts[v], g.ends[v]):
            group = g.neighbors[e]
            for f in range(g.starts[group], g.ends[group]):
                u = g.neighbors[f]
                if u >= v:
                    break
                if met_by[u] != v:
                    met_by[u] = v
                    if count < pairs.shape[0]:
                        pairs[count, 0], pairs[count, 1] = u, v
                    count += 1
            if count - first == v:
                break
        if count > limit:
            break
    return count


def color_edges(incidence, ends, order, int32_t num_colors, bint is_bipartite):
    """Vizing's method, or Kőnig's if bipartite, with the highest degree's colors and one more only where they fail.

    The items are the edges, and `ends` has the two groups of each.
    """
    cdef EdgeColoring coloring = EdgeColoring(incidence, ends, num_colors)
    check_values(order, len(ends), 0, len(ends))
    cdef const int32_t[::1] edges = order
    cdef int32_t at, edge, u, v
    for at in range(edges.shape[0]):
        edge = edges[at]
        u, v = coloring.ends[edge, 0], coloring.ends[edge, 1]
        if is_bipartite:
            coloring.add_by_path(edge, u, v)
        elif not (coloring.add_by_fan(edge, u) or coloring.add_by_fan(edge, v)):
            coloring.k = num_colors + 1
            coloring.add_by_fan(edge, u)
    return np.asarray(coloring.colors)


@cython.final
cdef class EdgeColoring:
    cdef Lists g
    cdef const int32_t[:, ::1] ends
    cdef int32_t k
    cdef int32_t[::1] colors, fan, wanted
    cdef int64_t[::1] used_at, fanned_at
    cdef int64_t visit

    def __init__(self, incidence, ends, int32_t k):
        self.g, self.ends, self.k = lists_of(incidence), ends, k
        check_values(ends, len(ends), len(ends), self.g.n)
        if incidence.degrees[len(ends):].max(initial=0) > k or 2 * len(ends) != incidence.num_edges:
            raise ValueError("expected the incidence graph of these edges, and a color for each edge of a vertex")
        self.colors = np.full(len(ends), -1, np.int32)
        self.fan, self.wanted = np.empty((2, k + 2), np.int32)
        self.used_at, self.fanned_at = np.zeros((2, k + 3), np.int64)

    cdef inline int32_t across(self, int32_t edge, int32_t v) noexcept:
        return self.ends[edge, 0] ^ self.ends[edge, 1] ^ v

    cdef int32_t edge_at(self, int32_t v, int32_t color) noexcept:
        cdef int64_t e
        for e in range(self.g.starts[v], self.g.ends[v]):
            if self.colors[self.g.neighbors[e]] == color:
                return self.g.neighbors[e]
        return -1

    cdef int32_t free_at(self, int32_t u, int32_t v) noexcept:
        """The lowest color that both lack. It is k or more if there is none."""
        cdef int64_t e
        cdef int32_t color = 0, end
        self.visit += 1
        for end in (u, v):
            for e in range(self.g.starts[end], self.g.ends[end]):
                self.used_at[self.colors[self.g.neighbors[e]] + 1] = self.visit
        while self.used_at[color + 1] == self.visit:
            color += 1
        return color

    cdef void flip(self, int32_t v, int32_t had, int32_t lacked) noexcept:
        """Exchange two colors along the path from v."""
        cdef int32_t edge = self.edge_at(v, had), following
        while edge >= 0:
            v = self.across(edge, v)
            following = self.edge_at(v, lacked)
            self.colors[edge] = lacked
            edge, had, lacked = following, lacked, had

    cdef void add_by_path(self, int32_t edge, int32_t u, int32_t v) noexcept:
        cdef int32_t color = self.free_at(u, v)
        if color >= self.k:
            color = self.free_at(u, u)
            self.flip(v, color, self.free_at(v, v))
        self.colors[edge] = color

    cdef bint add_by_fan(self, int32_t edge, int32_t center) noexcept:
        """False, with nothing changed, if the fan meets a vertex that has every color."""
        cdef int32_t last = 0, color, leaf, at
        cdef int64_t began = self.visit + 1
        self.fan[0] = edge
        while True:
            leaf = self.across(self.fan[last], center)
            color = self.free_at(center, leaf)
            if color < self.k:
                break
            color = self.wanted[last] = self.free_at(leaf, leaf)
            if color >= self.k:
                return False
            if self.fanned_at[color] == began:
                # Free this color at the center. Of the two leaves that want it, one at least still lacks it.
                self.flip(center, color, self.free_at(center, center))
                at = 0
                while self.wanted[at] != color:
                    at += 1
                if self.edge_at(self.across(self.fan[at], center), color) < 0:
                    last = at
                break
            self.fanned_at[color] = began
            last += 1
            self.fan[last] = self.edge_at(center, color)
        for at in range(last):
            self.colors[self.fan[at]] = self.colors[self.fan[at + 1]]
        self.colors[self.fan[last]] = color
        return True
