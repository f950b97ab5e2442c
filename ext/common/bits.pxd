# Rows of bits, in which vertex v is bit v % 64 of word v // 64.

from libc.stdint cimport int64_t, uint64_t


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(uint64_t word) nogil
    int bits_in "__builtin_popcountll"(uint64_t word) nogil
    void prefetch "__builtin_prefetch"(const void* address) nogil


cdef inline uint64_t has_bit(const uint64_t* row, int64_t v) noexcept nogil:
    return row[v >> 6] >> (v & 63) & 1


cdef inline void flip_bit(uint64_t* row, int64_t v) noexcept nogil:
    row[v >> 6] ^= <uint64_t>1 << (v & 63)


cdef inline void transpose_block(const uint64_t* source, uint64_t* target, int64_t stride) noexcept nogil:
    """Add the transpose of a block of 64 by 64 bits to another block. Rows are `stride` words apart."""
    cdef uint64_t block[64]
    cdef uint64_t mask = 0x00000000FFFFFFFFULL, swapped
    cdef int64_t i, half = 32, start
    for i in range(64):
        block[i] = source[i * stride]
    while half:
        start = 0
        while start < 64:
            for i in range(start, start + half):
                swapped = (block[i] >> half ^ block[i + half]) & mask
                block[i] ^= swapped << half
                block[i + half] ^= swapped
            start += 2 * half
        half >>= 1
        mask ^= mask << half
    for i in range(64):
        target[i * stride] |= block[i]
