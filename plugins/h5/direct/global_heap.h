/* Texts lie in the collections of the global heap (section III.E). Each use has a copy of its own,
 * because the library frees a text that is overwritten. */
#ifndef H5_DIRECT_GLOBAL_HEAP_H
#define H5_DIRECT_GLOBAL_HEAP_H

#include "output.h"

/* The collection that is being filled. It starts zeroed. */
typedef struct {
    uint64_t address;
    ABS_ARRAY(uint8_t) bytes;
    size_t used;
    unsigned objects;
} global_heap;

/* Stores `text`, which may be NULL, and puts the reference to it. May append to the output. */
uint8_t *global_heap_add(global_heap *heap, output *out, const char *text, uint8_t *reference);

void global_heap_close(global_heap *heap, output *out);

#endif
