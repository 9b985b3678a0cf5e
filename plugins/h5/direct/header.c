#include "header.h"

#include "checksum.h"

enum { FIXED_POINT = 0, FLOATING_POINT = 1, COMPOUND = 6, ENUMERATED = 8, VARIABLE_LENGTH = 9 };

/* Values are written as they lie in memory, and their type tells the order. */
enum { BYTE_ORDER_BIT = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };

header header_begin(output *out, size_t size)
{
    enum { MAX_PREFIX_SIZE = 8 };
    const bool has_long_size = size > UINT8_MAX;
    uint8_t *start = output_begin(out, MAX_PREFIX_SIZE + size + CHECKSUM_SIZE);
    uint8_t *messages = put8(put_signature(start, "OHDR", 2), has_long_size) + 1 + has_long_size;
    return (header){start, messages, messages};
}

uint64_t header_end(output *out, const header *h)
{
    uint8_t *size_field = h->start + SIGNATURE_SIZE + 2;
    put_number(size_field, (size_t)(h->next - h->messages), (unsigned)(h->messages - size_field));
    return output_commit(out, put_checksum(h->next, h->start));
}

static uint8_t *put_class(uint8_t *at, unsigned class, unsigned version, uint32_t bits, size_t size)
{
    return put32(put32(at, class | version << 4 | bits << 8), size);
}

static uint8_t *put_integer(uint8_t *at, size_t size, bool is_signed)
{
    at = put_class(at, FIXED_POINT, 1, BYTE_ORDER_BIT | (unsigned)is_signed << 3, size);
    return put16(put16(at, 0 /* the first bit */), 8 * size);
}

/* A binary format of IEEE 754. */
static uint8_t *put_real(uint8_t *at, unsigned bits, unsigned exponent_bits)
{
    enum { IMPLIED_LEADING_ONE = 2 << 4 };
    const unsigned sign = bits - 1, mantissa_bits = sign - exponent_bits;
    at = put_class(at, FLOATING_POINT, 1, BYTE_ORDER_BIT | IMPLIED_LEADING_ONE | sign << 8,
                   bits / 8);
    at = put16(put16(at, 0 /* the first bit */), bits);
    at = put8(put8(at, mantissa_bits), exponent_bits); /* each has a place and a size */
    at = put8(put8(at, 0), mantissa_bits);
    return put32(at, (1U << (exponent_bits - 1)) - 1 /* the bias */);
}

static uint8_t *put_flag(uint8_t *at)
{
    at = put_integer(put_class(at, ENUMERATED, 3, 2 /* members */, 1), 1, true);
    return put8(put8(put_name(put_name(at, "FALSE"), "TRUE"), false), true);
}

/* Each member has a name, an offset and a type. */
static uint8_t *put_face_use(uint8_t *at)
{
    at = put_class(at, COMPOUND, 3, 2 /* members */, size_in_file(AS_FACE_USE));
    at = put_integer(put8(put_name(at, "face_index"), 0), sizeof(int64_t), true);
    return put_flag(put8(put_name(at, "face_orientation_wrt_shell"), sizeof(int64_t)));
}

static uint8_t *put_text(uint8_t *at)
{
    enum { STRING = 1, UTF8 = 1 << 8 };
    return put_integer(put_class(at, VARIABLE_LENGTH, 1, STRING | UTF8, size_in_file(AS_TEXT)), 1,
                       false);
}

uint8_t *put_datatype(uint8_t *at, stored_as type)
{
    switch (type) {
    case AS_F64:
        return put_real(at, 64, 11);
    case AS_F32:
        return put_real(at, 32, 8);
    case AS_FLAG:
        return put_flag(at);
    case AS_FACE_USE:
        return put_face_use(at);
    case AS_TEXT:
        return put_text(at);
    default:
        return put_integer(at, size_in_file(type), type != AS_U8);
    }
}

uint8_t *put_dataspace(uint8_t *at, const shape *dimensions, bool extendible)
{
    const int rank = dimensions->rank;
    at = put8(put8(at, 2 /* version */), (unsigned)rank);
    at = put8(put8(at, extendible /* has maximum sizes */), rank > 0 /* is simple, not scalar */);
    for (int i = 0; i < rank; i++)
        at = put64(at, dimensions->sizes[i]);
    for (int i = 0; extendible && i < rank; i++)
        at = put64(at, i == 0 ? UINT64_MAX /* unlimited */ : dimensions->sizes[i]);
    return at;
}
