#include "../store_read.h"
#include "library.h"

#include <stdlib.h>
#include <string.h>

/* Deflate shrinks data by at most 1032 to 1, and a byte may become a double. */
#define MAX_EXPANSION UINT64_C(10000)

/* Charged for each object opened, so that links that lead to one object many times are bounded. */
enum { OBJECT_COST = 64 };

/* The largest kind. HDF5 takes a file that ends within it for one with a wrong checksum. */
enum { SUPERBLOCK_SIZE = 100 };

#if H5_VERSION_GE(1, 12, 0)
typedef H5O_native_info_t header_info;
#define read_header_info(object, info) H5Oget_native_info(object, info, H5O_NATIVE_INFO_HDR)
#else
typedef H5O_info_t header_info;
#define read_header_info(object, info) H5Oget_info2(object, info, H5O_INFO_HDR)
#endif

static herr_t refuse_external_link(const char *parent_file, const char *parent_group,
                                   const char *file, const char *object, unsigned *flags,
                                   hid_t access, void *user)
{
    (void)parent_file, (void)parent_group, (void)object, (void)flags, (void)access;
    store_fail(user, "has an external link to '%s', and such links are not followed", file);
    return -1;
}

static void *allocate_text(size_t size, void *user)
{
    return store_spend(user, size) ? malloc(size) : NULL;
}

void library_open(store *s, const abs_input *input)
{
    const char *path = abs_input_path(input);
    const hid_t access = library_file_access();
    library_of(s)->file_size = abs_input_size(input);
    if (!path) {
        H5Pset_fapl_core(access, 1 << 16, false);
        H5Pset_file_image(access, (void *)abs_input_data(input), library_of(s)->file_size);
    }
    /* An image needs a name too, and one that no file has. */
    s->root = library_group(s, H5Fopen(path ? path : "/dev/null/image", H5F_ACC_RDONLY, access));
    if (!s->root &&
        (strstr(library_of(s)->error, "truncated") || library_of(s)->file_size < SUPERBLOCK_SIZE))
        store_fail(s, "is truncated: it is shorter than its HDF5 header says");
    else if (!s->root)
        store_fail(s, "is a damaged HDF5 file: %s", library_of(s)->error);
    library_close(s, access);

    library_of(s)->budget = abs_job_size_limit(s->job);
    library_of(s)->link_access = H5Pcreate(H5P_LINK_ACCESS);
    H5Pset_elink_cb(library_of(s)->link_access, refuse_external_link, s);
    H5Pset_vlen_mem_manager(library_of(s)->transfer, allocate_text, s, NULL, NULL);
}

bool store_spend(store *s, uint64_t bytes)
{
    if (s->failed)
        return false;
    const uint64_t spent = abs_job_size_limit(s->job) - library_of(s)->budget;
    if (bytes > library_of(s)->budget) {
        abs_job_too_large(s->job);
        s->failed = true;
    } else if ((spent + bytes) / MAX_EXPANSION > library_of(s)->file_size) {
        store_fail(s, "is damaged: it declares far more data than it holds");
    } else {
        library_of(s)->budget -= bytes;
    }
    return !s->failed;
}

void store_reject(store *s, store_group *parent, const char *name, const char *problem)
{
    if (s->failed)
        return;
    char path[200] = "", reason[sizeof library_of(s)->error + 20];
    snprintf(reason, sizeof reason, "cannot be read (%s)", library_of(s)->error);
    if (parent)
        H5Iget_name(parent->id, path, sizeof path);
    store_fail(s, "is damaged: %s/%.100s %s", strcmp(path, "/") ? path : "", name,
               problem ? problem : reason);
}

bool store_has(store *s, store_group *parent, const char *name)
{
    if (s->failed || !parent)
        return false;
    const htri_t exists = H5Lexists(parent->id, name, library_of(s)->link_access);
    if (exists < 0)
        store_reject(s, parent, name, NULL);
    return exists > 0;
}

static hid_t open_object(store *s, store_group *parent, const char *name)
{
    if (!parent || !store_spend(s, OBJECT_COST))
        return H5I_INVALID_HID;
    const hid_t object = H5Oopen(parent->id, name, library_of(s)->link_access);
    if (object < 0 && store_has(s, parent, name))
        store_reject(s, parent, name, NULL);
    return object;
}

store_group *store_find_group(store *s, store_group *parent, const char *name)
{
    const hid_t object = open_object(s, parent, name);
    if (object < 0 || H5Iget_type(object) == H5I_GROUP)
        return library_group(s, object);
    library_close(s, object);
    return NULL;
}

store_group *store_open_group(store *s, store_group *parent, const char *name)
{
    store_group *group = store_find_group(s, parent, name);
    if (!group)
        store_reject(s, parent, name, "is missing, or is not a group");
    return group;
}

uint64_t store_count_links(store *s, store_group *group)
{
    H5G_info_t info = {0};
    if (s->failed || !group)
        return 0;
    if (H5Gget_info(group->id, &info) < 0)
        store_reject(s, group, ".", NULL);
    else if (info.nlinks > library_of(s)->file_size)
        store_reject(s, group, ".", "declares more entries than the file can hold");
    return s->failed ? 0 : info.nlinks;
}

static herr_t add_name(hid_t group, const char *name, const H5L_info_t *info, void *names)
{
    (void)group, (void)info;
    return abs_strings_add(names, name) ? 0 : -1;
}

/* A longer number is a larger one, which puts part_1000 after part_999. */
static int compare_names(const void *left, const void *right)
{
    const char *a = *(char *const *)left, *b = *(char *const *)right;
    const size_t stem = strcspn(a, "0123456789"), other = strcspn(b, "0123456789");
    const int order = strncmp(a, b, stem < other ? stem : other);
    if (order != 0 || stem != other)
        return order != 0 ? order : stem < other ? -1 : 1;
    return strlen(a) == strlen(b) ? strcmp(a, b) : strlen(a) < strlen(b) ? -1 : 1;
}

void store_list(store *s, store_group *group, abs_strings *names)
{
    if (store_count_links(s, group) == 0)
        return;
    if (H5Literate(group->id, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, add_name, names) < 0)
        store_reject(s, group, ".", NULL);
    else if (names->count > 0)
        qsort(names->items, names->count, sizeof *names->items, compare_names);
}

static void forget_values(block *values)
{
    for (size_t i = 0; values->type == AS_TEXT && i < values->count; i++)
        free(((char **)values->values)[i]);
    values->count = 0;
    values->dimensions = VECTOR(0);
}

void block_clear(block *values)
{
    forget_values(values);
    free(values->values);
    *values = (block){0};
}

/* A virtual dataset has no storage of its own, and an external one has a list in its header. */
static bool lies_surely_here(hid_t dataset)
{
    enum { EXTERNAL_FILES_MESSAGE = 7 };
    header_info info;
    return read_header_info(dataset, &info) >= 0 &&
           !(info.hdr.mesg.present & UINT64_C(1) << EXTERNAL_FILES_MESSAGE) &&
           H5Dget_storage_size(dataset) > 0;
}

/* Both would make HDF5 read files that the user did not name. Asking for the properties costs as
 * much as reading a small dataset. */
static bool lies_elsewhere(store *s, hid_t dataset)
{
    if (lies_surely_here(dataset))
        return false;
    const hid_t properties = H5Dget_create_plist(dataset);
    const bool elsewhere = properties < 0 || H5Pget_layout(properties) == H5D_VIRTUAL ||
                           H5Pget_external_count(properties) != 0;
    library_close(s, properties);
    return elsewhere;
}

/* The count of elements saturates, far above any budget. */
static const char *read_shape(store *s, hid_t dataset, shape *dimensions, uint64_t *count)
{
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_ndims(space);
    const bool fits = rank >= 0 && rank <= (int)ABS_COUNT_OF(dimensions->sizes);
    *count = fits && H5Sget_simple_extent_type(space) != H5S_NULL;
    if (*count) {
        hsize_t sizes[3] = {0};
        H5Sget_simple_extent_dims(space, sizes, NULL);
        *dimensions = (shape){rank, {sizes[0], sizes[1], sizes[2]}};
    }
    for (int i = 0; *count && i < rank; i++)
        *count = dimensions->sizes[i] > (UINT64_MAX >> 16) / *count ? UINT64_MAX >> 16
                                                                    : *count * dimensions->sizes[i];
    library_close(s, space);
    return fits ? NULL : "has too many dimensions";
}

static stored_as nearest_type(hid_t in_file)
{
    switch (H5Tget_class(in_file)) {
    case H5T_STRING:
        return AS_TEXT;
    case H5T_FLOAT:
        return AS_F64;
    default:
        return H5Tget_size(in_file) == 1 && H5Tget_sign(in_file) == H5T_SGN_NONE ? AS_U8 : AS_I64;
    }
}

/* The type to read with, which the caller closes; invalid if the file's cannot become `wanted`. */
static hid_t memory_type(store *s, hid_t in_file, stored_as wanted)
{
    const H5T_class_t kind = H5Tget_class(in_file);
    if (wanted == AS_TEXT)
        return kind == H5T_STRING ? H5Tcopy(in_file) : H5I_INVALID_HID;
    if ((kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM) &&
        H5Tget_size(in_file) <= 16)
        return H5Iinc_ref(library_of(s)->types[wanted]) > 0 ? library_of(s)->types[wanted]
                                                            : H5I_INVALID_HID;
    if (kind != H5T_COMPOUND || wanted != AS_F64 || H5Tget_nmembers(in_file) != 2)
        return H5I_INVALID_HID;
    const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    for (unsigned i = 0; i < 2; i++) {
        char *member = H5Tget_member_name(in_file, i);
        H5Tinsert(pair, member, i * sizeof(double), H5T_NATIVE_DOUBLE);
        H5free_memory(member);
    }
    return pair;
}

static bool reserve(store *s, block *result, uint64_t count, size_t size)
{
    if (!store_spend(s, size > UINT64_MAX / count ? UINT64_MAX : count * size))
        return false;
    if (count * size > result->capacity) {
        free(result->values);
        result->values = store_allocated(s, malloc(count * size));
        result->capacity = result->values ? count * size : 0;
    }
    if (result->values)
        memset(result->values, 0, count * size);
    return !s->failed;
}

/* Turns texts of a fixed size, as NumPy writes them, into separate strings. */
static void split_texts(store *s, block *result, size_t count, size_t size)
{
    char **texts = store_allocated(s, calloc(count, sizeof *texts));
    for (size_t i = 0; texts && i < count; i++)
        texts[i] = store_allocated(s, strndup((char *)result->values + i * size, size));
    free(result->values);
    result->values = texts;
    result->count = texts ? count : 0;
    result->capacity = result->count * sizeof *texts;
}

static const char *read_values(store *s, hid_t dataset, hid_t in_file, uint64_t count,
                               block *result)
{
    const hid_t type = memory_type(s, in_file, result->type);
    if (type < 0)
        return "holds the wrong kind of values";
    const size_t size = H5Tget_size(type);
    const char *problem = NULL;
    if (size == 0 || !reserve(s, result, count, size))
        problem = "has values of no size";
    else if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, library_of(s)->transfer, result->values) < 0)
        problem = "";
    else if (result->type == AS_TEXT && H5Tis_variable_str(type) <= 0)
        split_texts(s, result, count, size);
    else
        result->count = result->type == AS_F64 ? count * size / sizeof(double) : count;
    library_close(s, type);
    return problem;
}

/* Returns what is wrong, "" if only the library knows, or NULL. */
static const char *read_dataset(store *s, hid_t dataset, stored_as wanted, block *result)
{
    if (lies_elsewhere(s, dataset))
        return "keeps its data in other files, which are not read";
    uint64_t count = 0;
    const char *problem = read_shape(s, dataset, &result->dimensions, &count);
    const hid_t in_file = H5Dget_type(dataset);
    result->type = wanted == AS_COUNT ? nearest_type(in_file) : wanted;
    if (!problem && count > 0)
        problem = read_values(s, dataset, in_file, count, result);
    library_close(s, in_file);
    return problem;
}

bool store_read(store *s, store_group *parent, const char *name, stored_as type, block *result)
{
    forget_values(result);
    const hid_t object = open_object(s, parent, name);
    if (object < 0)
        return false;
    const char *problem = NULL;
    if (H5Iget_type(object) == H5I_DATASET)
        problem = read_dataset(s, object, type, result);
    else if (H5Iget_type(object) != H5I_GROUP || store_count_links(s, &(store_group){object}) > 0)
        problem = "is not a dataset";
    if (problem)
        store_reject(s, parent, name, *problem ? problem : NULL);
    library_close(s, object);
    return !s->failed;
}

void store_read_label(store *s, store_group *group, const char *name, char *text, size_t capacity)
{
    memset(text, 0, capacity);
    if (s->failed || H5Aexists(group->id, name) <= 0)
        return;
    const hid_t label = H5Aopen(group->id, name, H5P_DEFAULT);
    const hid_t type = H5Aget_type(label), space = H5Aget_space(label);
    const bool is_text =
        H5Tget_class(type) == H5T_STRING && H5Sget_simple_extent_npoints(space) == 1;
    char *value = NULL;
    if (is_text && H5Tis_variable_str(type) > 0 && H5Aread(label, type, &value) >= 0 && value)
        snprintf(text, capacity, "%s", value);
    else if (is_text && H5Tis_variable_str(type) == 0 && H5Tget_size(type) < capacity)
        H5Aread(label, type, text);
    H5free_memory(value);
    library_close(s, space);
    library_close(s, type);
    library_close(s, label);
}
