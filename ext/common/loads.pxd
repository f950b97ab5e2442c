# The kernels' view of a `hpga_mpi.model.rules.Rules` at a number of colors.

from libc.stdint cimport int32_t, int64_t

from adjacency cimport address


cdef struct Limits:
    int32_t k
    const int64_t* sizes
    const int64_t* allowed_starts
    const int32_t* allowed
    const int64_t* capacities  # By color.
    # Each color holds from `fewest` to `share` vertices, and `spare` of them may hold one more.
    int32_t fewest, share, spare


cdef inline Limits limits_of(object rules, object capacities) except *:
    """`capacities` are the rules' for each of the colors. The caller keeps them alive."""
    cdef Limits limits
    cdef int32_t n = len(rules.sizes), k = len(capacities)
    if k < 1:
        raise ValueError("expected at least one color")
    limits.k = k
    limits.sizes = <const int64_t*>address(rules.sizes)
    limits.allowed_starts = <const int64_t*>address(rules.allowed_starts)
    limits.allowed = <const int32_t*>address(rules.allowed)
    limits.capacities = <const int64_t*>address(capacities)
    limits.fewest, limits.share, limits.spare = 0, n, 0
    if rules.equitable:
        limits.fewest, limits.share, limits.spare = n // k, n // k, n % k
    return limits


cdef inline bint is_allowed(const Limits* limits, int32_t v, int32_t color) noexcept nogil:
    cdef int64_t low = limits.allowed_starts[v], high = limits.allowed_starts[v + 1], middle
    if low == high:
        return True
    while high - low > 1:
        middle = (low + high) // 2
        if limits.allowed[middle] <= color:
            low = middle
        else:
            high = middle
    return limits.allowed[low] == color
