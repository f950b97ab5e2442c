/* A dot product four floats at a time, which compilers may not arrange themselves. */
#pragma once

typedef float Quad __attribute__((vector_size(16), aligned(4), may_alias));

/* The width is a multiple of 4. */
static inline float dot_window(const float *values, const float *factors, int width) {
    const Quad *a = (const Quad *)values, *b = (const Quad *)factors;
    Quad sum = a[0] * b[0];
    if (width == 12) {
        sum += a[1] * b[1] + a[2] * b[2];
    } else {
        for (int i = 1; i < width / 4; i++) sum += a[i] * b[i];
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}
