/* NumPy's archive of arrays. */
#include "engine.h"

static abs_status write_npz(abs_job *job, const abs_model *model, abs_output *output)
{
    const npz_engine *engine = abs_job_engine(job);
    return engine ? engine->write(job, model, output) : ABS_FAILED;
}

static const abs_option options[] = {
    {"precision", ABS_OPTION_CHOICE, "double", .choices = "double|float",
     .help = "of real numbers"},
    {"compress", ABS_OPTION_FLAG, "no", .help = "compress the arrays with deflate"},
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "npz",
    .summary = "the point cloud as NumPy arrays",
    .extensions = "npz",
    .options = options,
    .flags = ABS_STAGE_SPLITS,
    .needs = ABS_LAYER_POINTS,
    .write = write_npz,
};

ABS_PLUGIN("npz", &writer);
