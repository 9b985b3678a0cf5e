/* A zip archive with one model in it. */
#include "engine.h"

#include <string.h>

static int probe(const abs_input *input)
{
    const bool is_zip = abs_input_size(input) >= 4 && !memcmp(abs_input_data(input), "PK\3\4", 4);
    return is_zip ? ABS_PROBE_YES : ABS_PROBE_NO;
}

static abs_status unpack(abs_job *job, const abs_input *input, abs_input *content)
{
    const zip_engine *engine = abs_job_engine(job);
    return engine ? engine->unpack(job, input, content) : ABS_FAILED;
}

static const abs_stage unpacker = {
    .size = sizeof(abs_stage),
    .kind = ABS_UNPACKER,
    .name = "zip",
    .summary = "a zip archive with one model in it",
    .extensions = "zip",
    .probe = probe,
    .unpack = unpack,
};

ABS_PLUGIN("zip", &unpacker);
