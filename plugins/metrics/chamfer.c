/* The Chamfer distance, and the nearest clouds by it. */
#include "metrics.h"

#include <abs/parallel.h>

#include <stdlib.h>
#include <string.h>

/* With fewer clouds in either set, finding bounds costs more than it saves. */
enum { FEWEST_TO_BOUND = 12 };

typedef struct {
    const cloud_set *sets;
    bool is_mean;
    float *bounds[2]; /* from the clouds of each set to those of the other */
    match **matches;
} matcher;

static bool is_mean(const abs_job *job)
{
    return strcmp(abs_job_text(job, "chamfer"), "mean") == 0;
}

/* One of the distance's two terms; or, once that is sure to exceed `limit`, infinity. */
static double one_way(const tree *from, const tree *to, bool mean, double limit)
{
    const double divisor = mean ? from->count : 1, most = limit * divisor;
    double sum = 0;
    for (uint32_t i = 0, nearest = 0; i < from->count; i++) {
        sum += tree_nearest(to, from->points[i], &nearest);
        if (sum > most)
            return INFINITY;
    }
    return sum / divisor;
}

double chamfer_distance(const abs_job *job, const tree *a, const tree *b)
{
    return one_way(a, b, is_mean(job), INFINITY) + one_way(b, a, is_mean(job), INFINITY);
}

static double bound_of(const matcher *m, int side, size_t from, size_t to)
{
    const double sum = m->bounds[side][from * m->sets[!side].count + to];
    return m->is_mean ? sum / m->sets[side].clouds[from].count : sum;
}

static int by_distance(const void *a, const void *b)
{
    const match *first = a, *second = b;
    if (first->distance == second->distance)
        return first->index < second->index ? -1 : 1;
    return first->distance < second->distance ? -1 : 1;
}

/* Tries the other set in the order of the bounds, until those rule out the rest. */
static bool match_cloud(void *user, size_t task)
{
    const matcher *m = user;
    const int side = task >= m->sets[0].count;
    const size_t own = task - (side ? m->sets[0].count : 0);
    const cloud_set *others = &m->sets[!side];
    match *order = calloc(others->count, sizeof *order), best = {ABS_NONE, INFINITY};
    if (!order)
        return false;
    for (uint32_t i = 0; i < others->count; i++)
        order[i] = (match){i, bound_of(m, side, own, i) + bound_of(m, !side, i, own)};
    qsort(order, others->count, sizeof *order, by_distance);
    for (uint32_t i = 0; i < others->count && order[i].distance <= best.distance; i++) {
        const tree *a = &m->sets[side].clouds[own], *b = &others->clouds[order[i].index];
        const double limit = best.distance * (1 + 1e-9); /* so that rounding decides no tie */
        match tried = {order[i].index,
                       one_way(a, b, m->is_mean, limit - bound_of(m, !side, order[i].index, own))};
        tried.distance += one_way(b, a, m->is_mean, limit - tried.distance);
        best = by_distance(&tried, &best) < 0 ? tried : best;
    }
    m->matches[side][own] = best;
    free(order);
    return true;
}

bool match_sets(const abs_job *job, const cloud_set sets[2], match *matches[2])
{
    const size_t pairs = (size_t)sets[0].count * sets[1].count;
    const unsigned threads = abs_job_threads(job);
    matcher m = {
        sets, is_mean(job), {calloc(pairs, sizeof(float)), calloc(pairs, sizeof(float))}, matches};
    bool whole = m.bounds[0] && m.bounds[1];
    for (int side = 0; side < 2 && lesser(sets[0].count, sets[1].count) >= FEWEST_TO_BOUND; side++)
        whole = whole && bound_distances(&sets[side], &sets[!side], threads, m.bounds[side]);
    whole = whole && abs_parallel(threads, (size_t)sets[0].count + sets[1].count, match_cloud, &m);
    free(m.bounds[0]);
    free(m.bounds[1]);
    return whole;
}
