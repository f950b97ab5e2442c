# SplitMix64. Each kernel object owns one state word, so runs repeat and share nothing.

from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef inline uint64_t next_random(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = state[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline int32_t below(uint64_t* state, uint32_t limit) noexcept nogil:
    return <int32_t>(((next_random(state) >> 32) * limit) >> 32)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    return (next_random(state) >> 11) * (1.0 / 9007199254740992.0)


cdef inline int32_t draw_unique(uint64_t* state, int32_t* items, int32_t drawn, int32_t size) noexcept nogil:
    """One step of a Fisher-Yates shuffle: an item that the `drawn` calls before did not return."""
    cdef int32_t at = drawn + below(state, size - drawn)
    items[drawn], items[at] = items[at], items[drawn]
    return items[drawn]
