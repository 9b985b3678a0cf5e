/* The single steps of the public interface, and setting up a pipeline. */
#include <abs/pipeline.h>
#include <abs/validate.h>

#include "pipeline/internal.h"

#include <stdlib.h>
#include <string.h>

abs_status abs_conclude_call(abs_context *context, abs_status status, abs_strings *raised)
{
    for (uint32_t i = 0; status == ABS_OK && i < raised->count; i++)
        abs_log(context, ABS_LOG_WARNING, "%s", raised->items[i]);
    if (status == ABS_FAILED && context->subject)
        abs_blame(context, context->subject);
    abs_strings_clear(raised);
    context->subject = NULL;
    context->inputs = NULL;
    return status;
}

const char *abs_input_title(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

abs_status abs_read(abs_context *context, const char *spec, const char *path, abs_model **model)
{
    stage_request request = {0};
    abs_strings raised = {0};
    *model = NULL;
    abs_forget_reader(context);
    abs_status status = spec ? abs_request_parse(context, ABS_READER, spec, &request) : ABS_OK;
    context->subject = abs_input_title(path);
    if (status == ABS_OK)
        status = abs_run_reader(context, &request, &(abs_item){.path = path}, model, &raised);
    free(request.options);
    return abs_conclude_call(context, status, &raised);
}

/* For a model that the caller may have built or changed. */
static abs_status check_model(abs_context *context, const abs_model *model)
{
    abs_validation found;
    return abs_validate(model, &found) ? ABS_OK
                                       : abs_fail(context, "invalid model: %s", found.fault);
}

abs_status abs_filter(abs_context *context, const char *spec, abs_model *model)
{
    stage_request request = {0};
    abs_strings raised = {0};
    abs_status status = abs_request_parse(context, ABS_FILTER, spec, &request);
    if (status == ABS_OK)
        status = check_model(context, model);
    if (status == ABS_OK)
        status = abs_run_filter(context, &request, model, &raised);
    free(request.options);
    return abs_conclude_call(context, status, &raised);
}

abs_status abs_write(abs_context *context, const char *spec, abs_model *model, const char *path)
{
    stage_request request = {0};
    abs_strings raised = {0};
    destination place = {
        .writer = &request, .path = strdup(path), .raised = &raised, .extensible = model};
    unsigned wants = 0;
    abs_status status = abs_request_parse(context, ABS_WRITER,
                                          spec ? spec : abs_writer_for(context, path), &request);
    if (status == ABS_OK)
        status = check_model(context, model);
    if (status == ABS_OK)
        status = abs_destination_open(context, &place);
    if (status == ABS_OK)
        status = abs_prepare_writer(context, &request, model, &place.needs, &wants, &raised);
    if (status == ABS_OK)
        status = abs_destination_write(context, &place, model);
    if (status == ABS_OK)
        status = abs_destination_commit(context, &place);
    abs_destination_release(context, &place);
    free(request.options);
    return abs_conclude_call(context, status, &raised);
}

abs_pipeline *abs_pipeline_new(abs_context *context)
{
    abs_pipeline *pipeline = calloc(1, sizeof *pipeline);
    if (pipeline)
        pipeline->context = context;
    return pipeline;
}

static void free_requests(request_list *requests)
{
    for (uint32_t i = 0; i < requests->count; i++)
        free(requests->items[i].options);
    free(requests->items);
}

void abs_pipeline_free(abs_pipeline *pipeline)
{
    if (!pipeline)
        return;
    free(pipeline->reader.options);
    free_requests(&pipeline->filters);
    free_requests(&pipeline->writers);
    free(pipeline->file);
    free(pipeline->folder);
    abs_file_set_clear(&pipeline->inputs);
    abs_file_set_clear(&pipeline->outputs);
    free(pipeline);
}

abs_status abs_pipeline_set_reader(abs_pipeline *pipeline, const char *spec)
{
    char *replaced = pipeline->reader.options;
    const abs_status status =
        abs_request_parse(pipeline->context, ABS_READER, spec, &pipeline->reader);
    if (status == ABS_OK)
        free(replaced);
    return status;
}

static abs_status add_request(abs_context *context, request_list *requests, abs_stage_kind kind,
                              const char *spec)
{
    stage_request request;
    const abs_status status = abs_request_parse(context, kind, spec, &request);
    if (status != ABS_OK || ABS_EXTEND(*requests, &request, 1))
        return status;
    free(request.options);
    return abs_out_of_memory(context);
}

abs_status abs_pipeline_add_filter(abs_pipeline *pipeline, const char *spec)
{
    return add_request(pipeline->context, &pipeline->filters, ABS_FILTER, spec);
}

abs_status abs_pipeline_add_writer(abs_pipeline *pipeline, const char *spec)
{
    return add_request(pipeline->context, &pipeline->writers, ABS_WRITER, spec);
}

static abs_status set_place(abs_pipeline *pipeline, char **place, const char *path)
{
    if (pipeline->file || pipeline->folder)
        return abs_misuse(pipeline->context, "give one -O or one -d");
    if (!*path)
        return abs_misuse(pipeline->context, "the name of the output is empty");
    *place = strdup(path);
    return *place ? ABS_OK : abs_out_of_memory(pipeline->context);
}

abs_status abs_pipeline_set_output_file(abs_pipeline *pipeline, const char *path)
{
    return set_place(pipeline, &pipeline->file, path);
}

abs_status abs_pipeline_set_output_folder(abs_pipeline *pipeline, const char *path)
{
    return set_place(pipeline, &pipeline->folder, path);
}

void abs_pipeline_set_force(abs_pipeline *pipeline, bool force)
{
    pipeline->force = force;
}

abs_status abs_remember_file(abs_context *context, file_set *set, const char *path)
{
    struct stat status;
    const bool is_file = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    return !is_file || abs_file_set_add(set, &status) ? ABS_OK : abs_out_of_memory(context);
}

abs_status abs_pipeline_protect(abs_pipeline *pipeline, const char *path)
{
    return abs_remember_file(pipeline->context, &pipeline->inputs, path);
}

void abs_pipeline_set_resume(abs_pipeline *pipeline, bool resume)
{
    pipeline->resume = resume;
}

void abs_pipeline_set_full_names(abs_pipeline *pipeline, bool full_names)
{
    pipeline->full_names = full_names;
}

void abs_pipeline_omit_default_writer(abs_pipeline *pipeline)
{
    pipeline->without_default_writer = true;
}

static unsigned needs_of(const request_list *requests)
{
    unsigned needs = 0;
    for (uint32_t i = 0; i < requests->count; i++)
        needs |= requests->items[i].stage->needs;
    return needs;
}

bool abs_pipeline_makes_up(const abs_pipeline *pipeline)
{
    return abs_makes_up(&pipeline->reader);
}

abs_status abs_pipeline_enumerate(const abs_pipeline *pipeline, abs_strings *names)
{
    const stage_request *reader = &pipeline->reader;
    abs_job job;
    if (!abs_makes_up(reader))
        return ABS_OK;
    const abs_status status =
        abs_job_begin(&job, pipeline->context, reader->stage, reader->options);
    return status == ABS_OK ? abs_job_end(&job, reader->stage->enumerate(&job, names)) : status;
}

const char *abs_pipeline_objection(const abs_pipeline *pipeline, const abs_stage *reader)
{
    const unsigned needs = needs_of(&pipeline->filters) | needs_of(&pipeline->writers);
    if (pipeline->reader.stage)
        return strcmp(reader->name, pipeline->reader.stage->name) != 0
                   ? "is not in the format that -i names"
                   : NULL;
    return reader->makes && (needs & ~reader->makes & ABS_LAYER_BREP)
               ? "is a mesh file, and this command needs a B-rep"
               : NULL;
}
