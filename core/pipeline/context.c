#include "pipeline/internal.h"

#include <stdlib.h>

abs_context *abs_context_new(void)
{
    abs_context *context = calloc(1, sizeof *context);
    if (!context)
        return NULL;
    context->max_input_size = ABS_DEFAULT_MAX_INPUT_SIZE;
    context->c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (context->c_locale)
        return context;
    free(context);
    return NULL;
}

void abs_context_free(abs_context *context)
{
    if (!context)
        return;
    /* Plugins stay mapped: the attachments of models point into them. */
    abs_strings_clear(&context->plugin_paths);
    for (uint32_t i = 0; i < context->stages.count; i++)
        free(context->stages.items[i].full_name);
    free(context->stages.items);
    freelocale(context->c_locale);
    free(context);
}

const char *abs_context_error(const abs_context *context)
{
    return context->error;
}

const char *abs_context_reader(const abs_context *context)
{
    return context->reader ? abs_stage_full_name(context->reader) : NULL;
}

const char *abs_context_declined(const abs_context *context)
{
    return context->declined[0] ? context->declined : NULL;
}

void abs_context_set_log(abs_context *context, abs_log_function *log, void *user)
{
    context->log = log;
    context->log_user = user;
}

void abs_collect_warnings(void *user, abs_log_level level, const char *message)
{
    if (level == ABS_LOG_WARNING)
        abs_strings_add(user, message);
}

void abs_context_set_strict(abs_context *context, bool strict)
{
    context->strict = strict;
}

void abs_context_set_max_input_size(abs_context *context, uint64_t bytes)
{
    context->max_input_size = bytes;
}

void abs_context_set_threads(abs_context *context, unsigned threads)
{
    context->threads = threads;
}

void abs_context_watch_temporaries(abs_context *context, abs_temporary_function *watch, void *user)
{
    context->watch = watch;
    context->watch_user = user;
}

void abs_context_watch_stages(abs_context *context, abs_stage_function *watch, void *user)
{
    context->watch_stage = watch;
    context->watch_stage_user = user;
}

abs_status abs_fail(abs_context *context, const char *format, ...)
{
    FORMAT_ARGUMENTS(context->error, format);
    return ABS_FAILED;
}

abs_status abs_misuse(abs_context *context, const char *format, ...)
{
    FORMAT_ARGUMENTS(context->error, format);
    return ABS_MISUSED;
}

abs_status abs_out_of_memory(abs_context *context)
{
    return abs_fail(context, "out of memory");
}

abs_status abs_blame(abs_context *context, const char *name)
{
    return abs_fail(context, "%.500s: %s", name, context->error);
}

void abs_log(abs_context *context, abs_log_level level, const char *format, ...)
{
    if (!context->log)
        return;
    char message[MESSAGE_SIZE];
    FORMAT_ARGUMENTS(message, format);
    if (context->subject)
        abs_set_message(message, "%.500s: %s", context->subject, message);
    context->log(context->log_user, level, message);
}
