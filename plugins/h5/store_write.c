/* Layout 2.0 is nearly all headers, so they are as small as HDF5 1.8 can read. They carry no time
 * stamps, so that the same model gives the same bytes. */
#include "store.h"

enum {
    MAX_COMPACT_BYTES = 8192,    /* such data lies within the dataset's header */
    MIN_COMPRESSED_BYTES = 2048, /* less does not pay for the index of its chunks */
    CHUNK_BYTES = 1 << 18,
    MAX_COMPACT_LINKS = 32,
};

hid_t store_check(store *s, hid_t result)
{
    if (result < 0)
        store_fail(s, "%s", s->library_error);
    return result;
}

static hid_t dataset_properties(H5D_layout_t layout)
{
    const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_layout(properties, layout);
    H5Pset_obj_track_times(properties, false);
    H5Pset_dset_no_attrs_hint(properties, true);
    return properties;
}

hid_t store_group_properties(unsigned links, unsigned name_length)
{
    const hid_t properties = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_obj_track_times(properties, false);
    H5Pset_link_phase_change(properties, MAX_COMPACT_LINKS, MAX_COMPACT_LINKS / 2);
    H5Pset_est_link_info(properties, links, name_length);
    return properties;
}

void store_create(store *s, const char *path)
{
    const hid_t creation = H5Pcreate(H5P_FILE_CREATE), access = store_file_access();
    H5Pset_obj_track_times(creation, false);
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    s->file = store_check(s, H5Fcreate(path, H5F_ACC_TRUNC, creation, access));
    store_close(s, creation);
    store_close(s, access);
    s->compact = dataset_properties(H5D_COMPACT);
    s->contiguous = dataset_properties(H5D_CONTIGUOUS);
    s->group_properties = store_group_properties(4, 8);
}

hid_t store_create_group(store *s, hid_t parent, const char *name)
{
    if (s->failed)
        return H5I_INVALID_HID;
    return store_check(s, H5Gcreate2(parent, name, H5P_DEFAULT, s->group_properties, H5P_DEFAULT));
}

hid_t store_chunked(const store *s, shape chunk)
{
    const hid_t properties = dataset_properties(H5D_CHUNKED);
    const hsize_t rows = chunk.sizes[0];
    chunk.sizes[0] = 1;
    const hsize_t most = CHUNK_BYTES / sizeof(double) / shape_size(chunk) + 1;
    chunk.sizes[0] = rows < most ? rows : most;
    H5Pset_chunk(properties, chunk.rank, chunk.sizes);
    if (s->compression) {
        H5Pset_shuffle(properties);
        H5Pset_deflate(properties, (unsigned)s->compression);
    }
    return properties;
}

void store_write(store *s, hid_t parent, const char *name, stored_as in_file, stored_as in_memory,
                 shape dimensions, const void *values)
{
    if (s->failed)
        return;
    const size_t count = shape_size(dimensions), bytes = count * H5Tget_size(s->types[in_file]);
    const bool compressed = s->compression && bytes >= MIN_COMPRESSED_BYTES && in_file != AS_TEXT;
    const hid_t plain = bytes > 0 && bytes <= MAX_COMPACT_BYTES ? s->compact : s->contiguous;
    const hid_t properties = compressed ? store_chunked(s, dimensions) : plain;
    const hid_t space = H5Screate_simple(dimensions.rank, dimensions.sizes, NULL);
    const hid_t dataset = store_check(s, H5Dcreate2(parent, name, s->types[in_file], space,
                                                    H5P_DEFAULT, properties, H5P_DEFAULT));
    if (dataset >= 0 && count > 0)
        store_check(s,
                    H5Dwrite(dataset, s->types[in_memory], H5S_ALL, H5S_ALL, s->transfer, values));
    store_close(s, dataset);
    store_close(s, space);
    if (compressed)
        store_close(s, properties);
}

void store_write_label(store *s, hid_t object, const char *name, const char *text)
{
    if (s->failed)
        return;
    const hid_t space = H5Screate(H5S_SCALAR), type = s->types[AS_TEXT];
    const hid_t label =
        store_check(s, H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
    if (label >= 0)
        store_check(s, H5Awrite(label, type, &text));
    store_close(s, label);
    store_close(s, space);
}
