/* An open HDF5 file. The first failure is kept in the job and makes later calls do nothing, so
 * that callers check once, at the end. */
#ifndef H5_STORE_H
#define H5_STORE_H

#include <abs/plugin.h>

#include <hdf5.h>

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
    hsize_t sizes[3];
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

typedef struct {
    abs_job *job;
    bool failed;
    hid_t file;
    hid_t types[AS_COUNT];
    hid_t transfer;
    void *conversion_buffer;

    char library_error[200]; /* the deepest cause of HDF5's latest failure */
    H5E_auto2_t outer_handler;
    void *outer_handler_data;

    /* For writing. */
    int compression; /* a deflate level, or 0 */
    hid_t compact, contiguous, group_properties;

    /* For reading. */
    hid_t link_access;
    uint64_t file_size;
    uint64_t budget; /* the bytes that may still be decoded */
} store;

/* --- store.c --- */

void store_begin(store *s, abs_job *job);
abs_status store_end(store *s);

void store_fail(store *s, const char *format, ...) ABS_PRINTF(2, 3);

/* Fails if `pointer` is NULL, and passes it on. */
void *store_allocated(store *s, void *pointer);

/* Closes any handle; accepts an invalid one. */
void store_close(store *s, hid_t handle);

/* The access properties of the file; the caller closes them. */
hid_t store_file_access(void);

/* --- store_write.c: functions that return a handle return an invalid one after a failure --- */

void store_create(store *s, const char *path);

/* Takes the result of an HDF5 call, and fails with the library's reason if it is negative. */
hid_t store_check(store *s, hid_t result);

/* Properties for groups that will hold about so many links with names of about this length. */
hid_t store_group_properties(unsigned links, unsigned name_length);
hid_t store_create_group(store *s, hid_t parent, const char *name);

/* Properties for a dataset that is split in chunks, and compressed if that is asked for. */
hid_t store_chunked(const store *s, shape chunk);

/* `values` are of the type `in_memory`; texts are `char *`, and may be NULL. */
void store_write(store *s, hid_t parent, const char *name, stored_as in_file, stored_as in_memory,
                 shape dimensions, const void *values);
void store_write_label(store *s, hid_t object, const char *name, const char *text);

/* --- store_read.c: nothing in the file is trusted --- */

/* The values of a dataset. A zeroed block is empty; reading into it again reuses its memory. */
typedef struct {
    shape dimensions;
    stored_as type;
    size_t count, capacity;
    void *values; /* a face use is two doubles */
} block;

void store_open(store *s, const abs_input *input);

/* Takes bytes from the budget, which bounds what a small file can be made to expand to. */
bool store_spend(store *s, uint64_t bytes);

/* Fails with "is damaged: PATH/name ...". A NULL `problem` stands for the library's reason. */
void store_reject(store *s, hid_t parent, const char *name, const char *problem);

bool store_has(store *s, hid_t parent, const char *name);

/* The group of that name. Invalid, without failing, if it is missing or is a dataset. */
hid_t store_find_group(store *s, hid_t parent, const char *name);
hid_t store_open_group(store *s, hid_t parent, const char *name);

uint64_t store_count_links(store *s, hid_t group);

/* In the order of the names, with numbers compared by value. */
void store_list(store *s, hid_t group, abs_strings *names);

/* Reads as AS_F64, AS_I64, AS_U8 or AS_TEXT; AS_COUNT takes the one nearest to the file's type.
 * False, without failing, if the name is missing. An empty group is an empty list. */
bool store_read(store *s, hid_t parent, const char *name, stored_as type, block *result);
void block_clear(block *values);

/* A text attribute; "" if there is none. */
void store_read_label(store *s, hid_t object, const char *name, char *text, size_t capacity);

#endif
