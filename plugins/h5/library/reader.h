/* What the files that read through the library share. */
#ifndef H5_READER_H
#define H5_READER_H

#include "../store_read.h"
#include "library.h"

/* Charged for each object opened, so that links that lead to one object many times are bounded. */
enum { OBJECT_COST = 64 };

#if H5_VERSION_GE(1, 12, 0)
typedef H5O_native_info_t header_info;
#define read_header_info(object, info, more)                                                       \
    H5Oget_native_info(object, info, H5O_NATIVE_INFO_HDR | (more))
#define WITH_INDEX_SIZE H5O_NATIVE_INFO_META_SIZE
#else
typedef H5O_info_t header_info;
#define read_header_info(object, info, more) H5Oget_info2(object, info, H5O_INFO_HDR | (more))
#define WITH_INDEX_SIZE H5O_INFO_META_SIZE
#endif

typedef struct {
    const char *name;
    haddr_t address; /* of the object's header; HADDR_UNDEF unless the link is a hard one */
} group_link;

/* A collection of the global heap that has been checked. */
typedef struct {
    haddr_t address;
    abs_indices lengths; /* by index: one more than a text's length, or 0 if it is not whole */
} heap_collection;

typedef struct dataset_memo dataset_memo;

typedef struct {
    library_store library;
    const abs_input *input;
    hid_t file, link_access;
    size_t cache_room;
    uint64_t budget; /* the bytes that may still be decoded */

    /* The file from its superblock on, which is where addresses count from. */
    const unsigned char *bytes;
    uint64_t size;

    size_t address_size, length_size;
    hid_t heap_id_type;
    ABS_ARRAY(heap_collection) collections; /* in the order of their addresses */

    dataset_memo *memo;
} library_reader;

static inline library_reader *reader_of(store *s)
{
    return (library_reader *)s;
}

/* NULL unless all of them lie in the file. */
static inline const unsigned char *bytes_at(store *s, haddr_t address, uint64_t count)
{
    const library_reader *reader = reader_of(s);
    return address <= reader->size && count <= reader->size - address ? reader->bytes + address
                                                                      : NULL;
}

/* Functions that return a problem give NULL for none, and this if only the library knows it. */
#define LIBRARY_PROBLEM ""

/* --- open.c --- */

/* NULL without memory. */
store *reader_open(abs_job *job, const abs_input *input);
abs_status reader_close(store *s);

/* Sizes the library's metadata cache for so many bytes, beyond the few objects in hand. */
enum { MAX_CACHE_ROOM = 100 << 20 };
void make_cache_room(store *s, uint64_t bytes);

/* --- groups.c --- */

void open_root(store *s);

/* NULL if there is none of that name, or after a failure. */
const group_link *find_link(store *s, store_group *parent, const char *name);

/* Invalid after a failure. */
hid_t open_link(store *s, store_group *parent, const group_link *link);

/* For messages. The name "." stands for the parent itself. */
typedef char object_path[300];
void describe_path(store_group *parent, const char *name, object_path path);

/* --- heap.c --- */

/* Between the two, texts can be read as the reader's `heap_id_type`. */
void heap_begin(store *s);
void heap_end(store *s);

/* Whether the library can follow each of the heap IDs to a whole text. Pays for the texts. */
bool heap_holds_texts(store *s, const unsigned char *ids, uint64_t count);

static inline size_t heap_id_size(store *s)
{
    return 4 + reader_of(s)->address_size + 4;
}

/* --- chunks.c: for datasets with filters --- */

/* After the library has failed to read one: fails with the name of a filter that it lacks. */
void blame_missing_filter(store *s, hid_t dataset, const char *path);

/* Before it reads one. Returns a problem. */
const char *check_chunks(store *s, hid_t dataset, shape dimensions, const char *path);

/* --- memo.c --- */

enum { MAX_MEMO_VALUES = 12 };

typedef struct {
    shape dimensions;
    size_t count;
    double values[MAX_MEMO_VALUES];
} small_dataset;

/* What the library made of a header with the same bytes as the one at `address`, or NULL. */
const small_dataset *memo_find(store *s, haddr_t address);

/* The header must be in one piece, of `size` bytes. */
void memo_add(store *s, haddr_t address, uint64_t size, const block *numbers);
void memo_free(dataset_memo *memo);

#endif
