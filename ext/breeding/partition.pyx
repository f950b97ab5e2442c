"""Colorings seen as partitions, where the colors' names mean nothing."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport check_values
from rng cimport below

import numpy as np


cdef void group_by_color(const int32_t[::1] colors, int32_t[::1] first, int32_t[::1] members) noexcept nogil:
    """A counting sort: class c becomes members[first[c]:first[c + 1]]. `first` comes as k + 2 zeros."""
    cdef int32_t v, c
    for v in range(colors.shape[0]):
        first[colors[v] + 2] += 1
    for c in range(2, first.shape[0]):
        first[c] += first[c - 1]
    for v in range(colors.shape[0]):
        members[first[colors[v] + 1]] = v
        first[colors[v] + 1] += 1


def greedy_partition_crossover(mother, father, int32_t num_colors, uint64_t seed):
    """Galinier and Hao's GPX: the largest remaining class of each parent in turn, the mother first.

    The vertices that are left over get random colors.
    """
    cdef int32_t n = len(mother), k = num_colors
    check_values(mother, n, 0, k)
    check_values(father, n, 0, k)
    child_array = np.full(n, -1, np.int32)
    cdef const int32_t[:, ::1] parents = np.array([mother, father])
    cdef int32_t[:, ::1] first = np.zeros((2, k + 2), np.int32), members = np.empty((2, n), np.int32)
    cdef int32_t[:, ::1] remaining = np.empty((2, k), np.int32)
    cdef int32_t[::1] child = child_array, ties = np.empty(k + 1, np.int32)
    cdef int32_t side, c, color, largest, total, i, v
    with nogil:
        for side in range(2):
            group_by_color(parents[side], first[side], members[side])
            for c in range(k):
                remaining[side, c] = first[side, c + 1] - first[side, c]
        for color in range(k):
            side, largest, total = color & 1, 0, 0
            for c in range(k):
                largest = max(largest, remaining[side, c])
            for c in range(k):
                ties[total] = c
                total += remaining[side, c] == largest
            c = ties[below(&seed, total)]
            for i in range(first[side, c], first[side, c + 1]):
                v = members[side, i]
                if child[v] < 0:
                    child[v] = color
                    remaining[0, parents[0, v]] -= 1
                    remaining[1, parents[1, v]] -= 1
        for v in range(n):
            if child[v] < 0:
                child[v] = below(&seed, k)
    return child_array


def similarity(a, b, int32_t num_colors):
    """The share of vertices that lie in the class of `b` that overlaps their class of `a` most."""
    cdef int32_t n = len(a), c, i, largest
    check_values(a, n, 0, num_colors)
    check_values(b, n, 0, num_colors)
    cdef const int32_t[::1] other = b
    cdef int32_t[::1] first = np.zeros(num_colors + 2, np.int32), members = np.empty(n, np.int32)
    cdef int32_t[::1] overlap = np.zeros(num_colors, np.int32)
    cdef int64_t shared = 0
    group_by_color(a, first, members)
    with nogil:
        for c in range(num_colors):
            largest = 0
            for i in range(first[c], first[c + 1]):
                overlap[other[members[i]]] += 1
                largest = max(largest, overlap[other[members[i]]])
            for i in range(first[c], first[c + 1]):
                overlap[other[members[i]]] = 0
            shared += largest
    return <double>shared / max(n, 1)
