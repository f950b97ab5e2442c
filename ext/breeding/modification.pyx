"""Genetic Modification (Section 4.5 of the paper) and its variable ordering."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport Lists, check_values, lists_of
from rng cimport below

import numpy as np


def dvogcp(graph):
    """Section 4.5.1: the vertices by rising dependency level, then falling degree."""
    cdef Lists g = lists_of(graph)
    sorted_array, level_array = graph.by_falling_degree(), np.zeros(g.n, np.int32)
    cdef const int32_t[::1] by_degree = sorted_array
    cdef int32_t[::1] level = level_array
    cdef uint8_t[::1] visited = np.zeros(g.n, np.uint8)
    cdef int32_t i, a, b, incoming
    cdef int64_t e
    with nogil:
        for i in range(g.n):
            a, incoming = by_degree[i], 0
            visited[a] = True
            for e in range(g.starts[a], g.ends[a]):
                b = g.neighbors[e]
                if not visited[b]:
                    if level[a] <= level[b]:
                        level[b] += 1
                    else:
                        incoming += 1
            level[a] += incoming
    return sorted_array[np.argsort(level_array[sorted_array], kind="stable")]


def genetic_modification(graph, ordering, int32_t num_colors, int32_t count, uint64_t seed):
    """Make `count` individuals. Each vertex in turn takes a random color that is left in its domain.

    A vertex whose domain is empty takes a random color at the end.
    """
    cdef Lists g = lists_of(graph)
    check_values(ordering, g.n, 0, g.n)
    if num_colors < 1:
        raise ValueError("an individual needs at least one color")
    individual_array = np.full((count, g.n), -1, np.int32)
    cdef const int32_t[::1] order = ordering
    cdef int32_t[:, ::1] individuals = individual_array
    cdef int32_t[::1] domain = np.empty(num_colors + 1, np.int32)
    cdef int64_t[::1] removed_at = np.zeros(num_colors + 1, np.int64)
    cdef int64_t e, turn = 0
    cdef int32_t row, i, v, c, size
    with nogil:
        for row in range(count):
            for i in range(g.n):
                v, size = order[i], 0
                turn += 1
                for e in range(g.starts[v], g.ends[v]):
                    removed_at[individuals[row, g.neighbors[e]] + 1] = turn
                for c in range(num_colors):
                    domain[size] = c
                    size += removed_at[c + 1] != turn
                if size:
                    individuals[row, v] = domain[below(&seed, size)]
            for v in range(g.n):
                if individuals[row, v] < 0:
                    individuals[row, v] = below(&seed, num_colors)
    return individual_array
