/* The 2D curves of edges. On a plane they are the curves themselves, in the plane's frame. Those
 * that a file gives are ignored: most files have none, and many have wrong ones. */
#include "trace.h"

#include <string.h>

abs_curve trace_line(const double from[2], const double to[2], double first)
{
    const double way[2] = {to[0] - from[0], to[1] - from[1]};
    const double length = sqrt(way[0] * way[0] + way[1] * way[1]);
    abs_curve line = {ABS_CURVE_LINE, 2, .interval = {first, first + length}};
    for (int k = 0; k < 2; k++) {
        line.line.direction[k] = length > 0 ? way[k] / length : k == 0;
        line.line.location[k] = from[k] - first * line.line.direction[k];
    }
    return line;
}

void trace_shift_arc(const tracer *t, arc *a, const double by[2])
{
    abs_curve *curve = &a->halfedge.pcurve;
    for (int k = 0; k < 2; k++) {
        if (by[k] == 0)
            continue;
        a->ends[0][k] += by[k];
        a->ends[1][k] += by[k];
        /* Only planes have other types, and they have no period. */
        if (curve->type == ABS_CURVE_LINE)
            curve->line.location[k] += by[k];
        for (size_t i = 0; curve->type == ABS_CURVE_BSPLINE && i < curve->spline.knots.pole_count;
             i++)
            t->reader->pool->reals.items[curve->spline.poles + 2 * i + k] += by[k];
    }
}

/* --- On a plane. Each returns the height above it, which is not stored. --- */

static double flatten_direction(const abs_analytic_surface *plane, const double from[3], double *to)
{
    to[0] = dot(from, plane->axes.x);
    to[1] = dot(from, plane->axes.y);
    return dot(from, plane->axes.z);
}

static double flatten_point(const abs_analytic_surface *plane, const double from[3], double *to)
{
    double arm[3];
    subtract(from, plane->location, arm);
    return flatten_direction(plane, arm, to);
}

static void project_line(const abs_analytic_surface *plane, const abs_curve *line, arc *a)
{
    double ends[2][2], gap = 0;
    for (int end = 0; end < 2; end++) {
        double point[3];
        set_scaled(point, 1, line->line.location);
        add_scaled(point, line->interval[end], line->line.direction);
        gap = greater(fabs(flatten_point(plane, point, ends[end])), gap);
        memcpy(a->ends[a->halfedge.forward == end], ends[end], sizeof ends[end]);
    }
    abs_curve *flat = &a->halfedge.pcurve;
    *flat = (abs_curve){ABS_CURVE_LINE, 2, .interval = {line->interval[0], line->interval[1]}};
    flatten_point(plane, line->line.location, flat->line.location);
    if (fabs(flatten_direction(plane, line->line.direction, flat->line.direction)) > 1e-8)
        *flat = trace_line(ends[0], ends[1], line->interval[0]);
    a->halfedge.gap = (float)gap;
}

/* The largest size of `level` + x cos t + y sin t. */
static double wave_height(double level, double x, double y, const double range[2])
{
    if (fabs(level) + fabs(x) + fabs(y) <= PRECISION)
        return PRECISION / 2;
    const double phase = atan2(y, x), crest = phase + M_PI * ceil((range[0] - phase) / M_PI);
    const double places[4] = {range[0], range[1], crest, crest + M_PI};
    double most = 0;
    for (int i = 0; i < 4; i++)
        if (places[i] <= range[1])
            most = greater(fabs(level + x * cos(places[i]) + y * sin(places[i])), most);
    return most;
}

/* False if the conic is tilted so far that its shadow has another shape. */
static bool project_conic(const abs_analytic_surface *plane, const abs_curve *conic, arc *a)
{
    const bool circle = conic->type == ABS_CURVE_CIRCLE;
    const abs_axes *axes = circle ? &conic->circle.axes : &conic->ellipse.axes;
    const double major = circle ? conic->circle.radius : conic->ellipse.major_radius;
    const double minor = circle ? major : conic->ellipse.minor_radius;
    abs_axes flat_axes = {0};
    double foci[2][3] = {{0}}, level = 0;
    for (int i = 0; i < 2; i++)
        level += flatten_point(plane, circle ? conic->circle.location : conic->ellipse.foci[i],
                               foci[i]) /
                 2;
    const double x = flatten_direction(plane, axes->x, flat_axes.x);
    const double y = flatten_direction(plane, axes->y, flat_axes.y);
    if (x * x + y * y > 1e-9)
        return false;
    const double turn = flat_axes.x[0] * flat_axes.y[1] < flat_axes.x[1] * flat_axes.y[0] ? -1 : 1;
    normalize(flat_axes.x);
    flat_axes.y[0] = -turn * flat_axes.x[1];
    flat_axes.y[1] = turn * flat_axes.x[0];
    abs_curve *flat = &a->halfedge.pcurve;
    *flat = (abs_curve){conic->type, 2, .interval = {conic->interval[0], conic->interval[1]}};
    if (circle) {
        flat->circle = (abs_circle){{foci[0][0], foci[0][1]}, flat_axes, major};
    } else {
        flat->ellipse = (abs_ellipse){.axes = flat_axes, major, minor};
        memcpy(flat->ellipse.foci, foci, sizeof foci);
    }
    a->halfedge.gap = (float)(wave_height(level, major * x, minor * y, conic->interval) +
                              major * (x * x + y * y));
    return true;
}

/* The poles bound the curve's height, but loosely. */
static bool measure_height(const abs_analytic_surface *plane, const draft_edge *edge,
                           double *height)
{
    abs_curve_evaluator *curve = abs_curve_evaluator_new(edge->pool, &edge->curve);
    const size_t steps = 4 * (size_t)edge->curve.spline.knots.pole_count + 8;
    *height = 0;
    for (size_t i = 0; curve && i <= steps; i++) {
        const double at =
            mix(edge->curve.interval[0], edge->curve.interval[1], (double)i / (double)steps);
        double point[3], flat[2];
        abs_curve_evaluate(curve, &at, 1, &(abs_curve_values){.points = point});
        *height = greater(fabs(flatten_point(plane, point, flat)), *height);
    }
    abs_curve_evaluator_free(curve);
    return curve != NULL;
}

static bool project_spline(const tracer *t, const draft_edge *edge, arc *a)
{
    const abs_analytic_surface *plane = &t->chart.surface.analytic;
    const abs_spline_curve *spline = &edge->curve.spline;
    const uint32_t count = spline->knots.pole_count, knots = count + spline->knots.degree + 1;
    abs_reals *reals = &t->reader->pool->reals;
    abs_curve *flat = &a->halfedge.pcurve;
    *flat = edge->curve;
    flat->dimension = 2;
    flat->spline.knots.first = reals->count;
    flat->spline.poles = reals->count + knots;
    flat->spline.weights = flat->spline.poles + 2 * count;
    double *to = ABS_GROW(*reals, knots + 3 * (size_t)count), height = 0;
    if (!to)
        return false;
    const double *from = edge->pool->reals.items;
    memcpy(to, from + spline->knots.first, knots * sizeof *to);
    memcpy(reals->items + flat->spline.weights, from + spline->weights, count * sizeof *to);
    for (size_t i = 0; i < count; i++)
        height = greater(
            fabs(flatten_point(plane, from + spline->poles + 3 * i, to + knots + 2 * i)), height);
    const bool ok = height <= PRECISION || measure_height(plane, edge, &height);
    a->halfedge.gap = (float)height;
    return ok;
}

/* On a plane, the ends of curved arcs are left to the polygon. */
bool trace_project(tracer *t, const double hint[2], arc *a)
{
    const draft_edge *edge = &t->d->edges.items[a->halfedge.edge];
    const abs_analytic_surface *plane = &t->chart.surface.analytic;
    if (t->chart.surface.type != ABS_SURFACE_PLANE)
        return trace_fit(t, hint, a);
    if (edge->curve.type == ABS_CURVE_BSPLINE)
        return project_spline(t, edge, a) || step_out_of_memory(t->reader->decoder);
    if (edge->curve.type != ABS_CURVE_LINE)
        return project_conic(plane, &edge->curve, a) || trace_fit(t, hint, a);
    project_line(plane, &edge->curve, a);
    return true;
}
