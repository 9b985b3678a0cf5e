#include "column.h"

#include <stdlib.h>
#include <string.h>

/* A column that stays below this is written at once, without chunks. */
enum { FLUSH_BYTES = 1 << 20 };

static shape rows_of(const column *c, uint64_t rows)
{
    return c->width ? MATRIX(rows, c->width) : VECTOR(rows);
}

static uint64_t row_count(const column *c)
{
    return c->width ? c->count / c->width : c->count;
}

static void create_growing(store *s, column *c)
{
    const shape empty = rows_of(c, 0), most = rows_of(c, H5S_UNLIMITED);
    const hid_t space = H5Screate_simple(empty.rank, empty.sizes, most.sizes);
    const hid_t properties = store_chunked(s, rows_of(c, row_count(c)));
    if (c->in_file == AS_TEXT)
        H5Premove_filter(properties, H5Z_FILTER_ALL);
    c->dataset = store_check(s, H5Dcreate2(c->parent, c->name, s->types[c->in_file], space,
                                           H5P_DEFAULT, properties, H5P_DEFAULT));
    store_close(s, properties);
    store_close(s, space);
}

static void flush(store *s, column *c)
{
    if (!s->failed && c->dataset <= 0)
        create_growing(s, c);
    const shape whole = rows_of(c, row_count(c)), added = rows_of(c, row_count(c) - c->flushed);
    if (s->failed || c->buffer.count == 0 ||
        store_check(s, H5Dset_extent(c->dataset, whole.sizes)) < 0)
        return;
    const hsize_t start[2] = {c->flushed, 0};
    const hid_t in_file = H5Dget_space(c->dataset);
    const hid_t in_memory = H5Screate_simple(added.rank, added.sizes, NULL);
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, added.sizes, NULL);
    store_check(s, H5Dwrite(c->dataset, s->types[c->in_memory], in_memory, in_file, s->transfer,
                            c->buffer.items));
    store_close(s, in_memory);
    store_close(s, in_file);
    c->flushed = row_count(c);
    c->buffer.count = 0;
}

void column_append(store *s, column *c, const void *values, size_t count)
{
    if (s->failed || count == 0)
        return;
    if (c->value_size == 0)
        c->value_size = H5Tget_size(s->types[c->in_memory]);
    char *added = store_allocated(s, ABS_GROW(c->buffer, count * c->value_size));
    if (added && values)
        memcpy(added, values, count * c->value_size);
    c->count += count;
    if (c->buffer.count >= FLUSH_BYTES)
        flush(s, c);
}

void column_close(store *s, column *c)
{
    if (c->dataset > 0)
        flush(s, c);
    else
        store_write(s, c->parent, c->name, c->in_file, c->in_memory, rows_of(c, row_count(c)),
                    c->buffer.items);
    store_close(s, c->dataset);
    free(c->buffer.items);
}
