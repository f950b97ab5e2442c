from libc.stdint cimport int64_t, uint8_t, uint32_t

from lanes cimport lanes


cdef extern from "planes.h" nogil:
    ctypedef struct planes:
        pass

    lanes set_both(lanes a, lanes b)
    lanes set_either(lanes a, lanes b)
    lanes set_flip(lanes a, lanes b)
    void transpose_eight(const uint8_t** rows, uint8_t* turned, int64_t size)
    uint32_t set_words(lanes a)
    void planes_count(planes* p, lanes set, uint8_t down)
    lanes planes_equal(const planes* p, lanes set, int count)
