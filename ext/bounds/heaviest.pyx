"""Searches for a heavy clique, on a matrix of which vertices go together. The complement gives independent sets."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from adjacency cimport check_values
from rng cimport below

import numpy as np

cdef extern from *:
    int first_bit "__builtin_ctzll"(uint64_t word) nogil


cdef class ExactSearch:
    """Branch and bound for a clique heavier than `threshold`. It works best with the hardest vertices first.

    The bound covers the candidates with sets of which a clique holds one vertex at most. A vertex's weight may be
    split over several sets.
    """

    cdef readonly bint is_done
    cdef readonly object best  # The heaviest clique found above the first threshold, or None.
    cdef readonly int64_t threshold, work
    cdef int64_t n, words, depth
    cdef const uint64_t[:, ::1] together
    cdef const int64_t[::1] weights
    cdef uint64_t[:, ::1] candidates  # By depth.
    cdef uint64_t[::1] uncovered, joinable
    cdef int64_t[::1] residue, weight_at, first, top, bounds  # A depth's branches are branches[first:top].
    cdef int32_t[::1] branches, chosen, members

    def __init__(self, matrix, weights, int64_t threshold):
        n = len(weights)
        if matrix.shape != (n, n) or matrix.dtype != np.bool_ or matrix.diagonal().any():
            raise ValueError("expected a square matrix of booleans with an empty diagonal")
        check_values(weights, n, 1, 2 ** 40)
        self.n, self.words, self.weights, self.threshold = n, n // 64 + 1, weights, threshold
        rows = np.zeros((n + 1, 64 * self.words), np.bool_)
        rows[:n, :n], rows[n, :n] = matrix, True
        packed = np.packbits(rows, axis=1, bitorder="little").view("<u8")
        self.together, self.candidates = packed, np.repeat(packed[n:], n + 2, axis=0)
        self.uncovered, self.joinable = np.zeros((2, self.words), np.uint64)
        self.residue, self.weight_at, self.first, self.top = np.zeros((4, n + 2), np.int64)
        self.chosen, self.members = np.zeros((2, n + 1), np.int32)
        self.bounds, self.branches = np.zeros(n * (n + 1) // 2 + 1, np.int64), np.zeros(n * (n + 1) // 2 + 1, np.int32)
        self.list_branches()

    def run(self, int64_t work):
        """Search until it is done, finds a heavier clique, or has spent the work. Returns the work spent."""
        cdef int64_t before = self.work, depth, w
        cdef int32_t v
        while not self.is_done and self.work < before + work:
            depth = self.depth
            if self.top[depth] == self.first[depth] or self.bounds[self.top[depth] - 1] <= self.threshold:
                self.is_done = depth == 0
                self.depth -= 1
                continue
            self.top[depth] -= 1
            v = self.chosen[depth] = self.branches[self.top[depth]]
            self.candidates[depth, v >> 6] &= ~(<uint64_t>1 << (v & 63))
            for w in range(self.words):
                self.candidates[depth + 1, w] = self.candidates[depth, w] & self.together[v, w]
            self.depth += 1
            self.weight_at[depth + 1], self.first[depth + 1] = self.weight_at[depth] + self.weights[v], self.top[depth]
            self.list_branches()
            if self.weight_at[depth + 1] > self.threshold and self.top[depth + 1] == self.first[depth + 1]:
                self.threshold, self.best = self.weight_at[depth + 1], np.array(self.chosen[:depth + 1])
                break
        return self.work - before

    cdef void list_branches(self) noexcept nogil:
        cdef int64_t words = self.words, top = self.first[self.depth], total = self.weight_at[self.depth]
        cdef int64_t w, later, size, i, least, left = 0, steps = 0
        cdef uint64_t* uncovered = &self.uncovered[0]
        cdef uint64_t* joinable = &self.joinable[0]
        cdef const uint64_t* row
        cdef uint64_t word
        cdef int32_t v
        memcpy(uncovered, &self.candidates[self.depth, 0], 8 * words)
        for w in range(words):
            word = uncovered[w]
            while word:
                v = 64 * w + first_bit(word)
                self.residue[v], left = self.weights[v], left + 1
                word &= word - 1
        while left:
            size, least = 0, INT64_MAX
            for w in range(words):
                joinable[w] = uncovered[w]
            for w in range(words):
                while joinable[w]:
                    v = self.members[size] = 64 * w + first_bit(joinable[w])
                    size, least, row = size + 1, min(least, self.residue[v]), &self.together[v, 0]
                    joinable[w] &= joinable[w] - 1
                    for later in range(w, words):
                        joinable[later] &= ~row[later]
            total, steps = total + least, steps + size
            for i in range(size):
                v = self.members[i]
                self.residue[v] -= least
                if not self.residue[v]:
                    uncovered[v >> 6] &= ~(<uint64_t>1 << (v & 63))
                    self.branches[top], self.bounds[top] = v, total
                    top, left = top + (total > self.threshold), left - 1
        self.top[self.depth] = top
        self.work += 20 + steps * (8 + words // 3)


def heavy_independent_sets(matrix, weights, int64_t threshold, int64_t moves, uint64_t seed):
    """Tabu search for maximal independent sets heavier than the threshold. Returns `{members' bytes: weight}`."""
    cdef int32_t n = len(weights), v, u, best
    if not n or matrix.shape != (n, n) or matrix.diagonal().any():
        raise ValueError("expected a square matrix with an empty diagonal")
    check_values(weights, n, 0, 2 ** 31 // n)
    cdef const uint8_t[:, ::1] adjacent = matrix.view(np.uint8)
    cdef int32_t[::1] weight = np.maximum(weights, 1).astype(np.int32)
    cdef int32_t[::1] gain = np.array(weight)  # Its weight, less that of the members that it would evict.
    cdef int32_t[::1] barred_until = np.zeros(n, np.int32), members = np.empty(n, np.int32)
    cdef uint8_t[::1] is_member = np.zeros(n, np.uint8)
    cdef int32_t size = 0, i, move, best_gain, any_gain, allowed
    cdef int64_t total = 0
    found = {}
    for move in range(moves):
        best_gain = any_gain = -2147483647
        for v in range(n):
            allowed = gain[v] if barred_until[v] <= move else -2147483647
            best_gain, any_gain = max(best_gain, allowed), max(any_gain, gain[v] if not is_member[v] else -2147483647)
        if any_gain <= 0 and total > threshold:
            found[(<char*>&is_member[0])[:n]] = total
        best = below(&seed, n)
        if move % 12 and best_gain > -2147483647:
            while gain[best] != best_gain or barred_until[best] > move:
                best = best + 1 if best + 1 < n else 0
        if is_member[best]:
            continue
        for i in reversed(range(size)):
            if adjacent[best, members[i]]:
                u, size = members[i], size - 1
                members[i], is_member[u], barred_until[u] = members[size], False, move + 4 + below(&seed, 6)
                total -= weight[u]
                add_where(&gain[0], &adjacent[u, 0], weight[u], n)
        members[size], is_member[best], barred_until[best] = best, True, 2147483647
        size, total = size + 1, total + weight[best]
        add_where(&gain[0], &adjacent[best, 0], -weight[best], n)
    return found


cdef inline void add_where(int32_t* values, const uint8_t* flags, int32_t amount, int32_t n) noexcept nogil:
    cdef int32_t v
    for v in range(n):
        values[v] += amount & -<int32_t>flags[v]
