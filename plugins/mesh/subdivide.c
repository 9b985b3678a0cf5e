/* The filter "subdivide" (section 5.5 of the paper). Every side is halved, so the topology stays.
 */
#include "anchor.h"
#include "stages.h"

#include <abs/closest.h>
#include <abs/parallel.h>

#include "vector.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    abs_shape *shape;
    const abs_mesh *old;
    abs_mesh fine;
    side_list segments; /* on edges, between old points */
    side_list *sides;   /* for each patch: each of its sides once, in the order of the new points */
    side_list middles;  /* between old shared points, owned by the new point that halves each */
} divider;

static bool list_sides(void *user, size_t face)
{
    const divider *d = user;
    const abs_range triangles = d->old->patches.items[face].triangles;
    side_list *sides = &d->sides[face];
    uint32_t kept = 0;
    if (!ABS_GROW(*sides, 3 * (size_t)triangles.count))
        return false;
    for (uint32_t i = 0; i < sides->count; i++) {
        const uint32_t *corners = d->old->triangles.items[triangles.first + i / 3].corners;
        sides->items[i] = side_between(corners[i % 3], corners[(i + 1) % 3], 0);
    }
    sort_sides(sides);
    for (uint32_t i = 0; i < sides->count; i++)
        if (i == 0 || sides->items[i].ends != sides->items[kept - 1].ends)
            sides->items[kept++] = sides->items[i];
    sides->count = kept;
    return true;
}

static bool place_middle(const divider *d, const anchored_patch *patch, const side_record *side,
                         abs_mesh_point *middle)
{
    const uint32_t ends[3] = {(uint32_t)(side->ends >> 32), (uint32_t)side->ends,
                              (uint32_t)side->ends};
    const abs_mesh_point *a = &patch->points[ends[0]], *b = &patch->points[ends[1]];
    const side_record *on_edge = find_sides(&d->segments, a->shared, b->shared);
    const double length = distance_between(a->position, b->position);
    double wanted[3], foot[3], gap = 0;
    mix_points(a->position, b->position, 0.5, wanted);
    if ((on_edge && !find_on_edge(d->shape, on_edge->owner, a->position, b->position, wanted)) ||
        !find_foot(patch, ends, (double[]){0.5, 0.5, 0}, 0.1 * length, middle->uv, &gap))
        return false;
    abs_surface_approach(patch->surface, wanted, middle->uv);
    abs_surface_evaluate(patch->surface, middle->uv, 1, &(abs_surface_values){.points = foot});
    const double *chosen = on_edge || a->shared == b->shared ? wanted : foot;
    /* Where the mesh is far from its geometry, a spike would be worse than a flat piece. */
    mix_points(a->position, b->position, 0.5, middle->position);
    if (distance_between(chosen, middle->position) <= length)
        memcpy(middle->position, chosen, sizeof middle->position);
    return true;
}

static void split_triangles(const divider *d, size_t face)
{
    const abs_patch *old = &d->old->patches.items[face];
    abs_triangle *fine = d->fine.triangles.items + d->fine.patches.items[face].triangles.first;
    for (uint32_t t = 0; t < old->triangles.count; t++, fine += 4) {
        const uint32_t *corners = d->old->triangles.items[old->triangles.first + t].corners;
        for (int k = 0; k < 3; k++) {
            const side_record *side = find_sides(&d->sides[face], corners[k], corners[(k + 1) % 3]);
            fine[3].corners[k] = old->points.count + (uint32_t)(side - d->sides[face].items);
        }
        for (int k = 0; k < 3; k++)
            fine[k] =
                (abs_triangle){{corners[k], fine[3].corners[k], fine[3].corners[(k + 2) % 3]}};
    }
}

static bool divide_patch(void *user, size_t face)
{
    const divider *d = user;
    const uint32_t count = d->old->patches.items[face].points.count;
    const uint32_t first = d->fine.patches.items[face].points.first;
    anchored_patch patch;
    bool whole = anchor_patch(d->shape, (uint32_t)face, &patch);
    for (uint32_t i = 0; whole && i < count; i++) {
        abs_mesh_point *kept = &d->fine.points.items[first + i];
        memcpy(kept->position, patch.points[i].position, sizeof kept->position);
        memcpy(kept->uv, patch.uv[i], sizeof kept->uv);
    }
    for (uint32_t i = 0; whole && i < d->sides[face].count; i++)
        whole = place_middle(d, &patch, &d->sides[face].items[i],
                             &d->fine.points.items[first + count + i]);
    release_patch(&patch);
    split_triangles(d, face);
    return whole;
}

/* --- Sharing --- */

/* The new index of an old point. */
static uint32_t moved_point(const divider *d, uint32_t point)
{
    const abs_patch *patches = d->old->patches.items;
    uint32_t face = 0;
    for (uint32_t count = d->old->patches.count; count > 1; count -= count / 2)
        face += patches[face + count / 2].points.first <= point ? count / 2 : 0;
    return d->fine.patches.items[face].points.first + point - patches[face].points.first;
}

static bool share_points(divider *d)
{
    for (uint32_t face = 0; face < d->old->patches.count; face++) {
        const abs_range old = d->old->patches.items[face].points;
        const uint32_t first = d->fine.patches.items[face].points.first;
        for (uint32_t i = 0; i < old.count; i++)
            abs_mesh_join(&d->fine, first + i,
                          moved_point(d, d->old->points.items[old.first + i].shared));
        for (uint32_t i = 0; i < d->sides[face].count; i++) {
            const uint64_t ends = d->sides[face].items[i].ends;
            const uint32_t a = d->old->points.items[old.first + (ends >> 32)].shared;
            const uint32_t b = d->old->points.items[old.first + (uint32_t)ends].shared;
            const side_record middle = side_between(a, b, first + old.count + i);
            if (a == b)
                abs_mesh_join(&d->fine, middle.owner, moved_point(d, a));
            else if (!ABS_EXTEND(d->middles, &middle, 1))
                return false;
        }
    }
    sort_sides(&d->middles);
    for (uint32_t i = 1; i < d->middles.count; i++)
        if (d->middles.items[i].ends == d->middles.items[i - 1].ends)
            abs_mesh_join(&d->fine, d->middles.items[i].owner, d->middles.items[i - 1].owner);
    abs_mesh_settle(&d->fine);
    abs_mesh_point *points = d->fine.points.items;
    for (uint32_t i = 0; i < d->fine.points.count; i++)
        memmove(points[i].position, points[points[i].shared].position, sizeof points->position);
    return true;
}

static bool divide_chain(divider *d, abs_range old)
{
    abs_indices *points = &d->fine.chain_points;
    abs_range fine = {points->count, 0};
    for (uint32_t i = 0, previous = 0; i < old.count; i++) {
        const uint32_t point =
            d->old->points.items[d->old->chain_points.items[old.first + i]].shared;
        const side_record *middle = i > 0 ? find_sides(&d->middles, previous, point) : NULL;
        if ((middle && !ABS_EXTEND(*points, &middle->owner, 1)) ||
            !ABS_EXTEND(*points, &(uint32_t){moved_point(d, point)}, 1))
            return false;
        previous = point;
    }
    fine.count = points->count - fine.first;
    return ABS_EXTEND(d->fine.chains, &fine, 1);
}

static bool divide(divider *d, unsigned threads)
{
    const uint32_t faces = d->old->patches.count;
    bool whole =
        list_edge_segments(d->shape, &d->segments) && abs_parallel(threads, faces, list_sides, d);
    for (uint32_t i = 0; whole && i < faces; i++) {
        const abs_patch *old = &d->old->patches.items[i];
        abs_patch *fine =
            abs_mesh_add_patch(&d->fine, (size_t)old->points.count + d->sides[i].count,
                               4 * (size_t)old->triangles.count);
        whole = fine != NULL;
        if (fine)
            fine->method = old->method;
    }
    whole = whole && abs_parallel(threads, faces, divide_patch, d) && share_points(d);
    for (uint32_t i = 0; whole && i < d->old->chains.count; i++)
        whole = divide_chain(d, d->old->chains.items[i]);
    return whole;
}

static bool subdivide_body(abs_body *body, unsigned threads)
{
    divider d = {abs_shape_new(body), &body->mesh,
                 .sides = calloc((size_t)body->faces.count + 1, sizeof *d.sides)};
    const bool whole = d.shape && d.sides && divide(&d, threads);
    for (uint32_t i = 0; d.sides && i < body->faces.count; i++)
        free(d.sides[i].items);
    free(d.sides);
    free(d.segments.items);
    free(d.middles.items);
    abs_shape_free(d.shape);
    abs_mesh_clear(whole ? &body->mesh : &d.fine);
    if (whole)
        body->mesh = d.fine;
    return whole && abs_body_set_mesh_normals(body);
}

abs_status subdivide_model(abs_job *job, abs_model *model)
{
    const int64_t levels = abs_job_integer(job, "levels");
    const double limit = (double)abs_job_integer(job, "limit");
    double triangles = 0;
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++) {
            const abs_body *body = model->parts.items[p]->bodies.items[b];
            if (!abs_body_is_only_mesh(body))
                triangles += ldexp(body->mesh.triangles.count, 2 * (int)levels);
        }
    if (triangles > limit)
        return abs_job_fail(job,
                            "the mesh would have %.2g triangles, and the limit is %.0f; lower "
                            "levels, or raise limit",
                            triangles, limit);
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++) {
            abs_body *body = model->parts.items[p]->bodies.items[b];
            for (int64_t level = 0; level < levels && !abs_body_is_only_mesh(body); level++)
                if (!subdivide_body(body, abs_job_threads(job)))
                    return abs_job_out_of_memory(job);
        }
    warn_of_mesh_bodies(job, model, "are not subdivided");
    return ABS_OK;
}
