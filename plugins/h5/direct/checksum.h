#ifndef H5_DIRECT_CHECKSUM_H
#define H5_DIRECT_CHECKSUM_H

#include "encode.h"

/* For structures, and as the hash of a link's name. */
uint32_t lookup3(const void *bytes, size_t size);

/* For chunks. */
uint32_t fletcher32(const void *bytes, size_t size);

/* Ends the structure that begins at `start`. */
static inline uint8_t *put_checksum(uint8_t *at, const uint8_t *start)
{
    return put32(at, lookup3(start, (size_t)(at - start)));
}

#endif
