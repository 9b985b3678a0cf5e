/* The direct store, its groups and its datasets. The functions are those of a store_writer. */
#ifndef H5_DIRECT_OBJECTS_H
#define H5_DIRECT_OBJECTS_H

#include "../store_write.h"
#include "global_heap.h"

typedef ABS_ARRAY(uint8_t) byte_array;

typedef struct {
    store base;
    output out;
    global_heap texts;
    bool has_chunks;
    byte_array values, shuffled, deflated; /* a dataset or a chunk on its way to the file */
} direct_store;

static inline direct_store *direct_of(store *s)
{
    return (direct_store *)s;
}

/* --- group.c --- */

/* The root has no parent. */
store_group *group_create(store *s, store_group *parent, const char *name, group_estimate estimate);
void group_write_label(store *s, store_group *group, const char *name, const char *text);
void group_close(store *s, store_group *group);

/* Returns its address. All that is left is to free() it. */
uint64_t group_write(store *s, store_group *group);

void group_link(store *s, store_group *group, const char *name, uint64_t address);

/* --- dataset.c --- */

void dataset_write_compact(store *s, store_group *parent, const char *name, stored_as type,
                           shape dimensions, const void *values);
store_dataset *dataset_create_chunked(store *s, store_group *parent, const char *name,
                                      stored_as type, chunking plan);
void dataset_write_chunk(store *s, store_dataset *dataset, uint64_t rows, const void *values);
void dataset_close_chunked(store *s, store_dataset *dataset);

#endif
