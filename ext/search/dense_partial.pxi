# Tabu search over legal partial colorings (PartialCol) on the byte tables. The score is the number
# of uncolored vertices. They are the active ones, each with a gain of 1.


cdef inline void count_in_slots(Slots* s, int64_t v, int64_t color, uint8_t amount) noexcept nogil:
    cdef int64_t block
    for block in range(s.blocks):
        add_where(slot_cell(s, 64 * block, color), adjacent_slots(s, block, v), amount)


cdef inline void activate(Slots* s, int64_t v) noexcept nogil:
    cdef int64_t slot = s.slot_of[v]
    if slot == 64 * s.max_blocks:
        give_slot(s, v, 1)
    else:
        add_where(s.gain + (slot & ~63), bit(slot), 1)


cdef class DensePartial(DenseSearch):
    """Partial search for graphs whose counts fit in bytes."""

    def __cinit__(self):
        self.allows_uncolored = True

    cdef void rebuild(self) noexcept nogil:
        cdef int64_t v
        self.count_neighbors()
        self.score = 0
        for v in range(self.slots.n):
            if self.colors[v] < 0:
                self.score += 1
                give_slot(&self.slots, v, 1)

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        cdef Slots s = self.slots
        cdef Move move
        cdef int64_t v, u, i, evicted
        while self.score and self.iterations < last_iteration and self.work < last_work:
            move = choose_move(&s, self.score, self.best_score, &self.random)
            expire_marks(&s, self.iterations)
            if move.slot >= 0:
                before_move(self, move.change)
                v = s.vertex_in[move.slot]
                evicted = find_neighbors(&s, v, move.color, s.nobody)
                self.colors[v] = move.color
                add_where(s.gain + (move.slot & ~63), bit(move.slot), 255)
                for i in range(evicted):
                    u = s.found[i]
                    self.colors[u] = -1
                    leave_class(&s, u, move.color)
                    count_in_slots(&s, u, move.color, 255)
                count_in_slots(&s, v, move.color, 1)
                if join_class(&s, v, move.color):
                    self.overflowed = True
                    break
                for i in range(evicted):
                    activate(&s, s.found[i])
                    forbid(&s, s.found[i], move.color, self.iterations, draw_tenure(self, self.score))
                color_changed(&s, move.color)
            finish_iteration(self, &s)
        self.slots = s
