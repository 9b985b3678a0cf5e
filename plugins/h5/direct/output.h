/* A file that grows at its end, through a buffer. After a failure of the store, bytes are dropped,
 * so callers need not check. */
#ifndef H5_DIRECT_OUTPUT_H
#define H5_DIRECT_OUTPUT_H

#include "../store.h"

enum { OUTPUT_BUFFER_SIZE = 1 << 17 };

typedef struct {
    store *store;
    int descriptor;
    uint64_t written; /* the address of the buffer's first byte */
    size_t used;
    uint8_t *buffer;
} output;

/* `buffer` has OUTPUT_BUFFER_SIZE bytes, and stays the caller's. */
void output_open(output *out, store *s, const char *path, uint8_t *buffer);
void output_close(output *out);
void output_flush(output *out);

/* The address of the next byte. */
static inline uint64_t output_end(const output *out)
{
    return out->written + out->used;
}

/* Room at the end for at most `size` bytes, which must fit the buffer. */
static inline uint8_t *output_begin(output *out, size_t size)
{
    if (size > OUTPUT_BUFFER_SIZE - out->used)
        output_flush(out);
    return out->buffer + out->used;
}

/* Keeps the bytes from output_begin() up to `end`, and returns their address. */
static inline uint64_t output_commit(output *out, const uint8_t *end)
{
    const uint64_t address = output_end(out);
    out->used = (size_t)(end - out->buffer);
    return address;
}

/* Both return the address. What is reserved is zero until it is overwritten. */
uint64_t output_append(output *out, const void *bytes, size_t size);
uint64_t output_reserve(output *out, size_t size);

/* Both are for bytes that were added in one piece. Reading fails if the store has. */
void output_overwrite(output *out, uint64_t address, const void *bytes, size_t size);
bool output_read(output *out, uint64_t address, void *bytes, size_t size);

#endif
