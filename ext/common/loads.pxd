# What each color holds, and may hold, under a `CompiledProblem`. Every kernel under rules keeps one.

from libc.stdint cimport int32_t, int64_t

from adjacency cimport address


cdef struct Loads:
    int32_t k
    const int64_t* sizes  # By vertex.
    const int64_t* allowed_starts
    const int32_t* allowed
    const int64_t* capacities  # By color, like the sums of the sizes and the counts of the vertices.
    int64_t* sums
    int32_t* counts
    # Each color should hold from `fewest` to `share` vertices, and `spare` of them one more, which is the `most`.
    int32_t fewest, share, spare, most
    int64_t overload  # The sizes beyond the capacities.
    int64_t unevenness  # The vertices too many or too few.
    int32_t used, full  # The colors that hold any vertex, and more than their share.


cdef inline Loads loads_of(object rules, object capacities, list owned) except *:
    """Empty ones, with these `capacities`. The caller keeps `owned` alive, to which their arrays are added."""
    cdef Loads loads
    cdef int32_t n = len(rules.sizes), k = len(capacities)
    if k < 1:
        raise ValueError("expected at least one color")
    sums, counts = capacities.copy(), capacities.astype("i4")
    owned += [rules, capacities, sums, counts]
    loads.k, loads.sizes = k, <const int64_t*>address(rules.sizes)
    loads.allowed_starts = <const int64_t*>address(rules.allowed_starts)
    loads.allowed = <const int32_t*>address(rules.allowed)
    loads.capacities = <const int64_t*>address(capacities)
    loads.sums, loads.counts = <int64_t*>address(sums), <int32_t*>address(counts)
    loads.fewest, loads.share, loads.spare = 0, n, 0
    if rules.equitable:
        loads.fewest, loads.share, loads.spare = n // k, n // k, n % k
    loads.most = loads.share + (loads.spare > 0)
    empty_loads(&loads)
    return loads


cdef inline void empty_loads(Loads* loads) noexcept nogil:
    cdef int32_t color
    for color in range(loads.k):
        loads.sums[color] = loads.counts[color] = 0
    loads.overload = loads.used = loads.full = 0
    loads.unevenness = <int64_t>loads.k * loads.fewest


cdef inline int64_t excess(const Loads* loads, int32_t color, int64_t more) noexcept nogil:
    """How far a color would be over its capacity with this much more in it."""
    return max(0, loads.sums[color] + more - loads.capacities[color])


cdef inline int64_t overload_delta(const Loads* loads, int32_t color, int64_t more) noexcept nogil:
    return excess(loads, color, more) - excess(loads, color, 0)


cdef inline int32_t unevenness_delta(const Loads* loads, int32_t count) noexcept nogil:
    """Of one more vertex in a color that has this many."""
    return (count >= loads.most) - (count < loads.fewest)


cdef inline void apply_load(Loads* loads, int32_t v, int32_t color, int32_t sign) noexcept nogil:
    """The vertex enters the color, or with the sign -1 leaves it."""
    cdef int32_t without = loads.counts[color] - (sign < 0)
    loads.overload += overload_delta(loads, color, sign * loads.sizes[v])
    loads.unevenness += sign * unevenness_delta(loads, without)
    loads.used += sign * (without == 0)
    loads.full += sign * (without == loads.share)
    loads.sums[color] += sign * loads.sizes[v]
    loads.counts[color] += sign


cdef inline bint is_allowed(const Loads* loads, int32_t v, int32_t color) noexcept nogil:
    cdef int64_t low = loads.allowed_starts[v], high = loads.allowed_starts[v + 1], middle
    if low == high:
        return True
    while high - low > 1:
        middle = (low + high) // 2
        if loads.allowed[middle] <= color:
            low = middle
        else:
            high = middle
    return loads.allowed[low] == color
