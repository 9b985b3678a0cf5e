#include "line.h"

#include "json.h"

#include <math.h>
#include <string.h>

static const char hex_digits[] = "0123456789abcdef";

bool require_json(const char *option)
{
    (void)option;
    return true;
}

/* --- Writing --- */

/* JSON is Unicode, and a file's name is any bytes. One that is not UTF-8 is given in hex too. */
static bool add_input(cJSON *root, const char *input)
{
    if (!add_text(root, "input", input))
        return false;
    if (strcmp(root->child->valuestring, input) == 0)
        return true;
    char *hex = calloc(strlen(input) + 1, 2);
    for (size_t i = 0; hex && input[i]; i++) {
        hex[2 * i] = hex_digits[(unsigned char)input[i] >> 4];
        hex[2 * i + 1] = hex_digits[input[i] & 0xF];
    }
    const bool added = hex && add_text(root, "input_hex", hex);
    free(hex);
    return added;
}

static bool add_texts(cJSON *root, const char *key, const abs_strings *texts)
{
    cJSON *list = cJSON_AddArrayToObject(root, key);
    bool whole = list != NULL;
    for (uint32_t i = 0; whole && i < texts->count; i++)
        whole = add_text(list, NULL, texts->items[i]);
    return whole;
}

static bool add_seconds(cJSON *parent, const char *key, double seconds)
{
    char *valid = abs_text_to_utf8(key);
    const bool added = valid && cJSON_AddNumberToObject(parent, valid, round(1e6 * seconds) / 1e6);
    free(valid);
    return added;
}

bool add_times(cJSON *root, double seconds, const stage_times *times)
{
    cJSON *stages =
        add_seconds(root, "seconds", seconds) ? cJSON_AddObjectToObject(root, "stages") : NULL;
    bool whole = stages != NULL;
    for (unsigned i = 0; whole && i < times->count; i++)
        whole = add_seconds(stages, times->items[i].name, times->items[i].seconds);
    return whole;
}

char *line_write(const outcome *result)
{
    const bool failed = result->status == INPUT_FAILED;
    cJSON *root = cJSON_CreateObject();
    const bool whole =
        add_input(root, result->input) && add_text(root, "status", status_name(result->status)) &&
        add_text(root, "failure", failed ? failure_name(result->failure) : NULL) &&
        add_text(root, "stage", result->stage) && add_text(root, "cause", result->cause) &&
        add_text(root, "group", result->group) && add_text(root, "reader", result->reader) &&
        add_text(root, "declined", result->declined) &&
        add_texts(root, "warnings", &result->warnings) &&
        add_texts(root, "outputs", &result->outputs) &&
        add_times(root, result->seconds, &result->stages) &&
        (result->status != INPUT_OK || add_counts(root, &result->summary));
    char *text = whole ? cJSON_PrintUnformatted(root) : NULL, *line = NULL;
    if (text && asprintf(&line, "%s\n", text) < 0)
        line = NULL;
    cJSON_free(text);
    cJSON_Delete(root);
    return line;
}

/* --- Reading --- */

static char *text_at(const cJSON *parent, const char *key)
{
    return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(parent, key));
}

/* 0 for all that a report cannot hold. */
static double amount_of(const cJSON *item)
{
    const double number = cJSON_GetNumberValue(item);
    return number >= 0 && number < 0x1p53 ? number : 0;
}

static bool read_count(cJSON *parent, const char *group, const char *key, uint64_t *count)
{
    const cJSON *object = cJSON_GetObjectItemCaseSensitive(parent, group);
    const cJSON *item = cJSON_GetObjectItemCaseSensitive(object, key);
    *count = (uint64_t)amount_of(item);
    return !item || cJSON_IsNumber(item);
}

/* In place. NULL if it is not hex. */
static const char *decode_hex(char *text)
{
    const size_t length = text ? strlen(text) : 0;
    if (length == 0 || length % 2 || strspn(text, hex_digits) != length)
        return NULL;
    for (size_t i = 0; i < length / 2; i++)
        text[i] = (char)strtol((char[]){text[2 * i], text[2 * i + 1], '\0'}, NULL, 16);
    text[length / 2] = '\0';
    return text;
}

static bool read_verdict(const cJSON *root, outcome *result)
{
    const char *status = text_at(root, "status"), *failure = text_at(root, "failure");
    const char *exact = decode_hex(text_at(root, "input_hex"));
    result->input = exact ? exact : text_at(root, "input");
    while (status && result->status < STATUS_COUNT &&
           strcmp(status, status_name(result->status)) != 0)
        result->status++;
    for (failure_kind kind = 0; failure && kind < FAILURE_COUNT; kind++)
        result->failure = strcmp(failure, failure_name(kind)) == 0 ? kind : result->failure;
    result->reader = text_at(root, "reader");
    result->declined = text_at(root, "declined");
    result->stage = text_at(root, "stage");
    result->cause = text_at(root, "cause") ? text_at(root, "cause") : "";
    result->group = text_at(root, "group") ? text_at(root, "group") : result->cause;
    return result->input && status && result->status < STATUS_COUNT;
}

static bool read_details(const cJSON *root, outcome *result)
{
    const cJSON *stages = cJSON_GetObjectItemCaseSensitive(root, "stages");
    const cJSON *warnings = cJSON_GetObjectItemCaseSensitive(root, "warnings");
    result->seconds = amount_of(cJSON_GetObjectItemCaseSensitive(root, "seconds"));
    for (const cJSON *stage = cJSON_IsObject(stages) ? stages->child : NULL; stage;
         stage = stage->next)
        stage_times_add(&result->stages, stage->string, amount_of(stage));
    for (const cJSON *warning = warnings ? warnings->child : NULL; warning; warning = warning->next)
        if (cJSON_IsString(warning) && !abs_strings_add(&result->warnings, warning->valuestring))
            return out_of_memory();
    return true;
}

line_status line_read(const char *line, outcome_function *take, void *user)
{
    cJSON *root = cJSON_ParseWithOpts(line, NULL, true);
    outcome result = {0};
    line_status status = LINE_INVALID;
    if (cJSON_IsObject(root) && read_verdict(root, &result) &&
        for_each_count(root, &result.summary, read_count))
        status = read_details(root, &result) && take(user, &result) ? LINE_TAKEN : LINE_REFUSED;
    outcome_clear(&result);
    cJSON_Delete(root);
    return status;
}
