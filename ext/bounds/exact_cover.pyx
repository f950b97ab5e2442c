"""A search for sets that hold each vertex exactly once."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from bits cimport has_bit, lowest_bit

import numpy as np


cdef class ExactCover:
    """Depth first. It branches on the uncovered vertex that the fewest of the remaining sets hold."""

    cdef readonly bint is_done
    cdef readonly object cover  # The rows of the sets, once they are found.
    cdef const uint64_t[:, ::1] sets
    cdef uint64_t[:, ::1] uncovered  # By depth, as are the next four.
    cdef int32_t[:, ::1] remaining  # The sets that share no vertex with those chosen.
    cdef int32_t[::1] sizes, vertices, cursors
    cdef int32_t[::1] counts
    cdef int64_t depth, words, work

    def __init__(self, sets):
        """`sets` has a row of flags for each set, and a column for each vertex."""
        count, n = sets.shape
        if sets.dtype != np.bool_ or not (count and sets.any(axis=1).all()):
            raise ValueError("expected rows of booleans, none of them empty")
        self.words, deepest = n // 64 + 1, n // sets.sum(axis=1).min() + 1
        rows = np.zeros((count + 1, 64 * self.words), np.bool_)
        rows[:count, :n], rows[count, :n] = sets, True
        packed = np.packbits(rows, axis=1, bitorder="little").view("<u8")
        self.sets, self.uncovered = packed, np.repeat(packed[count:], deepest + 1, axis=0)
        self.remaining = np.tile(np.arange(count + 1, dtype=np.int32), (deepest + 1, 1))
        self.sizes, self.vertices, self.cursors = np.zeros((3, deepest + 1), np.int32)
        self.counts, self.sizes[0] = np.zeros(64 * self.words, np.int32), count
        self.choose_vertex()

    def run(self, int64_t work):
        """Search until it is done or has spent the work. Returns the work spent."""
        cdef int64_t before = self.work, depth, at
        while not self.is_done and self.work < before + work:
            depth, at = self.depth, self.cursors[self.depth]
            while at < self.sizes[depth] and not has_bit(
                &self.sets[self.remaining[depth, at], 0], self.vertices[depth]
            ):
                at += 1
            self.work += 10 + at - self.cursors[depth]
            self.cursors[depth] = at + 1
            if at >= self.sizes[depth]:
                self.is_done, self.depth = depth == 0, depth - 1
            elif not self.descend(self.remaining[depth, at]):
                self.is_done, self.cover = True, [self.remaining[at, self.cursors[at] - 1] for at in range(depth + 1)]
        return self.work - before

    cdef bint descend(self, int64_t chosen) noexcept nogil:
        """False if no vertex is left."""
        cdef int64_t depth = self.depth, i, w, other, kept = 0
        cdef uint64_t shared
        for w in range(self.words):
            self.uncovered[depth + 1, w] = self.uncovered[depth, w] & ~self.sets[chosen, w]
        for i in range(self.sizes[depth]):
            other, shared = self.remaining[depth, i], 0
            for w in range(self.words):
                shared |= self.sets[other, w] & self.sets[chosen, w]
            self.remaining[depth + 1, kept] = other
            kept += not shared
        self.work += self.sizes[depth] * (1 + self.words)
        self.depth, self.sizes[depth + 1], self.cursors[depth + 1] = depth + 1, kept, 0
        return self.choose_vertex()

    cdef bint choose_vertex(self) noexcept nogil:
        cdef int64_t depth = self.depth, i, w, v, rarest = -1
        cdef uint64_t word
        self.counts[:] = 0
        for i in range(self.sizes[depth]):
            for w in range(self.words):
                word = self.sets[self.remaining[depth, i], w]
                while word:
                    self.counts[64 * w + lowest_bit(word)] += 1
                    self.work += 2
                    word &= word - 1
        for v in range(64 * self.words):
            if has_bit(&self.uncovered[depth, 0], v) and (rarest < 0 or self.counts[v] < self.counts[rarest]):
                rarest = v
        self.vertices[depth] = rarest
        self.work += 64 * self.words
        return rarest >= 0
