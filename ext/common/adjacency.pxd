# The kernels' view of a `hpga_mpi.problem.adjacency.Adjacency`, and the checks on what comes with it.

from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, int64_t, uintptr_t


cdef struct Lists:
    int32_t n
    # The neighbors of v are neighbors[starts[v]:ends[v]]: ascending, distinct, below n, never v.
    const int64_t* starts
    const int64_t* ends
    const int32_t* neighbors


cdef inline void* address(object array) except? NULL:
    """The data of a contiguous NumPy array, which the caller keeps alive."""
    return <void*><uintptr_t>array.__array_interface__["data"][0]


cdef inline Lists lists_of(object graph) except *:
    cdef Lists lists
    lists.n = graph.num_vertices
    lists.starts = <const int64_t*>address(graph.starts)
    lists.ends = <const int64_t*>address(graph.ends)
    lists.neighbors = <const int32_t*>address(graph.neighbors)
    return lists


cdef inline int32_t degree(const Lists* lists, int32_t v) noexcept nogil:
    return <int32_t>(lists.ends[v] - lists.starts[v])


cdef inline int check_values(object values, int64_t length, int64_t low, int64_t limit) except -1:
    """Refuse an array that would index out of bounds, since the loops do not check."""
    if len(values) != length:
        raise ValueError(f"expected {length} values, got {len(values)}")
    cdef const int32_t[::1] numbers
    cdef int32_t lowest = INT32_MAX, highest = INT32_MIN
    cdef int64_t i
    if values.ndim == 1 and length < 8192 and values.dtype.char == "i" and values.flags.c_contiguous:
        numbers = values  # On a short array, NumPy's calls would cost more than the loop.
        for i in range(length):
            lowest, highest = min(lowest, numbers[i]), max(highest, numbers[i])
        if low <= lowest and highest < limit:
            return 0
    if values.size and (values.min() < low or values.max() >= limit):
        raise ValueError(f"expected values from {low} to {limit - 1}")
    return 0
