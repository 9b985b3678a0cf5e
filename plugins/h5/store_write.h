/* Writing to either store. All values lie under one of HDF5's checksums: a small dataset's within
 * its header, and a larger one's in chunks that each end in a Fletcher-32 sum. */
#ifndef H5_STORE_WRITE_H
#define H5_STORE_WRITE_H

#include "store.h"

enum {
    MAX_COMPACT_LINKS = 32, /* more make a group dense: it then has an index of their names */
    MIN_DENSE_LINKS = 16,
};

/* What a group will hold, roughly. The library sizes its header by that. */
typedef struct {
    unsigned links, name_length;
} group_estimate;

/* How a dataset lies in chunks. They are split along its first dimension only. */
typedef struct {
    shape chunk;
    uint64_t rows; /* in the end; 0 if that is not known, and so unlimited */
    int deflate;   /* a level, or 0 */
} chunking;

/* What a store does. It is not called after a failure, but to close. Values are of the given
 * type, and texts may be NULL. A name is not used twice in a group. That of a label or a chunked
 * dataset lasts until the group or the dataset is closed. */
struct store_writer {
    store_group *(*create_group)(store *, store_group *parent, const char *name, group_estimate);

    /* A text attribute; a group has one at most. */
    void (*write_label)(store *, store_group *, const char *name, const char *text);

    void (*write_compact)(store *, store_group *parent, const char *name, stored_as, shape,
                          const void *values);

    /* A dataset that grows by rows. Each call but the last appends the rows of one whole chunk. */
    store_dataset *(*create_chunked)(store *, store_group *parent, const char *name, stored_as,
                                     chunking);
    void (*write_chunk)(store *, store_dataset *, uint64_t rows, const void *values);
    void (*close_chunked)(store *, store_dataset *);

    /* Completes the file and frees the store. ABS_DECLINED if the content is past its limits. */
    abs_status (*finish)(store *);
};

static inline store_group *store_create_sized_group(store *s, store_group *parent, const char *name,
                                                    group_estimate estimate)
{
    return s->failed ? NULL : s->writer->create_group(s, parent, name, estimate);
}

static inline store_group *store_create_group(store *s, store_group *parent, const char *name)
{
    return store_create_sized_group(s, parent, name, (group_estimate){4, 8});
}

static inline void store_write_label(store *s, store_group *group, const char *name,
                                     const char *text)
{
    if (!s->failed)
        s->writer->write_label(s, group, name, text);
}

/* Fletcher-32 misses a zeroed sector among long runs of two kinds. It takes the word 0xFFFF, as in
 * -1 or white, for 0. And a chunk of zeros has the sum 0, so its last values can vanish with their
 * sum. Where such runs may be, chunks are always deflated, which has a checksum of its own. */
typedef enum { VARIED, WITH_RUNS } value_pattern;

/* Only numbers gain by being shuffled before they are deflated. */
static inline bool is_shuffled(stored_as type, int deflate)
{
    return deflate && type != AS_TEXT;
}

int store_deflate_level(const store *s, value_pattern pattern);

/* A whole dataset, compact or in chunks by its size. */
void store_write_values(store *s, store_group *parent, const char *name, stored_as type,
                        shape dimensions, const void *values, value_pattern pattern);

static inline void store_write(store *s, store_group *parent, const char *name, stored_as type,
                               shape dimensions, const void *values)
{
    store_write_values(s, parent, name, type, dimensions, values, VARIED);
}

/* Appends the rows of `dimensions`, in chunks of `chunk_rows`. */
void store_write_chunks(store *s, store_dataset *dataset, stored_as type, shape dimensions,
                        uint64_t chunk_rows, const void *values);

/* Turns numbers into values of a type other than text; a face use takes two. */
void store_convert(stored_as type, const double *numbers, size_t count, void *values);

#endif
