/* The shape distributions D2 and A3 between each two faces. Each face gets one series of random
 * points. Sample k of a pair has point k of the first face, and k + 1 and k + 2 of the second: so
 * the three are independent even if the faces are the same. */
#include "grapher.h"

#include <abs/measure.h>
#include <abs/parallel.h>

#include "vector.h"

#include <stdlib.h>
#include <string.h>

/* Loops over a whole block have a fixed length, for which the compiler uses vectors. */
enum { BLOCK = 64, EXTRA_POINTS = 2, WORTH_THREADS = 1000000 };

/* In units of the part's diagonal. Floats relative to the face keep the digits of a small one. */
typedef struct {
    double origin[3];
    float *axes[3]; /* the first is the one allocation; NULL if the face has no points */
} series;

typedef struct {
    const grapher *g;
    abs_random random;
    double per_diagonal;
    size_t faces;
    series *all;
} pairing;

static bool keep_points(const pairing *p, const abs_transform *placement, double *points,
                        size_t count, series *kept)
{
    const size_t stride = count + BLOCK;
    float *values = calloc(3 * stride, sizeof *values);
    if (!values)
        return false;
    for (size_t i = 0; i < count; i++)
        abs_transform_point(placement, points + 3 * i);
    for (int k = 0; k < 3; k++) {
        kept->origin[k] = points[k] * p->per_diagonal;
        kept->axes[k] = values + k * stride;
        for (size_t i = 0; i < count; i++)
            kept->axes[k][i] = (float)((points[3 * i + k] - points[k]) * p->per_diagonal);
    }
    return true;
}

static uint32_t instance_of(const grapher *g, size_t row)
{
    uint32_t low = 0;
    for (uint32_t count = g->part->instances.count; count > 1; count -= count / 2)
        low += g->instances[low + count / 2].face <= row ? count / 2 : 0;
    return low;
}

static bool draw_points(void *user, size_t row)
{
    const pairing *p = user;
    const grapher *g = p->g;
    const double area = ((const double *)g->values[FACE_AREA])[row];
    if (!(area > 0))
        return true;
    const uint32_t index = instance_of(g, row);
    const abs_instance *instance = &g->part->instances.items[index];
    const abs_region *region =
        abs_shape_region(g->bodies[instance->body].shape, (uint32_t)row - g->instances[index].face);
    const size_t count = (size_t)g->asked->samples + EXTRA_POINTS;
    abs_scatter *scatter = region ? abs_scatter_new(region, (double)count / area) : NULL;
    abs_random random = abs_random_branch(p->random, row);
    double *uv = malloc(5 * count * sizeof *uv);
    bool whole = scatter && uv;
    if (whole && abs_scatter_draw(scatter, &random, count, uv, uv + 2 * count, NULL))
        whole = keep_points(p, &instance->transform, uv + 2 * count, count, &p->all[row]);
    free(uv);
    abs_scatter_free(scatter);
    return whole;
}

/* The ways from a block of one face's points to those of another, `ahead` in its series. */
static void find_ways(const series *from, const series *to, size_t first, size_t ahead,
                      float ways[restrict 3][BLOCK])
{
    for (int k = 0; k < 3; k++) {
        const float offset = (float)(to->origin[k] - from->origin[k]);
        const float *start = from->axes[k] + first, *end = to->axes[k] + first + ahead;
        for (int i = 0; i < BLOCK; i++)
            ways[k][i] = end[i] - start[i] + offset;
    }
}

static void find_lengths(float a[restrict 3][BLOCK], float shares[restrict BLOCK])
{
    for (int i = 0; i < BLOCK; i++)
        shares[i] = sqrtf(a[0][i] * a[0][i] + a[1][i] * a[1][i] + a[2][i] * a[2][i]);
}

/* As shares of pi. The arc cosine is that of Abramowitz and Stegun, 4.4.45, good to 7e-5. */
static void find_angles(float a[restrict 3][BLOCK], float b[restrict 3][BLOCK],
                        float shares[restrict BLOCK])
{
    for (int i = 0; i < BLOCK; i++) {
        const float aa = a[0][i] * a[0][i] + a[1][i] * a[1][i] + a[2][i] * a[2][i];
        const float bb = b[0][i] * b[0][i] + b[1][i] * b[1][i] + b[2][i] * b[2][i];
        const float ab = a[0][i] * b[0][i] + a[1][i] * b[1][i] + a[2][i] * b[2][i];
        const float x = fabsf(ab) / sqrtf(aa * bb + 1e-37F);
        const float acute = sqrtf(fabsf(1 - x)) *
                            (1.5707288F + x * (-0.2121144F + x * (0.0742610F - x * 0.0187293F)));
        shares[i] = 0.5F - copysignf(0.5F - acute * (float)M_1_PI, ab);
    }
}

/* What is out of range, or no number, goes into the last bin. */
static void choose_bins(const float shares[restrict BLOCK], uint32_t count,
                        int32_t bins[restrict BLOCK])
{
    const float scale = (float)count, last = scale - 1;
    for (int i = 0; i < BLOCK; i++) {
        const float place = fabsf(shares[i]) * scale;
        bins[i] = (int32_t)(place < last ? place : last);
    }
}

static void fill_histogram(const settings *asked, const series *from, const series *to,
                           bool of_angles, float *histogram)
{
    /* Samples in a row often share a bin, and would wait for one another in a single tally. */
    uint32_t tallies[MAX_BINS][4];
    memset(tallies, 0, asked->bins * sizeof *tallies);
    for (size_t first = 0; from->axes[0] && to->axes[0] && first < asked->samples; first += BLOCK) {
        float ways[2][3][BLOCK], shares[BLOCK];
        int32_t bins[BLOCK];
        find_ways(from, to, first, 1, ways[0]);
        if (of_angles) {
            find_ways(from, to, first, 2, ways[1]);
            find_angles(ways[0], ways[1], shares);
        } else {
            find_lengths(ways[0], shares);
        }
        choose_bins(shares, asked->bins, bins);
        const size_t count = asked->samples - first < BLOCK ? asked->samples - first : BLOCK;
        for (size_t i = 0; i < count; i++)
            tallies[bins[i]][i % 4]++;
    }
    for (uint32_t bin = 0; bin < asked->bins; bin++) {
        const uint32_t *of = tallies[bin];
        histogram[bin] = (float)(of[0] + of[1] + of[2] + of[3]) / (float)asked->samples;
    }
}

static bool fill_row(void *user, size_t from)
{
    const pairing *p = user;
    const settings *asked = p->g->asked;
    float *d2 = p->g->values[PAIR_D2], *a3 = p->g->values[PAIR_A3];
    for (size_t to = 0; to < p->faces; to++) {
        const size_t there = (from * p->faces + to) * asked->bins;
        if (a3)
            fill_histogram(asked, &p->all[from], &p->all[to], true, a3 + there);
        if (d2 && to >= from)
            fill_histogram(asked, &p->all[from], &p->all[to], false, d2 + there);
        if (d2 && to > from)
            memcpy(d2 + (to * p->faces + from) * asked->bins, d2 + there, asked->bins * sizeof *d2);
    }
    return true;
}

bool fill_histograms(const grapher *g, abs_random random)
{
    double box[2][3];
    if (!g->values[PAIR_D2] && !g->values[PAIR_A3])
        return true;
    if (!abs_part_bounds(g->part, false, box))
        return false;
    const size_t faces = g->part->graph.face_count;
    const double diagonal = distance_between(box[0], box[1]);
    const unsigned threads =
        (uint64_t)faces * faces * g->asked->samples < WORTH_THREADS ? 1 : g->asked->threads;
    pairing p = {g, random, diagonal > 0 ? 1 / diagonal : 0, faces,
                 calloc(faces + 1, sizeof *p.all)};
    const bool whole = p.all && abs_parallel(threads, faces, draw_points, &p) &&
                       abs_parallel(threads, faces, fill_row, &p);
    for (size_t i = 0; p.all && i < faces; i++)
        free(p.all[i].axes[0]);
    free(p.all);
    return whole;
}
