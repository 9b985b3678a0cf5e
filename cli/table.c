#include "table.h"

#include <stdlib.h>

/* The key 0 marks a free slot, so it is stored as 1. */
static struct table_slot *slot_for(const table *t, uint64_t key)
{
    key += key == 0;
    size_t at = key & (t->capacity - 1);
    while (t->slots[at].key && t->slots[at].key != key)
        at = (at + 1) & (t->capacity - 1);
    return &t->slots[at];
}

static bool grow(table *t)
{
    const size_t capacity = t->capacity ? 2 * t->capacity : 64;
    const table grown = {calloc(capacity, sizeof *t->slots), t->count, capacity};
    if (!grown.slots)
        return false;
    for (size_t i = 0; i < t->capacity; i++)
        if (t->slots[i].key)
            *slot_for(&grown, t->slots[i].key) = t->slots[i];
    free(t->slots);
    *t = grown;
    return true;
}

uint64_t *table_at(table *t, uint64_t key)
{
    if (4 * t->count >= 3 * t->capacity && !grow(t))
        return NULL;
    struct table_slot *slot = slot_for(t, key);
    t->count += !slot->key;
    slot->key = key + (key == 0);
    return &slot->value;
}

uint64_t table_get(const table *t, uint64_t key)
{
    return t->capacity ? slot_for(t, key)->value : 0;
}

void table_clear(table *t)
{
    free(t->slots);
    *t = (table){0};
}
