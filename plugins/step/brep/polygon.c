/* Contours as polygons, for their boxes and areas, and to tell what lies within them. */
#include "trace.h"

#include <string.h>

enum { BLOCK = 32 };

typedef struct {
    double t, point[3], speed[3];
} sample;

static double cross_2d(const double a[2], const double b[2])
{
    return a[0] * b[1] - a[1] * b[0];
}

/* The lens is that of the cubic with the same ends and derivatives. */
static bool add_point(tracer *t, const sample *from, const sample *to)
{
    const double step = to->t - from->t;
    const double chord[2] = {to->point[0] - from->point[0], to->point[1] - from->point[1]};
    const polygon_point added = {
        {to->point[0], to->point[1]},
        to->t,
        step * (cross_2d(from->speed, chord) + cross_2d(chord, to->speed)) / 10 -
            step * step * cross_2d(from->speed, to->speed) / 60};
    return TRACER_ADD(t, polygon, &added);
}

/* Where the derivative of a parameter is 0, by regula falsi. */
static sample find_extreme(const abs_curve_evaluator *curve, sample low, sample high, int axis)
{
    sample found = low;
    for (int i = 0; i < 4 && low.speed[axis] != high.speed[axis]; i++) {
        found.t = mix(low.t, high.t, low.speed[axis] / (low.speed[axis] - high.speed[axis]));
        abs_curve_evaluate(curve, &found.t, 1,
                           &(abs_curve_values){.points = found.point, .dt = found.speed});
        *((found.speed[axis] > 0) == (low.speed[axis] > 0) ? &low : &high) = found;
    }
    return found;
}

static bool add_step(tracer *t, const abs_curve_evaluator *curve, sample from, const sample *to)
{
    sample extremes[2];
    int count = 0;
    for (int axis = 0; axis < 2; axis++) {
        const double noise =
            1e-9 * (fabs(from.speed[!axis]) + fabs(from.speed[axis] - to->speed[axis]));
        if (from.speed[axis] * to->speed[axis] < 0 &&
            lesser(fabs(from.speed[axis]), fabs(to->speed[axis])) > noise)
            extremes[count++] = find_extreme(curve, from, *to, axis);
    }
    const int first = count == 2 && fabs(extremes[1].t - from.t) < fabs(extremes[0].t - from.t);
    for (int i = 0; i < count; i++) {
        if (!add_point(t, &from, &extremes[i ^ first]))
            return false;
        from = extremes[i ^ first];
    }
    return add_point(t, &from, to);
}

/* Adds the points after `last`, up to the parameter `to`. The steps end just short of it, as the
 * derivative may jump there. */
static bool add_stretch(tracer *t, const abs_curve_evaluator *curve, double from, double to,
                        int steps)
{
    double at[BLOCK + 1] = {0}, points[BLOCK + 1][3], speeds[BLOCK + 1][3];
    for (int i = 0; i <= steps; i++)
        at[i] = mix(from, to, clamp((double)i / steps, 1e-12, 1 - 1e-12));
    abs_curve_evaluate(curve, at, (size_t)steps + 1,
                       &(abs_curve_values){.points = points[0], .dt = speeds[0]});
    sample last = {0}, next;
    for (int i = 0; i <= steps; i++, last = next) {
        next.t = at[i];
        memcpy(next.point, points[i], sizeof next.point);
        memcpy(next.speed, speeds[i], sizeof next.speed);
        if (i > 0 && !add_step(t, curve, last, &next))
            return false;
    }
    return true;
}

static bool add_spans(tracer *t, const abs_curve_evaluator *curve, const abs_knots *knots,
                      const double range[2])
{
    const double *values = t->reader->pool->reals.items + knots->first,
                 way = range[0] < range[1] ? 1 : -1;
    const size_t last = (size_t)knots->pole_count + knots->degree;
    const int least = knots->degree == 1 ? 1 : knots->pole_count < 2 * knots->degree + 2 ? 8 : 2;
    const int steps = (int)clamp(knots->rational ? 6 : knots->degree - 1, least, BLOCK);
    double from = range[0];
    for (size_t i = 0; i <= last; i++) {
        const double knot = values[way > 0 ? i : last - i];
        if (way * (knot - from) > 0 && way * (range[1] - knot) > 0) {
            if (!add_stretch(t, curve, from, knot, steps))
                return false;
            from = knot;
        }
    }
    return add_stretch(t, curve, from, range[1], steps);
}

static bool add_curved(tracer *t, arc *a, const double range[2])
{
    const abs_curve *pcurve = &a->halfedge.pcurve;
    abs_curve_evaluator *curve = abs_curve_evaluator_new(t->reader->pool, pcurve);
    if (!curve)
        return step_out_of_memory(t->reader->decoder);
    double ends[2][3];
    abs_curve_evaluate(curve, range, 2, &(abs_curve_values){.points = ends[0]});
    for (int end = 0; end < 2; end++)
        memcpy(a->ends[end], ends[end], sizeof a->ends[end]);
    const int steps = 2 + (int)lesser(fabs(range[1] - range[0]) * 10 / TURN, 10);
    const bool ok =
        TRACER_ADD(t, polygon, (&(polygon_point){{ends[0][0], ends[0][1]}, range[0], 0})) &&
        (pcurve->type == ABS_CURVE_BSPLINE ? add_spans(t, curve, &pcurve->spline.knots, range)
                                           : add_stretch(t, curve, range[0], range[1], steps));
    if (ok)
        memcpy(t->polygon.items[t->polygon.count - 1].uv, ends[1], 2 * sizeof(double));
    abs_curve_evaluator_free(curve);
    return ok;
}

static bool add_arc(tracer *t, arc *a)
{
    const abs_curve *pcurve = &a->halfedge.pcurve;
    const double range[2] = {pcurve->interval[!a->halfedge.forward],
                             pcurve->interval[a->halfedge.forward]};
    const polygon_point ends[2] = {{{a->ends[0][0], a->ends[0][1]}, range[0], 0},
                                   {{a->ends[1][0], a->ends[1][1]}, range[1], 0}};
    a->points.first = t->polygon.count;
    const bool ok = pcurve->type != ABS_CURVE_LINE
                        ? add_curved(t, a, range)
                        : ABS_EXTEND(t->polygon, ends, 2) || step_out_of_memory(t->reader->decoder);
    a->points.count = t->polygon.count - a->points.first;
    return ok;
}

abs_range trace_points_of(const tracer *t, const contour *c)
{
    const abs_range first = t->arcs.items[c->arcs.first].points;
    const abs_range last = t->arcs.items[c->arcs.first + c->arcs.count - 1].points;
    return (abs_range){first.first, last.first + last.count - first.first};
}

bool trace_polygon(tracer *t, contour *c)
{
    for (uint32_t i = 0; i < c->arcs.count; i++)
        if (!add_arc(t, &t->arcs.items[c->arcs.first + i]))
            return false;
    const abs_range range = trace_points_of(t, c);
    const polygon_point *points = t->polygon.items + range.first;
    const double *origin = points->uv;
    double before[2] = {0};
    c->box[0] = c->box[1] = origin[0];
    c->box[2] = c->box[3] = origin[1];
    c->area = 0;
    for (const polygon_point *p = points + 1; p < points + range.count; p++) {
        const double arm[2] = {p->uv[0] - origin[0], p->uv[1] - origin[1]};
        c->area += cross_2d(before, arm) / 2 + p->lens;
        memcpy(before, arm, sizeof before);
        for (size_t axis = 0; axis < 2; axis++) {
            c->box[2 * axis] = lesser(p->uv[axis], c->box[2 * axis]);
            c->box[2 * axis + 1] = greater(p->uv[axis], c->box[2 * axis + 1]);
        }
    }
    return isfinite(c->area) || trace_decline(t, "that is too large");
}

void trace_shift_contour(tracer *t, contour *c, const double by[2])
{
    if (by[0] == 0 && by[1] == 0)
        return;
    const abs_range points = trace_points_of(t, c);
    for (uint32_t i = 0; i < c->arcs.count; i++)
        trace_shift_arc(t, &t->arcs.items[c->arcs.first + i], by);
    for (int k = 0; k < 4; k++)
        c->box[k] += by[k / 2];
    for (uint32_t i = 0; i < points.count; i++)
        for (int axis = 0; axis < 2; axis++)
            t->polygon.items[points.first + i].uv[axis] += by[axis];
}

bool trace_reverse_contour(tracer *t, contour *c)
{
    arc *arcs = t->arcs.items + c->arcs.first;
    const uint32_t count = c->arcs.count, first_vertex = arcs->halfedge.vertex;
    for (uint32_t i = 0; i < count; i++) {
        const arc was = arcs[i];
        arcs[i].halfedge.vertex = i + 1 < count ? arcs[i + 1].halfedge.vertex : first_vertex;
        arcs[i].halfedge.forward = !was.halfedge.forward;
        memcpy(arcs[i].ends[0], was.ends[1], sizeof was.ends[1]);
        memcpy(arcs[i].ends[1], was.ends[0], sizeof was.ends[0]);
    }
    for (arc *low = arcs, *high = arcs + count - 1; low < high; low++, high--) {
        const arc kept = *low;
        *low = *high;
        *high = kept;
    }
    c->backwards = !t->forward; /* as for each loop that the kernel builds anew */
    return trace_polygon(t, c);
}
