/* Writes layout 3.0: for each table, one dataset of records and one of their offsets. */
#include "codec.h"
#include "column.h"

#include <stdlib.h>

typedef struct {
    codec base;
    column data[TABLE_COUNT], offsets[TABLE_COUNT];
    table_id table;
} writer;

static void put(writer *w, double value)
{
    column_append_numbers(w->base.store, &w->data[w->table], &value, 1);
}

static void mark_offset(writer *w, table_id table)
{
    const int64_t offset = (int64_t)w->data[table].count;
    column_append(w->base.store, &w->offsets[table], &offset, 1);
}

static void begin_record(codec *c, table_id table, uint64_t index)
{
    (void)index; /* records come in order */
    ((writer *)c)->table = table;
    mark_offset((writer *)c, table);
}

static void begin_group(codec *c, const char *name)
{
    (void)c, (void)name;
}

static void end(codec *c)
{
    (void)c;
}

static void put_transposed(writer *w, const field *f)
{
    const size_t rows = f->dimensions.sizes[0], columns = f->dimensions.sizes[1];
    put(w, (double)columns);
    put(w, (double)rows);
    for (size_t i = 0; i < f->count; i++)
        put(w, f->values[i % rows * columns + i / rows]);
}

static bool write_field(codec *c, field *f)
{
    writer *w = (writer *)c;
    if (f->extent == COUNTED || f->extent == SHAPED || f->extent == GRID)
        put(w, (double)f->count);
    for (int i = 0; f->extent == SHAPED && i < f->dimensions.rank; i++)
        put(w, (double)f->dimensions.sizes[i]);
    if (f->extent == GRID)
        put_transposed(w, f);
    else
        column_append_numbers(c->store, &w->data[w->table], f->values, f->count);
    return true;
}

static void write_type(codec *c, const char *(*names)(int), int *code)
{
    (void)names;
    put((writer *)c, *code);
}

static void close_writer(codec *c)
{
    writer *w = (writer *)c;
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        mark_offset(w, table);
        column_close(c->store, &w->data[table]);
        column_close(c->store, &w->offsets[table]);
    }
    free(w);
}

codec *packed_writer(store *s, store_group *const sections[SECTION_COUNT])
{
    writer *w = store_allocated(s, calloc(1, sizeof *w));
    if (!w)
        return NULL;
    w->base = (codec){.store = s,
                      .begin_record = begin_record,
                      .begin_group = begin_group,
                      .end = end,
                      .field = write_field,
                      .type = write_type,
                      .close = close_writer};
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        const table_description *of = &tables[table];
        store_group *parent = sections[of->section];
        w->data[table] = column_of(parent, of->name, of->packed_as, 0);
        w->offsets[table] = column_of(parent, of->index_name, AS_I64, 0);
    }
    return &w->base;
}
