#include "sequence_json.h"

#include "json.h"

#include <math.h>
#include <string.h>

enum { MAX_TEXT_SIZE = 1 << 20 };

static const double max_length = 1e6;
static const char *const list_keys[2] = {SEQUENCE_PRIMITIVES_KEY, SEQUENCE_FEATURES_KEY};
static const char *const kind_names[2] = {"primitive", "feature"};
static const char *const placement_keys[4] = {"scale", "x", "y", "z"};

static bool is_feature(abs_operation_type type)
{
    return type >= ABS_OP_FIRST_FEATURE;
}

operation_title title_of_operation(const abs_sequence *sequence, uint32_t index)
{
    const abs_operation_type type = sequence->operations[index].type;
    unsigned position = 0;
    for (uint32_t i = 0; i <= index; i++)
        position += is_feature(sequence->operations[i].type) == is_feature(type);
    operation_title title;
    snprintf(title.text, sizeof title.text, "%s %u (%s)", kind_names[is_feature(type)], position,
             abs_operation_name(type));
    return title;
}

static abs_status read_arguments(abs_job *job, const cJSON *given, abs_sequence *sequence)
{
    abs_operation *operation = &sequence->operations[sequence->count];
    const operation_title title = title_of_operation(sequence, sequence->count);
    if (!cJSON_IsObject(given))
        return abs_job_fail(job, "%s has no object \"param\"", title.text);
    for (unsigned i = 0; i < ABS_ARGUMENT_COUNT; i++) {
        const char *name = abs_argument_name(operation->type, i);
        if (!name)
            continue;
        const cJSON *value = cJSON_GetObjectItemCaseSensitive(given, name);
        if (!cJSON_IsNumber(value))
            return abs_job_fail(job, "%s has no number \"%s\"", title.text, name);
        operation->arguments[i] = value->valuedouble;
        if (!(fabs(value->valuedouble) <= max_length))
            return abs_job_fail(job, "%s has %s = %g, beyond the limit of 1e6", title.text, name,
                                value->valuedouble);
    }
    sequence->count++;
    return ABS_OK;
}

static abs_status read_type(abs_job *job, const cJSON *item, bool feature, int position,
                            abs_operation_type *type)
{
    const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(item, "feature_type"));
    if (!name)
        return abs_job_fail(job, "%s %d has no text \"feature_type\"", kind_names[feature],
                            position);
    abs_suggestion near = {.typed = name};
    for (*type = 0; *type < ABS_OP_COUNT; (*type)++) {
        if (is_feature(*type) != feature)
            continue;
        if (strcmp(name, abs_operation_name(*type)) == 0)
            return ABS_OK;
        abs_suggestion_offer(&near, abs_operation_name(*type));
    }
    return abs_job_fail(job, "%s %d is '%.40s', which is no %s%s%s%s", kind_names[feature],
                        position, name, kind_names[feature], near.best ? "; did you mean '" : "",
                        near.best ? near.best : "", near.best ? "'?" : "");
}

static abs_status read_list(abs_job *job, const cJSON *root, bool features, abs_sequence *sequence)
{
    const cJSON *list = cJSON_GetObjectItemCaseSensitive(root, list_keys[features]), *item = NULL;
    if (!cJSON_IsArray(list))
        return abs_job_fail(job, "has no list \"%s\"", list_keys[features]);
    int position = 0;
    cJSON_ArrayForEach(item, list)
    {
        if (sequence->count == ABS_MAX_OPERATIONS)
            return abs_job_fail(job, "has more than %d operations", ABS_MAX_OPERATIONS);
        if (read_type(job, item, features, ++position,
                      &sequence->operations[sequence->count].type) != ABS_OK ||
            read_arguments(job, cJSON_GetObjectItemCaseSensitive(item, "param"), sequence) !=
                ABS_OK)
            return ABS_FAILED;
    }
    return ABS_OK;
}

static abs_status read_placement(abs_job *job, const cJSON *given, abs_similarity *placement)
{
    *placement = (abs_similarity){.scale = 1};
    if (!cJSON_IsObject(given))
        return abs_job_fail(job, "has a \"placement\" that is no object");
    for (int i = 0; i < 4; i++) {
        const cJSON *number = cJSON_GetObjectItemCaseSensitive(given, placement_keys[i]);
        const double most = i ? 1e12 : 1e9, least = i ? -most : 1 / most;
        if (!number)
            continue;
        if (!cJSON_IsNumber(number) ||
            !(number->valuedouble >= least && number->valuedouble <= most))
            return abs_job_fail(job, "has a placement whose %s is no number from %g to %g",
                                placement_keys[i], least, most);
        *(i ? &placement->offset[i - 1] : &placement->scale) = number->valuedouble;
    }
    return ABS_OK;
}

static abs_status read_root(abs_job *job, const cJSON *root, abs_sequence *sequence)
{
    const cJSON *unit = cJSON_GetObjectItemCaseSensitive(root, "unit");
    if (unit && !(cJSON_IsString(unit) && strcmp(unit->valuestring, "mm") == 0))
        return abs_job_fail(job, "has a \"unit\" other than \"mm\"");
    *sequence = (abs_sequence){.is_quantised = !unit};
    const cJSON *placement = cJSON_GetObjectItemCaseSensitive(root, "placement");
    if ((placement && read_placement(job, placement, &sequence->placement) != ABS_OK) ||
        read_list(job, root, false, sequence) != ABS_OK)
        return ABS_FAILED;
    return read_list(job, root, true, sequence);
}

abs_status sequence_from_json(abs_job *job, const char *text, abs_sequence *sequence)
{
    if (strnlen(text, MAX_TEXT_SIZE + 1) > MAX_TEXT_SIZE)
        return abs_job_fail(job, "is larger than 1 MiB, the limit for a sequence");
    const char *end = text;
    cJSON *root = cJSON_ParseWithOpts(text, &end, true);
    if (!root) {
        unsigned line = 1;
        for (const char *at = text; at < end; at++)
            line += *at == '\n' || (*at == '\r' && at[1] != '\n');
        return abs_job_fail(job, "is not valid JSON, or is cut off, in line %u", line);
    }
    const abs_status status = read_root(job, root, sequence);
    cJSON_Delete(root);
    return status;
}

static bool add_operation(cJSON *list, const abs_operation *operation)
{
    cJSON *item = add_item(list, NULL, cJSON_CreateObject());
    bool whole = add_text(item, "feature_type", abs_operation_name(operation->type));
    cJSON *arguments = cJSON_AddObjectToObject(item, "param");
    for (unsigned i = 0; whole && i < ABS_ARGUMENT_COUNT; i++) {
        const char *name = abs_argument_name(operation->type, i);
        whole = !name || cJSON_AddNumberToObject(arguments, name, operation->arguments[i] + 0.0);
    }
    return whole;
}

static bool add_placement(cJSON *root, const abs_similarity *by)
{
    cJSON *placement = cJSON_AddObjectToObject(root, "placement");
    for (int i = 0; i < 4; i++)
        if (!cJSON_AddNumberToObject(placement, placement_keys[i],
                                     i ? by->offset[i - 1] : by->scale))
            return false;
    return true;
}

char *sequence_to_json(const abs_sequence *sequence)
{
    cJSON *root = cJSON_CreateObject(), *lists[2];
    bool whole = sequence->is_quantised || add_text(root, "unit", "mm");
    for (int i = 0; i < 2; i++)
        whole &= (lists[i] = cJSON_AddArrayToObject(root, list_keys[i])) != NULL;
    for (uint32_t i = 0; whole && i < sequence->count; i++)
        whole = add_operation(lists[is_feature(sequence->operations[i].type)],
                              &sequence->operations[i]);
    whole = whole && (sequence->placement.scale == 0 || add_placement(root, &sequence->placement));
    char *text = whole ? cJSON_PrintUnformatted(root) : NULL;
    cJSON_Delete(root);
    return text;
}
