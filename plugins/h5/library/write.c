/* Layout 2.0 is nearly all headers, so they are as small as HDF5 1.8 can read. They carry no time
 * stamps, so that the same model gives the same bytes. */
#include "../store_write.h"
#include "library.h"

#include <stdlib.h>

struct store_dataset {
    hid_t id, type;
    shape dimensions; /* so far */
};

/* Takes the result of an HDF5 call, and fails with the library's reason if it is negative. */
static hid_t check(store *s, hid_t result)
{
    if (result < 0)
        store_fail(s, "%s", library_of(s)->error);
    return result;
}

typedef struct {
    hsize_t of[3];
} extents;

static extents extents_of(shape dimensions)
{
    return (extents){{dimensions.sizes[0], dimensions.sizes[1], dimensions.sizes[2]}};
}

static hid_t create_space(shape dimensions, const hsize_t *most)
{
    const extents sizes = extents_of(dimensions);
    return H5Screate_simple(dimensions.rank, sizes.of, most);
}

static hid_t dataset_properties(H5D_layout_t layout)
{
    const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_layout(properties, layout);
    H5Pset_obj_track_times(properties, false);
    H5Pset_dset_no_attrs_hint(properties, true);
    return properties;
}

static store_group *create_group(store *s, store_group *parent, const char *name,
                                 group_estimate estimate)
{
    const hid_t properties = library_of(s)->group_properties;
    H5Pset_est_link_info(properties, estimate.links, estimate.name_length);
    return library_group(
        s, check(s, H5Gcreate2(parent->id, name, H5P_DEFAULT, properties, H5P_DEFAULT)));
}

static void write_label(store *s, store_group *group, const char *name, const char *text)
{
    const hid_t space = H5Screate(H5S_SCALAR), type = library_of(s)->types[AS_TEXT];
    const hid_t label =
        check(s, H5Acreate2(group->id, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    if (label >= 0)
        check(s, H5Awrite(label, type, &text));
    library_close(s, label);
    library_close(s, space);
}

static void write_compact(store *s, store_group *parent, const char *name, stored_as type,
                          shape dimensions, const void *values)
{
    const library_store *library = library_of(s);
    const bool empty = shape_size(dimensions) == 0;
    const hid_t space = create_space(dimensions, NULL), of = library->types[type];
    const hid_t dataset =
        check(s, H5Dcreate2(parent->id, name, of, space, H5P_DEFAULT,
                            empty ? library->contiguous : library->compact, H5P_DEFAULT));
    if (dataset >= 0 && !empty)
        check(s, H5Dwrite(dataset, of, H5S_ALL, H5S_ALL, library->transfer, values));
    library_close(s, dataset);
    library_close(s, space);
}

static hid_t chunked_properties(stored_as type, chunking plan)
{
    const hid_t properties = dataset_properties(H5D_CHUNKED);
    const extents sizes = extents_of(plan.chunk);
    H5Pset_chunk(properties, plan.chunk.rank, sizes.of);
    if (is_shuffled(type, plan.deflate))
        H5Pset_shuffle(properties);
    if (plan.deflate)
        H5Pset_deflate(properties, (unsigned)plan.deflate);
    /* The library takes only optional filters for texts. */
    H5Pset_filter(properties, H5Z_FILTER_FLETCHER32,
                  type == AS_TEXT ? H5Z_FLAG_OPTIONAL : H5Z_FLAG_MANDATORY, 0, NULL);
    return properties;
}

static store_dataset *create_chunked(store *s, store_group *parent, const char *name,
                                     stored_as type, chunking plan)
{
    store_dataset *dataset = store_allocated(s, malloc(sizeof *dataset));
    if (!dataset)
        return NULL;
    *dataset = (store_dataset){.type = library_of(s)->types[type], .dimensions = plan.chunk};
    dataset->dimensions.sizes[0] = 0;
    const hsize_t most[] = {plan.rows ? plan.rows : H5S_UNLIMITED, plan.chunk.sizes[1],
                            plan.chunk.sizes[2]};
    const hid_t space = create_space(dataset->dimensions, most);
    const hid_t properties = chunked_properties(type, plan);
    dataset->id = check(s, H5Dcreate2(parent->id, name, dataset->type, space, H5P_DEFAULT,
                                      properties, H5P_DEFAULT));
    library_close(s, properties);
    library_close(s, space);
    return dataset;
}

static void write_chunk(store *s, store_dataset *dataset, uint64_t rows, const void *values)
{
    const hsize_t start[3] = {dataset->dimensions.sizes[0]};
    shape added = dataset->dimensions;
    added.sizes[0] = rows;
    dataset->dimensions.sizes[0] += rows;
    const extents whole = extents_of(dataset->dimensions), count = extents_of(added);
    if (check(s, H5Dset_extent(dataset->id, whole.of)) < 0)
        return;
    const hid_t in_file = H5Dget_space(dataset->id), in_memory = create_space(added, NULL);
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, count.of, NULL);
    check(s, H5Dwrite(dataset->id, dataset->type, in_memory, in_file, library_of(s)->transfer,
                      values));
    library_close(s, in_memory);
    library_close(s, in_file);
}

static void close_chunked(store *s, store_dataset *dataset)
{
    library_close(s, dataset->id);
    free(dataset);
}

void library_create(store *s, const char *path)
{
    static const store_writer writer = {create_group, write_label,   write_compact, create_chunked,
                                        write_chunk,  close_chunked, library_end};
    library_store *library = library_of(s);
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE), access = library_file_access();
    H5Pset_obj_track_times(creation, false);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    s->writer = &writer;
    s->root = library_group(s, check(s, H5Fcreate(path, H5F_ACC_TRUNC, creation, access)));
    library_close(s, creation);
    library_close(s, access);
    library->compact = dataset_properties(H5D_COMPACT);
    library->contiguous = dataset_properties(H5D_CONTIGUOUS);
    library->group_properties = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(library->group_properties, false);
    H5Pset_link_phase_change(library->group_properties, MAX_COMPACT_LINKS, MIN_DENSE_LINKS);
}
