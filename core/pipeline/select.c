/* Which stage runs: finding one by its name, and asking one after another until one accepts. */
#include <abs/text.h>

#include "pipeline/internal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* --- Names --- */

bool abs_are_namesakes(const abs_stage *a, const abs_stage *b)
{
    return a->kind == b->kind && strcmp(a->name, b->name) == 0;
}

bool abs_has_namesake(abs_context *context, const abs_stage *stage)
{
    const abs_stage *other = NULL;
    for (size_t i = 0; (other = abs_stage_at(context, i)); i++)
        if (other != stage && abs_are_namesakes(other, stage))
            return true;
    return false;
}

const char *abs_without_plugin(const abs_stage *stage, const char *name)
{
    const char *plugin = abs_stage_plugin(stage);
    const size_t length = strlen(plugin);
    return strncasecmp(name, plugin, length) == 0 && name[length] == '/' ? name + length + 1 : name;
}

const abs_stage *abs_stage_find(abs_context *context, abs_stage_kind kind, const char *name)
{
    abs_suggestion suggestion = {.typed = name};
    const abs_stage *stage = NULL, *by_extension = NULL;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++) {
        if (kind != ABS_STAGE_KIND_COUNT && stage->kind != kind)
            continue;
        const char *wanted = abs_without_plugin(stage, name);
        if (strcasecmp(stage->name, wanted) == 0)
            return stage;
        if (!by_extension && abs_list_find(stage->extensions, wanted, strlen(wanted)))
            by_extension = stage;
        abs_suggestion_offer(&suggestion,
                             strchr(name, '/') ? abs_stage_full_name(stage) : stage->name);
    }
    if (by_extension)
        return by_extension;
    if (suggestion.best)
        abs_misuse(context, "no %s '%s'; did you mean '%s'?", abs_stage_kind_name(kind), name,
                   suggestion.best);
    else
        abs_misuse(context, "no %s '%s'; see absconv --list-plugins", abs_stage_kind_name(kind),
                   name);
    return NULL;
}

/* --- Requests --- */

static bool is_asked_for(const stage_request *request, const abs_stage *stage)
{
    return abs_are_namesakes(stage, request->stage) &&
           (!request->names_plugin ||
            strcmp(abs_stage_plugin(stage), abs_stage_plugin(request->stage)) == 0);
}

static size_t count_known_options(const abs_stage *stage, const char *settings)
{
    size_t known = 0;
    for (const char *at = settings; *at; at += strcspn(at, ","), at += *at == ',') {
        const size_t length = strcspn(at, ",=");
        for (const abs_option *option = stage->options; option && option->name; option++)
            known += abs_list_find(option->name, at, length) != NULL;
    }
    return known;
}

/* Moves the request to the first of its stages that takes the options. If none does, the error is
 * that of the first one that knows the most of their names. */
static abs_status parse_options(abs_context *context, stage_request *request, option_value **values)
{
    const abs_stage *other = NULL, *nearest = request->stage;
    for (size_t i = 0; (other = abs_stage_at(context, i)); i++) {
        if (!is_asked_for(request, other))
            continue;
        if (abs_options_parse(context, other, request->options, values) == ABS_OK) {
            request->stage = other;
            return ABS_OK;
        }
        if (count_known_options(other, request->options) >
            count_known_options(nearest, request->options))
            nearest = other;
    }
    return abs_options_parse(context, nearest, request->options, values);
}

static abs_status complete_request(abs_context *context, abs_stage_kind kind, const char *name,
                                   stage_request *request)
{
    request->stage = abs_stage_find(context, kind, name);
    if (!request->stage)
        return ABS_MISUSED;
    request->names_plugin = abs_without_plugin(request->stage, name) != name;
    option_value *values = NULL;
    const abs_status status = parse_options(context, request, &values);
    if (status != ABS_OK)
        return status;
    const abs_job job = {.stage = request->stage, .values = values};
    request->split = (request->stage->flags & ABS_STAGE_SPLITS) && abs_job_flag(&job, "split");
    abs_options_free(request->stage, values);
    return ABS_OK;
}

abs_status abs_request_parse(abs_context *context, abs_stage_kind kind, const char *spec,
                             stage_request *request)
{
    const size_t length = strcspn(spec, ":");
    char *name = strndup(spec, length);
    stage_request parsed = {.options = strdup(spec + length + (spec[length] == ':'))};
    const abs_status status = name && parsed.options
                                  ? complete_request(context, kind, name, &parsed)
                                  : abs_out_of_memory(context);
    if (status == ABS_OK)
        *request = parsed;
    else
        free(parsed.options);
    free(name);
    return status;
}

/* --- Asking in turn --- */

/* The first reason counts. A stage that gives none yields to a later one that does. */
static void note_decline(abs_context *context, selection *s, const abs_stage *stage)
{
    const char *name = abs_stage_full_name(stage);
    const bool has_reason = context->error[0] != '\0';
    abs_log(context, ABS_LOG_NOTE, "%s declines%s%s", name, has_reason ? ": " : "", context->error);
    s->declines++;
    if (s->has_reason || (s->decliner && !has_reason))
        return;
    s->decliner = stage;
    s->has_reason = has_reason;
    abs_set_message(s->reason, has_reason ? "%s" : "%s gave no reason",
                    has_reason ? context->error : name);
}

/* Like a decline without a reason, it yields to the reason of a later stage. */
static void note_lack_of_option(abs_context *context, selection *s, const abs_stage *stage)
{
    char reason[MESSAGE_SIZE];
    abs_set_message(reason, "%s does not take '%s'", abs_stage_full_name(stage),
                    s->request->options);
    abs_log(context, ABS_LOG_NOTE, "%s", reason);
    if (!s->decliner) {
        s->decliner = stage;
        memcpy(s->reason, reason, sizeof reason);
    }
}

static abs_status ask(abs_context *context, selection *s, const abs_stage *stage)
{
    context->error[0] = '\0';
    const abs_status status = s->attempt(context, stage, s);
    if (status == ABS_DECLINED)
        note_decline(context, s, stage);
    else if (status != ABS_OK && s->has_reason)
        abs_fail(context, "%.600s (%s declined: %s)", context->error,
                 abs_stage_full_name(s->decliner), s->reason);
    return status;
}

/* Sets the error for when all have declined. `passed_over` lacks an option, or is NULL. */
static void explain_declines(abs_context *context, const selection *s, const abs_stage *passed_over)
{
    const abs_stage *first = s->decliner ? s->decliner : s->request->stage;
    if (!s->has_reason && first->kind == ABS_READER)
        abs_fail(context, "no %s reader takes it", first->name);
    else if (!s->has_reason)
        abs_fail(context, "%s does not take this model", first->name);
    else if (s->declines > 1 && !s->request->names_plugin)
        abs_fail(context, "no %s takes it (%s declined: %s)", abs_stage_kind_name(first->kind),
                 abs_stage_full_name(first), s->reason);
    else
        abs_fail(context, "%s", s->reason);
    if (passed_over)
        abs_fail(context, "%.700s; %s would be next, but does not take '%s'", context->error,
                 abs_stage_full_name(passed_over), s->request->options);
}

abs_status abs_select_by_name(abs_context *context, selection *s)
{
    const abs_stage *stage = NULL, *passed_over = NULL;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++) {
        if (!is_asked_for(s->request, stage))
            continue;
        option_value *values = NULL;
        abs_status status = abs_options_parse(context, stage, s->request->options, &values);
        if (status == ABS_OK) {
            abs_options_free(stage, values);
            status = ask(context, s, stage);
            if (status != ABS_DECLINED)
                return status;
        } else if (status != ABS_MISUSED) {
            return status;
        } else {
            note_lack_of_option(context, s, stage);
            passed_over = s->declines > 0 && !passed_over ? stage : passed_over;
        }
    }
    explain_declines(context, s, passed_over);
    return ABS_DECLINED;
}

static bool is_first_of_its_name(abs_context *context, const abs_stage *stage)
{
    size_t first = 0;
    while (!abs_are_namesakes(abs_stage_at(context, first), stage) ||
           !abs_stage_at(context, first)->probe)
        first++;
    return abs_stage_at(context, first) == stage;
}

static abs_status unrecognised(abs_context *context, const abs_input *input)
{
    char head[64], names[MESSAGE_SIZE] = "";
    abs_input_head(input, head, sizeof head);
    if (strncmp(head, "version https://git-lfs", 23) == 0)
        return abs_fail(context, "is a Git LFS pointer, not the file itself; run git lfs pull");
    const abs_stage *stage = NULL;
    for (size_t i = 0; (stage = abs_stage_at(context, i)); i++)
        if (stage->kind == ABS_READER && stage->probe && is_first_of_its_name(context, stage))
            abs_set_message(names, "%s%s%s", names, *names ? ", " : "", stage->name);
    return abs_fail(context, "is in no format that can be read (%s)",
                    *names ? names : "no reader is installed");
}

abs_status abs_select_by_content(abs_context *context, selection *s, const abs_input *input)
{
    abs_stage_at(context, 0);
    const uint32_t count = context->stages.count;
    int *scores = calloc((size_t)count + 1, sizeof *scores);
    if (!scores)
        return abs_out_of_memory(context);
    for (uint32_t i = 0; i < count; i++) {
        const abs_stage *stage = abs_stage_at(context, i);
        scores[i] = stage->kind == ABS_READER && stage->probe ? stage->probe(input) : ABS_PROBE_NO;
    }
    abs_status status = ABS_DECLINED;
    while (status == ABS_DECLINED) {
        uint32_t best = 0;
        for (uint32_t i = 1; i < count; i++)
            best = scores[i] > scores[best] ? i : best;
        if (scores[best] <= ABS_PROBE_NO)
            break;
        scores[best] = ABS_PROBE_NO;
        status = ask(context, s, abs_stage_at(context, best));
    }
    free(scores);
    if (status == ABS_DECLINED && s->has_reason)
        explain_declines(context, s, NULL);
    else if (status == ABS_DECLINED)
        unrecognised(context, input);
    return status;
}
