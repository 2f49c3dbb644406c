/* Vectors of the width of one register, TB_WIDTH doubles. Compilers handle wider ones badly, so
 * lanes and blocks are walked as short arrays of these, in loops that unroll. */
#pragma once

#include "kernels/kernels.h"

#include <math.h>

#if TB_WIDTH == 8 && defined(__AVX512F__)
#define INTRINSIC(name) _mm512_##name##_pd
#elif TB_WIDTH == 4 && defined(__AVX__)
#define INTRINSIC(name) _mm256_##name##_pd
#elif TB_WIDTH == 2 && defined(__SSE2__)
#define INTRINSIC(name) _mm_##name##_pd
#endif
#ifdef INTRINSIC
#include <immintrin.h>
#endif

typedef double vec __attribute__((vector_size(TB_WIDTH * sizeof(double))));
typedef double loose_vec
    __attribute__((vector_size(TB_WIDTH * sizeof(double)), aligned(sizeof(double))));
typedef int64_t vec_mask __attribute__((vector_size(TB_WIDTH * sizeof(double))));

enum { VECTORS = TB_LANES / TB_WIDTH, BLOCK_VECTORS = TB_BLOCK / TB_WIDTH };

#define JOIN_(a, b) a##_##b
#define JOIN(a, b) JOIN_(a, b)
/* The name under which this build exports a group of kernels. */
#define EXPORTED(group) JOIN(group, TB_ISA)

/* Clang takes many minutes to instrument the unrolled kernels for fuzzing. */
#ifdef TB_ROLLED_KERNELS
#define INLINE static inline
#define UNROLLED
#else
#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 24")
#endif
// NOLINTNEXTLINE(bugprone-macro-parentheses): k is declared here
#define EACH_VECTOR(k) UNROLLED for (int k = 0; k < VECTORS; k++)
/* The vectors of a tb_lanes or a tb_block. */
#define V(item) ((vec *)(item).at)

INLINE vec splat(double value)
{
    return value - (vec){0};
}

INLINE vec vec_select(vec_mask mask, vec yes, vec no)
{
    return (vec)((mask & (vec_mask)yes) | (~mask & (vec_mask)no));
}

INLINE vec vec_abs(vec x)
{
    return (vec)((vec_mask)x & INT64_MAX);
}

/* A NaN in either gives b. */
INLINE vec vec_max(vec a, vec b)
{
#ifdef INTRINSIC
    return INTRINSIC(max)(a, b);
#else
    return vec_select((vec_mask)(a > b), a, b);
#endif
}

/* A NaN in either gives b. */
INLINE vec vec_min(vec a, vec b)
{
#ifdef INTRINSIC
    return INTRINSIC(min)(a, b);
#else
    return vec_select((vec_mask)(a < b), a, b);
#endif
}

/* Vector k's part of a set of lanes. */
INLINE vec_mask mask_of_lanes(tb_lane_set set, int k)
{
    vec_mask bit;
    UNROLLED
    for (int l = 0; l < TB_WIDTH; l++) {
        bit[l] = (int64_t)1 << (k * TB_WIDTH + l);
    }
    return (bit & (int64_t)set) != 0;
}

INLINE tb_lane_set lanes_of_mask(vec_mask mask, int k)
{
    tb_lane_set set = 0;
#if defined(INTRINSIC) && TB_WIDTH == 8
    set = _mm512_movepi64_mask((__m512i)mask);
#elif defined(INTRINSIC)
    set = (tb_lane_set)INTRINSIC(movemask)((vec)mask);
#else
    for (int l = 0; l < TB_WIDTH; l++) {
        set |= (tb_lane_set)(mask[l] != 0) << l;
    }
#endif
    return set << (k * TB_WIDTH);
}

INLINE vec vec_sqrt(vec x)
{
#ifdef INTRINSIC
    return INTRINSIC(sqrt)(x);
#else
    for (int l = 0; l < TB_WIDTH; l++) {
        x[l] = sqrt(x[l]);
    }
    return x;
#endif
}

/* Across the lanes of one vector, by halves. */
#if TB_WIDTH == 8
#define FOLD(x, step)                                                                              \
    (x) = step(x, __builtin_shufflevector(x, x, 4, 5, 6, 7, 0, 1, 2, 3));                          \
    (x) = step(x, __builtin_shufflevector(x, x, 2, 3, 0, 1, 6, 7, 4, 5));                          \
    (x) = step(x, __builtin_shufflevector(x, x, 1, 0, 3, 2, 5, 4, 7, 6))
#elif TB_WIDTH == 4
#define FOLD(x, step)                                                                              \
    (x) = step(x, __builtin_shufflevector(x, x, 2, 3, 0, 1));                                      \
    (x) = step(x, __builtin_shufflevector(x, x, 1, 0, 3, 2))
#else
#define FOLD(x, step) (x) = step(x, __builtin_shufflevector(x, x, 1, 0))
#endif

INLINE vec vec_reverse(vec x)
{
#if TB_WIDTH == 8
    return __builtin_shufflevector(x, x, 7, 6, 5, 4, 3, 2, 1, 0);
#elif TB_WIDTH == 4
    return __builtin_shufflevector(x, x, 3, 2, 1, 0);
#else
    return __builtin_shufflevector(x, x, 1, 0);
#endif
}

INLINE vec vec_add(vec a, vec b)
{
    return a + b;
}

INLINE double vec_total(vec x)
{
    FOLD(x, vec_add);
    return x[0];
}

INLINE double vec_greatest(vec x)
{
    FOLD(x, vec_max);
    return x[0];
}

/* The totals of four vectors, for little more than the cost of one. */
INLINE void vec_totals(double out[4], vec a, vec b, vec c, vec d)
{
#define MERGE(x, y, low, high)                                                                     \
    (__builtin_shufflevector(x, y, LIST low) + __builtin_shufflevector(x, y, LIST high))
#define LIST(...) __VA_ARGS__
#if TB_WIDTH == 8
    const vec ab = MERGE(a, b, (0, 8, 2, 10, 4, 12, 6, 14), (1, 9, 3, 11, 5, 13, 7, 15));
    const vec cd = MERGE(c, d, (0, 8, 2, 10, 4, 12, 6, 14), (1, 9, 3, 11, 5, 13, 7, 15));
    const vec all = MERGE(ab, cd, (0, 1, 8, 9, 4, 5, 12, 13), (2, 3, 10, 11, 6, 7, 14, 15));
    typedef double half __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double))));
    *(half *)out = MERGE(all, all, (0, 1, 2, 3), (4, 5, 6, 7));
#elif TB_WIDTH == 4
    const vec ab = MERGE(a, b, (0, 4, 2, 6), (1, 5, 3, 7));
    const vec cd = MERGE(c, d, (0, 4, 2, 6), (1, 5, 3, 7));
    *(loose_vec *)out = MERGE(ab, cd, (0, 1, 6, 7), (2, 3, 4, 5));
#else
    *(loose_vec *)out = MERGE(a, b, (0, 2), (1, 3));
    *(loose_vec *)(out + 2) = MERGE(c, d, (0, 2), (1, 3));
#endif
#undef LIST
#undef MERGE
}

INLINE void lanes_copy(tb_lanes *out, const tb_lanes *in)
{
    EACH_VECTOR (k) {
        V(*out)[k] = V(*in)[k];
    }
}

INLINE void lanes_set(tb_lanes *out, double value)
{
    EACH_VECTOR (k) {
        V(*out)[k] = splat(value);
    }
}

/* A vector whose total is the dot product. */
INLINE vec lanes_products(const tb_lanes *a, const tb_lanes *b)
{
    vec sum = V(*a)[0] * V(*b)[0];
    UNROLLED
    for (int k = 1; k < VECTORS; k++) {
        sum += V(*a)[k] * V(*b)[k];
    }
    return sum;
}

INLINE double lanes_dot(const tb_lanes *a, const tb_lanes *b)
{
    return vec_total(lanes_products(a, b));
}

INLINE double lanes_peak(const tb_lanes *a)
{
    vec peak = vec_abs(V(*a)[0]);
    UNROLLED
    for (int k = 1; k < VECTORS; k++) {
        peak = vec_max(peak, vec_abs(V(*a)[k]));
    }
    return vec_greatest(peak);
}

/* A sum, unlike a maximum, keeps a NaN. */
INLINE bool lanes_zero(const tb_lanes *a)
{
    if (a->at[0] != 0) {
        return false;
    }
    vec sum = splat(0);
    EACH_VECTOR (k) {
        sum += vec_abs(V(*a)[k]);
    }
    return vec_total(sum) == 0;
}
