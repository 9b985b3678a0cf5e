#include "library.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Without a buffer of ours, HDF5 clears a megabyte for each text that it converts. */
enum { CONVERSION_BUFFER_SIZE = 1 << 15 };

/* Entities are visited once, in order. In memory, each takes many times its size in the file. */
enum { METADATA_CACHE_SIZE = 1 << 17 };

/* Most builds of HDF5 are not safe for threads. */
static pthread_mutex_t library_mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock_library(void)
{
    pthread_mutex_lock(&library_mutex);
}

static void unlock_library(void)
{
    pthread_mutex_unlock(&library_mutex);
}

/* A child of fork() would else inherit the library in the middle of another thread's call. */
__attribute__((constructor)) static void wait_at_forks(void)
{
    pthread_atfork(lock_library, unlock_library, unlock_library);
}

static herr_t keep_deepest_error(unsigned depth, const H5E_error2_t *error, void *user)
{
    library_store *library = user;
    if (depth == 0 && error->desc)
        snprintf(library->error, sizeof library->error, "%s", error->desc);
    const char *code = error->desc ? strstr(error->desc, "errno = ") : NULL;
    if (code)
        snprintf(library->error, sizeof library->error, "%s",
                 strerror((int)strtol(code + strlen("errno = "), NULL, 10)));
    return 0;
}

static herr_t keep_error(hid_t stack, void *user)
{
    return H5Ewalk2(stack, H5E_WALK_UPWARD, keep_deepest_error, user);
}

void library_create_types(store *s)
{
    hid_t *types = library_of(s)->types;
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

void library_close(store *s, hid_t handle)
{
    if (handle > 0 && H5Idec_ref(handle) < 0)
        store_fail(s, "%s", library_of(s)->error);
}

store_group *library_group(store *s, hid_t id)
{
    store_group *group = id < 0 ? NULL : store_allocated(s, malloc(sizeof *group));
    if (group)
        group->id = id;
    else
        library_close(s, id);
    return group;
}

static void close_group(store *s, store_group *group)
{
    library_close(s, group->id);
    free(group);
}

store *library_begin(abs_job *job, size_t size)
{
    library_store *library = calloc(1, size);
    char *buffer = calloc(2, CONVERSION_BUFFER_SIZE);
    if (!library || !buffer) {
        free(library);
        free(buffer);
        abs_job_fail(job, "out of memory");
        return NULL;
    }
    lock_library();
    /* After a close that failed, as on a full disk, HDF5's own clean-up at exit crashes. */
    H5dont_atexit();
    library->base = (store){.job = job, .close_group = close_group};
    H5Eget_auto2(H5E_DEFAULT, &library->outer_handler, &library->outer_handler_data);
    H5Eset_auto2(H5E_DEFAULT, keep_error, library);
    library->conversion_buffer = buffer;
    library->transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_buffer(library->transfer, CONVERSION_BUFFER_SIZE, buffer,
                  buffer + CONVERSION_BUFFER_SIZE);
    return &library->base;
}

abs_status library_end(store *s)
{
    library_store *library = library_of(s);
    const hid_t lists[] = {library->transfer, library->compact, library->contiguous,
                           library->group_properties};
    for (size_t i = 0; i < ABS_COUNT_OF(lists); i++)
        library_close(s, lists[i]);
    for (int i = 0; i < AS_COUNT; i++)
        library_close(s, library->types[i]);
    if (s->root && H5Fclose(s->root->id) < 0)
        store_fail(s, "%s", library->error);
    H5Eset_auto2(H5E_DEFAULT, library->outer_handler, library->outer_handler_data);
    unlock_library();
    const abs_status status = s->failed ? ABS_FAILED : ABS_OK;
    free(s->root);
    free(library->conversion_buffer);
    free(library);
    return status;
}

void library_fix_cache_size(H5AC_cache_config_t *cache, size_t size)
{
    cache->set_initial_size = true;
    cache->initial_size = cache->min_size = cache->max_size = size;
    cache->incr_mode = H5C_incr__off;
    cache->flash_incr_mode = H5C_flash_incr__off;
    cache->decr_mode = H5C_decr__off;
}

hid_t library_file_access(void)
{
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true); /* locks fail on many network file systems */

    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    H5Pget_mdc_config(access, &cache);
    library_fix_cache_size(&cache, METADATA_CACHE_SIZE);
    H5Pset_mdc_config(access, &cache);
    return access;
}
