/* The store that the HDF5 library keeps. */
#ifndef H5_LIBRARY_H
#define H5_LIBRARY_H

#include "../store.h"

#include <hdf5.h>

struct store_group {
    hid_t id;
};

typedef struct {
    store base;
    hid_t types[AS_COUNT];
    hid_t transfer;
    void *conversion_buffer;

    char error[200]; /* the deepest cause of HDF5's latest failure */
    H5E_auto2_t outer_handler;
    void *outer_handler_data;

    /* For writing. */
    hid_t compact, contiguous, group_properties;

    /* For reading. */
    hid_t link_access;
    uint64_t file_size;
    uint64_t budget; /* the bytes that may still be decoded */
} library_store;

static inline library_store *library_of(store *s)
{
    return (library_store *)s;
}

/* --- library.c --- */

/* Between the two, no other thread uses the library. NULL without memory. */
store *library_begin(abs_job *job);
abs_status library_end(store *s);

/* Closes any handle; accepts an invalid one. */
void library_close(store *s, hid_t handle);

/* Takes the handle of a group or the file. NULL if it is invalid. */
store_group *library_group(store *s, hid_t id);

/* The access properties of the file; the caller closes them. */
hid_t library_file_access(void);

/* --- read.c and write.c: both set the store's root --- */

void library_open(store *s, const abs_input *input);
void library_create(store *s, const char *path);

#endif
