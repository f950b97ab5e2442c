# The counter of a `hpga_mpi.problem.group_limit.GroupLimit`.

@cython.final
cdef class GroupCounter(Counter):
    cdef int32_t limit
    cdef const int64_t[::1] starts
    cdef const int32_t[:, ::1] groups  # By slot: rows of a group and its weight.
    cdef const int32_t[:, ::1] spans  # By color, after a row for the color -1.
    cdef int16_t[:, ::1] held  # By group and span. The last column takes what lies in no span.

    def __init__(self, starts, groups, spans, int32_t limit):
        num_spans = spans.max() + 1
        self.starts, self.groups, self.limit = starts, groups, limit
        self.spans = np.pad(spans, ((1, 0), (0, 0)), constant_values=-1) % (num_spans + 1)
        self.held = np.zeros((groups[:, 0].max(initial=0) + 1, num_spans + 1), np.int16)

    cdef clear(self):
        self.held[:, :] = 0
        self.count = 0

    cdef int64_t delta(self, int32_t slot, int32_t old, int32_t new) noexcept:
        cdef int64_t e, change = 0
        cdef int32_t left = self.spans[old + 1, 0], entered = self.spans[new + 1, 0]
        cdef const int16_t* held
        if left == entered or self.spans.shape[1] > 1 or max(left, entered) == self.held.shape[1] - 1:
            return 0
        self.work += 10 + self.starts[slot + 1] - self.starts[slot]
        for e in range(self.starts[slot], self.starts[slot + 1]):
            held = &self.held[self.groups[e, 0], 0]
            change += self.groups[e, 1] * ((held[entered] >= self.limit) - (held[left] > self.limit))
        return change

    cdef void move(self, int32_t slot, int32_t old, int32_t new) noexcept:
        cdef int64_t at, e, change = 0, nowhere = self.held.shape[1] - 1
        cdef int32_t left, entered, leaving_limit, entering_limit
        cdef int16_t* held
        for at in range(self.spans.shape[1]):
            left, entered = self.spans[old + 1, at], self.spans[new + 1, at]
            if left == entered:
                continue
            leaving_limit = INT32_MAX if left == nowhere else self.limit
            entering_limit = INT32_MAX if entered == nowhere else self.limit
            self.work += 10 + 2 * (self.starts[slot + 1] - self.starts[slot])
            for e in range(self.starts[slot], self.starts[slot + 1]):
                held = &self.held[self.groups[e, 0], 0]
                change += self.groups[e, 1] * ((held[entered] >= entering_limit) - (held[left] > leaving_limit))
                held[left] -= 1
                held[entered] += 1
        self.count += change
