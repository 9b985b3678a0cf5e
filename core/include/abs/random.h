/* Seeded random numbers, the same on every machine: SplitMix64 (Steele, Lea and Flood, 2014). */
#ifndef ABS_RANDOM_H
#define ABS_RANDOM_H

#include <abs/base.h>

ABS_BEGIN_DECLS

/* Starts as {seed}. */
typedef struct abs_random {
    uint64_t state;
} abs_random;

static inline uint64_t abs_random_bits(abs_random *random)
{
    uint64_t bits = random->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* At least 0 and less than 1. */
static inline double abs_random_real(abs_random *random)
{
    return (double)(int64_t)(abs_random_bits(random) >> 11) / 9007199254740992.0;
}

static inline uint32_t abs_random_below(abs_random *random, uint32_t limit)
{
    return (uint32_t)(abs_random_real(random) * limit);
}

/* An independent stream for each `key`. With one for each task, results do not depend on which
 * thread runs it. */
static inline abs_random abs_random_branch(abs_random random, uint64_t key)
{
    random.state = abs_random_bits(&random) ^ key;
    random.state = abs_random_bits(&random);
    return random;
}

ABS_END_DECLS

#endif
