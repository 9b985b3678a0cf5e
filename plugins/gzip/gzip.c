/* Unpacks gzip, which is also what .stpZ files are. */
#include <abs/plugin.h>

#include <limits.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

static bool is_gzip(const unsigned char *data, size_t size)
{
    return size >= 3 && memcmp(data, "\x1F\x8B\x08", 3) == 0;
}

static int probe(const abs_input *input)
{
    return is_gzip(abs_input_data(input), abs_input_size(input)) ? ABS_PROBE_YES : ABS_PROBE_NO;
}

/* A file may be several gzip streams one after another, and may end with padding. */
static abs_status inflate_all(abs_job *job, z_stream *stream, const unsigned char *end,
                              abs_input *content)
{
    for (;;) {
        unsigned char block[1 << 16];
        const size_t left = (size_t)(end - stream->next_in);
        stream->avail_in = left < UINT_MAX ? (unsigned)left : UINT_MAX;
        stream->next_out = block;
        stream->avail_out = sizeof block;
        const int result = inflate(stream, Z_NO_FLUSH);
        if (result == Z_BUF_ERROR)
            return abs_job_fail(job, "is truncated: its gzip stream breaks off");
        if (result != Z_OK && result != Z_STREAM_END)
            return abs_job_fail(job, "is a damaged gzip file: %s",
                                stream->msg ? stream->msg : zError(result));
        if (abs_input_append(job, content, block, sizeof block - stream->avail_out) != ABS_OK)
            return ABS_FAILED;
        if (result == Z_STREAM_END && !is_gzip(stream->next_in, (size_t)(end - stream->next_in)))
            return ABS_OK;
        if (result == Z_STREAM_END)
            inflateReset(stream);
    }
}

static abs_status unpack(abs_job *job, const abs_input *input, abs_input *content)
{
    enum { GZIP_WRAPPER = 16 };
    z_stream stream = {.next_in = abs_input_data(input)};
    if (inflateInit2(&stream, GZIP_WRAPPER + MAX_WBITS) != Z_OK)
        return abs_job_out_of_memory(job);
    const abs_status status =
        inflate_all(job, &stream, abs_input_data(input) + abs_input_size(input), content);
    inflateEnd(&stream);
    return status;
}

static const abs_stage unpacker = {
    .size = sizeof(abs_stage),
    .kind = ABS_UNPACKER,
    .name = "gzip",
    .summary = "a gzipped input, such as .stpZ",
    .extensions = "gz|stpz|stepz",
    .probe = probe,
    .unpack = unpack,
};

ABS_PLUGIN("gzip", &unpacker);
