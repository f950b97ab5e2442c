/* Testing eight members of a class at once against a vertex's row of the bit matrix.
 *
 * The row's words are fetched one by one, which was quicker than a gather instruction. The rest is done in vectors.
 */
#ifndef HPGA_MEMBERS_H
#define HPGA_MEMBERS_H

#include "lanes.h"

typedef struct { uint32_t vertex; int32_t weight; } Member;
typedef uint32_t __attribute__((may_alias)) row_word;

#if defined(__AVX2__)

typedef __m256i eight_weights;

/* Each member's weight if it is a neighbor, and else 0, in the order 0 1 4 5 2 3 6 7. */
PRIMITIVE eight_weights weights_in_row(const row_word *row, const Member *m) {
    __m256 first = _mm256_loadu_ps((const float *)m), second = _mm256_loadu_ps((const float *)(m + 4));
    __m256i vertices = (__m256i)_mm256_shuffle_ps(first, second, 0x88);
    __m256i words = _mm256_setr_epi32(
        row[m[0].vertex >> 5], row[m[1].vertex >> 5], row[m[4].vertex >> 5], row[m[5].vertex >> 5],
        row[m[2].vertex >> 5], row[m[3].vertex >> 5], row[m[6].vertex >> 5], row[m[7].vertex >> 5]);
    __m256i signs = _mm256_sllv_epi32(words, _mm256_andnot_si256(vertices, _mm256_set1_epi32(31)));
    return _mm256_srai_epi32(signs, 31) & (__m256i)_mm256_shuffle_ps(first, second, 0xDD);
}
PRIMITIVE int32_t weigh_eight(const uint64_t *row, const Member *members) {
    eight_weights all = weights_in_row((const row_word *)row, members);
    __m128i sum = _mm_add_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xB1)));
}

#else

typedef int32_t four_weights __attribute__((vector_size(16)));

PRIMITIVE four_weights weights_in_row(const uint64_t *row, const Member *m) {
#define IN_ROW(i) (int32_t)(row[m[i].vertex >> 6] >> (m[i].vertex & 63))
    four_weights bits = {IN_ROW(0), IN_ROW(1), IN_ROW(2), IN_ROW(3)};
    return -(bits & 1) & (four_weights){m[0].weight, m[1].weight, m[2].weight, m[3].weight};
}
PRIMITIVE int32_t weigh_eight(const uint64_t *row, const Member *members) {
    four_weights sum = weights_in_row(row, members) + weights_in_row(row, members + 4);
    return sum[0] + sum[1] + sum[2] + sum[3];
}

#endif

/* Bit i is set where cost i of the 64 is below the limit. */
PRIMITIVE uint64_t costs_below(const int32_t *costs, int32_t limit) {
    uint64_t mask = 0;
#if defined(__AVX512BW__)
    for (int i = 0; i < 64; i += 16)
        mask |= (uint64_t)_mm512_cmplt_epi32_mask(_mm512_loadu_si512(costs + i), _mm512_set1_epi32(limit)) << i;
#elif defined(__AVX2__)
    for (int i = 0; i < 64; i += 8)
        mask |= (uint64_t)_mm256_movemask_ps((__m256)_mm256_cmpgt_epi32(
            _mm256_set1_epi32(limit), _mm256_loadu_si256((const __m256i *)(costs + i)))) << i;
#elif defined(__SSE2__)
    for (int i = 0; i < 64; i += 4)
        mask |= (uint64_t)_mm_movemask_ps((__m128)_mm_cmpgt_epi32(
            _mm_set1_epi32(limit), _mm_loadu_si128((const __m128i *)(costs + i)))) << i;
#else
    for (int i = 0; i < 64; i++) mask |= (uint64_t)(costs[i] < limit) << i;
#endif
    return mask;
}

#endif
