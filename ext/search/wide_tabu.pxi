# Tabu search on the pool of rows, for high degrees and large sparse graphs.


cdef inline void add_conflicting(WideSearch self, int32_t v) noexcept nogil:
    enter_pool(self, v)
    weigh_neighbors(self, v, row_of(self, v))
    row_of(self, v)[self.colors[v]] += HEAVY


cdef inline void wide_recolor(WideSearch self, int32_t v, int32_t old, int32_t new) noexcept nogil:
    cdef int32_t* row = row_of(self, v)
    cdef int32_t u
    cdef int64_t e
    set_color(self, v, new)
    row[old] -= HEAVY
    row[new] += HEAVY
    if row[new] == HEAVY:
        leave_pool(self, v, True)
    for e in range(self.lists.starts[v], self.lists.ends[v]):
        u = self.lists.neighbors[e]
        if self.place[u] >= 0:
            row = row_of(self, u)
            row[old] -= 1
            row[new] += 1
            if row[self.colors[u]] == HEAVY:
                leave_pool(self, u, True)
        elif self.colors[u] == new:
            add_conflicting(self, u)
    self.work += 30 + 2 * degree(&self.lists, v)


cdef class WideTabu(WideSearch):
    """Tabu search for any graph."""

    cdef void rebuild(self) noexcept nogil:
        cdef int32_t v, conflicts
        cdef int64_t e, ends = 0
        self.empty_pool()
        for v in range(self.lists.n):
            conflicts = 0
            for e in range(self.lists.starts[v], self.lists.ends[v]):
                conflicts += self.colors[self.lists.neighbors[e]] == self.colors[v]
            self.work += degree(&self.lists, v)
            if conflicts:
                ends += conflicts
                add_conflicting(self, v)
        self.score = ends // 2

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef WideMove move
        cdef int32_t old
        while self.score and self.iterations < last_iteration and self.work < last_work:
            move = choose_wide_move(self, self.score - self.best_score)
            tick(self)
            if move.vertex >= 0:
                before_move(self, move.change)
                old = self.colors[move.vertex]
                marks_of(self, move.vertex)[old] = self.now + 1 + draw_tenure(self, min(self.pool_size, WINDOW))
                wide_recolor(self, move.vertex, old, move.color)
