# Searches over legal partial colorings on the pool of rows. A move colors an uncolored vertex and
# evicts the neighbors that have that color. The score is the number of uncolored vertices.
#
# A weight changes only while its vertex is uncolored, so no row ever has to follow it.


cdef class EvictingSearch(WideSearch):
    cdef bint keeps_rows
    cdef int32_t weight_limit  # Keeps the sum over any neighborhood below HEAVY.
    cdef const uint64_t* adjacent  # The bit matrix, or NULL on a large or sparse graph.
    cdef uint64_t* members  # [color][word], kept beside the bit matrix
    cdef uint64_t* nobody
    cdef int64_t bit_stride

    def __cinit__(self):
        self.allows_uncolored = self.keeps_rows = True

    cdef int allocate(self) except -1:
        WideSearch.allocate(self)
        self.weight_limit = max(2, HEAVY // (int(self.graph.degrees.max()) + 2))
        if self.graph.num_edges * 256 >= self.graph.num_vertices ** 2 and self.graph.bits is not None:
            self.adjacent, self.bit_stride = <const uint64_t*>address(self.graph.bits), self.graph.bits.shape[1]
            self.members = <uint64_t*>self.zeros(8 * self.k * self.bit_stride)
            self.nobody = <uint64_t*>self.zeros(8 * self.bit_stride)
        return 0

    cdef void rebuild(self) noexcept nogil:
        cdef int32_t v
        self.empty_pool()
        if self.adjacent:
            memset(self.members, 0, 8 * self.k * self.bit_stride)
        for v in range(self.lists.n):
            if self.colors[v] < 0:
                enter_pool(self, v)
            elif self.adjacent:
                self.members[self.colors[v] * self.bit_stride + (v >> 6)] |= bit(v)
        self.score = self.pool_size
        self.reweigh_pool()

    cdef void reweigh_pool(self) noexcept nogil:
        cdef int64_t i
        if self.keeps_rows:
            for i in range(self.pool_size):
                weigh_neighbors(self, self.pool[i], self.rows + i * self.stride)

    cdef void halve_weights(self) noexcept nogil:
        cdef int32_t v
        for v in range(self.lists.n):
            self.vertices[v].weight = (self.vertices[v].weight + 1) // 2
        self.reweigh_pool()


cdef inline void add_weight(EvictingSearch self, int32_t v) noexcept nogil:
    self.vertices[v].weight += 1
    if self.vertices[v].weight > self.weight_limit:
        self.halve_weights()


cdef inline int64_t find_clashing(EvictingSearch self, int32_t v, int32_t color) noexcept nogil:
    """List in `found` the neighbors of v that have this color."""
    cdef int64_t e, total = 0
    if self.adjacent:
        self.work += 10 + self.bit_stride // 4
        return list_common(self.adjacent + v * self.bit_stride, self.members + color * self.bit_stride,
                           self.nobody, self.bit_stride, self.found)
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        self.found[total] = self.lists.neighbors[e]
        total += self.colors[self.lists.neighbors[e]] == color
    self.work += 10 + degree(&self.lists, v)
    return total


cdef inline void toggle_member(EvictingSearch self, int32_t v, int32_t color, int32_t weight) noexcept nogil:
    """Let v join (weight above 0) or leave (below 0) a class, in the bit sets and the pool's rows."""
    cdef const uint64_t* adjacent
    cdef int64_t i, u
    if self.adjacent:
        self.members[color * self.bit_stride + (v >> 6)] ^= bit(v)
    if not self.keeps_rows:
        return
    if self.adjacent and self.pool_size < degree(&self.lists, v):
        adjacent = self.adjacent + v * self.bit_stride
        for i in range(self.pool_size):
            u = self.pool[i]
            self.rows[i * self.stride + color] += weight & -<int32_t>(adjacent[u >> 6] >> (u & 63) & 1)
        self.work += self.pool_size
    else:
        for i in range(self.lists.starts[v], self.lists.ends[v]):
            if self.place[self.lists.neighbors[i]] >= 0:
                row_of(self, self.lists.neighbors[i])[color] += weight
        self.work += degree(&self.lists, v)


cdef inline int64_t color_and_evict(EvictingSearch self, int32_t v, int32_t color) noexcept nogil:
    """Make the move. The evicted vertices are left in `found`; return how many."""
    cdef int64_t evicted = find_clashing(self, v, color), i
    cdef int32_t u
    before_move(self, evicted - 1)
    leave_pool(self, v, self.keeps_rows)
    set_color(self, v, color)
    toggle_member(self, v, color, self.vertices[v].weight)
    for i in range(evicted):
        u = self.found[i]
        set_color(self, u, -1)
        toggle_member(self, u, color, -self.vertices[u].weight)
        enter_pool(self, u)
        if self.keeps_rows:
            weigh_neighbors(self, u, row_of(self, u))
    return evicted


cdef class RandomWeighting(EvictingSearch):
    """Give a random uncolored vertex its cheapest color; each evicted vertex gains weight."""

    def __cinit__(self):
        self.keeps_rows = False

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef int32_t v, cost
        cdef int64_t i
        while self.score and self.iterations < last_iteration and self.work < last_work:
            v = self.pool[below(&self.random, self.pool_size)]
            weigh_neighbors(self, v, self.rows)
            cost = lowest_allowed(self.rows, self.tabu_until, self.width, 0, 0)
            for i in range(color_and_evict(self, v, pick_color(self, self.rows, cost, self.tabu_until, 0, self.found))):
                add_weight(self, self.found[i])
            self.iterations += 1
            self.work += 50 + self.k


cdef class GreedyWeighting(EvictingSearch):
    """Take the best move by weight, with a short tabu. When none gains, the uncolored gain weight."""

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef WideMove move
        cdef int64_t i
        while self.score and self.iterations < last_iteration and self.work < last_work:
            move = choose_wide_move(self, HEAVY)
            if move.change >= 0:
                for i in range(self.pool_size):
                    add_weight(self, self.pool[i])
                self.work += self.pool_size
            make_tabu_move(self, move)


cdef class WidePartial(EvictingSearch):
    """Partial search for any graph: the best move, with unit weights and tabu's tenure."""

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        while self.score and self.iterations < last_iteration and self.work < last_work:
            make_tabu_move(self, choose_wide_move(self, self.score - self.best_score))


cdef inline void make_tabu_move(EvictingSearch self, WideMove move) noexcept nogil:
    cdef int64_t i
    tick(self)
    if move.vertex >= 0:
        for i in range(color_and_evict(self, move.vertex, move.color)):
            marks_of(self, self.found[i])[move.color] = (
                self.now + 1 + draw_tenure(self, min(self.pool_size, WINDOW)))
