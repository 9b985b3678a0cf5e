#include "random_geometry.h"

#include <math.h>
#include <stdlib.h>

double between(abs_random *random, double low, double high)
{
    return low + abs_random_real(random) * (high - low);
}

uint32_t add_reals(abs_body *body, const double *values, size_t count)
{
    if (!ABS_EXTEND(body->reals, values, count))
        abort();
    return body->reals.count - (uint32_t)count;
}

static void random_point(abs_random *random, double point[3])
{
    for (int k = 0; k < 3; k++)
        point[k] = between(random, -20, 20);
}

/* Left-handed half of the time. */
static abs_axes random_axes(abs_random *random)
{
    const double a = between(random, 0, 7), b = between(random, 0, 7);
    const double hand = abs_random_below(random, 2) ? 1 : -1;
    return (abs_axes){{cos(a), sin(a), 0},
                      {-sin(a) * cos(b), cos(a) * cos(b), sin(b)},
                      {hand * sin(a) * sin(b), -hand * cos(a) * sin(b), hand * cos(b)}};
}

static abs_knots random_knots(abs_body *body, abs_random *random, uint32_t degree, double range[2])
{
    const abs_knots knots = {degree, degree + 1 + abs_random_below(random, 9), body->reals.count,
                             .rational = abs_random_below(random, 2)};
    const bool clamped = abs_random_below(random, 2);
    const double scale = pow(10, between(random, -2, 2));
    double knot = scale * between(random, -5, 5);
    for (uint32_t i = 0, repeats = 0; i <= knots.pole_count + degree; i++) {
        const bool outer = i <= degree || i > knots.pole_count;
        const bool inner = i > degree + 1 && i < knots.pole_count;
        repeats =
            inner && repeats + 1 < degree && abs_random_below(random, 3) == 0 ? repeats + 1 : 0;
        knot += repeats || (outer && clamped) ? 0 : scale * between(random, 0.2, 2);
        add_reals(body, &knot, 1);
    }
    range[0] = body->reals.items[knots.first + degree];
    range[1] = body->reals.items[knots.first + knots.pole_count];
    return knots;
}

/* A bumpy sheet that does not fold over. Returns where the weights are; the poles follow them. */
static uint32_t random_net(abs_body *body, abs_random *random, uint32_t rows, uint32_t columns,
                           bool rational)
{
    const uint32_t first = body->reals.count;
    double corner[3];
    random_point(random, corner);
    for (uint32_t i = 0; i < rows * columns; i++)
        add_reals(body, &(double){rational ? between(random, 0.4, 2.5) : 1}, 1);
    for (uint32_t i = 0; i < rows; i++)
        for (uint32_t k = 0; k < columns; k++) {
            const double pole[3] = {corner[0] + i + between(random, -0.3, 0.3),
                                    corner[1] + k + between(random, -0.3, 0.3),
                                    corner[2] + between(random, -1, 1)};
            add_reals(body, pole, 3);
        }
    return first;
}

abs_curve random_curve(abs_body *body, abs_random *random, abs_curve_type type, uint32_t degree)
{
    abs_curve curve = {.type = type, .dimension = 3, .interval = {between(random, -9, 9)}};
    const abs_axes axes = random_axes(random);
    const double radius = between(random, 1, 5), minor = radius * between(random, 0.1, 1);
    double at[3];
    random_point(random, at);
    curve.interval[1] = curve.interval[0] + between(random, 1, 2 * M_PI);
    if (type == ABS_CURVE_LINE) {
        curve.line = (abs_line){{at[0], at[1], at[2]}, {axes.y[0], axes.y[1], axes.y[2]}};
    } else if (type == ABS_CURVE_CIRCLE) {
        curve.circle = (abs_circle){{at[0], at[1], at[2]}, axes, radius};
    } else if (type == ABS_CURVE_ELLIPSE) {
        curve.ellipse = (abs_ellipse){.axes = axes, .major_radius = radius, .minor_radius = minor};
        for (int k = 0; k < 6; k++)
            curve.ellipse.foci[k / 3][k % 3] =
                at[k % 3] +
                (k < 3 ? 1 : -1) * sqrt(radius * radius - minor * minor) * axes.x[k % 3];
    } else {
        abs_spline_curve *spline = &curve.spline;
        spline->knots = random_knots(body, random, degree, curve.interval);
        spline->weights =
            random_net(body, random, spline->knots.pole_count, 1, spline->knots.rational);
        spline->poles = spline->weights + spline->knots.pole_count;
    }
    return curve;
}

static void make_swept(abs_body *body, abs_random *random, uint32_t degree, abs_surface *surface)
{
    const abs_axes axes = random_axes(random);
    const abs_curve_type type = abs_random_below(random, 2)
                                    ? ABS_CURVE_BSPLINE
                                    : abs_random_below(random, ABS_CURVE_BSPLINE);
    const abs_curve curve = random_curve(body, random, type, degree);
    surface->swept = (abs_swept_surface){.direction = {axes.y[0], axes.y[1], axes.y[2]},
                                         .curve = body->basis_curves.count};
    random_point(random, surface->swept.location);
    for (int k = 0; k < 2; k++)
        surface->domain[k + (surface->type == ABS_SURFACE_REVOLUTION ? 2 : 0)] = curve.interval[k];
    if (!ABS_EXTEND(body->basis_curves, &curve, 1))
        abort();
}

static abs_surface random_offset(abs_body *body, abs_random *random, uint32_t u_degree,
                                 uint32_t v_degree)
{
    const abs_surface basis = random_surface(
        body, random, abs_random_below(random, ABS_SURFACE_OFFSET), u_degree, v_degree);
    abs_surface surface = basis;
    surface.type = ABS_SURFACE_OFFSET;
    surface.offset = (abs_offset_surface){between(random, -0.05, 0.05), body->basis_surfaces.count};
    if (!ABS_EXTEND(body->basis_surfaces, &basis, 1))
        abort();
    return surface;
}

abs_surface random_surface(abs_body *body, abs_random *random, abs_surface_type type,
                           uint32_t u_degree, uint32_t v_degree)
{
    abs_surface surface = {.type = type, .domain = {0, 2 * M_PI, -1.5, 1.5}};
    if (type == ABS_SURFACE_OFFSET)
        return random_offset(body, random, u_degree, v_degree);
    if (type <= ABS_SURFACE_TORUS) {
        surface.analytic.axes = random_axes(random);
        surface.analytic.radius = between(random, 2, 5);
        surface.analytic.minor_radius = between(random, 0.2, 1.5);
        surface.analytic.angle = between(random, 0.1, 1.4);
        random_point(random, surface.analytic.location);
    } else if (type == ABS_SURFACE_BSPLINE) {
        abs_spline_surface *spline = &surface.spline;
        spline->u = random_knots(body, random, u_degree, surface.domain);
        spline->v = random_knots(body, random, v_degree, surface.domain + 2);
        spline->weights = random_net(body, random, spline->u.pole_count, spline->v.pole_count,
                                     spline->u.rational || spline->v.rational);
        spline->poles = spline->weights + spline->u.pole_count * spline->v.pole_count;
    } else {
        make_swept(body, random, u_degree, &surface);
    }
    return surface;
}
