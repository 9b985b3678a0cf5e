/* Numbers by the hashes of names. Among a million names, two share one with a chance of 3e-8. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include <abs/base.h>

/* Starts zeroed. */
typedef struct {
    struct table_slot {
        uint64_t key, value;
    } * slots;
    size_t count, capacity;
} table;

/* Where the key's number is, until the next call. It is 0 at first. NULL without memory. */
uint64_t *table_at(table *t, uint64_t key);

/* 0 for a key that it lacks. */
uint64_t table_get(const table *t, uint64_t key);
void table_clear(table *t);

#endif
