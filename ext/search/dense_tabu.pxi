# Tabu search over complete colorings (TabuCol) on the byte tables. The score is the number of
# conflicting edges, the active vertices are their ends, and a vertex's gain is its own conflicts.


cdef inline bint recolor(Slots* s, int64_t slot, int64_t old, int64_t new) noexcept nogil:
    """Move the slot's vertex between classes. True on overflow."""
    cdef int64_t v = s.vertex_in[slot], block, i
    cdef int64_t newly_conflicting = find_neighbors(s, v, new, s.slotted)
    cdef uint8_t* old_row
    cdef uint8_t* new_row
    cdef uint64_t adjacent, itself
    cdef uint8_t own_change = (slot_cell(s, slot, new)[0] & COUNT) - s.gain[slot]
    cdef lanes old_cells, new_cells, gain
    cdef bint overflowed
    for block in range(s.blocks):
        old_row, new_row = slot_cell(s, 64 * block, old), slot_cell(s, 64 * block, new)
        old_cells, new_cells = lanes_load(old_row), lanes_load(new_row)
        adjacent = adjacent_slots(s, block, v)
        itself = <uint64_t>(block == slot >> 6) << (slot & 63)
        gain = lanes_add_where(lanes_load(s.gain + 64 * block), itself, own_change)
        gain = lanes_add_where(gain, adjacent & lanes_above(lanes_and(old_cells, OWN), 0), 255)
        gain = lanes_add_where(gain, adjacent & lanes_above(lanes_and(new_cells, OWN), 0), 1)
        lanes_store(s.gain + 64 * block, gain)
        lanes_store(old_row, lanes_add_where(lanes_add_where(old_cells, adjacent, 255), itself, 256 - OWN))
        lanes_store(new_row, lanes_add_where(lanes_add_where(new_cells, adjacent, 1), itself, OWN))
    move_counts(s.cells + old * s.row_stride, s.cells + new * s.row_stride, s.adjacent + v * s.bit_stride, s.words)
    delist(s, v, old)
    overflowed = enlist(s, v, new)
    s.cells[old * s.row_stride + v] &= ~OWN
    s.cells[new * s.row_stride + v] |= OWN
    for i in range(newly_conflicting):
        give_slot(s, s.found[i], 1)
    return overflowed


cdef inline int32_t cheapest_color(Slots* s, int64_t v, uint64_t* random) noexcept nogil:
    """Ties go to the first from a random color on."""
    cdef int64_t color, first = below(random, s.k), best = INT64_MAX
    for color in range(s.k):
        best = min(best, <int64_t>s.cells[color * s.row_stride + v] << 17 | (color < first) << 16 | color)
    return best & 0xFFFF


cdef class DenseTabu(DenseSearch):
    """Tabu search for graphs whose counts fit in bytes. Loading gives each uncolored vertex its cheapest color."""

    def __cinit__(self):
        self.allows_uncolored = True

    cdef void rebuild(self) noexcept nogil:
        cdef Slots* s = &self.slots
        cdef int64_t v, ends = 0
        cdef uint8_t* own
        self.count_neighbors()
        for v in range(s.n):
            if self.colors[v] < 0:
                self.best_colors[v] = self.colors[v] = cheapest_color(s, v, &self.random)
                self.overflowed |= join_class(s, v, self.colors[v])
        if self.overflowed:
            self.score = INT32_MAX
            return
        for v in range(s.n):
            own = s.cells + self.colors[v] * s.row_stride + v
            own[0] |= OWN
            if own[0] & COUNT:
                ends += own[0] & COUNT
                give_slot(s, v, own[0] & COUNT)
        self.score = ends // 2

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        # A local copy stays in registers: the compiler must assume that byte stores alias `self`.
        cdef Slots s = self.slots
        cdef Move move
        cdef int64_t v, old, active = count_active(&s)
        while self.score and self.iterations < last_iteration and self.work < last_work:
            move = choose_move(&s, self.score, self.best_score, &self.random)
            expire_marks(&s, self.iterations)
            if move.slot >= 0:
                before_move(self, move.change)
                v = s.vertex_in[move.slot]
                old, self.colors[v] = self.colors[v], move.color
                if recolor(&s, move.slot, old, move.color):
                    self.overflowed = True
                    break
                forbid(&s, v, old, self.iterations, draw_tenure(self, active))
                color_changed(&s, old)
                color_changed(&s, move.color)
            active = finish_iteration(self, &s)
        self.slots = s
