/* What can go wrong with a dataset whose chunks pass through filters. */
#include "reader.h"

#include <inttypes.h>

void blame_missing_filter(store *s, hid_t dataset, const char *path)
{
    const hid_t properties = H5Dget_create_plist(dataset);
    const int count = H5Pget_nfilters(properties);
    for (int i = 0; i < count; i++) {
        char name[40] = "";
        const H5Z_filter_t filter =
            H5Pget_filter2(properties, (unsigned)i, NULL, NULL, NULL, sizeof name, name, NULL);
        if (filter > 0 && H5Zfilter_avail(filter) <= 0)
            store_fail(s,
                       "needs the HDF5 filter '%s' (%d) for %s; add it to HDF5_PLUGIN_PATH, or "
                       "write the file with gzip",
                       name, filter, path);
    }
    library_close(s, properties);
}

enum { CHECKSUM_SIZE = 4 };

typedef struct {
    hsize_t sizes[3]; /* 1 beyond the rank */
    bool has_checksums;
} chunking;

static bool read_chunking(store *s, hid_t dataset, int rank, chunking *chunks)
{
    const hid_t properties = H5Dget_create_plist(dataset);
    const int count = H5Pget_nfilters(properties);
    *chunks = (chunking){{1, 1, 1}, false};
    for (int i = 0; i < count; i++)
        chunks->has_checksums |= H5Pget_filter2(properties, (unsigned)i, NULL, NULL, NULL, 0, NULL,
                                                NULL) == H5Z_FILTER_FLETCHER32;
    const bool known = count >= 0 && H5Pget_chunk(properties, 3, chunks->sizes) == rank;
    library_close(s, properties);
    return known && chunks->sizes[0] > 0 && chunks->sizes[1] > 0 && chunks->sizes[2] > 0;
}

/* Searches the index for each chunk, as reading does. Returns how many are not found. */
static uint64_t search_chunks(store *s, hid_t dataset, shape dimensions, const chunking *chunks,
                              uint64_t *found)
{
    const hsize_t *step = chunks->sizes, empty = chunks->has_checksums ? CHECKSUM_SIZE : 0;
    uint64_t missing = 0;
    for (int i = dimensions.rank; i < 3; i++)
        dimensions.sizes[i] = 1;
    hsize_t at[3];
    for (at[0] = 0; at[0] < dimensions.sizes[0]; at[0] += step[0])
        for (at[1] = 0; at[1] < dimensions.sizes[1]; at[1] += step[1])
            for (at[2] = 0; at[2] < dimensions.sizes[2]; at[2] += step[2]) {
                hsize_t bytes = 0;
                if (!store_spend(s, OBJECT_COST))
                    return 0;
                if (H5Dget_chunk_storage_size(dataset, at, &bytes) >= 0 && bytes > empty)
                    ++*found;
                else
                    missing++;
            }
    return missing;
}

/* A version 1 B-tree has no checksum. A chunk that it has lost reads as the fill value, and one of
 * no size crashes the filter Fletcher-32. Unlike a chunk that was never written, both still count
 * as entries, unless their whole node is empty. */
const char *check_chunks(store *s, hid_t dataset, shape dimensions, const char *path)
{
    chunking chunks;
    hsize_t entries = 0;
    uint64_t found = 0;
    if (!read_chunking(s, dataset, dimensions.rank, &chunks))
        return "has filters, but no chunks that fit its shape";
    const uint64_t missing = search_chunks(s, dataset, dimensions, &chunks, &found);
    if (missing == 0)
        return NULL;
    const hid_t space = H5Dget_space(dataset);
    const bool counted = H5Dget_num_chunks(dataset, space, &entries) >= 0;
    library_close(s, space);
    header_info info;
    if (!counted || read_header_info(dataset, &info, WITH_INDEX_SIZE) < 0)
        return LIBRARY_PROBLEM;
    if (entries != found ||
        (chunks.has_checksums && entries == 0 && info.meta_size.obj.index_size > 0))
        return "has lost chunks from its index";
    if (chunks.has_checksums)
        abs_job_warn(s->job, "took the fill value for chunks that %s lacks: %" PRIu64, path,
                     missing);
    return NULL;
}
