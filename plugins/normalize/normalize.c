/* The filter "normalize": centres a model and scales it to a unit box or sphere. It goes by the
 * exact geometry, so a cloud gets the same transform whatever its seed or its noise. */
#include <abs/measure.h>
#include <abs/plugin.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool find_box(abs_part *const *parts, size_t count, bool wires, double box[2][3])
{
    abs_totals all = {0};
    for (size_t i = 0; i < count; i++) {
        abs_totals own = {.parts = 1};
        if (!abs_part_bounds(parts[i], wires, own.bounds))
            return false;
        if (wires ? abs_part_layers(parts[i]) : abs_part_has_faces(parts[i]))
            abs_totals_add(&all, &own);
    }
    memcpy(box, all.bounds, sizeof all.bounds);
    return true;
}

/* Stores the same similarity for each of the parts. */
static abs_status fit(abs_job *job, abs_part *const *parts, size_t count, abs_similarity *results)
{
    const bool sphere = strcmp(abs_job_text(job, "to"), "sphere") == 0;
    bool has_faces = false;
    for (size_t i = 0; i < count; i++)
        has_faces |= abs_part_has_faces(parts[i]);
    const bool wires = abs_job_flag(job, "wires") || !has_faces;
    double box[2][3], centre[3], extent = 0;
    if (!find_box(parts, count, wires, box))
        return abs_job_out_of_memory(job);
    for (int k = 0; k < 3; k++) {
        centre[k] = (box[0][k] + box[1][k]) / 2;
        extent = sphere ? 0 : fmax(extent, box[1][k] - box[0][k]);
    }
    for (size_t i = 0; sphere && i < count; i++) {
        double reach = 0;
        if (!abs_part_reach(parts[i], wires, centre, &reach))
            return abs_job_out_of_memory(job);
        extent = fmax(extent, reach);
    }
    const double scale = abs_job_real(job, "size") / extent;
    if (!isnormal(scale))
        return abs_job_fail(job, "has a part of no size, which cannot be normalized");
    for (size_t i = 0; i < count; i++)
        results[i] = (abs_similarity){
            scale, {0 - scale * centre[0], 0 - scale * centre[1], 0 - scale * centre[2]}};
    return ABS_OK;
}

static abs_status normalize(abs_job *job, abs_model *model)
{
    const size_t count = model->parts.count;
    const size_t together = strcmp(abs_job_text(job, "per"), "part") == 0 ? 1 : count;
    abs_similarity *similarities = calloc(count + 1, sizeof *similarities);
    if (!similarities)
        return abs_job_out_of_memory(job);
    abs_status status = ABS_OK;
    for (size_t i = 0; status == ABS_OK && i < count; i += together)
        status = fit(job, model->parts.items + i, together, similarities + i);
    if (status == ABS_OK && !abs_model_rescale(model, similarities))
        status = abs_job_out_of_memory(job);
    free(similarities);
    return status;
}

static const abs_option options[] = {
    {"to", ABS_OPTION_CHOICE, "box", .choices = "box|sphere",
     .help = "what to fit into; either is centred on the origin"},
    {"size", ABS_OPTION_REAL, "1", 1e-6, 1e6,
     .help = "the side of the box, or the sphere's radius"},
    {"per", ABS_OPTION_CHOICE, "model", .choices = "model|part",
     .help = "fit all parts together, or each by itself"},
    {"wires", ABS_OPTION_FLAG, "no",
     .help = "fit loose edges and points too, even if there are faces"},
    {0},
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "normalize",
    .summary = "centre and scale the B-rep with its mesh, points and graph, and record how",
    .options = options,
    .filter = normalize,
};

ABS_PLUGIN("normalize", &filter);
