/* The grid of an edge between two faces, and its other features. */
#include "grapher.h"

#include <abs/closest.h>
#include <abs/measure.h>

#include "vector.h"

#include <string.h>

/* The places along an edge, by rising parameter. */
typedef struct {
    uint32_t count;
    double length;
    double t[MAX_GRID], points[MAX_GRID][3], tangents[MAX_GRID][3];
} stations;

static void spread(const double interval[2], uint32_t count, double *t)
{
    for (uint32_t i = 0; i < count; i++)
        t[i] = mix(interval[0], interval[1], i / (count - 1.0));
}

static bool measure_length(const abs_curve *curve, const abs_curve_evaluator *evaluator,
                           double *length)
{
    const double span = fabs(curve->interval[1] - curve->interval[0]);
    if (curve->type == ABS_CURVE_LINE || curve->type == ABS_CURVE_CIRCLE) {
        *length = span * (curve->type == ABS_CURVE_LINE ? norm(curve->line.direction)
                                                        : fabs(curve->circle.radius));
        return true;
    }
    abs_ruler *ruler = abs_ruler_new(evaluator);
    *length = ruler ? abs_ruler_measure(ruler).size : 0;
    const bool measured = ruler != NULL;
    abs_ruler_free(ruler);
    return measured;
}

/* Other converters let several faces share a half-edge, whose pcurve is that of the first. */
static bool has_own_pcurve(const body_plan *body, side of)
{
    const uint32_t loop = abs_users(body->navigator, ABS_HALFEDGE, of.halfedge).items[0];
    const abs_index_list faces = abs_users(body->navigator, ABS_LOOP, loop);
    return faces.count > 0 && faces.items[0] == of.face &&
           abs_shape_body(body->shape)->pcurves.items[of.halfedge].type != ABS_CURVE_OTHER;
}

/* A pcurve that passes close to a pole may overshoot it, where Su x Sv points the other way. */
static void keep_outward(const abs_surface_evaluator *surface, const double domain[4],
                         const double uv[2], double normal[3])
{
    double within[2], beyond = 0, outward[3];
    for (int axis = 0; axis < 2; axis++) {
        const double low = domain[2 * axis], high = domain[2 * axis + 1];
        within[axis] = clamp(uv[axis], low, high);
        beyond = greater(fabs(uv[axis] - within[axis]) / (high - low), beyond);
    }
    if (!(beyond > 0 && beyond < 0.1))
        return;
    abs_surface_evaluate(surface, within, 1, &(abs_surface_values){.normals = outward});
    if (dot(normal, outward) < 0)
        negate(normal);
}

/* Most pcurves keep pace with their edge, and need no search for the place beside it. */
static bool follow_pcurve(const body_plan *body, side of, const abs_surface_evaluator *surface,
                          const stations *at, double normals[][3])
{
    const abs_body *brep = abs_shape_body(body->shape);
    const abs_curve_evaluator *pcurve = abs_shape_pcurve(body->shape, of.halfedge);
    double t[MAX_GRID], uv[MAX_GRID][2], points[MAX_GRID][3];
    if (!pcurve)
        return false;
    spread(brep->pcurves.items[of.halfedge].interval, at->count, t);
    abs_curve_evaluate(pcurve, t, at->count, &(abs_curve_values){.points = points[0]});
    for (uint32_t i = 0; i < at->count; i++)
        memcpy(uv[i], points[i], sizeof uv[i]);
    abs_surface_evaluate(surface, uv[0], at->count,
                         &(abs_surface_values){.points = points[0], .normals = normals[0]});
    for (uint32_t i = 0; i < at->count; i++) {
        double gap[3];
        subtract(points[i], at->points[i], gap);
        if (fabs(dot(gap, at->tangents[i])) > 1e-6 * at->length &&
            !abs_shape_edge_normals(body->shape, of.halfedge, &at->t[i], 1, normals[i]))
            return false;
        keep_outward(surface, brep->surfaces.items[of.face].domain, uv[i], normals[i]);
    }
    return true;
}

static bool find_normals(const body_plan *body, side of, const stations *at, double normals[][3])
{
    if (of.face == ABS_NONE) {
        memset(normals, 0, at->count * sizeof *normals);
        return true;
    }
    const abs_surface_evaluator *surface = abs_shape_surface(body->shape, of.face);
    const bool flat =
        abs_shape_body(body->shape)->surfaces.items[of.face].type == ABS_SURFACE_PLANE;
    double uv[MAX_GRID][2];
    if (!surface)
        return false;
    if (flat)
        memset(uv, 0, at->count * sizeof *uv);
    else if (has_own_pcurve(body, of))
        return follow_pcurve(body, of, surface, at, normals);
    else if (!abs_surface_closest(surface, at->points[0], at->count, uv[0], NULL))
        return false;
    abs_surface_evaluate(surface, uv[0], at->count, &(abs_surface_values){.normals = normals[0]});
    return true;
}

/* It runs as the first face's loop does, which puts that face on its left. */
static bool fill_grid(const body_plan *body, const joint *of, const stations *at, double *grid)
{
    const bool forward =
        abs_shape_body(body->shape)->halfedges.items[of->sides[0].halfedge].forward;
    double normals[2][MAX_GRID][3];
    if (!find_normals(body, of->sides[0], at, normals[0]) ||
        !find_normals(body, of->sides[1], at, normals[1]))
        return false;
    for (uint32_t i = 0; i < at->count; i++, grid += EDGE_CHANNELS) {
        const uint32_t k = forward ? i : at->count - 1 - i;
        memcpy(grid + POINT, at->points[k], sizeof at->points[k]);
        set_scaled(grid + TANGENT, forward ? 1 : -1, at->tangents[k]);
        memcpy(grid + LEFT_NORMAL, normals[0][k], sizeof normals[0][k]);
        memcpy(grid + RIGHT_NORMAL, normals[1][k], sizeof normals[1][k]);
    }
    return true;
}

bool describe_joint(const grapher *g, const body_plan *body, const joint *of, size_t row)
{
    const abs_curve *curve = &abs_shape_body(body->shape)->curves.items[of->edge];
    const abs_curve_evaluator *evaluator = abs_shape_curve(body->shape, of->edge);
    abs_edge_form form;
    stations at = {.count = g->asked->edge_grid};
    if (!evaluator || !measure_length(curve, evaluator, &at.length) ||
        !abs_shape_edge_form(body->shape, of->edge, g->asked->smooth_angle, &form))
        return false;
    spread(curve->interval, at.count, at.t);
    abs_curve_evaluate(evaluator, at.t, at.count,
                       &(abs_curve_values){.points = at.points[0], .tangents = at.tangents[0]});
    ((int64_t *)g->values[EDGE_TYPE])[row] = curve->type;
    ((double *)g->values[EDGE_LENGTH])[row] = at.length;
    ((int64_t *)g->values[EDGE_CONVEXITY])[row] = form.kind;
    ((double *)g->values[EDGE_DIHEDRAL])[row] = isnan(form.dihedral) ? 0 : form.dihedral;
    return fill_grid(body, of, &at,
                     (double *)g->values[EDGE_GRID] + row * at.count * EDGE_CHANNELS);
}
