/* The filter "check": how well any mesh fits its B-rep. */
#include "anchor.h"
#include "stages.h"
#include "topology.h"

#include <abs/parallel.h>

#include "vector.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    abs_shape *shape;
    side_list segments;
    abs_mesh_findings *faces;
} body_check;

typedef struct {
    abs_job *job;
    abs_mesh_findings sum;
    face_list unmeshed, wrong;
} model_check;

static void add_findings(abs_mesh_findings *sum, const abs_mesh_findings *added)
{
    sum->triangles += added->triangles;
    sum->well_shaped += added->well_shaped;
    sum->degenerate += added->degenerate;
    sum->folded += added->folded;
    sum->deviation = greater(added->deviation, sum->deviation);
    sum->smallest_angle = lesser(added->smallest_angle, sum->smallest_angle);
}

static void judge_shape(const double *const p[3], const double normal[3], abs_mesh_findings *found)
{
    double own[3], smallest = M_PI;
    triangle_normal(p[0], p[1], p[2], own);
    for (int k = 0; k < 3; k++) {
        double a[3], b[3];
        subtract(p[(k + 1) % 3], p[k], a);
        subtract(p[(k + 2) % 3], p[k], b);
        smallest = lesser(angle_between(a, b), smallest);
    }
    found->triangles++;
    found->well_shaped += smallest >= M_PI / 6;
    found->degenerate += smallest < 1e-12;
    found->folded += smallest >= 1e-12 && dot(own, normal) < -1e-3 * norm(own);
    found->smallest_angle = lesser(smallest, found->smallest_angle);
}

/* At the corners, at the middles of the sides, also from their edges, and last at the centre. */
static bool judge_triangle(const body_check *c, const anchored_patch *patch,
                           const uint32_t corners[3], abs_mesh_findings *found)
{
    static const double weights[7][3] = {{1, 0, 0},
                                         {0, 1, 0},
                                         {0, 0, 1},
                                         {0.5, 0.5, 0},
                                         {0, 0.5, 0.5},
                                         {0.5, 0, 0.5},
                                         {1 / 3.0, 1 / 3.0, 1 / 3.0}};
    const abs_mesh_point *points = patch->points;
    const double *p[3] = {points[corners[0]].position, points[corners[1]].position,
                          points[corners[2]].position};
    double middle[3], place[3], uv[2], gap = 0;
    for (int i = 0; i < 7; i++) {
        if (!find_foot(patch, corners, weights[i], found->deviation, uv, &gap))
            return false;
        found->deviation = greater(gap, found->deviation);
    }
    for (int k = 0, next = 1; k < 3; k++, next = (k + 1) % 3) {
        const side_record *on_edge =
            find_sides(&c->segments, points[corners[k]].shared, points[corners[next]].shared);
        if (on_edge && !find_on_edge(c->shape, on_edge->owner, p[k], p[next], place))
            return false;
        mix_points(p[k], p[next], 0.5, middle);
        found->deviation = greater(on_edge ? distance_between(place, middle) : 0, found->deviation);
    }
    abs_surface_evaluate(patch->surface, uv, 1, &(abs_surface_values){.normals = place});
    judge_shape(p, place, found);
    return true;
}

/* A spline can have a bump for each of its poles, so large triangles get more probes within. */
static int count_inner_rows(const abs_body *body, size_t face)
{
    const abs_surface *surface = &body->surfaces.items[face];
    while (surface->type == ABS_SURFACE_OFFSET)
        surface = &body->basis_surfaces.items[surface->offset.surface];
    if (surface->type != ABS_SURFACE_BSPLINE)
        return 0;
    const double poles = (double)surface->spline.u.pole_count * surface->spline.v.pole_count;
    return (int)lesser(sqrt(8 * poles / body->mesh.patches.items[face].triangles.count), 256);
}

static bool probe_within(const anchored_patch *patch, const uint32_t corners[3], int rows,
                         abs_mesh_findings *found)
{
    for (int i = 1; i < rows; i++)
        for (int j = 1; i + j < rows; j++) {
            const double weights[3] = {(double)i / rows, (double)j / rows,
                                       (double)(rows - i - j) / rows};
            double uv[2], gap = 0;
            if (!find_foot(patch, corners, weights, found->deviation, uv, &gap))
                return false;
            found->deviation = greater(gap, found->deviation);
        }
    return true;
}

static bool judge_patch(void *user, size_t face)
{
    const body_check *c = user;
    const abs_mesh *mesh = &abs_shape_body(c->shape)->mesh;
    const abs_range triangles = mesh->patches.items[face].triangles;
    anchored_patch patch;
    bool whole = anchor_patch(c->shape, (uint32_t)face, &patch);
    c->faces[face].smallest_angle = M_PI;
    for (uint32_t t = 0; whole && t < triangles.count; t++) {
        const uint32_t *corners = mesh->triangles.items[triangles.first + t].corners;
        const uint32_t a = patch.points[corners[0]].shared, b = patch.points[corners[1]].shared;
        const uint32_t last = patch.points[corners[2]].shared;
        if (a != b && b != last && last != a)
            whole = judge_triangle(c, &patch, corners, &c->faces[face]) &&
                    probe_within(&patch, corners, count_inner_rows(abs_shape_body(c->shape), face),
                                 &c->faces[face]);
    }
    release_patch(&patch);
    return whole;
}

static bool check_body(model_check *m, const abs_body *body, uint32_t first_id, double diagonal)
{
    const size_t count = body->faces.count;
    body_check c = {abs_shape_new(body), .faces = calloc(count + 1, sizeof *c.faces)};
    bool *wrong = calloc(count + 1, sizeof *wrong), any_wrong = false;
    const bool whole = c.shape && c.faces && wrong && compare_topology(body, wrong, &any_wrong) &&
                       list_edge_segments(c.shape, &c.segments) &&
                       abs_parallel(abs_job_threads(m->job), count, judge_patch, &c);
    for (uint32_t i = 0; whole && i < count; i++) {
        const bool unmeshed = c.faces[i].triangles == 0;
        add_findings(&m->sum, &c.faces[i]);
        m->sum.relative_deviation =
            greater(c.faces[i].deviation / diagonal, m->sum.relative_deviation);
        if (unmeshed || wrong[i])
            list_face(unmeshed ? &m->unmeshed : &m->wrong, first_id + i);
        any_wrong |= unmeshed || wrong[i];
    }
    m->sum.faces += count;
    m->sum.wrong_bodies += any_wrong;
    abs_shape_free(c.shape);
    free(c.segments.items);
    free(c.faces);
    free(wrong);
    return whole;
}

static bool check_part(model_check *m, const abs_part *part, uint32_t *next_id)
{
    double diagonal = 1;
    uint32_t *ids = find_first_face_ids(part, next_id);
    bool whole = ids && find_diagonal(part, &diagonal);
    for (uint32_t i = 0; whole && i < part->bodies.count; i++)
        whole = ids[i] == ABS_NONE || abs_body_is_only_mesh(part->bodies.items[i]) ||
                check_body(m, part->bodies.items[i], ids[i], diagonal);
    free(ids);
    return whole;
}

static void report(const model_check *m)
{
    const abs_mesh_findings *sum = &m->sum;
    const double tolerance = abs_job_real(m->job, "tolerance");
    warn_of_faces(m->job, &m->unmeshed, "the mesh has no triangles on");
    warn_of_faces(m->job, &m->wrong, "the mesh has the wrong topology on");
    if (sum->wrong_bodies > 0 && m->unmeshed.count + m->wrong.count == 0)
        abs_job_warn(m->job, "bodies whose mesh has the wrong Euler characteristic: %" PRIu64,
                     sum->wrong_bodies);
    if (tolerance > 0 && sum->relative_deviation > tolerance)
        abs_job_warn(m->job, "the mesh deviates by %.3g of the diagonal, more than %g",
                     sum->relative_deviation, tolerance);
}

abs_status check_model(abs_job *job, abs_model *model)
{
    model_check m = {job, .sum = {.known = true, .smallest_angle = M_PI / 3}};
    for (uint32_t i = 0, next_id = 0; i < model->parts.count; i++)
        if (!check_part(&m, model->parts.items[i], &next_id))
            return abs_job_out_of_memory(job);
    m.sum.unmeshed_faces = m.unmeshed.count;
    m.sum.wrong_faces = m.wrong.count;
    model->findings = m.sum;
    report(&m);
    warn_of_mesh_bodies(job, model, "have no B-rep to be checked against");
    return ABS_OK;
}
