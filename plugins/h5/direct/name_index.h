/* A dense group finds its links by a B-tree of version 2 (section III.A.2). */
#ifndef H5_DIRECT_NAME_INDEX_H
#define H5_DIRECT_NAME_INDEX_H

#include "fractal_heap.h"

/* For a heap that has ended. Returns the address of the tree's header. */
uint64_t write_name_index(output *out, const fractal_heap *heap);

#endif
