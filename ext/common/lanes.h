/* Vector primitives over 64 byte lanes, with a uint64_t as the lane mask.
 *
 * The compiler's flags pick AVX-512, AVX2 or a portable form (SSE2, NEON, scalar). All three give
 * the same results, so a seed takes the same path on every CPU.
 */
#ifndef HPGA_LANES_H
#define HPGA_LANES_H

#include <stdint.h>
#include <string.h>
#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define PRIMITIVE static inline __attribute__((always_inline))

/* A part is one native register. Each instruction set supplies the few operations that C lacks. */
#if defined(__AVX512BW__)
#define PART_LANES 64
#elif defined(__AVX2__)
#define PART_LANES 32
#else
#define PART_LANES 16
#endif
#define PARTS (64 / PART_LANES)
#define EACH_PART _Pragma("GCC unroll 4") for (int i = 0; i < PARTS; i++)

typedef uint8_t part __attribute__((vector_size(PART_LANES)));
typedef part stored_part __attribute__((aligned(1), may_alias));
typedef struct { part parts[PARTS]; } lanes;

#if defined(__AVX2__)
PRIMITIVE uint8_t lowest_of_32(__m256i a) {
    __m128i half = _mm_min_epu8(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    return (uint8_t)_mm_cvtsi128_si32(_mm_minpos_epu16(_mm_min_epu8(half, _mm_srli_epi16(half, 8))));
}
#endif

#if defined(__AVX512BW__)

PRIMITIVE part part_min(part a, part b) { return (part)_mm512_min_epu8((__m512i)a, (__m512i)b); }
PRIMITIVE uint64_t part_equal(part a, part b) { return _mm512_cmpeq_epu8_mask((__m512i)a, (__m512i)b); }
PRIMITIVE uint64_t part_below(part a, part b) { return _mm512_cmplt_epu8_mask((__m512i)a, (__m512i)b); }
PRIMITIVE part part_add_where(part a, uint64_t mask, part b) {
    return (part)_mm512_mask_add_epi8((__m512i)a, mask, (__m512i)a, (__m512i)b);
}
PRIMITIVE uint8_t part_lowest(part a) {
    return lowest_of_32(
        _mm256_min_epu8(_mm512_castsi512_si256((__m512i)a), _mm512_extracti64x4_epi64((__m512i)a, 1)));
}

#elif defined(__AVX2__)

PRIMITIVE part part_min(part a, part b) { return (part)_mm256_min_epu8((__m256i)a, (__m256i)b); }
PRIMITIVE uint64_t part_equal(part a, part b) { return (uint32_t)_mm256_movemask_epi8((__m256i)(a == b)); }
PRIMITIVE uint64_t part_below(part a, part b) { return (uint32_t)_mm256_movemask_epi8((__m256i)(a < b)); }
PRIMITIVE part part_add_where(part a, uint64_t mask, part b) {
    const __m256i byte_of_lane =
        _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202, 0x0303030303030303);
    const part bit_of_lane = (part)_mm256_set1_epi64x((int64_t)0x8040201008040201ULL);
    part spread = (part)_mm256_shuffle_epi8(_mm256_set1_epi32((int32_t)mask), byte_of_lane);
    return a + (b & (part)((spread & bit_of_lane) == bit_of_lane));
}
PRIMITIVE uint8_t part_lowest(part a) { return lowest_of_32((__m256i)a); }

#else

typedef uint64_t part_words __attribute__((vector_size(16)));
#define BIT_OF_LANE ((part){1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128})
#define EVERY_BYTE 0x0101010101010101ULL

PRIMITIVE part part_min(part a, part b) {
#if defined(__SSE2__)
    return (part)_mm_min_epu8((__m128i)a, (__m128i)b);
#elif defined(__aarch64__)
    return (part)vminq_u8((uint8x16_t)a, (uint8x16_t)b);
#else
    return b ^ ((a ^ b) & (part)(a < b));
#endif
}
PRIMITIVE uint64_t part_mask(part truth) {
#if defined(__SSE2__)
    return (uint32_t)_mm_movemask_epi8((__m128i)truth);
#else
    part_words bits = (part_words)(truth & BIT_OF_LANE);
    return (bits[0] * EVERY_BYTE >> 56) | (bits[1] * EVERY_BYTE >> 56 << 8);
#endif
}
PRIMITIVE uint64_t part_equal(part a, part b) { return part_mask((part)(a == b)); }
PRIMITIVE uint64_t part_below(part a, part b) { return part_mask((part)(a < b)); }
PRIMITIVE part part_add_where(part a, uint64_t mask, part b) {
    part spread = (part)(part_words){(mask & 255) * EVERY_BYTE, (mask >> 8 & 255) * EVERY_BYTE};
    return a + (b & (part)((spread & BIT_OF_LANE) == BIT_OF_LANE));
}
PRIMITIVE uint8_t part_lowest(part a) {
    uint8_t lowest = 255;
    for (int i = 0; i < 16; i++) lowest = a[i] < lowest ? a[i] : lowest;
    return lowest;
}

#endif

PRIMITIVE lanes lanes_load(const uint8_t *from) {
    lanes r;
    EACH_PART r.parts[i] = ((const stored_part *)from)[i];
    return r;
}
PRIMITIVE void lanes_store(uint8_t *to, lanes a) {
    EACH_PART ((stored_part *)to)[i] = a.parts[i];
}
PRIMITIVE lanes lanes_fill(uint8_t value) {
    lanes r;
    EACH_PART r.parts[i] = (part){0} + value;
    return r;
}
PRIMITIVE lanes lanes_min(lanes a, lanes b) {
    EACH_PART a.parts[i] = part_min(a.parts[i], b.parts[i]);
    return a;
}
PRIMITIVE lanes lanes_sub(lanes a, lanes b) {
    EACH_PART a.parts[i] -= b.parts[i];
    return a;
}
PRIMITIVE lanes lanes_and(lanes a, uint8_t bits) {
    EACH_PART a.parts[i] &= bits;
    return a;
}
PRIMITIVE lanes lanes_xor(lanes a, uint8_t bits) {
    EACH_PART a.parts[i] ^= bits;
    return a;
}
/* Additions wrap, so adding 255 subtracts 1. */
PRIMITIVE lanes lanes_add_where(lanes a, uint64_t mask, uint8_t amount) {
    EACH_PART a.parts[i] = part_add_where(a.parts[i], mask >> (i * PART_LANES), (part){0} + amount);
    return a;
}
/* 255 in each lane where `test` is at least `limit`; `a` elsewhere. */
PRIMITIVE lanes lanes_bar_from(lanes a, lanes test, uint8_t limit) {
    EACH_PART a.parts[i] |= (part)(test.parts[i] >= limit);
    return a;
}
PRIMITIVE uint64_t lanes_equal(lanes a, uint8_t value) {
    uint64_t mask = 0;
    EACH_PART mask |= part_equal(a.parts[i], (part){0} + value) << (i * PART_LANES);
    return mask;
}
PRIMITIVE uint64_t lanes_above(lanes a, uint8_t value) {
    uint64_t mask = 0;
    EACH_PART mask |= part_below((part){0} + value, a.parts[i]) << (i * PART_LANES);
    return mask;
}
PRIMITIVE uint8_t lanes_lowest(lanes a) {
    part lowest = a.parts[0];
    EACH_PART lowest = part_min(lowest, a.parts[i]);
    return part_lowest(lowest);
}

/* The lowest of eight consecutive rows, with `flag` turned over in each. */
PRIMITIVE lanes lanes_min_of_eight(const uint8_t *rows, uint8_t flag) {
    lanes lowest = lanes_xor(lanes_load(rows), flag);
    _Pragma("GCC unroll 7") for (int row = 1; row < 8; row++)
        lowest = lanes_min(lowest, lanes_xor(lanes_load(rows + 64 * row), flag));
    return lowest;
}

/* 255 in each lane of one part whose bit is set. Reading the bits from memory spares AVX2 a slow transfer. */
PRIMITIVE part part_from_bits(const uint64_t *bits, int64_t index) {
#if defined(__AVX2__) && !defined(__AVX512BW__)
    const part bit_of_lane = (part)_mm256_set1_epi64x((int64_t)0x8040201008040201ULL);
    part spread = (part)_mm256_shuffle_epi8(_mm256_castps_si256(_mm256_broadcast_ss((const float *)bits + index)),
                                            _mm256_setr_epi64x(0, 0x0101010101010101, 0x0202020202020202,
                                                               0x0303030303030303));
    return (part)((spread & bit_of_lane) == bit_of_lane);
#else
    return part_add_where((part){0}, bits[index / PARTS] >> (index % PARTS * PART_LANES), (part){0} + 255);
#endif
}
/* Where a bit is set, take 1 from one row of `words` times 64 bytes and add 1 to another. */
PRIMITIVE void move_counts(uint8_t *from, uint8_t *to, const uint64_t *bits, int64_t words) {
    for (int64_t w = 0; w < words; w++, from += 64, to += 64) EACH_PART {
        part minus_one = part_from_bits(bits + w, i);
        ((stored_part *)from)[i] += minus_one;
        ((stored_part *)to)[i] -= minus_one;
    }
}
PRIMITIVE void add_to_counts(uint8_t *counts, const uint64_t *bits, int64_t words, uint8_t amount) {
    for (int64_t w = 0; w < words; w++, counts += 64) EACH_PART
        ((stored_part *)counts)[i] += part_from_bits(bits + w, i) & amount;
}
/* Copy the bits into one bit, `flag`, of each byte of a row. */
PRIMITIVE void copy_to_flags(uint8_t *row, const uint64_t *bits, int64_t words, uint8_t flag) {
    for (int64_t w = 0; w < words; w++, row += 64) EACH_PART {
        stored_part *cells = (stored_part *)row + i;
        *cells = (*cells & (uint8_t)~flag) | (part_from_bits(bits + w, i) & flag);
    }
}

/* Bit i is set where word i of the eight has a bit in `a` and `b` but not in `skip`. */
PRIMITIVE uint64_t words_in_common(const uint64_t *a, const uint64_t *b, const uint64_t *skip) {
#if defined(__AVX512BW__)
    return _mm512_test_epi64_mask(
        _mm512_loadu_si512(a), _mm512_andnot_si512(_mm512_loadu_si512(skip), _mm512_loadu_si512(b)));
#elif defined(__AVX2__)
    uint64_t mask = 0;
    for (int i = 0; i < 8; i += 4) {
        __m256i common = _mm256_loadu_si256((const __m256i *)(a + i)) & _mm256_loadu_si256((const __m256i *)(b + i)) &
                         ~_mm256_loadu_si256((const __m256i *)(skip + i));
        mask |= (uint64_t)_mm256_movemask_pd((__m256d)_mm256_cmpeq_epi64(common, _mm256_setzero_si256())) << i;
    }
    return mask ^ 255;
#else
    uint64_t mask = 0;
    for (int i = 0; i < 8; i++) mask |= (uint64_t)((a[i] & b[i] & ~skip[i]) != 0) << i;
    return mask;
#endif
}

PRIMITIVE int count_bits(uint64_t mask) { return __builtin_popcountll(mask); }
PRIMITIVE int first_bit(uint64_t mask) { return __builtin_ctzll(mask); }
/* The position of set bit number `rank`, counting from 0. */
PRIMITIVE int nth_bit(uint64_t mask, int rank) {
#if defined(__AVX512BW__) /* On the AMD processors that have only AVX2, pdep is slower than the loop. */
    return first_bit(_pdep_u64(1ULL << rank, mask));
#else
    while (rank--) mask &= mask - 1;
    return first_bit(mask);
#endif
}

#endif
