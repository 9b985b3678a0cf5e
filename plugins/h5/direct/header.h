/* Object headers of version 2 (section IV.A.1.b) and their messages (IV.A.2). */
#ifndef H5_DIRECT_HEADER_H
#define H5_DIRECT_HEADER_H

#include "encode.h"
#include "output.h"

typedef enum {
    MESSAGE_DATASPACE = 0x01,
    MESSAGE_LINK_INFO = 0x02,
    MESSAGE_DATATYPE = 0x03,
    MESSAGE_FILL_VALUE = 0x05,
    MESSAGE_LINK = 0x06,
    MESSAGE_LAYOUT = 0x08,
    MESSAGE_GROUP_INFO = 0x0A,
    MESSAGE_FILTER_PIPELINE = 0x0B,
    MESSAGE_ATTRIBUTE = 0x0C,
    MESSAGE_BTREE_K_VALUES = 0x13,
    MESSAGE_ATTRIBUTE_INFO = 0x15,
} message_type;

enum {
    MESSAGE_PREFIX_SIZE = 4,
    MAX_DATATYPE_SIZE = 96,
    MAX_DATASPACE_SIZE = 52,
};

/* A header in the output's buffer. Nothing else is written until it has ended. */
typedef struct {
    uint8_t *start, *messages, *next;
} header;

/* Its messages take at most `size` bytes, which is less than 64 KiB. */
header header_begin(output *out, size_t size);

/* Returns the object's address. */
uint64_t header_end(output *out, const header *h);

/* Where the next message's body goes. */
static inline uint8_t *message_begin(const header *h)
{
    return h->next + MESSAGE_PREFIX_SIZE;
}

static inline void message_end(header *h, message_type type, uint8_t *end)
{
    const size_t size = (size_t)(end - message_begin(h));
    put8(put16(put8(h->next, type), size), 0 /* flags */);
    h->next = end;
}

/* The bodies of two messages, which an attribute holds too. */
uint8_t *put_datatype(uint8_t *at, stored_as type);
uint8_t *put_dataspace(uint8_t *at, const shape *dimensions, bool extendible);

#endif
