/* The extreme points of a part: among its vertices, then on its edges, then within its faces. */
#include <abs/measure.h>

#include "geometry/search.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const abs_part *part;
    const goal *goals; /* in the part's coordinates */
    double *best;
    int goal_count;
    bool wires;

    uint32_t instance; /* the first of the current body */
    uint32_t *next;    /* for each instance, the next of its body, or ABS_NONE */
    abs_shape *shape;
    uint32_t face;
    bool failed;
} seeker;

static void offer_point(const seeker *s, const double point[3])
{
    for (uint32_t i = s->instance; i != ABS_NONE; i = s->next[i]) {
        double placed[3] = {point[0], point[1], point[2]};
        abs_transform_point(&s->part->instances.items[i].transform, placed);
        for (int k = 0; k < s->goal_count; k++)
            s->best[k] = lesser(goal_value(&s->goals[k], placed), s->best[k]);
    }
}

static bool is_on_face(void *user, const double uv[2])
{
    seeker *s = user;
    const abs_region *region = abs_shape_region(s->shape, s->face);
    bool inside = false;
    if (region)
        abs_region_contains(region, uv, 1, 1e-9, &inside);
    s->failed |= !region;
    return inside;
}

/* --- Boxes that spare most curves and surfaces the search --- */

/* In the body's coordinates. */
typedef struct {
    bool known;
    double centre[3], half[3];
} enclosure;

static bool covers(const abs_body *body, const abs_knots *knots, const double range[2])
{
    const double *values = body->reals.items + knots->first;
    return lesser(range[0], range[1]) >= values[knots->degree] &&
           greater(range[0], range[1]) <= values[knots->pole_count];
}

/* A spline with positive weights lies in the convex hull of its poles. */
static enclosure enclose_poles(const abs_body *body, uint32_t poles, uint32_t weights, size_t count)
{
    enclosure result = {.known = true};
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++) {
        result.known &= body->reals.items[weights + i] > 0;
        for (size_t k = 0; k < 3; k++) {
            low[k] = lesser(body->reals.items[poles + 3 * i + k], low[k]);
            high[k] = greater(body->reals.items[poles + 3 * i + k], high[k]);
        }
    }
    for (int k = 0; k < 3; k++) {
        result.centre[k] = (low[k] + high[k]) / 2;
        result.half[k] = (high[k] - low[k]) / 2;
    }
    return result;
}

/* All within `margin` of a circle. */
static enclosure enclose_ring(const double centre[3], const abs_axes *axes, double radius,
                              double margin)
{
    enclosure result = {.known = true};
    for (int k = 0; k < 3; k++) {
        result.centre[k] = centre[k];
        result.half[k] =
            fabs(radius) * sqrt(axes->x[k] * axes->x[k] + axes->y[k] * axes->y[k]) + fabs(margin);
    }
    return result;
}

static enclosure enclose_curve(const abs_body *body, const abs_curve *curve)
{
    const abs_spline_curve *spline = &curve->spline;
    if (curve->type == ABS_CURVE_CIRCLE)
        return enclose_ring(curve->circle.location, &curve->circle.axes, curve->circle.radius, 0);
    if (curve->type == ABS_CURVE_BSPLINE && covers(body, &spline->knots, curve->interval))
        return enclose_poles(body, spline->poles, spline->weights, spline->knots.pole_count);
    return (enclosure){0};
}

static enclosure enclose_surface(const abs_body *body, const abs_surface *surface)
{
    const abs_analytic_surface *round = &surface->analytic;
    const abs_spline_surface *spline = &surface->spline;
    if (surface->type == ABS_SURFACE_SPHERE)
        return enclose_ring(round->location, &round->axes, 0, round->radius);
    if (surface->type == ABS_SURFACE_TORUS)
        return enclose_ring(round->location, &round->axes, round->radius, round->minor_radius);
    if (surface->type == ABS_SURFACE_BSPLINE && covers(body, &spline->u, surface->domain) &&
        covers(body, &spline->v, surface->domain + 2))
        return enclose_poles(body, spline->poles, spline->weights,
                             (size_t)spline->u.pole_count * spline->v.pole_count);
    return (enclosure){0};
}

/* A gain of mere rounding would only spoil a round number. */
static double to_beat(double best, double shift)
{
    return best - shift - 1e-14 * (fabs(best) + fabs(shift));
}

static bool may_gain_for(const seeker *s, int k, const enclosure *box,
                         const abs_transform *placement)
{
    if (!box->known)
        return true;
    const goal *g = &s->goals[k];
    double centre[3] = {box->centre[0], box->centre[1], box->centre[2]};
    double reach = g->kind == LOWEST ? 0 : norm(box->half);
    abs_transform_point(placement, centre);
    for (int i = 0; g->kind == LOWEST && i < 3; i++) {
        const double axis[3] = {placement->m[0][i], placement->m[1][i], placement->m[2][i]};
        reach += box->half[i] * fabs(dot(g->vector, axis));
    }
    return !(goal_value(g, centre) - reach >= to_beat(s->best[k], 0));
}

static bool may_gain(const seeker *s, const enclosure *box)
{
    for (uint32_t i = s->instance; i != ABS_NONE; i = s->next[i])
        for (int k = 0; k < s->goal_count; k++)
            if (may_gain_for(s, k, box, &s->part->instances.items[i].transform))
                return true;
    return false;
}

/* --- The search --- */

static void search_for(seeker *s, int k, lattice *grid, const abs_transform *placement)
{
    const abs_transform back = abs_transform_invert(placement);
    goal local = s->goals[k];
    double shift = 0, uv[2];
    if (local.kind == LOWEST) {
        shift = dot(local.vector,
                    (double[3]){placement->m[0][3], placement->m[1][3], placement->m[2][3]});
        abs_transform_direction(&back, local.vector);
    } else {
        abs_transform_point(&back, local.vector);
    }
    const double given = to_beat(s->best[k], shift);
    double best = isfinite(given) ? given : INFINITY;
    abs_lattice_search(grid, &local, grid->on.curve ? NULL : is_on_face, s, &best, uv);
    if (best != given)
        s->best[k] = best + shift;
}

static void search(seeker *s, terrain on, const enclosure *box)
{
    lattice grid = {0};
    s->failed |= !abs_lattice_lay(&grid, on);
    for (uint32_t i = s->instance; i != ABS_NONE && !s->failed; i = s->next[i])
        for (int k = 0; k < s->goal_count; k++)
            if (may_gain_for(s, k, box, &s->part->instances.items[i].transform))
                search_for(s, k, &grid, &s->part->instances.items[i].transform);
    abs_lattice_clear(&grid);
}

/* Along a straight line, the extremes are at its ends. */
static bool is_ruled(const abs_surface_evaluator *surface)
{
    return surface->kind == SURFACE_EXTRUDED ||
           (surface->kind == SURFACE_REVOLVED && surface->profile.kind == CURVE_LINE &&
            surface->offset == 0);
}

static void search_edge(seeker *s, const abs_body *body, uint32_t edge)
{
    const enclosure box = enclose_curve(body, &body->curves.items[edge]);
    if (body->curves.items[edge].type == ABS_CURVE_LINE || !may_gain(s, &box))
        return;
    const abs_curve_evaluator *curve = abs_shape_curve(s->shape, edge);
    s->failed |= !curve;
    if (curve && curve->kind != CURVE_LINE)
        search(s, curve_terrain(curve, curve->interval), &box);
}

static void search_face(seeker *s, const abs_body *body)
{
    const abs_surface *given = &body->surfaces.items[s->face];
    const enclosure around = enclose_surface(body, given);
    const bool has_loops = body->faces.items[s->face].loops.count > 0;
    if ((given->type <= ABS_SURFACE_CYLINDER && has_loops) || !may_gain(s, &around))
        return;
    const abs_surface_evaluator *surface = abs_shape_surface(s->shape, s->face);
    const bool revolved = surface && surface->kind == SURFACE_REVOLVED;
    const abs_region *region = revolved ? abs_shape_region(s->shape, s->face) : NULL;
    s->failed |= !surface || (revolved && !region);
    if (s->failed || !surface)
        return;
    /* A cap without a seam reaches beyond its loops, and so beyond the domain around them. */
    terrain on = surface_terrain(surface);
    const double *box = region ? abs_region_box(region) : on.box, slack = 0.1 * (box[3] - box[2]);
    const bool capped = box[2] < on.box[2] - slack || box[3] > on.box[3] + slack;
    if (region && capped)
        memcpy(on.box, box, sizeof on.box);
    if (capped || !is_ruled(surface) || !has_loops)
        search(s, on, &around);
}

static void search_cloud(seeker *s)
{
    const double *points = abs_cloud_find(&s->part->cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    for (size_t i = 0; points && i < s->part->cloud.count; i++)
        for (int k = 0; k < s->goal_count; k++)
            s->best[k] = lesser(goal_value(&s->goals[k], points + 3 * i), s->best[k]);
}

static void search_vertices(seeker *s, const abs_body *body)
{
    bool *in_face = calloc((size_t)body->vertices.count + 1, sizeof *in_face);
    s->failed |= !in_face;
    for (uint32_t i = 0; in_face && i < body->halfedges.count; i++) {
        const abs_edge *edge = &body->edges.items[body->halfedges.items[i].edge];
        in_face[edge->start] = in_face[edge->end] = true;
    }
    for (uint32_t i = 0; in_face && i < body->vertices.count; i++)
        if (s->wires || in_face[i])
            offer_point(s, body->vertices.items[i].position);
    free(in_face);
}

static void search_body(seeker *s, const abs_body *body)
{
    if (!abs_body_has_brep(body)) {
        for (uint32_t i = 0; i < body->mesh.points.count; i++)
            offer_point(s, body->mesh.points.items[i].position);
        return;
    }
    bool *in_face = calloc((size_t)body->edges.count + 1, sizeof *in_face);
    s->shape = abs_shape_new(body);
    s->failed |= !s->shape || !in_face;
    for (uint32_t i = 0; in_face && i < body->halfedges.count; i++)
        in_face[body->halfedges.items[i].edge] = true;
    for (uint32_t edge = 0; in_face && edge < body->edges.count && !s->failed; edge++)
        if (s->wires || in_face[edge])
            search_edge(s, body, edge);
    for (s->face = 0; s->face < body->faces.count && !s->failed; s->face++)
        search_face(s, body);
    abs_shape_free(s->shape);
    free(in_face);
}

/* Stores the least value of each goal; 0 if the part has no point. */
static bool seek(const abs_part *part, bool wires, const goal *goals, int count, double *best)
{
    seeker s = {
        part,
        goals,
        best,
        count,
        wires,
        .next = malloc(((size_t)part->instances.count + part->bodies.count + 1) * sizeof *s.next)};
    if (!s.next)
        return false;
    uint32_t *first = s.next + part->instances.count;
    for (uint32_t body = 0; body < part->bodies.count; body++)
        first[body] = ABS_NONE;
    for (uint32_t i = 0; i < part->instances.count; i++) {
        s.next[i] = first[part->instances.items[i].body];
        first[part->instances.items[i].body] = i;
    }
    for (int k = 0; k < count; k++)
        best[k] = INFINITY;
    for (uint32_t body = 0; body < part->bodies.count; body++)
        if ((s.instance = first[body]) != ABS_NONE)
            search_vertices(&s, part->bodies.items[body]);
    for (uint32_t body = 0; body < part->bodies.count && !s.failed; body++)
        if ((s.instance = first[body]) != ABS_NONE)
            search_body(&s, part->bodies.items[body]);
    if (part->instances.count == 0)
        search_cloud(&s);
    for (int k = 0; k < count; k++)
        best[k] = isfinite(best[k]) ? best[k] : 0;
    free(s.next);
    return !s.failed;
}

bool abs_part_bounds(const abs_part *part, bool wires, double bounds[2][3])
{
    static const goal sides[6] = {{LOWEST, {1, 0, 0}},  {LOWEST, {0, 1, 0}},  {LOWEST, {0, 0, 1}},
                                  {LOWEST, {-1, 0, 0}}, {LOWEST, {0, -1, 0}}, {LOWEST, {0, 0, -1}}};
    double best[6];
    if (!seek(part, wires, sides, 6, best))
        return false;
    for (int k = 0; k < 3; k++) {
        bounds[0][k] = best[k];
        bounds[1][k] = 0 - best[3 + k];
    }
    return true;
}

bool abs_part_reach(const abs_part *part, bool wires, const double centre[3], double *distance)
{
    const goal farthest = {FARTHEST, {centre[0], centre[1], centre[2]}};
    double best = 0;
    const bool whole = seek(part, wires, &farthest, 1, &best);
    *distance = fabs(best);
    return whole;
}
