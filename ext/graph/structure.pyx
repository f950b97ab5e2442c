"""Building adjacency lists, and linear-time questions about them."""

from libc.stdint cimport int32_t, int64_t

from adjacency cimport Lists, check_values, degree, lists_of
from bits cimport prefetch

import numpy as np

cdef enum:
    BUCKET_BITS = 11  # Rows are built 2048 vertices at a time, which keeps the scattered writes in cache.


def build_lists(int32_t n, edges):
    """Turn an (m, 2) int32 array of edges into `(offsets, neighbors)`, without loops or repeats."""
    check_values(edges, len(edges), 0, n)
    cdef const int32_t[:, ::1] ends = edges
    cdef int64_t buckets = (n >> BUCKET_BITS) + 1, e, b, start = 0, size = 0
    cdef int64_t[::1] fill = np.zeros(buckets + 1, np.int64)
    cdef int32_t u, v
    with nogil:
        for e in range(ends.shape[0]):
            if ends[e, 0] != ends[e, 1]:
                fill[(ends[e, 0] >> BUCKET_BITS) + 1] += 1
                fill[(ends[e, 1] >> BUCKET_BITS) + 1] += 1
        for b in range(buckets):
            fill[b + 1] += fill[b]
    arc_array = np.empty(fill[buckets], np.int64)
    cdef int64_t[::1] arcs = arc_array
    with nogil:
        for e in range(ends.shape[0]):
            u, v = ends[e, 0], ends[e, 1]
            if u != v:
                arcs[fill[u >> BUCKET_BITS]] = <int64_t>u << 32 | v
                fill[u >> BUCKET_BITS] += 1
                arcs[fill[v >> BUCKET_BITS]] = <int64_t>v << 32 | u
                fill[v >> BUCKET_BITS] += 1
    offset_array, neighbor_array = np.zeros(n + 1, np.int64), np.empty(len(arc_array), np.int32)
    cdef int64_t[::1] offsets = offset_array
    cdef int32_t[::1] neighbors = neighbor_array
    for b in range(buckets):
        arc_array[start:fill[b]].sort()
        for e in range(start, fill[b]):
            if e == start or arcs[e] != arcs[e - 1]:
                neighbors[size] = <int32_t>arcs[e]
                offsets[(arcs[e] >> 32) + 1] += 1
                size += 1
        start = fill[b]
    return np.cumsum(offset_array, out=offset_array), neighbor_array[:size]


def edges_among(graph, renamed):
    """The edges between vertices that have a new name (not -1), once each and under those names."""
    cdef Lists g = lists_of(graph)
    check_values(renamed, g.n, -1, g.n)
    cdef const int32_t[::1] name = renamed
    edge_array = np.empty((int(graph.degrees[renamed >= 0].sum()) // 2 + 1, 2), np.int32)
    cdef int32_t[:, ::1] edges = edge_array
    cdef int64_t e, total = 0
    cdef int32_t v
    with nogil:
        for v in range(g.n):
            if name[v] >= 0:
                for e in range(g.starts[v], g.ends[v]):
                    edges[total, 0], edges[total, 1] = name[v], name[g.neighbors[e]]
                    total += name[g.neighbors[e]] > name[v]
    return edge_array[:total]


def prefix_ends(graph, int32_t size):
    """Where the lists of the first `size` vertices end when all later vertices are left out."""
    cdef Lists g = lists_of(graph)
    if not 0 <= size <= g.n:
        raise ValueError("the prefix is longer than the graph")
    end_array = np.empty(size, np.int64)
    cdef int64_t[::1] ends = end_array
    cdef int64_t e
    cdef int32_t v
    with nogil:
        for v in range(size):
            e = g.ends[v]
            while e > g.starts[v] and g.neighbors[e - 1] >= size:
                e -= 1
            ends[v] = e
    return end_array


def conflicts_by_vertex(graph, coloring):
    """For each vertex, how many neighbors have its color. Negative colors match nothing."""
    cdef Lists g = lists_of(graph)
    check_values(coloring, g.n, -1, 2 ** 31)
    cdef const int32_t[::1] colors = coloring
    count_array = np.zeros(g.n, np.int32)
    cdef int32_t[::1] counts = count_array
    cdef int64_t e
    cdef int32_t v, count
    with nogil:
        for v in range(g.n):
            if colors[v] >= 0:
                count = 0
                for e in range(g.starts[v], g.ends[v]):
                    count += colors[g.neighbors[e]] == colors[v]
                counts[v] = count
    return count_array


def smallest_last(graph):
    """Return `(order, cores)`: the vertices from the innermost core outward, and their core numbers.

    A vertex has at most its core number of neighbors before it, so every k-core is a prefix.
    This is the bucket algorithm of Batagelj and Zaversnik.
    """
    cdef Lists g = lists_of(graph)
    degree_array = graph.degrees.astype(np.int32)
    order_array = np.argsort(degree_array, kind="stable").astype(np.int32)
    place_array = np.empty(g.n, np.int32)
    place_array[order_array] = np.arange(g.n, dtype=np.int32)
    cdef int32_t[::1] left = degree_array, order = order_array, place = place_array
    cdef int64_t[::1] first = np.concatenate([[0], np.cumsum(np.bincount(degree_array))]).astype(np.int64)
    cdef int32_t[::1] cores = np.empty(g.n, np.int32)
    cdef int32_t i, v, u, front, core = 0
    cdef int64_t e
    with nogil:
        for i in range(g.n):
            v = order[i]
            core = cores[i] = max(core, left[v])
            if i + 4 < g.n:
                prefetch(g.neighbors + g.starts[order[i + 4]])
            for e in range(g.starts[v], g.ends[v]):
                u = g.neighbors[e]
                if place[u] > i:
                    front = max(first[left[u]], i + 1)
                    order[place[u]], place[order[front]] = order[front], place[u]
                    order[front], place[u] = u, front
                    first[left[u]] = front + 1
                    left[u] -= 1
    return order_array[::-1].copy(), np.asarray(cores)[::-1].copy()


def breadth_first(graph):
    """Return `(component, side)` by vertex. The sides are a coloring exactly if the graph is bipartite."""
    cdef Lists g = lists_of(graph)
    component_array, side_array = np.full(g.n, -1, np.int32), np.zeros(g.n, np.int32)
    cdef int32_t[::1] component = component_array, side = side_array, queue = np.empty(g.n, np.int32)
    cdef int32_t root, v, u, head = 0, tail = 0, total = 0, i
    with nogil:
        for root in range(g.n):
            if component[root] >= 0:
                continue
            component[root], queue[tail] = total, root
            tail += 1
            while head < tail:
                v = queue[head]
                head += 1
                for i in range(degree(&g, v)):
                    u = g.neighbors[g.starts[v] + i]
                    if component[u] < 0:
                        component[u], side[u], queue[tail] = total, 1 - side[v], u
                        tail += 1
            total += 1
    return component_array, side_array
