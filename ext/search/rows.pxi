# The 32-bit tables behind the wide forms and the weighting searches, on adjacency lists.
#
# Only the active vertices, which are kept in a pool, have a row: for each color, the weight of
# their neighbors that have it. So a move costs its vertices' degrees, whatever the graph's size.

cdef enum:
    HEAVY = 1 << 30  # Added to the cells that are no move: the own color, and padding.
    WINDOW = 128  # At most this many rows are scanned for a move.
    MARK_ROWS = 1 << 14  # Few tabu marks are live at once, so vertices this far apart can share a row of them.


cdef struct Vertex:
    int32_t color  # `width` when uncolored, which is a spare cell after each row
    int32_t weight


cdef inline int32_t lowest_allowed(const int32_t* row, const int32_t* tabu_until, int64_t width, int32_t now,
                                   int32_t aspiring) noexcept nogil:
    # Free of branches, so that the compiler vectorizes it.
    cdef int32_t lowest = HEAVY, cost
    cdef int64_t c
    for c in range(width):
        cost = row[c] | (((tabu_until[c] > now) & (row[c] >= aspiring)) << 30)
        lowest = cost if cost < lowest else lowest
    return lowest


cdef inline int32_t pick_color(LocalSearch self, const int32_t* row, int32_t cost, const int32_t* tabu_until,
                               int32_t now, int32_t* ties) noexcept nogil:
    cdef int32_t c, total = 0
    for c in range(self.k):
        if row[c] == cost and tabu_until[c] <= now:
            ties[total] = c
            total += 1
    return ties[below(&self.random, total)]


cdef class WideSearch(LocalSearch):
    """A search on the pool of rows. It suits any graph."""

    cdef int64_t width  # k, rounded up to whole vectors
    cdef int64_t stride
    cdef Vertex* vertices
    cdef int32_t* pool
    cdef int32_t* place  # Each vertex's position in the pool, or -1.
    cdef int64_t pool_size
    cdef int32_t* rows  # [position][color]
    cdef int32_t* tabu_until  # [vertex % MARK_ROWS][color]
    cdef int32_t now
    cdef int32_t* found
    cdef int32_t* changed  # The vertices whose color may differ from `best`.
    cdef uint8_t* is_changed
    cdef int64_t num_changed

    cdef int allocate(self) except -1:
        self.lists = lists_of(self.graph)
        cdef int64_t n = self.lists.n
        self.width = (self.k + 15) // 16 * 16
        self.stride = self.width + 16
        self.vertices = <Vertex*>self.zeros(n * sizeof(Vertex))
        self.pool = <int32_t*>self.zeros(4 * n)
        self.place = <int32_t*>self.zeros(4 * n)
        self.rows = <int32_t*>self.zeros(4 * n * self.stride)
        self.tabu_until = <int32_t*>self.zeros(4 * min(n, MARK_ROWS) * self.width)
        self.found = <int32_t*>self.zeros(4 * (n + self.k))
        self.changed = <int32_t*>self.zeros(4 * n)
        self.is_changed = <uint8_t*>self.zeros(n)
        return 0

    cdef void save_best(self) noexcept nogil:
        cdef int32_t v
        while self.num_changed:
            self.num_changed -= 1
            v = self.changed[self.num_changed]
            self.best_colors[v], self.is_changed[v] = self.colors[v], False
        self.best_is_unsaved = False

    cdef void empty_pool(self) noexcept nogil:
        """Take over `colors`, with unit weights and no active vertex."""
        cdef int32_t v
        for v in range(self.lists.n):
            self.vertices[v] = Vertex(self.colors[v] if self.colors[v] >= 0 else self.width, 1)
            self.place[v], self.is_changed[v] = -1, False
        self.pool_size = self.num_changed = 0
        self.now += WINDOW + self.tenure_spread  # Past the marks of the state before.
        self.work += 1000 + 2 * self.lists.n


cdef inline void set_color(WideSearch self, int32_t v, int32_t color) noexcept nogil:
    self.colors[v] = color
    self.vertices[v].color = color if color >= 0 else self.width
    if not self.is_changed[v]:
        self.is_changed[v] = True
        self.changed[self.num_changed] = v
        self.num_changed += 1


cdef inline int32_t* row_of(WideSearch self, int32_t v) noexcept nogil:
    return self.rows + self.place[v] * self.stride


cdef inline int32_t* marks_of(WideSearch self, int32_t v) noexcept nogil:
    return self.tabu_until + (v & (MARK_ROWS - 1)) * self.width


cdef inline void pad_row(WideSearch self, int32_t* row) noexcept nogil:
    cdef int64_t c
    for c in range(self.k, self.width + 1):
        row[c] = HEAVY


cdef inline void weigh_neighbors(WideSearch self, int32_t v, int32_t* row) noexcept nogil:
    cdef const int32_t* neighbors = self.lists.neighbors
    cdef const Vertex* vertices = self.vertices
    cdef Vertex neighbor
    cdef int64_t e
    memset(row, 0, 4 * self.stride)
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        neighbor = vertices[neighbors[e]]
        row[neighbor.color] += neighbor.weight
    pad_row(self, row)
    self.work += 15 + degree(&self.lists, v) * 3 // 4


cdef inline void enter_pool(WideSearch self, int32_t v) noexcept nogil:
    self.place[v], self.pool[self.pool_size] = self.pool_size, v
    self.pool_size += 1


cdef inline void leave_pool(WideSearch self, int32_t v, bint has_rows) noexcept nogil:
    self.pool_size -= 1
    cdef int32_t last = self.pool[self.pool_size]
    if has_rows and last != v:
        memcpy(row_of(self, v), row_of(self, last), 4 * self.width)
    self.pool[self.place[v]], self.place[last] = last, self.place[v]
    self.place[v] = -1


cdef inline void tick(WideSearch self) noexcept nogil:
    self.iterations += 1
    self.now += 1
    if self.now >= HEAVY:
        memset(self.tabu_until, 0, 4 * min(self.lists.n, MARK_ROWS) * self.width)
        self.now = 0


cdef struct WideMove:
    int32_t vertex  # -1 when every move is tabu
    int32_t color
    int32_t change


cdef inline WideMove choose_wide_move(WideSearch self, int64_t above_best) noexcept nogil:
    """The move with the least cost minus gain, ties at random. Gain is own conflicts, or own weight.

    A tabu move is allowed when it takes more than `above_best` off.
    """
    cdef WideMove move = WideMove(-1, 0, INT32_MAX)
    cdef int64_t scanned = min(self.pool_size, WINDOW), _
    cdef int64_t position = below(&self.random, self.pool_size) if scanned < self.pool_size else 0
    cdef int32_t v, gain, cost, chosen_cost = 0, ties = 0
    cdef int32_t* row
    above_best = min(above_best, HEAVY)
    for _ in range(scanned):
        v, row = self.pool[position], self.rows + position * self.stride
        position = position + 1 if position + 1 < self.pool_size else 0
        gain = self.vertices[v].weight if self.colors[v] < 0 else row[self.colors[v]] - HEAVY
        cost = lowest_allowed(row, marks_of(self, v), self.width, self.now, gain - above_best)
        if cost < HEAVY and cost - gain <= move.change:
            ties = 1 if cost - gain < move.change else ties + 1
            if below(&self.random, ties) == 0:
                move.vertex, move.change, chosen_cost = v, cost - gain, cost
    if move.vertex >= 0:
        move.color = pick_color(self, row_of(self, move.vertex), chosen_cost, marks_of(self, move.vertex),
                                INT32_MAX if move.change < -above_best else self.now, self.found)
    self.work += 50 + self.k + scanned * (11 + self.width // 12)
    return move
