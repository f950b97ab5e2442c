"""What the variants need. An incidence graph joins n items, its first vertices, to the groups that hold them."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp

from adjacency cimport Lists, check_values, degree, lists_of

import numpy as np


def join_shared(incidence, int32_t n, int64_t limit):
    """How many pairs of items share a group, and their `(offsets, neighbors)`. It gives up soon after the limit."""
    cdef Lists g = lists_of(incidence)
    if not 0 <= n <= g.n:
        raise ValueError("expected the items among the vertices")
    cdef int32_t[::1] met_by = np.full(n, -1, np.int32), lower = np.empty(4 * n + g.ends[g.n - 1] if n else 0, np.int32)
    cdef int64_t[::1] starts = np.zeros(n + 1, np.int64)
    cdef uint8_t[::1] is_repeat = np.zeros(g.n, np.uint8)  # The rows of a mesh's node often hold the same columns.
    cdef int32_t v, u, group, size
    cdef int64_t e, count = 0
    cdef const int32_t* member
    for group in range(n + 1, g.n):
        size = degree(&g, group)
        if size == degree(&g, group - 1):
            is_repeat[group] = not memcmp(g.neighbors + g.starts[group], g.neighbors + g.starts[group - 1], 4 * size)
    for v in range(n):
        if count + n > lower.shape[0]:
            lower = np.concatenate([lower[:count], np.empty(count + n, np.int32)])
        for e in range(g.starts[v], g.ends[v]):
            if count - starts[v] < v and not is_repeat[g.neighbors[e]]:
                member = g.neighbors + g.starts[g.neighbors[e]]
                while member[0] < v:
                    u, member = member[0], member + 1
                    lower[count] = u
                    count += met_by[u] != v
                    met_by[u] = v
        starts[v + 1] = count
        if count > limit:
            return count, None
    return count, both_ways(starts, lower)


cdef tuple both_ways(const int64_t[::1] starts, const int32_t[::1] lower):
    """Sorted lists, from each vertex's lower neighbors in any order. Scattering in rising order sorts them."""
    cdef int32_t n = starts.shape[0] - 1, v
    cdef int64_t e
    cdef int64_t[::1] degrees = np.diff(starts)
    for e in range(starts[n]):
        degrees[lower[e]] += 1
    offsets, neighbor_array = np.concatenate([[0], np.cumsum(degrees)]), np.empty(2 * starts[n], np.int32)
    cdef int64_t[::1] next_lower = offsets[:n].copy(), next_higher = offsets[:n] + np.diff(starts)
    cdef int32_t[::1] neighbors = neighbor_array
    for v in range(n):
        for e in range(starts[v], starts[v + 1]):
            neighbors[next_higher[lower[e]]] = v
            next_higher[lower[e]] += 1
    for v in range(n):
        for e in range(next_lower[v], next_higher[v]):
            neighbors[next_lower[neighbors[e]]] = v
            next_lower[neighbors[e]] += 1
    return offsets, neighbor_array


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
