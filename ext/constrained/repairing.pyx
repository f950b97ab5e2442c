"""The search under pair rules: the best single move, and at a local minimum more weight for what is broken.

A broken band costs its weight, and more the further it is from a difference that it permits. A table holds the cost
of each value of each vertex, so memory follows the colors that are allowed.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t

from adjacency cimport check_values
from loads cimport Loads, apply_load, excess, loads_of
from rng cimport below

import numpy as np

cdef enum:
    OTHER, LOW, HIGH, CONSTRAINT  # The columns of an arc.

cdef enum:
    MOST_SCANNED = 24  # Broken units, for one move.
    BREAK_COST = 5  # Of a band, beside its distance. Much less, and the search would break many a little.
    DEAREST = 16  # No band costs more.
    PLATEAU_ODDS = 10  # One in this many moves sideways counts as a local minimum.
    MEAN_WEIGHT = 20  # When the weights average this much, they are halved.
    HEAVIEST = 1 << 12  # And when one reaches this, so that the table cannot overflow.
    CLOSED = 1 << 28  # The toll of a color that is not to be used.


@cython.final
cdef class Repairer:
    """`missing` counts what is broken, in no particular unit. It is 0 for a coloring that keeps the rules."""

    cdef list owned
    cdef Loads loads
    cdef uint64_t rng
    cdef const int64_t[::1] value_starts, member_starts, option_starts, options, arc_starts, nogood_starts
    cdef const int32_t[::1] values, members, homes
    cdef const int32_t[:, ::1] arcs
    cdef const int64_t[:, ::1] nogoods
    cdef int32_t[::1] costs, weights, tolls, colors, unit_of, suspects, home_weights
    cdef int64_t[::1] at, tabu_until, load_weights  # `at` is a position in `values`, or -1.
    cdef uint8_t[::1] is_suspect
    cdef int64_t n, num_units, num_suspects, broken, added_weight, now, work, mean_size
    cdef int64_t away, most_away
    cdef bint has_loads, has_nogoods, has_tolls, has_homes

    def __init__(self, rules, network, int32_t k, uint64_t seed):
        """`network` must be that of the rules at k colors."""
        self.owned, self.rng = [], seed
        self.loads = loads_of(rules, rules.capacities_for(k), self.owned)
        self.value_starts, self.values, self.member_starts, self.members, self.option_starts = network[:5]
        self.options, self.arc_starts, self.arcs, self.nogood_starts, self.nogoods = network[5:10]
        self.n, self.num_units = len(rules.sizes), len(network.member_starts) - 1
        check_values(network.values, len(network.values), 0, k)
        self.has_loads, self.has_nogoods = rules.capacity is not None or rules.equitable, len(network.nogoods)
        self.costs, self.weights = np.zeros(len(network.values), np.int32), np.ones(network.num_constraints, np.int32)
        self.tolls, self.load_weights = np.zeros(k, np.int32), np.ones(k, np.int64)
        self.colors, self.at = np.full(self.n, -1, np.int32), np.full(self.n, -1, np.int64)
        self.suspects, self.is_suspect = np.empty(self.num_units, np.int32), np.zeros(self.num_units, np.uint8)
        self.tabu_until = np.zeros(self.num_units, np.int64)
        unit_of = np.empty(self.n, np.int32)
        unit_of[network.members] = np.arange(self.num_units).repeat(np.diff(network.member_starts))
        self.unit_of, self.mean_size = unit_of, max(1, rules.sizes.sum() // max(1, self.n))

    @property
    def coloring(self):
        return np.array(self.colors)

    @property
    def missing(self):
        cdef int64_t v, closed = 0
        for v in range(self.n if self.has_tolls and self.at[0] >= 0 else 0):
            closed += self.n * (self.tolls[self.colors[v]] > 0)  # It has no open color, and no move can mend that.
        return self.broken + self.has_bad_loads() + closed + (self.away > self.most_away)

    def limit_changes(self, homes, int64_t most_away):
        """Before the first `fill`: only this many vertices may be away from their homes. -1 is no home."""
        check_values(homes, self.n, -1, 2**31)
        if self.has_homes or (self.n and self.at[0] >= 0):
            raise ValueError("expected no coloring yet")
        self.homes, self.most_away, self.has_homes = homes, most_away, True
        self.home_weights = np.zeros(self.n, np.int32)

    def fill(self, order, wishes=None, is_open=None):
        """Start again. A unit gets the colors that it wishes for, or else the first of its cheapest. Returns the work.

        With `is_open`, a flag for each color, the others are avoided.
        """
        check_values(order, self.n, 0, self.n)
        if not np.bincount(order, minlength=self.n).all() or (is_open is not None and len(is_open) != self.loads.k):
            raise ValueError("expected each vertex once, and a flag for each color")
        cdef const int32_t[::1] vertices = order, wished
        cdef int64_t i, unit, option, member
        self.has_tolls, self.work = is_open is not None, 20_000
        self.tolls = np.where(is_open, 0, CLOSED).astype(np.int32) if self.has_tolls else np.zeros_like(self.tolls)
        for i in range(self.n):
            self.set_value(i, -1)
        for i in range(self.n if self.has_homes else 0):
            self.weigh_home(i, BREAK_COST)
        self.weights[:] = 1
        self.load_weights[:] = 1
        self.added_weight = 0
        if wishes is not None:
            check_values(wishes, self.n, -1, 2**31)
            wished = wishes
            for unit in range(self.num_units):
                for option in range(self.count_options(unit)):
                    for member in range(self.member_starts[unit], self.member_starts[unit + 1]):
                        i = self.values[self.position(unit, option, member)]
                        if i != wished[self.members[member]] or self.tolls[i]:
                            break
                    else:
                        self.move(unit, option)
                        break
        for i in range(self.n):
            if self.at[vertices[i]] < 0:
                self.move(self.unit_of[vertices[i]], self.first_cheapest(self.unit_of[vertices[i]]))
        return self.work

    def run(self, int64_t work):
        """Search until nothing is broken, or the work is spent. Returns the work and the moves."""
        cdef int64_t first = self.now
        if self.n and self.at[0] < 0:
            raise ValueError("expected a coloring to start from")
        self.work = 0
        while (self.broken or self.has_bad_loads() or self.away > self.most_away) and self.work < work:
            self.now += 1
            self.step()
        return max(1, self.work), self.now - first

    cdef inline bint is_away(self, int64_t v) noexcept:
        return self.has_homes and 0 <= self.homes[v] != self.colors[v]

    cdef void weigh_home(self, int64_t v, int32_t weight) noexcept:
        """It is the cost of each of v's other values."""
        cdef int64_t at
        for at in range(self.value_starts[v], self.value_starts[v + 1] if self.homes[v] >= 0 else 0):
            self.costs[at] += (weight - self.home_weights[v]) * (self.values[at] != self.homes[v])
        self.home_weights[v] = weight
        self.work += self.value_starts[v + 1] - self.value_starts[v]

    cdef inline int64_t count_options(self, int64_t unit) noexcept:
        cdef int64_t size = self.member_starts[unit + 1] - self.member_starts[unit], v
        if size > 1:
            return (self.option_starts[unit + 1] - self.option_starts[unit]) // size
        v = self.members[self.member_starts[unit]]
        return self.value_starts[v + 1] - self.value_starts[v]

    cdef inline int64_t position(self, int64_t unit, int64_t option, int64_t member) noexcept:
        cdef int64_t first = self.member_starts[unit], size = self.member_starts[unit + 1] - first
        if size == 1:
            return self.value_starts[self.members[first]] + option
        return self.options[self.option_starts[unit] + option * size + member - first]

    cdef inline bint has_bad_loads(self) noexcept:
        return self.loads.overload or self.loads.unevenness

    cdef inline int64_t load_cost(self, int64_t color) noexcept:
        cdef int64_t over = excess(&self.loads, color, 0), count = self.loads.counts[color]
        cdef int64_t uneven = max(0, max(count - self.loads.most, self.loads.fewest - count))
        return self.load_weights[color] * ((over > 0) + min(over // self.mean_size, 1 << 20) + uneven)

    cdef inline int64_t add_load(self, int64_t v, int64_t color, int64_t sign) noexcept:
        """Returns what it adds to the cost."""
        cdef int64_t before = self.load_cost(color)
        apply_load(&self.loads, v, color, sign)
        return self.load_cost(color) - before

    cdef inline int64_t option_cost(self, int64_t unit, int64_t option) noexcept:
        """With loads, the unit must have been lifted from them."""
        cdef int64_t member, at, cost = 0, first = self.member_starts[unit], last = self.member_starts[unit + 1]
        for member in range(first, last):
            at = self.position(unit, option, member)
            cost += self.costs[at] + self.tolls[self.values[at]]
            if self.has_loads:
                cost += self.add_load(self.members[member], self.values[at], 1)
        for member in range(first, last if self.has_loads else first):
            self.add_load(self.members[member], self.values[self.position(unit, option, member)], -1)
        return cost

    cdef int64_t first_cheapest(self, int64_t unit) noexcept:
        cdef int64_t option, cost, lowest = INT64_MAX, chosen = 0
        for option in range(self.count_options(unit)):
            cost = self.option_cost(unit, option)
            self.work += 4
            if cost < lowest:
                lowest, chosen = cost, option
                if not (cost or self.loads.fewest):
                    break
        return chosen

    cdef inline int64_t lift(self, int64_t unit, int64_t sign) noexcept:
        """Take a unit off the loads, or with the sign 1 put it back. Returns what it costs where it is."""
        cdef int64_t member, v, cost = 0
        for member in range(self.member_starts[unit], self.member_starts[unit + 1]):
            v = self.members[member]
            cost += self.costs[self.at[v]] + self.tolls[self.colors[v]]
            if self.has_loads:
                cost += sign * self.add_load(v, self.colors[v], sign)
        return cost

    cdef inline bint is_broken(self, int64_t unit) noexcept:
        cdef int64_t member
        for member in range(self.member_starts[unit], self.member_starts[unit + 1]):
            if self.costs[self.at[self.members[member]]]:
                return True
        return False

    cdef int64_t list_candidates(self, int32_t* candidates) noexcept:
        """Broken units, and some whose leaving could mend a load."""
        cdef int64_t count = 0, place = below(&self.rng, self.num_suspects), left = self.num_suspects, unit, v, _
        while left and count < MOST_SCANNED:
            place, left = place if place < self.num_suspects else 0, left - 1
            unit = self.suspects[place]
            if self.is_broken(unit):
                candidates[count] = unit
                count, place = count + 1, place + 1
            else:
                self.num_suspects -= 1
                self.suspects[place], self.is_suspect[unit] = self.suspects[self.num_suspects], False
        left = count + MOST_SCANNED
        for _ in range(8 * self.loads.k if self.has_bad_loads() else 0):
            v = below(&self.rng, self.n)
            self.work += 4
            if excess(&self.loads, self.colors[v], 0) or (
                self.loads.unevenness and self.loads.counts[self.colors[v]] > self.loads.fewest
            ):
                candidates[count] = self.unit_of[v]
                count += 1
                if count == left:
                    break
        return count

    cdef void step(self) noexcept:
        cdef int32_t candidates[2 * MOST_SCANNED]
        cdef int64_t count = self.list_candidates(candidates), i, unit, option, options, own, change, lowest = 1
        cdef int64_t ties = 0, chosen = -1, chosen_option = 0, v
        cdef const int32_t* costs
        cdef bint is_lone
        for i in range(count):
            unit = candidates[i]
            v, options, own = self.members[self.member_starts[unit]], self.count_options(unit), self.lift(unit, -1)
            is_lone = self.member_starts[unit + 1] - self.member_starts[unit] == 1
            is_lone &= not (self.has_loads or self.has_tolls)
            costs = &self.costs[self.value_starts[v]]
            self.work += 15 + options * (1 if is_lone else 20 if self.has_loads else 5)
            for option in range(options):
                change = (costs[option] if is_lone else self.option_cost(unit, option)) - own
                # A unit that has just moved sideways waits, so that it does not simply move back.
                if change <= lowest and change < (self.tabu_until[unit] <= self.now) and not self.is_at(unit, option):
                    ties, lowest = 1 if change < lowest else ties + 1, change
                    if ties == 1 or not below(&self.rng, ties):
                        chosen, chosen_option = unit, option
            self.lift(unit, 1)
        if chosen >= 0:
            self.move(chosen, chosen_option)
            self.tabu_until[chosen] = self.now + 2 + below(&self.rng, 12)
        if lowest > 0 or (lowest == 0 and not below(&self.rng, PLATEAU_ODDS)):
            self.add_weights(candidates, count)
        self.work += 30

    cdef inline bint is_at(self, int64_t unit, int64_t option) noexcept:
        cdef int64_t member
        for member in range(self.member_starts[unit], self.member_starts[unit + 1]):
            if self.at[self.members[member]] != self.position(unit, option, member):
                return False
        return True

    cdef void move(self, int64_t unit, int64_t option) noexcept:
        cdef int64_t member
        for member in range(self.member_starts[unit], self.member_starts[unit + 1]):
            self.set_value(self.members[member], self.position(unit, option, member))

    cdef void set_value(self, int64_t v, int64_t at) noexcept:
        if self.at[v] >= 0:
            self.count_in(v, -1)
        self.at[v], self.colors[v] = at, self.values[at] if at >= 0 else -1
        if at >= 0:
            self.count_in(v, 1)

    cdef void count_in(self, int64_t v, int32_t sign) noexcept:
        """Add what v's value does to the others' costs, the loads and the counts, or take it away."""
        cdef int64_t e, other, color = self.colors[v], at = self.at[v]
        for e in range(self.arc_starts[v], self.arc_starts[v + 1]):
            self.spread(e, color, sign * self.weights[self.arcs[e, CONSTRAINT]])
            if self.breaks(e, color):
                self.note_break(v, self.arcs[e, OTHER], sign)
        cdef int64_t first = self.nogood_starts[at] if self.has_nogoods else 0
        for e in range(first, self.nogood_starts[at + 1] if self.has_nogoods else 0):
            other = self.nogoods[e, 0]
            self.costs[self.nogoods[e, 1]] += sign * self.weights[self.nogoods[e, 2]]
            self.work += 2
            if self.at[other] == self.nogoods[e, 1]:
                self.note_break(v, other, sign)
        if self.is_away(v):
            self.away += sign
            self.suspect(self.unit_of[v])
        if self.has_loads:
            apply_load(&self.loads, v, color, sign)

    cdef inline bint breaks(self, int64_t arc, int64_t color) noexcept:
        cdef int64_t other = self.colors[self.arcs[arc, OTHER]]
        return (other >= 0) & (self.arcs[arc, LOW] <= other - color) & (other - color <= self.arcs[arc, HIGH])

    cdef inline void note_break(self, int64_t v, int64_t other, int32_t sign) noexcept:
        self.broken += sign
        self.suspect(self.unit_of[v])
        self.suspect(self.unit_of[other])

    cdef inline void suspect(self, int64_t unit) noexcept:
        if not self.is_suspect[unit]:
            self.is_suspect[unit], self.suspects[self.num_suspects] = True, unit
            self.num_suspects += 1

    cdef inline void spread(self, int64_t arc, int64_t color, int32_t weight) noexcept:
        """Charge the other vertex's values that lie in the band."""
        cdef int64_t other = self.arcs[arc, OTHER], at = self.value_starts[other], end = self.value_starts[other + 1]
        cdef int32_t low = color + self.arcs[arc, LOW], high = color + self.arcs[arc, HIGH], value
        cdef int64_t count = end - at, half
        cdef int32_t* costs = &self.costs[0]
        cdef const int32_t* values = &self.values[0]
        if count == self.loads.k:
            for value in range(max(0, low), min(high + 1, self.loads.k)):
                costs[at + value] += weight * min(DEAREST, BREAK_COST + min(value - low, high - value))
            self.work += 8 + max(0, min(high + 1, self.loads.k) - max(0, low))
            return
        while count > 1:
            half = count // 2
            at += half * (values[at + half - 1] < low)
            count -= half
        at += values[at] < low
        self.work += 15
        while at < end and values[at] <= high:
            costs[at] += weight * min(DEAREST, BREAK_COST + min(values[at] - low, high - values[at]))
            at += 1
            self.work += 2

    cdef void add_weights(self, const int32_t* candidates, int64_t count) noexcept:
        cdef int64_t i, member, v, e, back, other, color, heaviest = 0
        cdef bint is_only_away
        for i in range(count):
            for member in range(self.member_starts[candidates[i]], self.member_starts[candidates[i] + 1]):
                v = self.members[member]
                if not self.costs[self.at[v]]:
                    continue
                if self.is_away(v):
                    is_only_away = self.costs[self.at[v]] == self.home_weights[v]
                    if self.away > self.most_away:
                        self.weigh_home(v, self.home_weights[v] + 1)
                        heaviest = max(heaviest, self.home_weights[v])
                    if is_only_away:
                        continue
                self.work += self.arc_starts[v + 1] - self.arc_starts[v]
                for e in range(self.arc_starts[v], self.arc_starts[v + 1]):
                    if self.breaks(e, self.colors[v]):
                        other = self.arcs[e, OTHER]
                        back = self.arc_starts[other]
                        while self.arcs[back, CONSTRAINT] != self.arcs[e, CONSTRAINT]:
                            back += 1
                        self.spread(e, self.colors[v], 1)
                        self.spread(back, self.colors[other], 1)
                        heaviest = max(heaviest, self.add_weight(self.arcs[e, CONSTRAINT]))
                        self.work += back - self.arc_starts[other]
                e = self.nogood_starts[self.at[v]] if self.has_nogoods else 0
                while self.has_nogoods and e < self.nogood_starts[self.at[v] + 1]:
                    if self.at[self.nogoods[e, 0]] == self.nogoods[e, 1]:
                        self.costs[self.nogoods[e, 1]] += 1
                        self.costs[self.at[v]] += 1
                        heaviest = max(heaviest, self.add_weight(self.nogoods[e, 2]))
                    e += 1
                    self.work += 1
        for color in range(self.loads.k if self.has_bad_loads() else 0):
            self.load_weights[color] += self.load_cost(color) > 0
            heaviest = max(heaviest, self.load_weights[color])
        if heaviest >= HEAVIEST or self.added_weight > MEAN_WEIGHT * (1 + self.arcs.shape[0] // 2 + self.n):
            self.halve_weights()

    cdef inline int64_t add_weight(self, int64_t constraint) noexcept:
        self.weights[constraint] += 1
        self.added_weight += 1
        return self.weights[constraint]

    cdef void halve_weights(self) noexcept:
        cdef int64_t i
        for i in range(self.n):
            self.count_in(i, -1)
        for i in range(self.weights.shape[0]):
            self.weights[i] = (self.weights[i] + 1) // 2
        for i in range(self.n if self.has_homes else 0):
            self.weigh_home(i, (self.home_weights[i] + 1) // 2)
        for i in range(self.loads.k):
            self.load_weights[i] = (self.load_weights[i] + 1) // 2
        for i in range(self.n):
            self.count_in(i, 1)
        self.added_weight //= 2
        self.work += self.weights.shape[0]
