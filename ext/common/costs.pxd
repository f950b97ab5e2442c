from libc.stdint cimport int8_t, int16_t, int64_t


cdef extern from "costs.h" nogil:
    void add_costs(int16_t* row, const int8_t* amounts, int64_t size)
    void move_costs(int16_t* source, int16_t* target, const int8_t* amounts, int64_t size)
    void lowest_sums(const int16_t* cost, int64_t stride, const int16_t* noise, int64_t groups, int16_t* of_group,
                     int16_t* of_all)
