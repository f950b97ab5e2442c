"""Sequential colorings: the paper's estimator, DSATUR, and repairs of a given coloring."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort

from adjacency cimport Lists, check_values, degree, lists_of
from bits cimport lowest_bit, prefetch
from rng cimport below

import numpy as np


def first_fit(graph, order, coloring=None):
    """Give each vertex of `order` that has no color yet (-1) the lowest that no neighbor has."""
    cdef Lists g = lists_of(graph)
    color_array = np.full(g.n, -1, np.int32) if coloring is None else coloring.copy()
    check_values(order, len(order), 0, g.n)
    check_values(color_array, g.n, -1, g.n)
    cdef const int32_t[::1] vertices = order
    cdef int32_t[::1] colors = color_array, blocked_for = np.full(g.n + 2, -1, np.int32)
    cdef int32_t v, color
    cdef int64_t i, e
    cdef uint64_t taken
    cdef bint is_small
    with nogil:
        for i in range(vertices.shape[0]):
            v = vertices[i]
            if colors[v] < 0:
                # A vertex with few neighbors marks their colors in a word. That needs no store, so the loads overlap.
                taken, is_small = 1, degree(&g, v) < 63
                for e in range(g.starts[v], g.ends[v] if is_small else 0):
                    taken |= <uint64_t>1 << min(colors[g.neighbors[e]] + 1, 63)
                color = lowest_bit(~taken | <uint64_t>1 << 63) - 1
                for e in range(g.starts[v], 0 if is_small else g.ends[v]):
                    blocked_for[colors[g.neighbors[e]] + 1] = v
                while blocked_for[color + 1] == v:
                    color += 1
                colors[v] = color
    return color_array


cdef int ascending(const void* a, const void* b) noexcept nogil:
    return (<const int32_t*>a)[0] - (<const int32_t*>b)[0]


def estimator(graph):
    """Algorithm 5: color the uncolored vertex of highest degree, then its neighbors by degree."""
    cdef Lists g = lists_of(graph)
    sorted_array = graph.by_falling_degree()
    rank_array = np.empty(g.n, np.int32)
    rank_array[sorted_array] = np.arange(g.n, dtype=np.int32)
    cdef const int32_t[::1] by_degree = sorted_array, rank = rank_array
    cdef int32_t[::1] picked = np.empty(g.n + 1, np.int32)
    cdef uint8_t[::1] marked = np.zeros(g.n, np.uint8)
    cdef int32_t i, v, u, total = 0, first_neighbor
    cdef int64_t e
    with nogil:
        for i in range(g.n):
            v = by_degree[i]
            if marked[v]:
                continue
            marked[v], picked[total] = True, i
            total = first_neighbor = total + 1
            for e in range(g.starts[v], g.ends[v]):
                u = g.neighbors[e]
                if not marked[u]:
                    marked[u], picked[total] = True, rank[u]
                    total += 1
            qsort(&picked[first_neighbor], total - first_neighbor, sizeof(int32_t), ascending)
    return first_fit(graph, sorted_array[np.asarray(picked)[:g.n]])


cdef struct Entry:
    int32_t saturation, uncolored, vertex  # Colors and uncolored vertices among its neighbors. The most go first.


cdef struct Heap:
    int64_t size
    Entry* entries
    int32_t* place


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    cdef int64_t lead = (<int64_t>a.saturation - b.saturation) * (<int64_t>1 << 32) + (a.uncolored - b.uncolored)
    return (lead > 0) | ((lead == 0) & (a.vertex < b.vertex))


cdef inline void settle(Heap* heap, Entry entry, int64_t at) noexcept nogil:
    """Sift it up or down from position `at` to where it belongs."""
    cdef int64_t other
    while True:
        other = (at - 1) // 2
        if at == 0 or not precedes(entry, heap.entries[other]):
            other = 2 * at + 1
            other += other + 1 < heap.size and precedes(heap.entries[other + 1], heap.entries[other])
            if other >= heap.size or not precedes(heap.entries[other], entry):
                break
        heap.entries[at] = heap.entries[other]
        heap.place[heap.entries[at].vertex] = at
        at = other
    heap.entries[at], heap.place[entry.vertex] = entry, at


cdef inline bint is_new_color(Lists* g, int32_t v, int32_t color, uint64_t* seen,
                              const int32_t* colors) noexcept nogil:
    """Note that a neighbor of v is about to take this color. True if no other has it."""
    cdef int64_t e
    cdef uint64_t flag = <uint64_t>1 << (color & 63)
    if color < 64 or color >> 6 <= degree(g, v) >> 6:
        flag &= ~seen[color >> 6]
        seen[color >> 6] |= flag
        return flag != 0
    # Bits for every color at every vertex would not be linear in the edges.
    for e in range(g.starts[v], g.ends[v]):
        if colors[g.neighbors[e]] == color:
            return False
    return True


def dsatur(graph):
    """Algorithm 4, with ties by vertex number. It yields its work, and returns the colors."""
    cdef Lists g = lists_of(graph)
    color_array = np.full(g.n, -1, np.int32)
    if g.n == 0:
        return color_array
    order = graph.by_falling_degree()
    cdef int32_t[:, ::1] entries = np.stack([np.zeros_like(order), graph.degrees[order], order], 1, dtype=np.int32)
    cdef int32_t[::1] colors = color_array, place = np.empty(g.n, np.int32)
    cdef int64_t[::1] first_word = np.concatenate([[0], np.cumsum(graph.degrees // 64 + 1)])
    cdef uint64_t[::1] seen = np.zeros(first_word[g.n], np.uint64)
    cdef Heap heap = Heap(g.n, <Entry*>&entries[0, 0], &place[0])
    cdef Entry entry
    cdef int32_t v, u, color
    cdef int64_t e, work = 0
    cdef bint outgrows_cache = g.n > 1 << 15
    for v in range(g.n):
        place[heap.entries[v].vertex] = v
    while heap.size:
        v = heap.entries[0].vertex
        for e in range(g.starts[v], g.ends[v] if outgrows_cache else 0):
            prefetch(&colors[g.neighbors[e]])
            prefetch(&heap.entries[place[g.neighbors[e]]])
            prefetch(&seen[first_word[g.neighbors[e]]])
        heap.size -= 1
        settle(&heap, heap.entries[heap.size], 0)
        color = 0
        while seen[first_word[v] + (color >> 6)] >> (color & 63) & 1:
            color += 1
        for e in range(g.starts[v], g.ends[v]):
            u = g.neighbors[e]
            if colors[u] < 0:
                entry = heap.entries[place[u]]
                entry.saturation += is_new_color(&g, u, color, &seen[first_word[u]], &colors[0])
                entry.uncolored -= 1
                settle(&heap, entry, place[u])
        colors[v] = color
        work += (100 if outgrows_cache else 15) * (degree(&g, v) + 10)
        if work > 3_000_000:
            yield work
            work = 0
    return color_array


def uncolor_conflicts(graph, coloring):
    """A legal partial coloring: each vertex in turn loses its color if a neighbor still has it."""
    cdef Lists g = lists_of(graph)
    check_values(coloring, g.n, -1, 2 ** 31)
    color_array = coloring.copy()
    cdef int32_t[::1] colors = color_array
    cdef int32_t v
    cdef int64_t e
    with nogil:
        for v in range(g.n - 1, -1, -1):
            for e in range(g.starts[v], g.ends[v]):
                if colors[g.neighbors[e]] == colors[v]:
                    colors[v] = -1
                    break
    return color_array


def fill_least_conflicts(graph, coloring, int32_t num_colors, uint64_t seed):
    """Give each uncolored vertex the color that the fewest of its neighbors have, ties at random."""
    cdef Lists g = lists_of(graph)
    check_values(coloring, g.n, -1, num_colors)
    color_array = coloring.copy()
    cdef int32_t[::1] colors = color_array, counts = np.empty(num_colors + 1, np.int32)
    cdef int32_t v, c, chosen, ties
    cdef int64_t e
    with nogil:
        for v in range(g.n):
            if colors[v] >= 0:
                continue
            counts[:] = 0
            for e in range(g.starts[v], g.ends[v]):
                counts[colors[g.neighbors[e]] + 1] += 1
            chosen, ties = 1, 1
            for c in range(2, num_colors + 1):
                if counts[c] <= counts[chosen]:
                    ties = 1 if counts[c] < counts[chosen] else ties + 1
                    if below(&seed, ties) == 0:
                        chosen = c
            colors[v] = chosen - 1
    return color_array
