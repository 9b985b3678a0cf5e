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
    hid_t transfer;
    void *conversion_buffer;

    char error[200]; /* the deepest cause of HDF5's latest failure */
    H5E_auto2_t outer_handler;
    void *outer_handler_data;

    /* For writing. */
    hid_t types[AS_COUNT];
    hid_t compact, contiguous, group_properties;
} library_store;

static inline library_store *library_of(store *s)
{
    return (library_store *)s;
}

/* --- library.c --- */

/* Between the two, no other thread uses the library. `size` is that of a library_store, or of
 * a struct that starts with one. NULL without memory. */
store *library_begin(abs_job *job, size_t size);
abs_status library_end(store *s);

void library_create_types(store *s);

/* Closes any handle; accepts an invalid one. */
void library_close(store *s, hid_t handle);

/* Takes the handle of a group or the file. NULL if it is invalid. */
store_group *library_group(store *s, hid_t id);

void library_fix_cache_size(H5AC_cache_config_t *cache, size_t size);

/* The access properties of the file; the caller closes them. */
hid_t library_file_access(void);

/* --- write.c: sets the store's root --- */

void library_create(store *s, const char *path);

#endif
