"""The loop of annealing under rules. It works on slots, which are the vertices unless there are demands.

Its moves keep the rules, but pass through overfull rooms and broken constraints at a penalty, and in tight problems
through clashes too.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, INT64_MAX, int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport abs

from adjacency cimport Lists, address, check_values, degree, lists_of
from bits cimport lowest_bit
from checks cimport HIGH, LOW, OTHER, OWN
from loads cimport Loads, apply_load, empty_loads, is_allowed, loads_of
from rng cimport below, next_random

import numpy as np

cdef extern from "window.h":
    float dot_window(const float* values, const float* factors, int width) nogil

cdef enum:
    DRAWS = 4096

include "seating.pxi"
include "counter.pxi"
include "group_limit.pxi"
include "annealing_state.pxi"
include "moves.pxi"


@cython.final
cdef class Improver(Moves):
    """`best` is the best state that keeps every rule, and `best_value` its objective, or infinite for none.

    `was_legal` tells whether the last run saw such a state at all. `was_apart`, `was_seated` and `was_counted` tell of
    one without clashes, one without overbooking, and one that keeps the constraints.
    """

    cdef readonly double best_value
    cdef readonly bint was_legal, was_apart, was_seated, was_counted
    cdef const int32_t[::1] picks
    cdef const uint8_t[::1] kinds
    cdef float[::1] draws
    cdef int32_t[::1] best_plan
    cdef int32_t[::1] unsaved  # The slots that moved since the best state. Once it is full, any may have.
    cdef int32_t num_unsaved

    def __init__(self, rules, tables, uint64_t seed):
        """`tables` is the `AnnealingInput` of these rules."""
        super().__init__(rules, tables, seed)
        check_values(tables.picks, max(1, len(tables.picks)), 0, rules.num_slots)
        self.picks, self.kinds, self.unsaved = tables.picks, tables.kinds, np.zeros(rules.num_slots, np.int32)
        self.best_plan, self.best_value = self.plan, INFINITY
        self.draws = -np.log((np.arange(DRAWS, dtype=np.float32) + np.float32(0.5)) / np.float32(DRAWS))

    @property
    def best(self):
        return np.array(self.best_plan)

    def load(self, plan):
        """Go on from a plan that keeps the rules, but for those that have a penalty. It may lack its seats."""
        self.set_plan(plan)
        self.num_unsaved = self.unsaved.shape[0]
        self.note_state()

    def run(self, int64_t work, double temperature):
        """Returns the work and the moves that were tried."""
        cdef int64_t moves = 0
        cdef uint64_t dice
        cdef int32_t v, at
        cdef double threshold
        self.work = 0
        self.was_legal = self.was_apart = self.was_seated = self.was_counted = False
        while self.work < work and self.best_value > 0:
            moves += 1
            self.work += 25
            dice = next_random(&self.rng)
            v = self.picks[((dice >> 32) * self.picks.shape[0]) >> 32]
            v = self.near_a_change(v, dice >> 12 & 7) if self.num_away else v
            threshold = temperature * self.draws[dice & (DRAWS - 1)]
            if self.try_a_move(v, self.kinds[dice >> 16 & 1023], temperature, threshold, dice):
                for at in range(min(self.length, self.unsaved.shape[0] - self.num_unsaved)):
                    self.unsaved[self.num_unsaved] = self.moved[at]
                    self.num_unsaved += 1
                self.note_state()
            if self.seating is not None:
                self.work, self.seating.work = self.work + self.seating.work, 0
        self.note_state()
        return max(1, self.work), moves

    cdef inline int32_t near_a_change(self, int32_t anywhere, uint64_t dice) noexcept:
        """Mostly a slot that has moved, or a neighbor of one."""
        if not dice:
            return anywhere
        cdef int32_t v = self.away[below(&self.rng, self.num_away)], cell = self.owners[v]
        if dice < 3 and degree(&self.g, cell):
            cell = self.g.neighbors[self.g.starts[cell] + below(&self.rng, degree(&self.g, cell))]
            return self.slots[cell] + below(&self.rng, self.slots[cell + 1] - self.slots[cell])
        return v

    cdef void note_state(self) noexcept:
        """Keep it if it is the best that keeps the rules."""
        cdef bint is_seated = self.seating is None or not self.seating.overbooking, is_counted = self.keeps_counts()
        self.was_apart, self.was_seated = self.was_apart or not self.clashes, self.was_seated or is_seated
        self.was_counted = self.was_counted or is_counted
        if self.clashes or not (is_seated and is_counted):
            return
        self.was_legal = True
        cdef double value = self.objective()
        cdef int32_t at
        if value < self.best_value:
            self.work += self.num_unsaved // 4
            for at in range(self.num_unsaved):
                self.save(at if self.num_unsaved == self.unsaved.shape[0] else self.unsaved[at])
            self.best_value, self.num_unsaved = value, 0

    cdef inline void save(self, int32_t v) noexcept:
        cdef int64_t part, slots = self.colors.shape[0]
        self.best_plan[v] = self.colors[v]
        if self.seating is not None:
            for part in range(self.seating.starts[v], self.seating.starts[v + 1]):
                self.best_plan[slots + part] = self.seating.rooms[part]
                self.best_plan[slots + self.seating.rooms.shape[0] + part] = self.seating.shares[part]
