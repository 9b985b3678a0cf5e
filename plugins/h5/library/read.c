/* Reads datasets and attributes. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

enum { EXTERNAL_FILES_MESSAGE = 7, FILTER_PIPELINE_MESSAGE = 11 };

/* A dataset or an attribute that is open. */
typedef struct {
    hid_t id, type;
    bool is_attribute;
    uint64_t count;
} source;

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

static bool has_message(const header_info *header, int kind)
{
    return header->hdr.mesg.present >> kind & 1;
}

/* A virtual dataset has no storage of its own, and an external one has a list in its header. Both
 * would make HDF5 read files that the user did not name. Asking for the properties costs as much as
 * reading a small dataset. */
static const char *check_storage(store *s, hid_t dataset, const header_info *header)
{
    if (!has_message(header, EXTERNAL_FILES_MESSAGE) && H5Dget_storage_size(dataset) > 0)
        return NULL;
    const hid_t properties = H5Dget_create_plist(dataset);
    if (properties < 0)
        return LIBRARY_PROBLEM;
    const bool elsewhere =
        H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0;
    library_close(s, properties);
    return elsewhere ? "keeps its data in other files, which are not read" : NULL;
}

/* Takes the dataspace. The count of elements saturates, far above any budget. */
static const char *read_shape(store *s, hid_t space, shape *dimensions, uint64_t *count)
{
    hsize_t sizes[H5S_MAX_RANK] = {0};
    const int rank = space < 0 ? -1 : H5Sget_simple_extent_dims(space, sizes, NULL);
    const bool fits = rank >= 0 && rank <= (int)ABS_COUNT_OF(dimensions->sizes);
    *count = fits && (rank > 0 || H5Sget_simple_extent_type(space) != H5S_NULL);
    if (*count)
        *dimensions = (shape){rank, {sizes[0], sizes[1], sizes[2]}};
    for (int i = 0; *count && i < rank; i++)
        *count = sizes[i] > (UINT64_MAX >> 16) / *count ? UINT64_MAX >> 16 : *count * sizes[i];
    library_close(s, space);
    return fits ? NULL : rank < 0 ? LIBRARY_PROBLEM : "has too many dimensions";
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

static const char *read_as(store *s, const source *from, hid_t type, size_t size, block *result)
{
    if (size == 0 || !reserve(s, result, from->count, size))
        return "has values of no size";
    const herr_t status = from->is_attribute ? H5Aread(from->id, type, result->values)
                                             : H5Dread(from->id, type, H5S_ALL, H5S_ALL,
                                                       library_of(s)->transfer, result->values);
    return status < 0 ? LIBRARY_PROBLEM : NULL;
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

static const char *read_texts(store *s, const source *from, block *result)
{
    if (H5Tis_variable_str(from->type) <= 0) {
        const size_t size = H5Tget_size(from->type);
        const char *problem = read_as(s, from, from->type, size, result);
        if (!problem)
            split_texts(s, result, from->count, size);
        return problem;
    }
    const char *problem = read_as(s, from, reader_of(s)->heap_id_type, heap_id_size(s), result);
    if (problem)
        return problem;
    if (!heap_holds_texts(s, result->values, from->count))
        return "has lost a text from the global heap";
    problem = read_as(s, from, from->type, sizeof(char *), result);
    result->count = problem ? 0 : from->count;
    return problem;
}

/* Any two members will do for a face and its orientation. */
static const char *read_pairs(store *s, const source *from, block *result)
{
    const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    bool named = true;
    for (unsigned i = 0; i < 2; i++) {
        char *member = H5Tget_member_name(from->type, i);
        named &= H5Tinsert(pair, member, i * sizeof(double), H5T_NATIVE_DOUBLE) >= 0;
        H5free_memory(member);
    }
    const char *problem =
        named ? read_as(s, from, pair, 2 * sizeof(double), result) : LIBRARY_PROBLEM;
    result->count = problem ? 0 : 2 * from->count;
    library_close(s, pair);
    return problem;
}

static const char *read_numbers(store *s, const source *from, block *result)
{
    const hid_t type = result->type == AS_F64   ? H5T_NATIVE_DOUBLE
                       : result->type == AS_I64 ? H5T_NATIVE_INT64
                                                : H5T_NATIVE_UINT8;
    const char *problem = read_as(s, from, type, size_in_memory(result->type), result);
    result->count = problem ? 0 : from->count;
    return problem;
}

static const char *read_values(store *s, const source *from, block *result)
{
    const H5T_class_t kind = H5Tget_class(from->type);
    const bool is_number = kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
    if (result->type == AS_TEXT && kind == H5T_STRING)
        return read_texts(s, from, result);
    if (result->type != AS_TEXT && is_number && H5Tget_size(from->type) <= 16)
        return read_numbers(s, from, result);
    if (result->type == AS_F64 && kind == H5T_COMPOUND && H5Tget_nmembers(from->type) == 2)
        return read_pairs(s, from, result);
    return "holds the wrong kind of values";
}

/* `path` is given for a dataset with filters. */
static const char *read_dataset(store *s, hid_t dataset, stored_as wanted, const char *path,
                                block *result)
{
    source from = {.id = dataset, .type = H5Dget_type(dataset)};
    if (from.type < 0)
        return LIBRARY_PROBLEM;
    const char *problem = read_shape(s, H5Dget_space(dataset), &result->dimensions, &from.count);
    result->type = wanted == AS_COUNT ? nearest_type(from.type) : wanted;
    if (!problem && from.count > 0 && path)
        problem = check_chunks(s, dataset, result->dimensions, path);
    if (!problem && from.count > 0)
        problem = read_values(s, &from, result);
    library_close(s, from.type);
    return problem;
}

static const char *read_empty_group(hid_t object)
{
    H5G_info_t info = {0};
    if (H5Iget_type(object) != H5I_GROUP)
        return "is not a dataset";
    return H5Gget_info(object, &info) < 0 ? LIBRARY_PROBLEM
           : info.nlinks > 0              ? "is not a dataset"
                                          : NULL;
}

static const char *read_object(store *s, hid_t object, store_group *parent, const group_link *link,
                               stored_as wanted, block *result)
{
    if (H5Iget_type(object) != H5I_DATASET)
        return read_empty_group(object);
    header_info header;
    const char *problem = read_header_info(object, &header, 0) < 0
                              ? LIBRARY_PROBLEM
                              : check_storage(s, object, &header);
    if (problem)
        return problem;
    if (has_message(&header, FILTER_PIPELINE_MESSAGE)) {
        object_path path;
        describe_path(parent, link->name, path);
        problem = read_dataset(s, object, wanted, path, result);
        if (problem && !*problem)
            blame_missing_filter(s, object, path);
        return problem;
    }
    problem = read_dataset(s, object, wanted, NULL, result);
    if (!problem && wanted == AS_F64 && header.hdr.nchunks == 1)
        memo_add(s, link->address, header.hdr.space.total, result);
    return problem;
}

static void recall(store *s, const small_dataset *known, block *result)
{
    result->type = AS_F64;
    result->dimensions = known->dimensions;
    if (store_spend(s, OBJECT_COST) && known->count > 0 &&
        reserve(s, result, known->count, sizeof(double))) {
        memcpy(result->values, known->values, known->count * sizeof(double));
        result->count = known->count;
    }
}

bool store_read(store *s, store_group *parent, const char *name, stored_as type, block *result)
{
    forget_values(result);
    const group_link *link = find_link(s, parent, name);
    if (!link)
        return false;
    const small_dataset *known = type == AS_F64 ? memo_find(s, link->address) : NULL;
    if (known) {
        recall(s, known, result);
        return !s->failed;
    }
    const hid_t object = open_link(s, parent, link);
    const char *problem = object < 0 ? NULL : read_object(s, object, parent, link, type, result);
    if (problem)
        store_reject(s, parent, name, problem);
    library_close(s, object);
    return !s->failed;
}

/* Leaves the block empty unless the attribute is one text. */
static const char *read_label(store *s, hid_t label, block *result)
{
    source from = {.id = label, .type = H5Aget_type(label), .is_attribute = true};
    if (from.type < 0)
        return LIBRARY_PROBLEM;
    const char *problem = read_shape(s, H5Aget_space(label), &result->dimensions, &from.count);
    if (!problem && from.count == 1 && H5Tget_class(from.type) == H5T_STRING)
        problem = read_texts(s, &from, result);
    library_close(s, from.type);
    return problem;
}

void store_read_label(store *s, store_group *group, const char *name, char *text, size_t capacity)
{
    *text = '\0';
    const htri_t exists = s->failed ? 0 : H5Aexists(group->id, name);
    if (exists == 0)
        return;
    block value = {.type = AS_TEXT};
    const hid_t label = exists > 0 ? H5Aopen(group->id, name, H5P_DEFAULT) : H5I_INVALID_HID;
    const char *problem = label < 0 ? LIBRARY_PROBLEM : read_label(s, label, &value);
    if (problem)
        store_reject(s, group, ".", problem);
    else if (value.count == 1 && *(char **)value.values)
        snprintf(text, capacity, "%s", *(char **)value.values);
    block_clear(&value);
    library_close(s, label);
}
