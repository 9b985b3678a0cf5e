/* Integrals over a trimmed face. Green's theorem turns them into an outer integral along the
 * boundary, of an inner one from the side of the box. Both are Gauss sums over tame pieces. */
#include "gauss.h"
#include "geometry/region.h"
#include "vector.h"

enum { BATCH = 64 };

typedef struct {
    const gauss_rule *rule;
    int splits; /* of each piece */
} accuracy;

typedef struct {
    const abs_region *region;
    accuracy grade;
    bool moments;
    int inner;       /* the axis */
    bool inner_even; /* whether the integrand is constant along it */
    double constant; /* the integrand if it is the same everywhere, else 0 */
    face_integrals sums;
    double gross; /* the sum of the area's terms without their signs */
    size_t evaluations;

    size_t waiting;
    double uv[BATCH][2], weights[BATCH];
} integrator;

static void add_moments(integrator *in)
{
    double points[BATCH][3], du[BATCH][3], dv[BATCH][3], normal[3];
    const abs_surface_values values = {.points = points[0], .du = du[0], .dv = dv[0]};
    abs_surface_evaluate(in->region->surface, in->uv[0], in->waiting, &values);
    for (size_t i = 0; i < in->waiting; i++) {
        cross(du[i], dv[i], normal);
        const double area = in->weights[i] * norm(normal);
        in->sums.area += area;
        in->gross += fabs(area);
        for (int k = 0; k < 3; k++) {
            const double p = points[i][k] - in->sums.origin[k];
            const double flux = in->weights[i] * in->region->surface->sign * normal[k];
            in->sums.area_moment[k] += area * p;
            in->sums.flux[0][k] += flux;
            in->sums.flux[1][k] += flux * p;
            in->sums.flux[2][k] += flux * p * p;
        }
    }
}

static void add_area(integrator *in)
{
    const double constant = in->constant;
    double densities[BATCH] = {0};
    if (!constant)
        abs_surface_evaluate(in->region->surface, in->uv[0], in->waiting,
                             &(abs_surface_values){.densities = densities});
    for (size_t i = 0; i < in->waiting; i++) {
        const double area = in->weights[i] * (constant ? constant : densities[i]);
        in->sums.area += area;
        in->gross += fabs(area);
    }
}

static void flush(integrator *in)
{
    (in->moments ? add_moments : add_area)(in);
    in->evaluations += in->waiting;
    in->waiting = 0;
}

static void add_inner_piece(integrator *in, accuracy grade, const double range[2], double outer,
                            double weight)
{
    const double width = (range[1] - range[0]) / grade.splits;
    for (int split = 0; split < grade.splits; split++)
        for (int k = 0; k < grade.rule->count; k++) {
            in->uv[in->waiting][in->inner] = range[0] + (split + grade.rule->nodes[k]) * width;
            in->uv[in->waiting][!in->inner] = outer;
            in->weights[in->waiting] = weight * grade.rule->weights[k] * width;
            if (++in->waiting == BATCH)
                flush(in);
        }
}

/* From the side of the box to a point of the boundary. */
static void add_inner(integrator *in, const double point[2], double weight)
{
    const abs_reals *cuts = &in->region->cuts[in->inner];
    const double end = point[in->inner], outer = point[!in->inner];
    if (in->inner_even) {
        add_inner_piece(in, (accuracy){&gauss1, 1}, (double[2]){cuts->items[0], end}, outer,
                        weight);
        return;
    }
    for (uint32_t i = 0; i + 1 < cuts->count && cuts->items[i] < end; i++)
        add_inner_piece(in, in->grade, (double[2]){cuts->items[i], lesser(cuts->items[i + 1], end)},
                        outer, weight);
}

/* Along the leg, between two shares of it. */
static void add_outer(integrator *in, const leg *path, double from, double to)
{
    const gauss_rule *rule = in->grade.rule;
    const int outer = !in->inner;
    double t[MAX_GAUSS_NODES], points[MAX_GAUSS_NODES][3], speeds[MAX_GAUSS_NODES][3];
    double stretch = to - from;
    for (int k = 0; k < rule->count; k++) {
        const double share = from + (to - from) * rule->nodes[k];
        t[k] = mix(path->t[0], path->t[1], share);
        for (int axis = 0; !path->curve && axis < 2; axis++) {
            points[k][axis] = mix(path->from[axis], path->to[axis], share);
            speeds[k][axis] = path->to[axis] - path->from[axis];
        }
    }
    if (path->curve) {
        abs_leg_evaluate(path, t, (size_t)rule->count, points[0], speeds[0]);
        stretch *= path->t[1] - path->t[0];
    }
    for (int k = 0; k < rule->count; k++)
        add_inner(in, points[k], rule->weights[k] * stretch * speeds[k][outer]);
}

/* The first share after `share` at which the chord crosses a cut of the surface, or 1. */
static double next_crossing(const abs_reals *cuts, double from, double to, double share)
{
    const double at = from + (share + 1e-9) * (to - from);
    const size_t next = find_interval(cuts->items, cuts->count - 1, at) + (to > from);
    const double crossing = (cuts->items[next] - from) / (to - from);
    const bool inside = next > 0 && next + 1 < cuts->count;
    return inside && crossing > share && crossing < 1 - 1e-9 ? crossing : 1;
}

static void add_arc(integrator *in, const arc *a)
{
    const leg *path = &a->path;
    const int outer = !in->inner;
    const double *range = in->region->box + 2 * outer;
    if (fabs(path->to[outer] - path->from[outer]) + stray_of(a, outer) <
        1e-12 * (range[1] - range[0]))
        return;
    for (double share = 0; share < 1;) {
        double next = 1;
        for (int axis = 0; !in->constant && axis < 2; axis++)
            if (axis == outer || !in->inner_even)
                next = lesser(
                    next_crossing(&in->region->cuts[axis], path->from[axis], path->to[axis], share),
                    next);
        for (int split = 0; split < in->grade.splits; split++)
            add_outer(in, path, mix(share, next, (double)split / in->grade.splits),
                      mix(share, next, (split + 1.0) / in->grade.splits));
        share = next;
    }
}

static void begin(integrator *in, const abs_region *region, bool moments)
{
    const double *box = region->box, middle[2] = {(box[0] + box[1]) / 2, (box[2] + box[3]) / 2};
    const bool even[2] = {!moments && abs_surface_parameter(region->surface, 0).even_density,
                          !moments && abs_surface_parameter(region->surface, 1).even_density};
    in->region = region;
    in->moments = moments;
    in->inner = even[0] != even[1] ? even[1] : region->cuts[1].count < region->cuts[0].count;
    in->inner_even = even[in->inner];
    in->waiting = 0;
    abs_surface_evaluate(
        region->surface, middle, 1,
        &(abs_surface_values){.points = in->sums.origin, .densities = &in->constant});
    in->constant = even[0] && even[1] ? in->constant : 0;
}

/* Loops may run either way, so the sign comes from the area. What cancels to rounding is none. */
static void run(integrator *in, accuracy grade)
{
    face_integrals *sums = &in->sums;
    *sums = (face_integrals){.origin = {sums->origin[0], sums->origin[1], sums->origin[2]}};
    in->grade = grade;
    in->gross = 0;
    in->evaluations = 0;
    for (uint32_t i = 0; i < in->region->arcs.count; i++)
        add_arc(in, &in->region->arcs.items[i]);
    flush(in);
    if (!(fabs(sums->area) > 1e-13 * in->gross)) {
        *sums = (face_integrals){.origin = {sums->origin[0], sums->origin[1], sums->origin[2]}};
    } else if (sums->area < 0) {
        sums->area = -sums->area;
        negate(sums->area_moment);
        for (int power = 0; power < 3; power++)
            negate(sums->flux[power]);
    }
}

double abs_region_estimate_area(const abs_region *region)
{
    integrator in;
    begin(&in, region, false);
    run(&in, (accuracy){&gauss3, 1});
    /* A sliver is the small difference of large terms, and needs more of their digits. */
    if (in.sums.area < 0.02 * in.gross)
        run(&in, (accuracy){&gauss8, 1});
    return in.sums.area;
}

static void integrate(const abs_region *region, bool moments, face_integrals *result)
{
    static const accuracy ladder[] = {{&gauss3, 1}, {&gauss5, 1}, {&gauss8, 1},
                                      {&gauss8, 2}, {&gauss8, 4}, {&gauss8, 8}};
    const size_t patience = 500000; /* evaluations; the next rung takes four times as many */
    integrator in;
    begin(&in, region, moments);
    run(&in, ladder[0]);
    for (size_t rung = 1; rung < ABS_COUNT_OF(ladder) && in.evaluations < patience; rung++) {
        const face_integrals before = in.sums;
        run(&in, ladder[rung]);
        const double area = in.sums.area;
        if (fabs(area - before.area) <= 1e-8 * area &&
            distance_between(in.sums.flux[1], before.flux[1]) <= 1e-7 * area * sqrt(area))
            break;
    }
    *result = in.sums;
}

void abs_region_integrate(const abs_region *region, face_integrals *result)
{
    integrate(region, true, result);
}

double abs_region_area(const abs_region *region)
{
    face_integrals sums;
    integrate(region, false, &sums);
    return sums.area;
}
