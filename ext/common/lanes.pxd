from libc.stdint cimport int64_t, uint8_t, uint64_t


cdef extern from "lanes.h" nogil:
    ctypedef struct lanes:
        pass

    const int PART_LANES  # The bytes in a native register.

    lanes lanes_load(const uint8_t* source)
    void lanes_store(uint8_t* target, lanes a)
    lanes lanes_fill(uint8_t value)
    lanes lanes_min(lanes a, lanes b)
    lanes lanes_min_of_eight(const uint8_t* rows, uint8_t flag)
    lanes lanes_sub(lanes a, lanes b)
    lanes lanes_and(lanes a, uint8_t bits)
    lanes lanes_xor(lanes a, uint8_t bits)
    lanes lanes_add_where(lanes a, uint64_t mask, uint8_t amount)
    lanes lanes_bar_from(lanes a, lanes test, uint8_t limit)
    uint64_t lanes_equal(lanes a, uint8_t value)
    uint64_t lanes_above(lanes a, uint8_t value)
    uint8_t lanes_lowest(lanes a)
    void move_counts(uint8_t* source, uint8_t* target, const uint64_t* bits, int64_t words)
    void add_to_counts(uint8_t* counts, const uint64_t* bits, int64_t words, uint8_t amount)
    void copy_to_flags(uint8_t* row, const uint64_t* bits, int64_t words, uint8_t flag)
    uint64_t words_in_common(const uint64_t* a, const uint64_t* b, const uint64_t* skip)
    int count_bits(uint64_t mask)
    int first_bit(uint64_t mask)
    int nth_bit(uint64_t mask, int rank)
