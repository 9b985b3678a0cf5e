/* Reading, which only the library does. Nothing in the file is trusted. */
#ifndef H5_STORE_READ_H
#define H5_STORE_READ_H

#include "store.h"

/* The values of a dataset. A zeroed block is empty; reading into it again reuses its memory. */
typedef struct {
    shape dimensions;
    stored_as type;
    size_t count, capacity;
    void *values; /* a face use is two doubles */
} block;

/* Takes bytes from the budget, which bounds what a small file can be made to expand to. */
bool store_spend(store *s, uint64_t bytes);

/* Fails with "is damaged: PATH/name ...". A NULL `problem` stands for the library's reason. */
void store_reject(store *s, store_group *parent, const char *name, const char *problem);

bool store_has(store *s, store_group *parent, const char *name);

/* The group of that name. NULL, without failing, if it is missing or is a dataset. */
store_group *store_find_group(store *s, store_group *parent, const char *name);
store_group *store_open_group(store *s, store_group *parent, const char *name);

uint64_t store_count_links(store *s, store_group *group);

/* In the order of the names, with numbers compared by value. */
void store_list(store *s, store_group *group, abs_strings *names);

/* Reads as AS_F64, AS_I64, AS_U8 or AS_TEXT; AS_COUNT takes the one nearest to the file's type.
 * False, without failing, if the name is missing. An empty group is an empty list. */
bool store_read(store *s, store_group *parent, const char *name, stored_as type, block *result);
void block_clear(block *values);

/* A text attribute; "" if there is none. */
void store_read_label(store *s, store_group *group, const char *name, char *text, size_t capacity);

#endif
