/* Archives: as one model, or member by member in a batch. */
#include "engine.h"

#include <string.h>

static int has_magic(const abs_input *input, size_t at, const char *magic)
{
    const size_t size = strlen(magic);
    const bool found =
        abs_input_size(input) >= at + size && memcmp(abs_input_data(input) + at, magic, size) == 0;
    return found ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static int probe_zip(const abs_input *input)
{
    return has_magic(input, 0, "PK\3\4");
}

static int probe_7z(const abs_input *input)
{
    return has_magic(input, 0, "7z\xBC\xAF\x27\x1C");
}

/* The mark is a word that a text may have there too, but a header has zeros after it. */
static int probe_tar(const abs_input *input)
{
    enum { MARK = 257, MARK_SIZE = 8 };
    return abs_input_size(input) > MARK + MARK_SIZE &&
                   memchr(abs_input_data(input) + MARK, 0, MARK_SIZE)
               ? has_magic(input, MARK, "ustar")
               : ABS_PROBE_NO;
}

static abs_status unpack(abs_job *job, const abs_input *input, abs_input *content)
{
    const archive_engine *engine = abs_job_engine(job);
    return engine ? engine->unpack(job, input, content) : ABS_FAILED;
}

static abs_status walk(abs_job *job, const char *path, const abs_visitor *visitor)
{
    const archive_engine *engine = abs_job_engine(job);
    return engine ? engine->walk(job, path, visitor) : ABS_FAILED;
}

#define UNPACKER(format, endings)                                                                  \
    {                                                                                              \
        .size = sizeof(abs_stage), .kind = ABS_UNPACKER, .name = #format,                          \
        .summary = "a " #format " archive of one model or many", .extensions = (endings),          \
        .probe = probe_##format, .unpack = unpack, .walk = walk                                    \
    }

static const abs_stage zip = UNPACKER(zip, "zip");
static const abs_stage seven_zip = UNPACKER(7z, "7z");
static const abs_stage tar = UNPACKER(tar, "tar|tar.gz|tgz|tar.bz2|tbz2|tar.xz|txz|tar.zst");

ABS_PLUGIN("archive", &zip, &seven_zip, &tar);
