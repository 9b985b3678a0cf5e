/* Four doubles as one value, in the vector extension of GCC and Clang. A point fills the first
 * three lanes. The compiler picks the instructions, so one source serves every processor. */
#ifndef CORE_KERNELS_SIMD_H
#define CORE_KERNELS_SIMD_H

#include "geometry/evaluator.h"

#include <math.h>
#include <string.h>

#ifdef __AVX__
#include <immintrin.h>
#endif

typedef double vec __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint64_t vec_bits __attribute__((vector_size(32), aligned(8)));

/* Where the order of the derivatives is a constant, these leave no loop over it. With a
 * sanitizer's checks in each copy, that would take minutes to compile. */
#ifdef __SANITIZE_ADDRESS__
#define INLINE static inline
#define FOR_UNROLLED(...) for (__VA_ARGS__)
#else
#define INLINE static inline __attribute__((always_inline))
#define FOR_UNROLLED(...) _Pragma("GCC unroll 4") for (__VA_ARGS__)
#endif

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (vec_bits){__VA_ARGS__})
#endif

/* Points are evaluated in blocks whose derivatives stay in the first cache. */
enum { BLOCK = 16, MAX_ORDER = 3 };

INLINE vec load(const double *numbers)
{
    return *(const vec *)numbers;
}

/* Stores point `i` of an array, if there is one. */
INLINE void store(double *array, size_t i, vec point)
{
    if (array) {
        array[3 * i] = point[0];
        array[3 * i + 1] = point[1];
        array[3 * i + 2] = point[2];
    }
}

INLINE double dot3(vec a, vec b)
{
    const vec products = a * b;
    return products[0] + products[1] + products[2];
}

INLINE vec rotate(vec a)
{
    return SHUFFLE(a, a, 1, 2, 0, 3);
}

INLINE vec cross3(vec a, vec b)
{
    return rotate(a * rotate(b) - rotate(a) * b);
}

INLINE vec unit(vec a)
{
    const double square = dot3(a, a);
    return a * (square > 0 ? 1 / sqrt(square) : 0);
}

/* Four points, one in each lane. */
typedef struct {
    vec x, y, z;
} vec_triple;

INLINE vec_triple transpose(vec a, vec b, vec c, vec d)
{
    const vec even_ab = SHUFFLE(a, b, 0, 4, 2, 6), odd_ab = SHUFFLE(a, b, 1, 5, 3, 7);
    const vec even_cd = SHUFFLE(c, d, 0, 4, 2, 6), odd_cd = SHUFFLE(c, d, 1, 5, 3, 7);
    return (vec_triple){SHUFFLE(even_ab, even_cd, 0, 1, 4, 5), SHUFFLE(odd_ab, odd_cd, 0, 1, 4, 5),
                        SHUFFLE(even_ab, even_cd, 2, 3, 6, 7)};
}

INLINE vec squares_of(vec_triple a)
{
    return a.x * a.x + a.y * a.y + a.z * a.z;
}

INLINE vec roots_of(vec a)
{
#ifdef __AVX__
    return _mm256_sqrt_pd(a);
#else
    return (vec){sqrt(a[0]), sqrt(a[1]), sqrt(a[2]), sqrt(a[3])};
#endif
}

INLINE double binomial(int n, int k)
{
    return k == 0 || k == n ? 1 : n; /* up to MAX_ORDER */
}

/* Takes out the quarter turns, and sums Taylor's series on the rest. */
INLINE void sine_and_cosine(vec angle, vec *sine, vec *cosine)
{
    static const double inverse_factorials[18] = {1.0,
                                                  1.0,
                                                  1.0 / 2,
                                                  1.0 / 6,
                                                  1.0 / 24,
                                                  1.0 / 120,
                                                  1.0 / 720,
                                                  1.0 / 5040,
                                                  1.0 / 40320,
                                                  1.0 / 362880,
                                                  1.0 / 3628800,
                                                  1.0 / 39916800,
                                                  1.0 / 479001600,
                                                  1.0 / 6227020800,
                                                  1.0 / 87178291200,
                                                  1.0 / 1307674368000,
                                                  1.0 / 20922789888000,
                                                  1.0 / 355687428096000};
    const double rounder = 0x1.8p52; /* adding it leaves the nearest integer in the low bits */
    const vec rounded = angle * M_2_PI + rounder, quarters = rounded - rounder;
    /* In two parts, of which the first has so few bits that its multiples are exact. */
    const vec rest = angle - quarters * 0x1.921fb544p0 - quarters * 0x1.0b4611a626331p-34;
    const vec step = -rest * rest;
    vec odd = {0}, even = {0};

#pragma GCC unroll 9
    for (int k = 16; k >= 0; k -= 2) {
        odd = odd * step + inverse_factorials[k + 1];
        even = even * step + inverse_factorials[k];
    }
    const vec_bits quarter = (vec_bits)rounded, s = (vec_bits)(odd * rest), c = (vec_bits)even;
    const vec_bits swap = (s ^ c) & -(quarter & 1);
    *sine = (vec)(s ^ swap ^ (quarter & 2) << 62);
    *cosine = (vec)(c ^ swap ^ ((quarter + 1) & 2) << 62);
}

typedef struct {
    _Alignas(32) double sines[BLOCK], cosines[BLOCK];
} turns;

/* Of `n` angles that lie `stride` numbers apart. */
INLINE void turn(const double *angles, size_t stride, size_t n, turns *result)
{
    for (size_t i = 0; i < n; i += LANES) {
        const double *at = angles + stride * i;
        const vec four = {at[0], at[i + 1 < n ? stride : 0], at[i + 2 < n ? 2 * stride : 0],
                          at[i + 3 < n ? 3 * stride : 0]};
        sine_and_cosine(four, (vec *)(result->sines + i), (vec *)(result->cosines + i));
    }
}

#endif
