"""Replays a SAT solver's proof in the binary DRAT format. Each lemma must follow by unit propagation (RUP).

A literal is coded as the format codes it: twice its variable, plus 1 if negated. Any bytes are safe to pass.
"""

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc

import numpy as np

cdef enum:
    SIZE, NEXT, LITERALS  # A clause in the arena. A deleted one has size 0; NEXT chains those with one hash.
    BUCKETS = 1 << 20


cdef struct Watch:
    int32_t clause
    int32_t blocker  # If this literal is true, so is the clause.


cdef struct Watches:
    Watch* items
    int64_t size, room


cdef class Replay:
    cdef readonly bint is_refuted
    cdef readonly int64_t position  # In the proof, in bytes.
    cdef int64_t codes, used, room, assigned, propagated, work, size
    cdef int32_t* arena
    cdef Watches* watches
    cdef int8_t[::1] value, is_marked  # By literal. The value is 1, -1, or 0 for none.
    cdef int32_t[::1] trail, clause, buckets

    def __cinit__(self, int64_t variables):
        if not 0 <= variables < 2 ** 29:
            raise ValueError("too many variables")
        self.value, self.is_marked = np.zeros((2, 2 * variables + 2), np.int8)
        self.trail, self.clause = np.zeros((2, 2 * variables + 2), np.int32)
        self.buckets, self.used = np.zeros(BUCKETS, np.int32), 1
        self.watches = <Watches*>calloc(2 * variables + 2, sizeof(Watches))
        if not self.watches:
            raise MemoryError
        self.codes = 2 * variables + 2

    def __dealloc__(self):
        cdef int64_t code
        for code in range(self.codes):
            free(self.watches[code].items)
        free(self.watches)
        free(self.arena)

    def assume(self, const int32_t[:, ::1] clauses):
        """Add the formula's own clauses: one a row, with a negative number for a negated variable."""
        cdef int64_t row, column, literal
        for row in range(clauses.shape[0]):
            for column in range(clauses.shape[1]):
                literal = clauses[row, column]
                self.take_literal(2 * literal if literal > 0 else 1 - 2 * literal)
            self.keep_clause(False)
            self.drop_literals()

    def run(self, const uint8_t[::1] proof, int64_t work):
        """Go on for about this much work. Raises `ValueError` at the first step that is wrong."""
        cdef uint8_t action
        cdef int64_t code
        self.work = 0
        while self.work < work and not self.is_refuted:
            if self.position >= proof.shape[0]:
                raise ValueError("it ends before it reaches a contradiction")
            action = proof[self.position]
            self.position += 1
            code = self.read_number(proof)
            while code:
                self.take_literal(code)
                code = self.read_number(proof)
            if action == ord("d"):
                self.delete_clause()
            elif action == ord("a") and self.follows():
                self.keep_clause(True)
            else:
                raise ValueError(f"the step before byte {self.position} does not follow")
            self.work += 60 + 8 * self.size
            self.drop_literals()

    cdef int64_t read_number(self, const uint8_t[::1] proof) except -1:
        cdef int64_t number = 0, shift = 0
        while shift < 35 and self.position < proof.shape[0]:
            number |= <int64_t>(proof[self.position] & 127) << shift
            self.position, shift = self.position + 1, shift + 7
            if proof[self.position - 1] < 128:
                return number
        raise ValueError(f"it is damaged or cut short at byte {self.position}")

    cdef int take_literal(self, int64_t code) except -1:
        if not 2 <= code < self.codes:
            raise ValueError("it names a variable that the formula does not have")
        if not self.is_marked[code]:
            self.is_marked[code], self.clause[self.size] = True, code
            self.size += 1
        return 0

    cdef void drop_literals(self) noexcept:
        while self.size:
            self.size -= 1
            self.is_marked[self.clause[self.size]] = False

    cdef int32_t* bucket(self) noexcept:
        cdef uint64_t total = 0, mixed
        cdef int64_t i
        for i in range(self.size):
            mixed = <uint32_t>self.clause[i] * 0x9E3779B97F4A7C15ULL
            total += (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9ULL
        return &self.buckets[total >> 44]

    cdef void delete_clause(self) noexcept:
        """Only lemmas go. Keeping a clause is always sound, and so is keeping what it has implied."""
        cdef int32_t* link = self.bucket()
        cdef int32_t* stored
        cdef int64_t i
        while link[0]:
            stored, i = self.arena + link[0], 0
            while i < stored[<int>SIZE] and self.is_marked[stored[LITERALS + i]]:
                i += 1
            self.work += 10 + i
            if i == self.size == stored[<int>SIZE]:
                stored[<int>SIZE], link[0] = 0, stored[<int>NEXT]
                return
            link = stored + NEXT

    cdef int keep_clause(self, bint is_lemma) except -1:
        cdef int64_t i, open_literals = 0
        for i in range(self.size):
            if self.value[self.clause[i]] > 0 or self.is_marked[self.clause[i] ^ 1]:
                return 0
            if not self.value[self.clause[i]]:
                self.clause[open_literals], self.clause[i] = self.clause[i], self.clause[open_literals]
                open_literals += 1
        if open_literals == 1:
            self.assign(self.clause[0])
        if open_literals < 2:
            self.is_refuted |= not open_literals or self.propagate()
            return 0
        if self.used + LITERALS + self.size > self.room:
            self.grow_arena(self.used + LITERALS + self.size)
        cdef int32_t* stored = self.arena + self.used
        cdef int32_t* link
        stored[<int>SIZE] = self.size
        for i in range(self.size):
            stored[LITERALS + i] = self.clause[i]
        if is_lemma:
            link = self.bucket()
            stored[<int>NEXT], link[0] = link[0], self.used
        watch(self.watches + self.clause[0], self.used, self.clause[1])
        watch(self.watches + self.clause[1], self.used, self.clause[0])
        self.used += LITERALS + self.size
        return 0

    cdef int grow_arena(self, int64_t needed) except -1:
        if needed > 2 ** 30:
            raise ValueError("it is too large")
        cdef int32_t* larger = <int32_t*>realloc(self.arena, 8 * needed)
        if not larger:
            raise MemoryError
        self.arena, self.room = larger, 2 * needed
        return 0

    cdef bint follows(self) except -1:
        cdef int64_t i, before = self.assigned
        cdef bint has_conflict = False
        for i in range(self.size):
            if not self.value[self.clause[i]]:
                self.assign(self.clause[i] ^ 1)
            has_conflict |= self.value[self.clause[i]] > 0
        has_conflict = has_conflict or self.propagate()
        for i in range(before, self.assigned):
            self.value[self.trail[i]] = self.value[self.trail[i] ^ 1] = 0
        self.assigned = self.propagated = before
        return has_conflict

    cdef inline void assign(self, int32_t code) noexcept:
        self.value[code], self.value[code ^ 1], self.trail[self.assigned] = 1, -1, code
        self.assigned += 1

    cdef bint propagate(self) except -1:
        """True at a conflict. A clause is watched by its first two literals."""
        cdef const int8_t* value = &self.value[0]
        cdef Watches* watches
        cdef Watch entry
        cdef int32_t* literals
        cdef int32_t falsified, other, size
        cdef int64_t at, kept, i
        cdef bint has_conflict = False
        while self.propagated < self.assigned and not has_conflict:
            falsified, kept = self.trail[self.propagated] ^ 1, 0
            watches = self.watches + falsified
            self.propagated += 1
            self.work += 10 + 3 * watches.size
            for at in range(watches.size):
                entry = watches.items[kept] = watches.items[at]
                if value[entry.blocker] > 0 or has_conflict:
                    kept += 1
                    continue
                size, literals = self.arena[entry.clause + SIZE], self.arena + entry.clause + LITERALS
                if not size:
                    continue
                other = watches.items[kept].blocker = literals[0] ^ literals[1] ^ falsified
                if value[other] <= 0:
                    i = 2
                    while i < size and value[literals[i]] < 0:
                        i += 1
                    self.work += 3 + i
                    if i < size:
                        literals[0], literals[1], literals[i] = other, literals[i], falsified
                        watch(self.watches + literals[1], entry.clause, other)
                        continue
                    has_conflict = value[other] < 0
                    if not has_conflict:
                        self.assign(other)
                kept += 1
            watches.size = kept
        return has_conflict


cdef inline int watch(Watches* watches, int32_t clause, int32_t blocker) except -1:
    cdef Watch* larger
    if watches.size == watches.room:
        larger = <Watch*>realloc(watches.items, (2 * watches.room + 4) * sizeof(Watch))
        if not larger:
            raise MemoryError
        watches.items, watches.room = larger, 2 * watches.room + 4
    watches.items[watches.size] = Watch(clause, blocker)
    watches.size += 1
    return 0
