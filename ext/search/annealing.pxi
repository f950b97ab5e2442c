# Heat-bath annealing: each vertex in turn draws a color with probability proportional to
# exp(-cost / temperature). Taking the color with the least cost minus Gumbel noise does just that.
#
# A matrix gives the cost of each pair that shares a color, so it can hold more
# than the edges. The table of costs is color-major, and a block of vertices draws at once.

cdef enum:
    BLOCK = 32  # Vertices that draw together: a cache line of costs.
    NOISE = 8192  # Draws in the table of noise.
    FAR = 20000  # The cost of the colors that pad the last group.
    EDGE = 96  # The cost of two neighbors in one color, and the unit of temperature.

EDGE_COST = EDGE


cdef class DenseAnnealing(LocalSearch):
    """Set `pair_costs` before `load`. Costs that wrap around mislead the search, but never its score.

    An iteration is a move, or a sweep without one.
    """

    cdef public double temperature
    cdef readonly int64_t sweeps
    cdef int64_t noise_size
    cdef int16_t* unit_noise  # At a temperature of 8.
    cdef int16_t* noise
    cdef int32_t noise_scale
    cdef object matrix
    cdef const int8_t* pair  # [vertex][vertex]
    cdef int16_t* cost  # [color][vertex]
    cdef int16_t* group_lowest  # [group of 8 colors][lane]
    cdef const uint64_t* adjacent
    cdef uint64_t* members  # [color][word]
    cdef int64_t width, stride, groups, words, bit_stride, block
    cdef readonly int64_t energy  # The cost of all pairs that share a color.

    cdef int allocate_noise(self, int64_t window) except -1:
        """A draw reads `window` values from a random offset. Even quantiles keep the rare ones in proportion."""
        quantiles = (np.random.default_rng(self.random).permutation(NOISE) + 0.5) / NOISE
        self.noise_size = NOISE + window
        self.buffers.append(np.resize(np.round(8 * EDGE * np.log(-np.log(quantiles))), self.noise_size).astype("i2"))
        self.unit_noise = <int16_t*>address(self.buffers[len(self.buffers) - 1])
        self.noise = <int16_t*>self.zeros(2 * self.noise_size)
        return 0

    cdef void scale_noise(self) noexcept nogil:
        cdef int16_t scale = <int16_t>(min(max(self.temperature, 0.0), 3.9) * 8192)
        cdef int64_t i, size = self.noise_size
        cdef const int16_t* unit = self.unit_noise
        cdef int16_t* noise = self.noise
        if scale != self.noise_scale:
            self.noise_scale = scale
            for i in range(size):
                noise[i] = (<int32_t>unit[i] * scale) >> 16
            self.work += size // 16

    @property
    def pair_costs(self):
        """A symmetric int8 matrix with a zero diagonal, its rows padded with zeros to a multiple of 64."""
        return self.matrix

    @pair_costs.setter
    def pair_costs(self, matrix):
        if matrix.shape != (self.lists.n, self.width) or matrix.dtype != np.int8 or not matrix.flags.c_contiguous:
            raise ValueError("the matrix does not fit the graph")
        self.matrix, self.pair = matrix, <const int8_t*>address(matrix)

    def load(self, colors):
        if self.matrix is None:
            raise ValueError("the pair costs are not set")
        LocalSearch.load(self, colors)

    cdef int allocate(self) except -1:
        if self.graph.bits is None:
            raise ValueError("the graph is too large for the dense form")
        self.words, self.groups = (self.lists.n + 63) // 64, (self.k + 7) // 8
        self.width = 64 * self.words
        self.stride = self.width + BLOCK  # An odd number of lines spreads a column over the cache's sets.
        self.adjacent, self.bit_stride = <const uint64_t*>address(self.graph.bits), self.graph.bits.shape[1]
        self.cost = <int16_t*>self.zeros(16 * self.groups * self.stride)
        self.group_lowest = <int16_t*>self.zeros(2 * self.groups * BLOCK)
        self.members = <uint64_t*>self.zeros(8 * self.k * self.words)
        return self.allocate_noise(8 * self.groups * BLOCK)

    cdef void rebuild(self) noexcept nogil:
        cdef int64_t v, color
        cdef int16_t* row
        memset(self.cost, 0, 2 * self.k * self.stride)
        memset(self.members, 0, 8 * self.k * self.words)
        for v in range(self.k * self.stride, 8 * self.groups * self.stride):
            self.cost[v] = FAR
        self.score = self.energy = 0
        for v in range(self.lists.n):
            color = self.colors[v]
            row = self.cost + color * self.stride
            self.energy += row[v]
            self.score += neighbors_in(self, v, color)
            self.members[color * self.words + (v >> 6)] |= bit(v)
            add_costs(row, self.pair + v * self.width, self.width)
        self.work += 10000 + self.lists.n * (10 + 3 * self.words)

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        self.scale_noise()
        while self.score and self.iterations < last_iteration and self.work < last_work:
            draw_block(self, self.block * BLOCK)
            self.block += 1
            if self.block * BLOCK >= self.lists.n:
                self.block = 0
                self.sweeps += 1
                self.iterations += 1


cdef inline int64_t neighbors_in(DenseAnnealing self, int64_t v, int64_t color) noexcept nogil:
    cdef const uint64_t* adjacent = self.adjacent + v * self.bit_stride
    cdef const uint64_t* members = self.members + color * self.words
    cdef int64_t w, total = 0
    for w in range(self.words):
        total += count_bits(adjacent[w] & members[w])
    return total


cdef inline void draw_block(DenseAnnealing self, int64_t first) noexcept nogil:
    """All lanes draw from the costs as they stand. Each move is then checked against those made before it."""
    cdef const int16_t* noise = self.noise + below(&self.random, NOISE)
    cdef const int16_t* cost = self.cost + first
    cdef const int16_t* groups = self.group_lowest
    cdef int64_t stride = self.stride, lane, own, group, color, i, best
    cdef int16_t lowest[BLOCK]
    cdef uint32_t movers = 0
    lowest_sums(cost, stride, noise, self.groups, self.group_lowest, lowest)
    for lane in range(min(BLOCK, self.lists.n - first)):
        own = self.colors[first + lane]
        movers |= <uint32_t>(lowest[lane] < cost[own * stride + lane] + noise[own * BLOCK + lane]) << lane
    while movers and self.score:
        lane = first_bit(movers)
        movers &= movers - 1
        group = 0
        for i in range(self.groups):
            group = i if groups[i * BLOCK + lane] == lowest[lane] else group
        own = self.colors[first + lane]
        # The color rides in the low bits, so that one minimum finds it without a branch.
        best = <int64_t>(cost[own * stride + lane] + noise[own * BLOCK + lane]) * 65536 + own
        for i in range(8 * group, 8 * group + 8):
            best = min(best, <int64_t>(cost[i * stride + lane] + noise[i * BLOCK + lane]) * 65536 + i)
        color = best & 0xFFFF
        if color != own and color < self.k:
            anneal_move(self, first + lane, own, color)
    self.work += 50 + 14 * self.groups


cdef inline void anneal_move(DenseAnnealing self, int64_t v, int64_t old, int64_t new) noexcept nogil:
    cdef int16_t* old_row = self.cost + old * self.stride
    cdef int16_t* new_row = self.cost + new * self.stride
    before_move(self, neighbors_in(self, v, new) - neighbors_in(self, v, old))
    self.energy += new_row[v] - old_row[v]
    self.colors[v] = new
    self.members[old * self.words + (v >> 6)] ^= bit(v)
    self.members[new * self.words + (v >> 6)] ^= bit(v)
    move_costs(old_row, new_row, self.pair + v * self.width, self.width)
    self.iterations += 1
    self.work += 30 + 5 * self.words
