/* The scores of one model, alone or against its reference. */
#include "metrics.h"

#include <abs/sequence.h>

#include "json.h"

#include <inttypes.h>

const char *const criterion_keys[] = {"one_solid", "nothing_minimal", "loops_ordered",
                                      "loops_simple"};
const char *const accuracy_keys[] = {"primitive_operations", "primitive_parameters",
                                     "feature_operations", "feature_parameters"};

/* The share of the rays that may find a solid open, and are then left out. */
static const double most_leaks = 0.01;

typedef struct {
    bool is_judged;
    validity validity;
    double accuracy[ACCURACY_COUNT], iou, chamfer;
    point_list points;
} scores;

static bool wants(const abs_job *job, const char *measure)
{
    return abs_job_includes(job, "with", measure);
}

static bool has_surface(const abs_model *model)
{
    return abs_model_has_faces(model) || abs_model_first_cloud(model);
}

static bool has_solids(const abs_model *model)
{
    for (abs_placed at = {0}; abs_next_instance(model, &at);)
        if (at.body->solids.count > 0)
            return true;
    return false;
}

/* A bad prediction loses a score, but keeps its others and its place in the dataset. */
static abs_status do_without(abs_job *job, abs_status status, const char *measure)
{
    if (status == ABS_DECLINED)
        abs_job_warn(job, "there is no %s: %s", measure, abs_job_error(job));
    return status == ABS_DECLINED ? ABS_OK : status;
}

/* ABS_DECLINED, with the job's error, if the reader refuses the model's sequence. */
static abs_status build(abs_job *job, abs_model **model)
{
    const char *text = abs_model_property(*model, ABS_PROPERTY_SEQUENCE);
    if (!text || has_surface(*model))
        return ABS_OK;
    if (!abs_job_has_stage(job, ABS_READER, "seq"))
        return abs_job_fail(job, "cannot be built, as the reader seq is not installed");
    const char *path = abs_job_scratch_file(job);
    FILE *file = path ? fopen(path, "we") : NULL;
    const bool written = file && fputs(text, file) >= 0;
    if (!file || fclose(file) != 0 || !written)
        return path ? abs_job_fail(job, "cannot write %s; set TMPDIR", path) : ABS_FAILED;
    abs_model *built = NULL;
    if (abs_job_read(job, "seq", path, &built) != ABS_OK)
        return ABS_DECLINED;
    abs_model_free(*model);
    *model = built;
    return ABS_OK;
}

static bool wants_shapes(const abs_job *job)
{
    return wants(job, "iou") || wants(job, "chamfer");
}

static abs_status build_pair(abs_job *job, model_pair *pair, validity *found)
{
    const abs_status status = build(job, &pair->model);
    if (status == ABS_DECLINED)
        snprintf(found->faults[ONE_SOLID], sizeof *found->faults, "%s", abs_job_error(job));
    if (status != ABS_OK || !pair->reference || !wants_shapes(job))
        return status == ABS_DECLINED ? ABS_OK : status;
    return do_without(job, build(job, &pair->reference), "solid of the reference");
}

static abs_status find_iou(abs_job *job, const subject subjects[2], double *iou)
{
    triangle_list solids[2] = {0};
    overlap found = {0};
    abs_status status = ABS_OK;
    for (int i = 0; i < 2 && status == ABS_OK; i++)
        status = gather_triangles(job, &subjects[i], true, &solids[i]);
    if (status == ABS_OK && !measure_overlap(job, solids, &found))
        status = abs_job_out_of_memory(job);
    if ((double)found.leaks > most_leaks * (double)found.rays)
        abs_job_warn(job, "there is no IoU: a solid of the model or its reference is not closed");
    else if (found.united > 0)
        *iou = found.shared / found.united;
    free_triangles(&solids[0]);
    free_triangles(&solids[1]);
    return do_without(job, status, "IoU");
}

/* With one seed for both, a model whose faces are in the reference's order would be favoured. */
static abs_status find_chamfer(abs_job *job, const subject subjects[2], double *distance)
{
    tree clouds[2] = {0};
    abs_status status = ABS_OK;
    for (int i = 0; i < 2 && status == ABS_OK; i++) {
        point_list points = {0};
        status = gather_points(job, &subjects[i], abs_job_integer(job, "seed") + i, &points);
        if (status == ABS_OK && !tree_build(&clouds[i], points.items->position, points.count, 1))
            status = abs_job_out_of_memory(job);
        free(points.items);
    }
    if (status == ABS_OK)
        *distance = chamfer_distance(job, &clouds[0], &clouds[1]);
    tree_free(&clouds[0]);
    tree_free(&clouds[1]);
    return do_without(job, status, "Chamfer distance");
}

static abs_status compare_shapes(abs_job *job, const model_pair *pair, scores *s)
{
    const bool by_volume =
        wants(job, "iou") && has_solids(pair->model) && has_solids(pair->reference);
    subject subjects[2];
    if (!has_surface(pair->model) || !has_surface(pair->reference) ||
        !(by_volume || wants(job, "chamfer")))
        return ABS_OK;
    abs_status status = frame_pair(job, pair, &subjects[0], &subjects[1]);
    if (status == ABS_OK && wants(job, "chamfer"))
        status = find_chamfer(job, subjects, &s->chamfer);
    return status == ABS_OK && by_volume ? find_iou(job, subjects, &s->iou) : status;
}

static bool can_be_judged(abs_job *job, const abs_model *model)
{
    if (!(abs_model_layers(model) & ABS_LAYER_BREP))
        return !has_surface(model);
    const uint64_t mesh_bodies = abs_count_mesh_bodies(model, abs_all_parts(model));
    if (mesh_bodies > 0)
        abs_job_warn(job, "bodies that are only a mesh, and leave the validity open: %" PRIu64,
                     mesh_bodies);
    return mesh_bodies == 0;
}

static abs_status find_scores(abs_job *job, model_pair *pair, scores *s)
{
    if (pair->reference && abs_model_property(pair->reference, SCORES_PROPERTY))
        return abs_job_fail(job, "is one model, but its reference holds the scores of a set");
    if (pair->reference && wants(job, "accuracy") &&
        measure_accuracy(job, pair, s->accuracy) != ABS_OK)
        return ABS_FAILED;
    if (abs_job_flag(job, "build") && (wants(job, "validity") || wants_shapes(job)) &&
        build_pair(job, pair, &s->validity) != ABS_OK)
        return ABS_FAILED;
    s->is_judged = wants(job, "validity") && can_be_judged(job, pair->model);
    if (s->is_judged && !judge_validity(job, pair->model, &s->validity))
        return abs_job_out_of_memory(job);
    if (pair->reference && compare_shapes(job, pair, s) != ABS_OK)
        return ABS_FAILED;
    if (!abs_job_flag(job, "points") || !has_surface(pair->model))
        return ABS_OK;
    const subject unmoved = {.model = pair->model, .frame = {.scale = 1}};
    return do_without(job, gather_points(job, &unmoved, abs_job_integer(job, "seed"), &s->points),
                      "cloud");
}

/* --- As JSON, in which cJSON writes a NaN as null --- */

static bool add_verdict(cJSON *root, const char *key, bool is_known, bool verdict)
{
    return add_item(root, key, is_known ? cJSON_CreateBool(verdict) : cJSON_CreateNull());
}

static bool add_validity(cJSON *root, const scores *s, bool has_faces)
{
    bool valid = true;
    for (int i = 0; i < CRITERION_COUNT; i++)
        valid &= !s->validity.faults[i][0];
    bool whole = add_verdict(root, "valid", s->is_judged, valid);
    for (int i = 0; i < CRITERION_COUNT; i++)
        whole = whole &&
                add_verdict(root, criterion_keys[i], s->is_judged && (has_faces || i == ONE_SOLID),
                            !s->validity.faults[i][0]);
    cJSON *faults = cJSON_AddArrayToObject(root, "faults");
    for (int i = 0; i < CRITERION_COUNT; i++)
        whole =
            whole && (!s->validity.faults[i][0] || add_text(faults, NULL, s->validity.faults[i]));
    return whole && faults;
}

/* With 9 digits, where cJSON would write 17, and slowly. */
static bool add_points(cJSON *root, const point_list *points)
{
    enum { MOST_FOR_A_POINT = 64 };
    char *text = malloc((size_t)points->count * MOST_FOR_A_POINT + 2), *end = text;
    for (uint32_t i = 0; text && i < points->count; i++) {
        const double *p = points->items[i].position;
        end += snprintf(end, MOST_FOR_A_POINT, "%c[%.9g,%.9g,%.9g]%s", i ? ',' : '[', p[0], p[1],
                        p[2], i + 1 == points->count ? "]" : "");
    }
    const bool whole = text && cJSON_AddRawToObject(root, "points", text);
    free(text);
    return whole;
}

static bool add_scores(cJSON *root, const model_pair *pair, const scores *s)
{
    bool whole = add_text(root, "reference", pair->path) &&
                 add_validity(root, s, abs_model_has_faces(pair->model));
    for (int i = 0; i < ACCURACY_COUNT; i++)
        whole = whole && cJSON_AddNumberToObject(root, accuracy_keys[i], s->accuracy[i]);
    return whole && cJSON_AddNumberToObject(root, "iou", s->iou) &&
           cJSON_AddNumberToObject(root, "chamfer", s->chamfer) &&
           (s->points.count == 0 || add_points(root, &s->points));
}

abs_status score_model(abs_job *job, const abs_model *given, cJSON *root)
{
    model_pair pair;
    scores s = {.accuracy = {NAN, NAN, NAN, NAN}, .iou = NAN, .chamfer = NAN};
    abs_status status = open_pair(job, given, !wants_shapes(job), &pair);
    if (status == ABS_OK)
        status = find_scores(job, &pair, &s);
    if (status == ABS_OK && !add_scores(root, &pair, &s))
        status = abs_job_out_of_memory(job);
    free(s.points.items);
    free_pair(&pair);
    return status;
}
