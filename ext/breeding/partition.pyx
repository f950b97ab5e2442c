"""Colorings seen as partitions, where the colors' names mean nothing."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport check_values
from rng cimport below

import numpy as np


cdef struct Classes:
    const int32_t* colors
    int32_t* first  # Class c is members[first[c]:first[c + 1]].
    int32_t* members
    int32_t* remaining  # By class: the members that the child has not taken.


cdef Classes group_by_color(const int32_t* colors, int32_t n, int32_t k, int32_t* zeros) noexcept nogil:
    """A counting sort, into n + 2 k + 2 zeros."""
    cdef Classes classes = Classes(colors, zeros, zeros + k + 2, zeros + k + 2 + n)
    cdef int32_t v, c
    for v in range(n):
        classes.remaining[colors[v]] += 1
    for c in range(k):
        classes.first[c + 2] = classes.first[c + 1] + classes.remaining[c]
    for v in range(n):
        classes.members[classes.first[colors[v] + 1]] = v
        classes.first[colors[v] + 1] += 1
    return classes


cdef int32_t largest_class(const int32_t* sizes, int32_t k, int32_t* ties, uint64_t* random) noexcept nogil:
    cdef int32_t c, largest = 0, total = 0
    for c in range(k):
        largest = max(largest, sizes[c])
    for c in range(k):
        ties[total] = c
        total += sizes[c] == largest
    return ties[below(random, total)]


def greedy_partition_crossover(mother, father, int32_t num_colors, uint64_t seed, int32_t fewer=0):
    """Galinier and Hao's GPX: the largest remaining class of each parent in turn, the mother first.

    The child has `fewer` colors less than its parents. The vertices that are left over get -1.
    """
    cdef int32_t n = len(mother), k = num_colors, c, color, i, v
    check_values(mother, n, 0, k)
    check_values(father, n, 0, k)
    cdef int64_t room = <int64_t>n + 2 * k + 2
    cdef const int32_t[::1] first_parent = mother, second_parent = father
    cdef int32_t[::1] scratch = np.zeros(2 * room + k + 1, np.int32)
    child_array = np.empty(n, np.int32)
    cdef int32_t[::1] child = child_array
    cdef Classes giver, other
    if not n:
        return child_array
    with nogil:
        child[:] = -1
        giver = group_by_color(&first_parent[0], n, k, &scratch[0])
        other = group_by_color(&second_parent[0], n, k, &scratch[room])
        for color in range(k - max(fewer, 0)):
            c = largest_class(giver.remaining, k, &scratch[2 * room], &seed)
            for i in range(giver.first[c], giver.first[c + 1]):
                v = giver.members[i]
                other.remaining[other.colors[v]] -= child[v] < 0
                child[v] = color if child[v] < 0 else child[v]
            giver.remaining[c] = 0
            giver, other = other, giver
    return child_array
