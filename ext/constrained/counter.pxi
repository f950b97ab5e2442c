# The kernel's side of a `hpga_mpi.problem.constraint.Constraint`. Each kind subclasses it in a file of its own.

cdef class Counter:
    """`count` is how often its constraint is broken. Annealing tries a move by making it, and may take it back."""

    cdef readonly int64_t count
    cdef int64_t work
    cdef double price  # For each count: its share of the objective, or for a rule the present penalty.
    cdef bint is_rule

    cdef clear(self):
        """No slot has a color."""

    cdef int64_t delta(self, int32_t slot, int32_t old, int32_t new) noexcept:
        """A quick guess at what one slot's move adds, by which most bad moves are given up early."""
        return 0

    cdef void move(self, int32_t slot, int32_t old, int32_t new) noexcept:
        """At first a slot comes from the color -1."""
