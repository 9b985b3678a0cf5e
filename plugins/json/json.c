/* A summary for programs: one JSON object, on one line unless it is to be pretty. */
#include "json.h"

#include <abs/measure.h>
#include <abs/plugin.h>

static bool add_point(cJSON *parent, const char *key, const double point[3])
{
    return add_item(parent, key, cJSON_CreateDoubleArray(point, 3));
}

static bool add_totals(cJSON *parent, const abs_totals *totals)
{
    cJSON *bounds = cJSON_AddArrayToObject(parent, "bounds");
    bool whole = add_point(bounds, NULL, totals->bounds[0]) &&
                 add_point(bounds, NULL, totals->bounds[1]) &&
                 cJSON_AddNumberToObject(parent, "volume", totals->solids.size) &&
                 cJSON_AddNumberToObject(parent, "area", totals->faces.size) &&
                 cJSON_AddNumberToObject(parent, "length", totals->edges.size) &&
                 add_point(parent, "centroid", abs_totals_centroid(totals));
    cJSON *classes = cJSON_AddObjectToObject(parent, "edge_classes");
    for (abs_edge_class kind = 0; kind < ABS_EDGE_CLASS_COUNT; kind++)
        whole = whole && add_count(classes, abs_edge_class_name(kind), totals->edge_classes[kind]);
    return whole;
}

static bool add_summary(cJSON *parent, const abs_summary *sum, const abs_totals *totals)
{
    bool whole = add_totals(parent, totals) && add_counts(parent, sum);
    cJSON *methods = cJSON_AddObjectToObject(parent, "mesh_methods");
    for (abs_patch_method method = 0; method < ABS_PATCH_METHOD_COUNT; method++)
        whole = whole && add_count(methods, abs_patch_method_name(method), sum->patches[method]);
    return whole;
}

static bool add_body_counts(cJSON *parent, const abs_model *model, abs_range parts)
{
    return add_count(parent, "mesh_bodies", abs_count_mesh_bodies(model, parts)) &&
           add_count(parent, "hidden_faces", abs_count_hidden_faces(model, parts));
}

static bool add_rescaling(cJSON *parent, const abs_similarity *by)
{
    cJSON *rescaling = cJSON_AddObjectToObject(parent, "rescaling");
    return cJSON_AddNumberToObject(rescaling, "scale", by->scale) &&
           add_point(rescaling, "offset", by->offset);
}

static bool add_parts(cJSON *root, const abs_model *model, abs_survey **surveys)
{
    cJSON *parts = cJSON_AddArrayToObject(root, "parts");
    bool whole = parts != NULL;
    for (uint32_t i = 0; whole && i < model->parts.count; i++) {
        cJSON *part = add_item(parts, NULL, cJSON_CreateObject());
        abs_summary sum = {0};
        whole = abs_summary_add(&sum, model->parts.items[i]) &&
                add_text(part, "name", model->parts.items[i]->name) &&
                add_summary(part, &sum, &surveys[i]->totals) &&
                add_body_counts(part, model, (abs_range){i, 1}) &&
                add_rescaling(part, &model->parts.items[i]->rescaling);
    }
    return whole;
}

/* cJSON writes a NaN as null. */
static bool add_edge(cJSON *item, const abs_curve *curve, const abs_edge_form *form)
{
    return add_text(item, "type", abs_curve_type_name(curve->type)) &&
           add_text(item, "class", abs_edge_class_name(form->kind)) &&
           cJSON_AddBoolToObject(item, "sharp", form->sharp) &&
           cJSON_AddNumberToObject(item, "dihedral", form->dihedral);
}

static bool add_each(cJSON *root, const abs_model *model, abs_survey **surveys, abs_entity entity,
                     const char *size)
{
    cJSON *list = cJSON_AddArrayToObject(root, abs_entity_plural(entity));
    bool whole = list != NULL;
    for (abs_placed at = {0}; whole && abs_next_instance(model, &at);)
        for (uint32_t i = 0; whole && i < abs_body_count(at.body, entity); i++) {
            const abs_survey *survey = surveys[at.part_index];
            const abs_measure measure = abs_placed_measure(survey, &at, entity, i);
            cJSON *item = add_item(list, NULL, cJSON_CreateObject());
            whole = cJSON_AddNumberToObject(item, size, measure.size) &&
                    add_point(item, "centroid", measure.centroid);
            if (whole && entity == ABS_FACE)
                whole = add_text(item, "type",
                                 abs_surface_type_name(at.body->surfaces.items[i].type)) &&
                        (!abs_face_is_hidden(at.body, i) || cJSON_AddTrueToObject(item, "hidden"));
            else if (whole && entity == ABS_EDGE)
                whole = add_edge(item, &at.body->curves.items[i],
                                 &survey->bodies[at.instance->body].forms[i]);
        }
    return whole;
}

static bool add_geometry(cJSON *root, const abs_job *job, const abs_model *model)
{
    abs_summary sum;
    abs_totals totals;
    abs_survey **surveys =
        abs_surveys_new(model, abs_job_real(job, "angle"), abs_job_threads(job), &totals);
    bool whole = surveys && abs_summarize(model, &sum) && add_summary(root, &sum, &totals) &&
                 add_body_counts(root, model, abs_all_parts(model)) &&
                 add_parts(root, model, surveys);
    if (whole && abs_job_flag(job, "entities"))
        whole = add_each(root, model, surveys, ABS_SOLID, "volume") &&
                add_each(root, model, surveys, ABS_FACE, "area") &&
                add_each(root, model, surveys, ABS_EDGE, "length");
    abs_surveys_free(surveys);
    return whole;
}

static bool add_findings(cJSON *root, const abs_mesh_findings *found)
{
    cJSON *check = cJSON_AddObjectToObject(root, "check");
    return cJSON_AddBoolToObject(check, "topology_ok", found->wrong_bodies == 0) &&
           add_count(check, "faces", found->faces) &&
           add_count(check, "unmeshed_faces", found->unmeshed_faces) &&
           add_count(check, "wrong_faces", found->wrong_faces) &&
           add_count(check, "wrong_bodies", found->wrong_bodies) &&
           cJSON_AddNumberToObject(check, "deviation", found->deviation) &&
           cJSON_AddNumberToObject(check, "relative_deviation", found->relative_deviation) &&
           add_count(check, "triangles", found->triangles) &&
           add_count(check, "well_shaped", found->well_shaped) &&
           add_count(check, "degenerate", found->degenerate) &&
           add_count(check, "folded", found->folded) &&
           cJSON_AddNumberToObject(check, "smallest_angle", found->smallest_angle);
}

static bool describe(cJSON *root, const abs_job *job, const abs_model *model)
{
    static const char *const keys[] = {ABS_PROPERTY_SOURCE_FORMAT, ABS_PROPERTY_SCHEMA,
                                       ABS_PROPERTY_SYSTEM, ABS_PROPERTY_SOURCE_UNIT};
    bool whole = add_text(root, "file", abs_job_input_name(job)) &&
                 add_text(root, "reader", model->reader) &&
                 add_text(root, "declined", model->declined);
    for (size_t i = 0; i < ABS_COUNT_OF(keys); i++)
        whole = whole && add_text(root, keys[i], abs_model_property(model, keys[i]));
    whole = whole && add_text(root, ABS_PROPERTY_UNIT, abs_model_unit(model)) &&
            add_geometry(root, job, model) &&
            (!model->findings.known || add_findings(root, &model->findings));
    cJSON *warnings = cJSON_AddArrayToObject(root, "warnings");
    for (uint32_t i = 0; i < model->warnings.count; i++)
        whole = whole && add_text(warnings, NULL, model->warnings.items[i]);
    return whole && warnings;
}

static abs_status write_json(abs_job *job, const abs_model *model, abs_output *output)
{
    cJSON *root = cJSON_CreateObject();
    char *text = NULL;
    if (describe(root, job, model))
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
    {"entities", ABS_OPTION_FLAG, "no", .help = "list each solid, face and edge"},
    ABS_SMOOTH_ANGLE_OPTION,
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
