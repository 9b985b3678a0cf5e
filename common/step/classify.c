#include "step/classify.h"

#include <abs/evaluate.h>

#include <string.h>

#define LANE(n) (UINT64_C(1) << 8 * (n))

/* Each class has a byte of the word, in the order of the masks. */
static const uint64_t lanes[256] = {
    ['\''] = LANE(0), [';'] = LANE(1), ['#'] = LANE(2), ['('] = LANE(3),
    [')'] = LANE(4),  ['='] = LANE(5), ['/'] = LANE(5),
};

/* A step in transposing 8 by 8 bytes; see Warren, "Hacker's Delight", section 7-3. */
static inline void swap_corners(uint64_t *upper, uint64_t *lower, int shift, uint64_t mask)
{
    const uint64_t difference = (*upper >> shift ^ *lower) & mask;
    *upper ^= difference << shift;
    *lower ^= difference;
}

static inline uint64_t classify_eight(const char *text)
{
    const unsigned char *c = (const unsigned char *)text;
    return (lanes[c[0]] + 2 * lanes[c[1]]) + 4 * (lanes[c[2]] + 2 * lanes[c[3]]) +
           16 * ((lanes[c[4]] + 2 * lanes[c[5]]) + 4 * (lanes[c[6]] + 2 * lanes[c[7]]));
}

void step_classify_portable(const char block[STEP_BLOCK_SIZE], step_masks *masks)
{
    uint64_t rows[8];
    for (int i = 0; i < 8; i++)
        rows[i] = classify_eight(block + 8 * i);
    for (int i = 0; i < 4; i++)
        swap_corners(&rows[i], &rows[i + 4], 32, UINT64_C(0x00000000FFFFFFFF));
    for (int i = 0; i < 8; i += 4) {
        swap_corners(&rows[i], &rows[i + 2], 16, UINT64_C(0x0000FFFF0000FFFF));
        swap_corners(&rows[i + 1], &rows[i + 3], 16, UINT64_C(0x0000FFFF0000FFFF));
    }
    for (int i = 0; i < 6; i += 2)
        swap_corners(&rows[i], &rows[i + 1], 8, UINT64_C(0x00FF00FF00FF00FF));
    *masks = (step_masks){rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]};
}

#ifdef HAVE_AVX2_KERNELS
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

AVX2 static inline uint64_t find_avx2(__m256i low, __m256i high, char c)
{
    const __m256i wanted = _mm256_set1_epi8(c);
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) |
           (uint64_t)(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) << 32;
}

AVX2 static void classify_avx2(const char block[STEP_BLOCK_SIZE], step_masks *masks)
{
    const __m256i low = _mm256_loadu_si256((const void *)block);
    const __m256i high = _mm256_loadu_si256((const void *)(block + 32));
    masks->apostrophes = find_avx2(low, high, '\'');
    masks->semicolons = find_avx2(low, high, ';');
    masks->hashes = find_avx2(low, high, '#');
    masks->opening = find_avx2(low, high, '(');
    masks->closing = find_avx2(low, high, ')');
    masks->irregular = find_avx2(low, high, '=') | find_avx2(low, high, '/');
}
#endif

step_classifier *step_best_classifier(void)
{
#ifdef HAVE_AVX2_KERNELS
    if (strcmp(abs_simd_name(), "avx2") == 0)
        return classify_avx2;
#endif
    return step_classify_portable;
}
