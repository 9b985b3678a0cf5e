/* Where the structural characters of STEP lie in a block of text, a bit for each byte. This is the
 * first stage of Langdale and Lemire, "Parsing gigabytes of JSON per second", VLDB J. 28 (2019). */
#ifndef COMMON_STEP_CLASSIFY_H
#define COMMON_STEP_CLASSIFY_H

#include <abs/base.h>

enum { STEP_BLOCK_SIZE = 64 };

typedef struct {
    uint64_t apostrophes, semicolons, hashes, opening, closing;
    uint64_t irregular; /* "=" and "/", which no plain list of parameters has outside strings */
} step_masks;

typedef void step_classifier(const char block[STEP_BLOCK_SIZE], step_masks *masks);

step_classifier step_classify_portable;

/* The one for the instruction set that abs_simd_name() names. */
step_classifier *step_best_classifier(void);

#endif
