# Annealing on adjacency lists, with a byte for each vertex and color: its neighbors there.
#
# Each vertex in turn takes, at random, another color that costs at most a random amount more than its own. That has the
# same equilibrium as a heat bath, and takes one comparison of lanes. A focused walk removes the last conflicts.

cdef enum:
    HUB = 255  # A vertex with this many neighbors may overflow its bytes, so it counts them anew each time.
    BATCH = 512  # Vertices that are looked at together, so that the lists of those that may move are fetched in time.


cdef class ListAnnealing(LocalSearch):
    """With `is_focused`, only vertices in conflict move. An iteration is a move, or a sweep without one."""

    cdef public double temperature
    cdef public bint is_focused
    cdef readonly int64_t sweeps
    cdef uint8_t* counts  # [vertex][color]
    cdef int32_t* exact  # [color], for a hub
    cdef uint8_t* capped
    cdef int32_t* suspects  # While it is focused, all vertices in conflict, and some that no longer are.
    cdef uint8_t* is_suspect
    cdef int64_t cursor, num_suspects
    cdef bint has_suspects

    cdef int allocate(self) except -1:
        self.lists = lists_of(self.graph)
        self.counts = <uint8_t*>self.zeros(<int64_t>self.lists.n * self.k + 64)
        self.exact, self.capped = <int32_t*>self.zeros(4 * self.k), <uint8_t*>self.zeros(self.k + 64)
        self.suspects, self.is_suspect = <int32_t*>self.zeros(4 * self.lists.n), <uint8_t*>self.zeros(self.lists.n)
        return 0

    cdef void rebuild(self) noexcept nogil:
        cdef int64_t v, e, color, ends = 0
        memset(self.counts, 0, <int64_t>self.lists.n * self.k)
        for v in range(self.lists.n):
            for e in range(self.lists.starts[v], self.lists.ends[v]):
                color = self.colors[self.lists.neighbors[e]]
                self.counts[v * self.k + color] += 1
                ends += color == self.colors[v]
            self.work += 5 + 2 * degree(&self.lists, v)
        self.score, self.has_suspects = ends // 2, False

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        if self.is_focused:
            walk_focused(self, last_iteration, last_work)
        else:
            sweep_lists(self, last_iteration, last_work)
        # Only the state at the end of a run can become the best, since a copy costs a pass over a large graph.
        self.recent_score = self.score
        if self.score < self.best_score and (self.is_focused or not self.score):
            self.best_score, self.best_is_unsaved = self.score, True
            self.work += self.lists.n // 8


cdef inline int64_t neighbors_with(ListAnnealing self, int64_t v, int64_t color) noexcept nogil:
    cdef int64_t e, total = 0
    if degree(&self.lists, v) < HUB:
        return self.counts[v * self.k + color]
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        total += self.colors[self.lists.neighbors[e]] == color
    self.work += degree(&self.lists, v)
    return total


cdef inline const uint8_t* counts_of(ListAnnealing self, int64_t v) noexcept nogil:
    cdef int64_t e
    if degree(&self.lists, v) < HUB:
        return self.counts + v * self.k
    memset(self.exact, 0, 4 * self.k)
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        self.exact[self.colors[self.lists.neighbors[e]]] += 1
    for e in range(self.k):
        self.capped[e] = min(self.exact[e], HUB)
    self.work += degree(&self.lists, v) + self.k
    return self.capped


cdef inline void give_color(ListAnnealing self, int64_t v, int64_t color) noexcept nogil:
    cdef uint8_t* old = self.counts + self.colors[v]
    cdef uint8_t* new = self.counts + color
    cdef const int32_t* neighbors = self.lists.neighbors
    cdef int64_t e, row, k = self.k
    self.score += neighbors_with(self, v, color) - neighbors_with(self, v, self.colors[v])
    self.colors[v] = color
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        row = neighbors[e] * k
        old[row] -= 1
        new[row] += 1
    self.iterations += 1
    self.work += 15 + 2 * degree(&self.lists, v)


cdef inline uint64_t within(const uint8_t* counts, int64_t first, int64_t k, uint8_t limit) noexcept nogil:
    return ~lanes_above(lanes_load(counts + first), limit) & ~<uint64_t>0 >> max(0, first + 64 - k)


cdef inline double exponential(uint64_t* random) noexcept nogil:
    return -log(1 - uniform(random))


cdef void sweep_lists(ListAnnealing self, int64_t last_iteration, int64_t last_work) noexcept nogil:
    cdef int32_t movers[BATCH + 8]
    cdef uint8_t rises[BATCH]
    cdef int64_t first, size, count, i, v, k = self.k
    cdef double temperature = max(1e-3, self.temperature), gap = -1 / log1p(-exp(-1 / temperature) - 1e-18), at
    cdef const uint8_t* counts
    cdef uint64_t options
    self.has_suspects = False
    while self.score and self.iterations < last_iteration and self.work < last_work:
        first = self.cursor
        size = min(BATCH, self.lists.n - first)
        # Few vertices may rise at all, so it is the gaps between them that are drawn.
        memset(rises, 0, BATCH)
        at = gap * exponential(&self.random)
        while at < size:
            rises[<int64_t>at] = <uint8_t>min(100.0, 1 + temperature * exponential(&self.random))
            at = <int64_t>at + 1 + gap * exponential(&self.random)
        count = 0
        for v in range(first, first + size):
            counts = self.counts + v * k
            options = within(counts, 0, k, counts[self.colors[v]])
            movers[count] = v
            count += ((options & (options - 1)) | rises[v - first] | (k > 64) | (degree(&self.lists, v) >= HUB)) != 0
        for i in range(count):
            prefetch(self.lists.neighbors + self.lists.starts[movers[i]])
            prefetch(self.lists.neighbors + self.lists.ends[movers[i]] - 1)
        for i in range(count):
            if i + 2 < count and self.lists.n * k > 1 << 18:
                prefetch_rows(self, movers[i + 2])
            draw_color(self, movers[i], rises[movers[i] - first])
            if not self.score:
                break
        self.work += 200 + 3 * size + count * (20 + k // 16)
        self.cursor = (first + size) % self.lists.n
        self.sweeps += not self.cursor
        self.iterations += not self.cursor


cdef inline void prefetch_rows(ListAnnealing self, int64_t v) noexcept nogil:
    cdef int64_t e
    for e in range(self.lists.starts[v], min(self.lists.ends[v], self.lists.starts[v] + 48)):
        prefetch(self.counts + <int64_t>self.lists.neighbors[e] * self.k)


cdef inline void draw_color(ListAnnealing self, int64_t v, int64_t rise) noexcept nogil:
    cdef const uint8_t* counts = counts_of(self, v)
    cdef int64_t own = self.colors[v], k = self.k, first, rank = -1
    cdef uint8_t limit = min(255, counts[own] + rise)
    cdef uint64_t options
    for first in range(0, k, 64):
        rank += count_bits(within(counts, first, k, limit))
    if not rank:
        return
    rank = below(&self.random, rank)
    for first in range(0, k, 64):
        options = within(counts, first, k, limit) & ~(bit(own) if own >> 6 == first >> 6 else 0)
        if rank < count_bits(options):
            give_color(self, v, first + nth_bit(options, rank))
            return
        rank -= count_bits(options)


cdef inline void suspect(ListAnnealing self, int64_t v) noexcept nogil:
    if not self.is_suspect[v]:
        self.is_suspect[v], self.suspects[self.num_suspects] = True, v
        self.num_suspects += 1


cdef void walk_focused(ListAnnealing self, int64_t last_iteration, int64_t last_work) noexcept nogil:
    """A random vertex in conflict tries a random color, and takes a rise by Metropolis's rule."""
    cdef int64_t v, at, own, color, rise, e
    cdef double base = exp(-1 / max(1e-3, self.temperature))
    for v in range(0 if self.has_suspects else self.lists.n):
        if neighbors_with(self, v, self.colors[v]):
            suspect(self, v)
    self.has_suspects = True
    while self.score and self.iterations < last_iteration and self.work < last_work:
        self.work += 15
        at = below(&self.random, self.num_suspects)
        v, color = self.suspects[at], below(&self.random, self.k)
        own = neighbors_with(self, v, self.colors[v])
        if not own:
            self.num_suspects -= 1
            self.suspects[at], self.is_suspect[v] = self.suspects[self.num_suspects], False
            continue
        rise = neighbors_with(self, v, color) - own
        if color != self.colors[v] and (rise <= 0 or (rise < 4 and uniform(&self.random) < base ** <int>rise)):
            give_color(self, v, color)
            for e in range(self.lists.starts[v], self.lists.ends[v] if own + rise else 0):
                if self.colors[self.lists.neighbors[e]] == color:
                    suspect(self, self.lists.neighbors[e])
            self.work += 100 + 2 * degree(&self.lists, v)
