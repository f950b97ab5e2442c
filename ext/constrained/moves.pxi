# The moves of annealing. Each is judged by an estimate, which is exact unless its slots share a wish or a clash.

cdef enum:
    MOST_KICKED = 32
    SHORT_CHAIN = 12
    LONG_CHAIN = 300  # On a large graph, longer ones span most of their two colors and change nothing.
    HOPED_COUNTS = 1  # A move is given up early unless lowering a count by this much would pay for it.

# The kinds of move, in the order of `annealing_input.Moves`.
cdef enum:
    SHIFT, SWAP, KICK, CHAIN, TWO_CHAINS, ROOM, TWO_COLORS


cdef class Moves(AnnealingState):
    """Each `try_` returns whether it has changed the state."""

    cdef uint64_t rng
    cdef bint may_clash, is_restricted, breaks_ties
    cdef double slack  # The most that the loads, the rooms and the counts may add to the gain of the present move.
    cdef const int32_t[::1] pins, mates
    cdef const int64_t[::1] mate_starts, mate_ends
    cdef const uint64_t* adjacent  # The bit matrix, if there is one.
    cdef int64_t[::1] seen_at
    cdef int64_t visit

    def __init__(self, rules, tables, uint64_t seed):
        super().__init__(rules, tables)
        self.rng, self.pins, self.seen_at = seed, rules.slots.pins, np.zeros(rules.num_slots, np.int64)
        self.may_clash = tables.passes_clashes or rules.permits_clashes
        self.is_restricted = len(rules.allowed) > 0 or rules.slots.pins.max(initial=-1) >= 0
        self.breaks_ties = tables.has_places or not tables.cost.is_on_edges
        self.mate_starts, self.mate_ends, self.mates = rules.mates.starts, rules.mates.ends, rules.mates.neighbors
        self.adjacent = <const uint64_t*>address(rules.graph.bits) if self.words else NULL

    cdef inline bint try_a_move(self, int32_t v, int32_t kind, double heat, double threshold, uint64_t dice) noexcept:
        """Each choice takes its own bits of the dice."""
        cdef int32_t partner = -1, color, longest, cell = self.owners[v]
        if kind == ROOM:
            return self.try_room(v, threshold, dice >> 26 & 1)
        if kind == SWAP or kind == TWO_CHAINS:
            partner = below(&self.rng, self.colors.shape[0])
            color = self.colors[partner]
        elif self.is_away(v, self.colors[v]) and dice >> 26 & 1:
            color = self.homes[v]
        else:
            color = self.any_other_color(v)
        if color == self.colors[v] or color >= self.k:
            return False
        self.slack = self.load_slack + (self.counted_slack() if self.counters else 0)
        if self.seating is not None:
            self.slack += self.seating.burden(v, self.colors[v])
            self.slack += self.seating.burden(partner, color) if partner >= 0 else 0
        if kind <= SWAP or (self.mate_starts[cell] < self.mate_ends[cell] and dice >> 27 & 1):
            return self.try_shift(v, color, partner, threshold)
        if kind == TWO_COLORS:
            return self.try_two_colors(self.colors[v], color, threshold)
        if kind == KICK and self.row(v)[color]:
            return self.try_kick(v, color, threshold)
        # Loads and counts give no early sign that a chain is lost, so most are then cut short.
        longest = SHORT_CHAIN if (self.square_price or self.counters) and dice >> 28 & 15 else LONG_CHAIN
        return self.try_chains(v, color, partner, threshold, heat, longest)

    cdef inline double counted_slack(self) noexcept:
        cdef Counter counter
        cdef double slack = 0
        for counter in self.counters:
            slack += counter.price * min(counter.count, HOPED_COUNTS)
        return slack

    cdef inline void guess_counts(self, int32_t v, int32_t color) noexcept:
        """What the slot is likely to add to the counts is taken from the slack."""
        cdef Counter counter
        for counter in self.counters:
            self.slack -= counter.price * counter.delta(v, self.colors[v], color)
            self.work, counter.work = self.work + counter.work, 0

    cdef inline bint offer(self, double change, double threshold) noexcept:
        return change <= threshold + self.slack and self.commit(change, threshold, ANY_ROOM)

    # Gathering the slots of a move.

    cdef inline int32_t any_other_color(self, int32_t v) noexcept:
        """It may be k or more, or v's own after all."""
        cdef int64_t first = self.loads.allowed_starts[self.owners[v]]
        cdef int64_t count = self.loads.allowed_starts[self.owners[v] + 1] - first
        if count:
            return self.loads.allowed[first + below(&self.rng, count)]
        cdef int32_t color = below(&self.rng, self.k - 1)
        return color + (color >= self.colors[v])

    cdef inline bint may_take(self, int32_t v, int32_t color) noexcept:
        return not self.is_restricted or (self.pins[v] < 0 and is_allowed(&self.loads, self.owners[v], color))

    cdef inline void begin(self, int32_t v) noexcept:
        self.visit += 1
        self.moved[0], self.seen_at[v], self.length = v, self.visit, 1

    cdef inline void add(self, int32_t v) noexcept:
        if self.seen_at[v] != self.visit:
            self.moved[self.length], self.seen_at[v] = v, self.visit
            self.length += 1

    cdef inline void add_neighbors(self, int32_t v, int32_t color) noexcept:
        """Those in this color."""
        cdef int32_t cell = self.owners[v]
        cdef int64_t e, slot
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
            return
        self.work += 30 + 2 * degree(&self.g, cell) * (self.colors.shape[0] // self.g.n)
        for e in range(self.g.starts[cell], self.g.ends[cell]):
            for slot in range(self.slots[self.g.neighbors[e]], self.slots[self.g.neighbors[e] + 1]):
                if self.colors[slot] == color:
                    self.add(slot)

    # The moves.

    cdef inline bint try_shift(self, int32_t v, int32_t color, int32_t partner, double threshold) noexcept:
        """v and all that are tied to it move by one step, and the partner's by the opposite one."""
        cdef int32_t step = color - self.colors[v], at = 0, before, u, w, home, target, old, new
        cdef int64_t e
        cdef double change = 0, clashes = 0, weight
        self.begin(v)
        while at < self.length:
            u = self.moved[at]
            home = self.colors[u]
            self.targets[at] = target = home + step
            if not (0 <= target < self.k and self.may_take(u, target)):
                return False
            change += self.estimate(u, target) - self.estimate(u, home)
            clashes += self.row(u)[target] - self.row(u)[home]
            for before in range(at):
                w = self.moved[before]
                weight = self.weight_between(u, w) if self.row(u)[self.colors[w]] else 0
                if weight:  # Each end was counted as if the other stayed.
                    old, new = self.colors[w], self.targets[before]
                    change += weight * (self.between(target, new) - self.between(target, old))
                    change += weight * (self.between(home, old) - self.between(home, new))
                    clashes += weight * ((target == new) - (target == old) + (home == old) - (home == new))
            self.work += 20 * at
            at += 1
            for e in range(self.mate_starts[self.owners[u]], self.mate_ends[self.owners[u]]):
                self.add(self.slots[self.mates[e]])
            if at == self.length and partner >= 0:
                self.add(partner)
                step, partner = -step, -1
        return (self.may_clash or clashes <= 0) and self.offer(change + self.penalty * clashes, threshold)

    cdef inline bint try_chains(
        self, int32_t v, int32_t b, int32_t partner, double threshold, double heat, int32_t longest
    ) noexcept:
        """The Kempe chain of v, and that of the partner, exchange their two colors."""
        cdef int32_t a = self.colors[v], at = 0, u, home, target
        cdef int64_t e
        cdef double change = 0, within = self.swap_correction(a, b) / 2
        self.begin(v)
        if partner >= 0:
            self.add(partner)
        while at < self.length:
            u = self.moved[at]
            home = self.colors[u]
            self.targets[at] = target = a + b - home
            change += self.estimate(u, target) - self.estimate(u, home) + within * self.row(u)[target]
            at += 1
            if at == 1:  # The later slots undo each other's changes.
                self.guess_counts(u, target)
            # Most chains are lost at their first vertex. One that pays can be started where it gains.
            if (change > threshold + self.slack + heat and at > (partner >= 0)) or not self.may_take(u, target):
                return False
            for e in range(self.mate_starts[self.owners[u]], self.mate_ends[self.owners[u]]):
                if self.colors[self.slots[self.mates[e]]] in (a, b):
                    self.add(self.slots[self.mates[e]])
            if self.row(u)[target]:
                self.add_neighbors(u, target)
                if self.length > longest:
                    return False
        return self.offer(change, threshold)

    cdef inline bint try_kick(self, int32_t v, int32_t b, double threshold) noexcept:
        """v takes color b, and each of its neighbors there goes to its best free color."""
        cdef int32_t a = self.colors[v], at, u, color
        cdef double change = self.estimate(v, b) - self.estimate(v, a) - self.penalty * self.row(v)[a]
        cdef double cost, rank, lowest, chosen = 0, crowding
        cdef float weight
        cdef const float* near
        self.guess_counts(v, b)
        if change > threshold + self.slack or not self.may_take(v, b):
            return False
        self.begin(v)
        self.targets[0] = b
        self.add_neighbors(v, b)
        if self.length > MOST_KICKED:
            return False
        for at in range(1, self.length):
            u, lowest = self.moved[at], INFINITY
            near, weight = self.row(u), self.weight_between(v, u)
            crowding = 2 * self.square_price * self.loads.sizes[self.owners[u]]
            self.work += 50 + 2 * self.k
            for color in range(self.k):
                if color != b and near[color] == (weight if color == a else 0) and self.may_take(u, color):
                    cost = self.estimate(u, color) + weight * (self.between(color, b) - self.between(color, a))
                    rank = cost + crowding * self.loads.sums[color]
                    if self.breaks_ties:  # Many colors tie.
                        rank += below(&self.rng, 64) * 1e-9
                    self.work += 8
                    if rank < lowest:
                        lowest, chosen, self.targets[at] = rank, cost, color
            # v's own change has counted this edge's old gap as gone.
            change += chosen - self.estimate(u, b) + weight * self.between(a, b)
            if lowest < INFINITY:
                self.guess_counts(u, self.targets[at])
            if lowest == INFINITY or change > threshold + self.slack:
                return False
        return self.offer(change, threshold)

    cdef inline bint try_two_colors(self, int32_t a, int32_t b, double threshold) noexcept:
        """Two whole classes change places, and all keep their rooms."""
        cdef int32_t u, target
        cdef double change = 0, within = self.swap_correction(a, b) / 2
        self.length = 0
        self.work += self.colors.shape[0]
        for u in range(self.colors.shape[0]):
            if self.colors[u] == a or self.colors[u] == b:
                target = a + b - self.colors[u]
                if not self.may_take(u, target):
                    return False
                change += self.estimate(u, target) - self.estimate(u, self.colors[u]) + within * self.row(u)[target]
                self.moved[self.length], self.targets[self.length] = u, target
                self.length += 1
        return self.commit(change, threshold, SAME_ROOMS)

    cdef inline bint try_room(self, int32_t v, double threshold, bint evicts) noexcept:
        """v takes another room in its color. It may evict one that is there, who then takes the best that is left."""
        cdef int32_t color = self.colors[v], room = self.seating.any_room(v, &self.rng), u = v
        cdef bint is_displaced = self.seating.is_displaced(v, color)
        self.begin(v)
        for _ in range(2 * self.k if evicts else 0):
            u = below(&self.rng, self.colors.shape[0])
            self.work += 3
            if self.colors[u] == color and u != v:
                self.add(u)
                if self.seating.lists[u, 0] == self.seating.lists[v, 0]:
                    room = self.seating.rooms[self.seating.starts[u]]
                break
        for u in range(self.length):
            self.targets[u] = color
        if self.seating.starts[v + 1] - self.seating.starts[v] > 1 or (is_displaced and below(&self.rng, 2)):
            room = ANY_ROOM
        return self.finds_seats(threshold, room)
