/* A dataset that is written piece by piece, so that an assembly is never expanded in memory. */
#ifndef H5_COLUMN_H
#define H5_COLUMN_H

#include "store_write.h"

typedef struct {
    store_group *parent;
    const char *name;
    stored_as type;
    value_pattern pattern;
    size_t width; /* of a row; 0 for a dataset of one dimension */

    uint64_t count;         /* of values so far */
    ABS_ARRAY(char) buffer; /* those that are not written yet */
    store_dataset *dataset;
} column;

static inline column column_of(store_group *parent, const char *name, stored_as type, size_t width)
{
    return (column){parent, name, type, .width = width};
}

/* Appends whole rows; with NULL, zeros. Texts are not copied, and must last until the close. */
void column_append(store *s, column *c, const void *values, size_t count);

/* Converts them to the column's type. */
void column_append_numbers(store *s, column *c, const double *numbers, size_t count);

void column_close(store *s, column *c);

#endif
