"""Annealing an objective, by moves that keep every rule."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from adjacency cimport Lists, address, check_values, degree, lists_of
from bits cimport lowest_bit
from loads cimport Limits, is_allowed, limits_of
from rng cimport below, next_random

import numpy as np

cdef extern from "window.h":
    float dot_window(const float* values, const float* factors, int width) nogil

cdef enum:
    DRAWS = 4096
    KICKS_IN_256 = 150
    MOST_KICKED = 32
    SHORT_CHAIN = 12
    LONG_CHAIN = 300  # On a large graph, longer ones span most of their two colors and change nothing.


@cython.final
cdef class Improver:
    """`energy` is the objective, or for imbalance the sum of the loads' squares. `best` goes by the objective."""

    cdef object rules, arrays, capacities
    cdef Lists g
    cdef Limits limits
    cdef uint64_t rng
    cdef bint is_imbalance, may_clash, has_load_rules, is_restricted, has_homes, has_pairs, best_is_current
    cdef readonly double energy, best_value
    cdef const float[::1] weights
    cdef const int32_t[::1] picks
    cdef float[::1] draws
    cdef const float* windows  # [color][other color less this one, plus `reach`]. With a stride of 0, one for all.
    cdef const double* exact_windows
    cdef int64_t window_stride
    cdef const int32_t[::1] homes
    cdef int32_t[::1] away, place_away  # The vertices that are not at home.
    cdef int32_t num_away
    cdef const int64_t[::1] check_starts, mate_starts
    cdef const int32_t[:, ::1] checks, mates
    cdef float* near  # near[v * stride + color]: the weight of v's neighbors there. Zeros lie between the rows.
    cdef int32_t stride, reach, width, words
    cdef const uint64_t* adjacent  # The bit matrix, if there is one.
    cdef uint64_t[:, ::1] classes
    cdef int32_t[::1] colors, best_colors, members, moved, targets
    cdef int64_t[::1] loads, seen_at
    cdef int32_t length  # Of `moved`.
    cdef int64_t visit, work, mean_load

    def __init__(self, rules, weights, band, picks, checks, mates, uint64_t seed):
        """`weights` are whole numbers from 1, whose sum at a vertex a float holds exactly.

        `band` has the costs of the colors from r below to r above, in one row for all colors or one for each.
        `checks` and `mates` are each vertex's pair rules and ties, as `methods.improving` lists them.
        """
        cdef int32_t k = rules.cost.num_colors, n = rules.graph.num_vertices
        if len(weights) != len(rules.graph.neighbors) or len(band) not in (1, k) or band.shape[1] >= 2 * k:
            raise ValueError("expected a weight for each neighbor, and at most a cost for each two colors")
        check_values(picks, max(1, len(picks)), 0, n)
        self.rules, self.g, self.capacities, self.rng = rules, lists_of(rules.graph), rules.capacities_for(k), seed
        self.limits, self.is_imbalance = limits_of(rules, self.capacities), rules.cost.is_on_loads
        self.may_clash, self.has_load_rules = rules.permits_clashes, rules.equitable or rules.capacity is not None
        self.is_restricted, self.has_pairs = len(rules.allowed) > 0, bool(rules.pairs)
        (self.check_starts, self.checks), (self.mate_starts, self.mates) = checks, mates
        self.has_homes = rules.cost.homes is not None
        if self.has_homes:
            self.homes = rules.cost.homes
            self.away, self.place_away = np.zeros((2, n), np.int32)
        self.weights, self.picks, self.reach = weights, picks, band.shape[1] // 2
        self.width, self.stride = (2 * self.reach + 4) // 4 * 4, k + self.reach
        exact = np.pad(np.asarray(band, np.float64), ((0, 0), (0, self.width - band.shape[1])))
        self.window_stride = self.width if len(band) > 1 else 0
        self.draws = -np.log((np.arange(DRAWS, dtype=np.float32) + np.float32(0.5)) / np.float32(DRAWS))
        self.arrays = np.zeros(<int64_t>n * self.stride + self.width, np.float32), rules.graph.bits
        self.arrays += exact, exact.astype(np.float32)
        self.exact_windows, self.windows = <double*>address(self.arrays[2]), <float*>address(self.arrays[3])
        self.near = <float*>address(self.arrays[0]) + self.reach
        if self.arrays[1] is not None and n < 64 * (rules.graph.num_edges // n + 4):
            self.adjacent, self.words = <const uint64_t*>address(self.arrays[1]), (n + 63) // 64
        self.classes = np.zeros((k, max(1, self.words)), np.uint64)
        self.colors, self.best_colors, self.moved, self.targets = np.zeros((4, n), np.int32)
        self.members, self.loads, self.seen_at = np.zeros(k, np.int32), np.zeros(k, np.int64), np.zeros(n, np.int64)
        self.mean_load, self.best_value = rules.sizes.sum() // k, np.inf

    @property
    def coloring(self):
        return np.array(self.colors)

    @property
    def best(self):
        return np.array(self.best_colors)

    def load(self, coloring):
        """Go on from a coloring that keeps the rules."""
        check_values(coloring, self.g.n, 0, self.limits.k)
        if self.rules.apart.count_conflicts(coloring):
            raise ValueError("expected a legal coloring")
        cdef int32_t v, color
        cdef int64_t e
        self.colors = coloring.copy()
        self.arrays[0][:] = 0
        self.classes[:, :] = 0
        self.members[:] = 0
        self.loads[:] = 0
        self.energy = self.num_away = 0
        for v in range(self.g.n):
            self.energy += self.exact_cost(v, self.colors[v])
            if self.is_away(v, self.colors[v]):
                self.leave_home(v)
            self.loads[self.colors[v]] += self.limits.sizes[v]
            self.members[self.colors[v]] += 1
            self.toggle(v, self.colors[v])
            for e in range(self.g.starts[v], self.g.ends[v]):
                self.row(self.g.neighbors[e])[self.colors[v]] += self.weights[e]
        if self.is_imbalance:
            for color in range(self.limits.k):
                self.energy += <double>(self.loads[color] - self.mean_load) ** 2
        self.note_value()
        self.keep_best()

    def run(self, int64_t work, double temperature):
        """Returns the work and the moves that were tried."""
        cdef int64_t moves = 0
        cdef uint64_t dice
        cdef int32_t v, partner, color, longest, k = self.limits.k
        cdef double threshold
        cdef bint swaps = self.has_load_rules or self.is_imbalance
        self.work = 0 if k > 1 else work
        while self.work < work and self.best_value > 0:
            moves += 1
            self.work += 25
            dice = next_random(&self.rng)
            v = self.picks[((dice >> 32) * self.picks.shape[0]) >> 32]
            threshold = temperature * self.draws[dice & (DRAWS - 1)]
            color, partner = below(&self.rng, k - 1), -1
            if self.has_homes:
                v = self.near_a_change(v, dice >> 13 & 7)
                color = self.homes[v] - (self.homes[v] > self.colors[v]) if self.goes_home(v, dice >> 28) else color
            color += color >= self.colors[v]
            if swaps and dice & DRAWS:
                partner = below(&self.rng, self.g.n)
                color = self.colors[partner]
                if color == self.colors[v]:
                    continue
            if self.has_pairs and self.mate_starts[v] < self.mate_starts[v + 1] and (self.may_clash or dice >> 28 & 1):
                self.try_shift(v, color, threshold)
            elif self.may_clash:
                self.try_move(v, color, partner, threshold)
            elif partner < 0 and (dice >> 16) & 255 < KICKS_IN_256 and self.row(v)[color]:
                self.try_kick(v, color, threshold)
            else:
                # Loads give no early sign that a chain is lost, so most are cut short.
                longest = SHORT_CHAIN if self.is_imbalance and (dice >> 24) & 15 else LONG_CHAIN
                self.try_chains(v, color, partner, threshold, temperature, longest)
        self.keep_best()
        return max(1, self.work), moves

    cdef inline float* row(self, int32_t v) noexcept:
        return self.near + <int64_t>v * self.stride

    cdef inline bint is_away(self, int32_t v, int32_t color) noexcept:
        return self.has_homes and 0 <= self.homes[v] != color

    cdef inline bint goes_home(self, int32_t v, uint64_t dice) noexcept:
        return self.is_away(v, self.colors[v]) and self.homes[v] < self.limits.k and dice & 2

    cdef inline int32_t near_a_change(self, int32_t anywhere, uint64_t dice) noexcept:
        """Mostly a vertex that has moved, or a neighbor of one."""
        if not (dice and self.num_away):
            return anywhere
        cdef int32_t v = self.away[below(&self.rng, self.num_away)]
        if dice < 3 and degree(&self.g, v):
            return self.g.neighbors[self.g.starts[v] + below(&self.rng, degree(&self.g, v))]
        return v

    cdef inline void leave_home(self, int32_t v) noexcept:
        self.away[self.num_away], self.place_away[v] = v, self.num_away
        self.num_away += 1

    cdef inline void come_home(self, int32_t v) noexcept:
        self.num_away -= 1
        self.away[self.place_away[v]] = self.away[self.num_away]
        self.place_away[self.away[self.num_away]] = self.place_away[v]

    cdef inline double between(self, int32_t a, int32_t b) noexcept:
        return self.exact_windows[a * self.window_stride + b - a + self.reach] if abs(a - b) <= self.reach else 0

    cdef inline float cost(self, int32_t v, int32_t color) noexcept:
        if self.has_homes:
            return self.is_away(v, color)
        return dot_window(self.row(v) + color - self.reach, self.windows + color * self.window_stride, self.width)

    cdef inline double exact_cost(self, int32_t v, int32_t color) noexcept:
        cdef double total = self.is_away(v, color)
        cdef int32_t at
        for at in range(2 * self.reach + 1):
            total += self.exact_windows[color * self.window_stride + at] * self.row(v)[color - self.reach + at]
        return total

    cdef inline bint may_take(self, int32_t v, int32_t color) noexcept:
        return not self.is_restricted or is_allowed(&self.limits, v, color)

    cdef inline bint may_hold(self, int32_t color, int64_t more_size, int32_t more) noexcept:
        return (
            self.loads[color] + more_size <= self.limits.capacities[color]
            and self.limits.fewest <= self.members[color] + more <= self.limits.share + (self.limits.spare > 0)
        )

    cdef inline void try_move(self, int32_t v, int32_t color, int32_t partner, double threshold) noexcept:
        """Where neighbors may clash: one vertex, or two that swap."""
        cdef int32_t home = self.colors[v], count = partner < 0
        cdef int64_t size = self.limits.sizes[v]
        cdef double change = self.cost(v, color) - self.cost(v, home)
        if partner >= 0:  # The edge between the two keeps its gap.
            change += self.cost(partner, home) - self.cost(partner, color)
            change += self.weight_between(v, partner) * self.swap_correction(home, color)
            size -= self.limits.sizes[partner]
        if change > threshold or not (self.may_take(v, color) and (count or self.may_take(partner, home))):
            return
        if self.may_hold(color, size, count) and self.may_hold(home, -size, -count):
            self.moved[0], self.targets[0], self.length = v, color, 2 - count
            if partner >= 0:
                self.moved[1], self.targets[1] = partner, home
            self.apply_if_paired()

    cdef inline double swap_correction(self, int32_t a, int32_t b) noexcept:
        """An edge whose ends swap colors keeps its cost, though each end alone would count it as changed."""
        return 2 * self.between(a, b) - self.between(a, a) - self.between(b, b)

    cdef void try_shift(self, int32_t v, int32_t color, double threshold) noexcept:
        """All that are tied to v move by the same step. The move is made to learn its cost, and perhaps taken back."""
        cdef int32_t step = color - self.colors[v], at = 0, u, target
        cdef int64_t e
        cdef double before = self.energy
        self.visit += 1
        self.moved[0], self.seen_at[v], self.length = v, self.visit, 1
        while at < self.length:
            u = self.moved[at]
            self.targets[at] = target = self.colors[u] + step
            at += 1
            if not (0 <= target < self.limits.k and self.may_take(u, target)):
                return
            for e in range(self.mate_starts[u], self.mate_starts[u + 1]):
                self.add(self.mates[e, 0])
        for at in range(0 if self.may_clash else self.length):
            u = self.moved[at]
            self.work += degree(&self.g, u)
            for e in range(self.g.starts[u], self.g.ends[u] if self.row(u)[self.targets[at]] else 0):
                if (self.colors[self.g.neighbors[e]] == self.targets[at]
                        and self.seen_at[self.g.neighbors[e]] != self.visit):
                    return
        if self.suits_loads(1e300) and self.keeps_pairs():
            self.apply()
            if self.energy - before > threshold:
                for at in range(self.length):
                    self.targets[at] -= step
                self.apply()

    cdef bint keeps_pairs(self) noexcept:
        """Whether the pair rules hold after the move."""
        cdef int32_t at, v, color, other
        cdef int64_t e
        cdef bint keeps = True
        self.swap_targets()
        for at in range(self.length):
            v = self.moved[at]
            color, e = self.colors[v], self.check_starts[v]
            self.work += 2 * (self.check_starts[v + 1] - e)
            while keeps and e < self.check_starts[v + 1]:
                other = self.colors[self.checks[e, 0]] - color
                keeps = not (self.checks[e, 1] <= other <= self.checks[e, 2] and self.checks[e, 3] in (-1, color))
                e += 1
        self.swap_targets()
        return keeps

    cdef inline void swap_targets(self) noexcept:
        cdef int32_t at
        for at in range(self.length):
            self.colors[self.moved[at]], self.targets[at] = self.targets[at], self.colors[self.moved[at]]

    cdef inline void apply_if_paired(self) noexcept:
        if not self.has_pairs or self.keeps_pairs():
            self.apply()

    cdef inline void try_chains(
        self, int32_t v, int32_t b, int32_t partner, double threshold, double slack, int32_t longest
    ) noexcept:
        """The Kempe chain of v, and that of the partner, exchange their two colors."""
        cdef int32_t a = self.colors[v], at = 0, u, home, target, count = 0
        cdef int64_t size = 0, e
        cdef double change = 0, within = self.swap_correction(a, b) / 2
        self.visit += 1
        self.moved[0], self.seen_at[v], self.length = v, self.visit, 1
        if partner >= 0:
            self.moved[1], self.seen_at[partner], self.length = partner, self.visit, 2
        while at < self.length:
            u = self.moved[at]
            home = self.colors[u]
            self.targets[at] = target = a + b - home
            # The edges within the chain keep their gap, which `cost` would take for 0.
            change += self.cost(u, target) - self.cost(u, home) + within * self.row(u)[target]
            at += 1
            # Most chains are lost at their first vertex. One that pays can be started where it gains.
            if (change > threshold + slack and at > (partner >= 0)) or not self.may_take(u, target):
                return
            size += self.limits.sizes[u] if home == a else -self.limits.sizes[u]
            count += 1 if home == a else -1
            for e in range(self.mate_starts[u] if self.has_pairs else 0,
                           self.mate_starts[u + 1] if self.has_pairs else 0):
                if self.colors[self.mates[e, 0]] in (a, b):
                    self.add(self.mates[e, 0])
            if self.row(u)[target]:
                self.add_neighbors(u, target)
                if self.length > longest:
                    return
        if self.is_imbalance:
            change = 2.0 * size * (size + self.loads[b] - self.loads[a])
        if change <= threshold and self.may_hold(b, size, count) and self.may_hold(a, -size, -count):
            self.apply_if_paired()

    cdef inline void try_kick(self, int32_t v, int32_t b, double threshold) noexcept:
        """v takes color b, and each of its neighbors there goes to its best free color."""
        cdef int32_t a = self.colors[v], at, u, color, k = self.limits.k
        cdef double change = self.cost(v, b) - self.cost(v, a), cost, lowest
        cdef float weight
        cdef const float* near
        if change > threshold or not self.may_take(v, b):
            return
        self.visit += 1
        self.moved[0], self.targets[0], self.length = v, b, 1
        self.add_neighbors(v, b)
        if self.length > MOST_KICKED:
            return
        for at in range(1, self.length):
            u, lowest = self.moved[at], 1e300
            near, weight = self.row(u), self.weight_between(v, u)
            self.work += 50 + 2 * k
            for color in range(k):
                if color != b and near[color] == (weight if color == a else 0) and self.may_take(u, color):
                    cost = self.loads[color] if self.is_imbalance else self.cost(u, color)
                    cost += weight * (self.between(color, b) - self.between(color, a))
                    if self.has_homes:  # Many colors tie.
                        cost += below(&self.rng, 64) * 1e-9
                    self.work += 8
                    if cost < lowest:
                        lowest, self.targets[at] = cost, color
            if not self.is_imbalance:  # v's own change has counted this edge's old gap as gone.
                change += lowest - self.cost(u, b) + weight * self.between(a, b)
            if lowest == 1e300 or change > threshold:
                return
        if not (self.has_load_rules or self.is_imbalance) or self.suits_loads(threshold):
            self.apply_if_paired()

    cdef bint suits_loads(self, double threshold) noexcept:
        cdef int32_t at
        cdef double change = self.shift_loads(1)
        cdef bint suits = change <= threshold or not self.is_imbalance
        for at in range(self.length):
            suits &= self.may_hold(self.targets[at], 0, 0) and self.may_hold(self.colors[self.moved[at]], 0, 0)
        self.shift_loads(-1)
        return suits

    cdef inline double shift_loads(self, int32_t sign) noexcept:
        """Do or undo what the move does to the loads. Returns the change in the sum of their squares."""
        cdef int32_t at, home, target
        cdef int64_t size
        cdef double change = 0
        for at in range(self.length):
            home, target = self.colors[self.moved[at]], self.targets[at]
            size = sign * self.limits.sizes[self.moved[at]]
            change += 2.0 * size * (size + self.loads[target] - self.loads[home])
            self.loads[home] -= size
            self.loads[target] += size
            self.members[home] -= sign
            self.members[target] += sign
        return change

    cdef inline void add_neighbors(self, int32_t v, int32_t color) noexcept:
        """Append those in this color to `moved`, unless they are there."""
        cdef int64_t e
        cdef uint64_t word
        cdef const uint64_t* adjacent
        if self.words:
            adjacent = self.adjacent + <int64_t>v * ((self.g.n // 512 + 1) * 8)
            self.work += 30 + self.words
            for e in range(self.words):
                word = adjacent[e] & self.classes[color, e]
                while word:
                    self.add(64 * e + lowest_bit(word))
                    word &= word - 1
        else:
            self.work += 30 + 2 * degree(&self.g, v)
            for e in range(self.g.starts[v], self.g.ends[v]):
                if self.colors[self.g.neighbors[e]] == color:
                    self.add(self.g.neighbors[e])

    cdef inline void add(self, int32_t v) noexcept:
        if self.seen_at[v] != self.visit:
            self.moved[self.length], self.seen_at[v] = v, self.visit
            self.length += 1

    cdef inline float weight_between(self, int32_t v, int32_t u) noexcept:
        cdef int64_t low = self.g.starts[u], count = degree(&self.g, u), half
        while count > 1:
            half = count // 2
            low += half * (self.g.neighbors[low + half] <= v)
            count -= half
        return self.weights[low] if count and self.g.neighbors[low] == v else 0

    cdef void apply(self) noexcept:
        cdef int32_t at, v, home, target, stride = self.stride
        cdef int64_t e
        cdef double squares
        cdef float* row
        cdef float* near = self.near
        cdef float weight
        cdef const float* weights = &self.weights[0] if self.weights.shape[0] else NULL
        cdef const int32_t* neighbors = self.g.neighbors
        if self.best_is_current and self.g.n <= 10_000:  # A larger graph's is kept at the end of a run only.
            self.keep_best()
        squares = self.shift_loads(1)
        self.energy += squares if self.is_imbalance else 0
        for at in range(self.length):
            v, target = self.moved[at], self.targets[at]
            home = self.colors[v]
            self.energy += self.exact_cost(v, target) - self.exact_cost(v, home)
            if self.is_away(v, home) and not self.is_away(v, target):
                self.come_home(v)
            elif self.is_away(v, target) and not self.is_away(v, home):
                self.leave_home(v)
            self.toggle(v, home)
            self.toggle(v, target)
            self.colors[v] = target
            self.work += 60 + 3 * degree(&self.g, v)
            for e in range(self.g.starts[v], self.g.ends[v]):
                row, weight = near + <int64_t>neighbors[e] * stride, weights[e]
                row[home] -= weight
                row[target] += weight
        self.note_value()

    cdef inline void toggle(self, int32_t v, int32_t color) noexcept:
        if self.words:
            self.classes[color, v >> 6] ^= <uint64_t>1 << (v & 63)

    cdef inline double value(self) noexcept:
        cdef int64_t lowest = INT64_MAX, highest = 0
        cdef int32_t color
        if not self.is_imbalance:
            return self.energy
        self.work += self.limits.k
        for color in range(self.limits.k):
            lowest, highest = min(lowest, self.loads[color]), max(highest, self.loads[color])
        return highest - lowest

    cdef inline void note_value(self) noexcept:
        self.best_is_current = self.value() < self.best_value

    cdef inline void keep_best(self) noexcept:
        if self.best_is_current:
            self.best_value, self.best_is_current = self.value(), False
            self.work += self.g.n // 8
            memcpy(&self.best_colors[0], &self.colors[0], 4 * <size_t>self.g.n)
