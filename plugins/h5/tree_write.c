/* Writes layout 2.0: a group for each entity, and a dataset for each field. */
#include "store_write.h"
#include "tree.h"

#include <stdlib.h>

typedef struct {
    tree tree;
    table_id table; /* of the open record */
    ABS_ARRAY(int64_t) converted;
} writer;

/* A face's triangles follow its points, in the same group. */
static void begin_record(codec *c, table_id table, uint64_t index)
{
    writer *w = (writer *)c;
    w->table = table;
    if (table == TABLE_TRIANGLES)
        return;
    entry_name name;
    name_entry(name, index);
    const group_estimate estimate = {tables[table].links, tables[table].name_length};
    w->tree.open[w->tree.depth++] =
        store_create_sized_group(c->store, w->tree.lists[table], name, estimate);
}

static void end(codec *c)
{
    if (((writer *)c)->table != TABLE_POINTS)
        tree_end(c);
}

static void begin_group(codec *c, const char *name)
{
    tree *t = (tree *)c;
    store_group *group = store_create_group(c->store, tree_top(t), name);
    t->open[t->depth++] = group;
}

static const void *convert(writer *w, const field *f)
{
    w->converted.count = 0;
    void *values = store_allocated(w->tree.base.store, ABS_GROW(w->converted, f->count));
    if (values)
        store_convert(f->type, f->values, f->count, values);
    return values;
}

static void write_rows(codec *c, const field *f)
{
    const size_t columns = f->dimensions.sizes[1];
    begin_group(c, f->name);
    for (size_t row = 0; row < f->dimensions.sizes[0]; row++) {
        entry_name name;
        snprintf(name, sizeof name, "%zu", row);
        store_write(c->store, tree_top((tree *)c), name, AS_F64, VECTOR(columns),
                    f->values + row * columns);
    }
    tree_end(c);
}

static bool write_field(codec *c, field *f)
{
    writer *w = (writer *)c;
    store_group *parent = tree_top(&w->tree);
    if (f->extent == GRID)
        write_rows(c, f);
    else if (f->extent == TAIL && f->count == 0 && f->dimensions.rank == 1)
        store_close(c->store,
                    store_create_sized_group(c->store, parent, f->name, (group_estimate){0}));
    else
        store_write(c->store, parent, f->name, f->type,
                    f->type == AS_FACE_USE ? VECTOR(f->count / 2) : f->dimensions,
                    f->type == AS_F64 ? f->values : convert(w, f));
    return true;
}

static void write_type(codec *c, const char *(*names)(int), int *code)
{
    const char *name = names(*code);
    store_write(c->store, tree_top((tree *)c), "type", AS_TEXT, SCALAR, &name);
}

static void close_writer(codec *c)
{
    writer *w = (writer *)c;
    tree_close_lists(&w->tree);
    free(w->converted.items);
    free(w);
}

codec *tree_writer(store *s, store_group *const sections[SECTION_COUNT])
{
    writer *w = store_allocated(s, calloc(1, sizeof *w));
    if (!w)
        return NULL;
    w->tree.base = (codec){.store = s,
                           .begin_record = begin_record,
                           .begin_group = begin_group,
                           .end = end,
                           .field = write_field,
                           .type = write_type,
                           .close = close_writer};
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        const table_description *of = &tables[table];
        w->tree.lists[table] = of->section == SECTION_MESH
                                   ? sections[SECTION_MESH]
                                   : store_create_group(s, sections[of->section], of->name);
    }
    return &w->tree.base;
}
