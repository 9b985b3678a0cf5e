/* Reads layout 3.0. */
#include "codec.h"
#include "store_read.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum { TRANSFORM_SIZE = 12 };

typedef struct {
    codec base;
    block data[TABLE_COUNT], offsets[TABLE_COUNT];
    abs_reals grid;

    table_id table;
    uint64_t index;
    const double *next;
    size_t left;
} reader;

static void reject(codec *c, const char *name, const char *problem)
{
    const reader *r = (const reader *)c;
    store_fail(c->store, "is damaged: in record %" PRIu64 " of %s/%s, %s %s", r->index,
               section_names[tables[r->table].section], tables[r->table].name, name, problem);
}

static void begin_record(codec *c, table_id table, uint64_t index)
{
    reader *r = (reader *)c;
    r->table = table;
    r->index = index;
    r->left = 0;
    if (index >= c->counts[table]) {
        reject(c, "everything", "is missing");
        return;
    }
    /* Records that are used more than once are copied more than once. */
    const int64_t *offsets = (const int64_t *)r->offsets[table].values + index;
    r->left = (size_t)(offsets[1] - offsets[0]);
    if (r->left > 0 && tables[table].section == SECTION_GEOMETRY)
        store_spend(c->store, r->left * sizeof(double));
    r->next = r->left ? (const double *)r->data[table].values + offsets[0] : NULL;
}

static void begin_group(codec *c, const char *name)
{
    (void)c, (void)name;
}

static void end(codec *c)
{
    (void)c;
}

/* Takes a count or a dimension, which cannot exceed what is left of the record. */
static size_t take_size(reader *r, const char *name)
{
    const double value = r->left > 0 ? *r->next : -1;
    if (!(value >= 0 && value < (double)r->left && value == floor(value))) {
        reject(&r->base, name, "has a size that the record cannot hold");
        return 0;
    }
    r->next++, r->left--;
    return (size_t)value;
}

static void transpose(reader *r, field *f)
{
    const size_t columns = f->dimensions.sizes[0], rows = f->dimensions.sizes[1];
    r->grid.count = 0;
    double *grid = store_allocated(r->base.store, ABS_GROW(r->grid, f->count));
    for (size_t i = 0; grid && i < f->count; i++)
        grid[i % rows * columns + i / rows] = f->values[i];
    f->dimensions = MATRIX(rows, columns);
    f->values = grid;
}

static void take_extent(reader *r, field *f)
{
    if (f->extent == FIXED || f->extent == OMISSIBLE)
        return;
    f->count = f->extent == TAIL ? r->left : take_size(r, f->name);
    if (f->extent == TAIL || f->extent == COUNTED) {
        f->dimensions = VECTOR(f->count);
        return;
    }
    double product = 1;
    for (int i = 0; i < f->dimensions.rank; i++)
        product *= (double)(f->dimensions.sizes[i] = take_size(r, f->name));
    if (product != (double)f->count)
        reject(&r->base, f->name, "has dimensions that do not match its size");
}

static bool read_field(codec *c, field *f)
{
    reader *r = (reader *)c;
    if (f->extent == OMISSIBLE && r->left % TRANSFORM_SIZE != f->count)
        return false;
    take_extent(r, f);
    if (f->count > r->left)
        reject(c, f->name, "runs past the end");
    if (c->store->failed)
        return false;
    f->values = r->next;
    if (f->count > 0)
        r->next += f->count;
    r->left -= f->count;
    if (f->extent == GRID)
        transpose(r, f);
    return !c->store->failed;
}

static void read_type(codec *c, const char *(*names)(int), int *code)
{
    field f = {"type", AS_I64, FIXED, SCALAR, NULL, 1};
    const double value = read_field(c, &f) ? f.values[0] : -1;
    for (*code = 0; names(*code); ++*code)
        if (*code == value)
            return;
    reject(c, "the type", "is not known");
}

static void close_reader(codec *c)
{
    reader *r = (reader *)c;
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        block_clear(&r->data[table]);
        block_clear(&r->offsets[table]);
    }
    free(r->grid.items);
    free(r);
}

static void load_table(reader *r, store_group *section, table_id table)
{
    store *s = r->base.store;
    const table_description *of = &tables[table];
    const bool has_data = store_read(s, section, of->name, AS_F64, &r->data[table]);
    const bool has_index = store_read(s, section, of->index_name, AS_I64, &r->offsets[table]);
    const int64_t *offsets = r->offsets[table].values;
    const size_t count = r->offsets[table].count;
    if (!has_data && has_index)
        store_reject(s, section, of->name, "is missing");
    if (count == 0 && r->data[table].count > 0)
        store_reject(s, section, of->index_name, "is missing");
    for (size_t i = 0; i < count && !s->failed; i++)
        if (offsets[i] < (i ? offsets[i - 1] : 0) || (uint64_t)offsets[i] > r->data[table].count)
            store_reject(s, section, of->index_name, "has an offset out of order or out of range");
    if (count > 0 && (uint64_t)offsets[count - 1] < r->data[table].count)
        store_reject(s, section, of->index_name, "ends before its data does");
    r->base.counts[table] = count > 0 && !s->failed ? count - 1 : 0;
}

codec *packed_reader(store *s, store_group *const sections[SECTION_COUNT])
{
    reader *r = store_allocated(s, calloc(1, sizeof *r));
    if (!r)
        return NULL;
    r->base = (codec){.store = s,
                      .reading = true,
                      .begin_record = begin_record,
                      .begin_group = begin_group,
                      .end = end,
                      .field = read_field,
                      .skip = read_field,
                      .type = read_type,
                      .reject = reject,
                      .close = close_reader};
    for (table_id table = 0; table < TABLE_COUNT; table++)
        load_table(r, sections[tables[table].section], table);
    return &r->base;
}
