/* Cutting curves and surfaces into tame pieces, on which a few samples tell the whole story.
 * Integration, searches and sampling all start from these. */
#include "gauss.h"
#include "geometry/evaluator.h"
#include "vector.h"

#include <stdlib.h>

enum { MAX_DEPTH = 24, MAX_ANGLE_PIECES = 1024, MAX_LINES = 3, SAMPLES = 5 };

parameter_kind abs_curve_parameter(const abs_curve_evaluator *curve)
{
    return (parameter_kind){curve->kind == CURVE_SPLINE ? &curve->spline : NULL,
                            curve->kind == CURVE_CONIC, curve->uniform, curve->uniform};
}

parameter_kind abs_surface_parameter(const abs_surface_evaluator *surface, int axis)
{
    if (surface->kind == SURFACE_SPLINE)
        return (parameter_kind){.spline = &surface->basis[axis]};
    const bool revolved = surface->kind == SURFACE_REVOLVED;
    if (axis != revolved)
        return (parameter_kind){.angle = revolved, .plain = true, .even_density = true};
    const abs_curve_evaluator *profile = &surface->profile;
    parameter_kind kind = abs_curve_parameter(profile);
    const bool upright = fabs(dot(profile->x, surface->z)) + fabs(dot(profile->y, surface->z)) <=
                         1e-9 * norm(profile->x) * norm(surface->z);
    kind.even_density = !revolved && kind.plain && (profile->kind == CURVE_LINE || upright);
    return kind;
}

static bool add(abs_reals *cuts, double t)
{
    if (cuts->count == cuts->capacity)
        return ABS_EXTEND(*cuts, &t, 1);
    cuts->items[cuts->count++] = t;
    return true;
}

bool abs_natural_cuts(parameter_kind kind, const double range[2], abs_reals *cuts)
{
    const double low = lesser(range[0], range[1]), high = greater(range[0], range[1]);
    cuts->count = 0;
    bool whole = add(cuts, low);
    if (kind.spline) {
        const double *breaks = kind.spline->breaks, slack = 1e-13 * (high - low);
        for (size_t i = find_interval(breaks, kind.spline->count, low + slack) + 1;
             i < kind.spline->count && breaks[i] < high - slack; i++)
            whole = whole && add(cuts, breaks[i]);
    } else if (kind.angle) {
        const int count = (int)lesser((high - low) / M_PI_4 + 0.999, MAX_ANGLE_PIECES);
        for (int i = 1; i < count; i++)
            whole = whole && add(cuts, mix(low, high, (double)i / count));
    }
    return whole && add(cuts, high);
}

/* A curve, or three lines across a surface. */
typedef struct {
    const abs_curve_evaluator *curve;
    const abs_surface_evaluator *surface;
    int axis;
    double across[2];
    abs_reals *cuts;
    uint32_t limit; /* on the cuts, for geometry that is noise at every scale */
} divider;

/* On each line, the two ends and then the nodes of the rule. */
typedef struct {
    double points[MAX_LINES][SAMPLES][3], speeds[MAX_LINES][SAMPLES][3];
} samples;

static int take_samples(const divider *d, double from, double to, samples *taken)
{
    static const double places[MAX_LINES] = {0.03, 0.5, 0.97};
    double t[SAMPLES] = {from, to}, uv[MAX_LINES][SAMPLES][2];
    double *points = &taken->points[0][0][0], *speeds = &taken->speeds[0][0][0];
    for (int k = 0; k < gauss3.count; k++)
        t[2 + k] = mix(from, to, gauss3.nodes[k]);
    if (d->curve) {
        abs_curve_evaluate(d->curve, t, SAMPLES,
                           &(abs_curve_values){.points = points, .dt = speeds});
        return 1;
    }
    for (int line = 0; line < MAX_LINES; line++)
        for (int k = 0; k < SAMPLES; k++) {
            uv[line][k][d->axis] = t[k];
            uv[line][k][!d->axis] = mix(d->across[0], d->across[1], places[line]);
        }
    abs_surface_values values = {.points = points};
    *(d->axis ? &values.dv : &values.du) = speeds;
    abs_surface_evaluate(d->surface, &uv[0][0][0], (size_t)MAX_LINES * SAMPLES, &values);
    return MAX_LINES;
}

/* Tame means that the tangent turns little, and that the rule's sum of derivatives leads from one
 * end to the other, so that no burst of speed hides between its nodes. Stores the length. */
static bool is_tame(const divider *d, double from, double to, double *length)
{
    samples taken;
    bool tame = true;
    *length = 0;
    for (int line = take_samples(d, from, to, &taken) - 1; line >= 0; line--) {
        double miss[3], speed[3], travelled = 0;
        double(*nodes)[3] = taken.speeds[line] + 2;
        subtract(taken.points[line][0], taken.points[line][1], miss);
        const double chord = norm(miss), noise = 1e-11 * norm(taken.points[line][0]);
        for (int k = 0; k < gauss3.count; k++) {
            speed[k] = norm(nodes[k]);
            add_scaled(miss, gauss3.weights[k] * (to - from), nodes[k]);
            travelled += gauss3.weights[k] * (to - from) * speed[k];
        }
        const bool turns = dot(nodes[0], nodes[1]) < 0.93 * speed[0] * speed[1] ||
                           dot(nodes[1], nodes[2]) < 0.93 * speed[1] * speed[2];
        if (norm(miss) > 3e-4 * travelled + noise || (turns && travelled > noise))
            tame = false;
        *length = greater(greater(travelled, chord), *length);
    }
    return tame;
}

/* Adds the cuts after `from`. What is shorter than `negligible` stays whole, as around a cusp. */
static bool refine(const divider *d, double from, double to, double negligible, int depth)
{
    double length = 0;
    if (depth == MAX_DEPTH || d->cuts->count >= d->limit || is_tame(d, from, to, &length) ||
        length < negligible)
        return add(d->cuts, to);
    if (depth == 0)
        negligible = 2e-3 * length;
    return refine(d, from, (from + to) / 2, negligible, depth + 1) &&
           refine(d, (from + to) / 2, to, negligible, depth + 1);
}

static bool divide(divider *d, parameter_kind kind, const double range[2])
{
    if (kind.plain)
        return abs_natural_cuts(kind, range, d->cuts);
    abs_reals natural = {0};
    d->cuts->count = 0;
    bool whole = abs_natural_cuts(kind, range, &natural) && add(d->cuts, natural.items[0]);
    for (uint32_t i = 1; whole && i < natural.count; i++) {
        d->limit = d->cuts->count + 256;
        whole = refine(d, natural.items[i - 1], natural.items[i], 0, 0);
    }
    free(natural.items);
    return whole;
}

bool abs_curve_divide(const abs_curve_evaluator *curve, abs_reals *cuts)
{
    divider d = {.curve = curve, .cuts = cuts};
    return divide(&d, abs_curve_parameter(curve), curve->interval);
}

bool abs_surface_divide(const abs_surface_evaluator *surface, const double box[4], int axis,
                        abs_reals *cuts)
{
    const double *across = box + (axis ? 0 : 2);
    divider d = {
        .surface = surface, .axis = !!axis, .across = {across[0], across[1]}, .cuts = cuts};
    return divide(&d, abs_surface_parameter(surface, d.axis), box + (axis ? 2 : 0));
}
