/* Where a contour crosses itself. Arcs with a common vertex are left out: they often overshoot it a
 * little, which the kernel mends in place. Pairs are found by a tree of boxes over consecutive
 * arcs, and tested by halving, as in J. M. Lane and R. F. Riesenfeld, IEEE Trans. PAMI 2 (1980). */
#include "trace.h"

#include <string.h>

/* A monotone piece of an arc. */
typedef struct {
    polygon_point from, to;
    double sag; /* the most that it strays from its chord */
} piece;

typedef struct {
    tracer *t;
    const arc *arcs[2];
    abs_curve_evaluator *curves[2]; /* made when they are needed */
    double flatness;                /* the sag below which a piece counts as straight */
    int64_t tests_left;
} arc_pair;

static uv_box box_of(const polygon_point *points, uint32_t count)
{
    uv_box box = {{points->uv[0], points->uv[0], points->uv[1], points->uv[1]}};
    for (uint32_t i = 1; i < count; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            box.sides[2 * axis] = lesser(points[i].uv[axis], box.sides[2 * axis]);
            box.sides[2 * axis + 1] = greater(points[i].uv[axis], box.sides[2 * axis + 1]);
        }
    return box;
}

static bool overlap(const uv_box *a, const uv_box *b)
{
    return a->sides[0] <= b->sides[1] && b->sides[0] <= a->sides[1] && a->sides[2] <= b->sides[3] &&
           b->sides[2] <= a->sides[3];
}

/* --- Two pieces --- */

static double length_of(const piece *p)
{
    const double way[3] = {p->to.uv[0] - p->from.uv[0], p->to.uv[1] - p->from.uv[1]};
    return norm(way);
}

/* Whether the ends of `b` lie on one side of the chord of `a`, by more than `margin`. */
static bool is_beside(const piece *a, const piece *b, double margin)
{
    const double *origin = a->from.uv, way[2] = {a->to.uv[0] - origin[0], a->to.uv[1] - origin[1]};
    const double first =
        way[0] * (b->from.uv[1] - origin[1]) - way[1] * (b->from.uv[0] - origin[0]);
    const double second = way[0] * (b->to.uv[1] - origin[1]) - way[1] * (b->to.uv[0] - origin[0]);
    if (margin == 0)
        return (first > 0) == (second > 0);
    margin *= length_of(a);
    return lesser(first, second) > margin || greater(first, second) < -margin;
}

/* Takes the pieces as straight. Returns whether the search is over. */
static bool add_crossing(const arc_pair *pair, const piece pieces[2])
{
    junction *found = &pair->t->junction;
    double ways[2][2], arm[2];
    for (int k = 0; k < 2; k++) {
        ways[0][k] = pieces[0].to.uv[k] - pieces[0].from.uv[k];
        ways[1][k] = pieces[1].to.uv[k] - pieces[1].from.uv[k];
        arm[k] = pieces[1].from.uv[k] - pieces[0].from.uv[k];
    }
    const double turn = ways[0][0] * ways[1][1] - ways[0][1] * ways[1][0];
    for (int k = 0; k < 2 && found->count == 0; k++) {
        const double share = (arm[0] * ways[!k][1] - arm[1] * ways[!k][0]) / turn;
        found->arcs[k] = (uint32_t)(pair->arcs[k] - pair->t->arcs.items);
        found->t[k] = mix(pieces[k].from.t, pieces[k].to.t, share);
        found->sine = fabs(turn) / (length_of(&pieces[0]) * length_of(&pieces[1]));
    }
    found->count = found->count > 0 || pair->tests_left < 0 ? 2 : 1;
    return found->count == 2;
}

/* This and those that call it return whether the search is over. */
static bool pieces_cross(arc_pair *pair, const piece pieces[2])
{
    const uv_box boxes[2] = {box_of(&pieces[0].from, 2), box_of(&pieces[1].from, 2)};
    const double sag = pieces[0].sag + pieces[1].sag, margin = sag > pair->flatness ? sag : 0;
    if (!overlap(&boxes[0], &boxes[1]) || is_beside(&pieces[0], &pieces[1], margin) ||
        is_beside(&pieces[1], &pieces[0], margin))
        return false;
    if (margin == 0 || pair->tests_left-- < 0)
        return add_crossing(pair, pieces);
    const int k = pieces[1].sag > pieces[0].sag;
    if (!pair->curves[k])
        pair->curves[k] =
            abs_curve_evaluator_new(pair->t->reader->pool, &pair->arcs[k]->halfedge.pcurve);
    if (!pair->curves[k])
        return step_out_of_memory(pair->t->reader->decoder);
    double point[3];
    polygon_point middle = {.t = (pieces[k].from.t + pieces[k].to.t) / 2};
    abs_curve_evaluate(pair->curves[k], &middle.t, 1, &(abs_curve_values){.points = point});
    memcpy(middle.uv, point, sizeof middle.uv);
    for (int half = 0; half < 2; half++) {
        piece halves[2] = {pieces[0], pieces[1]};
        *(half ? &halves[k].from : &halves[k].to) = middle;
        halves[k].sag /= 3.5;
        if (pieces_cross(pair, halves))
            return true;
    }
    return false;
}

/* --- Two arcs --- */

/* A lens says little of a piece with an inflection. */
static piece piece_at(const arc *a, const polygon_point *from)
{
    piece p = {from[0], from[1], 0};
    const double length = length_of(&p);
    if (a->halfedge.pcurve.type != ABS_CURVE_LINE && length > 0)
        p.sag = lesser(2.5 * fabs(p.to.lens) / length + 0.02 * length, length);
    return p;
}

static bool stretches_cross(arc_pair *pair, const abs_range ranges[2])
{
    const polygon_point *points = pair->t->polygon.items;
    if (ranges[0].count == 2 && ranges[1].count == 2)
        return pieces_cross(pair, (piece[2]){piece_at(pair->arcs[0], points + ranges[0].first),
                                             piece_at(pair->arcs[1], points + ranges[1].first)});
    const uv_box boxes[2] = {box_of(points + ranges[0].first, ranges[0].count),
                             box_of(points + ranges[1].first, ranges[1].count)};
    if (!overlap(&boxes[0], &boxes[1]))
        return false;
    const int k = ranges[1].count > ranges[0].count;
    const uint32_t half = ranges[k].count / 2;
    abs_range low[2] = {ranges[0], ranges[1]}, high[2] = {ranges[0], ranges[1]};
    low[k].count = half + 1;
    high[k] = (abs_range){ranges[k].first + half, ranges[k].count - half};
    return stretches_cross(pair, low) || stretches_cross(pair, high);
}

/* Two vertices of a plane face in one place count as a crossing, whichever way their arcs go on. */
static bool find_twins(tracer *t, const arc *arcs, const uint32_t places[2],
                       uint32_t vertices[2][2])
{
    const draft_vertex *all = t->d->vertices.items;
    for (int k = 0; k < 4 && t->chart.surface.type == ABS_SURFACE_PLANE; k++)
        if (distance_between(all[vertices[0][k / 2]].position, all[vertices[1][k % 2]].position) <
            PRECISION) {
            const uint32_t first = (uint32_t)(arcs - t->arcs.items);
            t->junction = (junction){.arcs = {first + places[0], first + places[1]}, .count = 2};
            return true;
        }
    return false;
}

static bool arcs_cross(tracer *t, const contour *c, const uint32_t places[2])
{
    const arc *arcs = t->arcs.items + c->arcs.first;
    uint32_t vertices[2][2];
    for (int k = 0; k < 4; k++)
        vertices[k / 2][k % 2] = arcs[(places[k / 2] + k % 2) % c->arcs.count].halfedge.vertex;
    for (int k = 0; k < 4; k++)
        if (vertices[0][k / 2] == vertices[1][k % 2] ||
            arcs[places[k % 2]].halfedge.edge == ABS_NONE)
            return false;
    if (find_twins(t, arcs, places, vertices))
        return true;
    arc_pair pair = {t,
                     {&arcs[places[0]], &arcs[places[1]]},
                     .flatness = 1e-9 * (c->box[1] - c->box[0] + c->box[3] - c->box[2]),
                     .tests_left = 100000};
    const bool found =
        stretches_cross(&pair, (abs_range[2]){pair.arcs[0]->points, pair.arcs[1]->points});
    abs_curve_evaluator_free(pair.curves[0]);
    abs_curve_evaluator_free(pair.curves[1]);
    return found;
}

/* --- The tree. A node's first child follows it, and its second follows all of the first. --- */

typedef struct {
    uv_box *box;
    abs_range arcs; /* within the contour */
} subtree;

static subtree child_of(subtree parent, int which)
{
    const uint32_t half = parent.arcs.count / 2;
    return which ? (subtree){parent.box + 2 * (size_t)half,
                             {parent.arcs.first + half, parent.arcs.count - half}}
                 : (subtree){parent.box + 1, {parent.arcs.first, half}};
}

static bool subtrees_cross(tracer *t, const contour *c, subtree a, subtree b)
{
    if (!overlap(a.box, b.box))
        return false;
    if (a.arcs.count < b.arcs.count)
        return subtrees_cross(t, c, b, a);
    if (a.arcs.count == 1)
        return arcs_cross(t, c, (uint32_t[2]){a.arcs.first, b.arcs.first});
    return subtrees_cross(t, c, child_of(a, 0), b) || subtrees_cross(t, c, child_of(a, 1), b);
}

/* Sets the boxes on its way. */
static bool subtree_crosses(tracer *t, const contour *c, subtree tree)
{
    if (tree.arcs.count == 1) {
        const abs_range points = t->arcs.items[c->arcs.first + tree.arcs.first].points;
        *tree.box = box_of(t->polygon.items + points.first, points.count);
        return false;
    }
    const subtree low = child_of(tree, 0), high = child_of(tree, 1);
    if (subtree_crosses(t, c, low) || subtree_crosses(t, c, high))
        return true;
    for (int k = 0; k < 4; k++)
        tree.box->sides[k] = k % 2 ? greater(low.box->sides[k], high.box->sides[k])
                                   : lesser(low.box->sides[k], high.box->sides[k]);
    return subtrees_cross(t, c, low, high);
}

bool trace_find_crossings(tracer *t)
{
    t->junction.count = 0;
    for (uint32_t i = 0; i < t->contours.count && t->junction.count < 2; i++) {
        const contour *c = &t->contours.items[i];
        if (c->arcs.count < 4)
            continue;
        t->junction.contour = t->junction.count == 0 ? i : t->junction.contour;
        t->boxes.count = 0;
        uv_box *root = ABS_GROW(t->boxes, 2 * (size_t)c->arcs.count);
        if (!root)
            return step_out_of_memory(t->reader->decoder);
        subtree_crosses(t, c, (subtree){root, {0, c->arcs.count}});
    }
    t->lacks = t->junction.count > 0 ? LACKS_JUNCTION : t->lacks;
    return step_ok(t->reader->decoder);
}
