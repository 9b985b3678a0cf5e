/* The points and triangles of a model, scaled and placed as it is compared. */
#include "metrics.h"

#include <abs/measure.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Beyond it, squares of distances could overflow. */
static const double max_coordinate = 1e15;

bool find_bounds(const abs_model *model, box *bounds)
{
    const bool has_faces = abs_model_has_faces(model);
    *bounds = EMPTY_BOX;
    for (uint32_t p = 0; p < model->parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        const double *points = abs_cloud_find(&part->cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
        double own[2][3];
        for (size_t i = 0; !has_faces && i < part->cloud.count; i++)
            enclose(bounds, points + 3 * i);
        if (!abs_part_has_faces(part))
            continue;
        if (!abs_part_bounds(part, false, own))
            return false;
        enclose(bounds, own[0]);
        enclose(bounds, own[1]);
    }
    return true;
}

abs_similarity fit_box(const box *bounds)
{
    double side = 0;
    for (int k = 0; k < 3; k++)
        side = greater(bounds->high[k] - bounds->low[k], side);
    abs_similarity frame = {.scale = side > 1 / max_coordinate ? 2 / side : 1};
    for (int k = 0; k < 3; k++)
        frame.offset[k] = -frame.scale * (bounds->low[k] / 2 + bounds->high[k] / 2);
    return frame;
}

void apply_frame(const abs_similarity *frame, double point[3])
{
    for (int k = 0; k < 3; k++)
        point[k] = frame->scale * point[k] + frame->offset[k];
}

abs_status check_bounds(abs_job *job, const box *bounds)
{
    for (int k = 0; k < 3; k++)
        if (bounds->low[k] < -max_coordinate || bounds->high[k] > max_coordinate)
            return abs_job_fail(job, "has a coordinate beyond %g, the limit for comparing",
                                max_coordinate);
    return ABS_OK;
}

abs_status frame_pair(abs_job *job, const model_pair *pair, subject *model, subject *reference)
{
    const char *scale = abs_job_text(job, "scale");
    *model = (subject){.model = pair->model};
    *reference = (subject){.model = pair->reference, .frame = {.scale = 1}};
    if (!find_bounds(model->model, &model->bounds) ||
        !find_bounds(reference->model, &reference->bounds))
        return abs_job_out_of_memory(job);
    if (strcmp(scale, "none") != 0)
        reference->frame = fit_box(&reference->bounds);
    const double units = abs_unit_size(abs_model_unit(model->model)) /
                         abs_unit_size(abs_model_unit(reference->model));
    model->frame = reference->frame;
    model->frame.scale *= isnormal(units) ? units : 1;
    if (strcmp(scale, "each") == 0)
        model->frame = fit_box(&model->bounds);
    return check_bounds(job, &model->bounds) == ABS_OK ? check_bounds(job, &reference->bounds)
                                                       : ABS_FAILED;
}

/* As one part, the model gets its points evenly. */
static abs_status merge_parts(abs_job *job, abs_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++) {
        abs_cloud_clear(&model->parts.items[i]->cloud);
        model->parts.items[i]->rescaling = (abs_similarity){.scale = 1};
    }
    return model->parts.count > 1 ? abs_job_filter(job, "merge", model) : ABS_OK;
}

abs_status gather_points(abs_job *job, const subject *s, int64_t seed, point_list *points)
{
    char spec[96];
    snprintf(spec, sizeof spec, "sample:method=random,with=none,n=%" PRId64 ",seed=%" PRId64,
             abs_job_integer(job, "n"), seed);
    if (abs_model_has_faces(s->model) &&
        (merge_parts(job, s->model) != ABS_OK || abs_job_filter(job, spec, s->model) != ABS_OK))
        return ABS_DECLINED;
    for (uint32_t i = 0; i < s->model->parts.count; i++) {
        const abs_cloud *cloud = &s->model->parts.items[i]->cloud;
        if (cloud->count > 0 && !ABS_EXTEND(*points, cloud->columns.items[0].values, cloud->count))
            return abs_job_out_of_memory(job);
    }
    for (uint32_t i = 0; i < points->count; i++)
        apply_frame(&s->frame, points->items[i].position);
    return ABS_OK;
}

static bool add_face(const subject *s, const abs_placed *at, abs_face_use use, triangle_list *list)
{
    const abs_mesh *mesh = &at->body->mesh;
    const uint32_t id = at->first[ABS_FACE] + use.face;
    for (uint32_t t = 0, corners[3]; t < mesh->patches.items[use.face].triangles.count; t++) {
        if (!abs_placed_triangle(at, use.face, t, corners))
            continue;
        abs_vertex *added = ABS_GROW(list->corners, 3);
        if (!added || !ABS_EXTEND(list->faces, &id, 1))
            return false;
        for (int k = 0; k < 3; k++) {
            const uint32_t shared = mesh->points.items[corners[use.forward ? k : 2 - k]].shared;
            memcpy(added[k].position, mesh->points.items[shared].position, sizeof *added);
            abs_transform_point(&at->instance->transform, added[k].position);
            apply_frame(&s->frame, added[k].position);
        }
    }
    return true;
}

static bool add_solids(const subject *s, const abs_placed *at, triangle_list *list)
{
    const abs_body *body = at->body;
    for (uint32_t i = 0; i < body->solids.count; i++) {
        const abs_range shells = body->solids.items[i].shells;
        for (uint32_t j = shells.first; j < shells.first + shells.count; j++) {
            const abs_range faces = body->shells.items[body->solid_shells.items[j]].faces;
            for (uint32_t f = faces.first; f < faces.first + faces.count; f++)
                if (!add_face(s, at, body->shell_faces.items[f], list))
                    return false;
        }
    }
    return true;
}

abs_status gather_triangles(abs_job *job, const subject *s, bool of_solids, triangle_list *list)
{
    char spec[64];
    snprintf(spec, sizeof spec, "mesh:tolerance=%.17g", abs_job_real(job, "tolerance"));
    if ((abs_model_layers(s->model) & ABS_LAYER_BREP) &&
        abs_job_filter(job, spec, s->model) != ABS_OK)
        return ABS_DECLINED;
    bool whole = true;
    for (abs_placed at = {0}; whole && abs_next_instance(s->model, &at);) {
        if (of_solids && at.body->mesh.patches.count > 0)
            whole = add_solids(s, &at, list);
        for (uint32_t f = 0; whole && !of_solids && f < at.body->mesh.patches.count; f++)
            whole = add_face(s, &at, (abs_face_use){f, true}, list);
    }
    return whole ? ABS_OK : abs_job_out_of_memory(job);
}

void free_triangles(triangle_list *list)
{
    free(list->corners.items);
    free(list->faces.items);
}
