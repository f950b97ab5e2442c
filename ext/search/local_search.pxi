# What every local search kernel shares. The search_*.pyx files include it once per instruction set.

cimport cython
from libc.math cimport exp, log, log1p, sqrt
from libc.stdint cimport INT32_MAX, INT64_MAX, int8_t, int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from adjacency cimport Lists, address, check_values, degree, lists_of
from bits cimport flip_bit, has_bit, prefetch, transpose_block
from costs cimport add_costs, lowest_sums, move_costs
from lanes cimport (
    PART_LANES, add_to_counts, copy_to_flags, count_bits, first_bit, lanes, lanes_above, lanes_add_where, lanes_and,
    lanes_bar_from, lanes_equal, lanes_fill, lanes_load, lanes_lowest, lanes_min, lanes_min_of_eight, lanes_store,
    lanes_sub, lanes_xor, move_counts, nth_bit, words_in_common,
)
from members cimport Member, costs_below, weigh_eight
from planes cimport planes, planes_count, planes_equal, set_both, set_either, set_flip, set_words, transpose_eight
from rng cimport below, draw_unique, next_random, uniform

import mmap
from contextlib import suppress

import numpy as np

from hpga_mpi._ext.dense import empty_matrix


def untouched_pages(size):
    """Zeros that take no memory until they are written, and give it back when freed. malloc promises neither."""
    try:
        pages = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    except OSError as error:
        raise MemoryError from error
    with suppress(AttributeError, OSError):
        pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages, np.uint8)


cdef class LocalSearch:
    """A resumable search for a coloring with `num_colors` colors; a score of 0 is a solution.

    `work` models nanoseconds from what the search did, so a budget never depends on the clock.
    """

    cdef object graph, buffers
    cdef Lists lists  # Only `n` is set, unless `allocate` asks for the rest.
    cdef int32_t k
    cdef uint64_t random
    cdef int32_t* colors
    cdef int32_t* best_colors
    cdef bint allows_uncolored
    cdef bint best_is_unsaved  # The current state is a best one; it is copied on leaving it.
    cdef readonly object current, best
    cdef readonly int64_t score, best_score
    cdef readonly int64_t recent_score  # The lowest score that a move of the last `run` reached.
    cdef readonly int64_t iterations, work
    cdef readonly bint overflowed  # The counts outgrew this form: continue from `best` in a wide one.
    cdef public int32_t tenure_spread, tenure_percent

    def __init__(self, graph, int32_t num_colors, uint64_t seed):
        if num_colors < 1 or graph.num_vertices < 1:
            raise ValueError("a search needs at least one color and one vertex")
        self.graph, self.lists.n, self.k, self.random = graph, graph.num_vertices, num_colors, seed
        self.buffers = []
        self.current = np.zeros(self.lists.n, np.int32)
        self.best = np.zeros(self.lists.n, np.int32)
        self.colors = <int32_t*>address(self.current)
        self.best_colors = <int32_t*>address(self.best)
        self.tenure_spread, self.tenure_percent = 10, 60
        self.allocate()

    def load(self, colors):
        """Start from these colors. A partial search takes -1 for none, and no conflicts."""
        check_values(colors, self.lists.n, -1 if self.allows_uncolored else 0, self.k)
        self.current[:] = self.best[:] = colors
        self.overflowed = self.best_is_unsaved = False
        with nogil:
            self.rebuild()
        self.best_score = self.recent_score = self.score

    def run(self, int64_t iterations, int64_t work):
        """Search until a solution is found or either budget is spent."""
        self.recent_score = INT64_MAX
        with nogil:
            if not self.overflowed:
                self.search(self.iterations + iterations, self.work + work)
            if self.best_is_unsaved:
                self.save_best()
        if self.recent_score == INT64_MAX:
            self.recent_score = self.score

    cdef void* zeros(self, int64_t size) except NULL:
        """Bytes that start on a cache line and live as long as this object."""
        self.buffers.append(np.zeros(size + 64, np.uint8) if size < 1 << 20 else untouched_pages(size))
        return <void*>((<size_t>address(self.buffers[len(self.buffers) - 1]) + 63) & ~<size_t>63)

    cdef int allocate(self) except -1:
        raise NotImplementedError

    cdef void rebuild(self) noexcept nogil:
        """Derive every table, and the score, from `colors`."""

    cdef void search(self, int64_t last_iteration, int64_t last_work) noexcept nogil:
        """Make moves, calling `before_move` ahead of each."""

    cdef void save_best(self) noexcept nogil:
        memcpy(self.best_colors, self.colors, self.lists.n * sizeof(int32_t))
        self.best_is_unsaved = False


cdef inline void before_move(LocalSearch self, int64_t change) noexcept nogil:
    """Account for a move that changes the score. `best` becomes the last of the best states."""
    if self.best_is_unsaved & (change > 0):
        self.save_best()
    self.score += change
    self.best_is_unsaved = self.score <= self.best_score
    self.best_score = min(self.best_score, self.score)
    self.recent_score = min(self.recent_score, self.score)


cdef inline int32_t draw_tenure(LocalSearch self, int64_t active) noexcept nogil:
    return below(&self.random, self.tenure_spread) + <int32_t>(active * self.tenure_percent // 100)


cdef inline uint64_t bit(int64_t position) noexcept nogil:
    return <uint64_t>1 << (position & 63)


cdef inline int64_t list_common(const uint64_t* a, const uint64_t* b, const uint64_t* skip, int64_t words,
                                int32_t* found) noexcept nogil:
    """List the bits that are in `a` and `b` but not in `skip`. `words` is a multiple of 8."""
    cdef uint64_t hits = 0, word
    cdef int64_t eight, w, total = 0
    for eight in range(words >> 3):
        hits |= words_in_common(a + 8 * eight, b + 8 * eight, skip + 8 * eight) << (8 * (eight & 7))
        if eight & 7 == 7 or 8 * eight + 8 == words:
            while hits:
                w = (eight >> 3) * 64 + first_bit(hits)
                hits &= hits - 1
                word = a[w] & b[w] & ~skip[w]
                while word:
                    found[total] = 64 * w + first_bit(word)
                    total += 1
                    word &= word - 1
    return total
