/* NumPy's archive of arrays. */
#include "engine.h"

#include <string.h>

static unsigned choose_layer(const abs_job *job, const abs_model *model)
{
    const char *content = abs_job_text(job, "content");
    const bool graph = strcmp(content, "auto") == 0 ? model->latest_layers & ABS_LAYER_GRAPH
                                                    : strcmp(content, "graph") == 0;
    return graph ? ABS_LAYER_GRAPH : ABS_LAYER_POINTS;
}

static abs_status write_npz(abs_job *job, const abs_model *model, abs_output *output)
{
    const npz_engine *engine = abs_job_engine(job);
    return engine ? engine->write(job, model, choose_layer(job, model), output) : ABS_FAILED;
}

static const abs_option options[] = {
    {"content", ABS_OPTION_CHOICE, "auto", .choices = "auto|points|graph",
     .help = "auto is what a filter made last"},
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
    .summary = "the point cloud or the graph as NumPy arrays",
    .extensions = "npz",
    .options = options,
    .flags = ABS_STAGE_SPLITS,
    .write = write_npz,
    .chooses = choose_layer,
};

ABS_PLUGIN("npz", &writer);
