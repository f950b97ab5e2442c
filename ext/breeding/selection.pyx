"""An island's selection: the best of its latest children, passing over any that is too like a better one."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memcpy

from rng cimport below

import numpy as np

cdef enum:
    MOST_PAIRS = 384  # A sample of this many judges a similarity to within about 0.015.


cdef class RecentChildren:
    """A ring of the latest `capacity` colorings. A newcomer always displaces the oldest, however good that was.

    Similarity is the square root of the share of pairs with one color in the newer coloring that have one color
    in the older too. That is close to the share of vertices in matched classes, and needs no matching.
    """

    cdef readonly object colorings, scores, similarities
    cdef readonly int32_t size, num_selected
    cdef readonly int32_t num_too_similar  # Those selected only because too few were unlike enough.
    cdef int32_t[:, ::1] colors
    cdef uint16_t[:, ::1] by_vertex  # The same transposed, so that one pass compares a pair in all rows.
    cdef uint16_t[::1] kept
    cdef int64_t[::1] score
    cdef float[:, ::1] alike
    cdef int32_t[::1] ranking  # Rows by rising score, the newer first among equals.
    cdef int32_t[::1] chosen, last_member, left, right
    cdef float[::1] nearest  # By place in the ranking: the highest similarity to a chosen row, or 2 once chosen.
    cdef int32_t capacity, next_row
    cdef uint64_t random

    def __init__(self, int32_t num_vertices, int32_t num_colors, int32_t capacity, uint64_t seed):
        if min(num_vertices, num_colors, capacity) < 1:
            raise ValueError("a recent needs a vertex, a color and a place")
        self.capacity, self.random = capacity, seed
        self.colors = self.colorings = np.zeros((capacity, num_vertices), np.int32)
        self.by_vertex, self.kept = np.zeros((num_vertices, capacity), np.uint16), np.zeros(capacity, np.uint16)
        self.score = self.scores = np.zeros(capacity, np.int64)
        self.alike = self.similarities = np.zeros((capacity, capacity), np.float32)
        self.ranking, self.chosen = np.zeros((2, capacity), np.int32)
        self.left, self.right = np.zeros((2, MOST_PAIRS), np.int32)
        self.last_member, self.nearest = np.zeros(num_colors, np.int32), np.zeros(capacity, np.float32)

    @property
    def selected(self):
        """The rows that the last `select` chose, the best first."""
        return np.array(self.chosen[:self.num_selected])

    cpdef int32_t admit(self, const int32_t[::1] coloring, int64_t score) except -1:
        """Take a coloring in, and return its row. The selection is void until the next `select`."""
        cdef int32_t row = self.next_row, v, place, other, pairs, lowest = 0, highest = 0
        if coloring.shape[0] != self.colors.shape[1]:
            raise ValueError("the coloring does not fit the recent")
        for v in range(coloring.shape[0]):
            lowest, highest = min(lowest, coloring[v]), max(highest, coloring[v])
        if lowest < 0 or highest >= self.last_member.shape[0]:
            raise ValueError("a color is out of range")
        memcpy(&self.colors[row, 0], &coloring[0], 4 * coloring.shape[0])
        for v in range(coloring.shape[0]):
            self.by_vertex[v, row] = <uint16_t>coloring[v]
        self.score[row], self.num_selected = score, 0
        self.rank(row)
        self.next_row = (row + 1) % self.capacity
        pairs = self.sample_pairs(&self.colors[row, 0])
        self.count_kept(pairs)
        for place in range(self.size):
            other = self.ranking[place]
            self.alike[row, other] = self.alike[other, row] = sqrt(<double>self.kept[other] / pairs) if pairs else 1
        return row

    def skip(self, int64_t children):
        """Let the ring move on past children that were bred elsewhere and not worth sending."""
        cdef int64_t _
        for _ in range(min(children, self.capacity)):
            self.unrank(self.next_row)
            self.next_row = (self.next_row + 1) % self.capacity
        self.num_selected = 0

    def select(self, int32_t wanted, float cap):
        """Choose the best rows that are no more similar than `cap`, and make up the number with the least similar."""
        cdef int32_t place, best
        self.num_selected = self.num_too_similar = 0
        for place in range(self.size):
            self.nearest[place] = 0
        for place in range(self.size):
            if self.num_selected < wanted and self.nearest[place] <= min(cap, 1):
                self.choose(place)
        while self.num_selected < min(wanted, self.size):
            best = 0
            for place in range(self.size):
                if self.nearest[place] < self.nearest[best]:
                    best = place
            self.choose(best)
            self.num_too_similar += 1

    def admit_all(self, const int32_t[:, ::1] individuals, int32_t first_color):
        """`admit` each row of a table that has the scores in its first column. Returns the last one's row."""
        cdef int32_t i, row = -1
        if not 0 < first_color <= individuals.shape[1]:
            raise ValueError("the table has no such column")
        for i in range(individuals.shape[0]):
            row = self.admit(individuals[i, first_color:], individuals[i, 0])
        return row

    def is_selected(self, int32_t row):
        cdef int32_t i
        for i in range(self.num_selected):
            if self.chosen[i] == row:
                return True
        return False

    def draw_parents(self):
        """Two different selected rows."""
        if self.num_selected < 2:
            raise ValueError("two must be selected")
        cdef int32_t mother = below(&self.random, self.num_selected)
        cdef int32_t father = (mother + 1 + below(&self.random, self.num_selected - 1)) % self.num_selected
        return self.chosen[mother], self.chosen[father]

    cdef void choose(self, int32_t place) noexcept nogil:
        cdef int32_t other, row = self.ranking[place]
        self.chosen[self.num_selected] = row
        self.num_selected += 1
        self.nearest[place] = 2
        for other in range(self.size):
            self.nearest[other] = max(self.nearest[other], self.alike[row, self.ranking[other]])

    cdef void unrank(self, int32_t row) noexcept nogil:
        cdef int32_t place, kept = 0
        for place in range(self.size):
            self.ranking[kept] = self.ranking[place]
            kept += self.ranking[place] != row
        self.size = kept

    cdef void rank(self, int32_t row) noexcept nogil:
        self.unrank(row)
        cdef int32_t kept = self.size
        self.size += 1
        while kept and self.score[self.ranking[kept - 1]] >= self.score[row]:
            self.ranking[kept] = self.ranking[kept - 1]
            kept -= 1
        self.ranking[kept] = row

    cdef int32_t sample_pairs(self, const int32_t* colors) noexcept nogil:
        """Pair vertices with the one before them in their class, from a random vertex on."""
        cdef int32_t n = self.colors.shape[1], v = below(&self.random, n), pairs = 0, _
        self.last_member[:] = -1
        for _ in range(n):
            self.left[pairs], self.right[pairs] = v, self.last_member[colors[v]]
            pairs += self.last_member[colors[v]] >= 0
            if pairs == MOST_PAIRS:
                break
            self.last_member[colors[v]] = v
            v = v + 1 if v + 1 < n else 0
        return pairs

    cdef void count_kept(self, int32_t pairs) noexcept nogil:
        """For each row, how many of the sampled pairs have one color in it."""
        cdef int32_t pair, row, capacity = self.capacity
        cdef uint16_t* kept = &self.kept[0]
        cdef const uint16_t* left
        cdef const uint16_t* right
        self.kept[:] = 0
        for pair in range(pairs):
            left, right = &self.by_vertex[self.left[pair], 0], &self.by_vertex[self.right[pair], 0]
            for row in range(capacity):
                kept[row] += left[row] == right[row]
