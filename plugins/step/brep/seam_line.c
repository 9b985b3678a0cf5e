/* Where a seam goes. */
#include "seam.h"

#include "sets.h"

#include <stdlib.h>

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
        seam_out_of_memory(s);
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
            return seam_out_of_memory(s);
    }
    return ABS_EXTEND(s->stations, &next, 1) || seam_out_of_memory(s);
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
    bool ok = ABS_EXTEND(s->stations, &first, 1) || seam_out_of_memory(s);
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
        crossing found = {stations[i], (uint32_t)(c - s->t->contours.items),
                          (stations[i].step > 0) == (s->t->forward == (s->axis == 0)), 0};
        uint32_t k = (i + 1) % count;
        for (; stations[k].step == 0; k = (k + 1) % count)
            found.at = is_better(&stations[k], &found.at, found.opens) ? stations[k] : found.at;
        const touch touched = {stations[i], found.contour,
                               k == (i + 1) % count && isnan(stations[i].t)};
        if (stations[k].step == stations[i].step ? !ABS_EXTEND(s->crossings, &found, 1)
                                                 : !ABS_EXTEND(s->touches, &touched, 1))
            return seam_out_of_memory(s);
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

const chart_pole *seam_pole_beyond(const seam *s, double height, int way)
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
    return (list[0].opens || seam_pole_beyond(s, list[0].at.height, -1)) &&
           (!list[count - 1].opens || seam_pole_beyond(s, list[count - 1].at.height, 1));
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

/* A piece of the seam between contours that are already joined would cut a piece off the face.
 * Only a torus without rings needs one such, to go around it. */
static bool drop_needless_pieces(seam *s)
{
    const tracer *t = s->t;
    crossing *list = s->crossings.items;
    const uint32_t count = s->crossings.count;
    const bool closed = t->chart.period[!s->axis] > 0;
    uint32_t *parents = malloc(((size_t)t->contours.count + 1) * sizeof *parents), cycles = 0,
             kept = 0;
    if (!parents)
        return seam_out_of_memory(s);
    bool has_rings = false;
    for (uint32_t i = 0; i < t->contours.count; i++) {
        parents[i] = i;
        has_rings |= t->contours.items[i].turns[s->axis] != 0;
    }
    for (uint32_t i = 0; i + !closed < count; i++) {
        crossing *low = &list[i], *high = &list[(i + 1) % count];
        if (!low->opens)
            continue;
        const uint32_t a = root_of(parents, low->contour), b = root_of(parents, high->contour);
        parents[a] = b;
        cycles += a == b;
        if (a == b && (has_rings || !closed) && !s->may_cut)
            low->contour = high->contour = ABS_NONE;
    }
    free(parents);
    for (uint32_t i = 0; i < count; i++)
        if (list[i].contour != ABS_NONE)
            list[kept++] = list[i];
    s->crossings.count = kept;
    s->cuts_face |= has_rings && cycles > 0;
    return has_rings || !closed || cycles <= 1;
}

/* The face ends and begins again at each. */
static bool add_touches(seam *s)
{
    for (uint32_t i = 0; i < 2 * s->touches.count; i++) {
        const touch *found = &s->touches.items[i / 2];
        const crossing added = {found->at, found->contour, i % 2, -found->at.step};
        if (!ABS_EXTEND(s->crossings, &added, 1))
            return seam_out_of_memory(s);
    }
    return s->touches.count == 0 || pair_crossings(s);
}

bool seam_try_line(seam *s)
{
    s->crossings.count = s->touches.count = 0;
    for (uint32_t i = 0; i < s->t->contours.count; i++)
        if (!find_crossings(s, &s->t->contours.items[i]))
            return false;
    if (!pair_crossings(s))
        return false;
    bool clear = true;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < s->touches.count; i++) {
        const touch found = s->touches.items[i];
        if (!is_within(s, found.at.height))
            continue;
        const bool of_ring = s->t->contours.items[found.contour].turns[s->axis] != 0;
        s->cuts_face |= of_ring;
        clear &= of_ring && found.at_vertex && s->may_cut;
        s->touches.items[kept++] = found;
    }
    s->touches.count = kept;
    return clear && add_touches(s) && drop_needless_pieces(s);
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
                return seam_out_of_memory(s);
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

static bool try_candidate(seam *s, const candidate *c)
{
    s->value = s->t->chart.domain[2 * s->axis] + (fabs(c->offset) < 1e-13 ? 0 : c->offset);
    return seam_try_line(s);
}

/* Takes the kernel's line, if it cuts a cylinder or a cone in pieces. Where rounding decides which
 * line that is, each must do so. */
static bool try_to_cut(seam *s, const candidates *list)
{
    const abs_surface_type type = s->t->chart.surface.type;
    s->may_cut = type == ABS_SURFACE_CYLINDER || type == ABS_SURFACE_CONE;
    for (uint32_t i = list->count; s->may_cut && i-- > 0;) {
        const candidate *c = &list->items[i], *best = list->items;
        if (c->common != best->common || fabs(c->offset) - fabs(best->offset) > s->slack)
            continue;
        s->cuts_face = false;
        s->may_cut = try_candidate(s, c) && s->cuts_face;
    }
    s->cuts_face = true;
    return s->may_cut;
}

/* Later lines are for the faces in which the kernel's would touch a hole. */
bool seam_choose_line(seam *s)
{
    enum { MAX_VERTICES = 8 };
    static const double shares[] = {0, 0.5, 0.37, 0.61, 0.13, 0.83};
    const tracer *t = s->t;
    const double start = t->chart.domain[2 * s->axis];
    candidates list = {0};
    s->slack = find_slack(t, s->axis);
    const uint32_t rings = list_candidates(s, &list);
    s->value = start;
    bool found = rings == 1 &&
                 (t->chart.base.type == ABS_SURFACE_SPHERE || t->lone_vertex != ABS_NONE) &&
                 seam_try_line(s);
    for (uint32_t i = 0; !found && i < list.count && i < MAX_VERTICES; i++)
        found = try_candidate(s, &list.items[i]);
    for (size_t i = 0; !found && i < ABS_COUNT_OF(shares); i++) {
        s->value = start + shares[i] * t->chart.period[s->axis];
        found = seam_try_line(s);
    }
    /* The kernel makes a face of each piece, if the rings are the file's. */
    if (found && s->cuts_face && !t->face->rests_on_flag)
        found = (rings == 2 && !t->face->is_piece && try_to_cut(s, &list)) ||
                trace_decline(t, "that its seam would cut in pieces");
    free(list.items);
    return found;
}
