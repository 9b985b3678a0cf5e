/* The direct store lays out the bytes itself, by The HDF Group's "HDF5 File Format Specification
 * Version 3.0", whose sections the other files cite. It uses only what HDF5 1.8 reads, and of that
 * only what the ABS format needs.
 *
 * The file grows from front to back: a dataset is written at once, and a group when it is closed,
 * after its members. Only the superblock, texts and the headers of heaps are filled in later.
 *
 *     store.c         the superblock, and the store's functions
 *     group.c         groups; a dense one has a fractal_heap.c of links and a name_index.c
 *     dataset.c       datasets; a chunked one has a chunk_index.c
 *     global_heap.c   texts
 *     header.c        object headers, and the messages that groups and datasets share
 *     output.c        the buffered file
 *     checksum.c      HDF5's two checksums
 */
#ifndef H5_DIRECT_H
#define H5_DIRECT_H

#include "../store.h"

/* Writes to an empty file. NULL without memory. It declines a group of over 256 MiB of links, a
 * name of over 4,000 bytes, and compression if it is built without zlib. */
store *direct_create(abs_job *job, const char *path);

#endif
