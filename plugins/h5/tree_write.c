/* Writes layout 2.0: a group for each entity, and a dataset for each field. */
#include "tree.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    tree tree;
    hid_t record_properties[TABLE_COUNT], empty_properties;
    ABS_ARRAY(char) converted;
} writer;

static hid_t create_group(store *s, hid_t parent, const char *name, hid_t properties)
{
    if (s->failed)
        return H5I_INVALID_HID;
    return store_check(s, H5Gcreate2(parent, name, H5P_DEFAULT, properties, H5P_DEFAULT));
}

static void begin_record(codec *c, table_id table, uint64_t index)
{
    writer *w = (writer *)c;
    const hid_t list = w->tree.lists[table];
    entry_name name;
    name_entry(name, index);
    /* A face's triangles join its points. */
    w->tree.open[w->tree.depth++] =
        table == TABLE_TRIANGLES && !c->store->failed
            ? store_check(c->store, H5Gopen2(list, name, H5P_DEFAULT))
            : create_group(c->store, list, name, w->record_properties[table]);
}

static void begin_group(codec *c, const char *name)
{
    tree *t = (tree *)c;
    const hid_t group = store_create_group(c->store, tree_top(t), name);
    t->open[t->depth++] = group;
}

/* Converts here, which for a few values is many times faster than in HDF5. */
static const void *convert(writer *w, const field *f)
{
    w->converted.count = 0;
    char *bytes = store_allocated(w->tree.base.store, ABS_GROW(w->converted, 8 * f->count));
    for (size_t i = 0, at = 0; bytes && i < f->count; i++) {
        const int64_t value = (int64_t)f->values[i];
        if (f->type == AS_FLAG || (f->type == AS_FACE_USE && i % 2 == 1)) {
            bytes[at++] = (char)value;
        } else {
            memcpy(bytes + at, &value, sizeof value);
            at += sizeof value;
        }
    }
    return bytes;
}

static void write_rows(codec *c, const field *f)
{
    const size_t columns = f->dimensions.sizes[1];
    begin_group(c, f->name);
    for (size_t row = 0; row < f->dimensions.sizes[0]; row++) {
        entry_name name;
        snprintf(name, sizeof name, "%zu", row);
        store_write(c->store, tree_top((tree *)c), name, AS_F64, AS_F64, VECTOR(columns),
                    f->values + row * columns);
    }
    tree_end(c);
}

static bool write_field(codec *c, field *f)
{
    writer *w = (writer *)c;
    const hid_t parent = tree_top(&w->tree);
    if (f->extent == GRID)
        write_rows(c, f);
    else if (f->extent == TAIL && f->count == 0 && f->dimensions.rank == 1)
        store_close(c->store, create_group(c->store, parent, f->name, w->empty_properties));
    else
        store_write(c->store, parent, f->name, f->type, f->type,
                    f->type == AS_FACE_USE ? VECTOR(f->count / 2) : f->dimensions,
                    f->type == AS_F64 ? f->values : convert(w, f));
    return true;
}

static void write_type(codec *c, const char *(*names)(int), int *code)
{
    const char *name = names(*code);
    store_write(c->store, tree_top((tree *)c), "type", AS_TEXT, AS_TEXT, SCALAR, &name);
}

static void close_writer(codec *c)
{
    writer *w = (writer *)c;
    tree_close_lists(&w->tree);
    for (table_id table = 0; table < TABLE_COUNT; table++)
        store_close(c->store, w->record_properties[table]);
    store_close(c->store, w->empty_properties);
    free(w->converted.items);
    free(w);
}

codec *tree_writer(store *s, const hid_t sections[SECTION_COUNT])
{
    writer *w = store_allocated(s, calloc(1, sizeof *w));
    if (!w)
        return NULL;
    w->tree.base = (codec){.store = s,
                           .begin_record = begin_record,
                           .begin_group = begin_group,
                           .end = tree_end,
                           .field = write_field,
                           .type = write_type,
                           .close = close_writer};
    w->empty_properties = store_group_properties(0, 0);
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        const table_description *of = &tables[table];
        w->record_properties[table] = store_group_properties(of->links, of->name_length);
        w->tree.lists[table] = of->section == SECTION_MESH
                                   ? sections[SECTION_MESH]
                                   : store_create_group(s, sections[of->section], of->name);
    }
    return &w->tree.base;
}
