/* Reads STEP without a kernel. */
#include "reader.h"

#include "step/options.h"

#include <string.h>

static bool is_chosen(const abs_job *job, const char *option, const char *choice)
{
    return strcmp(abs_job_text(job, option), choice) == 0;
}

static abs_status make_model(step_reader *reader, const abs_input *input, abs_model *model)
{
    step_source *source = step_load(reader, input, NULL, "");
    if (!source || !step_build_bodies(reader))
        return reader->status;
    if (!step_drop_duplicates(reader) || !step_make_parts(reader, model) ||
        !step_set_properties(source, model))
        return abs_job_out_of_memory(reader->job);
    if (model->parts.count == 0)
        return step_explain_emptiness(reader);
    for (uint32_t i = 0; i < reader->sources.count; i++)
        step_warn_of_losses(reader->sources.items[i]);
    return reader->status;
}

static abs_status read_step(abs_job *job, const abs_input *input, abs_model *model)
{
    if (is_chosen(job, "heal", "no"))
        return abs_job_decline(job, "heal=no asks for OpenCASCADE's result without its repairs");
    step_reader reader = {.job = job,
                          .drops_hidden = is_chosen(job, "hidden", "drop"),
                          .sews = is_chosen(job, "heal", "sew"),
                          .splits_solids = is_chosen(job, "parts", "solid")};
    const abs_status status = make_model(&reader, input, model);
    step_reader_clear(&reader);
    return status;
}

static const abs_option options[] = {STEP_READER_OPTIONS, {0}};

static const abs_stage stage = {
    .size = sizeof(abs_stage),
    .kind = ABS_READER,
    .name = "step",
    .summary = "STEP (ISO 10303-21): AP203, AP214 and AP242, without a kernel",
    .extensions = STEP_EXTENSIONS,
    .options = options,
    .priority = 10,
    .probe = step_probe,
    .read = read_step,
};

ABS_PLUGIN("step", &stage);
