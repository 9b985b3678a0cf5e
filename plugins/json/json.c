/* A summary for programs: one JSON object, on one line unless it is to be pretty. */
#include <abs/plugin.h>
#include <abs/summary.h>
#include <abs/text.h>

#include <cJSON.h>
#include <stdlib.h>

/* cJSON returns NULL without memory, and takes NULL for an object. So each function here returns
 * whether all of its additions worked. */

static bool add_count(cJSON *object, const char *key, uint64_t count)
{
    return cJSON_AddNumberToObject(object, key, (double)count) != NULL;
}

/* With a NULL key, `parent` is an array. */
static cJSON *add_item(cJSON *parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

static bool add_text(cJSON *parent, const char *key, const char *text)
{
    char *valid = text ? abs_text_to_utf8(text) : NULL;
    const bool added = add_item(parent, key, text ? cJSON_CreateString(valid) : cJSON_CreateNull());
    free(valid);
    return added;
}

static bool add_counts(cJSON *parent, const abs_summary *sum)
{
    cJSON *counts = cJSON_AddObjectToObject(parent, "counts");
    bool whole =
        add_count(counts, "bodies", sum->bodies) && add_count(counts, "instances", sum->instances);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        whole = whole && add_count(counts, abs_entity_plural(entity), sum->entities[entity]);
    return whole && add_count(counts, "wire_edges", sum->wire_edges) &&
           add_count(counts, "border_edges", sum->border_edges) &&
           add_count(counts, "nonmanifold_edges", sum->nonmanifold_edges) &&
           add_count(counts, "triangles", sum->triangles) &&
           add_count(counts, "meshed_faces", sum->meshed_faces);
}

static bool add_summary(cJSON *parent, const abs_summary *sum)
{
    cJSON *bounds = cJSON_AddArrayToObject(parent, "bounds");
    bool whole = add_item(bounds, NULL, cJSON_CreateDoubleArray(sum->bounds[0], 3)) &&
                 add_item(bounds, NULL, cJSON_CreateDoubleArray(sum->bounds[1], 3)) &&
                 add_counts(parent, sum);
    cJSON *surfaces = cJSON_AddObjectToObject(parent, "surfaces");
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        whole = whole && add_count(surfaces, abs_surface_type_name(type), sum->surfaces[type]);
    cJSON *curves = cJSON_AddObjectToObject(parent, "curves");
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        whole = whole && add_count(curves, abs_curve_type_name(type), sum->curves[type]);
    return whole;
}

static bool add_parts(cJSON *root, const abs_model *model)
{
    cJSON *parts = cJSON_AddArrayToObject(root, "parts");
    bool whole = parts != NULL;
    for (uint32_t i = 0; whole && i < model->parts.count; i++) {
        cJSON *part = add_item(parts, NULL, cJSON_CreateObject());
        abs_summary sum = {0};
        whole = abs_summary_add(&sum, model->parts.items[i]) &&
                add_text(part, "name", model->parts.items[i]->name) && add_summary(part, &sum);
    }
    return whole;
}

static bool describe(cJSON *root, const char *file, const abs_model *model)
{
    static const char *const keys[] = {ABS_PROPERTY_SOURCE_FORMAT, ABS_PROPERTY_SCHEMA,
                                       ABS_PROPERTY_SYSTEM, ABS_PROPERTY_SOURCE_UNIT};
    abs_summary sum;
    bool whole = add_text(root, "file", file);
    for (size_t i = 0; i < ABS_COUNT_OF(keys); i++)
        whole = whole && add_text(root, keys[i], abs_model_property(model, keys[i]));
    whole = whole && add_text(root, ABS_PROPERTY_UNIT, abs_model_unit(model)) &&
            abs_summarize(model, &sum) && add_summary(root, &sum) && add_parts(root, model);
    cJSON *warnings = cJSON_AddArrayToObject(root, "warnings");
    for (uint32_t i = 0; i < model->warnings.count; i++)
        whole = whole && add_text(warnings, NULL, model->warnings.items[i]);
    return whole && warnings;
}

static abs_status write_json(abs_job *job, const abs_model *model, abs_output *output)
{
    cJSON *root = cJSON_CreateObject();
    char *text = NULL;
    if (describe(root, abs_job_input_name(job), model))
        text = abs_job_flag(job, "pretty") ? cJSON_Print(root) : cJSON_PrintUnformatted(root);
    cJSON_Delete(root);
    if (!text)
        return abs_job_out_of_memory(job);
    FILE *file = abs_output_stream(job, output);
    if (file)
        fprintf(file, "%s\n", text);
    cJSON_free(text);
    return file ? ABS_OK : ABS_FAILED;
}

static const abs_option options[] = {
    {"pretty", ABS_OPTION_FLAG, "no", .help = "indent, rather than write one line for each input"},
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "json",
    .summary = "a summary for programs",
    .extensions = "json",
    .options = options,
    .flags = ABS_STAGE_REPORT,
    .write = write_json,
};

ABS_PLUGIN("json", &writer);
