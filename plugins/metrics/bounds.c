/* Lower bounds on the distances between all clouds of two sets, at a small share of their cost.
 *
 * Let f(p) be the squared distance from p to a cloud. f(p) - |p|^2 is the least of some linear
 * functions, and so concave. If p is the mean of a grid's nodes c with the weights w, then
 *
 *     f(p) >= sum w f(c) - sum w |c - p|^2.
 *
 * Over all points p of another cloud, the right side is one scalar product, less a constant. */
#include "metrics.h"

#include <abs/parallel.h>

#include <stdlib.h>

/* LANES clouds are bounded at once, with their values side by side. */
enum { SIDE = 21, NODES = SIDE * SIDE * SIDE, LANES = 8 };

typedef struct {
    double weight;
    uint32_t node;
} share;

/* A cloud, spread over the nodes. */
typedef struct {
    ABS_ARRAY(share) shares;
    double blur; /* the constant */
} spread;

typedef struct {
    const cloud_set *from, *to;
    double low[3], step[3];
    spread *spreads;
    float *bounds;
} bounder;

static void spread_point(const bounder *b, const double point[3], double *weights, double *blur)
{
    int cell[3];
    double within[3];
    for (int k = 0; k < 3; k++) {
        const double place = clamp((point[k] - b->low[k]) / b->step[k], 0, SIDE - 1);
        cell[k] = (int)lesser(place, SIDE - 2);
        within[k] = place - cell[k];
        *blur += within[k] * (1 - within[k]) * b->step[k] * b->step[k];
    }
    for (int corner = 0; corner < 8; corner++) {
        double weight = 1;
        int node = 0;
        for (int k = 0; k < 3; k++) {
            weight *= corner >> k & 1 ? within[k] : 1 - within[k];
            node = node * SIDE + cell[k] + (corner >> k & 1);
        }
        weights[node] += weight;
    }
}

static bool spread_cloud(void *user, size_t index)
{
    const bounder *b = user;
    const tree *cloud = &b->from->clouds[index];
    spread *s = &b->spreads[index];
    double *weights = calloc(NODES, sizeof *weights);
    bool whole = weights != NULL;
    for (uint32_t i = 0; whole && i < cloud->count; i++)
        spread_point(b, cloud->points[i], weights, &s->blur);
    for (uint32_t node = 0; whole && node < NODES; node++)
        whole = weights[node] == 0 || ABS_EXTEND(s->shares, (&(share){weights[node], node}), 1);
    free(weights);
    return whole;
}

static void fill_lane(const bounder *b, const tree *cloud, double (*values)[LANES], size_t lane)
{
    for (uint32_t node = 0, nearest = 0; node < NODES; node++) {
        const uint32_t at[3] = {node / (SIDE * SIDE), node / SIDE % SIDE, node % SIDE};
        double point[3];
        for (int k = 0; k < 3; k++)
            point[k] = b->low[k] + at[k] * b->step[k];
        values[node][lane] = tree_nearest(cloud, point, &nearest);
    }
}

static void multiply(const spread *s, double (*values)[LANES], double products[LANES])
{
    double sums[LANES] = {0};
    for (const share *at = s->shares.items; at < s->shares.items + s->shares.count; at++)
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++)
            sums[lane] += at->weight * values[at->node][lane];
    for (size_t lane = 0; lane < LANES; lane++)
        products[lane] = sums[lane];
}

static bool bound_block(void *user, size_t block)
{
    const double margin = 1 - 1e-5; /* for rounding */
    const bounder *b = user;
    const size_t first = block * LANES;
    const size_t lanes = b->to->count - first < LANES ? b->to->count - first : LANES;
    double(*values)[LANES] = calloc(NODES, sizeof *values), products[LANES];
    if (!values)
        return false;
    for (size_t lane = 0; lane < lanes; lane++)
        fill_lane(b, &b->to->clouds[first + lane], values, lane);
    for (size_t i = 0; i < b->from->count; i++) {
        multiply(&b->spreads[i], values, products);
        for (size_t lane = 0; lane < lanes; lane++)
            b->bounds[i * b->to->count + first + lane] =
                (float)clamp(margin * products[lane] - b->spreads[i].blur, 0, 1e38);
    }
    free(values);
    return true;
}

bool bound_distances(const cloud_set *from, const cloud_set *to, unsigned threads, float *bounds)
{
    bounder b = {from, to, .spreads = calloc(from->count, sizeof *b.spreads), .bounds = bounds};
    box around = EMPTY_BOX;
    for (uint32_t i = 0; i < from->count; i++) {
        enclose(&around, from->clouds[i].boxes[1].low);
        enclose(&around, from->clouds[i].boxes[1].high);
    }
    for (int k = 0; k < 3; k++) {
        b.low[k] = around.low[k];
        b.step[k] = (around.high[k] - around.low[k]) / (SIDE - 1);
    }
    const bool whole = b.spreads && abs_parallel(threads, from->count, spread_cloud, &b) &&
                       abs_parallel(threads, (to->count + LANES - 1) / LANES, bound_block, &b);
    for (uint32_t i = 0; b.spreads && i < from->count; i++)
        free(b.spreads[i].shares.items);
    free(b.spreads);
    return whole;
}
