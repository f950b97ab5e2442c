"""The searches for vertices that each need several colors. A vertex's colors stay together, and share its rules."""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport check_values
from checks cimport HIGH, LOW, OTHER, OWN
from loads cimport Loads, apply_load, excess, is_allowed, loads_of, overload_delta
from rng cimport below, uniform

import numpy as np

cdef enum:
    CLOSED = 1 << 29  # The cost of a color that a vertex may not take, or has already.
    HEAVIEST = 1 << 14  # When a weight reaches this, all are halved.
    QUARTERS = 4  # Of a sweep, each with its own weights.


@cython.final
cdef class DemandPlacer:
    """Gives a waiting slot the color where the others in its way weigh least, and pushes those out. It then weighs more."""

    cdef list owned
    cdef Loads loads
    cdef uint64_t rng
    cdef readonly int32_t missing
    cdef const int64_t[::1] starts, spacings
    cdef const int32_t[:, ::1] rows
    cdef const int32_t[::1] owners, pins
    cdef int32_t[:, ::1] costs, holders  # By vertex and color: the weight in the way, and the slot that has it.
    cdef int32_t[::1] colors, weights, waiting
    cdef int64_t work
    cdef bint has_capacity

    def __init__(self, rules, int32_t k, wishes, uint64_t seed):
        """A slot starts with the color that it wishes for, if nothing is in the way there."""
        cdef int32_t slot, n = len(rules.sizes), color
        check_values(wishes, rules.num_slots, -1, 2**31)
        cdef const int32_t[::1] wished = wishes
        self.owned, self.rng, self.has_capacity = [], seed, rules.capacity is not None
        self.loads = loads_of(rules, rules.capacities_for(k), self.owned)
        self.starts, self.rows, _ = rules.all_checks
        self.owners, self.pins, self.spacings = rules.slots.owners, rules.slots.pins, rules.slots.spacings
        costs = np.zeros((n, k), np.int32)
        costs[rules.is_restricted] = CLOSED
        costs[rules.owners[rules.allowed < k], rules.allowed[rules.allowed < k]] = 0
        self.costs, self.holders = costs, np.full((n, k), -1, np.int32)
        self.colors, self.waiting = np.full((2, len(wishes)), -1, np.int32)
        self.weights = np.ones(len(wishes), np.int32)
        for slot in range(len(wishes)):
            color = self.pins[slot]
            if 0 <= color < k and self.is_free(slot, color):
                self.put(slot, color)
        np.minimum(costs, 1, out=costs)
        costs *= CLOSED  # Nothing can push out a color that is fixed.
        for slot in range(len(wishes)):
            color = wished[slot]
            if self.pins[slot] < 0 <= color < k and self.is_free(slot, color):
                self.put(slot, color)
            elif self.colors[slot] < 0:
                self.wait(slot)

    @property
    def coloring(self):
        """-1 for the slots that are missing."""
        return np.array(self.colors)

    def run(self, int64_t work):
        """Search until no slot is missing, or the work is spent. Returns the work and the moves."""
        cdef int64_t moves = 0
        self.work = 1
        while self.missing and self.work < work:
            self.place(below(&self.rng, self.missing))
            moves += 1
        return self.work, moves

    cdef inline bint is_free(self, int32_t slot, int32_t color) noexcept:
        cdef int32_t v = self.owners[slot]
        return not (self.costs[v, color] or excess(&self.loads, color, self.loads.sizes[v]))

    cdef void place(self, int32_t at) noexcept:
        cdef int32_t slot = self.waiting[at], v = self.owners[slot], color = -1, other
        cdef int64_t e
        self.work += 50 + self.loads.k
        if self.pins[slot] < 0:
            color = self.cheapest_color(v, self.weights[slot])
        if color < 0:
            return
        self.missing -= 1
        self.waiting[at] = self.waiting[self.missing]
        self.weights[slot] += self.costs[v, color] > 0 or excess(&self.loads, color, self.loads.sizes[v]) > 0
        self.push_out(v, color - self.spacings[v] + 1, color + self.spacings[v] - 1)
        e = self.starts[v]
        while self.costs[v, color] and e < self.starts[v + 1]:
            if self.rows[e, OWN] < 0 or self.rows[e, OWN] == color:
                self.push_out(self.rows[e, OTHER], color + self.rows[e, LOW], color + self.rows[e, HIGH])
            e += 1
        other = below(&self.rng, self.costs.shape[0])
        for e in range(self.costs.shape[0] if self.has_capacity else 0):
            if not excess(&self.loads, color, self.loads.sizes[v]):
                break
            other = other + 1 if other + 1 < self.costs.shape[0] else 0
            if self.holders[other, color] >= 0 and self.pins[self.holders[other, color]] < 0:
                self.push_out(other, color, color)
            self.work += 2
        if excess(&self.loads, color, self.loads.sizes[v]):
            self.wait(slot)
        else:
            self.put(slot, color)
        if self.weights[slot] >= HEAVIEST:
            self.halve_weights()

    cdef inline int32_t cheapest_color(self, int32_t v, int32_t crowding) noexcept:
        """Any of them, or -1. A color that has no room costs `crowding` more."""
        cdef const int32_t* costs = &self.costs[v, 0]
        cdef int32_t color, cost, lowest = CLOSED, ties = 0, chosen = -1, k = self.loads.k
        if not self.has_capacity:
            for color in range(k):
                lowest = min(lowest, costs[color])
        for color in range(k):
            cost = costs[color]
            if cost <= lowest:
                cost += crowding * (self.has_capacity and overload_delta(&self.loads, color, self.loads.sizes[v]) > 0)
                if cost <= lowest:
                    lowest, ties = cost, ties + 1 if cost == lowest else 1
                    chosen = chosen if below(&self.rng, ties) else color
        return chosen if lowest < CLOSED else -1

    cdef inline void push_out(self, int32_t v, int64_t low, int64_t high) noexcept:
        """Those of v's slots that have these colors."""
        cdef int32_t slot
        cdef int64_t color
        for color in range(max(0, low), min(high + 1, self.loads.k)):
            slot = self.holders[v, color]
            self.work += 1
            if slot >= 0:
                self.count_in(slot, -1)
                self.colors[slot] = -1
                self.wait(slot)

    cdef inline void wait(self, int32_t slot) noexcept:
        self.waiting[self.missing] = slot
        self.missing += 1

    cdef inline void put(self, int32_t slot, int32_t color) noexcept:
        self.colors[slot] = color
        self.count_in(slot, 1)

    cdef void count_in(self, int32_t slot, int32_t sign) noexcept:
        cdef int32_t v = self.owners[slot], color = self.colors[slot], weight = sign * self.weights[slot]
        cdef int64_t e
        self.holders[v, color] = slot if sign > 0 else -1
        self.costs[v, color] += sign * CLOSED
        apply_load(&self.loads, v, color, sign)
        self.spread(v, color - self.spacings[v] + 1, color + self.spacings[v] - 1, weight)
        for e in range(self.starts[v], self.starts[v + 1]):
            if self.rows[e, OWN] < 0 or self.rows[e, OWN] == color:
                self.spread(self.rows[e, OTHER], color + self.rows[e, LOW], color + self.rows[e, HIGH], weight)

    cdef inline void spread(self, int32_t v, int64_t low, int64_t high, int32_t weight) noexcept:
        cdef int32_t* costs = &self.costs[v, 0]
        cdef int64_t color
        low, high = max(0, low), min(high + 1, self.loads.k)
        self.work += 8 + max(0, high - low) // 2
        for color in range(low, high):
            costs[color] += weight

    cdef void halve_weights(self) noexcept:
        cdef int32_t slot
        for slot in range(self.colors.shape[0]):
            if self.colors[slot] >= 0 and self.pins[slot] < 0:
                self.count_in(slot, -1)
            self.weights[slot] = (self.weights[slot] + 1) // 2
            if self.colors[slot] >= 0 and self.pins[slot] < 0:
                self.count_in(slot, 1)


@cython.final
cdef class Sweeper:
    """Fills color 0, then 1, and so on. Each goes to the vertices that may take it, by weight times remaining demand.

    It anneals the weights. All pair rules must be least gaps, and no color fixed.
    """

    cdef list owned
    cdef Loads loads
    cdef uint64_t rng
    cdef readonly int64_t missing
    cdef const int64_t[::1] starts, slots, spacings
    cdef const int32_t[:, ::1] rows
    cdef double[:, ::1] weights
    cdef int32_t[::1] colors, left, free_from, candidates
    cdef int32_t n
    cdef int64_t work
    cdef bint has_limits

    def __init__(self, rules, int32_t k, weights, uint64_t seed):
        """It changes `weights`, which has a row for each quarter of the sweep."""
        self.owned, self.rng, self.n, self.weights = [], seed, len(rules.sizes), weights
        if weights.shape != (QUARTERS, self.n) or not self.n:
            raise ValueError("expected a weight for each quarter and vertex")
        self.loads = loads_of(rules, rules.capacities_for(k), self.owned)
        self.starts, self.rows, _ = rules.all_checks
        self.slots, self.spacings = rules.slots.starts, rules.slots.spacings
        self.has_limits = rules.capacity is not None or len(rules.allowed)
        self.colors = np.empty(rules.num_slots, np.int32)
        self.left, self.free_from, self.candidates = np.empty((3, self.n), np.int32)
        self.missing = self.sweep()

    @property
    def coloring(self):
        """Once nothing is missing."""
        return np.array(self.colors)

    def run(self, int64_t work, double temperature, double stride):
        """The temperature counts in missing slots. A move scales a weight by up to e to the `stride`."""
        cdef int64_t moves = 0, missing
        cdef int32_t v, quarter, first, last
        cdef double factor
        self.work = 1
        while self.missing and self.work < work:
            v, first, factor = below(&self.rng, self.n), below(&self.rng, QUARTERS + 1), uniform(&self.rng)
            first, last = first % QUARTERS, min(first + 1, QUARTERS)  # One quarter, or all.
            factor = exp(stride * (2 * factor - 1))
            for quarter in range(first, last):
                self.weights[quarter, v] *= factor
            missing = self.sweep()
            if missing <= self.missing - temperature * log(1 - uniform(&self.rng)):
                self.missing = missing
            else:
                for quarter in range(first, last):
                    self.weights[quarter, v] /= factor
            moves += 1
        return self.work, moves

    cdef int64_t sweep(self) noexcept:
        """Returns how many slots got no color."""
        cdef int32_t color, v, at, count, kept, chosen, k = self.loads.k
        cdef int32_t* left = &self.left[0]
        cdef int32_t* free_from = &self.free_from[0]
        cdef int32_t* candidates = &self.candidates[0]
        cdef int64_t e, load, missing = self.colors.shape[0]
        cdef const double* weights
        cdef double highest
        for v in range(self.n):
            left[v], free_from[v] = self.slots[v + 1] - self.slots[v], 0
        for color in range(k):
            weights, count, load = &self.weights[<int64_t>color * QUARTERS // k, 0], 0, 0
            for v in range(self.n):
                candidates[count] = v
                count += free_from[v] <= color
            self.work += 10 + self.n
            while True:
                kept, chosen, highest = 0, -1, -1
                for at in range(count):
                    v = candidates[at]
                    if free_from[v] <= color and (not self.has_limits or self.fits(v, color, load)):
                        candidates[kept], kept = v, kept + 1
                        if weights[v] * left[v] > highest:
                            chosen, highest = v, weights[v] * left[v]
                if chosen < 0:
                    break
                self.work += 20 + 3 * count + 2 * (self.starts[chosen + 1] - self.starts[chosen])
                self.colors[self.slots[chosen + 1] - left[chosen]] = color
                left[chosen] -= 1
                count, load, missing = kept, load + self.loads.sizes[chosen], missing - 1
                free_from[chosen] = color + self.spacings[chosen] if left[chosen] else k
                for e in range(self.starts[chosen], self.starts[chosen + 1]):
                    v = self.rows[e, OTHER]
                    free_from[v] = max(free_from[v], color + self.rows[e, HIGH] + 1)
        return missing

    cdef inline bint fits(self, int32_t v, int32_t color, int64_t load) noexcept:
        return is_allowed(&self.loads, v, color) and not excess(&self.loads, color, load + self.loads.sizes[v])
