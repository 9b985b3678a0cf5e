/* A model must mean the same after it has been stored. Its arrays may be laid out in another way.
 */
#include "rules.h"

#include "vector.h"

#include <inttypes.h>

typedef struct {
    const abs_model *model;
    abs_survey **surveys;
} surveyed;

static bool are_alike(abs_measure a, abs_measure b, double reach)
{
    return fabs(a.size - b.size) <= 1e-6 * fabs(a.size) + 1e-12 &&
           (fabs(a.size) < 1e-9 || distance_between(a.centroid, b.centroid) <= 1e-6 * reach);
}

static void compare_instances(const surveyed both[2], const abs_placed at[2], const char *spec,
                              verdict *v)
{
    const abs_survey *surveys[2] = {both[0].surveys[at[0].part_index],
                                    both[1].surveys[at[1].part_index]};
    const double reach = norm(surveys[0]->totals.bounds[0]) + norm(surveys[0]->totals.bounds[1]);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++) {
        const uint32_t count = abs_body_count(at[0].body, entity);
        if (count != abs_body_count(at[1].body, entity)) {
            breach(v, "%s changes the number of %s", spec, abs_entity_plural(entity));
            continue;
        }
        for (uint32_t i = 0;
             (entity == ABS_EDGE || entity == ABS_FACE || entity == ABS_SOLID) && i < count; i++)
            if (!are_alike(abs_placed_measure(surveys[0], &at[0], entity, i),
                           abs_placed_measure(surveys[1], &at[1], entity, i), reach))
                breach(v, "%s changes number %" PRIu32 " of the %s", spec, at[0].first[entity] + i,
                       abs_entity_plural(entity));
    }
}

static void compare_breps(const surveyed both[2], const char *spec, verdict *v)
{
    abs_placed at[2] = {{0}, {0}};
    for (;;) {
        const bool ours = abs_next_instance(both[0].model, &at[0]);
        if (ours != abs_next_instance(both[1].model, &at[1]))
            breach(v, "%s changes the number of instances", spec);
        if (!ours || !at[1].body)
            return;
        compare_instances(both, at, spec, v);
    }
}

/* Mesh files merge bodies and parts. */
static void compare_totals(const surveyed both[2], const char *spec, verdict *v)
{
    abs_totals sums[2] = {{.parts = 0}, {.parts = 0}};
    uint64_t points[2] = {0};
    for (int k = 0; k < 2; k++)
        for (uint32_t i = 0; i < both[k].model->parts.count; i++) {
            abs_totals_add(&sums[k], &both[k].surveys[i]->totals);
            points[k] += both[k].model->parts.items[i]->cloud.count;
        }
    if (abs_model_layers(both[0].model) & ABS_LAYER_MESH
            ? !are_alike(sums[0].faces, sums[1].faces,
                         norm(sums[0].bounds[0]) + norm(sums[0].bounds[1]))
            : points[0] != points[1])
        breach(v, "%s changes the area or the points", spec);
}

static void judge_mesh(abs_job *job, abs_model *copy, verdict *v)
{
    v->skipped = !abs_job_has_stage(job, ABS_FILTER, "check") ? "the plugin mesh is missing"
                 : !abs_model_has_faces(copy)                 ? "there are no faces"
                                                              : NULL;
    if (v->skipped)
        return;
    if (abs_job_filter(job, "mesh", copy) != ABS_OK || abs_job_filter(job, "check", copy) != ABS_OK)
        breach(v, "%s", abs_job_error(job));
    for (uint64_t i = 0; i < copy->findings.wrong_bodies; i++)
        breach(v, "-f mesh -f check -o info tells more");
}

/* `mesh` is NULL if the copy is not to be meshed. */
static abs_status make_trip(abs_job *job, surveyed original, const char *spec, verdict *v,
                            verdict *mesh)
{
    const char *path = abs_job_scratch_file(job);
    abs_model *copy = NULL;
    abs_totals totals;
    if (!path)
        return ABS_FAILED;
    if (abs_job_write(job, spec, original.model, path) != ABS_OK ||
        abs_job_read(job, NULL, path, &copy) != ABS_OK) {
        breach(v, "%s: %s", spec, abs_job_error(job));
        return ABS_OK;
    }
    const surveyed both[2] = {original,
                              {copy, abs_surveys_new(copy, 0, abs_job_threads(job), &totals)}};
    const bool whole = both[1].surveys != NULL;
    if (whole)
        (abs_model_layers(original.model) & ABS_LAYER_BREP ? compare_breps
                                                           : compare_totals)(both, spec, v);
    abs_surveys_free(both[1].surveys);
    if (mesh)
        judge_mesh(job, copy, mesh);
    abs_model_free(copy);
    return whole ? ABS_OK : abs_job_out_of_memory(job);
}

/* HDF5 holds only the B-reps. */
static abs_status judge_breps(abs_job *job, const abs_model *model, verdict verdicts[RULE_COUNT])
{
    abs_totals totals;
    abs_model *breps = abs_model_copy_breps(model, abs_all_parts(model));
    abs_survey **surveys = breps ? abs_surveys_new(breps, 0, abs_job_threads(job), &totals) : NULL;
    const abs_status status =
        surveys ? judge_round_trips(job, breps, surveys, verdicts) : abs_job_out_of_memory(job);
    abs_surveys_free(surveys);
    abs_model_free(breps);
    return status;
}

abs_status judge_round_trips(abs_job *job, const abs_model *model, abs_survey **surveys,
                             verdict verdicts[RULE_COUNT])
{
    const surveyed original = {model, surveys};
    const unsigned layers = abs_model_layers(model);
    verdict *v = &verdicts[ROUND_TRIP_KEEPS_ALL], *mesh = &verdicts[MESH_HAS_THE_TOPOLOGY];
    if ((layers & ABS_LAYER_BREP) && abs_count_mesh_bodies(model, abs_all_parts(model)) > 0)
        return judge_breps(job, model, verdicts);
    if (layers & ABS_LAYER_BREP)
        mesh->skipped = "it is made of a copy from the round trip";
    if (!abs_job_has_stage(job, ABS_WRITER, layers & ABS_LAYER_BREP ? "h5" : "ply")) {
        v->skipped =
            layers & ABS_LAYER_BREP ? "the plugin h5 is missing" : "the plugin ply is missing";
        return ABS_OK;
    }
    if (!(layers & ABS_LAYER_BREP))
        return make_trip(job, original,
                         layers & ABS_LAYER_MESH ? "ply:content=mesh" : "ply:content=points", v,
                         NULL);
    const abs_status status = make_trip(job, original, "h5:version=2", v, NULL);
    return status == ABS_OK ? make_trip(job, original, "h5:version=3", v, mesh) : status;
}
