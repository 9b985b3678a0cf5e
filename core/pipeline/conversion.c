/* One input on its way through a pipeline. */
#include "pipeline/internal.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    abs_pipeline *pipeline;
    abs_context *context;
    const abs_item *item;
    abs_result *result;
    destination *places; /* one for each writer */
    uint32_t count;
} conversion;

static existing_file fate_of_existing(const abs_pipeline *pipeline, const stage_request *writer)
{
    if (pipeline->force || (pipeline->file && !writer->split))
        return EXISTING_REPLACED;
    return pipeline->resume ? EXISTING_KEPT : EXISTING_REFUSED;
}

static abs_status open_places(const conversion *c)
{
    abs_pipeline *pipeline = c->pipeline;
    struct stat file;
    const bool is_file = strcmp(c->item->path, "-") != 0 && (c->item->member || !c->item->data) &&
                         !abs_makes_up(&pipeline->reader);
    if (is_file && stat(c->item->path, &file) != 0)
        return abs_fail(c->context, "cannot open: %s", strerror(errno));
    if (is_file && S_ISREG(file.st_mode) && !abs_file_set_add(c->context->inputs, &file))
        return abs_out_of_memory(c->context);
    abs_status status = abs_marker_set(pipeline, c->item);
    for (uint32_t i = 0; status == ABS_OK && i < c->count; i++) {
        const stage_request *writer = &pipeline->writers.items[i];
        c->places[i] = (destination){.writer = writer,
                                     .path = abs_output_place(pipeline, writer, c->item),
                                     .existing = fate_of_existing(pipeline, writer),
                                     .inputs = c->context->inputs,
                                     .outputs = pipeline->file ? NULL : &pipeline->outputs,
                                     .raised = &c->result->warnings};
        status = abs_destination_open(c->context, &c->places[i]);
    }
    return status;
}

static abs_status write_all(const conversion *c, abs_model *model)
{
    abs_strings *raised = &c->result->warnings;
    abs_status status = ABS_OK;
    unsigned written = c->count ? 0 : ~0U;
    for (uint32_t i = 0; status == ABS_OK && i < c->count; i++) {
        destination *to = &c->places[i];
        unsigned wants = 0;
        to->extensible = model;
        status = abs_prepare_writer(c->context, to->writer, model, &to->needs, &wants, raised);
        written |= to->writer->stage->flags & ABS_STAGE_REPORT ? ~0U : to->needs | wants;
    }
    for (uint32_t i = 0; status == ABS_OK && i < c->count; i++)
        status = abs_destination_write(c->context, &c->places[i], model);
    if (status == ABS_OK && (model->latest_layers & ~written & ABS_LAYER_POINTS))
        abs_strings_add(raised, "no output holds the points; add -o ply or -o npz");
    if (status == ABS_OK && (model->latest_layers & ~written & ABS_LAYER_VOLUME))
        abs_strings_add(raised, "no output holds the tetrahedra; add -o msh or -o vtu");
    if (status == ABS_OK && (abs_model_layers(model) & ~written & ABS_LAYER_GRAPH))
        abs_strings_add(raised, "no output holds the graph; use -o npz:content=graph");
    return status;
}

static abs_status run_stages(const conversion *c)
{
    const abs_pipeline *pipeline = c->pipeline;
    abs_strings *raised = &c->result->warnings;
    abs_model *model = NULL;
    abs_status status = abs_run_reader(c->context, &pipeline->reader, c->item, &model, raised);
    /* Again, because the reader may have opened further files. */
    for (uint32_t i = 0; status == ABS_OK && i < c->count; i++)
        status = abs_destination_check(c->context, &c->places[i]);
    for (uint32_t i = 0; status == ABS_OK && i < pipeline->filters.count; i++)
        status = abs_run_filter(c->context, &pipeline->filters.items[i], model, raised);
    if (status == ABS_OK)
        status = write_all(c, model);
    if (status == ABS_OK && !abs_summarize(model, &c->result->summary))
        status = abs_out_of_memory(c->context);
    /* Before any output is in place, as this is where a damaged heap would crash. */
    abs_model_free(model);
    return status;
}

static abs_status commit(const conversion *c, destination *to)
{
    if (abs_destination_commit(c->context, to) != ABS_OK)
        return ABS_FAILED;
    for (uint32_t i = 0; i < to->files.count; i++)
        if (to->files.items[i].target &&
            !abs_strings_add(&c->result->outputs, to->files.items[i].name))
            return abs_out_of_memory(c->context);
    return ABS_OK;
}

/* Leaves the context's subject set. The files that are read are added to `inputs`. */
static abs_status convert(abs_pipeline *pipeline, const abs_item *item, file_set *inputs,
                          abs_result *result)
{
    abs_context *context = pipeline->context;
    abs_forget_reader(context);
    abs_status status = abs_pipeline_prepare(pipeline, !item->name && strcmp(item->path, "-") == 0);
    if (status != ABS_OK)
        return status;
    const uint32_t count = pipeline->writers.count;
    const conversion c = {
        pipeline, context, item, result, calloc((size_t)count + 1, sizeof *c.places), count};
    if (!c.places)
        return abs_out_of_memory(context);

    context->subject = item->title ? item->title : abs_input_title(item->path);
    context->inputs = inputs;
    status = open_places(&c);
    if (status == ABS_OK)
        status = run_stages(&c);
    for (uint32_t i = 0; status == ABS_OK && i < count; i++)
        status = commit(&c, &c.places[i]);
    for (uint32_t i = 0; i < count; i++)
        abs_destination_release(context, &c.places[i]);
    abs_marker_remove(context);
    free(c.places);
    context->inputs = NULL;
    return status;
}

abs_status abs_pipeline_convert(abs_pipeline *pipeline, const abs_item *item, abs_result *result)
{
    file_set inputs = {.outer = &pipeline->inputs};
    const abs_status status = convert(pipeline, item, &inputs, result);
    abs_file_set_clear(&inputs);
    pipeline->context->subject = NULL;
    return status;
}

abs_status abs_pipeline_run(abs_pipeline *pipeline, const char *path)
{
    abs_result result = {0};
    abs_status status = convert(pipeline, &(abs_item){.path = path}, &pipeline->inputs, &result);
    for (uint32_t i = 0; status == ABS_OK && i < result.outputs.count; i++)
        status = abs_remember_file(pipeline->context, &pipeline->outputs, result.outputs.items[i]);
    abs_strings_clear(&result.outputs);
    return abs_conclude_call(pipeline->context, status, &result.warnings);
}
