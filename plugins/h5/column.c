#include "column.h"

#include <stdlib.h>
#include <string.h>

enum {
    FLUSH_BYTES = 1 << 20, /* a column that stays below this is written at once */
    CHUNK_VALUES = 1 << 15,
};

static size_t row_bytes(const column *c)
{
    return (c->width ? c->width : 1) * size_in_memory(c->type);
}

static shape rows_of(const column *c, uint64_t rows)
{
    return c->width ? MATRIX(rows, c->width) : VECTOR(rows);
}

static uint64_t chunk_rows(const column *c)
{
    return CHUNK_VALUES / (c->width ? c->width : 1) + 1;
}

static void flush(store *s, column *c, uint64_t rows)
{
    const chunking plan = {rows_of(c, chunk_rows(c)), 0, store_deflate_level(s, c->pattern)};
    if (!s->failed && !c->dataset)
        c->dataset = s->writer->create_chunked(s, c->parent, c->name, c->type, plan);
    store_write_chunks(s, c->dataset, c->type, rows_of(c, rows), chunk_rows(c), c->buffer.items);
    c->buffer.count -= rows * row_bytes(c);
    memmove(c->buffer.items, c->buffer.items + rows * row_bytes(c), c->buffer.count);
}

/* Zeroed room for `count` more values; NULL if there is nothing to do. */
static void *extend(store *s, column *c, size_t count)
{
    if (c->buffer.count >= FLUSH_BYTES)
        flush(s, c, c->buffer.count / row_bytes(c) / chunk_rows(c) * chunk_rows(c));
    if (s->failed || count == 0)
        return NULL;
    c->count += count;
    return store_allocated(s, ABS_GROW(c->buffer, count * size_in_memory(c->type)));
}

void column_append(store *s, column *c, const void *values, size_t count)
{
    void *added = extend(s, c, count);
    if (added && values)
        memcpy(added, values, count * size_in_memory(c->type));
}

void column_append_numbers(store *s, column *c, const double *numbers, size_t count)
{
    void *added = extend(s, c, count);
    if (added)
        store_convert(c->type, numbers, count, added);
}

void column_close(store *s, column *c)
{
    const uint64_t rows = c->buffer.count / row_bytes(c);
    if (c->dataset) {
        flush(s, c, rows);
        s->writer->close_chunked(s, c->dataset);
    } else {
        store_write_values(s, c->parent, c->name, c->type, rows_of(c, rows), c->buffer.items,
                           c->pattern);
    }
    free(c->buffer.items);
}
