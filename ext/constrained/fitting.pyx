"""First fit under pair rules and demands. It has no table by vertex and color, so any number of colors will do."""

from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

from adjacency cimport check_values
from checks cimport HIGH, LOW, OTHER, OWN
from loads cimport Loads, apply_load, excess, loads_of

import numpy as np


cdef struct Range:
    int64_t low, high


cdef int by_low(const void* first, const void* second) noexcept nogil:
    return ((<Range*>first).low > (<Range*>second).low) - ((<Range*>first).low < (<Range*>second).low)


def first_fit(rules, int32_t k, order, earliest):
    """Give each vertex of `order` its lowest colors from `earliest` on, and right after it those that are tied to it.

    Returns a color for each slot, with -1 where none was left, and the work.
    """
    cdef int64_t n = len(rules.sizes), at, v, e, slot, color, count, barred, listed, work = 20_000
    check_values(order, n, 0, n)
    check_values(earliest, n, 0, 2**31)
    cdef list owned = []
    cdef Loads loads = loads_of(rules, rules.capacities_for(k), owned)
    cdef const int64_t[::1] starts = rules.all_checks.starts, slots = rules.slots.starts
    cdef const int64_t[::1] spacings = rules.slots.spacings, mate_starts = rules.mates.starts
    cdef const int64_t[::1] mate_ends = rules.mates.ends
    cdef const int32_t[::1] mates = rules.mates.neighbors, lowest = earliest
    cdef const int32_t[:, ::1] rows = rules.all_checks.rows
    coloring = np.where(rules.slots.pins < k, rules.slots.pins, -1).astype(np.int32)
    cdef int32_t[::1] colors = coloring, is_done = np.zeros(n, np.int32)
    cdef int32_t[::1] waiting = np.concatenate([order[::-1], rules.mates.neighbors])
    owners = np.arange(n).repeat(np.diff(starts))
    most = np.bincount(owners, rules.slots.demands[rules.all_checks.rows[:, OTHER]], n) + rules.slots.demands
    cdef int64_t[:, ::1] room = np.empty((int(most.max(initial=0)) + 1, 2), np.int64)
    cdef Range* ranges = <Range*>&room[0, 0]
    cdef int64_t height = n, first_open = 0, smallest = rules.sizes.min(initial=2**62)
    for v in range(n):
        for slot in range(slots[v], slots[v + 1]):
            if colors[slot] >= 0:
                apply_load(&loads, v, colors[slot], 1)
    while height:
        height -= 1
        v, count = waiting[height], 0
        if is_done[v]:
            continue
        is_done[v] = True
        for e in range(mate_starts[v], mate_ends[v]):
            waiting[height] = mates[e]
            height += 1
        for slot in range(slots[v], slots[v + 1]):
            if colors[slot] >= 0:
                ranges[count] = Range(colors[slot] - spacings[v] + 1, colors[slot] + spacings[v] - 1)
                count += 1
        for e in range(starts[v], starts[v + 1]):
            for slot in range(slots[rows[e, OTHER]], slots[rows[e, OTHER] + 1]):
                if colors[slot] >= 0 and (rows[e, OWN] < 0 or rows[e, OWN] == colors[slot] - rows[e, LOW]):
                    ranges[count] = Range(colors[slot] - rows[e, HIGH], colors[slot] - rows[e, LOW])
                    count += 1
        qsort(ranges, count, sizeof(Range), by_low)
        while first_open < k and excess(&loads, first_open, smallest):
            first_open += 1
        color, barred, listed = max(lowest[v], first_open), 0, loads.allowed_starts[v]
        for slot in range(slots[v], slots[v + 1]):
            while colors[slot] < 0 and color < k:
                work += 4
                if barred < count and ranges[barred].low <= color:
                    color, barred = max(color, ranges[barred].high + 1), barred + 1
                elif listed < loads.allowed_starts[v + 1] and loads.allowed[listed] != color:
                    at = loads.allowed[listed]
                    listed += at < color
                    color = k if listed == loads.allowed_starts[v + 1] else max(color, at)
                elif excess(&loads, color, loads.sizes[v]):
                    color += 1
                else:
                    colors[slot] = color
                    apply_load(&loads, v, color, 1)
                    color += spacings[v]
        work += 50 + 40 * count + 4 * (starts[v + 1] - starts[v])
    return coloring, work
