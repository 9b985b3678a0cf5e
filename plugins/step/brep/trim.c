/* Where an edge begins and ends on its curve. A file gives only the two points. */
#include "geometry.h"
#include "nurbs.h"

#include <abs/closest.h>

static double in_first_turn(double angle)
{
    return angle < -1e-12 ? angle + TURN : greater(angle, 0);
}

static double locate_on_conic(const step_curve *curve, const double point[3])
{
    const abs_ellipse *ellipse = &curve->curve.ellipse;
    double arm[3];
    if (curve->curve.type == ABS_CURVE_CIRCLE) {
        const abs_circle *circle = &curve->curve.circle;
        subtract(point, circle->location, arm);
        return in_first_turn(atan2(dot(arm, circle->axes.y), dot(arm, circle->axes.x)));
    }
    for (int k = 0; k < 3; k++)
        arm[k] = point[k] - (ellipse->foci[0][k] + ellipse->foci[1][k]) / 2;
    const double a = ellipse->major_radius, b = ellipse->minor_radius;
    const double x = dot(arm, ellipse->axes.x), y = dot(arm, ellipse->axes.y);
    if (curve->conic != CONIC_NONE)
        return curve->conic == CONIC_HYPERBOLA ? asinh(y / b) : y / b;
    /* Exact for a point on the ellipse. One beside a slender ellipse needs Newton's method. */
    double t = atan2(y / b, x / a);
    for (int i = 0; i < 8; i++) {
        const double c = cos(t), s = sin(t), miss[2] = {x - a * c, y - b * s};
        const double step = (b * c * miss[1] - a * s * miss[0]) / (a * a * s * s + b * b * c * c);
        if (!(fabs(step) > 1e-14 && fabs(step) < 0.5))
            break;
        t += step;
    }
    return in_first_turn(t);
}

/* Most edges use their whole spline, whose ends are then its first and last pole. NULL if they are
 * not, or if `t` is no end. */
static const double *pole_at(const abs_body *pool, const abs_curve *curve, double t)
{
    const abs_knots *knots = &curve->spline.knots;
    const size_t pole = t == brep_knots_end(pool, knots, 1) ? knots->pole_count - 1 : 0;
    const double *values = pool->reals.items + knots->first + pole + 1;
    const bool clamped = values[0] == t && values[knots->degree - 1] == t;
    return clamped ? pool->reals.items + curve->spline.poles + 3 * pole : NULL;
}

bool brep_curve_point(const abs_body *pool, const abs_curve *curve, double t, double point[3])
{
    const double *pole = curve->type == ABS_CURVE_BSPLINE ? pole_at(pool, curve, t) : NULL;
    if (pole || curve->type == ABS_CURVE_LINE) {
        set_scaled(point, 1, pole ? pole : curve->line.location);
        if (!pole)
            add_scaled(point, t, curve->line.direction);
        return true;
    }
    abs_curve_evaluator *evaluator = abs_curve_evaluator_new(pool, curve);
    if (evaluator)
        abs_curve_evaluate(evaluator, &t, 1, &(abs_curve_values){.points = point});
    abs_curve_evaluator_free(evaluator);
    return evaluator != NULL;
}

/* Tries the expected end first, since a curve may pass near it again elsewhere. */
static bool locate_on_spline(const abs_curve_evaluator *curve, const double range[2],
                             const double point[3], int end, double *t)
{
    double at[3][3];
    abs_curve_evaluate(curve, (double[3]){range[end], mix(range[0], range[1], 0.5), range[!end]}, 3,
                       &(abs_curve_values){.points = at[0]});
    const double size = distance_between(at[0], at[1]) + distance_between(at[1], at[2]);
    const double miss = distance_between(point, at[0]);
    *t = range[end];
    if (miss <= PRECISION)
        return true;
    if (miss > 1e-4 * size)
        return abs_curve_closest(curve, point, 1, t, NULL);
    abs_curve_approach(curve, range, point, t);
    return true;
}

static bool locate_ends_on_spline(const abs_body *pool, abs_curve spline,
                                  const double *const ends[2], double t[2])
{
    abs_curve_evaluator *curve = NULL;
    bool ok = true;
    for (int end = 0; end < 2; end++)
        t[end] = spline.interval[end] = brep_knots_end(pool, &spline.spline.knots, end);
    for (int end = 0; ok && end < 2; end++) {
        const double *pole = pole_at(pool, &spline, t[end]);
        if (pole && distance_between(pole, ends[end]) <= PRECISION)
            continue;
        curve = curve ? curve : abs_curve_evaluator_new(pool, &spline);
        ok = curve && locate_on_spline(curve, spline.interval, ends[end], end, &t[end]);
    }
    abs_curve_evaluator_free(curve);
    return ok;
}

bool brep_locate_ends(const geometry_reader *reader, const step_curve *curve,
                      const double *const ends[2], double t[2])
{
    if (curve->curve.type == ABS_CURVE_BSPLINE)
        return locate_ends_on_spline(reader->pool, curve->curve, ends, t) ||
               step_out_of_memory(reader->decoder);
    for (int end = 0; end < 2; end++) {
        double arm[3];
        subtract(ends[end], curve->curve.line.location, arm);
        t[end] = curve->curve.type == ABS_CURVE_LINE ? dot(arm, curve->curve.line.direction)
                                                     : locate_on_conic(curve, ends[end]);
    }
    return true;
}

void brep_set_interval(step_curve *curve, const double t[2])
{
    double *interval = curve->curve.interval;
    const double period = curve->period;
    interval[0] = lesser(t[0], t[1]);
    interval[1] = greater(t[0], t[1]);
    if (period == 0)
        return;
    interval[0] = t[0];
    interval[1] = t[1] - period * floor((t[1] - t[0]) / period - 1e-12);
    if (interval[1] - t[0] > period)
        interval[1] = t[0] + period;
}
