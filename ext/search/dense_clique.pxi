# A local search for a large clique on the bit matrix. A byte counts each vertex's neighbors among the members.
#
# It takes in a vertex that misses the fewest members, and those leave. Among such vertices it prefers the one that it
# has taken least often, and then the one of highest degree. So it starts greedily, and then wanders.

cdef enum:
    LEAST_BAR = 5  # A vertex that left stays out for this many moves, or up to twice as many.
    WORN = 3  # A vertex that was taken this often is sometimes passed over for one that misses more members.
    MOST_MISSING = 12
    PATIENCE = 4000  # The moves without a larger clique, after which it jumps to a random vertex.
    WITNESSES = 24  # The members that tell a count that has wrapped from a true one.


cdef class DenseCliqueSearch:
    cdef object matrix
    cdef const uint64_t* adjacent
    cdef int64_t n, stride, words, size, best_size, work, now
    cdef int64_t recent_size, next_jump  # The largest clique since the last jump, and when the next one is due.
    cdef uint64_t random
    cdef uint8_t[::1] links
    cdef int64_t[::1] barred_until  # Members are barred for good.
    cdef int64_t[::1] dislike  # The times that it was taken, and in the low bits how many vertices it misses.
    cdef int32_t[::1] members, best_members

    def __init__(self, graph, uint64_t seed):
        self.matrix, self.adjacent, self.random = graph.bits, <const uint64_t*>address(graph.bits), seed
        self.n, self.stride = graph.bits.shape
        self.words, self.next_jump = self.n // 64 + 1, PATIENCE
        self.links, self.dislike = np.zeros(64 * self.words, np.uint8), self.n - graph.degrees
        self.barred_until = np.where(np.arange(64 * self.words) < self.n, 0, INT64_MAX)
        self.members, self.best_members = np.zeros((2, self.n + 1), np.int32)

    @property
    def best(self):
        return np.array(self.best_members[:self.best_size])

    def run(self, int64_t work, int32_t enough):
        """Search until the work is spent or the clique has `enough` vertices."""
        cdef int64_t last_work = self.work + work
        with nogil:
            while self.n and self.work < last_work and self.best_size < enough:
                self.now += 1
                self.enter(self.choose())

    cdef int64_t choose(self) noexcept nogil:
        cdef int64_t missing, v
        for missing in range(min(self.size + 1, MOST_MISSING) if self.now < self.next_jump else 0):
            v = self.favorite(missing)
            if v >= 0 and (missing == 0 or self.dislike[v] >> 32 < WORN or below(&self.random, 8)):
                return v
        self.recent_size, self.next_jump = 0, self.now + PATIENCE
        return below(&self.random, self.n)

    cdef int64_t favorite(self, int64_t missing) noexcept nogil:
        """Among the vertices that miss this many members, or -1."""
        cdef int64_t w, v, chosen = -1, lowest = INT64_MAX
        cdef uint64_t fitting
        for w in range(self.words):
            fitting = lanes_equal(lanes_load(&self.links[64 * w]), self.size - missing)
            while fitting:
                v = 64 * w + first_bit(fitting)
                fitting &= fitting - 1
                if self.barred_until[v] < self.now and self.dislike[v] < lowest and not self.has_wrapped(v, missing):
                    chosen, lowest = v, self.dislike[v]
                self.work += 3
        self.work += 10 + 2 * self.words
        return chosen

    cdef bint has_wrapped(self, int64_t v, int64_t missing) noexcept nogil:
        """Whether it misses 256 members more than its byte says. A rare mistake only makes a poor move."""
        cdef int64_t i
        for i in range(WITNESSES if self.size >= 256 else 0):
            missing -= not has_bit(self.adjacent + self.members[i * self.size // WITNESSES] * self.stride, v)
            self.work += 5
            if missing < 0:
                return True
        return False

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
                self.barred_until[u] = self.now + LEAST_BAR + below(&self.random, LEAST_BAR)
        self.work += 30 + 2 * self.size + 3 * self.words * (1 + self.size - kept)
        self.members[kept], self.size, self.barred_until[v] = v, kept + 1, INT64_MAX
        self.dislike[v] += <int64_t>1 << 32
        add_to_counts(&self.links[0], self.adjacent + v * self.stride, self.words, 1)
        if self.size > self.recent_size:
            self.recent_size, self.next_jump = self.size, self.now + PATIENCE
        if self.size > self.best_size:
            self.best_size = self.size
            memcpy(&self.best_members[0], &self.members[0], 4 * self.size)
