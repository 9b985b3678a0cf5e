/* The reader "metrics": the scores of many models, as the writer gave them, become a set. */
#include "metrics.h"

#include <abs/measure.h>

#include "json.h"

#include <string.h>

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t\r\n");
}

int probe_scores(const abs_input *input)
{
    static const char key[] = "\"" FORMAT_KEY "\"";
    char head[4096];
    abs_input_head(input, head, sizeof head);
    const char *start = skip_blanks(head), *found = strstr(start, key);
    const char *colon = found ? skip_blanks(found + strlen(key)) : "";
    if (*start != '{' || *colon != ':' || !strspn(skip_blanks(colon + 1), "0123456789"))
        return ABS_PROBE_NO;
    return found == skip_blanks(start + 1) ? ABS_PROBE_YES : ABS_PROBE_MAYBE; /* as if sorted */
}

static bool copy_point(const cJSON *point, double place[3])
{
    if (!cJSON_IsArray(point) || cJSON_GetArraySize(point) != 3)
        return false;
    for (int k = 0; k < 3; k++)
        if (!isfinite(place[k] = cJSON_GetNumberValue(cJSON_GetArrayItem(point, k))))
            return false;
    return true;
}

/* Moves its points to a new part. Returns what is wrong with it, or "" without memory, or NULL. */
static const char *add_member(cJSON *member, abs_model *model)
{
    const double version =
        cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(member, FORMAT_KEY));
    const cJSON *points = cJSON_GetObjectItemCaseSensitive(member, "points"), *point = NULL;
    if (version > FORMAT_VERSION)
        return "is from a later release of absconv; upgrade";
    if (version != FORMAT_VERSION)
        return "is not from -o metrics";
    if (cJSON_GetObjectItemCaseSensitive(member, "models"))
        return "has the means of a set, not the scores of a model";
    abs_part *part = abs_model_add_part(model, NULL);
    if (!part)
        return "";
    part->cloud.count = (uint32_t)cJSON_GetArraySize(points);
    if (part->cloud.count == 0)
        return NULL;
    double(*place)[3] = abs_cloud_add(&part->cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    if (!place)
        return "";
    cJSON_ArrayForEach(point, points)
    {
        if (!copy_point(point, *place++))
            return "has a point that is not three numbers";
    }
    cJSON_DeleteItemFromObjectCaseSensitive(member, "points");
    return abs_part_bounds(part, true, part->bounds) ? NULL : "";
}

static abs_status read_members(abs_job *job, const char *text, size_t size, abs_model *model,
                               cJSON *members)
{
    for (const char *at = skip_blanks(text), *end = at; at < text + size; at = skip_blanks(end)) {
        cJSON *member = cJSON_ParseWithLengthOpts(at, (size_t)(text + size - at), &end, false);
        const char *fault = member ? add_member(member, model) : "is not valid JSON, or is cut off";
        cJSON_AddItemToArray(members, member);
        if (!fault)
            continue;
        unsigned line = 1;
        for (const char *c = text; c < at; c++)
            line += *c == '\n' || (*c == '\r' && c[1] != '\n');
        return *fault ? abs_job_fail(job, "line %u %s", line, fault) : abs_job_out_of_memory(job);
    }
    return model->parts.count > 0 ? ABS_OK : abs_job_fail(job, "has no scores");
}

abs_status read_scores(abs_job *job, const abs_input *input, abs_model *model)
{
    char *text = NULL, *kept = NULL;
    size_t size = 0;
    cJSON *members = cJSON_CreateArray();
    if (!members)
        return abs_job_out_of_memory(job);
    abs_status status = abs_input_text(job, input, "auto", &text, &size);
    if (status == ABS_OK)
        status = read_members(job, text, size, model, members);
    if (status == ABS_OK && !((kept = cJSON_PrintUnformatted(members)) &&
                              abs_model_set_property(model, SCORES_PROPERTY, kept)))
        status = abs_job_out_of_memory(job);
    cJSON_free(kept);
    cJSON_Delete(members);
    free(text);
    return status;
}
