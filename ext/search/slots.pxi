# The byte tables behind the dense forms of tabu and partial search.
#
# A cell holds how many neighbors of a vertex have a color, plus two flags. Cells are color-major,
# so a move adds an adjacency mask to one row and takes it from another.
#
# Only vertices that may move (the active ones) need scanning. Each has a slot: one lane in a block
# of 64, where its cells are repeated. A move touches two colors at most, so the lowest cell of each
# group of 8 colors is kept, and the best move of 64 vertices costs one vector minimum a group.
# A vertex keeps its slot until another needs it, since most soon become active again.

cdef enum:
    COUNT = 63  # The bits of a cell that count, and so the largest count.
    OWN = 64  # The vertex has this color.
    TABU = 128
    BARRED = 255
    NO_CHANGE = 64  # The rating of a move that leaves the score as it is.
    WHEEL_TICKS = 1024
    BUCKET_SIZE = 3
    FEW_GROUPS = 18  # Keeping the groups pays once it spares rating more than this many an iteration, with AVX-512.
    ASPIRATION_SCORE = 6


cdef struct Bucket:
    uint32_t size
    uint32_t marks[BUCKET_SIZE]  # vertex << 16 | color; unused ones name the spare vertex n.


cdef struct Ratings:
    uint8_t* of_slot  # NO_CHANGE plus the change in score of the slot's best move, or BARRED.
    uint8_t* of_group  # [block][group][lane]: the lowest cell among 8 colors.


cdef struct Slots:
    int64_t n, k
    int64_t groups  # Colors come in groups of 8; those past k are padding that looks owned.
    int64_t words  # 64-vertex words in a row, with room for the spare vertex n.
    int64_t bit_stride, row_stride, block_stride
    int64_t blocks, max_blocks  # Block `max_blocks` takes the writes for vertices with no slot.
    int64_t cursor  # The slot that was last given away.
    int64_t fills  # How many slots were given away; it feeds the work model.
    bint keeps_groups  # Whether every change of a cell is carried into `allowed.of_group`.
    const uint64_t* adjacent  # [vertex][word]
    uint64_t* members  # [color][word]
    uint64_t* slotted  # [word]
    uint64_t* nobody  # [word], all zero
    int32_t* class_size
    uint8_t* cells  # [color][vertex]
    uint8_t* slot_cells  # [block][color][lane]
    uint8_t* gain  # [slot]: what leaving its state would take off the score; 0 when not active.
    uint8_t* slot_adjacent  # [slot // 8][vertex]: bit slot % 8 says that the two are neighbors.
    int32_t* vertex_in  # [slot], n when free
    int32_t* slot_of  # [vertex]
    int32_t* found  # Scratch for lists of vertices or groups.
    Bucket* wheel  # Tabu marks by the tick at which they expire.
    Ratings allowed, forbidden


cdef inline uint8_t* slot_cell(Slots* s, int64_t slot, int64_t color) noexcept nogil:
    return s.slot_cells + (slot >> 6) * s.block_stride + color * 64 + (slot & 63)


cdef inline uint8_t* group_lowest(Slots* s, int64_t slot, int64_t group) noexcept nogil:
    return s.allowed.of_group + ((slot >> 6) * s.groups + group) * 64 + (slot & 63)


cdef inline void add_where(uint8_t* row, uint64_t mask, uint8_t amount) noexcept nogil:
    lanes_store(row, lanes_add_where(lanes_load(row), mask, amount))


cdef inline uint64_t adjacent_slots(Slots* s, int64_t block, int64_t v) noexcept nogil:
    cdef const uint8_t* plane = s.slot_adjacent + block * 8 * s.row_stride + v
    cdef uint64_t mask = 0
    cdef int64_t i
    for i in range(8):
        mask |= <uint64_t>plane[i * s.row_stride] << (8 * i)
    return mask


cdef inline bint join_class(Slots* s, int64_t v, int64_t color) noexcept nogil:
    """Count v in its neighbors' cells. True when one of them has no room for another."""
    cdef const uint64_t* adjacent = s.adjacent + v * s.bit_stride
    cdef uint8_t* row = s.cells + color * s.row_stride
    cdef int64_t w
    for w in range(s.words):
        add_where(row + 64 * w, adjacent[w], 1)
    return enlist(s, v, color)


cdef inline bint enlist(Slots* s, int64_t v, int64_t color) noexcept nogil:
    """Make v a member, once the cells count it."""
    cdef uint8_t* row = s.cells + color * s.row_stride
    cdef uint64_t full = 0
    cdef int64_t w
    s.members[color * s.bit_stride + (v >> 6)] |= bit(v)
    s.class_size[color] += 1
    if s.class_size[color] >= COUNT:
        for w in range(s.words):
            full |= lanes_equal(lanes_and(lanes_load(row + 64 * w), COUNT), COUNT)
    return full != 0


cdef inline void leave_class(Slots* s, int64_t v, int64_t color) noexcept nogil:
    cdef const uint64_t* adjacent = s.adjacent + v * s.bit_stride
    cdef uint8_t* row = s.cells + color * s.row_stride
    cdef int64_t w
    for w in range(s.words):
        add_where(row + 64 * w, adjacent[w], 255)
    delist(s, v, color)


cdef inline void delist(Slots* s, int64_t v, int64_t color) noexcept nogil:
    s.members[color * s.bit_stride + (v >> 6)] &= ~bit(v)
    s.class_size[color] -= 1


cdef inline int64_t find_neighbors(Slots* s, int64_t v, int64_t color, const uint64_t* skip) noexcept nogil:
    """List in `found` the neighbors of v that have this color and are not in `skip`."""
    return list_common(s.adjacent + v * s.bit_stride, s.members + color * s.bit_stride, skip, s.bit_stride, s.found)


cdef inline void open_block(Slots* s) noexcept nogil:
    # A free slot must neighbor nobody, or moves would raise its gain.
    memset(s.slot_adjacent + s.blocks * 8 * s.row_stride, 0, 8 * s.row_stride)
    s.blocks += 1


cdef inline int64_t free_slot(Slots* s) noexcept nogil:
    """The next inactive slot after the cursor, so that the longest unused tends to go first."""
    cdef int64_t block = s.cursor >> 6, _
    cdef uint64_t idle = lanes_equal(lanes_load(s.gain + 64 * block), 0) & (~<uint64_t>1 << (s.cursor & 63))
    for _ in range(s.blocks):
        if idle:
            break
        block = block + 1 if block + 1 < s.blocks else 0
        idle = lanes_equal(lanes_load(s.gain + 64 * block), 0)
    if not idle:
        block, idle = s.blocks, 1
        open_block(s)
    s.cursor = 64 * block + first_bit(idle)
    return s.cursor


cdef inline uint8_t copy_group(const uint8_t* source, int64_t stride, uint8_t* target) noexcept nogil:
    """Copy one vertex's cells of 8 colors into a lane; return the lowest."""
    cdef uint8_t cell, lowest = BARRED
    cdef int64_t i
    for i in range(8):
        cell = source[i * stride]
        target[64 * i] = cell
        lowest = min(lowest, cell)
    return lowest


cdef inline void give_slot(Slots* s, int64_t v, uint8_t gain) noexcept nogil:
    cdef int64_t slot = free_slot(s), previous = s.vertex_in[slot], c
    cdef const uint64_t* adjacent = s.adjacent + v * s.bit_stride
    cdef const uint8_t* source = s.cells + v
    cdef uint8_t* target = slot_cell(s, slot, 0)
    cdef uint8_t* plane = s.slot_adjacent + (slot >> 3) * s.row_stride
    cdef uint8_t flag = 1 << (slot & 7)
    cdef int64_t stride = s.row_stride
    s.slot_of[previous] = 64 * s.max_blocks
    s.slotted[previous >> 6] &= ~bit(previous)
    s.vertex_in[slot], s.slot_of[v] = v, slot
    s.slotted[v >> 6] |= bit(v)
    add_where(s.gain + (slot & ~63), bit(slot), gain)
    if s.keeps_groups:
        for c in range(s.groups):
            group_lowest(s, slot, c)[0] = copy_group(source + 8 * c * stride, stride, target + 512 * c)
    else:
        for c in range(s.groups):
            copy_group(source + 8 * c * stride, stride, target + 512 * c)
    copy_to_flags(plane, adjacent, s.words, flag)
    s.fills += 1


cdef inline int64_t count_active(Slots* s) noexcept nogil:
    cdef int64_t block, total = 0
    for block in range(s.blocks):
        total += count_bits(lanes_above(lanes_load(s.gain + 64 * block), 0))
    return total


cdef inline void drop_last_block(Slots* s) noexcept nogil:
    """Move the last block's active vertices to the other blocks, which must have room."""
    cdef int64_t slot, v
    cdef uint8_t gain
    s.blocks -= 1
    s.cursor = 0
    for slot in range(64 * s.blocks, 64 * s.blocks + 64):
        v, gain = s.vertex_in[slot], s.gain[slot]
        s.vertex_in[slot], s.gain[slot], s.slot_of[v] = s.n, 0, 64 * s.max_blocks
        s.slotted[v >> 6] &= ~bit(v)
        if gain:
            give_slot(s, v, gain)


cdef inline void forbid(Slots* s, int64_t v, int64_t color, int64_t now, int64_t tenure) noexcept nogil:
    """Make the color tabu for v. A full bucket passes the mark on to the next tick."""
    cdef Bucket* bucket
    cdef int64_t wait
    for wait in range(min(tenure, WHEEL_TICKS // 2) + 1, WHEEL_TICKS):
        bucket = s.wheel + ((now + wait) & (WHEEL_TICKS - 1))
        if bucket.size < BUCKET_SIZE:
            bucket.marks[bucket.size] = v << 16 | color
            bucket.size += 1
            s.cells[color * s.row_stride + v] |= TABU
            slot_cell(s, s.slot_of[v], color)[0] |= TABU
            return


cdef inline void expire_marks(Slots* s, int64_t now) noexcept nogil:
    # Clearing the unused marks too is cheaper than a loop whose length the CPU cannot predict.
    cdef Bucket* bucket = s.wheel + (now & (WHEEL_TICKS - 1))
    cdef int64_t i, v, color
    cdef uint8_t* cell
    cdef uint8_t* lowest
    for i in range(BUCKET_SIZE):
        v, color = bucket.marks[i] >> 16, bucket.marks[i] & 0xFFFF
        s.cells[color * s.row_stride + v] &= ~TABU
        cell = slot_cell(s, s.slot_of[v], color)
        cell[0] &= ~TABU
        if s.keeps_groups:
            lowest = group_lowest(s, s.slot_of[v], color >> 3)
            lowest[0] = min(lowest[0], cell[0])
        bucket.marks[i] = s.n << 16
    bucket.size = 0


cdef inline lanes rate_group(Slots* s, Ratings* ratings, int64_t index, uint8_t flag) noexcept nogil:
    """The lowest cell of each lane in one block's group, with `flag` turned over."""
    cdef lanes lowest = lanes_min_of_eight(s.slot_cells + 512 * index, flag)
    lanes_store(ratings.of_group + 64 * index, lowest)
    return lowest


cdef inline void color_changed(Slots* s, int64_t color) noexcept nogil:
    """Call this after a move, for each color whose cells it touched."""
    cdef int64_t block
    if s.keeps_groups:
        for block in range(s.blocks):
            rate_group(s, &s.allowed, block * s.groups + (color >> 3), 0)


cdef inline lanes rate_slots(Slots* s, Ratings* ratings, int64_t block, lanes lowest) noexcept nogil:
    cdef lanes gain = lanes_load(s.gain + 64 * block)
    cdef lanes rating = lanes_bar_from(lanes_sub(lanes_xor(lowest, NO_CHANGE), gain), lowest, OWN)
    rating = lanes_bar_from(rating, lanes_xor(gain, 255), 255)
    lanes_store(ratings.of_slot + 64 * block, rating)
    return rating


cdef inline int64_t rate_allowed_moves(Slots* s) noexcept nogil:
    """Rate each slot by its best move that is not tabu; return the best rating."""
    cdef lanes best = lanes_fill(BARRED), lowest
    cdef int64_t block, index
    for block in range(s.blocks):
        lowest = lanes_fill(BARRED)
        if s.keeps_groups:
            for index in range(block * s.groups, (block + 1) * s.groups):
                lowest = lanes_min(lowest, lanes_load(s.allowed.of_group + 64 * index))
        else:
            for index in range(block * s.groups, (block + 1) * s.groups):
                lowest = lanes_min(lowest, rate_group(s, &s.allowed, index, 0))
        best = lanes_min(best, rate_slots(s, &s.allowed, block, lowest))
    s.keeps_groups = s.blocks * (s.groups - 2) > (FEW_GROUPS if PART_LANES == 64 else 2)
    return lanes_lowest(best)


cdef inline int64_t rate_tabu_moves(Slots* s) noexcept nogil:
    """The same for tabu moves, whose groups are never kept."""
    cdef lanes best = lanes_fill(BARRED), lowest
    cdef int64_t block, group
    for block in range(s.blocks):
        lowest = lanes_fill(BARRED)
        for group in range(s.groups):
            lowest = lanes_min(lowest, rate_group(s, &s.forbidden, block * s.groups + group, TABU))
        best = lanes_min(best, rate_slots(s, &s.forbidden, block, lowest))
    return lanes_lowest(best)


cdef inline int64_t pick_slot(Slots* s, Ratings* ratings, uint8_t rating, uint64_t* random) noexcept nogil:
    cdef uint64_t ties, chosen_ties = lanes_equal(lanes_load(ratings.of_slot), rating)
    cdef int64_t block, chosen = 0, total = count_bits(chosen_ties)
    cdef uint64_t take
    for block in range(1, s.blocks):
        ties = lanes_equal(lanes_load(ratings.of_slot + 64 * block), rating)
        total += count_bits(ties)
        take = -<uint64_t>(below(random, total) < count_bits(ties))
        chosen ^= (chosen ^ block) & take
        chosen_ties ^= (chosen_ties ^ ties) & take
    return 64 * chosen + nth_bit(chosen_ties, below(random, count_bits(chosen_ties)))


cdef inline int64_t pick_row(Slots* s, const uint8_t* column, int64_t rows, uint8_t value,
                             uint64_t* random) noexcept nogil:
    cdef int64_t row, total = 0
    cdef int32_t* found = s.found
    for row in range(rows):
        found[total] = row
        total += column[64 * row] == value
    return found[below(random, total)]


cdef struct Move:
    int64_t slot  # -1 when every move is tabu
    int64_t color
    int64_t change


cdef inline Move choose_move(Slots* s, int64_t score, int64_t best_score, uint64_t* random) noexcept nogil:
    """The best move, ties at random. A tabu one is allowed when it beats the best score.

    Looking for one takes a second pass, which pays only close to a solution.
    """
    cdef Ratings ratings = s.allowed
    cdef int64_t above_best = score - best_score
    cdef int64_t rating = rate_allowed_moves(s), tabu_rating, block, group
    cdef uint8_t gain_to_beat = min(max(above_best, NO_CHANGE - rating), COUNT)
    cdef uint64_t could_aspire = 0
    cdef uint8_t flag = 0, count
    cdef Move move = Move(-1, 0, 0)
    if s.blocks <= 2 and best_score <= ASPIRATION_SCORE:
        for block in range(s.blocks):
            could_aspire |= lanes_above(lanes_load(s.gain + 64 * block), gain_to_beat)
    if could_aspire:
        tabu_rating = rate_tabu_moves(s)
        if tabu_rating < min(rating, NO_CHANGE - above_best):
            ratings, rating, flag = s.forbidden, tabu_rating, TABU
    if rating != BARRED:
        move.slot = pick_slot(s, &ratings, rating, random)
        move.change = rating - NO_CHANGE
        count = move.change + s.gain[move.slot]
        group = pick_row(s, ratings.of_group + (move.slot >> 6) * s.groups * 64 + (move.slot & 63), s.groups,
                         count, random)
        move.color = 8 * group + pick_row(s, slot_cell(s, move.slot, 8 * group), 8, count | flag, random)
    return move


cdef class DenseSearch(LocalSearch):
    """A search on the byte tables. It needs the graph's bit matrix."""

    cdef Slots slots

    cdef int allocate(self) except -1:
        cdef Slots* s = &self.slots
        if max(self.lists.n, self.k) > 0xFFFF or self.graph.bits is None:
            raise ValueError("the graph is too large for the dense form")
        s.n, s.k, s.groups = self.lists.n, self.k, (self.k + 7) // 8
        s.words = s.max_blocks = s.n // 64 + 1
        s.adjacent, s.bit_stride = <const uint64_t*>address(self.graph.bits), self.graph.bits.shape[1]
        s.row_stride = 64 * (s.words | 1)  # An odd number of lines spreads a column over the cache's sets.
        s.block_stride = 512 * s.groups
        s.members = <uint64_t*>self.zeros(8 * s.k * s.bit_stride)
        s.slotted = <uint64_t*>self.zeros(8 * s.bit_stride)
        s.nobody = <uint64_t*>self.zeros(8 * s.bit_stride)
        s.class_size = <int32_t*>self.zeros(4 * s.k)
        s.cells = <uint8_t*>self.zeros(8 * s.groups * s.row_stride)
        s.slot_cells = <uint8_t*>self.zeros((s.max_blocks + 1) * s.block_stride)
        s.gain = <uint8_t*>self.zeros(64 * s.max_blocks)
        s.slot_adjacent = <uint8_t*>self.zeros(8 * s.max_blocks * s.row_stride)
        s.vertex_in = <int32_t*>self.zeros(4 * 64 * s.max_blocks)
        s.slot_of = <int32_t*>self.zeros(4 * (s.n + 1))
        s.found = <int32_t*>self.zeros(4 * (s.n + s.groups + 8))
        s.wheel = <Bucket*>self.zeros(WHEEL_TICKS * sizeof(Bucket))
        s.allowed.of_slot = <uint8_t*>self.zeros(64 * s.max_blocks)
        s.allowed.of_group = <uint8_t*>self.zeros(64 * (s.max_blocks + 1) * s.groups)
        s.forbidden.of_slot = <uint8_t*>self.zeros(64 * s.max_blocks)
        s.forbidden.of_group = <uint8_t*>self.zeros(64 * s.max_blocks * s.groups)
        return 0

    cdef void count_neighbors(self) noexcept nogil:
        """Fill the cells from `colors`, with no slot taken and nothing tabu."""
        cdef Slots* s = &self.slots
        cdef int64_t i, j, v
        memset(s.cells, 0, s.k * s.row_stride)
        memset(s.cells + s.k * s.row_stride, OWN, (8 * s.groups - s.k) * s.row_stride)
        memset(s.members, 0, 8 * s.k * s.bit_stride)
        memset(s.slotted, 0, 8 * s.bit_stride)
        memset(s.class_size, 0, 4 * s.k)
        memset(s.gain, 0, 64 * s.max_blocks)
        for i in range(64 * s.max_blocks):
            s.vertex_in[i] = s.n
        for v in range(s.n + 1):
            s.slot_of[v] = 64 * s.max_blocks
        for i in range(WHEEL_TICKS):
            s.wheel[i].size = 0
            for j in range(BUCKET_SIZE):
                s.wheel[i].marks[j] = s.n << 16
        s.blocks = s.cursor = 0
        s.keeps_groups = False
        open_block(s)
        for v in range(s.n):
            if self.colors[v] >= 0:
                self.overflowed |= join_class(s, v, self.colors[v])
        self.work += 10000 + s.n * (10 + s.words)


cdef inline int64_t finish_iteration(LocalSearch self, Slots* s) noexcept nogil:
    """Advance the clock and the work; return the number of active vertices."""
    cdef int64_t active = count_active(s)
    self.iterations += 1
    if active + 12 <= 64 * (s.blocks - 1):
        drop_last_block(s)
    self.work += 70 + s.words + s.blocks * (10 + 3 * s.groups) + s.fills * (15 + 6 * s.groups + 2 * s.words)
    s.fills = 0
    return active
