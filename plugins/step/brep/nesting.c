/* Which contour of a face is the outer one, and whether the others are holes in it. The file's
 * FACE_OUTER_BOUND is too often missing or wrong to be of use. */
#include "trace.h"

static double box_area(const contour *c)
{
    return (c->box[1] - c->box[0]) * (c->box[3] - c->box[2]);
}

typedef enum { OUTSIDE, ON_BORDER, INSIDE } place;

/* By the even-odd rule. A point that a lens or `slack` could bring to the other side is on the
 * border. */
static place locate(const tracer *t, const contour *c, const double p[2], double slack)
{
    const abs_range range = trace_points_of(t, c);
    const polygon_point *points = t->polygon.items + range.first;
    bool inside = false;
    for (uint32_t i = 0; i < range.count; i++) {
        const double *from = points[i ? i - 1 : range.count - 1].uv, *to = points[i].uv;
        const double way[2] = {to[0] - from[0], to[1] - from[1]},
                     arm[2] = {p[0] - from[0], p[1] - from[1]};
        const double left = way[0] * arm[1] - way[1] * arm[0];
        inside ^= (from[1] > p[1]) != (to[1] > p[1]) && (left > 0) == (way[1] > 0);
        const double square = way[0] * way[0] + way[1] * way[1],
                     along = way[0] * arm[0] + way[1] * arm[1];
        if (along >= 0 && along <= square && square > 0 &&
            fabs(left) <= 3 * fabs(points[i].lens) + slack * sqrt(square))
            return ON_BORDER;
    }
    return inside ? INSIDE : OUTSIDE;
}

/* Where a contour lies that is moved `by`, as far as a few of its points tell. */
static place locate_contour(const tracer *t, const contour *inner, const double by[2],
                            const contour *outer)
{
    enum { TRIES = 5 };
    const double *box = outer->box;
    const double slack = 1e-6 * lesser(box[1] - box[0], box[3] - box[2]);
    for (size_t k = 0; k < 4; k++) {
        const double beyond = (k % 2 ? 1 : -1) * (inner->box[k] + by[k / 2] - box[k]);
        if (beyond > 1e-2 * (box[k | 1] - box[k & 2]))
            return OUTSIDE;
    }
    const abs_range range = trace_points_of(t, inner);
    place found = ON_BORDER;
    for (uint32_t i = 0; i < TRIES && found == ON_BORDER; i++) {
        const double *uv =
            t->polygon.items[range.first + (1 + (size_t)i * range.count / TRIES) % range.count].uv;
        found = locate(t, outer, (double[2]){uv[0] + by[0], uv[1] + by[1]}, slack);
    }
    return found;
}

/* An outer loop may cover several periods, as on a thread, and a hole lies in only one of them. */
bool trace_move_into(tracer *t, contour *hole, const contour *outer)
{
    enum { MAX_PERIODS = 200 };
    double first[2], by[2];
    int counts[2];
    for (int axis = 0; axis < 2; axis++) {
        const double period = t->chart.period[axis], *range = outer->box + 2 * axis;
        const double middle = (hole->box[2 * axis] + hole->box[2 * axis + 1]) / 2;
        first[axis] = chart_shift(&t->chart, axis, middle, range[0] + period / 2);
        counts[axis] =
            period > 0 ? 1 + (int)lesser((range[1] - range[0]) / period, MAX_PERIODS) : 1;
    }
    for (int i = 0; i < counts[0] * counts[1]; i++) {
        const int turns[2] = {i % counts[0], i / counts[0]};
        for (int axis = 0; axis < 2; axis++)
            by[axis] = first[axis] + turns[axis] * t->chart.period[axis];
        if (locate_contour(t, hole, by, outer) != OUTSIDE) {
            trace_shift_contour(t, hole, by);
            return true;
        }
    }
    return false;
}

/* The sides of a contour's box, as lengths on the surface. */
static void measure_box(const tracer *t, const contour *c, double sides[2])
{
    double speeds[2][3] = {{1}, {1}};
    double uv[2] = {(c->box[0] + c->box[1]) / 2, (c->box[2] + c->box[3]) / 2};
    if (t->chart.evaluator)
        chart_evaluate(&t->chart, uv, 1, &(abs_surface_values){.du = speeds[0], .dv = speeds[1]});
    for (size_t axis = 0; axis < 2; axis++)
        sides[axis] = (c->box[2 * axis + 1] - c->box[2 * axis]) * norm(speeds[axis]);
}

/* The area that the gaps of a contour could account for. */
static double area_noise(const tracer *t, const contour *c)
{
    double sides[2], gap = 0;
    measure_box(t, c, sides);
    for (uint32_t i = 0; i < c->arcs.count; i++)
        gap = greater(t->arcs.items[c->arcs.first + i].halfedge.gap, gap);
    return box_area(c) * (1e-6 + gap / sides[0] + gap / sides[1]);
}

/* The area that a contour would have if its arcs were straight. */
static double area_of_chords(const tracer *t, const contour *c)
{
    const arc *arcs = t->arcs.items + c->arcs.first;
    const double *origin = arcs->ends[0];
    double area = 0;
    for (const arc *a = arcs; a < arcs + c->arcs.count; a++)
        area += (a->ends[0][0] - origin[0]) * (a->ends[1][1] - origin[1]) -
                (a->ends[0][1] - origin[1]) * (a->ends[1][0] - origin[0]);
    return area / 2;
}

/* The kernel straightens a 2D curve that is within the uncertainty of a line. A face that is
 * narrower than that may then have no area, and be turned over. */
static bool is_sliver(const tracer *t, const contour *c)
{
    if (!t->chart.evaluator || trace_points_of(t, c).count == 2 * c->arcs.count)
        return false;
    double sides[2];
    measure_box(t, c, sides);
    const double uncertainty = t->reader->units->uncertainty;
    return lesser(sides[0], sides[1]) < uncertainty &&
           greater(sides[0], sides[1]) > 10 * uncertainty &&
           !(fabs(area_of_chords(t, c) - c->area) < 0.01 * fabs(c->area));
}

/* Whether it clearly runs the other way than it would as an outer loop (1) or a hole (-1). */
static bool is_reversed(const tracer *t, const contour *c, double role)
{
    const double area = role * trace_sense(t) * c->area;
    return area < 0 && -area > area_noise(t, c);
}

/* Whether the gaps at its corners could change the sign of a contour's area. The kernel closes them
 * from one side or the other. */
static bool has_uncertain_sense(const tracer *t, const contour *c)
{
    const arc *arcs = t->arcs.items + c->arcs.first;
    double areas[2] = {c->area, c->area};
    for (uint32_t i = 0; i < c->arcs.count; i++) {
        const abs_range in = arcs[i].points, out = arcs[(i + 1) % c->arcs.count].points;
        const polygon_point *end = t->polygon.items + in.first + in.count - 1,
                            *start = t->polygon.items + out.first;
        const double gap[2] = {start->uv[0] - end->uv[0], start->uv[1] - end->uv[1]};
        for (int side = 0; side < 2; side++) {
            const double *apex = (side ? start + 1 : end - 1)->uv;
            areas[side] -= (gap[0] * (apex[1] - end->uv[1]) - gap[1] * (apex[0] - end->uv[0])) / 2;
        }
    }
    return areas[0] * c->area <= 0 || areas[1] * c->area <= 0;
}

static bool is_island(const tracer *t, const contour *c)
{
    for (uint32_t i = 0; i < t->contours.count; i++) {
        const contour *other = &t->contours.items[i];
        if (other != c && i != t->outer && locate_contour(t, c, (double[2]){0}, other) == INSIDE)
            return true;
    }
    return false;
}

static bool spans_period(const tracer *t, const contour *c, size_t axis)
{
    const double period = t->chart.period[axis];
    return period > 0 && c->box[2 * axis + 1] - c->box[2 * axis] > 0.999 * period;
}

/* Whether the region is wider than a period on one of a few lines, and so lies on itself. */
static bool overlaps_itself(const tracer *t, const contour *c, size_t axis)
{
    enum { LINES = 9 };
    const abs_range range = trace_points_of(t, c);
    const polygon_point *points = t->polygon.items + range.first;
    for (int line = 0; line < LINES && spans_period(t, c, axis); line++) {
        const double level = mix(c->box[2 * !axis], c->box[2 * !axis + 1], (line + 0.47) / LINES);
        double width = 0;
        for (uint32_t i = 0; i < range.count; i++) {
            const double *from = points[i ? i - 1 : range.count - 1].uv, *to = points[i].uv;
            const double rise = to[!axis] - from[!axis];
            if ((from[!axis] > level) != (to[!axis] > level))
                width +=
                    copysign(1, rise) * mix(from[axis], to[axis], (level - from[!axis]) / rise);
        }
        if (fabs(width) > 1.05 * t->chart.period[axis])
            return true;
    }
    return false;
}

static void find_outer(tracer *t)
{
    t->outer = 0;
    for (uint32_t i = 1; i < t->contours.count; i++)
        if (box_area(&t->contours.items[i]) > box_area(&t->contours.items[t->outer]))
            t->outer = i;
}

static void move_to_first_period(tracer *t, contour *c)
{
    double by[2] = {0};
    for (size_t axis = 0; axis < 2; axis++)
        if (t->chart.period[axis] > 0)
            by[axis] =
                chart_shift(&t->chart, (int)axis, (c->box[2 * axis] + c->box[2 * axis + 1]) / 2,
                            t->chart.domain[2 * axis] + 0.499 * t->chart.period[axis]);
    trace_shift_contour(t, c, by);
}

/* A loop that runs the wrong way is turned, as the kernel does. If the face's flag was at fault
 * instead, the check of the shell finds that the neighbours disagree, and turns the face. */
bool trace_nest(tracer *t)
{
    find_outer(t);
    contour *contours = t->contours.items, *outer = &contours[t->outer];
    if (overlaps_itself(t, outer, 0) || overlaps_itself(t, outer, 1))
        return trace_decline(t, "that goes around its surface more than once");
    /* A loop of seams is no hole: it is the same loop in either direction. */
    if (is_reversed(t, outer, 1) && chart_is_boundless(&t->chart) && !spans_period(t, outer, 0) &&
        !spans_period(t, outer, 1) && !t->face->keeps_inside) {
        t->face->is_complement |=
            t->contours.count == 1 && !t->face->rests_on_flag && !t->face->is_piece;
        t->lacks = LACKS_SEAM;
        return true;
    }
    if (is_sliver(t, outer))
        return trace_decline(t, "that is narrower than the file's uncertainty");
    move_to_first_period(t, outer);
    if (is_reversed(t, outer, 1)) {
        t->face->is_ambiguous |= has_uncertain_sense(t, outer);
        if (!trace_reverse_contour(t, outer))
            return false;
    }
    for (contour *c = contours; c < contours + t->contours.count; c++)
        if (c != outer && !trace_move_into(t, c, outer))
            return trace_decline(t, "in several pieces");
    for (contour *c = contours; c < contours + t->contours.count; c++) {
        if (c == outer || !is_reversed(t, c, -1))
            continue;
        if (is_island(t, c))
            return trace_decline(t, "in several pieces");
        if (!trace_reverse_contour(t, c))
            return false;
    }
    return true;
}
