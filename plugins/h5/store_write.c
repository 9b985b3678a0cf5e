#include "store_write.h"

#include <string.h>

enum {
    MAX_COMPACT_BYTES = 65000,   /* a message in a header has less than 64 KiB */
    MIN_COMPRESSED_BYTES = 2048, /* less does not pay for the index of its chunks */
    MAX_CHUNK_BYTES = 1 << 20,   /* what the library's cache of chunks holds by default */
};

int store_deflate_level(const store *s, value_pattern pattern)
{
#ifdef WITHOUT_ZLIB
    pattern = VARIED;
#endif
    return s->compression ? s->compression : pattern == WITH_RUNS;
}

void store_write_chunks(store *s, store_dataset *dataset, stored_as type, shape dimensions,
                        uint64_t chunk_rows, const void *values)
{
    const size_t row_bytes = row_size(dimensions) * size_in_memory(type);
    for (uint64_t row = 0; row < dimensions.sizes[0] && !s->failed; row += chunk_rows) {
        const uint64_t left = dimensions.sizes[0] - row;
        s->writer->write_chunk(s, dataset, left < chunk_rows ? left : chunk_rows,
                               (const char *)values + row * row_bytes);
    }
}

void store_write_values(store *s, store_group *parent, const char *name, stored_as type,
                        shape dimensions, const void *values, value_pattern pattern)
{
    if (s->failed)
        return;
    const size_t bytes = shape_size(dimensions) * size_in_file(type);
    /* References to texts gain little. */
    if (bytes < (s->compression && type != AS_TEXT ? MIN_COMPRESSED_BYTES : MAX_COMPACT_BYTES)) {
        s->writer->write_compact(s, parent, name, type, dimensions, values);
        return;
    }
    /* Equal chunks, as the last one takes its full size in the file. */
    const uint64_t chunks = (bytes + MAX_CHUNK_BYTES - 1) / MAX_CHUNK_BYTES;
    chunking plan = {dimensions, dimensions.sizes[0], store_deflate_level(s, pattern)};
    plan.chunk.sizes[0] = (dimensions.sizes[0] + chunks - 1) / chunks;
    store_dataset *dataset = s->writer->create_chunked(s, parent, name, type, plan);
    if (!dataset)
        return;
    store_write_chunks(s, dataset, type, dimensions, plan.chunk.sizes[0], values);
    s->writer->close_chunked(s, dataset);
}

static void convert_face_uses(const double *numbers, size_t count, char *values)
{
    const size_t size = size_in_memory(AS_FACE_USE);
    for (size_t i = 0; i < count / 2; i++) {
        const int64_t face = (int64_t)numbers[2 * i];
        memcpy(values + size * i, &face, sizeof face);
        values[size * i + sizeof face] = (char)numbers[2 * i + 1];
    }
}

#define CONVERT(type)                                                                              \
    for (size_t i = 0; i < count; i++)                                                             \
    ((type *)values)[i] = (type)numbers[i] /* NOLINT(bugprone-macro-parentheses) */

void store_convert(stored_as type, const double *numbers, size_t count, void *values)
{
    if (type == AS_FACE_USE)
        convert_face_uses(numbers, count, values);
    else if (type == AS_F64)
        CONVERT(double);
    else if (type == AS_F32)
        CONVERT(float);
    else if (type == AS_I64)
        CONVERT(int64_t);
    else if (type == AS_I32)
        CONVERT(int32_t);
    else
        CONVERT(uint8_t);
}
