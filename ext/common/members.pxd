from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef extern from "members.h" nogil:
    ctypedef struct Member:
        uint32_t vertex
        int32_t weight

    int32_t weigh_eight(const uint64_t* row, const Member* members)  # The weight of those that are in the row.
    uint64_t costs_below(const int32_t* costs, int32_t limit)
