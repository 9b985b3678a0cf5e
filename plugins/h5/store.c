#include "store.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* Without a buffer of ours, HDF5 clears a megabyte for each text that it converts. */
enum { CONVERSION_BUFFER_SIZE = 1 << 15 };

/* Entities are visited once, in order. In memory, each takes many times its size in the file. */
enum { METADATA_CACHE_SIZE = 1 << 17 };

static herr_t keep_deepest_error(unsigned depth, const H5E_error2_t *error, void *user)
{
    store *s = user;
    if (depth == 0 && error->desc)
        snprintf(s->library_error, sizeof s->library_error, "%s", error->desc);
    const char *code = error->desc ? strstr(error->desc, "errno = ") : NULL;
    if (code)
        snprintf(s->library_error, sizeof s->library_error, "%s",
                 strerror((int)strtol(code + strlen("errno = "), NULL, 10)));
    return 0;
}

static herr_t keep_error(hid_t stack, void *user)
{
    return H5Ewalk2(stack, H5E_WALK_UPWARD, keep_deepest_error, user);
}

static void create_types(hid_t types[AS_COUNT])
{
    const int8_t no = 0, yes = 1;
    types[AS_F64] = H5Tcopy(H5T_NATIVE_DOUBLE);
    types[AS_F32] = H5Tcopy(H5T_NATIVE_FLOAT);
    types[AS_I64] = H5Tcopy(H5T_NATIVE_INT64);
    types[AS_I32] = H5Tcopy(H5T_NATIVE_INT32);
    types[AS_U8] = H5Tcopy(H5T_NATIVE_UINT8);

    types[AS_FLAG] = H5Tenum_create(H5T_NATIVE_INT8);
    H5Tenum_insert(types[AS_FLAG], "FALSE", &no);
    H5Tenum_insert(types[AS_FLAG], "TRUE", &yes);

    types[AS_FACE_USE] = H5Tcreate(H5T_COMPOUND, sizeof(int64_t) + 1);
    H5Tinsert(types[AS_FACE_USE], "face_index", 0, types[AS_I64]);
    H5Tinsert(types[AS_FACE_USE], "face_orientation_wrt_shell", sizeof(int64_t), types[AS_FLAG]);

    types[AS_TEXT] = H5Tcopy(H5T_C_S1);
    H5Tset_size(types[AS_TEXT], H5T_VARIABLE);
    H5Tset_cset(types[AS_TEXT], H5T_CSET_UTF8);
}

void store_begin(store *s, abs_job *job)
{
    /* After a close that failed, as on a full disk, HDF5's own clean-up at exit crashes. */
    H5dont_atexit();
    *s = (store){.job = job, .conversion_buffer = calloc(2, CONVERSION_BUFFER_SIZE)};
    H5Eget_auto2(H5E_DEFAULT, &s->outer_handler, &s->outer_handler_data);
    H5Eset_auto2(H5E_DEFAULT, keep_error, s);
    create_types(s->types);
    s->transfer = H5Pcreate(H5P_DATASET_XFER);
    if (store_allocated(s, s->conversion_buffer))
        H5Pset_buffer(s->transfer, CONVERSION_BUFFER_SIZE, s->conversion_buffer,
                      (char *)s->conversion_buffer + CONVERSION_BUFFER_SIZE);
}

abs_status store_end(store *s)
{
    const hid_t lists[] = {s->transfer, s->compact, s->contiguous, s->group_properties,
                           s->link_access};
    for (size_t i = 0; i < ABS_COUNT_OF(lists); i++)
        store_close(s, lists[i]);
    for (int i = 0; i < AS_COUNT; i++)
        store_close(s, s->types[i]);
    if (s->file > 0 && H5Fclose(s->file) < 0)
        store_fail(s, "%s", s->library_error);
    H5Eset_auto2(H5E_DEFAULT, s->outer_handler, s->outer_handler_data);
    free(s->conversion_buffer);
    return s->failed ? ABS_FAILED : ABS_OK;
}

void store_fail(store *s, const char *format, ...)
{
    if (s->failed)
        return;
    char message[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    abs_job_fail(s->job, "%s", message);
    s->failed = true;
}

void *store_allocated(store *s, void *pointer)
{
    if (!pointer)
        store_fail(s, "out of memory");
    return pointer;
}

void store_close(store *s, hid_t handle)
{
    if (handle > 0 && H5Idec_ref(handle) < 0)
        store_fail(s, "%s", s->library_error);
}

hid_t store_file_access(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); /* locks fail on many network file systems */

    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    H5Pget_mdc_config(access, &cache);
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = METADATA_CACHE_SIZE;
    cache.incr_mode = H5C_incr__off;
    cache.flash_incr_mode = H5C_flash_incr__off;
    cache.decr_mode = H5C_decr__off;
    H5Pset_mdc_config(access, &cache);
    return access;
}
