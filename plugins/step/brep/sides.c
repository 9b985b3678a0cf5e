/* The loop of a face that has none in the file: the sides of its surface. Their 2D curves are
 * known, which matters where the surface folds or stands still, and cannot be inverted. */
#include "trace.h"

#include "sets.h"

#include <string.h>

/* Sides and corners count counterclockwise from the lowest u and v. Side i starts at corner i. */
typedef struct {
    tracer *t;
    double corners[4][2];
    bool closed[2], collapsed[4];
    uint32_t vertices[4], edges[4];
} rectangle;

/* That is constant on it. */
static int axis_of(int side)
{
    return side % 2 == 0;
}

static bool is_pole(const chart *c, int axis, double value)
{
    const double slack = 1e-9 * (1 + fabs(value));
    for (int i = 0; i < c->pole_count; i++)
        if (c->poles[i].axis == axis && fabs(c->poles[i].value - value) <= slack)
            return true;
    return false;
}

static bool lay_out(rectangle *r)
{
    const chart *c = &r->t->chart;
    double box[4];
    memcpy(box, r->t->surface.extent, sizeof box);
    for (size_t axis = 0; axis < 2; axis++) {
        double *range = box + 2 * axis;
        const double width = range[1] - range[0], period = c->period[axis];
        if (!(width > 0 && isfinite(width)))
            return trace_decline(r->t, "without bounds on an endless surface");
        if (period == 0 && c->base.type == ABS_SURFACE_TORUS && width >= TURN)
            memcpy(range, c->domain + 2 * axis, 2 * sizeof *range);
        r->closed[axis] = period > 0 && width >= (1 - 1e-6) * period;
        range[1] = r->closed[axis] ? range[0] + period : range[1];
    }
    for (int i = 0; i < 4; i++) {
        r->corners[i][0] = box[i == 1 || i == 2];
        r->corners[i][1] = box[2 + (i >= 2)];
        r->collapsed[i] = is_pole(c, axis_of(i), r->corners[i][axis_of(i)]);
    }
    return true;
}

/* The two corners of a side are one vertex if the side is a point or a ring. */
static bool add_vertices(rectangle *r)
{
    uint32_t parents[4] = {0, 1, 2, 3};
    for (uint32_t i = 0; i < 4; i++)
        if (r->collapsed[i] || r->closed[!axis_of((int)i)]) {
            const uint32_t a = root_of(parents, i), b = root_of(parents, (i + 1) % 4);
            parents[a < b ? b : a] = a < b ? a : b;
        }
    for (uint32_t i = 0; i < 4; i++)
        r->vertices[i] = root_of(parents, i) < i
                             ? r->vertices[root_of(parents, i)]
                             : trace_add_vertex(r->t, 0, r->corners[i][0], r->corners[i][1]);
    return step_ok(r->t->reader->decoder);
}

static bool add_side(rectangle *r, int side)
{
    const int axis = axis_of(side), next = (side + 1) % 4;
    const bool forward = side < 2;
    const int low = forward ? side : next, high = forward ? next : side;
    const double range[2] = {r->corners[low][!axis], r->corners[high][!axis]};
    if (r->collapsed[side])
        r->edges[side] = ABS_NONE;
    else if ((side == 1 || side == 2) && r->closed[axis])
        r->edges[side] = r->edges[(side + 2) % 4];
    else
        r->edges[side] = trace_add_isocurve(r->t, axis, r->corners[side][axis], range,
                                            (uint32_t[2]){r->vertices[low], r->vertices[high]});
    arc a = {.halfedge = {trace_line(r->corners[low], r->corners[high], range[0]), r->edges[side],
                          r->vertices[side], (float)r->t->chart.closure_gap, .forward = forward}};
    memcpy(a.ends[0], r->corners[side], sizeof a.ends[0]);
    memcpy(a.ends[1], r->corners[next], sizeof a.ends[1]);
    return step_ok(r->t->reader->decoder) && TRACER_ADD(r->t, arcs, &a);
}

bool trace_add_sides(tracer *t)
{
    rectangle r = {.t = t};
    contour c = {.arcs = {0, 4}};
    bool ok = lay_out(&r) && add_vertices(&r);
    for (int i = 0; ok && i < 4; i++)
        ok = add_side(&r, (i + 3) % 4); /* in the kernel's order */
    if (!ok || !(t->forward ? trace_polygon(t, &c) : trace_reverse_contour(t, &c)))
        return false;
    t->outer = 0;
    t->lacks = LACKS_NOTHING;
    return TRACER_ADD(t, contours, &c);
}
