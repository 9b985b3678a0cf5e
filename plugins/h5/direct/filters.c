#include "filters.h"

#include "encode.h"

#ifndef WITHOUT_ZLIB
#include <zlib.h>
#endif

typedef enum { DEFLATE = 1, SHUFFLE = 2, FLETCHER32 = 3 } filter_id;

static uint8_t *put_filter(uint8_t *at, filter_id id, bool optional, unsigned parameters)
{
    return put16(put16(put16(at, id), optional), parameters);
}

uint8_t *put_filter_pipeline(uint8_t *at, stored_as type, int deflate)
{
    at = put8(put8(at, 2 /* version */), 1U + (deflate > 0) + is_shuffled(type, deflate));
    if (is_shuffled(type, deflate))
        at = put32(put_filter(at, SHUFFLE, true, 1), size_in_file(type));
    if (deflate)
        at = put32(put_filter(at, DEFLATE, true, 1), (unsigned)deflate);
    /* The library copies a dataset of texts only if its filters are optional. */
    return put_filter(at, FLETCHER32, type == AS_TEXT, 0);
}

#ifndef WITHOUT_ZLIB
/* The first bytes of all values, then their second bytes, and so on. */
static void shuffle(const uint8_t *values, size_t count, size_t width, uint8_t *shuffled)
{
    for (size_t byte = 0; byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            *shuffled++ = values[i * width + byte];
}

const void *compress_chunk(direct_store *d, stored_as type, int deflate, const void *values,
                           size_t *size)
{
    uLongf deflated_size = compressBound(*size);
    d->shuffled.count = d->deflated.count = 0;
    if (!ABS_GROW(d->shuffled, *size) || !ABS_GROW(d->deflated, deflated_size))
        return store_allocated(&d->base, NULL);
    const size_t width = is_shuffled(type, deflate) ? size_in_file(type) : 1;
    shuffle(values, *size / width, width, d->shuffled.items);
    if (compress2(d->deflated.items, &deflated_size, d->shuffled.items, *size, deflate) != Z_OK)
        return store_allocated(&d->base, NULL);
    *size = deflated_size;
    return d->deflated.items;
}
#else
const void *compress_chunk(direct_store *d, stored_as type, int deflate, const void *values,
                           size_t *size)
{
    (void)type, (void)deflate, (void)values, (void)size;
    store_decline(&d->base);
    return NULL;
}
#endif
