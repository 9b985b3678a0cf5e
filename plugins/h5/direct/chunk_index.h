/* A chunked dataset finds its chunks by a B-tree of version 1 (section III.A.1). */
#ifndef H5_DIRECT_CHUNK_INDEX_H
#define H5_DIRECT_CHUNK_INDEX_H

#include "output.h"

/* Half the children of a node. HDF5's default of 32 would cost each such dataset 2 kB. */
enum { CHUNK_INDEX_K = 2 };

typedef struct {
    uint64_t address;
    uint64_t first_row;
    uint32_t size; /* in the file */
} chunk_entry;

/* Returns the root's address. `entries`, of which there is one at least, are overwritten. */
uint64_t write_chunk_index(output *out, shape chunk, chunk_entry *entries, size_t count);

#endif
