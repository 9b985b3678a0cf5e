/* New edges along the lines of a surface on which one parameter is constant. */
#include "trace.h"

#include "nurbs.h"

#include <string.h>

static void point_at(const chart *c, int axis, double value, double other, double point[3])
{
    double uv[2];
    uv[axis] = value;
    uv[!axis] = other;
    if (c->evaluator) {
        chart_evaluate(c, uv, 1, &(abs_surface_values){.points = point});
        return;
    }
    set_scaled(point, 1, c->surface.analytic.location);
    add_scaled(point, uv[0], c->surface.analytic.axes.x);
    add_scaled(point, uv[1], c->surface.analytic.axes.y);
}

uint32_t trace_add_vertex(tracer *t, int axis, double value, double other)
{
    double point[3];
    point_at(&t->chart, axis, value, other, point);
    return brep_add_vertex(t->d, point);
}

/* The parameter is a length. */
static abs_curve isoline(const chart *c, int axis, double value, const double range[2])
{
    abs_curve curve = {ABS_CURVE_LINE, 3, .interval = {0}};
    double ends[2][3];
    for (int end = 0; end < 2; end++)
        point_at(c, axis, value, range[end], ends[end]);
    subtract(ends[1], ends[0], curve.line.direction);
    normalize(curve.line.direction);
    set_scaled(curve.line.location, 1, ends[0]);
    add_scaled(curve.line.location, -range[0], curve.line.direction);
    return curve;
}

/* The parameter is an angle. From three points, since the surface may be an offset. */
static abs_curve isocircle(const chart *c, int axis, double value, const double range[2])
{
    const double middle = (range[0] + range[1]) / 2, step = lesser((range[1] - range[0]) / 3, 1);
    double points[3][3], out[3], ahead[3];
    for (int i = 0; i < 3; i++)
        point_at(c, axis, value, middle + (i - 1) * step, points[i]);
    for (int k = 0; k < 3; k++) {
        out[k] = (points[1][k] - (points[0][k] + points[2][k]) / 2) / (1 - cos(step));
        ahead[k] = points[2][k] - points[0][k];
    }
    abs_curve curve = {ABS_CURVE_CIRCLE, 3, .circle.radius = norm(out)};
    abs_axes *axes = &curve.circle.axes;
    subtract(points[1], out, curve.circle.location);
    normalize(out);
    normalize(ahead);
    cross(out, ahead, axes->z);
    set_scaled(axes->x, cos(middle), out);
    add_scaled(axes->x, -sin(middle), ahead);
    cross(axes->z, axes->x, axes->y);
    return curve;
}

/* The profile of a swept surface, moved to `value`. */
static bool moved_profile(const tracer *t, double value, abs_curve *curve)
{
    const abs_swept_surface *swept = &t->chart.surface.swept;
    const double *z = swept->direction;
    const bool revolved = t->chart.surface.type == ABS_SURFACE_REVOLUTION;
    const double angle = revolved ? value : 0, cosine = cos(angle), sine = sin(angle);
    const double across[3][3] = {{0, -z[2], z[1]}, {z[2], 0, -z[0]}, {-z[1], z[0], 0}};
    step_similarity by = {.scale = 1};
    for (int i = 0; i < 3; i++) {
        double *row = by.rigid.m[i];
        for (int k = 0; k < 3; k++) /* Rodrigues' formula */
            row[k] = (i == k) * cosine + sine * across[i][k] + (1 - cosine) * z[i] * z[k];
        row[3] = revolved ? swept->location[i] - dot(row, swept->location) : value * z[i];
    }
    *curve = t->reader->pool->basis_curves.items[swept->curve];
    return brep_transform_curve(t->reader->pool, curve, &by);
}

static bool make_isocurve(const tracer *t, int axis, double value, const double range[2],
                          abs_curve *curve)
{
    const chart *c = &t->chart;
    const abs_surface_type type = c->base.type;
    abs_body *pool = t->reader->pool;
    const bool ruled =
        type == ABS_SURFACE_CYLINDER || type == ABS_SURFACE_CONE || type == ABS_SURFACE_EXTRUSION;
    if (type == ABS_SURFACE_PLANE || (ruled && axis == 0))
        *curve = isoline(c, axis, value, range);
    else if (type <= ABS_SURFACE_TORUS || (type == ABS_SURFACE_REVOLUTION && axis == 1))
        *curve = isocircle(c, axis, value, range);
    else if (c->surface.type == ABS_SURFACE_OFFSET)
        return trace_decline(t, "that needs a new edge on the offset of a free-form surface");
    else if (type != ABS_SURFACE_BSPLINE)
        return moved_profile(t, value, curve) || step_out_of_memory(t->reader->decoder);
    else {
        const double middle = (c->domain[2 * axis] + c->domain[2 * axis + 1]) / 2;
        value += chart_shift(c, axis, value, middle);
        return brep_spline_isocurve(pool, pool, &c->surface.spline, axis, value, curve) ||
               step_out_of_memory(t->reader->decoder);
    }
    return true;
}

uint32_t trace_add_isocurve(tracer *t, int axis, double value, const double range[2],
                            const uint32_t vertices[2])
{
    abs_curve curve;
    if (!step_ok(t->reader->decoder) || !make_isocurve(t, axis, value, range, &curve))
        return ABS_NONE;
    memcpy(curve.interval, range, sizeof curve.interval);
    const uint32_t edge = brep_add_edge(t->d, &curve, vertices[0], vertices[1]);
    if (edge == ABS_NONE)
        return edge;
    /* A sphere without edges says nothing else of the body's size. */
    const draft_edge *added = &t->d->edges.items[edge];
    t->d->gap_limit = greater(1e-4 * added->length, t->d->gap_limit);
    if (!(greater(added->gaps[0], added->gaps[1]) <= 2 * t->d->gap_limit))
        trace_decline(t, "whose seam misses its vertices");
    return edge;
}
