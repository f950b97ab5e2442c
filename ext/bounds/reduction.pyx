"""What provers may leave out of a graph, and its odd cycles."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport Lists, address, check_values, lists_of

import numpy as np


def removable(graph, int32_t num_colors):
    """Vertices that can always be colored last, in the order of their removal.

    Each has fewer than `num_colors` neighbors left, or only neighbors that one other vertex has too.
    """
    cdef Lists g = lists_of(graph)
    cdef const uint64_t* bits = NULL
    cdef int64_t words = 1, e, total = 0, before = -1, passes = 0
    if graph.bits is not None:
        bits, words = <const uint64_t*>address(graph.bits), graph.bits.shape[1]
    order_array = np.empty(g.n, np.int32)
    cdef int32_t[::1] order = order_array, left = graph.degrees.astype(np.int32)
    cdef uint64_t[::1] alive = np.zeros(max(words, g.n // 64 + 1), np.uint64), twins = np.zeros(words, np.uint64)
    cdef int32_t v
    with nogil:
        for v in range(g.n):
            alive[v >> 6] |= <uint64_t>1 << (v & 63)
        while total > before and passes < 20:
            before, passes = total, passes + 1
            for v in reversed(range(g.n)):
                if alive[v >> 6] >> (v & 63) & 1 and (
                        left[v] < num_colors or (bits and is_dominated(&g, v, bits, words, &alive[0], &twins[0]))):
                    alive[v >> 6] &= ~(<uint64_t>1 << (v & 63))
                    order[total] = v
                    total += 1
                    for e in range(g.starts[v], g.ends[v]):
                        left[g.neighbors[e]] -= 1
    return order_array[:total]


cdef bint is_dominated(const Lists* g, int32_t v, const uint64_t* bits, int64_t words, const uint64_t* alive,
                       uint64_t* twins) noexcept nogil:
    cdef int64_t w, e, u
    cdef uint64_t some = 0
    for w in range(words):
        twins[w] = alive[w]
    twins[v >> 6] &= ~(<uint64_t>1 << (v & 63))
    for e in range(g.starts[v], g.ends[v]):
        u = g.neighbors[e]
        if alive[u >> 6] >> (u & 63) & 1:
            some = 0
            for w in range(words):
                twins[w] &= bits[u * words + w]
                some |= twins[w]
            if not some:
                break
    return some != 0


def saturation(graph, coloring, int32_t num_colors):
    """For each vertex, how many different colors its neighbors have. -1 is no color."""
    cdef Lists g = lists_of(graph)
    check_values(coloring, g.n, -1, num_colors)
    count_array = np.zeros(g.n, np.int32)
    cdef const int32_t[::1] colors = coloring
    cdef int32_t[::1] counts = count_array, seen_by = np.full(num_colors + 1, -1, np.int32)
    cdef int32_t v, color
    cdef int64_t e
    with nogil:
        for v in range(g.n):
            seen_by[0] = v
            for e in range(g.starts[v], g.ends[v]):
                color = colors[g.neighbors[e]] + 1
                counts[v] += seen_by[color] != v
                seen_by[color] = v
    return count_array


def odd_cycle(graph):
    """The vertices along an odd cycle, or none if the graph is bipartite."""
    cdef Lists g = lists_of(graph)
    cdef int32_t[::1] parent = np.full(g.n, -1, np.int32), queue = np.empty(g.n, np.int32)
    cdef uint8_t[::1] side = np.zeros(g.n, np.uint8)
    cdef int32_t root, v, u, head = 0, tail = 0
    cdef int64_t e
    for root in range(g.n):
        if parent[root] < 0:
            parent[root], queue[tail], tail = root, root, tail + 1
        while head < tail:
            v, head = queue[head], head + 1
            for e in range(g.starts[v], g.ends[v]):
                u = g.neighbors[e]
                if parent[u] < 0:
                    parent[u], side[u], queue[tail], tail = v, 1 - side[v], u, tail + 1
                elif side[u] == side[v]:
                    down, up = [], []
                    while u != v:  # They are equally deep, so they meet.
                        down.append(u)
                        up.append(v)
                        u, v = parent[u], parent[v]
                    return np.array([*down, u, *reversed(up)], np.int32)
    return np.empty(0, np.int32)
