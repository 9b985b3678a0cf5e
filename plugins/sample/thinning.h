/* Choosing blue noise from random candidates. */
#ifndef SAMPLE_THINNING_H
#define SAMPLE_THINNING_H

#include "sampler.h"

/* The most candidates in a tile. Few enough to stay in the processor's cache. */
enum { TILE = 16384 };

typedef struct {
    float position[3];
    uint32_t normal; /* three signed bytes from the lowest up, times 127 */
    uint32_t group;  /* of its run */
    uint32_t index;
} candidate;

static inline uint32_t pack_normal(const double normal[3])
{
    uint32_t packed = 0;
    for (int k = 0; k < 3; k++)
        packed |= ((uint32_t)(int)(127 * normal[k]) & 0xff) << 8 * k;
    return packed;
}

/* tiles.c: of OVERSAMPLING x `wanted` candidates that are spread evenly over an area of `wanted`,
 * chooses exactly `wanted` and sets `chosen` at their indices. It reorders them. False without
 * memory. */
bool thin_out(candidate *candidates, uint32_t wanted, uint32_t groups, abs_random random,
              bool *chosen);

/* --- packing.c --- */

typedef struct packer packer;

typedef struct {
    const candidate *candidates;
    uint32_t count, wanted;
    const candidate *neighbours; /* points of earlier tiles */
    uint32_t neighbour_count;
} tile;

/* `groups` is above every candidate's group. NULL without memory; release it with free(). */
packer *new_packer(uint32_t groups, abs_random random);

/* Stores the places in the tile of the chosen candidates. */
void pack_tile(packer *p, const tile *given, float radius, uint32_t *chosen);

#endif
