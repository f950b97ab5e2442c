# Rows of a graph of Pauli strings, computed 512 vertices at a time.
#
# A block has a column of bits for each place and letter: the strings that differ from that letter there. A string's
# row is the XOR of the columns of its own letters, or under `qubitwise` their OR.

cdef enum:
    BLOCK_SIZE = 512
    BLOCK_WORDS = 8


@cython.final
cdef class StringColumns:
    """The columns of these vertices. `words` has each string's x bits and then its z bits."""

    cdef const uint64_t[:, ::1] words
    cdef const int32_t[::1] vertices
    cdef object storage
    cdef uint64_t* columns  # [block][3 * place + letter][word]
    cdef uint64_t[:, ::1] remaining, open_bits
    cdef int32_t[::1] terms  # For each string in hand: the number of its columns, and where each lies in a block.
    cdef int64_t places, num_terms
    cdef bint is_qubitwise, keeps_even
    cdef readonly int64_t num_blocks, work

    def __init__(self, words, int64_t places, str variant, vertices):
        check_values(vertices, len(vertices), 0, len(words))
        if not 0 < places <= 32 * words.shape[1]:
            raise ValueError("expected two bits for each place")
        self.words, self.places, self.vertices = words, places, vertices
        self.is_qubitwise, self.keeps_even = variant == "qubitwise", variant != "anticommuting"
        self.num_blocks = max(1, (len(vertices) + BLOCK_SIZE - 1) // BLOCK_SIZE)
        self.storage = np.empty((self.num_blocks * 3 * places + 1) * BLOCK_WORDS, np.uint64)
        self.columns = <uint64_t*>((<size_t>address(self.storage) + 63) & ~<size_t>63)
        self.remaining = np.empty((self.num_blocks, BLOCK_WORDS), np.uint64)
        self.open_bits, self.terms = self.remaining.copy(), np.empty(16 * (places + 1), np.int32)
        cdef int64_t word
        for word in range(self.num_blocks * BLOCK_WORDS):
            self.fill(word)
        self.work = 10_000 + 8 * words.shape[1] * len(vertices)

    cdef void fill(self, int64_t word) noexcept:
        cdef uint64_t given[2][64]
        cdef uint64_t turned[2][64]
        cdef int64_t half = self.words.shape[1] // 2, size = max(0, min(64, self.vertices.shape[0] - 64 * word)), i, w
        cdef uint64_t* column = self.columns + word // BLOCK_WORDS * 3 * self.places * BLOCK_WORDS + word % BLOCK_WORDS
        (&self.remaining[0, 0])[word] = ~<uint64_t>0 >> (64 - size) if size else 0
        for w in range((self.places + 63) // 64):
            memset(given, 0, sizeof(given))
            memset(turned, 0, sizeof(turned))
            for i in range(size):
                given[0][i] = self.words[self.vertices[64 * word + i], w]
                given[1][i] = self.words[self.vertices[64 * word + i], half + w]
            transpose_block(given[0], turned[0], 1)
            transpose_block(given[1], turned[1], 1)
            for i in range(min(64, self.places - 64 * w)):  # What differs from X, from Z, and from Y.
                column[0], column[BLOCK_WORDS] = turned[1][i], turned[0][i]
                column[2 * BLOCK_WORDS] = turned[0][i] ^ turned[1][i]
                column += 3 * BLOCK_WORDS

    cdef int64_t take_in_hand(self, int32_t v) except -1:
        """Returns where its terms start."""
        cdef int64_t half = self.words.shape[1] // 2, start = self.num_terms, w, bit, letter
        cdef uint64_t x, z, left
        if start + self.places + 1 > self.terms.shape[0]:
            self.terms = np.tile(self.terms, 2)
        self.num_terms += 1
        for w in range(half):
            x, z = self.words[v, w], self.words[v, half + w]
            left = x | z
            while left:
                bit = first_bit(left)
                letter = (x >> bit & 1) + 2 * (z >> bit & 1) - 1
                self.terms[self.num_terms] = 64 * (3 * (64 * w + bit) + letter)
                self.num_terms, left = self.num_terms + 1, left & (left - 1)
        self.terms[start] = self.num_terms - start - 1
        return start

    cdef inline lanes may_join(self, int64_t block, int64_t start, lanes among) noexcept:
        """Those of a block's strings that may share a color with the one whose terms start here."""
        cdef const uint8_t* columns = <const uint8_t*>(self.columns + block * 3 * self.places * BLOCK_WORDS)
        cdef const int32_t* terms = &self.terms[start]
        cdef lanes differing = lanes_fill(0)
        cdef int64_t i
        if self.is_qubitwise:
            for i in range(1, terms[0] + 1):
                differing = set_either(differing, lanes_load(columns + terms[i]))
        else:
            for i in range(1, terms[0] + 1):
                differing = set_flip(differing, lanes_load(columns + terms[i]))
        self.work += 4 + terms[0]
        differing = set_both(differing, among)
        return set_flip(differing, among) if self.keeps_even else differing

    def rows(self, vertices, matrix=None):
        """Returns how many neighbors each of these has here, and writes its row if there is a matrix.

        Under `anticommuting`, a string counts as its own neighbor.
        """
        check_values(vertices, len(vertices), 0, self.words.shape[0])
        if matrix is not None and (len(matrix) != len(vertices) or matrix.shape[1] < self.num_blocks * BLOCK_WORDS):
            raise ValueError("expected a whole row for each vertex")
        degree_array = np.zeros(len(vertices), np.int64)
        cdef const int32_t[::1] chosen = vertices
        cdef int64_t[::1] degrees = degree_array
        cdef uint64_t scratch[BLOCK_WORDS]
        cdef uint64_t* first_row = NULL if matrix is None else <uint64_t*>address(matrix)
        cdef uint64_t* row = scratch
        cdef int64_t stride = 0 if matrix is None else matrix.shape[1], i, block
        cdef lanes everyone
        for i in range(chosen.shape[0]):
            self.num_terms = 0
            self.take_in_hand(chosen[i])
            for block in range(self.num_blocks):
                if first_row:
                    row = first_row + i * stride + block * BLOCK_WORDS
                everyone = lanes_load(<uint8_t*>&self.remaining[block, 0])
                lanes_store(<uint8_t*>row, set_flip(everyone, self.may_join(block, 0, everyone)))
                degrees[i] += count_block(row)
        return degree_array

    def matrix(self, zeros=None):
        """The bit matrix of its own vertices."""
        matrix = empty_matrix(self.vertices.shape[0], zeros)
        self.rows(np.asarray(self.vertices), matrix)
        cdef uint64_t[:, ::1] bits = matrix
        cdef int64_t v
        for v in range(bits.shape[0]):
            bits[v, v >> 6] &= ~(<uint64_t>1 << (v & 63))
        return matrix

    def drop(self, positions):
        """These of its vertices, by their places among them, join no more sets."""
        check_values(positions, len(positions), 0, self.vertices.shape[0])
        cdef const int32_t[::1] gone = positions
        cdef int64_t i
        for i in range(gone.shape[0]):
            self.remaining[gone[i] // BLOCK_SIZE, gone[i] // 64 % BLOCK_WORDS] &= ~(<uint64_t>1 << (gone[i] & 63))

    def narrow(self, members, int64_t most_open, weights=None, int64_t choices=1, int64_t first=0, horizon=None):
        """Add to a set until at most `most_open` vertices could still join it. Returns the added ones, and those.

        It reads `horizon` blocks once, from the `first` on. Whenever too many are open, it adds the heaviest of the
        first `choices` of them.
        """
        check_values(members, len(members), 0, self.words.shape[0])
        if choices > 1 and len(weights) != self.words.shape[0]:
            raise ValueError("expected a weight for each string")
        cdef const int32_t[::1] worth = weights
        cdef int64_t step, start, at, count = 0, lowest = 0
        cdef int64_t steps = self.num_blocks if horizon is None else min(self.num_blocks, horizon)
        cdef lanes is_open
        added, self.num_terms, first = [], 0, abs(first)
        for v in members.tolist():
            self.take_in_hand(v)
        for step in range(steps):
            at, start = (first + step) % self.num_blocks, 0
            is_open = lanes_load(<uint8_t*>&self.remaining[at, 0])
            while start < self.num_terms and set_words(is_open):
                is_open, start = self.may_join(at, start, is_open), start + self.terms[start] + 1
            lanes_store(<uint8_t*>&self.open_bits[step, 0], is_open)
            count += count_block(&self.open_bits[step, 0])
            while count > max(0, most_open):
                while not count_block(&self.open_bits[lowest, 0]):
                    lowest += 1
                added.append(self.choose(first, lowest, min(choices, count), worth))
                start, count = self.take_in_hand(added[len(added) - 1]), 0
                for at in range(lowest, step + 1):
                    is_open = lanes_load(<uint8_t*>&self.open_bits[at, 0])
                    if set_words(is_open):
                        is_open = self.may_join((first + at) % self.num_blocks, start, is_open)
                        lanes_store(<uint8_t*>&self.open_bits[at, 0], is_open)
                        count += count_block(&self.open_bits[at, 0])
        self.work += 10_000 + 10 * steps
        return np.array(added, np.int32), self.list_open(first, lowest, count)

    cdef inline int32_t vertex_at(self, int64_t first, int64_t bit) noexcept:
        """Of a bit of `open_bits`."""
        return self.vertices[(first + bit // BLOCK_SIZE) % self.num_blocks * BLOCK_SIZE + bit % BLOCK_SIZE]

    cdef int32_t choose(self, int64_t first, int64_t lowest, int64_t choices, const int32_t[::1] worth) noexcept:
        cdef uint64_t* open_bits = &self.open_bits[0, 0]
        cdef int64_t w = lowest * BLOCK_WORDS, best = -1, bit
        cdef uint64_t word = open_bits[w]
        for _ in range(max(1, choices)):
            while not word:
                w += 1
                word = open_bits[w]
            bit, word = 64 * w + first_bit(word), word & (word - 1)
            if best < 0 or worth[self.vertex_at(first, bit)] > worth[self.vertex_at(first, best)]:
                best = bit
        flip_bit(open_bits, best)
        return self.vertex_at(first, best)

    cdef list_open(self, int64_t first, int64_t lowest, int64_t count):
        listed = np.empty(count, np.int32)
        cdef int32_t[::1] found = listed
        cdef int64_t w = lowest * BLOCK_WORDS - 1, i
        cdef uint64_t word = 0
        for i in range(count):
            while not word:
                w += 1
                word = (&self.open_bits[0, 0])[w]
            found[i], word = self.vertex_at(first, 64 * w + first_bit(word)), word & (word - 1)
        return listed


cdef inline int64_t count_block(const uint64_t* words) noexcept nogil:
    cdef int64_t w, count = 0
    for w in range(BLOCK_WORDS):
        count += count_bits(words[w])
    return count
