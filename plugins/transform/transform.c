/* The filter "transform": scales a model about the origin, and then moves it. */
#include <abs/plugin.h>

#include <stdlib.h>

static abs_status transform(abs_job *job, abs_model *model)
{
    const abs_similarity by = {
        abs_job_real(job, "scale"),
        {abs_job_real(job, "x"), abs_job_real(job, "y"), abs_job_real(job, "z")},
    };
    abs_similarity *for_each_part = calloc((size_t)model->parts.count + 1, sizeof by);
    for (uint32_t i = 0; for_each_part && i < model->parts.count; i++)
        for_each_part[i] = by;
    const bool is_done = for_each_part && abs_model_rescale(model, for_each_part);
    free(for_each_part);
    return is_done ? ABS_OK : abs_job_out_of_memory(job);
}

static const abs_option options[] = {
    {"scale", ABS_OPTION_REAL, "1", 1e-9, 1e9, .help = "what all lengths are multiplied by"},
    {"x", ABS_OPTION_REAL, "0", -1e12, 1e12, .help = "how far it is then moved along x"},
    {"y", ABS_OPTION_REAL, "0", -1e12, 1e12, .help = "along y"},
    {"z", ABS_OPTION_REAL, "0", -1e12, 1e12, .help = "along z"},
    {0},
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "transform",
    .summary = "scale and move the B-rep with its mesh, points and graph, and record how",
    .options = options,
    .filter = transform,
};

ABS_PLUGIN("transform", &filter);
