"""The searches for vertices that each need several colors. A vertex's colors stay together, and share its rules."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from adjacency cimport check_values
from checks cimport HIGH, LOW, OTHER, OWN
from loads cimport Loads, apply_load, excess, loads_of, overload_delta
from rng cimport below

import numpy as np

cdef enum:
    CLOSED = 1 << 29  # The cost of a color that a vertex may not take, or has already.
    HEAVIEST = 1 << 14  # When a weight reaches this, all are halved.
    MOST_SCANNED = 4  # Broken slots, for one move.
    PLATEAU_ODDS = 20  # One in this many moves sideways counts as a local minimum.
    MEAN_WEIGHT = 20  # When the rules' weights average this much, they are halved.
    DEAREST = 16  # No broken rule costs more, before its weight.


cdef closed_colors(rules, int32_t k):
    costs = np.zeros((len(rules.sizes), k), np.int32)
    costs[rules.is_restricted] = CLOSED
    costs[rules.owners[rules.allowed < k], rules.allowed[rules.allowed < k]] = 0
    return costs


@cython.final
cdef class DemandPlacer:
    """Gives a waiting slot the color where those in its way weigh least, and pushes them out. It then weighs more."""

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
        costs = closed_colors(rules, k)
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
        for _ in range(self.costs.shape[0] if self.has_capacity else 0):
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
cdef class DemandRepairer:
    """Every slot has a color. It makes the best single move, and at a local minimum gives the broken rules more weight.

    All slots of two vertices share the weight of their rule. A broken rule costs `break_cost`, and more the further it
    is from holding, so that colors slide out of each other's way. It knows no capacities and no nogoods.
    """

    cdef uint64_t rng
    cdef readonly bint missing
    cdef const int64_t[::1] starts, origins, slots
    cdef const int32_t[:, ::1] rows
    cdef const int32_t[::1] owners, pins
    cdef object closed, table
    cdef int32_t[:, ::1] costs  # By vertex and color. They include the vertex's own slots.
    cdef int32_t[::1] colors, weights
    cdef int64_t[::1] tabu_until
    cdef int32_t k, break_cost
    cdef int64_t work, now, added_weight

    def __init__(self, rules, checks, int32_t k, start, int32_t break_cost, uint64_t seed):
        """`checks` has all the bands, and for each vertex first a band with itself, which is its spacing."""
        check_values(start, rules.num_slots, 0, k)
        self.starts, self.rows, self.origins = checks
        self.slots, self.owners, self.pins = rules.slots.starts, rules.slots.owners, rules.slots.pins
        self.rng, self.k, self.break_cost, self.missing = seed, k, break_cost, True
        self.colors, self.tabu_until = start.copy(), np.zeros(len(start), np.int64)
        self.weights = np.ones(checks.origins.max() + 1, np.int32)
        self.closed = closed_colors(rules, k) > 0
        self.costs = self.table = np.empty((len(rules.sizes), k), np.int32)
        self.tabulate()

    @property
    def coloring(self):
        return np.array(self.colors)

    def run(self, int64_t work):
        """Search until nothing is broken, or the work is spent. Returns the work and the moves."""
        cdef int64_t first = self.now
        self.work = 1
        while self.missing and self.work < work:
            self.now += 1
            self.step()
        return self.work, self.now - first

    cdef tabulate(self):
        cdef int32_t slot
        np.multiply(self.closed, CLOSED, out=self.table)
        for slot in range(self.colors.shape[0]):
            self.count_in(slot, 1)

    cdef step(self):
        cdef int32_t broken[MOST_SCANNED]
        cdef int32_t count = self.find_broken(broken), at, slot, color, own, cheapest, lowest = 1, ties = 0
        cdef int32_t chosen = -1, chosen_color = 0, heaviest = 0
        cdef int32_t* costs
        self.missing = count > 0
        for at in range(count):
            slot = broken[at]
            if self.pins[slot] >= 0:
                continue
            costs, cheapest = &self.costs[self.owners[slot], 0], CLOSED
            self.spread_row(self.starts[self.owners[slot]], slot, -1)
            own, costs[self.colors[slot]] = costs[self.colors[slot]], CLOSED
            for color in range(self.k):
                cheapest = min(cheapest, costs[color])
            self.work += 20 + self.k // 2
            # A slot that has just moved sideways waits, so that it does not simply move back.
            if cheapest < CLOSED and cheapest - own <= lowest and cheapest - own < (self.tabu_until[slot] <= self.now):
                ties, lowest = ties * (cheapest - own == lowest), cheapest - own
                self.work += self.k // 2
                for color in range(self.k):
                    if costs[color] == cheapest:
                        ties += 1
                        if not below(&self.rng, ties):
                            chosen, chosen_color = slot, color
            costs[self.colors[slot]] = own
            self.spread_row(self.starts[self.owners[slot]], slot, 1)
        if chosen >= 0:
            self.count_in(chosen, -1)
            self.colors[chosen], self.tabu_until[chosen] = chosen_color, self.now + 2 + below(&self.rng, 10)
            self.count_in(chosen, 1)
        for at in range(count if lowest > 0 or (lowest == 0 and not below(&self.rng, PLATEAU_ODDS)) else 0):
            heaviest = max(heaviest, self.add_weights(broken[at]))
        if heaviest >= HEAVIEST or self.added_weight > MEAN_WEIGHT * self.weights.shape[0]:
            for at in range(self.weights.shape[0]):
                self.weights[at] = (self.weights[at] + 1) // 2
            self.added_weight //= 2
            self.tabulate()

    cdef inline int32_t find_broken(self, int32_t* broken) noexcept:
        """A few, from a random slot on. A slot that breaks nothing pays only for its own spacing."""
        cdef int32_t size = self.colors.shape[0], slot = below(&self.rng, size), count = 0, left = size, v
        cdef int64_t e
        while left and count < MOST_SCANNED:
            slot, left = slot + 1 if slot + 1 < size else 0, left - 1
            v, broken[count] = self.owners[slot], slot
            e = self.starts[v]
            count += self.costs[v, self.colors[slot]] > self.weights[self.origins[e]] * self.price(self.rows[e, HIGH])
        self.work += 20 + 2 * (size - left)
        return count

    cdef int32_t add_weights(self, int32_t slot) noexcept:
        """To the rules that it breaks. Returns the heaviest of them."""
        cdef int32_t v = self.owners[slot], u, heaviest = 0, low, high
        cdef int64_t e, other
        cdef bint is_broken
        for e in range(self.starts[v], self.starts[v + 1]):
            u, low, high, is_broken = self.rows[e, OTHER], self.rows[e, LOW], self.rows[e, HIGH], False
            for other in range(self.slots[u], self.slots[u + 1]):
                is_broken |= (other != slot) & (low <= self.colors[other] - self.colors[slot] <= high)
            self.work += 4 + self.slots[u + 1] - self.slots[u]
            if is_broken:
                for other in range(self.slots[v], self.slots[v + 1]):
                    self.spread(u, self.colors[other] + low, self.colors[other] + high, 1)
                for other in range(self.slots[u], self.slots[u + 1] if u != v else 0):
                    self.spread(v, self.colors[other] - high, self.colors[other] - low, 1)
                self.weights[self.origins[e]] += 1
                self.added_weight, heaviest = self.added_weight + 1, max(heaviest, self.weights[self.origins[e]])
        return heaviest

    cdef void count_in(self, int32_t slot, int32_t sign) noexcept:
        cdef int64_t e
        for e in range(self.starts[self.owners[slot]], self.starts[self.owners[slot] + 1]):
            self.spread_row(e, slot, sign)

    cdef inline void spread_row(self, int64_t e, int32_t slot, int32_t sign) noexcept:
        cdef int32_t color = self.colors[slot], weight = sign * self.weights[self.origins[e]]
        self.spread(self.rows[e, OTHER], color + self.rows[e, LOW], color + self.rows[e, HIGH], weight)

    cdef inline void spread(self, int32_t v, int32_t low, int32_t high, int32_t weight) noexcept:
        cdef int32_t* costs = &self.costs[v, 0]
        cdef int32_t color, first = max(0, low), end = min(high + 1, self.k)
        self.work += 8 + max(0, end - first)
        for color in range(first, end):
            costs[color] += weight * self.price(min(color - low, high - color))

    cdef inline int32_t price(self, int32_t depth) noexcept:
        return min(DEAREST, self.break_cost + depth)
