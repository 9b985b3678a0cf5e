/* Whether the loops of a face cross themselves or one another. In real files they do so by a hair
 * wherever edges are tangent, so it is not crossings that are looked for, but their result: a place
 * well clear of the loops that those wind around twice, or the wrong way. */
#include "metrics.h"

#include <stdlib.h>
#include <string.h>

enum { LEAST_STEPS = 8, MAX_HALVINGS = 8, MAX_LINES = 2048 };

typedef struct {
    double ends[2][2];
} segment;

typedef struct {
    double place;
    uint32_t line;
    int turn;
} passage;

typedef struct {
    const abs_surface_evaluator *surface;
    double width;
    double speeds[2]; /* the most length for each unit of u and of v */
    ABS_ARRAY(segment) segments;
    double pen[2]; /* where the last one ends */
    bool has_gap;  /* of the size of the face, as where a loop goes around without a seam */
    bool winds[2]; /* whether some place is enclosed clockwise, and counter-clockwise */
} outline;

static void find_speeds(const outline *o, const double uv[2], double speeds[2])
{
    double du[3], dv[3];
    abs_surface_evaluate(o->surface, uv, 1, &(abs_surface_values){.du = du, .dv = dv});
    speeds[0] = norm(du);
    speeds[1] = norm(dv);
}

static double gap_to(const segment *s, const double uv[2], const double speeds[2])
{
    double point[3] = {0}, end[3] = {0};
    for (int k = 0; k < 2; k++) {
        point[k] = speeds[k] * (uv[k] - s->ends[0][k]);
        end[k] = speeds[k] * (s->ends[1][k] - s->ends[0][k]);
    }
    return sqrt(squared_distance_to_segment(point, end));
}

/* --- The loops as polygons --- */

static bool draw_to(outline *o, const double uv[2])
{
    const segment s = {{{o->pen[0], o->pen[1]}, {uv[0], uv[1]}}};
    memcpy(o->pen, uv, sizeof o->pen);
    return ABS_EXTEND(o->segments, &s, 1);
}

static bool draw_arc(outline *o, const abs_curve_evaluator *pcurve, double from, double to,
                     int halvings)
{
    const double t[2] = {(from + to) / 2, to};
    double uv[2][3];
    abs_curve_evaluate(pcurve, t, 2, &(abs_curve_values){.points = uv[0]});
    const segment chord = {{{o->pen[0], o->pen[1]}, {uv[1][0], uv[1][1]}}};
    if (halvings == MAX_HALVINGS || !(gap_to(&chord, uv[0], o->speeds) > o->width / 4))
        return draw_to(o, uv[1]);
    return draw_arc(o, pcurve, from, t[0], halvings + 1) &&
           draw_arc(o, pcurve, t[0], to, halvings + 1);
}

static bool bridge_to(outline *o, const double *domain, const double uv[2])
{
    for (size_t k = 0; k < 2; k++)
        o->has_gap |= fabs(uv[k] - o->pen[k]) > 0.9 * (domain[2 * k + 1] - domain[2 * k]);
    return draw_to(o, uv);
}

static bool draw_loop(outline *o, abs_shape *shape, abs_index_list loop, const double *domain)
{
    const abs_body *body = abs_shape_body(shape);
    abs_reals cuts = {0};
    double start[3] = {0}, uv[3];
    bool whole = true;
    for (uint32_t i = 0; whole && i < loop.count; i++) {
        const abs_curve_evaluator *pcurve = abs_shape_pcurve(shape, loop.items[i]);
        const bool forward = body->halfedges.items[loop.items[i]].forward;
        o->has_gap |= body->pcurves.items[loop.items[i]].type == ABS_CURVE_OTHER;
        whole = pcurve && abs_curve_divide(pcurve, &cuts);
        if (!whole || cuts.count < 2)
            continue;
        const uint32_t last = cuts.count - 1, steps = (LEAST_STEPS + last - 1) / last;
        abs_curve_evaluate(pcurve, &cuts.items[forward ? 0 : last], 1,
                           &(abs_curve_values){.points = i ? uv : start});
        if (i == 0)
            memcpy(o->pen, start, sizeof o->pen);
        whole = i == 0 || bridge_to(o, domain, uv);
        for (uint32_t c = 0; c < last; c++) {
            const double from = cuts.items[forward ? c : last - c];
            const double to = cuts.items[forward ? c + 1 : last - c - 1];
            for (uint32_t s = 0; whole && s < steps; s++)
                whole = draw_arc(o, pcurve, mix(from, to, (double)s / steps),
                                 mix(from, to, (s + 1.0) / steps), 0);
        }
    }
    free(cuts.items);
    return whole && (loop.count == 0 || bridge_to(o, domain, start));
}

/* --- Winding numbers along lines between their corners --- */

static int by_value(const void *a, const void *b)
{
    const double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static int by_line(const void *a, const void *b)
{
    const passage *first = a, *second = b;
    if (first->line == second->line)
        return by_value(&first->place, &second->place);
    return first->line < second->line ? -1 : 1;
}

/* Returns how many there are, at ascending values of the coordinate `axis`. */
static uint32_t place_lines(const outline *o, int axis, double *lines)
{
    const uint32_t corners = o->segments.count, stride = corners / MAX_LINES + 1;
    uint32_t count = 0;
    for (uint32_t i = 0; i < corners; i++)
        lines[i] = o->segments.items[i].ends[0][axis];
    qsort(lines, corners, sizeof *lines, by_value);
    for (uint32_t i = 0; i + stride < corners; i += stride)
        if (o->speeds[axis] * (lines[i + stride] - lines[i]) > o->width / 64)
            lines[count++] = (lines[i] + lines[i + stride]) / 2;
    return count;
}

static uint32_t first_line(const double *lines, uint32_t count, double value)
{
    uint32_t low = 0;
    while (low < count) {
        const uint32_t middle = low + (count - low) / 2;
        if (lines[middle] < value)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

static bool is_clear(const outline *o, const double uv[2], int along, double length)
{
    double speeds[2];
    if (o->speeds[along] * length < o->width)
        return false;
    find_speeds(o, uv, speeds);
    for (uint32_t i = 0; i < o->segments.count; i++)
        if (!(gap_to(&o->segments.items[i], uv, speeds) > o->width / 2))
            return false;
    return true;
}

static void follow_lines(outline *o, int axis, const double *lines, const passage *passages,
                         uint32_t count)
{
    int winding = 0;
    for (const passage *p = passages; p + 1 < passages + count; p++) {
        winding += p->turn; /* it is 0 again at the end of each line */
        if (winding == 0 || (o->winds[0] && o->winds[1]) ||
            (abs(winding) == 1 && o->winds[winding > 0]))
            continue;
        double uv[2];
        uv[axis] = lines[p->line];
        uv[!axis] = (p[0].place + p[1].place) / 2;
        if (is_clear(o, uv, !axis, p[1].place - p[0].place)) {
            o->winds[winding > 0] = true;
            o->winds[winding < 0] |= abs(winding) > 1;
        }
    }
}

static bool scan(outline *o, int axis)
{
    ABS_ARRAY(passage) passages = {0};
    double *lines = calloc((size_t)o->segments.count + 1, sizeof *lines);
    const uint32_t count = lines ? place_lines(o, axis, lines) : 0;
    bool whole = lines != NULL;
    for (uint32_t i = 0; whole && i < o->segments.count; i++) {
        const double *a = o->segments.items[i].ends[0], *b = o->segments.items[i].ends[1];
        const int turn = (a[axis] < b[axis]) == (axis == 0) ? 1 : -1;
        for (uint32_t line = first_line(lines, count, lesser(a[axis], b[axis]));
             whole && line < count && lines[line] < greater(a[axis], b[axis]); line++) {
            const double share = (lines[line] - a[axis]) / (b[axis] - a[axis]);
            const passage p = {mix(a[!axis], b[!axis], share), line, turn};
            whole = ABS_EXTEND(passages, &p, 1);
        }
    }
    if (whole && passages.count > 0) {
        qsort(passages.items, passages.count, sizeof *passages.items, by_line);
        follow_lines(o, axis, lines, passages.items, passages.count);
    }
    free(passages.items);
    free(lines);
    return whole;
}

bool find_crossing(abs_shape *shape, uint32_t face, double width, bool *crosses)
{
    const abs_body *body = abs_shape_body(shape);
    const double *domain = body->surfaces.items[face].domain;
    outline o = {.surface = abs_shape_surface(shape, face), .width = width};
    bool whole = o.surface != NULL;
    for (int i = 0; whole && i < 3; i++)
        for (int j = 0; j < 3; j++) {
            const double uv[2] = {mix(domain[0], domain[1], i / 2.0),
                                  mix(domain[2], domain[3], j / 2.0)};
            double speeds[2];
            find_speeds(&o, uv, speeds);
            for (int k = 0; k < 2; k++)
                o.speeds[k] = greater(speeds[k], o.speeds[k]);
        }
    for (uint32_t i = 0; whole && i < body->faces.items[face].loops.count; i++)
        whole = draw_loop(&o, shape, loop_of(body, face, i), domain);
    whole = whole && (o.has_gap || (scan(&o, 0) && scan(&o, 1)));
    *crosses = o.winds[0] && o.winds[1];
    free(o.segments.items);
    return whole;
}
