/* Opens a file for reading. The library works on the bytes that the core has mapped or unpacked. */
#include "reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* Deflate shrinks data by at most 1032 to 1, and a byte may become a double. */
#define MAX_EXPANSION UINT64_C(10000)

/* The largest kind. HDF5 takes a file that ends within it for one with a wrong checksum. */
enum { SUPERBLOCK_SIZE = 100 };

/* Each object is read once. The sooner the library drops it, the more of the library's memory stays
 * in the processor's cache: with 128 KiB, layout 2.0 takes up to a third longer. */
enum { BASIC_CACHE_SIZE = 4096 };

void make_cache_room(store *s, uint64_t bytes)
{
    library_reader *reader = reader_of(s);
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    reader->cache_room = bytes < MAX_CACHE_ROOM ? bytes : MAX_CACHE_ROOM;
    H5Fget_mdc_config(reader->file, &cache);
    library_fix_cache_size(&cache, BASIC_CACHE_SIZE + reader->cache_room);
    H5Fset_mdc_config(reader->file, &cache);
}

bool store_spend(store *s, uint64_t bytes)
{
    if (s->failed)
        return false;
    library_reader *reader = reader_of(s);
    const uint64_t spent = abs_job_size_limit(s->job) - reader->budget;
    if (bytes > reader->budget) {
        abs_job_too_large(s->job);
        s->failed = true;
    } else if ((spent + bytes) / MAX_EXPANSION > reader->size) {
        store_fail(s, "is damaged: it declares far more data than it holds");
    } else {
        reader->budget -= bytes;
    }
    return !s->failed;
}

/* With these callbacks, each copy that the library makes of the image is the image itself. */

static void *allocate_image(size_t size, H5FD_file_image_op_t operation, void *image)
{
    (void)size, (void)operation;
    return image;
}

static void *copy_image(void *to, const void *from, size_t size, H5FD_file_image_op_t operation,
                        void *image)
{
    (void)size, (void)operation, (void)image;
    return to == from ? to : NULL;
}

static herr_t free_image(void *copy, H5FD_file_image_op_t operation, void *image)
{
    (void)copy, (void)operation, (void)image;
    return 0;
}

static void *share_image(void *image)
{
    return image;
}

static herr_t unshare_image(void *image)
{
    (void)image;
    return 0;
}

static hid_t open_image(store *s, const abs_input *input)
{
    /* An image needs a name that no file has. The library also takes two images of one name for the
     * same, and after a failure it may keep one open. Its lock guards the count. */
    static uint64_t images;
    char name[40];
    snprintf(name, sizeof name, "/dev/null/%" PRIu64, images++);

    void *image = (void *)abs_input_data(input);
    H5FD_file_image_callbacks_t callbacks = {allocate_image, copy_image,    NULL, free_image,
                                             share_image,    unshare_image, image};
    const hid_t access = library_file_access();
    H5Pset_fapl_core(access, 1 << 16, false);
    H5Pset_sieve_buf_size(access, 0); /* it would copy 64 KiB for each small dataset */
    H5Pset_file_image_callbacks(access, &callbacks);
    H5Pset_file_image(access, image, abs_input_size(input));
    const hid_t file = H5Fopen(name, H5F_ACC_RDONLY, access);
    library_close(s, access);
    return file;
}

static void explain_refusal(store *s)
{
    const char *error = library_of(s)->error;
    if (strstr(error, "already open for write"))
        store_fail(s, "is marked as open for writing; if its writer has ended, `h5clear -s` "
                      "removes the mark");
    else if (strstr(error, "truncated") || reader_of(s)->size < SUPERBLOCK_SIZE)
        store_fail(s, "is truncated: it is shorter than its HDF5 header says");
    else
        store_fail(s, "is a damaged HDF5 file: %s", error);
}

static void read_superblock(store *s)
{
    library_reader *reader = reader_of(s);
    const hid_t creation = H5Fget_create_plist(reader->file);
    hsize_t user_block = 0;
    if (H5Pget_userblock(creation, &user_block) < 0 || user_block > reader->size ||
        H5Pget_sizes(creation, &reader->address_size, &reader->length_size) < 0) {
        explain_refusal(s);
    } else {
        reader->bytes += user_block;
        reader->size -= user_block;
    }
    library_close(s, creation);
}

store *reader_open(abs_job *job, const abs_input *input)
{
    store *s = library_begin(job, sizeof(library_reader));
    if (!s)
        return NULL;
    library_reader *reader = reader_of(s);
    reader->input = input;
    reader->bytes = abs_input_data(input);
    reader->size = abs_input_size(input);
    reader->budget = abs_job_size_limit(job);
    reader->file = open_image(s, input);
    if (reader->file < 0)
        explain_refusal(s);
    else
        read_superblock(s);
    if (!s->failed) {
        make_cache_room(s, 0);
        heap_begin(s);
        open_root(s);
    }
    return s;
}

/* HDF5 locks a file while it writes to it. */
static bool is_being_written(const char *path)
{
    const int file = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    const bool locked = flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(file);
    return locked;
}

abs_status reader_close(store *s)
{
    library_reader *reader = reader_of(s);
    store_close(s, s->root);
    s->root = NULL;
    heap_end(s);
    memo_free(reader->memo);
    library_close(s, reader->link_access);
    library_close(s, reader->file);
    if (s->failed && is_being_written(abs_input_path(reader->input)))
        abs_job_fail(s->job, "is still open for writing, and cannot be read as it is now");
    return library_end(s);
}
