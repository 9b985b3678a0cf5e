/* The body of a link message (section IV.A.2.g), which is also what a dense group's heap holds. */
#ifndef H5_DIRECT_LINK_H
#define H5_DIRECT_LINK_H

#include "encode.h"

enum { LINK_VERSION = 1, MAX_NAME_LENGTH = 4000 /* so that a link fits a block of the heap */ };

typedef struct {
    const uint8_t *name;
    size_t name_length;
    size_t size; /* of the whole link */
} link_view;

static inline size_t link_size(size_t name_length)
{
    return 3 + (name_length > UINT8_MAX) + name_length + ADDRESS_SIZE;
}

static inline uint8_t *put_link(uint8_t *at, const char *name, size_t length, uint64_t address)
{
    const bool is_long = length > UINT8_MAX;
    at = put8(put8(at, LINK_VERSION), is_long);
    at = is_long ? put16(at, length) : put8(at, length);
    return put64(put_bytes(at, name, length), address);
}

static inline link_view link_at(const uint8_t *at)
{
    const bool is_long = at[1];
    const size_t length = at[2] | (is_long ? (size_t)at[3] << 8 : 0);
    return (link_view){at + 3 + is_long, length, link_size(length)};
}

#endif
