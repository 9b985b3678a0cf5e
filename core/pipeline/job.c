/* What the core does for a stage while it runs. */
#include "pipeline/internal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

abs_status abs_job_begin(abs_job *job, abs_context *context, const abs_stage *stage,
                         const char *options)
{
    *job = (abs_job){.context = context, .stage = stage};
    const abs_status status = abs_options_parse(context, stage, options, &job->values);
    if (status == ABS_OK) {
        job->outer_locale = uselocale(context->c_locale);
        context->error[0] = '\0';
        if (context->running++ == 0 && context->watch_stage)
            context->watch_stage(context->watch_stage_user, stage);
    }
    return status;
}

abs_status abs_job_end(abs_job *job, abs_status status)
{
    for (uint32_t i = 0; i < job->scratch_files.count; i++)
        abs_temporary_remove(job->context, job->scratch_files.items[i]);
    free(job->scratch_files.items);
    abs_options_free(job->stage, job->values);
    uselocale(job->outer_locale);
    if (--job->context->running == 0 && job->context->watch_stage)
        job->context->watch_stage(job->context->watch_stage_user, NULL);
    if (status == ABS_FAILED && !job->context->error[0])
        abs_fail(job->context, "the %s %s failed", abs_stage_kind_name(job->stage->kind),
                 job->stage->name);
    return status;
}

abs_status abs_job_fail(abs_job *job, const char *format, ...)
{
    FORMAT_ARGUMENTS(job->context->error, format);
    return ABS_FAILED;
}

abs_status abs_job_decline(abs_job *job, const char *format, ...)
{
    FORMAT_ARGUMENTS(job->context->error, format);
    return ABS_DECLINED;
}

abs_status abs_job_out_of_memory(abs_job *job)
{
    return abs_out_of_memory(job->context);
}

const char *abs_job_input_name(const abs_job *job)
{
    return job->context->subject;
}

unsigned abs_job_threads(const abs_job *job)
{
    return job->context->threads;
}

abs_range abs_job_parts(const abs_job *job)
{
    return job->parts;
}

const char *abs_job_error(const abs_job *job)
{
    return job->context->error;
}

void abs_job_warn(abs_job *job, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    FORMAT_ARGUMENTS(message, format);
    if (!job->warnings || !abs_strings_add(job->warnings, message))
        abs_log(job->context, ABS_LOG_WARNING, "%s", message);
}

void abs_job_note(abs_job *job, const char *format, ...)
{
    char message[MESSAGE_SIZE];
    FORMAT_ARGUMENTS(message, format);
    abs_log(job->context, ABS_LOG_NOTE, "%s", message);
}

const char *abs_job_scratch_file(abs_job *job)
{
    char *path = abs_temporary_create(job->context, NULL);
    if (!path) {
        abs_job_fail(job, "cannot create a temporary file: %s; set TMPDIR", strerror(errno));
        return NULL;
    }
    if (ABS_EXTEND(job->scratch_files, &path, 1))
        return path;
    abs_temporary_remove(job->context, path);
    abs_job_out_of_memory(job);
    return NULL;
}

uint64_t abs_job_size_limit(const abs_job *job)
{
    return job->context->max_input_size;
}

abs_status abs_too_large(abs_context *context)
{
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB"};
    uint64_t amount = context->max_input_size;
    size_t unit = 0;
    for (; unit + 1 < ABS_COUNT_OF(units) && amount % 1024 == 0; unit++)
        amount /= 1024;
    return abs_fail(context,
                    "holds more than the limit of %" PRIu64 " %s; raise it with --max-size", amount,
                    units[unit]);
}

abs_status abs_job_too_large(abs_job *job)
{
    return abs_too_large(job->context);
}

unsigned abs_job_mesh_or_points(const abs_job *job, const abs_model *model, unsigned usual)
{
    const char *content = abs_job_text(job, "content");
    const unsigned latest = model->latest_layers & ABS_LAYER_VOLUME
                                ? ABS_LAYER_MESH
                                : model->latest_layers & (ABS_LAYER_MESH | ABS_LAYER_POINTS);
    if (strcmp(content, "auto") != 0)
        return strcmp(content, "mesh") == 0 ? ABS_LAYER_MESH : ABS_LAYER_POINTS;
    return latest == ABS_LAYER_MESH || latest == ABS_LAYER_POINTS ? latest : usual;
}
