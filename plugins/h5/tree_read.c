/* Reads layout 2.0. */
#include "store_read.h"
#include "tree.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    tree tree;
    block values;
    abs_reals grid;
} reader;

/* Entries are "007", but the rows of weights are "7". */
static const char *entry_in(store *s, store_group *group, uint64_t index, entry_name name)
{
    name_entry(name, index);
    if (index < 100 && !store_has(s, group, name))
        snprintf(name, sizeof(entry_name), "%" PRIu64, index);
    return name;
}

static void begin_record(codec *c, table_id table, uint64_t index)
{
    tree *t = (tree *)c;
    entry_name name;
    entry_in(c->store, t->lists[table], index, name);
    /* Published files leave out the meshes that failed. */
    store_group *group = store_find_group(c->store, t->lists[table], name);
    if (!group && tables[table].section != SECTION_MESH)
        store_fail(c->store, "is damaged: entry %" PRIu64 " of %s/%s is missing", index,
                   section_names[tables[table].section], tables[table].name);
    t->open[t->depth++] = group;
}

static void begin_group(codec *c, const char *name)
{
    tree *t = (tree *)c;
    store_group *group = store_open_group(c->store, tree_top(t), name);
    t->open[t->depth++] = group;
}

static void reject(codec *c, const char *name, const char *problem)
{
    store_reject(c->store, tree_top((tree *)c), name, problem);
}

static void read_rows(reader *r, store_group *group, field *f)
{
    store *s = r->tree.base.store;
    const uint64_t rows = store_count_links(s, group);
    r->grid.count = 0;
    for (uint64_t row = 0; row < rows && !s->failed; row++) {
        entry_name name;
        if (!store_read(s, group, entry_in(s, group, row, name), AS_F64, &r->values) ||
            r->values.count * row != r->grid.count)
            store_reject(s, group, name, "is missing, or is not as long as the other rows");
        else if (!ABS_EXTEND(r->grid, r->values.values, r->values.count))
            store_allocated(s, NULL);
    }
    f->dimensions = MATRIX(rows, r->values.count);
    f->values = r->grid.items;
    f->count = r->grid.count;
}

static bool read_field(codec *c, field *f)
{
    reader *r = (reader *)c;
    store_group *parent = tree_top(&r->tree);
    store_group *rows = f->extent == GRID ? store_find_group(c->store, parent, f->name) : NULL;
    if (rows) {
        read_rows(r, rows, f);
        store_close(c->store, rows);
        return !c->store->failed;
    }
    if (!store_read(c->store, parent, f->name, AS_F64, &r->values))
        return false;
    f->dimensions = r->values.dimensions;
    f->values = r->values.values;
    f->count = r->values.count;
    return true;
}

static bool skip_field(codec *c, field *f)
{
    return store_has(c->store, tree_top((tree *)c), f->name);
}

static void read_type(codec *c, const char *(*names)(int), int *code)
{
    reader *r = (reader *)c;
    const bool found = store_read(c->store, tree_top(&r->tree), "type", AS_TEXT, &r->values);
    const char *name = found && r->values.count == 1 ? *(char **)r->values.values : NULL;
    for (*code = 0; name && names(*code); ++*code)
        if (strcmp(names(*code), name) == 0)
            return;
    reject(c, "type", "is missing, or names no known type");
}

static void close_reader(codec *c)
{
    reader *r = (reader *)c;
    tree_close_lists(&r->tree);
    block_clear(&r->values);
    free(r->grid.items);
    free(r);
}

/* In place of an empty list, some files have an empty dataset. */
static store_group *open_list(reader *r, store_group *section, const char *name)
{
    store *s = r->tree.base.store;
    store_group *list = store_find_group(s, section, name);
    if (!list && (!store_read(s, section, name, AS_F64, &r->values) || r->values.count > 0))
        store_reject(s, section, name, "is missing, or is not a group");
    return list;
}

codec *tree_reader(store *s, store_group *const sections[SECTION_COUNT])
{
    reader *r = store_allocated(s, calloc(1, sizeof *r));
    if (!r)
        return NULL;
    codec *c = &r->tree.base;
    *c = (codec){.store = s,
                 .reading = true,
                 .begin_record = begin_record,
                 .begin_group = begin_group,
                 .end = tree_end,
                 .field = read_field,
                 .skip = skip_field,
                 .type = read_type,
                 .reject = reject,
                 .close = close_reader};
    for (table_id table = 0; table < TABLE_COUNT; table++) {
        const table_description *of = &tables[table];
        const bool is_mesh = of->section == SECTION_MESH;
        r->tree.lists[table] =
            is_mesh ? sections[SECTION_MESH] : open_list(r, sections[of->section], of->name);
        c->counts[table] = store_count_links(s, r->tree.lists[table]);
        if (is_mesh && c->counts[table] > 0)
            c->counts[table] = c->counts[TABLE_FACES];
    }
    return c;
}
