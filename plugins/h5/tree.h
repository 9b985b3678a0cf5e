/* What the reader and the writer of layout 2.0 share. */
#ifndef H5_TREE_H
#define H5_TREE_H

#include "codec.h"

#include <inttypes.h>

typedef struct {
    codec base;
    store_group *lists[TABLE_COUNT]; /* the groups that hold the records */

    /* A surface, its offsets, the last one's swept curve or weights. */
    store_group *open[ABS_MAX_OFFSET_DEPTH + 3];
    int depth;
} tree;

typedef char entry_name[24];

static inline void name_entry(entry_name name, uint64_t index)
{
    /* As "%03" would, for which snprintf() takes longer than a dataset to write. */
    size_t length = 3;
    for (uint64_t rest = index / 1000; rest > 0; rest /= 10)
        length++;
    for (name[length] = '\0'; length > 0; index /= 10)
        name[--length] = (char)('0' + index % 10);
}

static inline store_group *tree_top(const tree *t)
{
    return t->open[t->depth - 1];
}

static inline void tree_end(codec *c)
{
    tree *t = (tree *)c;
    store_close(c->store, t->open[--t->depth]);
}

/* The mesh section is the caller's. */
static inline void tree_close_lists(tree *t)
{
    for (table_id table = 0; table < TABLE_POINTS; table++)
        store_close(t->base.store, t->lists[table]);
}

#endif
