/* A summary for people. */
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

static void print_entities(FILE *file, const abs_summary *sum)
{
    tally surfaces[ABS_SURFACE_TYPE_COUNT], curves[ABS_CURVE_TYPE_COUNT];
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        surfaces[type] = (tally){abs_surface_type_name(type), sum->surfaces[type]};
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        curves[type] = (tally){abs_curve_type_name(type), sum->curves[type]};
    const tally bodies = {"distinct", sum->bodies < sum->instances ? sum->bodies : 0};
    const tally unusual[] = {{"in no face", sum->wire_edges},
                             {"on a border", sum->border_edges},
                             {"non-manifold", sum->nonmanifold_edges}};
    const uint64_t unusual_count = sum->wire_edges + sum->border_edges + sum->nonmanifold_edges;
    const tally unmeshed = {"faces without any", sum->entities[ABS_FACE] - sum->meshed_faces};

    print_count(file, "parts", sum->parts, NULL, 0);
    print_count(file, "bodies", sum->instances, &bodies, 1);
    print_count(file, "solids", sum->entities[ABS_SOLID], NULL, 0);
    print_count(file, "shells", sum->entities[ABS_SHELL], NULL, 0);
    print_count(file, "faces", sum->entities[ABS_FACE], surfaces, ABS_COUNT_OF(surfaces));
    print_count(file, "loops", sum->entities[ABS_LOOP], NULL, 0);
    print_count(file, "edges", sum->entities[ABS_EDGE], curves, ABS_COUNT_OF(curves));
    if (unusual_count > 0)
        print_count(file, "  unpaired", unusual_count, unusual, ABS_COUNT_OF(unusual));
    print_count(file, "vertices", sum->entities[ABS_VERTEX], NULL, 0);
    if (sum->triangles > 0)
        print_count(file, "triangles", sum->triangles, &unmeshed, 1);
}

static void print_bounds(FILE *file, const abs_summary *sum)
{
    double low[3], high[3], size[3];
    for (int k = 0; k < 3; k++) {
        size[k] = sum->bounds[1][k] - sum->bounds[0][k];
        /* Rounding noise such as -3e-17 reads better as 0. */
        low[k] = fabs(sum->bounds[0][k]) <= 1e-9 * size[k] ? 0 : sum->bounds[0][k];
        high[k] = fabs(sum->bounds[1][k]) <= 1e-9 * size[k] ? 0 : sum->bounds[1][k];
    }
    fprintf(file, "%-12s (%g, %g, %g) to (%g, %g, %g)\n", "bounds", low[0], low[1], low[2], high[0],
            high[1], high[2]);
    fprintf(file, "%-12s %g x %g x %g\n", "size", size[0], size[1], size[2]);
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
    }
    if (model->parts.count > MAX_LISTED_PARTS)
        fprintf(file, "%-12s and %" PRIu32 " more; -o json lists all\n", "",
                model->parts.count - MAX_LISTED_PARTS);
    return true;
}

static abs_status write_info(abs_job *job, const abs_model *model, abs_output *output)
{
    abs_summary sum;
    if (!abs_summarize(model, &sum))
        return abs_job_out_of_memory(job);
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    print_text(file, "file", abs_job_input_name(job));
    print_text(file, "source", abs_model_property(model, ABS_PROPERTY_SOURCE_FORMAT));
    print_text(file, "schema", abs_model_property(model, ABS_PROPERTY_SCHEMA));
    print_text(file, "written by", abs_model_property(model, ABS_PROPERTY_SYSTEM));
    print_text(file, "source unit", abs_model_property(model, ABS_PROPERTY_SOURCE_UNIT));
    print_text(file, "unit", abs_model_unit(model));
    print_bounds(file, &sum);
    print_entities(file, &sum);
    if (!print_parts(file, model))
        return abs_job_out_of_memory(job);
    for (uint32_t i = 0; i < model->warnings.count; i++)
        print_text(file, "warning", model->warnings.items[i]);
    return ABS_OK;
}

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "info",
    .summary = "a summary for people",
    .extensions = "txt",
    .flags = ABS_STAGE_REPORT,
    .write = write_info,
};

ABS_PLUGIN("info", &writer);
