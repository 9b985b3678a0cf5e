/* "key=value,key=value", checked against a stage's table. */
#include <abs/text.h>

#include "pipeline/internal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t option_count(const abs_stage *stage)
{
    size_t count = 0;
    while (stage->options && stage->options[count].name)
        count++;
    return count;
}

/* The row of the table, or the number of rows. */
static size_t option_index(const abs_stage *stage, const char *name)
{
    const size_t count = option_count(stage);
    size_t index = 0;
    while (index < count && strcmp(stage->options[index].name, name) != 0)
        index++;
    return index;
}

static abs_status parse_flag(abs_context *context, const abs_option *option, const char *text,
                             option_value *value)
{
    const bool yes = abs_list_find("yes|true|on|1", text, strlen(text)) != NULL;
    if (!yes && !abs_list_find("no|false|off|0", text, strlen(text)))
        return abs_misuse(context, "%s must be yes or no, not '%s'", option->name, text);
    value->number = yes;
    return ABS_OK;
}

static abs_status parse_number(abs_context *context, const abs_option *option, const char *text,
                               option_value *value)
{
    const bool integer = option->type == ABS_OPTION_INTEGER;
    char *end = NULL;
    const locale_t outer = uselocale(context->c_locale);
    const double number = strtod(text, &end);
    abs_status status = ABS_OK;
    if (end == text || *end || !(number >= option->minimum && number <= option->maximum) ||
        (integer && number != floor(number)))
        status =
            abs_misuse(context, "%s must be a %s from %.15g to %.15g, not '%s'", option->name,
                       integer ? "whole number" : "number", option->minimum, option->maximum, text);
    uselocale(outer);
    value->number = number;
    return status;
}

static abs_status parse_text(abs_context *context, const abs_option *option, const char *text,
                             option_value *value)
{
    const size_t length = strlen(text);
    const char *spelt =
        option->type == ABS_OPTION_CHOICE ? abs_list_find(option->choices, text, length) : text;
    if (!spelt)
        return abs_misuse(context, "%s must be one of %s, not '%s'", option->name, option->choices,
                          text);
    free(value->text);
    value->text = strndup(spelt, length);
    return value->text ? ABS_OK : abs_out_of_memory(context);
}

static uint64_t member_bit(const abs_option *option, const char *word, size_t length)
{
    const char *found = abs_list_find(option->choices, word, length);
    uint64_t bit = found != NULL;
    for (const char *c = option->choices; found && c < found; c++)
        bit <<= *c == '|';
    return bit;
}

static abs_status parse_set(abs_context *context, const abs_option *option, const char *text,
                            option_value *value)
{
    value->members = 0;
    for (const char *word = text;; word++) {
        const size_t length = strcspn(word, "+");
        const uint64_t bits =
            abs_list_find("all", word, length) ? UINT64_MAX : member_bit(option, word, length);
        if (!bits && !abs_list_find("none", word, length))
            return abs_misuse(context,
                              "%s must be all, none, or some of %s joined by +, not '%.*s'",
                              option->name, option->choices, (int)length, word);
        value->members |= bits;
        word += length;
        if (!*word)
            return ABS_OK;
    }
}

static abs_status parse_value(abs_context *context, const abs_option *option, const char *text,
                              option_value *value)
{
    switch (option->type) {
    case ABS_OPTION_FLAG:
        return parse_flag(context, option, text, value);
    case ABS_OPTION_INTEGER:
    case ABS_OPTION_REAL:
        return parse_number(context, option, text, value);
    case ABS_OPTION_SET:
        return parse_set(context, option, text, value);
    default:
        return parse_text(context, option, text, value);
    }
}

static abs_status unknown_option(abs_context *context, const abs_stage *stage, const char *name)
{
    abs_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < option_count(stage); i++)
        abs_suggestion_offer(&suggestion, stage->options[i].name);
    if (suggestion.best)
        return abs_misuse(context, "no option '%s'; did you mean '%s'?", name, suggestion.best);
    return abs_misuse(context, "no option '%s'; see absconv --help %s", name, stage->name);
}

/* Splits `setting` in place. A flag may stand without "=yes". */
static abs_status parse_setting(abs_context *context, const abs_stage *stage, char *setting,
                                option_value *values)
{
    char *equals = strchr(setting, '=');
    if (equals)
        *equals = '\0';
    const size_t index = option_index(stage, setting);
    if (index == option_count(stage))
        return unknown_option(context, stage, setting);
    const abs_option *option = &stage->options[index];
    if (!equals && option->type != ABS_OPTION_FLAG)
        return abs_misuse(context, "%s needs a value, as in %s=%s", setting, setting,
                          option->fallback);
    return parse_value(context, option, equals ? equals + 1 : "yes", &values[index]);
}

abs_status abs_options_parse(abs_context *context, const abs_stage *stage, const char *text,
                             option_value **values)
{
    const size_t count = option_count(stage);
    char *settings = strdup(text ? text : ""), *rest = NULL;
    *values = calloc(count + 1, sizeof **values);
    if (!settings || !*values) {
        free(settings);
        free(*values);
        return abs_out_of_memory(context);
    }
    abs_status status = ABS_OK;
    for (size_t i = 0; i < count && status == ABS_OK; i++)
        status = parse_value(context, &stage->options[i], stage->options[i].fallback, *values + i);
    for (char *setting = strtok_r(settings, ",", &rest); setting && status == ABS_OK;
         setting = strtok_r(NULL, ",", &rest))
        status = parse_setting(context, stage, setting, *values);
    free(settings);
    if (status != ABS_OK) {
        abs_blame(context, stage->name);
        abs_options_free(stage, *values);
    }
    return status;
}

void abs_options_free(const abs_stage *stage, option_value *values)
{
    for (size_t i = 0; i < option_count(stage); i++)
        free(values[i].text);
    free(values);
}

/* A name that is not in the table leads to the zeroed value after the last. */
double abs_job_real(const abs_job *job, const char *option)
{
    return job->values[option_index(job->stage, option)].number;
}

int64_t abs_job_integer(const abs_job *job, const char *option)
{
    return (int64_t)abs_job_real(job, option);
}

bool abs_job_flag(const abs_job *job, const char *option)
{
    return abs_job_real(job, option) != 0;
}

const char *abs_job_text(const abs_job *job, const char *option)
{
    const char *text = job->values[option_index(job->stage, option)].text;
    return text ? text : "";
}

bool abs_job_includes(const abs_job *job, const char *option, const char *choice)
{
    const size_t index = option_index(job->stage, option);
    const uint64_t members = job->values[index].members;
    return members && (members & member_bit(&job->stage->options[index], choice, strlen(choice)));
}
