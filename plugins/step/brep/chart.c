/* The periods and poles of surfaces. */
#include "chart.h"

#include <stdlib.h>
#include <string.h>

static void add_pole(chart *c, int axis, double value, double radius)
{
    if (c->pole_count == MAX_POLES)
        return;
    chart_pole *pole = &c->poles[c->pole_count++];
    double uv[2];
    *pole = (chart_pole){.radius = radius, .axis = axis, .value = value};
    uv[axis] = value;
    uv[!axis] = c->domain[2 * !axis];
    abs_surface_evaluate(c->evaluator, uv, 1, &(abs_surface_values){.points = pole->point});
}

/* The distance from the axis of a surface of revolution, and the height along it. */
static void to_meridian(const double origin[3], const double axis[3], const double point[3],
                        double *radius, double *height)
{
    double arm[3];
    subtract(point, origin, arm);
    *height = dot(arm, axis);
    add_scaled(arm, -*height, axis);
    *radius = norm(arm);
}

static void map_cone(chart *c, const double inside[3])
{
    const abs_analytic_surface *cone = &c->base.analytic;
    double radius = 0, height = 0;
    if (inside)
        to_meridian(cone->location, cone->axes.z, inside, &radius, &height);
    c->sheet = cone->radius + height * tan(cone->angle) < 0 ? -1 : 1;
    if (c->surface.type == ABS_SURFACE_CONE)
        add_pole(c, 1, -cone->radius / sin(cone->angle), 0);
}

/* One that reaches its axis has an outer sheet, and an inner one between the same two poles. */
static void map_torus(chart *c, bool inner, const double inside[3])
{
    const abs_analytic_surface *torus = &c->base.analytic;
    if (torus->radius > (1 + 1e-9) * torus->minor_radius) {
        c->period[1] = TURN;
        return;
    }
    if (inside) {
        double radius = 0, height = 0;
        to_meridian(torus->location, torus->axes.z, inside, &radius, &height);
        const double outside = fabs(hypot(radius - torus->radius, height) - torus->minor_radius);
        const double within = fabs(hypot(radius + torus->radius, height) - torus->minor_radius);
        if (fabs(outside - within) > 1e-9 * torus->minor_radius)
            inner = within < outside;
    }
    const double at_axis = acos(greater(-torus->radius / torus->minor_radius, -1));
    c->sheet = inner ? -1 : 1;
    c->domain[2] = inner ? at_axis : -at_axis;
    c->domain[3] = inner ? TURN - at_axis : at_axis;
    add_pole(c, 1, c->domain[2], 0);
    add_pole(c, 1, c->domain[3], 0);
}

/* --- Surfaces of revolution --- */

static double radius_at(const chart *c, double v)
{
    double point[3], radius = 0, height = 0;
    abs_surface_evaluate(c->evaluator, (double[2]){0, v}, 1,
                         &(abs_surface_values){.points = point});
    to_meridian(c->base.swept.location, c->base.swept.direction, point, &radius, &height);
    return radius;
}

/* Ternary search, as the distance has a corner where the profile crosses the axis. */
static double nearest_to_axis(const chart *c, double low, double high)
{
    for (int i = 0; i < 120; i++) {
        const double left = mix(low, high, 1.0 / 3), right = mix(low, high, 2.0 / 3);
        if (radius_at(c, left) < radius_at(c, right))
            high = right;
        else
            low = left;
    }
    return (low + high) / 2;
}

static void find_axis_crossings(chart *c, double tolerance)
{
    enum { STEPS = 32 };
    const double low = greater(c->domain[2], -1e7), high = lesser(c->domain[3], 1e7);
    double radii[STEPS + 1];
    for (int i = 0; i <= STEPS; i++)
        radii[i] = radius_at(c, mix(low, high, (double)i / STEPS));
    for (int i = 0; i <= STEPS; i++) {
        const int before = i - (i > 0), after = i + (i < STEPS);
        const bool is_end = before == i || after == i;
        const double rise = greater(radii[before], radii[after]);
        if (radii[i] > radii[before] || radii[i] > radii[after] || 3 * radii[i] > 2 * rise)
            continue;
        const double v = is_end && radii[i] <= tolerance
                             ? mix(low, high, (double)i / STEPS)
                             : nearest_to_axis(c, mix(low, high, (double)before / STEPS),
                                               mix(low, high, (double)after / STEPS));
        const double radius = radius_at(c, v);
        if (radius <= tolerance)
            add_pole(c, 1, v, 2 * radius);
    }
}

static void map_swept(chart *c, double uncertainty)
{
    const abs_curve *profile = &c->pool->basis_curves.items[c->base.swept.curve];
    const int axis = c->base.type == ABS_SURFACE_REVOLUTION;
    const double width = c->domain[2 * axis + 1] - c->domain[2 * axis];
    if (profile->type == ABS_CURVE_BSPLINE ? profile->spline.knots.closed
                                           : profile->type != ABS_CURVE_LINE && width > TURN - 1e-9)
        c->period[axis] = width;
    if (axis == 1) {
        c->period[0] = TURN;
        find_axis_crossings(c, greater(10 * uncertainty, 1e-5));
    }
}

/* --- Splines. Writers are careless with the flags, so the geometry decides. --- */

enum { LINE_SAMPLES = 7 };

/* Along the low side, the middle and the high side. */
typedef double isoline_samples[3][LINE_SAMPLES][3];

static void sample_isolines(const chart *c, int axis, isoline_samples points)
{
    static const double shares[LINE_SAMPLES] = {0, 0.13, 0.31, 0.5, 0.71, 0.89, 1};
    const double *across = c->domain + 2 * axis, *along = c->domain + 2 * !axis;
    double uv[3][LINE_SAMPLES][2];
    for (int line = 0; line < 3; line++)
        for (int i = 0; i < LINE_SAMPLES; i++) {
            uv[line][i][axis] = mix(across[0], across[1], line / 2.0);
            uv[line][i][!axis] = mix(along[0], along[1], shares[i]);
        }
    abs_surface_evaluate(c->evaluator, uv[0][0], (size_t)3 * LINE_SAMPLES,
                         &(abs_surface_values){.points = points[0][0]});
}

static void map_spline_axis(chart *c, int axis, double uncertainty)
{
    isoline_samples points;
    double lengths[3] = {0}, gap = 0, girth = 0;
    sample_isolines(c, axis, points);
    for (int i = 0; i < LINE_SAMPLES; i++) {
        gap = greater(distance_between(points[0][i], points[2][i]), gap);
        girth = greater(distance_between(points[0][i], points[1][i]), girth);
        for (int line = 0; line < 3; line++)
            lengths[line] =
                greater(distance_between(points[line][0], points[line][i]), lengths[line]);
    }
    /* A face with short edges has a stricter test of its own. */
    const double size = greater(girth, lengths[1]);
    bool collapsed = false;
    for (int side = 0; side < 2; side++)
        if (lengths[2 * side] <=
            greater(lesser(greater(uncertainty, 1e-4 * size), 0.05 * lengths[1]), PRECISION)) {
            add_pole(c, axis, c->domain[2 * axis + side], lengths[2 * side]);
            collapsed = true;
        }
    if (!collapsed && gap < 1e-3 * girth && gap <= greater(10 * uncertainty, 1e-5 * girth)) {
        c->period[axis] = c->domain[2 * axis + 1] - c->domain[2 * axis];
        c->closure_gap = greater(gap, c->closure_gap);
    }
}

/* --- Any surface --- */

static void map_surface(chart *c, const geometry_reader *reader, bool inner, const double inside[3])
{
    const double uncertainty = reader->units->uncertainty;
    if (c->base.type >= ABS_SURFACE_CYLINDER && c->base.type <= ABS_SURFACE_TORUS)
        c->period[0] = TURN;
    if (c->base.type == ABS_SURFACE_CONE) {
        map_cone(c, inside);
    } else if (c->base.type == ABS_SURFACE_SPHERE) {
        add_pole(c, 1, M_PI_2, 0);
        add_pole(c, 1, -M_PI_2, 0);
    } else if (c->base.type == ABS_SURFACE_TORUS) {
        map_torus(c, inner, inside);
    } else if (c->base.type == ABS_SURFACE_BSPLINE) {
        for (int axis = 0; axis < 2; axis++)
            map_spline_axis(c, axis, uncertainty);
        abs_spline_surface *spline =
            (abs_spline_surface *)&brep_base_surface(c->pool, &c->surface)->spline;
        spline->u.closed = c->base.spline.u.closed = c->period[0] > 0;
        spline->v.closed = c->base.spline.v.closed = c->period[1] > 0;
    } else if (c->base.type > ABS_SURFACE_BSPLINE) {
        map_swept(c, uncertainty);
    }
}

bool chart_open(chart *c, const geometry_reader *reader, const step_surface *surface,
                const double inside[3])
{
    *c = (chart){reader->pool, surface->surface,
                 *brep_base_surface(reader->pool, &surface->surface), .sheet = 1};
    memcpy(c->domain, surface->surface.domain, sizeof c->domain);
    if (c->surface.type == ABS_SURFACE_PLANE)
        return true;
    abs_surface finite = c->surface;
    for (int k = 0; k < 4; k++)
        finite.domain[k] =
            isfinite(finite.domain[k]) ? finite.domain[k] : copysign(1e3, finite.domain[k]);
    c->evaluator = abs_surface_evaluator_new(c->pool, &finite, true);
    if (c->evaluator)
        map_surface(c, reader, surface->inner_sheet, inside);
    return c->evaluator != NULL;
}

void chart_close(chart *c)
{
    abs_surface_evaluator_free(c->evaluator);
    c->evaluator = NULL;
}

bool chart_is_boundless(const chart *c)
{
    for (int axis = 0; axis < 2; axis++) {
        int ends = 0;
        for (int i = 0; i < c->pole_count; i++)
            ends += c->poles[i].axis != axis;
        if (c->period[axis] > 0 && (c->period[!axis] > 0 || ends >= 2))
            return true;
    }
    return false;
}

void chart_evaluate(const chart *c, double *uv, size_t n, const abs_surface_values *values)
{
    for (int axis = 0; axis < 2 && !chart_is_analytic(c); axis++) {
        const double low = c->domain[2 * axis], high = c->domain[2 * axis + 1];
        for (double *x = uv + axis; c->period[axis] > 0 && x < uv + 2 * n; x += 2)
            if (*x < low || *x > high)
                *x += chart_shift(c, axis, *x, (low + high) / 2);
    }
    abs_surface_evaluate(c->evaluator, uv, n, values);
}

/* Each runs counterclockwise around the domain, as the kernel's do. */
bool chart_store_poles(const chart *c, abs_body *pool, abs_range *stored)
{
    *stored = (abs_range){pool->singularities.count, 0};
    for (const chart_pole *pole = c->poles; pole < c->poles + c->pole_count; pole++) {
        const int axis = pole->axis;
        const double *along = c->domain + 2 * !axis, *across = c->domain + 2 * axis;
        const bool high = across[1] - pole->value < pole->value - across[0], falls = high == axis;
        abs_singularity record = {.precision = pole->radius,
                                  .first_parameter = along[0],
                                  .last_parameter = along[1],
                                  .rank = ++stored->count,
                                  .constant_u = axis == 0};
        set_scaled(record.point, 1, pole->point);
        record.uv[axis] = record.first_uv[axis] = record.last_uv[axis] = pole->value;
        record.uv[!axis] = record.first_uv[!axis] = along[falls];
        record.last_uv[!axis] = along[!falls];
        if (!ABS_EXTEND(pool->singularities, &record, 1))
            return false;
    }
    return true;
}
