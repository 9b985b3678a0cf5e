/* Finding what belongs together, for the core and the plugins that come with it. */
#ifndef COMMON_SETS_H
#define COMMON_SETS_H

#include <abs/random.h>

/* A hash whose sums tell sets of keys apart. */
static inline uint64_t scramble(uint64_t key)
{
    return abs_random_bits(&(abs_random){key});
}

/* In a forest of disjoint sets, whose paths it shortens. */
static inline uint32_t root_of(uint32_t *parents, uint32_t item)
{
    while (parents[item] != item)
        item = parents[item] = parents[parents[item]];
    return item;
}

#endif
