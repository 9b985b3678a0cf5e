/* Giving a loop one vertex where it meets itself, as the kernel does. It then falls into cycles. */
#include "trace.h"

#include "nurbs.h"

#include <stdlib.h>

/* Each takes a pass over the edges, or over the face. */
enum { MAX_JUNCTIONS = 1000 };

/* The sine of the least angle at which arcs cross. At a smaller one, rounding decides how often. */
#define LEAST_ANGLE 0.02

static const draft_edge *edge_of_arc(const tracer *t, uint32_t index)
{
    return &t->d->edges.items[t->arcs.items[index].halfedge.edge];
}

/* --- Two vertices in one place --- */

static void replace_vertex(draft *d, uint32_t old, uint32_t kept)
{
    for (draft_edge *edge = d->edges.items; edge < d->edges.items + d->edges.count; edge++)
        for (int end = 0; end < 2; end++)
            if (edge->ends[end] == old) {
                edge->ends[end] = kept;
                edge->gaps[end] += distance_between(d->vertices.items[old].position,
                                                    d->vertices.items[kept].position);
            }
}

/* An edge between the two would become a ring. */
static bool are_joined(const draft *d, uint32_t a, uint32_t b)
{
    for (const draft_edge *edge = d->edges.items; edge < d->edges.items + d->edges.count; edge++)
        if ((edge->ends[0] == a && edge->ends[1] == b) ||
            (edge->ends[0] == b && edge->ends[1] == a))
            return true;
    return false;
}

static bool weld_twins(tracer *t)
{
    for (int k = 0; k < 4; k++) {
        const uint32_t a = edge_of_arc(t, t->junction.arcs[0])->ends[k / 2],
                       b = edge_of_arc(t, t->junction.arcs[1])->ends[k % 2];
        const draft_vertex *vertices = t->d->vertices.items;
        if (distance_between(vertices[a].position, vertices[b].position) < PRECISION &&
            !are_joined(t->d, a, b)) {
            replace_vertex(t->d, b, a);
            return true;
        }
    }
    return false;
}

/* --- Two edges that cross --- */

/* One of the two, at the junction. */
typedef struct {
    uint32_t edge;
    double t, point[3];
    uint32_t vertex; /* the nearer of its own */
    double distance; /* to that */
} branch;

static bool find_branch(const tracer *t, int which, branch *b)
{
    const draft_halfedge *use = &t->arcs.items[t->junction.arcs[which]].halfedge;
    const draft_edge *edge = &t->d->edges.items[use->edge];
    const double *flat = use->pcurve.interval, *range = edge->curve.interval;
    const double share = (t->junction.t[which] - flat[0]) / (flat[1] - flat[0]);
    *b = (branch){use->edge, mix(range[0], range[1], share), .distance = INFINITY};
    if (!brep_curve_point(edge->pool, &edge->curve, b->t, b->point))
        return step_out_of_memory(t->reader->decoder);
    for (int end = 0; end < 2; end++) {
        const double way =
            distance_between(b->point, t->d->vertices.items[edge->ends[end]].position);
        b->vertex = way < b->distance ? edge->ends[end] : b->vertex;
        b->distance = lesser(way, b->distance);
    }
    return true;
}

/* The most by which any edge misses a vertex of the face. */
static double largest_vertex_gap(const tracer *t)
{
    const draft *d = t->d;
    double most = PRECISION;
    bool *in_face = calloc(d->vertices.count, sizeof *in_face);
    if (!in_face) {
        step_out_of_memory(t->reader->decoder);
        return INFINITY;
    }
    for (uint32_t i = 0; i < t->arcs.count; i++)
        in_face[t->arcs.items[i].halfedge.vertex] = true;
    for (const draft_edge *edge = d->edges.items; edge < d->edges.items + d->edges.count; edge++)
        for (int end = 0; end < 2; end++)
            most = in_face[edge->ends[end]] ? greater(edge->gaps[end], most) : most;
    free(in_face);
    return most;
}

/* Splits a branch, at a vertex that is there already unless it is ABS_NONE. Returns the vertex. */
static uint32_t split_branch(draft *d, const branch *b, uint32_t vertex)
{
    const uint32_t added = d->vertices.count;
    if (!brep_split_edge(d, b->edge, b->t) || d->vertices.count == added)
        return ABS_NONE;
    if (vertex != ABS_NONE)
        replace_vertex(d, added, vertex);
    return vertex != ABS_NONE ? vertex : added;
}

/* A vertex that is within the face's gaps of the junction serves as it. If that is so for both
 * edges, or nearly so for one, the kernel may as well shorten them and leave the face whole. */
static bool join_branches(tracer *t)
{
    branch branches[2];
    if (!find_branch(t, 0, &branches[0]) || !find_branch(t, 1, &branches[1]))
        return false;
    const int nearer = branches[1].distance < branches[0].distance;
    const branch *near = &branches[nearer], *far = &branches[!nearer];
    const double gap = largest_vertex_gap(t), clear = 1.5 * greater(gap, 1e-5);
    if (far->distance < clear || (near->distance >= gap && near->distance < clear))
        return false;
    const uint32_t vertex =
        near->distance < gap ? near->vertex : split_branch(t->d, near, ABS_NONE);
    return vertex != ABS_NONE && split_branch(t->d, far, vertex) != ABS_NONE;
}

/* Only on a plane are the 2D curves exact, so that the kernel sees the same crossings. */
bool trace_add_junction(tracer *t)
{
    draft_face *face = t->face;
    const bool plane = t->chart.surface.type == ABS_SURFACE_PLANE;
    if (plane && t->d->junctions++ < MAX_JUNCTIONS && !face->is_piece) {
        if (weld_twins(t))
            return true;
        face->is_cut = t->junction.count == 1 && t->junction.sine > LEAST_ANGLE &&
                       t->junction.contour == t->outer && face->loops.count == t->contours.count &&
                       face->geometry != ABS_NONE;
    }
    return (face->is_cut && join_branches(t)) ||
           trace_decline(t, "with a loop that crosses itself");
}
