/* The distance to the nearest sharp edge. A tree of boxes leads to the few short stretches of edge
 * that could be nearest, and on those the distance is to the curve itself. */
#include "sampler.h"

#include <abs/closest.h>

#include <math.h>
#include <stdlib.h>

typedef struct {
    const abs_curve_evaluator *curve;
    double range[2];
    double from[3], way[3]; /* the chord */
    double stray;           /* a bound on how far the curve is from it */
    double key;             /* for sorting */
} stretch;

typedef struct {
    double low[3], high[3];
} box;

/* The node of the stretches from `first` to `end`, two or more, has its box at their middle. */
typedef struct {
    ABS_ARRAY(stretch) stretches;
    box *boxes;
} edge_tree;

static double norm3(double x, double y, double z)
{
    return sqrt(x * x + y * y + z * z);
}

/* Stores the share of the chord that is nearest, and returns the distance from there. */
static double chord_distance(const stretch *s, const double p[3], double *share)
{
    const double *w = s->way, gap[3] = {p[0] - s->from[0], p[1] - s->from[1], p[2] - s->from[2]};
    const double along = gap[0] * w[0] + gap[1] * w[1] + gap[2] * w[2];
    const double square = w[0] * w[0] + w[1] * w[1] + w[2] * w[2];
    *share = along <= 0 ? 0 : along >= square ? 1 : along / square;
    return norm3(gap[0] - *share * w[0], gap[1] - *share * w[1], gap[2] - *share * w[2]);
}

static void fit_stretch(stretch *s, bool straight)
{
    double t[5], points[5][3], share = 0;
    for (int k = 0; k < 5; k++)
        t[k] = s->range[0] + (s->range[1] - s->range[0]) * k / 4;
    abs_curve_evaluate(s->curve, t, 5, &(abs_curve_values){.points = points[0]});
    for (int k = 0; k < 3; k++) {
        s->from[k] = points[0][k];
        s->way[k] = points[4][k] - points[0][k];
    }
    for (int k = 1; !straight && k < 4; k++)
        s->stray = fmax(s->stray, 1.5 * chord_distance(s, points[k], &share));
}

static bool add_edge(edge_tree *tree, abs_shape *shape, uint32_t edge, abs_reals *cuts)
{
    const abs_curve_evaluator *curve = abs_shape_curve(shape, edge);
    const bool straight = abs_shape_body(shape)->curves.items[edge].type == ABS_CURVE_LINE;
    const size_t parts = straight ? 1 : 2;
    stretch *added = curve && abs_curve_divide(curve, cuts)
                         ? ABS_GROW(tree->stretches, parts * (cuts->count - 1))
                         : NULL;
    for (size_t i = 0; added && i < parts * (cuts->count - 1); i++) {
        const double *piece = cuts->items + i / parts,
                     width = (piece[1] - piece[0]) / (double)parts;
        const double start = piece[0] + (double)(i % parts) * width;
        added[i] = (stretch){.curve = curve, .range = {start, start + width}};
        fit_stretch(&added[i], straight);
    }
    return added != NULL;
}

static int by_key(const void *left, const void *right)
{
    const stretch *a = left, *b = right;
    return (a->key > b->key) - (a->key < b->key);
}

static void build(edge_tree *tree, uint32_t first, uint32_t end)
{
    if (end - first < 2)
        return;
    stretch *all = tree->stretches.items;
    const uint32_t middle = first + (end - first) / 2;
    box *around = &tree->boxes[middle];
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        around->low[k] = INFINITY;
        around->high[k] = -INFINITY;
        for (const stretch *s = all + first; s < all + end; s++) {
            around->low[k] = fmin(around->low[k], s->from[k] + fmin(s->way[k], 0) - s->stray);
            around->high[k] = fmax(around->high[k], s->from[k] + fmax(s->way[k], 0) + s->stray);
        }
        if (around->high[k] - around->low[k] > around->high[longest] - around->low[longest])
            longest = k;
    }
    for (stretch *s = all + first; s < all + end; s++)
        s->key = s->from[longest] + s->way[longest] / 2;
    qsort(all + first, end - first, sizeof *all, by_key);
    build(tree, first, middle);
    build(tree, middle, end);
}

/* No point of the stretches from `first` to `end` is nearer than this. */
static double least_distance(const edge_tree *tree, uint32_t first, uint32_t end, const double p[3])
{
    double gaps[3];
    if (end - first == 1)
        return chord_distance(&tree->stretches.items[first], p, gaps) -
               tree->stretches.items[first].stray;
    const box *around = &tree->boxes[first + (end - first) / 2];
    for (int k = 0; k < 3; k++) {
        const double below = around->low[k] - p[k], above = p[k] - around->high[k];
        gaps[k] = below > 0 ? below : above > 0 ? above : 0;
    }
    return norm3(gaps[0], gaps[1], gaps[2]);
}

static void search(const edge_tree *tree, uint32_t first, uint32_t end, const double p[3],
                   double *best)
{
    if (end - first == 1) {
        const stretch *s = &tree->stretches.items[first];
        double share = 0, distance = chord_distance(s, p, &share);
        double t = s->range[0] + share * (s->range[1] - s->range[0]);
        if (s->stray > 0)
            distance = abs_curve_approach(s->curve, s->range, p, &t);
        *best = fmin(*best, distance);
        return;
    }
    const uint32_t limits[3] = {first, first + (end - first) / 2, end};
    const double least[2] = {least_distance(tree, limits[0], limits[1], p),
                             least_distance(tree, limits[1], limits[2], p)};
    for (int visited = 0, half = least[1] < least[0]; visited < 2; visited++, half = !half)
        if (least[half] < *best)
            search(tree, limits[half], limits[half + 1], p, best);
}

typedef struct {
    const sampler *s;
    edge_tree *trees; /* for each body */
    double far, *distances;
} measurer;

static bool plant_tree(void *user, size_t body)
{
    const measurer *m = user;
    edge_tree *tree = &m->trees[body];
    abs_shape *shape = m->s->shapes[body];
    abs_reals cuts = {0};
    bool whole = true;
    for (uint32_t edge = 0; whole && edge < abs_shape_body(shape)->edges.count; edge++) {
        abs_edge_form form;
        whole = abs_shape_edge_form(shape, edge, m->s->asked->smooth_angle, &form) &&
                (!form.sharp || add_edge(tree, shape, edge, &cuts));
    }
    free(cuts.items);
    tree->boxes = whole ? calloc((size_t)tree->stretches.count + 1, sizeof *tree->boxes) : NULL;
    if (tree->boxes)
        build(tree, 0, tree->stretches.count);
    return tree->boxes != NULL;
}

static bool measure_run(void *user, size_t index)
{
    const measurer *m = user;
    const run_list *faces = &m->s->faces.runs;
    const run *r =
        index < faces->count ? &faces->items[index] : &m->s->edges.runs.items[index - faces->count];
    if (index < faces->count && member_of(m->s, &m->s->faces, r)->areas)
        return true;
    const edge_tree *tree = &m->trees[instance_of(m->s, r)->body];
    const abs_transform back = abs_transform_invert(&instance_of(m->s, r)->transform);
    for (size_t i = r->first; i < r->first + r->count; i++) {
        const double *placed = m->s->points + 3 * i;
        double p[3] = {placed[0], placed[1], placed[2]};
        abs_transform_point(&back, p);
        m->distances[i] = m->far;
        if (tree->stretches.count > 0)
            search(tree, 0, tree->stretches.count, p, &m->distances[i]);
    }
    return true;
}

bool fill_edge_distances(const sampler *s, double far, double *distances)
{
    const size_t bodies = s->part->bodies.count;
    measurer m = {s, calloc(bodies + 1, sizeof *m.trees), far, distances};
    const bool whole =
        m.trees && for_each(s, bodies, plant_tree, &m) &&
        for_each(s, (size_t)s->faces.runs.count + s->edges.runs.count, measure_run, &m);
    for (size_t i = 0; m.trees && i < bodies; i++) {
        free(m.trees[i].stretches.items);
        free(m.trees[i].boxes);
    }
    free(m.trees);
    return whole;
}
