/* An open HDF5 file, whoever handles its bytes: the library, or the direct store. The first failure
 * is kept in the job and makes later calls do nothing, so that callers check once, at the end. */
#ifndef H5_STORE_H
#define H5_STORE_H

#include <abs/plugin.h>

/* How values lie in the file. */
typedef enum {
    AS_F64,
    AS_F32,
    AS_I64,
    AS_I32,
    AS_U8,
    AS_FLAG,     /* h5py's boolean */
    AS_FACE_USE, /* a compound of a face's index and a flag */
    AS_TEXT,
    AS_COUNT
} stored_as;

typedef struct {
    int rank;
    uint64_t sizes[3];
} shape;

#define SCALAR ((shape){0, {0}})
#define VECTOR(n) ((shape){1, {(n)}})
#define MATRIX(rows, columns) ((shape){2, {(rows), (columns)}})

static inline size_t shape_size(shape of)
{
    size_t size = 1;
    for (int i = 0; i < of.rank; i++)
        size *= of.sizes[i];
    return size;
}

/* The values that share a first index. */
static inline size_t row_size(shape of)
{
    of.sizes[0] = 1;
    return shape_size(of);
}

/* A text is a `char *` in memory, and a reference into HDF5's global heap in the file. */
static inline size_t size_in_memory(stored_as type)
{
    static const uint8_t sizes[AS_COUNT] = {8, 4, 8, 4, 1, 1, 9, sizeof(char *)};
    return sizes[type];
}

static inline size_t size_in_file(stored_as type)
{
    return type == AS_TEXT ? 16 : size_in_memory(type);
}

/* Each store has its own kind of these. NULL stands for none, as after a failure. */
typedef struct store_group store_group;
typedef struct store_dataset store_dataset;

typedef struct store store;
typedef struct store_writer store_writer;

/* The first member of each store's own struct. */
struct store {
    abs_job *job;
    bool failed;
    bool declined; /* it has failed without a message, so that the other store is asked */
    store_group *root;
    void (*close_group)(store *, store_group *);

    /* For writing. */
    const store_writer *writer;
    int compression; /* a deflate level, or 0 */
};

void store_fail(store *s, const char *format, ...) ABS_PRINTF(2, 3);

static inline void store_decline(store *s)
{
    if (!s->failed)
        s->failed = s->declined = true;
}

/* Fails if `pointer` is NULL, and passes it on. */
static inline void *store_allocated(store *s, void *pointer)
{
    if (!pointer)
        store_fail(s, "out of memory");
    return pointer;
}

/* A group is closed after all that is in it. */
static inline void store_close(store *s, store_group *group)
{
    if (group)
        s->close_group(s, group);
}

#endif
