/* Isotropic remeshing (Botsch and Kobbelt, 2004) with the rules of section 4.6 of the paper. It
 * changes nothing on the border, whose chains were sampled at the right size. */
#include "mesher.h"

#include "predicates.h"

#include <string.h>

enum { ROUNDS = 4, POLISHING_ROUNDS = 3, MAX_SPLIT_PASSES = 40 };

/* The regularity below which a triangle is one. */
static const double SLIVER = 0.05;

typedef struct {
    face_work *face;
    sheet *s;
    double sense;   /* 1 if triangles face the way of the surface's normals, else -1 */
    double longest; /* in units: generous, since near a pole a short side has many */
    bool flat;
} remesher;

static double length_of(const vertex *a, const vertex *b)
{
    return distance_between(a->position, b->position);
}

/* --- What every step must keep --- */

/* The envelope: how far a side is from the surface, as told by the normals at its ends. */
static double sag_of(const remesher *r, const vertex *a, const vertex *b)
{
    const chart *map = &r->face->map;
    double sum = 0, cosine = 0;
    if (r->flat || chart_is_far(map, a->xy) || chart_is_far(map, b->xy))
        return 0;
    for (int k = 0; k < 3; k++) {
        sum += (b->position[k] - a->position[k]) * (b->normal[k] - a->normal[k]);
        cosine += a->normal[k] * b->normal[k];
    }
    /* Even what is thinner than the tolerance must not be flattened. */
    return cosine < 0.4 || chart_length(map, a->xy, b->xy) > r->longest ? INFINITY : fabs(sum) / 8;
}

static bool stays_in_envelope(const remesher *r, const vertex *a, const vertex *b)
{
    return sag_of(r, a, b) <= CHAIN_SAG * r->face->map.goal->tolerance;
}

/* The shape regularity of Bank and Smith (1997), which is 1 if all sides are equal. Here the area
 * is that seen along the surface's normal: so it is negative for a fold, and 0 without an area. */
static double regularity(const remesher *r, const vertex *a, const vertex *b, const vertex *c)
{
    double own[3], up[3], squares = 0;
    triangle_normal(a->position, b->position, c->position, own);
    for (int k = 0; k < 3; k++) {
        const double ab = b->position[k] - a->position[k], bc = c->position[k] - b->position[k];
        up[k] = a->normal[k] + b->normal[k] + c->normal[k];
        squares += ab * ab + bc * bc + (ab + bc) * (ab + bc);
    }
    const double scale = squares * norm(up);
    return scale > 0 ? 2 * sqrt(3) * r->sense * dot(own, up) / scale : 0;
}

typedef struct {
    double worst; /* regularity */
    int slivers;  /* triangles that are folded, or nearly without area */
} fan_quality;

/* Of the triangles around a vertex, were `moved` in its place. Those that have `moved` for a corner
 * already do not count. */
static fan_quality judge_fan(const remesher *r, uint32_t centre, const vertex *moved)
{
    fan_quality found = {1, 0};
    FOR_FAN (side, r->s, centre) {
        const vertex *b = vertex_at(r->s, head_of(r->s, side)),
                     *c = vertex_at(r->s, apex_of(r->s, side));
        const double own = b == moved || c == moved ? 1 : regularity(r, moved, b, c);
        found.worst = lesser(own, found.worst);
        found.slivers += own < SLIVER;
    }
    return found;
}

/* Whether the fan is `good_enough` with `moved` in its centre, or at least better than before. */
static bool improves_fan(const remesher *r, uint32_t centre, const vertex *moved,
                         double good_enough)
{
    const fan_quality after = judge_fan(r, centre, moved);
    if (after.worst > good_enough)
        return true;
    const fan_quality before = judge_fan(r, centre, vertex_at(r->s, centre));
    /* Fewer slivers are no gain if one of them loses its area. */
    return after.worst > greater(before.worst, 1e-6) ||
           (after.slivers < before.slivers && (after.worst > 1e-3 || before.worst < -1e-6));
}

/* --- Flipping --- */

static bool folds_over(const vertex *a, const vertex *b, const vertex *c, const vertex *d)
{
    double first[3], second[3];
    triangle_normal(c->position, a->position, d->position, first);
    triangle_normal(d->position, b->position, c->position, second);
    return dot(first, second) <= -0.5 * norm(first) * norm(second);
}

static bool gains_by_flip(const sheet *s, uint32_t side, const void *user)
{
    const remesher *r = user;
    const vertex *a = vertex_at(s, tail_of(s, side)), *b = vertex_at(s, head_of(s, side));
    const vertex *c = vertex_at(s, apex_of(s, side)),
                 *d = vertex_at(s, apex_of(s, twin_of(s, side)));
    const double before = lesser(regularity(r, a, b, c), regularity(r, b, a, d));
    return before < 0.9 && regularity(r, c, a, d) > before + 1e-9 &&
           regularity(r, d, b, c) > before + 1e-9 && !folds_over(a, b, c, d) &&
           (stays_in_envelope(r, c, d) || sag_of(r, c, d) < sag_of(r, a, b));
}

/* --- Sizes --- */

static void grade(const sheet *s, uint32_t index)
{
    vertex *v = vertex_at(s, index);
    FOR_FAN (side, s, index) {
        const vertex *other = vertex_at(s, head_of(s, side));
        if (other->size < v->size)
            v->size = (float)lesser(other->size + GRADING * length_of(v, other), v->size);
    }
}

static void size_border(const remesher *r)
{
    const double least = LEAST_SIZE * r->face->map.goal->size;
    FOR_SIDES (side, r->s) {
        vertex *a = vertex_at(r->s, tail_of(r->s, side)), *b = vertex_at(r->s, head_of(r->s, side));
        if (twin_of(r->s, side) != ABS_NONE)
            continue;
        a->size = (float)lesser(greater(1.1 * length_of(a, b), least), a->size);
        b->size = (float)lesser(greater(1.1 * length_of(a, b), least), b->size);
    }
}

static double relative_length(const vertex *a, const vertex *b)
{
    return 2 * length_of(a, b) / (a->size + b->size);
}

/* --- Splitting and collapsing --- */

/* Whether the triangle on a side would become a sliver, or a worse one. Small sizes beside a long
 * segment of the border can never be met, and would press their vertices onto it. */
static bool spoils(const remesher *r, uint32_t side, const vertex *middle)
{
    const vertex *a = vertex_at(r->s, tail_of(r->s, side)),
                 *b = vertex_at(r->s, head_of(r->s, side));
    const vertex *c = vertex_at(r->s, apex_of(r->s, side));
    const double after = lesser(regularity(r, a, middle, c), regularity(r, middle, b, c));
    return after < SLIVER / 10 &&
           after < regularity(r, a, b, c) - 0.1 * fabs(regularity(r, a, b, c));
}

static bool split_if_long(const remesher *r, uint32_t side)
{
    sheet *s = r->s;
    const vertex *a = vertex_at(s, tail_of(s, side)), *b = vertex_at(s, head_of(s, side));
    vertex middle = {0};
    if (!(relative_length(a, b) > 1.4))
        return false;
    chart_mix(&r->face->map, a->xy, b->xy, 0.5, middle.xy);
    if (!sheet_fits_side(s, side, middle.xy))
        return false;
    chart_to_uv(&r->face->map, middle.xy, middle.uv);
    lift_vertex(r->face, &middle);
    if (spoils(r, side, &middle) || spoils(r, twin_of(s, side), &middle)) {
        triangle_of(s, side)->state = FRESH; /* its neighbour may yet be split */
        return false;
    }
    const uint32_t added = sheet_add_vertex(s, middle.xy);
    if (added == ABS_NONE)
        return false;
    middle.side = middle.post = ABS_NONE;
    *vertex_at(s, added) = middle;
    sheet_split_side(s, side, added);
    sheet_relax_around(s, added, gains_by_flip, r);
    grade(s, added);
    return true;
}

static uint32_t longest_loose_side(const sheet *s, uint32_t first)
{
    uint32_t found = ABS_NONE;
    double longest = 0;
    for (uint32_t side = first; side < first + 3; side++) {
        const double length =
            relative_length(vertex_at(s, tail_of(s, side)), vertex_at(s, head_of(s, side)));
        if (fixing_of(s, side) == LOOSE && length > longest) {
            longest = length;
            found = side;
        }
    }
    return found;
}

static void split_long_sides(const remesher *r, double most)
{
    sheet *s = r->s;
    bool split = true;
    for (int pass = 0; split && pass < MAX_SPLIT_PASSES && s->triangles.count < most; pass++) {
        sheet_keep_order(s);
        const uint32_t count = s->triangles.count;
        split = false;
        for (triangle *t = s->triangles.items; t < s->triangles.items + count; t++)
            t->state = t->place == INSIDE && (pass == 0 || t->state == FRESH) ? DUE : SETTLED;
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t side =
                s->triangles.items[i].state == DUE ? longest_loose_side(s, 4 * i) : ABS_NONE;
            split |= side != ABS_NONE && split_if_long(r, side);
        }
    }
}

static bool may_collapse(const remesher *r, uint32_t side)
{
    const sheet *s = r->s;
    const uint32_t gone = tail_of(s, side);
    const vertex *kept = vertex_at(s, head_of(s, side));
    FOR_FAN (each, s, gone) {
        const vertex *other = vertex_at(s, head_of(s, each));
        if (relative_length(kept, other) > 1.4 || !stays_in_envelope(r, kept, other))
            return false;
    }
    return improves_fan(r, gone, kept, 0.3) && sheet_can_collapse(s, side, gone);
}

static void collapse_if_crowded(const remesher *r, uint32_t index)
{
    const vertex *v = vertex_at(r->s, index);
    FOR_FAN (side, r->s, index) {
        if (relative_length(v, vertex_at(r->s, head_of(r->s, side))) < 0.7 &&
            may_collapse(r, side)) {
            sheet_collapse(r->s, side, index);
            return;
        }
    }
}

/* --- Smoothing --- */

static void mean_of_neighbours(const sheet *s, uint32_t index, double mean[3])
{
    double total = 0;
    memset(mean, 0, 3 * sizeof *mean);
    FOR_FAN (side, s, index) {
        const vertex *other = vertex_at(s, head_of(s, side));
        add_scaled(mean, 1, other->position);
        total++;
    }
    set_scaled(mean, 1 / total, mean);
}

/* Moves a copy of a vertex along the surface towards a point. */
static void project(const remesher *r, const double point[3], vertex *v)
{
    const chart *map = &r->face->map;
    double du[3], dv[3], offset[3], step[2], uv[2];
    abs_surface_evaluate(map->surface, v->uv, 1, &(abs_surface_values){.du = du, .dv = dv});
    subtract(point, v->position, offset);
    step_along(du, dv, offset, step);
    chart_to_uv(map, v->xy, uv);
    for (int k = 0; k < 2; k++)
        v->uv[k] = uv[k] + step[k];
    chart_from_uv(map, v->uv, v->xy);
    lift_vertex(r->face, v);
}

static void smooth(const remesher *r, uint32_t index)
{
    const sheet *s = r->s;
    vertex *v = vertex_at(s, index), moved = *v;
    double mean[3];
    mean_of_neighbours(s, index, mean);
    if (distance_between(mean, v->position) < 0.03 * v->size)
        return;
    project(r, mean, &moved);
    FOR_FAN (side, s, index) {
        const vertex *other = vertex_at(s, head_of(s, side));
        if (orientation(moved.xy, other->xy, xy_of(s, apex_of(s, side))) <= 0 ||
            (!stays_in_envelope(r, &moved, other) && stays_in_envelope(r, v, other)))
            return;
    }
    if (improves_fan(r, index, &moved, 0.75)) {
        *v = moved;
        grade(s, index);
    }
}

static void for_free_vertices(const remesher *r, void (*step)(const remesher *, uint32_t))
{
    for (uint32_t i = 0; i < r->s->vertices.count; i++)
        if (vertex_at(r->s, i)->post == ABS_NONE && vertex_at(r->s, i)->side != ABS_NONE)
            step(r, i);
}

static double find_sense(remesher *r)
{
    const sheet *s = r->s;
    double sum = 0;
    r->sense = 1;
    for (const triangle *t = s->triangles.items; t < s->triangles.items + s->triangles.count; t++)
        sum += regularity(r, vertex_at(s, t->corners[0]), vertex_at(s, t->corners[1]),
                          vertex_at(s, t->corners[2]));
    return sum < 0 ? -1 : 1;
}

static remesher begin_remeshing(face_work *face)
{
    remesher r = {face, &face->mesh, .flat = face->map.type == ABS_SURFACE_PLANE};
    r.sense = find_sense(&r);
    r.longest = greater(greater(chart_extent(&face->map, 0), chart_extent(&face->map, 1)) / 4,
                        LONGEST_SIDE);
    return r;
}

bool remesh_face(face_work *face)
{
    const remesher r = begin_remeshing(face);
    const double most = 40 * estimate_triangles(face) + 100.0 * r.s->triangles.count + 2000;
    size_border(&r);
    for (uint32_t i = 0; i < r.s->vertices.count; i++)
        grade(r.s, i);
    sheet_relax(r.s, gains_by_flip, &r);
    for (int round = 0; round < ROUNDS + POLISHING_ROUNDS && !r.s->failed; round++) {
        if (round < ROUNDS) {
            split_long_sides(&r, most);
            for_free_vertices(&r, collapse_if_crowded);
            if (round == 0)
                sheet_keep_inside(r.s);
        }
        sheet_relax(r.s, gains_by_flip, &r);
        for_free_vertices(&r, smooth);
    }
    /* The sizes have allowed for the angle, as far as they should. */
    return sheet_keep_inside(r.s) &&
           refine_face(face, (refinement){INFINITY, M_PI, gains_by_flip, &r});
}

static bool is_folded(const sheet *s, uint32_t side)
{
    return folds_over(vertex_at(s, apex_of(s, twin_of(s, side))), vertex_at(s, apex_of(s, side)),
                      vertex_at(s, tail_of(s, side)), vertex_at(s, head_of(s, side)));
}

bool unfold_face(face_work *face)
{
    sheet *s = &face->mesh;
    if (face->map.type == ABS_SURFACE_PLANE)
        return true;
    FOR_SIDES (side, s) {
        if (is_first_loose(s, side) && is_folded(s, side)) {
            const remesher r = begin_remeshing(face);
            sheet_relax(s, gains_by_flip, &r);
            break;
        }
    }
    return !s->failed;
}
