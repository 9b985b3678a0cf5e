/* The fields of HDF5's structures are little-endian. Each function returns the next byte. */
#ifndef H5_DIRECT_ENCODE_H
#define H5_DIRECT_ENCODE_H

#include <stdint.h>
#include <string.h>

#define UNDEFINED_ADDRESS UINT64_MAX

enum { SIGNATURE_SIZE = 4, ADDRESS_SIZE = 8, CHECKSUM_SIZE = 4 };

static inline uint8_t *put8(uint8_t *at, uint64_t value)
{
    *at = (uint8_t)value;
    return at + 1;
}

static inline uint8_t *put16(uint8_t *at, uint64_t value)
{
    return put8(put8(at, value), value >> 8);
}

static inline uint8_t *put32(uint8_t *at, uint64_t value)
{
    return put16(put16(at, value), value >> 16);
}

static inline uint8_t *put64(uint8_t *at, uint64_t value)
{
    return put32(put32(at, value), value >> 32);
}

static inline uint8_t *put_number(uint8_t *at, uint64_t value, unsigned size)
{
    for (unsigned i = 0; i < size; i++)
        at = put8(at, value >> 8 * i);
    return at;
}

static inline uint8_t *put_bytes(uint8_t *at, const void *bytes, size_t size)
{
    memcpy(at, bytes, size);
    return at + size;
}

/* With its terminating zero. */
static inline uint8_t *put_name(uint8_t *at, const char *name)
{
    return put_bytes(at, name, strlen(name) + 1);
}

static inline uint8_t *put_signature(uint8_t *at, const char *signature, unsigned version)
{
    return put8(put_bytes(at, signature, SIGNATURE_SIZE), version);
}

/* Zeros, up to `end`. */
static inline uint8_t *put_padding(uint8_t *at, uint8_t *end)
{
    memset(at, 0, (size_t)(end - at));
    return end;
}

#endif
