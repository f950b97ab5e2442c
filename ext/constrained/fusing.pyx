"""Lowering a sum of costs on units and on pairs of units, by descent and by the best mix of two answers."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport check_values
from rng cimport below

import numpy as np

cdef double TINY = 1e-9  # Smaller gains and flows are rounding.


@cython.final
cdef class Fuser:
    """An answer gives each unit one of its options. `work` adds up over all calls."""

    cdef readonly int64_t work
    cdef uint64_t rng
    cdef int32_t n
    cdef object counts
    cdef const int64_t[::1] option_starts, arc_starts, offsets
    cdef const int32_t[::1] others, backs
    cdef const double[::1] own_costs
    cdef const float[::1] tables
    cdef double[::1] costs, supplies, capacities
    cdef int32_t[::1] queue, arrivals
    cdef int64_t[::1] seen_at
    cdef uint8_t[::1] marks
    cdef int64_t visit

    def __init__(self, tables, uint64_t seed):
        """`tables` is a `hpga_mpi.search.constrained.fusing.Tables`."""
        self.option_starts, self.own_costs, self.arc_starts, self.others, self.backs, self.offsets, self.tables = tables
        self.counts = np.diff(tables.option_starts)
        self.rng, self.n = seed, len(self.counts)
        self.costs, self.supplies = np.empty(self.counts.max()), np.empty(self.n)
        self.capacities, self.marks = np.empty(len(self.others)), np.empty(self.n, np.uint8)
        self.queue, self.arrivals = np.empty((2, self.n), np.int32)
        self.seen_at = np.zeros(self.n, np.int64)

    def descend(self, int32_t[::1] answer):
        """Give units their cheapest options until none gains. Returns the answer's cost."""
        self.check(answer)
        cdef int32_t unit = below(&self.rng, self.n), left = self.n, option
        cdef int64_t arc
        cdef double total = 0
        self.marks[:] = True
        while left:
            unit = unit + 1 if unit + 1 < self.n else 0
            if self.marks[unit]:
                self.marks[unit], left, option = False, left - 1, self.cheapest(answer, unit)
                if self.costs[option] < self.costs[answer[unit]] * (1 - TINY):
                    for arc in range(self.arc_starts[unit], self.arc_starts[unit + 1]):
                        left += not self.marks[self.others[arc]]
                        self.marks[self.others[arc]] = True
                answer[unit] = option
        for unit in range(self.n):
            total += self.own_costs[self.option_starts[unit] + answer[unit]]
            for arc in range(self.arc_starts[unit], self.arc_starts[unit + 1]):
                total += self.between(unit, arc, answer[unit], answer[self.others[arc]]) / 2
        return total

    def fuse(self, int32_t[::1] answer, const int32_t[::1] donor):
        """Take those of the donor's options that together gain most, as a minimum cut finds them.

        A cut cannot express two options that cost more together than apart. Each is then charged half of that.
        """
        self.check(answer)
        self.check(donor)
        cdef int32_t unit, other, mine, theirs
        cdef int64_t arc, first
        cdef double alone, together
        for unit in range(self.n):
            mine, theirs, first = answer[unit], donor[unit], self.option_starts[unit]
            self.supplies[unit], self.marks[unit] = self.own_costs[first + mine] - self.own_costs[first + theirs], False
            for arc in range(self.arc_starts[unit], self.arc_starts[unit + 1]):
                other = self.others[arc]
                alone = self.between(unit, arc, theirs, answer[other]) - self.between(unit, arc, mine, answer[other])
                together = self.between(unit, arc, theirs, donor[other]) - self.between(unit, arc, mine, donor[other])
                self.supplies[unit] -= (alone + together) / 2
                self.capacities[arc] = max(0.0, alone - together) / 2
        self.work += 40 * self.others.shape[0]
        for unit in range(self.n):
            while self.supplies[unit] > TINY and not self.marks[unit]:
                self.augment(unit)
        for unit in range(self.n):
            answer[unit] = donor[unit] if self.marks[unit] else answer[unit]

    cdef void augment(self, int32_t source) noexcept:
        """Send flow to the nearest unit that lacks some. If there is none, mark all that were reached."""
        cdef int32_t at = 0, length = 1, unit = source, sink
        cdef int64_t arc
        cdef double flow
        self.visit += 1
        self.queue[0], self.seen_at[source] = source, self.visit
        while at < length and self.supplies[self.queue[at]] > -TINY:
            unit, at = self.queue[at], at + 1
            self.work += 10 + 3 * (self.arc_starts[unit + 1] - self.arc_starts[unit])
            for arc in range(self.arc_starts[unit], self.arc_starts[unit + 1]):
                sink = self.others[arc]
                if self.capacities[arc] > TINY and self.seen_at[sink] != self.visit and not self.marks[sink]:
                    self.queue[length], self.seen_at[sink], self.arrivals[sink] = sink, self.visit, arc
                    length += 1
        if at == length:
            for at in range(length):
                self.marks[self.queue[at]] = True
            return
        unit = sink = self.queue[at]
        flow = min(self.supplies[source], -self.supplies[sink])
        while unit != source:
            flow, unit = min(flow, self.capacities[self.arrivals[unit]]), self.others[self.backs[self.arrivals[unit]]]
        self.supplies[source] -= flow
        self.supplies[sink] += flow
        while sink != source:
            arc = self.arrivals[sink]
            self.capacities[arc] -= flow
            self.capacities[self.backs[arc]] += flow
            sink = self.others[self.backs[arc]]

    cdef int32_t cheapest(self, const int32_t[::1] answer, int32_t unit) noexcept:
        """Any of the unit's cheapest options. `costs` then has those of all."""
        cdef int32_t option, count = self.count(unit), chosen = 0, ties = 0
        cdef double* costs = &self.costs[0]
        cdef const float* row
        cdef int64_t arc
        for option in range(count):
            costs[option] = self.own_costs[self.option_starts[unit] + option]
        for arc in range(self.arc_starts[unit], self.arc_starts[unit + 1]):
            row = &self.tables[self.offsets[arc] + <int64_t>answer[self.others[arc]] * count]
            for option in range(count):
                costs[option] += row[option]
        for option in range(count):
            if costs[option] <= costs[chosen]:
                ties = ties + 1 if costs[option] == costs[chosen] else 1
                chosen = chosen if below(&self.rng, ties) else option
        self.work += 3 * count + (self.arc_starts[unit + 1] - self.arc_starts[unit]) * (15 + count // 2)
        return chosen

    cdef inline int32_t count(self, int32_t unit) noexcept:
        return self.option_starts[unit + 1] - self.option_starts[unit]

    cdef inline double between(self, int32_t unit, int64_t arc, int32_t own, int32_t other) noexcept:
        return self.tables[self.offsets[arc] + <int64_t>other * self.count(unit) + own]

    cdef check(self, answer):
        check_values(np.asarray(answer), self.n, 0, 2**31)
        if (np.asarray(answer) >= self.counts).any():
            raise ValueError("expected one of its options for each unit")
