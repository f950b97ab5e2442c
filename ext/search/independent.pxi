# Tabu search for heavy independent sets: add a free vertex, else swap one for one, else one for two.
#
# It runs in episodes. Each holds a few vertices of the current set still, so that at most 512 others can join them.
# Their rows are copied into a window, where a set fits in a register or two and a move never leaves the cache.

cdef enum:
    WINDOW_VERTICES = 512
    WINDOW_WORDS = 8
    RING = 16  # Tabu marks expire from a ring of this many moves.
    MOST_OPEN = 600  # Holding one more would halve them, so the window rather leaves out the lightest.
    LEAST_TABU = 2  # The moves for which a vertex that left stays out,
    TABU_SPREAD = 7  # and how many more it may be.
    ESCAPE = 30  # The first moves of an episode do not count, or it would stay with the set that it starts from.


cdef class IndependentSets:
    """`weigh` says which vertices remain and what each is worth. An episode returns the heaviest set that it met."""

    cdef object matrix, storage
    cdef const uint64_t* adjacent
    cdef int64_t n, stride, num_members, num_held, num_open, size
    cdef uint64_t random
    cdef uint64_t[::1] remaining, open_bits, turned
    cdef const uint64_t* nobody
    cdef int32_t[::1] order, weights, members, chosen, chosen_weights
    cdef uint64_t* window  # [vertex][word], then the ring, then the sets of one vertex
    cdef readonly int64_t iterations, work

    def __init__(self, matrix, uint64_t seed):
        self.matrix, self.adjacent, self.random = matrix, <const uint64_t*>address(matrix), seed
        self.n, self.stride = matrix.shape
        self.remaining, self.open_bits = np.zeros((2, self.stride), np.uint64)
        self.turned = np.zeros(9 * self.stride, np.uint64)
        self.nobody = &self.turned[8 * self.stride]
        self.members, self.weights = np.zeros((2, self.n + 1), np.int32)
        self.chosen, self.chosen_weights = np.zeros((2, WINDOW_VERTICES + 1), np.int32)
        self.order = np.empty(0, np.int32)
        self.storage = np.zeros((WINDOW_VERTICES + RING + 20) * WINDOW_WORDS, np.uint64)
        self.window = <uint64_t*>((<size_t>address(self.storage) + 63) & ~<size_t>63)
        cdef int i
        for i in range(8):
            units_of(self)[128 * i + 64] = 1 << i

    def weigh(self, weights):
        """Vertices of weight 0 are gone."""
        check_values(weights, self.n, 0, 1 << 20)
        self.weights = weights.copy()
        self.order = np.argsort(-weights, kind="stable")[:np.count_nonzero(weights)].astype(np.int32)
        cdef int64_t i, kept = 0
        self.remaining[:] = 0
        for i in range(self.order.shape[0]):
            flip_bit(&self.remaining[0], self.order[i])
        for i in range(self.num_members):
            self.members[kept] = self.members[i]
            kept += self.weights[self.members[i]] > 0
        self.num_members = kept
        self.work += 10000 + 12 * self.n

    def episode(self, int64_t moves):
        """Returns the weight and the vertices."""
        cdef int64_t i, weight = 0
        with nogil:
            hold_some(self)
            fill_window(self)
            search_window(self, moves)
        for i in range(self.num_members):
            weight += self.weights[self.members[i]]
        return weight, np.sort(self.members[:self.num_members])


cdef inline uint8_t* units_of(IndependentSets self) noexcept nogil:
    return <uint8_t*>(self.window + (WINDOW_VERTICES + RING) * WINDOW_WORDS)


cdef inline lanes only(const uint8_t* units, int64_t v) noexcept nogil:
    """Loaded whole, since a vector cannot be read soon after one of its words was written."""
    return lanes_load(units + 128 * (v & 7) + 64 - (v >> 3))


cdef void hold_some(IndependentSets self) noexcept nogil:
    """Hold random members, or else new vertices, until few enough are open to join them."""
    cdef int64_t count = self.order.shape[0], w, v, at
    cdef uint64_t* is_open = &self.open_bits[0]
    memcpy(is_open, &self.remaining[0], 8 * self.stride)
    self.num_held = 0
    while count > MOST_OPEN or self.num_members - self.num_held > WINDOW_VERTICES // 4:
        if self.num_held == self.num_members:
            at = below(&self.random, self.order.shape[0])
            while not has_bit(is_open, self.order[at]):
                at = at + 1 if at + 1 < self.order.shape[0] else 0
            self.members[self.num_members] = self.order[at]
            self.num_members += 1
        v = draw_unique(&self.random, &self.members[0], self.num_held, self.num_members)
        self.num_held += 1
        flip_bit(is_open, v)
        count = 0
        for w in range(self.stride):
            is_open[w] &= ~self.adjacent[v * self.stride + w]
            count += count_bits(is_open[w])
    self.num_open = count
    self.work += self.num_held * self.stride


cdef void fill_window(IndependentSets self) noexcept nogil:
    """The members that are not held come first, and then the heaviest open vertices."""
    cdef int32_t* chosen = &self.chosen[0]
    cdef int64_t size = 0, i
    for i in range(self.num_held, self.num_members):
        chosen[size] = self.members[i]
        flip_bit(&self.open_bits[0], chosen[size])
        size += 1
    if self.num_open <= WINDOW_VERTICES:
        size += list_common(&self.open_bits[0], &self.open_bits[0], self.nobody, self.stride, chosen + size)
    else:
        for i in range(self.order.shape[0]):
            chosen[size] = self.order[i]
            size = min(size + <int64_t>has_bit(&self.open_bits[0], self.order[i]), WINDOW_VERTICES)
    self.size = size
    for i in range(size):
        self.chosen_weights[i] = self.weights[chosen[i]]
    copy_window(self, chosen, size)


cdef void copy_window(IndependentSets self, const int32_t* chosen, int64_t size) noexcept nogil:
    """Eight rows at a time give each chosen vertex a byte. Bits beyond `size` are never open, so they may be stale."""
    cdef const uint8_t* rows[8]
    cdef int32_t places[WINDOW_VERTICES]
    cdef uint8_t* turned = <uint8_t*>&self.turned[0]
    cdef uint8_t* column
    cdef int64_t group, i, j, row_bytes = 8 * self.stride
    for i in range(size):
        places[i] = (chosen[i] & 7) * row_bytes + (chosen[i] >> 3)
    for group in range((size + 7) // 8):
        for j in range(8):
            rows[j] = <const uint8_t*>(self.adjacent + chosen[min(8 * group + j, size - 1)] * self.stride)
        transpose_eight(rows, turned, row_bytes)
        column = <uint8_t*>self.window + group
        for i in range(size):
            column[64 * i] = turned[places[i]]
    self.work += 5000 + size * (size // 12 + self.stride // 2)


cdef inline int64_t any_of(lanes vertices, uint32_t words, uint64_t dice, uint64_t* scratch) noexcept nogil:
    """The first from a random place on."""
    cdef uint32_t start = dice & 7, turn = dice >> 3 & 63
    cdef int64_t w = (first_bit((words | words << 8) >> start) + start) & 7
    lanes_store(<uint8_t*>scratch, vertices)
    return 64 * w + ((first_bit(scratch[w] >> turn | scratch[w] << (-turn & 63)) + turn) & 63)


cdef void search_window(IndependentSets self, int64_t moves) noexcept nogil:
    """The heaviest set becomes the members, from which the next episode goes on."""
    cdef const uint8_t* rows = <const uint8_t*>self.window
    cdef uint8_t* ring = <uint8_t*>(self.window + WINDOW_VERTICES * WINDOW_WORDS)
    cdef const uint8_t* units = units_of(self)
    cdef const int32_t* weights = &self.chosen_weights[0]
    cdef uint64_t scratch[WINDOW_WORDS]
    cdef uint64_t best[WINDOW_WORDS]
    cdef uint64_t dice, random = self.random, word
    cdef lanes none = lanes_fill(0), inside = none, is_open = none, options, row
    cdef planes counts
    cdef int64_t v, u, now, weight = 0, best_weight = 0, slot
    cdef uint32_t words
    memset(ring, 0, 64 * RING)
    memset(&counts, 0, sizeof(planes))
    for v in range(self.size):
        if v < self.num_members - self.num_held:
            inside = set_flip(inside, only(units, v))
            planes_count(&counts, lanes_load(rows + 64 * v), 0)
            weight += weights[v]
        else:
            is_open = set_flip(is_open, only(units, v))
    lanes_store(<uint8_t*>best, inside)
    for now in range(moves):
        dice, slot = next_random(&random), 64 * (now & (RING - 1))
        is_open = set_flip(is_open, lanes_load(ring + slot))
        lanes_store(ring + slot, none)
        options = planes_equal(&counts, is_open, 0)
        words = set_words(options)
        if not words:
            options = planes_equal(&counts, is_open, 1)
            words = set_words(options)
            if not words or not dice >> 56:
                options = planes_equal(&counts, is_open, 2)
                options = options if set_words(options) else is_open
                words = set_words(options)
                if not words:
                    continue
        v = any_of(options, words, dice, scratch)
        row = lanes_load(rows + 64 * v)
        planes_count(&counts, row, 0)
        # A count may have wrapped, so the row says who leaves.
        options = set_both(row, inside)
        words = set_words(options)
        inside, is_open = set_flip(set_flip(inside, options), only(units, v)), set_flip(is_open, only(units, v))
        slot = 64 * ((now + LEAST_TABU + ((dice >> 16 & 0xFFFF) * TABU_SPREAD >> 16)) & (RING - 1))
        lanes_store(ring + slot, set_flip(lanes_load(ring + slot), options))
        lanes_store(<uint8_t*>scratch, options)
        weight += weights[v]
        while words:
            word = scratch[first_bit(words)]
            while word:
                u = 64 * first_bit(words) + first_bit(word)
                planes_count(&counts, lanes_load(rows + 64 * u), 255)
                weight -= weights[u]
                word &= word - 1
            words &= words - 1
        if weight >= best_weight and now >= ESCAPE:
            best_weight = weight
            lanes_store(<uint8_t*>best, inside)
    if weight >= best_weight:  # With no edges in the window, all moves were made before the escape.
        lanes_store(<uint8_t*>best, inside)
    self.num_members = self.num_held
    for v in range(self.size):
        self.members[self.num_members] = self.chosen[v]
        self.num_members += has_bit(best, v)
    self.random = random
    self.iterations += moves
    self.work += 30 * moves
