# A local search for a large clique on the bit matrix. A byte counts each vertex's neighbors among the members.
#
# It adds a vertex when one fits, and else swaps one in. Then it forces in one that misses a few members, and now and
# then any.

cdef enum:
    SWAPS = 400  # The most between two jumps. Graphs with large cliques have wide plateaus.
    MOST_MISSING = 11
    JUMPS_PER_RESTART = 100


cdef class DenseCliqueSearch:
    cdef object matrix
    cdef const uint64_t* adjacent
    cdef int64_t n, stride, words, size, best_size, swaps_left, work
    cdef uint64_t random
    cdef uint8_t[::1] links  # They wrap, so a vertex that seems to fit is checked.
    cdef uint64_t[::1] is_barred  # The members, and those that have left since the last jump.
    cdef int32_t[::1] members, best_members

    def __init__(self, graph, uint64_t seed):
        self.matrix, self.adjacent, self.random = graph.bits, <const uint64_t*>address(graph.bits), seed
        self.n, self.stride = graph.bits.shape
        self.words = self.n // 64 + 1
        self.links, self.is_barred = np.zeros(64 * self.words, np.uint8), np.zeros(self.words, np.uint64)
        self.members, self.best_members = np.zeros((2, self.n + 1), np.int32)

    @property
    def best(self):
        return np.array(self.best_members[:self.best_size])

    def run(self, int64_t work, int32_t enough):
        """Search until the work is spent or the clique has `enough` vertices."""
        cdef int64_t last_work = self.work + work, v
        with nogil:
            while self.n and self.work < last_work and self.best_size < enough:
                v = self.any_missing(0) if self.size else -1
                if v < 0 and self.swaps_left > 0:
                    v = self.any_missing(1)
                    self.swaps_left -= 1
                self.enter(self.jump() if v < 0 else v)

    cdef int64_t any_missing(self, int64_t missing) noexcept nogil:
        """The first from a random word on, or -1."""
        cdef int64_t w = below(&self.random, self.words), _
        cdef uint64_t fitting
        for _ in range(self.words):
            w = w + 1 if w + 1 < self.words else 0
            fitting = lanes_equal(lanes_load(&self.links[64 * w]), self.size - missing) & ~self.is_barred[w]
            self.work += 1
            if fitting:
                w = 64 * w + nth_bit(fitting, below(&self.random, count_bits(fitting)))
                return w if w < self.n else -1
        return -1

    cdef int64_t jump(self) noexcept nogil:
        cdef int64_t i, v = -1
        self.is_barred[:] = 0
        for i in range(self.size):
            flip_bit(&self.is_barred[0], self.members[i])
        self.swaps_left = SWAPS
        if below(&self.random, JUMPS_PER_RESTART):
            v = self.any_missing(2 + below(&self.random, MOST_MISSING - 1))
        return v if v >= 0 else below(&self.random, self.n)

    cdef void enter(self, int64_t v) noexcept nogil:
        """The members that are not its neighbors leave."""
        cdef int64_t i, u, kept = 0
        for i in range(self.size):
            u = self.members[i]
            if has_bit(self.adjacent + v * self.stride, u):
                self.members[kept] = u
                kept += 1
            else:
                add_to_counts(&self.links[0], self.adjacent + u * self.stride, self.words, 255)
        self.work += 30 + self.size + 2 * self.words * (1 + self.size - kept)
        self.members[kept], self.size = v, kept + 1
        self.is_barred[v >> 6] |= bit(v)
        add_to_counts(&self.links[0], self.adjacent + v * self.stride, self.words, 1)
        if self.size > self.best_size:
            self.best_size = self.size
            memcpy(&self.best_members[0], &self.members[0], 4 * self.size)
