/* A seam for a face that goes around its surface. It is a line of the (u, v) plane, which the
 * face's contours cross. Between a crossing with the face above it and the next one, an edge goes
 * in, and is used from both sides. That joins two rings, opens a hole that lies on the line, and
 * leads from a single ring to its pole. The line is chosen as OpenCASCADE chooses it. */
#include "trace.h"

#include <stdlib.h>

/* Where a contour meets the line, or a point of it that does not. */
typedef struct {
    uint32_t arc;
    double t;      /* on the arc's 2D curve; NaN at the arc's start */
    double height; /* the other parameter */
    int64_t level; /* even on the line or one of its periods, and odd between them */
    int step;      /* from the level before: -1, 0 or 1 */
} station;

typedef struct {
    station at;
    bool opens; /* whether the face lies above */
} crossing;

/* Where a contour meets the line and turns back. */
typedef struct {
    double height;
    bool of_ring;
} touch;

typedef struct {
    tracer *t;
    int axis; /* that is constant on the line */
    double value, slack;
    uint32_t first_new_vertex;
    bool cuts_face; /* whether a line that was tried would have cut a piece off */
    ABS_ARRAY(station) stations;
    ABS_ARRAY(crossing) crossings;
    ABS_ARRAY(touch) touches;
} seam;

static bool out_of_memory(const seam *s)
{
    return step_out_of_memory(s->t->reader->decoder);
}

/* --- Crossings --- */

static int64_t level_of(const seam *s, double value, double slack)
{
    const double period = s->t->chart.period[s->axis],
                 turns = clamp((value - s->value) / period, -1e3, 1e3);
    return fabs(turns - round(turns)) * period <= slack ? 2 * (int64_t)round(turns)
                                                        : 2 * (int64_t)floor(turns) + 1;
}

/* Where an arc passes the line of `level` between two of its points, by bisection. */
static station pass(const seam *s, uint32_t index, const polygon_point *to, int64_t level)
{
    const polygon_point *from = to - 1;
    const abs_curve *pcurve = &s->t->arcs.items[index].halfedge.pcurve;
    const double target = s->value + (double)level / 2 * s->t->chart.period[s->axis];
    const double way = to->uv[s->axis] - from->uv[s->axis];
    const double share = clamp((target - from->uv[s->axis]) / way, 0, 1);
    station found = {index, mix(from->t, to->t, share),
                     mix(from->uv[!s->axis], to->uv[!s->axis], share), level, 0};
    if (pcurve->type == ABS_CURVE_LINE)
        return found;
    abs_curve_evaluator *curve = abs_curve_evaluator_new(s->t->reader->pool, pcurve);
    double bracket[2] = {from->t, to->t}, point[3];
    for (int i = 0; curve && i < 50; i++) {
        found.t = (bracket[0] + bracket[1]) / 2;
        abs_curve_evaluate(curve, &found.t, 1, &(abs_curve_values){.points = point});
        bracket[(point[s->axis] - target) * way > 0] = found.t;
        found.height = point[!s->axis];
    }
    if (!curve)
        out_of_memory(s);
    abs_curve_evaluator_free(curve);
    return found;
}

/* Adds `next`, after a station on each level before it. `to` ends the chord that leads to it. */
static bool advance(seam *s, uint32_t index, const polygon_point *to, station next)
{
    int64_t level = s->stations.items[s->stations.count - 1].level;
    next.step = (next.level > level) - (next.level < level);
    for (level += next.step; level != next.level; level += next.step) {
        station between = level % 2 ? (station){.level = level} : pass(s, index, to, level);
        between.step = next.step;
        if (!ABS_EXTEND(s->stations, &between, 1))
            return out_of_memory(s);
    }
    return ABS_EXTEND(s->stations, &next, 1) || out_of_memory(s);
}

/* The arcs at a vertex end a little apart, and the line may pass between them. */
static station corner_station(const seam *s, const contour *c, uint32_t i)
{
    const arc *arcs = s->t->arcs.items + c->arcs.first, *out = &arcs[i % c->arcs.count];
    const double turn = c->turns[s->axis] * s->t->chart.period[s->axis];
    const double start = out->ends[0][s->axis] + (i == c->arcs.count ? turn : 0);
    const double end =
        i > 0 ? arcs[i - 1].ends[1][s->axis] : arcs[c->arcs.count - 1].ends[1][s->axis] - turn;
    const double slack = s->slack * (out->halfedge.vertex >= s->first_new_vertex ? 100 : 1);
    return (station){c->arcs.first + i % c->arcs.count, NAN, out->ends[0][!s->axis],
                     level_of(s, (start + end) / 2, slack + fabs(start - end) / 2), 0};
}

/* The first and the last are the same corner. */
static bool list_stations(seam *s, const contour *c)
{
    const station first = corner_station(s, c, 0);
    s->stations.count = 0;
    bool ok = ABS_EXTEND(s->stations, &first, 1) || out_of_memory(s);
    for (uint32_t i = 0; ok && i < c->arcs.count; i++) {
        const uint32_t index = c->arcs.first + i;
        const abs_range range = s->t->arcs.items[index].points;
        const polygon_point *p = s->t->polygon.items + range.first + 1, *last = p + range.count - 2;
        for (; ok && p < last; p++)
            ok = advance(
                s, index, p,
                (station){index, p->t, p->uv[!s->axis], level_of(s, p->uv[s->axis], s->slack), 0});
        ok = ok && advance(s, index, last, corner_station(s, c, i + 1));
    }
    return ok;
}

/* Of the stations of a stretch along the line, the one that the seam leaves from: the last on the
 * side of the face, and a vertex if there is one. */
static bool is_better(const station *a, const station *b, bool opens)
{
    if (isnan(a->t) != isnan(b->t))
        return isnan(a->t);
    return opens ? a->height > b->height : a->height < b->height;
}

/* False also if the contour lies all on the line. */
static bool find_crossings(seam *s, const contour *c)
{
    if (!list_stations(s, c))
        return false;
    const station *stations = s->stations.items + 1;
    const uint32_t count = s->stations.count - 1;
    bool leaves = false;
    for (uint32_t i = 0; i < count; i++) {
        leaves |= stations[i].level % 2 != 0;
        if (stations[i].level % 2 != 0 || stations[i].step == 0)
            continue;
        crossing found = {stations[i], (stations[i].step > 0) == (s->t->forward == (s->axis == 0))};
        uint32_t k = (i + 1) % count;
        for (; stations[k].step == 0; k = (k + 1) % count)
            found.at = is_better(&stations[k], &found.at, found.opens) ? stations[k] : found.at;
        const touch touched = {stations[i].height, c->turns[s->axis] != 0};
        if (stations[k].step == stations[i].step ? !ABS_EXTEND(s->crossings, &found, 1)
                                                 : !ABS_EXTEND(s->touches, &touched, 1))
            return out_of_memory(s);
    }
    return leaves;
}

static int by_height(const void *a, const void *b)
{
    const crossing *first = a, *second = b;
    if (first->at.height != second->at.height)
        return first->at.height < second->at.height ? -1 : 1;
    return first->opens - second->opens;
}

/* The nearest pole above (1) or below (-1) a height, or NULL. */
static const chart_pole *pole_beyond(const seam *s, double height, int way)
{
    const chart *c = &s->t->chart;
    const chart_pole *found = NULL;
    for (const chart_pole *pole = c->poles; pole < c->poles + c->pole_count; pole++)
        if (pole->axis != s->axis && way * (pole->value - height) > 0 &&
            (!found || way * (pole->value - found->value) < 0))
            found = pole;
    return found;
}

/* Sorts the crossings, and returns whether the face begins and ends at them in turn. */
static bool pair_crossings(seam *s)
{
    const double period = s->t->chart.period[!s->axis], low = s->t->chart.domain[2 * !s->axis];
    crossing *list = s->crossings.items;
    const uint32_t count = s->crossings.count;
    /* A face may end at the very edge at which it begins, one period on. */
    for (crossing *c = list; count > 0 && period > 0 && c < list + count; c++) {
        c->at.height += c->opens * 1e-12 * period;
        c->at.height +=
            chart_shift(&s->t->chart, !s->axis, c->at.height, low + (0.5 - 1e-9) * period);
    }
    if (count == 0)
        return true;
    qsort(list, count, sizeof *list, by_height);
    for (uint32_t i = 1; i < count; i++) {
        const double rise = list[i].at.height - list[i - 1].at.height;
        const uint32_t below = s->t->arcs.items[list[i - 1].at.arc].halfedge.vertex;
        const bool meet = isnan(list[i].at.t) && isnan(list[i - 1].at.t) &&
                          s->t->arcs.items[list[i].at.arc].halfedge.vertex == below;
        if (list[i].opens == list[i - 1].opens || (list[i - 1].opens && (meet || rise <= 0)))
            return false;
    }
    if (period > 0)
        return count % 2 == 0;
    return (list[0].opens || pole_beyond(s, list[0].at.height, -1)) &&
           (!list[count - 1].opens || pole_beyond(s, list[count - 1].at.height, 1));
}

/* Whether the line runs within the face at a height. */
static bool is_within(const seam *s, double height)
{
    const chart *c = &s->t->chart;
    const crossing *list = s->crossings.items;
    uint32_t below = 0;
    height += chart_shift(c, !s->axis, height, c->domain[2 * !s->axis] + c->period[!s->axis] / 2);
    while (below < s->crossings.count && list[below].at.height < height)
        below++;
    return s->crossings.count == 0 || (below > 0 ? list[below - 1].opens : !list->opens);
}

/* A seam must not graze a contour. */
static bool try_line(seam *s)
{
    s->crossings.count = s->touches.count = 0;
    for (uint32_t i = 0; i < s->t->contours.count; i++)
        if (!find_crossings(s, &s->t->contours.items[i]))
            return false;
    if (!pair_crossings(s))
        return false;
    bool clear = true;
    for (uint32_t i = 0; i < s->touches.count; i++)
        if (is_within(s, s->touches.items[i].height)) {
            s->cuts_face |= s->touches.items[i].of_ring;
            clear = false;
        }
    return clear;
}

/* --- Choosing the line --- */

typedef struct {
    double offset; /* from the start of the domain, within half a period */
    uint32_t contour;
    bool common; /* to two rings */
} candidate;

typedef ABS_ARRAY(candidate) candidates;

static int by_offset(const void *a, const void *b)
{
    const candidate *first = a, *second = b;
    return (first->offset > second->offset) - (first->offset < second->offset);
}

static int by_preference(const void *a, const void *b)
{
    const candidate *first = a, *second = b;
    const double farther = fabs(first->offset) - fabs(second->offset);
    if (first->common != second->common)
        return second->common - first->common;
    return farther != 0 ? (farther > 0) - (farther < 0) : by_offset(b, a);
}

/* The vertices of the rings. Returns how many rings there are. */
static uint32_t list_candidates(seam *s, candidates *list)
{
    const tracer *t = s->t;
    const double start = t->chart.domain[2 * s->axis], period = t->chart.period[s->axis];
    uint32_t rings = 0;
    for (uint32_t i = 0; i < t->contours.count; i++) {
        const contour *c = &t->contours.items[i];
        rings += c->turns[s->axis] != 0;
        for (uint32_t k = 0; c->turns[s->axis] != 0 && k < c->arcs.count; k++) {
            const double offset = t->arcs.items[c->arcs.first + k].ends[0][s->axis] - start;
            const candidate found = {
                offset + chart_shift(&t->chart, s->axis, offset, 1e-8 * period), i, false};
            if (!ABS_EXTEND(*list, &found, 1))
                return out_of_memory(s);
        }
    }
    if (list->count == 0)
        return 0;
    qsort(list->items, list->count, sizeof *list->items, by_offset);
    for (candidate *c = list->items + 1; c < list->items + list->count; c++)
        if (c->offset - c[-1].offset <= s->slack && c->contour != c[-1].contour)
            c->common = c[-1].common = true;
    qsort(list->items, list->count, sizeof *list->items, by_preference);
    return rings;
}

/* Later lines are for the faces in which the kernel's would touch a hole. */
static bool choose_line(seam *s)
{
    enum { MAX_VERTICES = 8 };
    static const double shares[] = {0, 0.5, 0.37, 0.61, 0.13, 0.83};
    const tracer *t = s->t;
    const double start = t->chart.domain[2 * s->axis];
    candidates list = {0};
    const bool cap = list_candidates(s, &list) == 1;
    s->value = start;
    bool found = cap && (t->chart.base.type == ABS_SURFACE_SPHERE || t->lone_vertex != ABS_NONE) &&
                 try_line(s);
    for (uint32_t i = 0; !found && i < list.count && i < MAX_VERTICES; i++) {
        s->value = start + (fabs(list.items[i].offset) < 1e-13 ? 0 : list.items[i].offset);
        found = try_line(s);
    }
    for (size_t i = 0; !found && i < ABS_COUNT_OF(shares); i++) {
        s->value = start + shares[i] * t->chart.period[s->axis];
        found = try_line(s);
    }
    free(list.items);
    return found && (!s->cuts_face || trace_decline(t, "that its seam would cut in pieces"));
}

/* How far from the line a vertex may be, and yet be the seam's. */
static double find_slack(const tracer *t, int axis)
{
    double gap = PRECISION, speed = 0;
    for (const arc *a = t->arcs.items; a < t->arcs.items + t->arcs.count; a++) {
        double speeds[2][3], uv[2] = {a->ends[0][0], a->ends[0][1]};
        chart_evaluate(&t->chart, uv, 1, &(abs_surface_values){.du = speeds[0], .dv = speeds[1]});
        speed = greater(norm(speeds[axis]), speed);
        gap = greater(a->halfedge.gap, gap);
    }
    const double period = t->chart.period[axis];
    return clamp(2 * gap / speed, 1e-7 * period, 2e-5 * period);
}

/* Gives each crossing a vertex. Stores whether one was new. */
static bool split_edges(seam *s, bool *changed)
{
    tracer *t = s->t;
    *changed = false;
    for (uint32_t i = 0; i < s->crossings.count; i++) {
        const station *at = &s->crossings.items[i].at;
        const draft_halfedge *use = &t->arcs.items[at->arc].halfedge;
        if (isnan(at->t) || use->edge == ABS_NONE)
            continue;
        /* The edge may have been split by now, and so have lost the end of its interval. */
        uint32_t last = use->edge;
        while (t->d->edges.items[last].next != ABS_NONE &&
               t->d->edges.items[t->d->edges.items[last].next].ends[0] >= s->first_new_vertex)
            last = t->d->edges.items[last].next;
        const double *flat = use->pcurve.interval;
        const double share = (at->t - flat[0]) / (flat[1] - flat[0]);
        if (!brep_split_edge(t->d, use->edge,
                             mix(t->d->edges.items[use->edge].curve.interval[0],
                                 t->d->edges.items[last].curve.interval[1], share)))
            return false;
        *changed = true;
    }
    return true;
}

/* --- New loops --- */

typedef struct {
    uint32_t edge; /* ABS_NONE for a degenerate one, or once it is in a new loop */
    uint32_t next;
    bool forward;
} link;

typedef ABS_ARRAY(link) links;

/* Link i is arc i, and degenerate arcs are passed over. */
static bool link_contours(const seam *s, links *list)
{
    const tracer *t = s->t;
    if (!ABS_GROW(*list, t->arcs.count))
        return out_of_memory(s);
    for (uint32_t i = 0; i < t->contours.count; i++) {
        const abs_range range = t->contours.items[i].arcs;
        for (uint32_t k = 0; k < range.count; k++) {
            const draft_halfedge *use = &t->arcs.items[range.first + k].halfedge;
            uint32_t next = (k + 1) % range.count;
            if (t->arcs.items[range.first + next].halfedge.edge == ABS_NONE)
                next = (next + 1) % range.count;
            list->items[range.first + k] = (link){use->edge, range.first + next, use->forward};
        }
    }
    return true;
}

/* An end of a seam's edge. */
typedef struct {
    double height;
    uint32_t vertex;
    uint32_t incoming; /* the link that arrives there; ABS_NONE at a pole */
} seam_end;

static seam_end end_at_crossing(const seam *s, const crossing *c)
{
    const tracer *t = s->t;
    const contour *of = t->contours.items;
    while (c->at.arc < of->arcs.first || c->at.arc >= of->arcs.first + of->arcs.count)
        of++;
    uint32_t before = c->at.arc;
    do
        before = before == of->arcs.first ? before + of->arcs.count - 1 : before - 1;
    while (t->arcs.items[before].halfedge.edge == ABS_NONE);
    return (seam_end){c->at.height, t->arcs.items[c->at.arc].halfedge.vertex, before};
}

static seam_end end_at_pole(const seam *s, const chart_pole *pole)
{
    tracer *t = s->t;
    const bool given = t->lone_vertex != ABS_NONE &&
                       distance_between(t->d->vertices.items[t->lone_vertex].position,
                                        pole->point) <= t->pole_tolerance;
    return (seam_end){pole->value, given ? t->lone_vertex : brep_add_vertex(t->d, pole->point),
                      ABS_NONE};
}

/* A `ring` is an edge alone on the line, which has a loop on each side. */
static bool add_edge(const seam *s, links *list, seam_end low, seam_end high, bool ring)
{
    const uint32_t edge =
        trace_add_isocurve(s->t, s->axis, s->value, (double[2]){low.height, high.height},
                           (uint32_t[2]){low.vertex, high.vertex});
    const uint32_t up = list->count, down = up + 1;
    link added[2] = {{edge, ring ? up : down, true}, {edge, ring ? down : up, false}};
    if (high.incoming != ABS_NONE) {
        added[0].next = list->items[high.incoming].next;
        list->items[high.incoming].next = down;
    }
    if (low.incoming != ABS_NONE) {
        added[1].next = list->items[low.incoming].next;
        list->items[low.incoming].next = up;
    }
    return step_ok(s->t->reader->decoder) && (ABS_EXTEND(*list, added, 2) || out_of_memory(s));
}

/* No contour crosses the line, so the seam runs from pole to pole, or all the way round. */
static bool add_whole_line(const seam *s, links *list)
{
    tracer *t = s->t;
    const double *range = t->chart.domain + 2 * !s->axis;
    if (t->chart.period[!s->axis] > 0) {
        const uint32_t vertex = trace_add_vertex(t, s->axis, s->value, range[0]);
        return add_edge(s, list, (seam_end){range[0], vertex, ABS_NONE},
                        (seam_end){range[1], vertex, ABS_NONE}, true);
    }
    const double *box = t->contours.items[0].box + 2 * !s->axis;
    const double middle = (box[0] + box[1]) / 2;
    const chart_pole *below = pole_beyond(s, middle, -1), *above = pole_beyond(s, middle, 1);
    if (!below || !above)
        return trace_decline(t, "without bounds on an endless surface");
    const seam_end low = end_at_pole(s, below);
    return add_edge(s, list, low, end_at_pole(s, above), false);
}

static bool add_edges(const seam *s, links *list)
{
    const crossing *crossings = s->crossings.items;
    const uint32_t count = s->crossings.count;
    const double period = s->t->chart.period[!s->axis];
    if (count == 0)
        return add_whole_line(s, list);
    bool ok = crossings->opens || period > 0 ||
              add_edge(s, list, end_at_pole(s, pole_beyond(s, crossings->at.height, -1)),
                       end_at_crossing(s, crossings), false);
    for (uint32_t i = 0; ok && i < count; i++) {
        if (!crossings[i].opens)
            continue;
        const seam_end low = end_at_crossing(s, &crossings[i]);
        seam_end high = i + 1 < count || period > 0
                            ? end_at_crossing(s, &crossings[(i + 1) % count])
                            : end_at_pole(s, pole_beyond(s, low.height, 1));
        high.height += i + 1 == count ? period : 0;
        ok = add_edge(s, list, low, high, false);
    }
    return ok;
}

static bool replace_loops(const seam *s, links *list)
{
    draft *d = s->t->d;
    const bool backwards = s->t->contours.items[0].backwards;
    const uint32_t first_loop = d->loops.count;
    for (uint32_t i = 0; i < list->count; i++) {
        draft_loop loop = {{d->coedges.count, 0}, ABS_NONE, ABS_NONE, .backwards = backwards};
        for (link *l = &list->items[i]; l->edge != ABS_NONE;
             l = &list->items[l->next], loop.coedges.count++) {
            brep_add_coedge(d, l->edge, l->forward);
            l->edge = ABS_NONE;
        }
        if (loop.coedges.count > 0 && !DRAFT_ADD(d, loops, &loop))
            return false;
    }
    s->t->face->loops = (abs_range){first_loop, d->loops.count - first_loop};
    return step_ok(d->reader.decoder);
}

static int choose_axis(const tracer *t)
{
    for (int axis = 0; axis < 2; axis++)
        for (uint32_t i = 0; i < t->contours.count; i++)
            if (t->contours.items[i].turns[axis] != 0)
                return axis;
    return t->chart.period[0] == 0;
}

bool trace_add_seam(tracer *t)
{
    seam s = {t, choose_axis(t), .first_new_vertex = t->d->vertices.count};
    s.slack = find_slack(t, s.axis);
    links list = {0};
    bool changed = false;
    bool ok = choose_line(&s) && split_edges(&s, &changed);
    if (ok && changed)
        ok = trace_face(t) && t->lacks == LACKS_SEAM && try_line(&s) && split_edges(&s, &changed) &&
             !changed;
    ok = ok && link_contours(&s, &list) && add_edges(&s, &list) && replace_loops(&s, &list);
    free(s.stations.items);
    free(s.crossings.items);
    free(s.touches.items);
    free(list.items);
    return ok || trace_decline(t, "whose loops go around its surface, and enclose nothing");
}
