/* Vector primitives over rows of 16-bit costs. The compiler's flags pick the width; results are the same. */
#ifndef HPGA_COSTS_H
#define HPGA_COSTS_H

#include "lanes.h"

#define COST_LANES (PART_LANES / 2)
typedef int16_t costs __attribute__((vector_size(PART_LANES), aligned(2), may_alias));
typedef uint16_t wrapping_costs __attribute__((vector_size(PART_LANES), aligned(2), may_alias));
typedef int8_t small_costs __attribute__((vector_size(COST_LANES), aligned(1), may_alias));

PRIMITIVE costs costs_min(costs a, costs b) {
#if defined(__AVX512BW__)
    return (costs)_mm512_min_epi16((__m512i)a, (__m512i)b);
#elif defined(__AVX2__)
    return (costs)_mm256_min_epi16((__m256i)a, (__m256i)b);
#elif defined(__SSE2__)
    return (costs)_mm_min_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (a < b));
#endif
}

PRIMITIVE wrapping_costs widen(const int8_t *from) {
#if defined(__AVX512BW__)
    return (wrapping_costs)_mm512_cvtepi8_epi16(_mm256_loadu_si256((const __m256i *)from));
#elif defined(__AVX2__)
    return (wrapping_costs)_mm256_cvtepi8_epi16(_mm_loadu_si128((const __m128i *)from));
#else
    return (wrapping_costs)__builtin_convertvector(*(const small_costs *)from, costs);
#endif
}

PRIMITIVE void add_costs(int16_t *row, const int8_t *amounts, int64_t size) {
    for (int64_t i = 0; i < size; i += COST_LANES) *(wrapping_costs *)(row + i) += widen(amounts + i);
}

PRIMITIVE void move_costs(int16_t *from, int16_t *to, const int8_t *amounts, int64_t size) {
    _Pragma("GCC unroll 2") for (int64_t i = 0; i < size; i += COST_LANES) {
        wrapping_costs amount = widen(amounts + i);
        *(wrapping_costs *)(from + i) -= amount;
        *(wrapping_costs *)(to + i) += amount;
    }
}

/* For 32 lanes: the lowest of cost + noise in each group of 8 rows, and in all of them. */
PRIMITIVE void lowest_sums(const int16_t *cost, int64_t stride, const int16_t *noise, int64_t groups,
                           int16_t *of_group, int16_t *of_all) {
    for (int lane = 0; lane < 32; lane += COST_LANES) *(costs *)(of_all + lane) = (costs){0} + INT16_MAX;
    for (int64_t group = 0; group < groups; group++, cost += 8 * stride, noise += 8 * 32) {
        for (int lane = 0; lane < 32; lane += COST_LANES) {
            costs lowest = (costs){0} + INT16_MAX;
            for (int row = 0; row < 8; row++)
                lowest = costs_min(lowest, (costs)(*(const wrapping_costs *)(cost + row * stride + lane) +
                                                   *(const wrapping_costs *)(noise + row * 32 + lane)));
            *(costs *)(of_group + group * 32 + lane) = lowest;
            *(costs *)(of_all + lane) = costs_min(*(costs *)(of_all + lane), lowest);
        }
    }
}

#endif
