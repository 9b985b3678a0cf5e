/* A summary for people. */
#include <abs/measure.h>
#include <abs/plugin.h>
#include <abs/summary.h>
#include <abs/text.h>

#include <inttypes.h>
#include <math.h>

/* Past this many, the rest of the parts are only counted. */
enum { MAX_LISTED_PARTS = 20 };

static void print_text(FILE *file, const char *label, const char *text)
{
    char line[1024];
    if (!text)
        return;
    snprintf(line, sizeof line, "%s", text);
    abs_text_flatten(line);
    fprintf(file, "%-12s %s\n", label, line);
}

typedef struct {
    const char *name;
    uint64_t count;
} tally;

/* "faces        26 (Plane 14, Cylinder 12)", leaving out what does not occur. */
static void print_count(FILE *file, const char *label, uint64_t total, const tally *details,
                        size_t count)
{
    bool opened = false;
    fprintf(file, "%-12s %" PRIu64, label, total);
    for (size_t i = 0; i < count; i++)
        if (details[i].count > 0) {
            fprintf(file, "%s%s %" PRIu64, opened ? ", " : " (", details[i].name, details[i].count);
            opened = true;
        }
    fputs(opened ? ")\n" : "\n", file);
}

static void print_entities(FILE *file, const abs_model *model, const abs_summary *sum,
                           const abs_totals *totals)
{
    tally surfaces[ABS_SURFACE_TYPE_COUNT], curves[ABS_CURVE_TYPE_COUNT];
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        surfaces[type] = (tally){abs_surface_type_name(type), sum->surfaces[type]};
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        curves[type] = (tally){abs_curve_type_name(type), sum->curves[type]};
    const tally bodies[] = {{"distinct", sum->bodies < sum->instances ? sum->bodies : 0},
                            {"only a mesh", abs_count_mesh_bodies(model, abs_all_parts(model))}};
    const uint64_t hidden = abs_count_hidden_faces(model, abs_all_parts(model));
    tally classes[ABS_EDGE_CLASS_COUNT];
    for (abs_edge_class kind = 0; kind < ABS_EDGE_CLASS_COUNT; kind++)
        classes[kind] = (tally){abs_edge_class_name(kind), totals->edge_classes[kind]};
    const tally unmeshed = {"faces without any", sum->entities[ABS_FACE] - sum->meshed_faces};
    tally methods[ABS_PATCH_METHOD_COUNT];
    for (abs_patch_method method = 0; method < ABS_PATCH_METHOD_COUNT; method++)
        methods[method] = (tally){abs_patch_method_name(method), sum->patches[method]};

    print_count(file, "parts", sum->parts, NULL, 0);
    print_count(file, "bodies", sum->instances, bodies, ABS_COUNT_OF(bodies));
    print_count(file, "solids", sum->entities[ABS_SOLID], NULL, 0);
    print_count(file, "shells", sum->entities[ABS_SHELL], NULL, 0);
    print_count(file, "faces", sum->entities[ABS_FACE], surfaces, ABS_COUNT_OF(surfaces));
    if (hidden > 0)
        print_count(file, "  hidden", hidden, NULL, 0);
    print_count(file, "loops", sum->entities[ABS_LOOP], NULL, 0);
    print_count(file, "edges", sum->entities[ABS_EDGE], curves, ABS_COUNT_OF(curves));
    print_count(file, "  by class", sum->entities[ABS_EDGE], classes, ABS_COUNT_OF(classes));
    print_count(file, "vertices", sum->entities[ABS_VERTEX], NULL, 0);
    if (sum->triangles > 0) {
        print_count(file, "triangles", sum->triangles, &unmeshed, 1);
        print_count(file, "  patches", sum->meshed_faces, methods, ABS_COUNT_OF(methods));
    }
    if (sum->tetrahedra > 0)
        print_count(file, "tetrahedra", sum->tetrahedra, NULL, 0);
    if (sum->points > 0)
        print_count(file, "points", sum->points, NULL, 0);
}

static void print_findings(FILE *file, const abs_mesh_findings *found)
{
    fprintf(file, "%-12s ", "  topology");
    if (found->wrong_bodies == 0)
        fprintf(file, "as in the B-rep\n");
    else
        fprintf(file,
                "wrong in %" PRIu64 " bodies (faces wrong %" PRIu64 ", without triangles %" PRIu64
                ")\n",
                found->wrong_bodies, found->wrong_faces, found->unmeshed_faces);
    fprintf(file, "%-12s %.3g (%.3g of the diagonal)\n", "  deviation", found->deviation,
            found->relative_deviation);
    fprintf(file,
            "%-12s %.1f%% have no angle under 30 degrees (smallest %.3g, without area %" PRIu64
            ", folded %" PRIu64 ")\n",
            "  shapes", 100 * (double)found->well_shaped / fmax((double)found->triangles, 1),
            found->smallest_angle * 180 / M_PI, found->degenerate, found->folded);
}

/* Rounding noise such as -3e-17 reads better as 0. */
static void print_point(FILE *file, const abs_totals *totals, const double point[3],
                        const char *after)
{
    double shown[3], size = 0;
    for (int k = 0; k < 3; k++)
        size += totals->bounds[1][k] - totals->bounds[0][k];
    for (int k = 0; k < 3; k++)
        shown[k] = fabs(point[k]) <= 1e-9 * size ? 0 : point[k];
    fprintf(file, "(%g, %g, %g)%s", shown[0], shown[1], shown[2], after);
}

static void print_measures(FILE *file, const abs_totals *totals)
{
    const double *low = totals->bounds[0], *high = totals->bounds[1];
    fprintf(file, "%-12s ", "bounds");
    print_point(file, totals, low, " to ");
    print_point(file, totals, high, "\n");
    fprintf(file, "%-12s %g x %g x %g\n", "size", high[0] - low[0], high[1] - low[1],
            high[2] - low[2]);
    fprintf(file, "%-12s %.9g\n%-12s %.9g\n%-12s %.9g\n%-12s ", "volume", totals->solids.size,
            "area", totals->faces.size, "edge length", totals->edges.size, "centroid");
    print_point(file, totals, abs_totals_centroid(totals), "\n");
}

static void print_edge(FILE *file, const abs_placed *at, const abs_edge_form *form, uint32_t edge)
{
    fprintf(file, ", %s, %s", abs_curve_type_name(at->body->curves.items[edge].type),
            abs_edge_class_name(form->kind));
    if (!isnan(form->dihedral))
        fprintf(file, ", %.4g degrees", form->dihedral * 180 / M_PI);
}

static void print_each(FILE *file, const abs_model *model, abs_survey **surveys, abs_entity entity,
                       const char *name, const char *size)
{
    for (abs_placed at = {0}; abs_next_instance(model, &at);)
        for (uint32_t i = 0; i < abs_body_count(at.body, entity); i++) {
            const abs_survey *survey = surveys[at.part_index];
            const abs_measure measure = abs_placed_measure(survey, &at, entity, i);
            char label[24];
            snprintf(label, sizeof label, "%s %" PRIu32, name, at.first[entity] + i);
            fprintf(file, "%-12s %s %.9g at ", label, size, measure.size);
            print_point(file, &survey->totals, measure.centroid, "");
            if (entity == ABS_FACE)
                fprintf(file, ", %s%s", abs_surface_type_name(at.body->surfaces.items[i].type),
                        abs_face_is_hidden(at.body, i) ? ", hidden" : "");
            else if (entity == ABS_EDGE)
                print_edge(file, &at, &survey->bodies[at.instance->body].forms[i], i);
            fputc('\n', file);
        }
}

static bool print_parts(FILE *file, const abs_model *model)
{
    for (uint32_t i = 0; i < model->parts.count && i < MAX_LISTED_PARTS; i++) {
        const abs_part *part = model->parts.items[i];
        abs_summary sum = {0};
        char label[24], text[400];
        if (!abs_summary_add(&sum, part))
            return false;
        snprintf(label, sizeof label, "part %" PRIu32, i + 1);
        snprintf(text, sizeof text, "%.300s (solids %" PRIu64 ", faces %" PRIu64 ")",
                 part->name ? part->name : "unnamed", sum.entities[ABS_SOLID],
                 sum.entities[ABS_FACE]);
        print_text(file, label, text);
        const abs_similarity *by = &part->rescaling;
        if (abs_part_is_rescaled(part))
            fprintf(file, "%-12s multiplied by %g, then moved by (%g, %g, %g)\n", "  rescaled",
                    by->scale, by->offset[0], by->offset[1], by->offset[2]);
    }
    if (model->parts.count > MAX_LISTED_PARTS)
        fprintf(file, "%-12s and %" PRIu32 " more; -o json lists all\n", "",
                model->parts.count - MAX_LISTED_PARTS);
    return true;
}

static abs_status print_all(abs_job *job, const abs_model *model, abs_survey **surveys,
                            const abs_totals *totals, abs_output *output)
{
    abs_summary sum;
    if (!abs_summarize(model, &sum))
        return abs_job_out_of_memory(job);
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    print_text(file, "file", abs_job_input_name(job));
    print_text(file, "reader", model->reader);
    print_text(file, "declined", model->declined);
    print_text(file, "source", abs_model_property(model, ABS_PROPERTY_SOURCE_FORMAT));
    print_text(file, "schema", abs_model_property(model, ABS_PROPERTY_SCHEMA));
    print_text(file, "written by", abs_model_property(model, ABS_PROPERTY_SYSTEM));
    print_text(file, "source unit", abs_model_property(model, ABS_PROPERTY_SOURCE_UNIT));
    print_text(file, "unit", abs_model_unit(model));
    print_measures(file, totals);
    print_entities(file, model, &sum, totals);
    if (model->findings.known)
        print_findings(file, &model->findings);
    if (!print_parts(file, model))
        return abs_job_out_of_memory(job);
    for (uint32_t i = 0; i < model->warnings.count; i++)
        print_text(file, "warning", model->warnings.items[i]);
    if (abs_job_flag(job, "entities")) {
        print_each(file, model, surveys, ABS_SOLID, "solid", "volume");
        print_each(file, model, surveys, ABS_FACE, "face", "area");
        print_each(file, model, surveys, ABS_EDGE, "edge", "length");
    }
    return ABS_OK;
}

static abs_status write_info(abs_job *job, const abs_model *model, abs_output *output)
{
    abs_totals totals;
    abs_survey **surveys =
        abs_surveys_new(model, abs_job_real(job, "angle"), abs_job_threads(job), &totals);
    const abs_status status =
        surveys ? print_all(job, model, surveys, &totals, output) : abs_job_out_of_memory(job);
    abs_surveys_free(surveys);
    return status;
}

static const abs_option options[] = {
    {"entities", ABS_OPTION_FLAG, "no", .help = "list each solid, face and edge"},
    ABS_SMOOTH_ANGLE_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "info",
    .summary = "a summary for people",
    .extensions = "txt",
    .options = options,
    .flags = ABS_STAGE_REPORT,
    .write = write_info,
};

ABS_PLUGIN("info", &writer);
