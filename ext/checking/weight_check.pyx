"""The checker's own search for an independent set above a weight. It shares no code with the provers'."""

from libc.stdint cimport int32_t, int64_t, uint64_t

import numpy as np

cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil


cdef class WeightCheck:
    """Tries every independent set, but for those that a partition into cliques shows to be too light.

    The vertices must come by falling weight, so that the first of each clique is its heaviest.
    """

    cdef readonly bint is_done, is_exceeded
    cdef int64_t limit, words, level
    cdef const uint64_t[:, ::1] adjacent
    cdef const int64_t[::1] weights
    cdef uint64_t[:, ::1] free  # By level: the vertices that may still join.
    cdef uint64_t[::1] unplaced, clique
    cdef int64_t[::1] taken, untried
    cdef int32_t[:, ::1] queue  # By level: the vertices to try, from the last one back.
    cdef int64_t[:, ::1] reach  # The most that a vertex and those before it in the queue can come to.

    def __init__(self, matrix, weights, int64_t limit):
        n = len(weights)
        if matrix.shape != (n, n) or (n and not (0 < weights[n - 1] and weights[0] < 2 ** 62 // n)):
            raise ValueError("the weights do not fit")
        if (np.diff(weights) > 0).any():
            raise ValueError("the weights must fall")
        self.limit, self.words, self.weights = limit, n // 64 + 1, weights
        padding = 64 * self.words - n
        self.adjacent = np.packbits(np.pad(matrix, ((0, 0), (0, padding))), axis=1, bitorder="little").view("<u8")
        self.free = np.packbits(np.tile(np.arange(n + padding) < n, (n + 2, 1)), axis=1, bitorder="little").view("<u8")
        self.unplaced, self.clique = np.zeros((2, self.words), np.uint64)
        self.taken, self.untried = np.zeros((2, n + 2), np.int64)
        self.queue, self.reach = np.zeros((n + 2, n + 1), np.int32), np.zeros((n + 2, n + 1), np.int64)
        self.is_done = self.is_exceeded = limit < 0
        self.fill_queue()

    def run(self, int64_t work):
        cdef int64_t level, v, w
        with nogil:
            while work > 0 and not self.is_done:
                level = self.level
                if not self.untried[level] or self.reach[level, self.untried[level] - 1] <= self.limit:
                    self.is_done, self.level = level == 0, level - 1
                    continue
                self.untried[level] -= 1
                v = self.queue[level, self.untried[level]]
                self.free[level, v // 64] ^= <uint64_t>1 << (v % 64)
                for w in range(self.words):
                    self.free[level + 1, w] = self.free[level, w] & ~self.adjacent[v, w]
                self.level, self.taken[level + 1] = level + 1, self.taken[level] + self.weights[v]
                self.is_done = self.is_exceeded = self.taken[level + 1] > self.limit
                work -= 20 + self.fill_queue() * (6 + self.words // 2)

    cdef int64_t fill_queue(self) noexcept nogil:
        cdef int64_t level = self.level, size = 0, reach = self.taken[level], start, w, rest, v
        cdef uint64_t* unplaced = &self.unplaced[0]
        cdef uint64_t* clique = &self.clique[0]
        for w in range(self.words):
            unplaced[w] = self.free[level, w]
        for start in range(self.words):
            while unplaced[start]:
                reach += self.weights[64 * start + lowest_bit(unplaced[start])]
                for w in range(start, self.words):
                    clique[w] = unplaced[w]
                for w in range(start, self.words):
                    while clique[w]:
                        v = 64 * w + lowest_bit(clique[w])
                        unplaced[w] ^= <uint64_t>1 << (v % 64)
                        clique[w] ^= <uint64_t>1 << (v % 64)
                        for rest in range(w, self.words):
                            clique[rest] &= self.adjacent[v, rest]
                        self.queue[level, size], self.reach[level, size] = v, reach
                        size += 1
        self.untried[level] = size
        return size
