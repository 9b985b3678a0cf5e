#include "checksum.h"
#include "chunk_index.h"
#include "filters.h"
#include "header.h"
#include "objects.h"

#include <stdlib.h>

typedef enum { COMPACT, CONTIGUOUS, CHUNKED } layout_class;

/* All messages of a dataset, without its type and its compact values. */
enum { MAX_COMPACT_OVERHEAD = 64, MAX_CHUNKED_OVERHEAD = 160 };

struct store_dataset {
    store_group *parent;
    const char *name;
    stored_as type;
    shape dimensions;
    chunking plan;
    ABS_ARRAY(chunk_entry) chunks;
};

/* Readers fill what is never written with zeros. The times at which they do are the library's. */
static uint8_t *put_fill_value(uint8_t *at, stored_as type, layout_class layout)
{
    enum { EARLY = 1, LATE = 2, INCREMENTAL = 3, FILL_IF_SET = 2 << 2 };
    static const uint8_t allocation[] = {EARLY, LATE, INCREMENTAL};
    return put8(put8(at, 3 /* version */),
                allocation[layout] | (type == AS_TEXT ? 0 : FILL_IF_SET));
}

static void describe(header *h, stored_as type, const shape *dimensions, layout_class layout,
                     bool extendible)
{
    message_end(h, MESSAGE_DATASPACE, put_dataspace(message_begin(h), dimensions, extendible));
    message_end(h, MESSAGE_DATATYPE, put_datatype(message_begin(h), type));
    message_end(h, MESSAGE_FILL_VALUE, put_fill_value(message_begin(h), type, layout));
}

static uint8_t *begin_layout(const header *h, layout_class layout)
{
    return put8(put8(message_begin(h), 3 /* version */), layout);
}

/* The values as the file holds them, with zeros up to `capacity` values. NULL after a failure. */
static const void *encode_values(direct_store *d, stored_as type, const void *values, size_t count,
                                 size_t capacity)
{
    if (type != AS_TEXT && count == capacity)
        return values;
    d->values.count = 0;
    uint8_t *at = store_allocated(&d->base, ABS_GROW(d->values, capacity * size_in_file(type)));
    if (at && type != AS_TEXT)
        memcpy(at, values, count * size_in_file(type));
    for (size_t i = 0; at && type == AS_TEXT && i < count; i++)
        at = global_heap_add(&d->texts, &d->out, ((const char *const *)values)[i], at);
    return at ? d->values.items : NULL;
}

void dataset_write_compact(store *s, store_group *parent, const char *name, stored_as type,
                           shape dimensions, const void *values)
{
    direct_store *d = direct_of(s);
    const size_t count = shape_size(dimensions), size = count * size_in_file(type);
    if (count > 0 && !(values = encode_values(d, type, values, count, count)))
        return;
    const layout_class layout = count > 0 ? COMPACT : CONTIGUOUS;
    header h = header_begin(&d->out, MAX_COMPACT_OVERHEAD + MAX_DATATYPE_SIZE + size);
    describe(&h, type, &dimensions, layout, false);
    uint8_t *at = begin_layout(&h, layout);
    at = count > 0 ? put_bytes(put16(at, size), values, size)
                   : put64(put64(at, UNDEFINED_ADDRESS), 0);
    message_end(&h, MESSAGE_LAYOUT, at);
    group_link(s, parent, name, header_end(&d->out, &h));
}

store_dataset *dataset_create_chunked(store *s, store_group *parent, const char *name,
                                      stored_as type, chunking plan)
{
    store_dataset *dataset = store_allocated(s, malloc(sizeof *dataset));
    if (!dataset)
        return NULL;
    *dataset = (store_dataset){parent, name, type, .dimensions = plan.chunk, .plan = plan};
    dataset->dimensions.sizes[0] = 0;
    direct_of(s)->has_chunks = true;
    return dataset;
}

void dataset_write_chunk(store *s, store_dataset *dataset, uint64_t rows, const void *values)
{
    direct_store *d = direct_of(s);
    const size_t capacity = shape_size(dataset->plan.chunk);
    size_t size = capacity * size_in_file(dataset->type);
    values =
        encode_values(d, dataset->type, values, rows * row_size(dataset->plan.chunk), capacity);
    if (values && dataset->plan.deflate)
        values = compress_chunk(d, dataset->type, dataset->plan.deflate, values, &size);
    chunk_entry *entry = values ? store_allocated(s, ABS_GROW(dataset->chunks, 1)) : NULL;
    if (!entry)
        return;
    *entry = (chunk_entry){output_append(&d->out, values, size), dataset->dimensions.sizes[0],
                           (uint32_t)(size + CHECKSUM_SIZE)};
    output_commit(&d->out, put32(output_begin(&d->out, CHECKSUM_SIZE), fletcher32(values, size)));
    dataset->dimensions.sizes[0] += rows;
}

static uint64_t write_chunked_header(direct_store *d, store_dataset *dataset)
{
    const shape *chunk = &dataset->plan.chunk;
    const uint64_t index =
        write_chunk_index(&d->out, *chunk, dataset->chunks.items, dataset->chunks.count);
    header h = header_begin(&d->out, MAX_CHUNKED_OVERHEAD + MAX_DATATYPE_SIZE);
    describe(&h, dataset->type, &dataset->dimensions, CHUNKED, dataset->plan.rows == 0);
    message_end(&h, MESSAGE_FILTER_PIPELINE,
                put_filter_pipeline(message_begin(&h), dataset->type, dataset->plan.deflate));
    uint8_t *at = put64(put8(begin_layout(&h, CHUNKED), (unsigned)chunk->rank + 1), index);
    for (int i = 0; i < chunk->rank; i++)
        at = put32(at, chunk->sizes[i]);
    message_end(&h, MESSAGE_LAYOUT, put32(at, size_in_file(dataset->type)));
    return header_end(&d->out, &h);
}

void dataset_close_chunked(store *s, store_dataset *dataset)
{
    if (!s->failed)
        group_link(s, dataset->parent, dataset->name, write_chunked_header(direct_of(s), dataset));
    free(dataset->chunks.items);
    free(dataset);
}
