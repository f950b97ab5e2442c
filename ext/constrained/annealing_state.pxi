# The state that annealing changes, what it costs, and what a move must keep. It knows no kind of move.

cdef class AnnealingState:
    """A move is a list of slots, `moved`, with their `targets`. `commit` prices it, and makes it if it may."""

    cdef list owned, counters
    cdef object tables, arrays
    cdef Lists g
    cdef Loads loads
    cdef Seating seating  # None without rooms.
    cdef bint has_loads, has_checks
    cdef double cost, clashes, squares  # The first is that of the edges, the places and the wishes.
    cdef double penalty, square_price, range_price, spread_price, use_price, load_slack
    cdef const float[::1] weights
    cdef const int32_t[::1] owners, homes
    # [color][other color less this one, plus `reach`]. With a stride of 0, one row serves all colors.
    cdef const double* cost_windows
    cdef const double* clash_windows
    cdef const float* windows  # The costs, and the penalties of the other colors.
    cdef int64_t window_stride
    cdef float* near  # near[vertex * stride + color]: the weight of its neighbors there. Zeros lie between the rows.
    cdef double* places  # places[vertex * k + color]: its price, and the wishes that it would break. NULL for none.
    cdef int32_t k, stride, reach, width, words
    cdef const int64_t[::1] slots, check_starts, wish_starts
    cdef const int32_t[:, ::1] checks, wishes
    cdef const double[::1] wish_prices
    cdef uint64_t[:, ::1] classes  # As rows of bits, if the graph has a bit matrix.
    cdef int32_t[::1] colors, moved, targets, away, place_away  # `away` lists the slots not at home.
    cdef int32_t length, num_away  # The first is that of `moved`.
    cdef int64_t work, mean_load

    def __init__(self, rules, tables):
        cdef int32_t k = len(tables.capacities), n = rules.graph.num_vertices
        band = tables.cost_band
        if len(tables.weights) != len(rules.graph.neighbors) or len(band) not in (1, k) or band.shape[1] >= 2 * k:
            raise ValueError("expected a weight for each neighbor, and at most a cost for each two colors")
        self.owned, self.tables, self.g, self.k = [], tables, lists_of(rules.graph), k
        self.loads, self.has_loads = loads_of(rules, tables.capacities, self.owned), tables.has_loads
        self.owners, self.slots, self.homes = rules.slots.owners, rules.slots.starts, tables.homes
        (self.check_starts, self.checks, _), self.has_checks = tables.checks, len(tables.checks.rows) > 0
        (self.wish_starts, self.wishes, _), self.wish_prices = tables.wishes, tables.wish_prices
        self.square_price, self.range_price, self.spread_price, self.use_price, self.load_slack = tables.load_prices
        self.weights, self.reach = tables.weights, band.shape[1] // 2
        self.width, self.stride = (2 * self.reach + 4) // 4 * 4, k + self.reach
        self.window_stride = self.width if len(band) > 1 else 0
        bands = np.pad([band, tables.clash_band], ((0, 0), (0, 0), (0, self.width - band.shape[1])))
        near = np.zeros(<int64_t>n * self.stride + self.width, np.float32)
        self.arrays = near, bands, bands[0].astype(np.float32), np.empty((n * tables.has_places, k))
        self.near, self.windows = <float*>address(near) + self.reach, <float*>address(self.arrays[2])
        self.cost_windows, self.clash_windows = <double*>address(bands[0]), <double*>address(bands[1])
        self.places = <double*>address(self.arrays[3]) if tables.has_places else NULL
        self.words = (n + 63) // 64 if tables.uses_matrix else 0
        self.classes = np.zeros((k, max(1, self.words)), np.uint64)
        self.colors, self.moved, self.targets, self.away, self.place_away = np.zeros((5, rules.num_slots), np.int32)
        self.seating = Seating(rules, k, tables) if rules.rooms else None
        self.mean_load, self.counters = rules.sizes @ rules.slots.demands // k, []
        cdef Counter counter
        for constraint in tables.constraints:
            counter = constraint.counter(k)
            counter.is_rule, counter.price = constraint.price is None, constraint.price or 0
            self.counters.append(counter)

    @property
    def plan(self):
        return np.concatenate([self.colors, *([self.seating.rooms, self.seating.shares] if self.seating else [])])

    @property
    def value(self):
        """The objective of the present state."""
        return self.objective()

    @property
    def energy(self):
        """What the annealing lowers."""
        cdef double energy = self.cost + self.penalty * self.clashes + self.load_energy() + self.counted_energy()
        return energy + (self.seating.energy() if self.seating else 0)

    def penalize(self, double clash, double overbooking, double count):
        """For each unit of an edge's weight, for each seat, and for each count of a rule."""
        cdef Counter counter
        self.penalty, (costs, clashes) = clash, self.arrays[1]
        if self.tables.passes_clashes:
            self.arrays[2][:] = costs + clash * clashes
            self.arrays[2][:, self.reach] = costs[:, self.reach]
        if self.seating:
            self.seating.penalty = overbooking
        for counter in self.counters:
            counter.price = count if counter.is_rule else counter.price

    cdef set_plan(self, plan):
        cdef int32_t v, slots = self.colors.shape[0]
        cdef Counter counter
        check_values(plan[:slots], slots, 0, self.k)
        self.colors = plan[:slots].copy()
        self.arrays[0][:] = 0
        if self.places:
            self.arrays[3][:] = self.tables.place_table()
        self.classes[:, :] = 0
        empty_loads(&self.loads)
        self.cost = self.clashes = self.num_away = 0
        self.squares = <double>self.k * self.mean_load * self.mean_load
        for v in range(slots):
            self.count_in(v, self.colors[v], 1)
            self.count_load(v, self.colors[v], 1)
            self.tell_neighbors(v, -1, self.colors[v])
        if self.clashes and not self.tables.passes_clashes:
            raise ValueError("expected a legal coloring")
        for counter in self.counters:
            counter.clear()
            for v in range(slots):
                counter.move(v, -1, self.colors[v])
        if self.seating:
            self.seating.load(self.colors, plan[slots:])

    # What a state costs.

    cdef inline float* row(self, int32_t v) noexcept:
        return self.near + <int64_t>self.owners[v] * self.stride

    cdef inline double between(self, int32_t a, int32_t b) noexcept:
        return self.windows[a * self.window_stride + b - a + self.reach] if abs(a - b) <= self.reach else 0

    cdef inline double estimate(self, int32_t v, int32_t color) noexcept:
        """What v would pay in this color, but for its clashes there."""
        cdef const float* window = self.windows + color * self.window_stride
        cdef double cost = dot_window(self.row(v) + color - self.reach, window, self.width)
        return cost + self.places[<int64_t>self.owners[v] * self.k + color] if self.places else cost

    cdef inline double swap_correction(self, int32_t a, int32_t b) noexcept:
        """An edge whose ends swap colors keeps its cost, though each end alone would count it as changed."""
        return 2 * self.between(a, b) - self.between(a, a) - self.between(b, b)

    cdef inline float weight_between(self, int32_t v, int32_t u) noexcept:
        cdef int32_t cell = self.owners[v]
        cdef int64_t low = self.g.starts[self.owners[u]], count = degree(&self.g, self.owners[u]), half
        while count > 1:
            half = count // 2
            low += half * (self.g.neighbors[low + half] <= cell)
            count -= half
        return self.weights[low] if count and self.g.neighbors[low] == cell else 0

    cdef inline int64_t load_range(self) noexcept:
        cdef int64_t lowest = INT64_MAX, highest = 0
        cdef int32_t color
        self.work += self.k
        for color in range(self.k):
            lowest, highest = min(lowest, self.loads.sums[color]), max(highest, self.loads.sums[color])
        return highest - lowest

    cdef inline double load_energy(self) noexcept:
        """The sum of the loads' squares stands in for their range, since it tells more moves apart."""
        cdef double energy = self.square_price * self.squares + self.use_price * self.loads.used
        return energy + self.range_price * self.load_range() if self.range_price else energy

    cdef inline double counted_energy(self) noexcept:
        cdef Counter counter
        cdef double energy = 0
        for counter in self.counters:
            energy += counter.price * counter.count
        return energy

    cdef inline bint keeps_counts(self) noexcept:
        cdef Counter counter
        for counter in self.counters:
            if counter.is_rule and counter.count:
                return False
        return True

    cdef inline double objective(self) noexcept:
        """Of a state that keeps the rules."""
        cdef double value = self.cost + self.use_price * self.loads.used + self.counted_energy()
        value += self.seating.cost if self.seating is not None else 0
        return value + self.spread_price * self.load_range() if self.spread_price else value

    cdef inline bint is_away(self, int32_t v, int32_t color) noexcept:
        return 0 <= self.homes[v] != color

    # Making a move.

    cdef inline bint commit(self, double change, double threshold, int32_t rooms) noexcept:
        """Make the move if it keeps the rules, and with its loads, counts and rooms costs at most the threshold."""
        if self.has_loads:
            change += self.load_change()
        if change == INFINITY or (change > threshold and self.seating is None and not self.counters):
            return False
        if self.has_checks and not self.keeps_pairs():
            return False
        if self.counters:
            change += self.shift_counts(&self.colors[0], True)
        if change <= threshold if self.seating is None else self.finds_seats(threshold - change, rooms):
            self.apply()
            return True
        if self.counters:
            self.shift_counts(&self.colors[0], False)
        return False

    cdef inline bint finds_seats(self, double most, int32_t rooms) noexcept:
        if most < -self.seating.energy():
            return False
        return self.seating.move(&self.moved[0], &self.targets[0], self.length, &self.colors[0], most, rooms)

    cdef inline double shift_counts(self, const int32_t* colors, bint is_forward) noexcept:
        """Returns the change of their energy."""
        cdef Counter counter
        cdef int32_t at, v
        cdef double before = self.counted_energy()
        for counter in self.counters:
            for at in range(self.length):
                v = self.moved[at]
                if is_forward:
                    counter.move(v, colors[v], self.targets[at])
                else:
                    counter.move(v, self.targets[at], colors[v])
            self.work, counter.work = self.work + counter.work, 0
        return self.counted_energy() - before

    cdef inline double load_change(self) noexcept:
        """Infinite if the move would break a rule on the loads."""
        cdef double squares = self.squares, change = -self.load_energy()
        self.shift_loads(1)
        change += INFINITY if self.loads.overload or self.loads.unevenness else self.load_energy()
        self.shift_loads(-1)
        self.squares = squares
        return change

    cdef inline void shift_loads(self, int32_t sign) noexcept:
        cdef int32_t at
        self.work += 10 * self.length
        for at in range(self.length):
            self.count_load(self.moved[at], self.colors[self.moved[at]], -sign)
            self.count_load(self.moved[at], self.targets[at], sign)

    cdef inline void count_load(self, int32_t v, int32_t color, int32_t sign) noexcept:
        cdef double size = sign * self.loads.sizes[self.owners[v]]
        self.squares += size * (size + 2.0 * (self.loads.sums[color] - self.mean_load))
        apply_load(&self.loads, self.owners[v], color, sign)

    cdef inline bint keeps_pairs(self) noexcept:
        """Whether the pair rules and the spacings hold after the move."""
        cdef int32_t at, v, color, step
        cdef int64_t e, slot
        cdef bint keeps = True
        self.swap_targets()
        for at in range(self.length):
            v = self.moved[at]
            color, e = self.colors[v], self.check_starts[self.owners[v]]
            while keeps and e < self.check_starts[self.owners[v] + 1]:
                if self.checks[e, OWN] < 0 or self.checks[e, OWN] == color:
                    for slot in range(self.slots[self.checks[e, OTHER]], self.slots[self.checks[e, OTHER] + 1]):
                        step = self.colors[slot] - color
                        keeps &= slot == v or not self.checks[e, LOW] <= step <= self.checks[e, HIGH]
                        self.work += 3
                e += 1
        self.swap_targets()
        return keeps

    cdef inline void swap_targets(self) noexcept:
        cdef int32_t at
        for at in range(self.length):
            self.colors[self.moved[at]], self.targets[at] = self.targets[at], self.colors[self.moved[at]]

    cdef inline void apply(self) noexcept:
        cdef int32_t at, v
        if self.has_loads:
            self.shift_loads(1)
        for at in range(self.length):
            v = self.moved[at]
            self.count_in(v, self.colors[v], -1)
            self.count_in(v, self.targets[at], 1)
            self.tell_neighbors(v, self.colors[v], self.targets[at])
            self.colors[v] = self.targets[at]

    cdef inline void count_in(self, int32_t v, int32_t color, int32_t sign) noexcept:
        """What the slot itself adds in this color, or with the sign -1 takes away."""
        cdef const float* near = self.row(v) + color - self.reach
        cdef int64_t at, first = color * self.window_stride
        cdef double cost = self.places[<int64_t>self.owners[v] * self.k + color] if self.places else 0, clashes = 0
        for at in range(2 * self.reach + 1):
            cost += self.cost_windows[first + at] * near[at]
            clashes += self.clash_windows[first + at] * near[at]
        self.cost += sign * cost
        self.clashes += sign * clashes
        if self.words:
            self.classes[color, v >> 6] ^= <uint64_t>1 << (v & 63)
        if self.is_away(v, color):
            self.num_away += sign
            if sign > 0:
                self.away[self.num_away - 1], self.place_away[v] = v, self.num_away - 1
            else:
                self.away[self.place_away[v]] = self.away[self.num_away]
                self.place_away[self.away[self.num_away]] = self.place_away[v]

    cdef inline void tell_neighbors(self, int32_t v, int32_t home, int32_t target) noexcept:
        """The slot has gone from one color to the other. At first it comes from -1."""
        cdef int32_t cell = self.owners[v], stride = self.stride
        cdef int64_t e
        cdef float* row
        cdef float* near = self.near
        cdef float weight, leaves = home >= 0
        cdef const float* weights = &self.weights[0] if self.weights.shape[0] else NULL
        cdef const int32_t* neighbors = self.g.neighbors
        self.work += 60 + 3 * degree(&self.g, cell)
        for e in range(self.wish_starts[cell], self.wish_starts[cell + 1]):
            if home >= 0:
                self.spread_wish(e, home, -self.wish_prices[e])
            self.spread_wish(e, target, self.wish_prices[e])
        home = max(home, 0)
        for e in range(self.g.starts[cell], self.g.ends[cell]):
            row, weight = near + <int64_t>neighbors[e] * stride, weights[e]
            row[home] -= leaves * weight
            row[target] += weight

    cdef inline void spread_wish(self, int64_t e, int32_t color, double price) noexcept:
        cdef double* places = self.places + <int64_t>self.wishes[e, OTHER] * self.k
        cdef int32_t other, low = max(0, color + self.wishes[e, LOW])
        cdef int32_t end = min(self.k, color + self.wishes[e, HIGH] + 1)
        self.work += 6
        if self.wishes[e, OWN] < 0 or self.wishes[e, OWN] == color:
            self.work += max(0, end - low) // 2
            for other in range(low, end):
                places[other] += price
