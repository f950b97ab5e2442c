/* Sets of up to 512 vertices as the bits of 64 lanes, and a count for each vertex in four such planes. */
#ifndef HPGA_PLANES_H
#define HPGA_PLANES_H

#include "lanes.h"

typedef struct { lanes ones, twos, fours, eights; } planes; /* Counts wrap at 16. */

PRIMITIVE lanes set_both(lanes a, lanes b) {
    EACH_PART a.parts[i] &= b.parts[i];
    return a;
}
PRIMITIVE lanes set_either(lanes a, lanes b) {
    EACH_PART a.parts[i] |= b.parts[i];
    return a;
}
PRIMITIVE lanes set_flip(lanes a, lanes b) {
    EACH_PART a.parts[i] ^= b.parts[i];
    return a;
}
/* Bit i is set where word i is not 0. */
PRIMITIVE uint32_t set_words(lanes a) {
#if defined(__AVX512BW__)
    return _mm512_test_epi64_mask((__m512i)a.parts[0], (__m512i)a.parts[0]);
#else
    uint32_t mask = 0;
#if defined(__AVX2__)
    EACH_PART mask |= (uint32_t)_mm256_movemask_pd(
        (__m256d)_mm256_cmpeq_epi64((__m256i)a.parts[i], _mm256_setzero_si256())) << 4 * i;
    return mask ^ 255;
#else
    EACH_PART mask |= ((((part_words)a.parts[i])[0] != 0) | (((part_words)a.parts[i])[1] != 0) << 1) << 2 * i;
    return mask;
#endif
#endif
}
/* Add 1 to the counts of a set. With `down` all ones, take 1 from them. */
PRIMITIVE void planes_count(planes *p, lanes set, uint8_t down) {
    EACH_PART {
        part first = set.parts[i], second = first & (p->ones.parts[i] ^ down);
        part third = second & (p->twos.parts[i] ^ down), fourth = third & (p->fours.parts[i] ^ down);
        p->ones.parts[i] ^= first;
        p->twos.parts[i] ^= second;
        p->fours.parts[i] ^= third;
        p->eights.parts[i] ^= fourth;
    }
}
/* Those of a set whose count is 0, 1 or 2. */
PRIMITIVE lanes planes_equal(const planes *p, lanes set, int count) {
    EACH_PART set.parts[i] &= ~(p->fours.parts[i] | p->eights.parts[i]) &
                              (count & 1 ? p->ones.parts[i] : ~p->ones.parts[i]) &
                              (count & 2 ? p->twos.parts[i] : ~p->twos.parts[i]);
    return set;
}

/* Turn eight rows so that byte b of row j holds bit 8 * b + j of each. `size` is in bytes, a multiple of 64. */
PRIMITIVE void transpose_eight(const uint8_t *const *rows, uint8_t *turned, int64_t size) {
    typedef uint64_t words __attribute__((vector_size(PART_LANES)));
    for (int64_t at = 0; at < size; at += PART_LANES) {
        words x[8];
        _Pragma("GCC unroll 8") for (int j = 0; j < 8; j++) x[j] = (words) * (const stored_part *)(rows[j] + at);
        _Pragma("GCC unroll 3") for (int half = 4; half; half >>= 1) {
            uint64_t mask = 0x0101010101010101ULL * (half == 4 ? 0x0F : half == 2 ? 0x33 : 0x55);
            _Pragma("GCC unroll 8") for (int j = 0; j < 8; j++) if (!(j & half)) {
                words swapped = (x[j] >> half ^ x[j + half]) & mask;
                x[j] ^= swapped << half;
                x[j + half] ^= swapped;
            }
        }
        _Pragma("GCC unroll 8") for (int j = 0; j < 8; j++) *(stored_part *)(turned + j * size + at) = (part)x[j];
    }
}

#endif
