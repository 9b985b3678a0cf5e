/* Stages that a running stage calls. */
#include "pipeline/internal.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_NESTING = 8 };

typedef struct {
    abs_job *job;
    stage_request request;
    abs_strings raised;
    file_set *inputs;
    uint64_t max_input_size;
    bool strict;
} nested_call;

bool abs_job_has_stage(abs_job *job, abs_stage_kind kind, const char *name)
{
    const abs_stage *stage = NULL;
    for (size_t i = 0; (stage = abs_stage_at(job->context, i)); i++)
        if (stage->kind == kind && strcmp(stage->name, abs_without_plugin(stage, name)) == 0)
            return true;
    return false;
}

/* The files of such a call are not the user's inputs, and the outer job judges its warnings. */
static abs_status begin(nested_call *call, abs_job *job, abs_stage_kind kind, const char *spec)
{
    abs_context *context = job->context;
    *call = (nested_call){job, .inputs = context->inputs, .max_input_size = context->max_input_size,
                          .strict = context->strict};
    context->inputs = NULL;
    context->strict = false;
    if (context->max_input_size < ABS_DEFAULT_MAX_INPUT_SIZE)
        context->max_input_size = ABS_DEFAULT_MAX_INPUT_SIZE;
    if (++context->nesting > MAX_NESTING)
        return abs_fail(context, "stages call one another more than %d deep", MAX_NESTING);
    return spec ? abs_request_parse(context, kind, spec, &call->request) : ABS_OK;
}

static abs_status end(nested_call *call, abs_status status)
{
    abs_context *context = call->job->context;
    context->inputs = call->inputs;
    context->strict = call->strict;
    context->max_input_size = call->max_input_size;
    context->nesting--;
    for (uint32_t i = 0; status == ABS_OK && i < call->raised.count; i++)
        abs_job_warn(call->job, "%s", call->raised.items[i]);
    abs_strings_clear(&call->raised);
    free(call->request.options);
    return status == ABS_OK ? ABS_OK : ABS_FAILED;
}

abs_status abs_job_read(abs_job *job, const char *spec, const char *path, abs_model **model)
{
    nested_call call;
    *model = NULL;
    abs_status status = begin(&call, job, ABS_READER, spec);
    if (status == ABS_OK)
        status = abs_run_reader(job->context, &call.request, &(abs_item){.path = path}, model,
                                &call.raised);
    abs_strings_clear(&call.raised);
    return end(&call, status);
}

abs_status abs_job_filter(abs_job *job, const char *spec, abs_model *model)
{
    nested_call call;
    abs_status status = begin(&call, job, ABS_FILTER, spec);
    if (status == ABS_OK)
        status = abs_run_filter(job->context, &call.request, model, &call.raised);
    return end(&call, status);
}

abs_status abs_job_write(abs_job *job, const char *spec, const abs_model *model, const char *path)
{
    abs_context *context = job->context;
    nested_call call;
    unsigned needs = 0, wants = 0;
    destination place = {.writer = &call.request, .path = strdup(path), .raised = &call.raised};
    abs_status status = begin(&call, job, ABS_WRITER, spec ? spec : abs_writer_for(context, path));
    if (status == ABS_OK)
        status = abs_writer_layers(context, &call.request, model, &needs, &wants);
    if (status == ABS_OK)
        status = abs_require_layers(context, call.request.stage, needs, model);
    if (status == ABS_OK)
        status = abs_destination_open(context, &place);
    if (status == ABS_OK)
        status = abs_destination_write(context, &place, model);
    if (status == ABS_OK)
        status = abs_destination_commit(context, &place);
    abs_destination_release(context, &place);
    return end(&call, status);
}
