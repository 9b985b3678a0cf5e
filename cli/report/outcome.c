#include "outcome.h"

#include <ctype.h>
#include <string.h>

void outcome_clear(outcome *result)
{
    abs_strings_clear(&result->warnings);
    abs_strings_clear(&result->outputs);
    *result = (outcome){0};
}

const char *status_name(input_status status)
{
    static const char *const names[STATUS_COUNT] = {"ok", "failed", "skipped", "ignored"};
    return names[status];
}

const char *failure_name(failure_kind failure)
{
    static const char *const names[FAILURE_COUNT] = {"error", "crash", "timeout", "memory"};
    return names[failure];
}

int stage_times_add(stage_times *times, const char *name, double seconds)
{
    unsigned at = 0;
    while (at < times->count && strncmp(times->items[at].name, name, STAGE_NAME_SIZE - 1) != 0)
        at++;
    if (at == ABS_COUNT_OF(times->items))
        return -1;
    if (at == times->count) {
        snprintf(times->items[at].name, STAGE_NAME_SIZE, "%s", name);
        times->items[times->count++].seconds = 0;
    }
    times->items[at].seconds += seconds;
    return (int)at;
}

/* At the start of a word: returns how much of the text is peculiar, and what stands for it. */
static size_t peculiar_length(const char *text, const char *stem, const char **mask)
{
    const size_t length = stem ? strlen(stem) : 0;
    if (length && strncmp(text, stem, length) == 0 && text[length] && strchr("._", text[length])) {
        *mask = "OUTPUT";
        return length + strcspn(text + length, " :");
    }
    if (*text == '\'' && strrchr(text, '\'') > text) {
        *mask = "NAME";
        return (size_t)(strrchr(text, '\'') - text) + 1;
    }
    *mask = "N";
    size_t digits = isdigit((unsigned char)*text) ? strspn(text, "0123456789.e+-") : 0;
    if (isalpha((unsigned char)text[digits]))
        return 0; /* "2D" */
    while (digits > 0 && !isdigit((unsigned char)text[digits - 1]))
        digits--;
    return digits;
}

const char *generalize(const char *cause, const char *stem, char group[GROUP_SIZE])
{
    char text[2 * GROUP_SIZE];
    size_t length = 0;
    for (const char *at = cause; *at && length <= GROUP_SIZE;) {
        const char *mask = NULL;
        const size_t peculiar =
            at == cause || strchr(" #(", at[-1]) ? peculiar_length(at, stem, &mask) : 0;
        if (peculiar)
            length = (size_t)(stpcpy(text + length, mask) - text);
        else
            text[length++] = *at;
        at += peculiar ? peculiar : 1;
    }
    text[length] = '\0';
    abs_text_line(group, GROUP_SIZE, text, "");
    return group;
}
