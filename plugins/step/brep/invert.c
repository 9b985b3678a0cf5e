/* Point inversion: the parameters of a point on or near a surface. Analytic surfaces have closed
 * forms; the others take the iteration of L. Piegl and W. Tiller, The NURBS Book, section 6.1,
 * without its second derivatives. */
#include "chart.h"

#include <abs/closest.h>

#include <stdlib.h>

static foot invert_analytic(const chart *c, const double point[3])
{
    const abs_analytic_surface *s = &c->base.analytic;
    double arm[3];
    subtract(point, s->location, arm);
    const double x = dot(arm, s->axes.x), y = dot(arm, s->axes.y), z = dot(arm, s->axes.z);
    if (c->base.type == ABS_SURFACE_PLANE)
        return (foot){{x, y}, {1, 1}, fabs(z)};
    const double u = atan2(c->sheet * y, c->sheet * x), radius = sqrt(x * x + y * y);
    const double out = c->sheet * radius - (c->base.type == ABS_SURFACE_SPHERE ? 0 : s->radius);
    if (c->base.type == ABS_SURFACE_CYLINDER)
        return (foot){{u, z}, {radius, 1}, fabs(out)};
    if (c->base.type == ABS_SURFACE_CONE) {
        const double sine = sin(s->angle), cosine = cos(s->angle);
        return (foot){{u, out * sine + z * cosine}, {radius, 1}, fabs(out * cosine - z * sine)};
    }
    const double tube = c->base.type == ABS_SURFACE_SPHERE ? s->radius : s->minor_radius;
    const double v = atan2(z, out);
    return (foot){{u, v < 0 && c->sheet < 0 ? v + TURN : v},
                  {radius, tube},
                  fabs(sqrt(out * out + z * z) - tube)};
}

/* --- Gauss-Newton --- */

typedef struct {
    double uv[2], tangents[2][3], miss[3], distance;
} trial;

static void try_at(const chart *c, const double point[3], trial *t)
{
    double at[3], uv[2] = {t->uv[0], t->uv[1]};
    chart_evaluate(c, uv, 1,
                   &(abs_surface_values){.points = at, .du = t->tangents[0], .dv = t->tangents[1]});
    subtract(point, at, t->miss);
    t->distance = norm(t->miss);
}

static double within(const chart *c, int axis, double value)
{
    return c->period[axis] > 0 ? value : clamp(value, c->domain[2 * axis], c->domain[2 * axis + 1]);
}

/* Returns the length of the step in space. A parameter that would leave the domain stops at its
 * side, and the other makes the best of that. */
static double find_step(const chart *c, const trial *t, double step[2])
{
    const double(*d)[3] = t->tangents;
    const double squares[2] = {dot(d[0], d[0]), dot(d[1], d[1])}, mixed = dot(d[0], d[1]);
    const double pulls[2] = {dot(d[0], t->miss), dot(d[1], t->miss)};
    const double determinant = squares[0] * squares[1] - mixed * mixed;
    const bool regular = determinant > 1e-14 * squares[0] * squares[1];
    int held = -1;
    for (int axis = 0; axis < 2; axis++) {
        const double quarter = (c->domain[2 * axis + 1] - c->domain[2 * axis]) / 4;
        const double wanted =
            regular ? (squares[!axis] * pulls[axis] - mixed * pulls[!axis]) / determinant
            : squares[axis] > 0 ? pulls[axis] / squares[axis] / 2
                                : 0;
        const double allowed = clamp(wanted, -quarter, quarter), to = t->uv[axis] + allowed;
        step[axis] = within(c, axis, to) == to ? allowed : within(c, axis, to) - t->uv[axis];
        if (step[axis] != wanted && (held < 0 || step[axis] == 0))
            held = axis;
    }
    if (held >= 0 && squares[!held] > 0) {
        const double quarter = (c->domain[2 * !held + 1] - c->domain[2 * !held]) / 4;
        const double wanted = (pulls[!held] - mixed * step[held]) / squares[!held];
        step[!held] =
            within(c, !held, t->uv[!held] + clamp(wanted, -quarter, quarter)) - t->uv[!held];
    }
    return sqrt(fabs(step[0] * (step[0] * squares[0] + 2 * step[1] * mixed) +
                     step[1] * step[1] * squares[1]));
}

static foot descend(const chart *c, const double point[3], const double start[2], double precision)
{
    enum { MAX_TRIALS = 60 };
    trial best = {.uv = {within(c, 0, start[0]), within(c, 1, start[1])}}, next;
    double step[2];
    try_at(c, point, &best);
    double length = find_step(c, &best, step);
    for (int i = 0; i < MAX_TRIALS && length > precision; i++) {
        for (int axis = 0; axis < 2; axis++)
            next.uv[axis] = best.uv[axis] + step[axis];
        try_at(c, point, &next);
        if (next.distance < best.distance) {
            best = next;
            length = find_step(c, &best, step);
        } else {
            step[0] /= 2;
            step[1] /= 2;
            length /= 2;
        }
    }
    /* Beside a pole, a step that is short in space may be too long to be taken on trust. */
    for (int axis = 0; axis < 2; axis++)
        if (!(length <= precision &&
              fabs(step[axis]) < 1e-3 * (c->domain[2 * axis + 1] - c->domain[2 * axis])))
            step[axis] = 0;
    add_scaled(best.miss, -step[0], best.tangents[0]);
    add_scaled(best.miss, -step[1], best.tangents[1]);
    return (foot){{within(c, 0, best.uv[0] + step[0]), within(c, 1, best.uv[1] + step[1])},
                  {norm(best.tangents[0]), norm(best.tangents[1])},
                  norm(best.miss)};
}

foot chart_follow(const chart *c, const double point[3], const double start[2], double precision)
{
    if (!chart_is_analytic(c))
        return descend(c, point, start, precision);
    foot found = invert_analytic(c, point);
    for (int axis = 0; axis < 2; axis++)
        found.uv[axis] += chart_shift(c, axis, found.uv[axis], start[axis]);
    return found;
}

/* --- Where to start --- */

/* The Greville abscissa, kept off the sides, at which the surface may be singular. */
static double abscissa(const chart *c, int axis, size_t pole)
{
    const abs_knots *knots = axis ? &c->base.spline.v : &c->base.spline.u;
    const double *values = c->pool->reals.items + knots->first + pole;
    const double low = c->domain[2 * axis], high = c->domain[2 * axis + 1];
    const double margin = 0.02 * (high - low) / knots->pole_count;
    double sum = 0;
    for (size_t i = 1; i <= knots->degree; i++)
        sum += values[i];
    return clamp(sum / knots->degree, low + margin, high - margin);
}

static void start_on_spline(const chart *c, const double point[3], double uv[2])
{
    const abs_spline_surface *spline = &c->base.spline;
    const double *poles = c->pool->reals.items + spline->poles;
    const size_t columns = spline->v.pole_count;
    size_t nearest = 0;
    double least = INFINITY;
    for (size_t i = 0; i < spline->u.pole_count * columns; i++) {
        double arm[3];
        subtract(point, poles + 3 * i, arm);
        if (dot(arm, arm) < least) {
            least = dot(arm, arm);
            nearest = i;
        }
    }
    uv[0] = abscissa(c, 0, nearest / columns);
    uv[1] = abscissa(c, 1, nearest % columns);
}

/* Sweeps `from` as near to `point` as it gets. Stores how far, and returns the distance left. */
static double sweep(const chart *c, const double from[3], const double point[3], double *amount)
{
    const abs_swept_surface *swept = &c->base.swept;
    const bool revolved = c->base.type == ABS_SURFACE_REVOLUTION;
    double arms[2][3], heights[2], across[3];
    for (int i = 0; i < 2; i++) {
        subtract(i ? point : from, revolved ? swept->location : from, arms[i]);
        heights[i] = dot(arms[i], swept->direction);
        add_scaled(arms[i], -heights[i], swept->direction);
    }
    cross(arms[0], arms[1], across);
    *amount = revolved ? atan2(dot(across, swept->direction), dot(arms[0], arms[1])) : heights[1];
    return revolved ? hypot(norm(arms[1]) - norm(arms[0]), heights[1] - heights[0]) : norm(arms[1]);
}

/* A line that is revolved at right angles covers its plane twice, with opposite normals. The half
 * that counts has the line's own point, or runs on from it if that is the nearest to the axis. */
static void keep_one_half(const abs_curve *line, const abs_swept_surface *swept, double *low,
                          double *high)
{
    double arm[3];
    if (fabs(dot(line->line.direction, swept->direction)) > 1e-9)
        return;
    subtract(swept->location, line->line.location, arm);
    const double nearest = dot(arm, line->line.direction);
    *(nearest > PRECISION ? high : low) = nearest;
}

static void start_on_swept(const chart *c, const double point[3], size_t density, double uv[2])
{
    const abs_curve *profile = &c->pool->basis_curves.items[c->base.swept.curve];
    const int axis = c->base.type == ABS_SURFACE_REVOLUTION;
    const size_t count =
        density * (profile->type == ABS_CURVE_BSPLINE ? profile->spline.knots.pole_count + 4 : 16);
    double low = c->domain[2 * axis], high = c->domain[2 * axis + 1], least = INFINITY;
    if (!isfinite(high - low)) {
        high = distance_between(point, profile->line.location) +
               axis * 2 * distance_between(point, c->base.swept.location);
        low = -high;
        if (axis == 1)
            keep_one_half(profile, &c->base.swept, &low, &high);
    }
    uv[0] = uv[1] = 0;
    for (size_t i = 0; i < count; i++) {
        double at[2] = {0}, from[3];
        at[axis] = mix(low, high, ((double)i + 0.5) / (double)count);
        abs_surface_evaluate(c->evaluator, at, 1, &(abs_surface_values){.points = from});
        const double distance = sweep(c, from, point, &at[!axis]);
        if (distance < least) {
            least = distance;
            uv[0] = at[0];
            uv[1] = at[1];
        }
    }
}

bool chart_search(const chart *c, const double point[3], double precision, double enough,
                  foot *found)
{
    const bool spline = c->base.type == ABS_SURFACE_BSPLINE;
    if (c->base.type <= ABS_SURFACE_TORUS) {
        *found = invert_analytic(c, point);
        if (!chart_is_analytic(c))
            *found = descend(c, point, found->uv, precision);
        return true;
    }
    double start[2];
    if (spline)
        start_on_spline(c, point, start);
    else
        start_on_swept(c, point, 2, start);
    *found = descend(c, point, start, precision);
    if (found->gap <= enough)
        return true;
    if (!spline)
        start_on_swept(c, point, 50, start);
    else if (!abs_surface_closest(c->evaluator, point, 1, start, NULL))
        return false;
    const foot second = descend(c, point, start, precision);
    *found = second.gap < found->gap ? second : *found;
    return true;
}
