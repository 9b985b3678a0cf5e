/* Putting a seam in. Between a crossing with the face above it and the next one, an edge goes in,
 * and is used from both sides. That joins two rings, opens a hole that lies on the line, and leads
 * from a single ring to its pole. */
#include "seam.h"

#include <stdlib.h>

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
        return seam_out_of_memory(s);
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
    const contour *of = &t->contours.items[c->contour];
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
    return step_ok(s->t->reader->decoder) && (ABS_EXTEND(*list, added, 2) || seam_out_of_memory(s));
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
    const chart_pole *below = seam_pole_beyond(s, middle, -1),
                     *above = seam_pole_beyond(s, middle, 1);
    if (!below || !above)
        return trace_decline(t, "without bounds on an endless surface");
    const seam_end low = end_at_pole(s, below);
    return add_edge(s, list, low, end_at_pole(s, above), false);
}

/* The edge that leads up from a crossing. */
static bool add_edge_above(const seam *s, links *list, uint32_t i)
{
    const crossing *crossings = s->crossings.items;
    const uint32_t count = s->crossings.count;
    const double period = s->t->chart.period[!s->axis];
    const seam_end low = end_at_crossing(s, &crossings[i]);
    seam_end high = i + 1 < count || period > 0
                        ? end_at_crossing(s, &crossings[(i + 1) % count])
                        : end_at_pole(s, seam_pole_beyond(s, low.height, 1));
    high.height += i + 1 == count ? period : 0;
    return add_edge(s, list, low, high, false);
}

/* Two edges meet at a touch, and the one that goes in last is the one that the contour turns to. */
static bool goes_in_before_lower(const seam *s, const crossing *c)
{
    return c->side == (s->t->forward == (s->axis == 0) ? 1 : -1);
}

static bool add_edges(const seam *s, links *list)
{
    const crossing *crossings = s->crossings.items;
    const uint32_t count = s->crossings.count;
    const double period = s->t->chart.period[!s->axis];
    if (count == 0)
        return add_whole_line(s, list);
    bool ok = crossings->opens || period > 0 ||
              add_edge(s, list, end_at_pole(s, seam_pole_beyond(s, crossings->at.height, -1)),
                       end_at_crossing(s, crossings), false);
    for (uint32_t first = 0, last = 0; ok && first < count; first = ++last) {
        if (!crossings[first].opens)
            continue;
        while (last + 2 < count && goes_in_before_lower(s, &crossings[last + 2]))
            last += 2;
        for (uint32_t i = 0; ok && first + i <= last; i += 2)
            ok = add_edge_above(s, list, last - i);
    }
    return ok;
}

/* Adds the loop that starts at a link, unless that is in one already. */
static void add_linked_loop(const seam *s, links *list, uint32_t start)
{
    draft *d = s->t->d;
    draft_loop loop = {
        {d->coedges.count, 0}, ABS_NONE, ABS_NONE, .backwards = s->t->contours.items[0].backwards};
    for (link *l = &list->items[start]; l->edge != ABS_NONE;
         l = &list->items[l->next], loop.coedges.count++) {
        brep_add_coedge(d, l->edge, l->forward);
        l->edge = ABS_NONE;
    }
    if (loop.coedges.count > 0)
        (void)DRAFT_ADD(d, loops, &loop);
}

/* The pieces of a face get the order of their loops. The kernel meets those with the surface, not
 * the face, on its left. */
static bool replace_loops(const seam *s, links *list)
{
    const tracer *t = s->t;
    const uint32_t first_loop = t->d->loops.count;
    for (uint32_t i = 0; s->may_cut && !t->forward && i < t->contours.count; i++)
        for (uint32_t k = t->contours.items[i].arcs.count; k-- > 0;)
            add_linked_loop(s, list, t->contours.items[i].arcs.first + k);
    for (uint32_t i = 0; i < list->count; i++)
        add_linked_loop(s, list, i);
    t->face->loops = (abs_range){first_loop, t->d->loops.count - first_loop};
    return step_ok(t->reader->decoder);
}

static int choose_axis(const tracer *t)
{
    for (int axis = 0; axis < 2; axis++)
        for (uint32_t i = 0; i < t->contours.count; i++)
            if (t->contours.items[i].turns[axis] != 0)
                return axis;
    return t->chart.period[0] == 0;
}

/* On a tube with open ends, two rings bound what lies between them. If they both run the other way,
 * they are turned, as in the kernel. */
static bool turn_rings(const tracer *t, int axis)
{
    uint32_t rings[2], count = 0;
    double rise = 0;
    if (chart_is_boundless(&t->chart) || t->lone_vertex != ABS_NONE ||
        t->contours.count != t->face->loops.count)
        return false;
    for (uint32_t i = 0; i < t->contours.count; i++) {
        const contour *c = &t->contours.items[i];
        if (c->turns[axis] != 0 && count++ < 2)
            rings[count - 1] = i;
        rise -= c->turns[axis] * (c->box[2 * !axis] + c->box[2 * !axis + 1]);
    }
    if (count != 2 ||
        t->contours.items[rings[0]].turns[axis] != -t->contours.items[rings[1]].turns[axis] ||
        rise * trace_sense(t) * (axis ? -1 : 1) >= 0)
        return false;
    for (int k = 0; k < 2; k++)
        brep_reverse_coedges(t->d, t->d->loops.items[t->face->loops.first + rings[k]].coedges);
    return true;
}

bool trace_add_seam(tracer *t)
{
    seam s = {t, choose_axis(t), .first_new_vertex = t->d->vertices.count};
    if (turn_rings(t, s.axis))
        return true;
    links list = {0};
    bool changed = false;
    bool ok = seam_choose_line(&s) && split_edges(&s, &changed);
    if (ok && changed)
        ok = trace_face(t) && t->lacks == LACKS_SEAM && seam_try_line(&s) &&
             split_edges(&s, &changed) && !changed;
    ok = ok && link_contours(&s, &list) && add_edges(&s, &list) && replace_loops(&s, &list);
    t->face->is_cut = s.may_cut;
    free(s.stations.items);
    free(s.crossings.items);
    free(s.touches.items);
    free(list.items);
    return ok || trace_decline(t, "whose loops go around its surface, and enclose nothing");
}
