/* Joining the arcs of a loop head to tail in (u, v): by whole periods on a closed surface, and
 * with a degenerate edge along each pole that the loop passes. */
#include "trace.h"

#include <stdlib.h>
#include <string.h>

/* Of a period. Edges that are nearer than this at a pole leave it in the same direction. */
#define SAME_DIRECTION 1e-4

static bool add_arc(tracer *t, uint32_t edge, bool forward)
{
    const draft_edge *of = &t->d->edges.items[edge];
    if (of->collapsed)
        return true;
    arc a = {.halfedge = {.edge = edge, .vertex = of->ends[!forward], .forward = forward}};
    const double *hint =
        t->spare_arcs.count > 0 ? t->spare_arcs.items[t->spare_arcs.count - 1].ends[1] : NULL;
    if (!trace_project(t, hint, &a))
        return false;
    if (!(a.halfedge.gap <= t->d->gap_limit) && t->lacks == LACKS_NOTHING)
        return trace_decline(t, "with an edge that does not lie on its surface");
    return TRACER_ADD(t, spare_arcs, &a);
}

/* The pieces of an edge are linked one way only, and are few. */
static bool add_pieces(tracer *t, uint32_t edge, const draft_coedge *coedge)
{
    const draft_edge *edges = t->d->edges.items;
    for (uint32_t stop = coedge->stop; edge != stop;) {
        uint32_t piece = edge;
        while (!coedge->forward && edges[piece].next != stop)
            piece = edges[piece].next;
        if (!add_arc(t, piece, coedge->forward))
            return false;
        if (coedge->forward)
            edge = edges[edge].next;
        else
            stop = piece;
    }
    return true;
}

/* --- Corners --- */

static const chart_pole *pole_between(const arc *in, const arc *out)
{
    return in->contacts[1].pole == out->contacts[0].pole ? in->contacts[1].pole : NULL;
}

/* How far the loop moves along a pole around which the surface closes. It keeps the face on its
 * left, so that the way is known but for the case in which `out` leaves as `in` came. */
static double travel_along_pole(const tracer *t, const arc *in, const arc *out, bool *is_open)
{
    const int along = !in->contacts[1].pole->axis;
    const double period = t->chart.period[along];
    const double way = trace_sense(t) * in->contacts[1].side * (along ? 1 : -1);
    double travel = way * (out->ends[0][along] - in->ends[1][along]);
    travel -= period * floor(travel / period + SAME_DIRECTION);
    const bool returns = travel < SAME_DIRECTION * period;
    *is_open = returns && in->halfedge.edge != out->halfedge.edge;
    return way * (returns && !*is_open ? travel + period : travel);
}

/* The shift that brings `out` to the end of `in`. If a whole turn along a pole could be added to
 * it, stores that in `spare`. */
static void find_shift(const tracer *t, const arc *in, const arc *out, double by[2],
                       double spare[2])
{
    const chart_pole *pole = pole_between(in, out);
    for (int axis = 0; axis < 2; axis++) {
        double target = in->ends[1][axis];
        bool is_open = false;
        if (pole && pole->axis != axis && t->chart.period[axis] > 0)
            target += travel_along_pole(t, in, out, &is_open);
        by[axis] = chart_shift(&t->chart, axis, out->ends[0][axis], target);
        spare[axis] = is_open ? t->chart.period[axis] * trace_sense(t) * in->contacts[1].side *
                                    (axis ? 1 : -1)
                              : 0;
    }
}

static void line_up(tracer *t, contour *c)
{
    arc *arcs = t->spare_arcs.items;
    const uint32_t count = t->spare_arcs.count;
    uint32_t open_corner = 0;
    double by[2] = {0}, spare[2], turn[2] = {0};
    for (uint32_t i = 1; i <= count; i++) {
        find_shift(t, &arcs[i - 1], &arcs[i % count], by, spare);
        if (i < count)
            trace_shift_arc(t, &arcs[i], by);
        if (spare[0] != 0 || spare[1] != 0) {
            open_corner = i;
            memcpy(turn, spare, sizeof turn);
        }
    }
    /* Two edges in one place, which the file has for a seam, close the loop by that turn. */
    const bool closes = open_corner > 0 && by[0] * turn[0] + by[1] * turn[1] < 0;
    for (uint32_t i = open_corner; closes && i < count; i++)
        trace_shift_arc(t, &arcs[i], turn);
    for (int axis = 0; axis < 2; axis++)
        if (t->chart.period[axis] > 0)
            c->turns[axis] =
                (int)clamp(round((by[axis] + closes * turn[axis]) / t->chart.period[axis]), -9, 9);
}

/* Whether the way between two feet of a vertex stays at the vertex. */
static bool stays_at(const tracer *t, uint32_t vertex, const double from[2], const double to[2])
{
    enum { SAMPLES = 3 };
    double uv[SAMPLES][2], points[SAMPLES][3];
    for (int i = 0; i < SAMPLES; i++)
        for (int axis = 0; axis < 2; axis++)
            uv[i][axis] = mix(from[axis], to[axis], (i + 1.0) / (SAMPLES + 1));
    chart_evaluate(&t->chart, uv[0], SAMPLES, &(abs_surface_values){.points = points[0]});
    for (int i = 0; i < SAMPLES; i++)
        if (!(distance_between(points[i], t->d->vertices.items[vertex].position) <=
              2 * t->d->gap_limit))
            return false;
    return true;
}

/* The largest share of the domain that lies between two places. */
static double separation(const chart *c, const double from[2], const double to[2])
{
    return greater(fabs(to[0] - from[0]) / (c->domain[1] - c->domain[0]),
                   fabs(to[1] - from[1]) / (c->domain[3] - c->domain[2]));
}

static bool add_corner(tracer *t, const arc *in, const arc *out, const double from[2])
{
    const double *to = out->ends[0], apart = separation(&t->chart, from, to);
    const bool at_pole = pole_between(in, out) != NULL;
    if (!at_pole &&
        (in->contacts[1].pole || out->contacts[0].pole || !chart_is_analytic(&t->chart)) &&
        apart > 1e-4 && !stays_at(t, out->halfedge.vertex, from, to))
        return trace_decline(t, "whose edges do not meet on its surface");
    /* A spline may also have a side that is too short for an edge, and yet no pole. */
    const bool spline = t->chart.base.type == ABS_SURFACE_BSPLINE;
    if (apart <= (at_pole ? SAME_DIRECTION / 100 : spline ? 0.5 : INFINITY))
        return true;
    const arc degenerate = {
        {trace_line(from, to, 0), ABS_NONE, out->halfedge.vertex, .forward = true},
        .ends = {{from[0], from[1]}, {to[0], to[1]}}};
    return TRACER_ADD(t, arcs, &degenerate);
}

/* Moves the arcs from the scratch space into a contour. */
static bool close_contour(tracer *t, contour *c)
{
    const arc *arcs = t->spare_arcs.items;
    const uint32_t count = t->spare_arcs.count;
    const bool plane = t->chart.surface.type == ABS_SURFACE_PLANE;
    if (!plane)
        line_up(t, c);
    for (uint32_t i = 0; i < count; i++) {
        const arc *in = &arcs[i > 0 ? i - 1 : count - 1];
        double from[2];
        for (int axis = 0; axis < 2; axis++)
            from[axis] = in->ends[1][axis] - (i == 0) * c->turns[axis] * t->chart.period[axis];
        if ((!plane && !add_corner(t, in, &arcs[i], from)) || !TRACER_ADD(t, arcs, &arcs[i]))
            return false;
    }
    c->arcs.count = t->arcs.count - c->arcs.first;
    return true;
}

/* A loop through the apex of a cone, if it runs the wrong way, seems to go around the cone, and
 * to bound the endless rest of it. */
static bool is_backwards_at_apex(const tracer *t, const contour *c)
{
    return (c->turns[0] != 0 || c->turns[1] != 0) && c->arcs.count > t->spare_arcs.count &&
           t->face->loops.count == 1 && !chart_is_boundless(&t->chart);
}

/* It is turned later, for its negative area. */
static bool close_backwards(tracer *t, contour *c)
{
    t->arcs.count = c->arcs.first;
    t->forward = !t->forward;
    const bool ok = close_contour(t, c);
    t->forward = !t->forward;
    return ok;
}

/* --- Loops that touch themselves --- */

static int ascending(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Each key has an arc's vertex in its upper half, and the arc's place in its lower one. */
static bool sort_by_vertex(tracer *t, const contour *c)
{
    enum { FEW = 12 };
    const uint32_t count = c->arcs.count;
    t->keys.count = 0;
    uint64_t *keys = ABS_GROW(t->keys, count);
    if (!keys)
        return step_out_of_memory(t->reader->decoder);
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t key = (uint64_t)t->arcs.items[c->arcs.first + i].halfedge.vertex << 32 | i;
        uint32_t k = i;
        for (; count <= FEW && k > 0 && keys[k - 1] > key; k--)
            keys[k] = keys[k - 1];
        keys[k] = key;
    }
    if (count > FEW)
        qsort(keys, count, sizeof *keys, ascending);
    return true;
}

/* Whether two visits to a vertex are at one place in (u, v), and not along a slit or a pole. */
static bool is_pinch(const tracer *t, const contour *c, uint32_t from, uint32_t to)
{
    const arc *arcs = t->arcs.items + c->arcs.first;
    const uint32_t before = (from + c->arcs.count - 1) % c->arcs.count;
    const uint32_t edges[4] = {arcs[from].halfedge.edge, arcs[to - 1].halfedge.edge,
                               arcs[before].halfedge.edge, arcs[to].halfedge.edge};
    for (int k = 0; k < 4; k++)
        if (edges[k] == ABS_NONE)
            return false;
    if ((edges[0] == edges[1] && to - from > 1) || (edges[2] == edges[3] && before != to))
        return false;
    return t->chart.surface.type == ABS_SURFACE_PLANE ||
           separation(&t->chart, arcs[from].ends[0], arcs[to].ends[0]) < 0.1;
}

/* The arcs between two visits to one place; none if there are no such. */
static abs_range find_inner_cycle(tracer *t, const contour *c)
{
    if (c->arcs.count < 2 || !sort_by_vertex(t, c))
        return (abs_range){0};
    const uint64_t *keys = t->keys.items, *end = keys + c->arcs.count;
    /* The kernel leaves a loop whole that touches its own seam. */
    for (uint32_t i = 3; t->chart.period[0] + t->chart.period[1] > 0 && i < c->arcs.count; i++)
        if (keys[i - 3] >> 32 == keys[i] >> 32)
            return (abs_range){0};
    for (const uint64_t *key = keys + 1; key < end; key++) {
        const uint32_t from = (uint32_t)key[-1], to = (uint32_t)key[0];
        if (key[-1] >> 32 == key[0] >> 32 && is_pinch(t, c, from, to))
            return (abs_range){from, to - from};
    }
    return (abs_range){0};
}

/* As the kernel does, since each cycle may be a hole or an outer loop. */
static bool split_cycles(tracer *t, uint32_t index)
{
    enum { MAX_CYCLES = 1000 };
    for (uint32_t first = index; index < t->contours.count;) {
        contour *c = &t->contours.items[index];
        const abs_range cycle = find_inner_cycle(t, c);
        index += cycle.count == 0;
        if (cycle.count == 0)
            continue;
        if (t->contours.count - first == MAX_CYCLES)
            return trace_decline(t, "with a loop that touches itself too often");
        arc *start = t->arcs.items + c->arcs.first + cycle.first;
        const size_t rest = c->arcs.count - cycle.first - cycle.count;
        t->spare_arcs.count = 0;
        if (!ABS_EXTEND(t->spare_arcs, start, cycle.count))
            return step_out_of_memory(t->reader->decoder);
        memmove(start, start + cycle.count, rest * sizeof *start);
        memcpy(start + rest, t->spare_arcs.items, cycle.count * sizeof *start);
        c->arcs.count -= cycle.count;
        const contour split = {{c->arcs.first + c->arcs.count, cycle.count},
                               .backwards = c->backwards,
                               .leads = cycle.first == 0};
        if (!TRACER_ADD(t, contours, &split))
            return false;
    }
    return step_ok(t->reader->decoder);
}

bool trace_loop(tracer *t, const draft_loop *loop)
{
    const draft_coedge *coedges = t->d->coedges.items + loop->coedges.first;
    contour c = {{t->arcs.count, 0}, .backwards = loop->backwards};
    t->spare_arcs.count = 0;
    for (uint32_t i = 0; i < loop->coedges.count && t->lacks == LACKS_NOTHING; i++)
        if (!add_pieces(t, coedges[i].edge, &coedges[i]))
            return false;
    if (t->spare_arcs.count == 0)
        t->lone_vertex = loop->coedges.count ? brep_coedge_vertex(t->d, coedges, 0) : loop->vertex;
    if (t->spare_arcs.count == 0 || t->lacks != LACKS_NOTHING)
        return true;
    if (!close_contour(t, &c) || (is_backwards_at_apex(t, &c) && !close_backwards(t, &c)))
        return false;
    return TRACER_ADD(t, contours, &c) && split_cycles(t, t->contours.count - 1);
}
