/* The links of a group, as a fractal heap (section III.G). Only its last block is in memory.
 *
 * The width of the heap's doubling table is chosen at the end, so that all blocks lie in its first
 * two rows. They then have one size, and the root is the only indirect block. */
#ifndef H5_DIRECT_FRACTAL_HEAP_H
#define H5_DIRECT_FRACTAL_HEAP_H

#include "output.h"

enum {
    HEAP_BLOCK_SIZE = 4096,
    HEAP_BLOCK_PREFIX_SIZE = 21,
    HEAP_ID_SIZE = 7,
};

typedef struct {
    uint64_t address;           /* of its header, once there is a block */
    ABS_ARRAY(uint64_t) blocks; /* the addresses of those that are written */
    size_t block_size;
    uint64_t objects, object_bytes;
    size_t used; /* of the last block, with its prefix */
    uint8_t block[HEAP_BLOCK_SIZE];
} fractal_heap;

void fractal_heap_begin(fractal_heap *heap);

/* Room for an object that fits a block. May append to the output. */
uint8_t *fractal_heap_add(fractal_heap *heap, output *out, size_t size);

/* Writes the rest. The caller frees `blocks`. Objects follow a block's prefix without gaps, and
 * zeros follow them. */
void fractal_heap_end(fractal_heap *heap, output *out);

uint8_t *put_heap_id(uint8_t *at, uint32_t offset, size_t size);

#endif
