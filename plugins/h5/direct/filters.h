/* What a chunk goes through: shuffle and deflate if the dataset has a level, and then Fletcher-32.
 */
#ifndef H5_DIRECT_FILTERS_H
#define H5_DIRECT_FILTERS_H

#include "objects.h"

/* The body of that message (section IV.A.2.l). */
uint8_t *put_filter_pipeline(uint8_t *at, stored_as type, int deflate);

/* Changes `size` to that of the result, which lasts until the next call. NULL after a failure. */
const void *compress_chunk(direct_store *d, stored_as type, int deflate, const void *values,
                           size_t *size);

#endif
