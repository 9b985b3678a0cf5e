/* Random points on a face, by rejection from its cover. */
#include "geometry/cover.h"
#include "vector.h"

#include <stdlib.h>
#include <string.h>

enum {
    BATCH = 64, /* the bits of a mask */
    MAX_RESTARTS = 6
};

/* Walker's alias method: slot i stands for cell i up to `threshold` of 2^32, and else for `other`.
 */
typedef struct {
    uint32_t threshold, other;
} slot;

struct abs_scatter {
    const abs_region *region;
    bool even; /* whether the density is the same everywhere */
    cover cover;
    slot *slots;
};

/* Tops up each light slot from a heavy one, which may become light itself. Overwrites the weights.
 */
static void fill_slots(cell *cells, uint32_t count, slot *slots)
{
    double total = 0;
    for (uint32_t i = 0; i < count; i++)
        total += cells[i].weight;
    for (uint32_t i = 0; i < count; i++) {
        cells[i].weight *= count / total;
        slots[i] = (slot){UINT32_MAX, i};
    }
    for (uint32_t next = 0, heavy = 0; next < count; next++)
        for (uint32_t light = next; light <= next && cells[light].weight < 1; light = heavy) {
            while (heavy < count && cells[heavy].weight < 1)
                heavy++;
            if (heavy == count)
                return;
            slots[light] = (slot){(uint32_t)(cells[light].weight * 0x1p32), heavy};
            cells[heavy].weight = greater(cells[heavy].weight - (1 - cells[light].weight), 0);
        }
}

abs_scatter *abs_scatter_new(const abs_region *region, double per_area)
{
    abs_scatter *scatter = calloc(1, sizeof *scatter);
    if (scatter && abs_cover_region(region, per_area, &scatter->cover))
        scatter->slots = malloc(((size_t)scatter->cover.cells.count + 1) * sizeof(slot));
    if (!scatter || !scatter->slots) {
        abs_scatter_free(scatter);
        return NULL;
    }
    scatter->region = region;
    scatter->even = abs_surface_parameter(region->surface, 0).even_density &&
                    abs_surface_parameter(region->surface, 1).even_density;
    fill_slots(scatter->cover.cells.items, scatter->cover.cells.count, scatter->slots);
    return scatter;
}

void abs_scatter_free(abs_scatter *scatter)
{
    if (!scatter)
        return;
    free(scatter->cover.cells.items);
    free(scatter->cover.arcs.items);
    free(scatter->slots);
    free(scatter);
}

/* A number between 0 and 1, and never either, so that no point falls on a seam or a pole. */
static double fraction(uint32_t bits)
{
    return (bits + 0.5) * 0x1p-32;
}

static const cell *pick_cell(const abs_scatter *scatter, uint64_t bits)
{
    const uint32_t index = (uint32_t)((bits >> 32) * scatter->cover.cells.count >> 32);
    const slot drawn = scatter->slots[index];
    const uint32_t other = -(uint32_t)((uint32_t)bits >= drawn.threshold);
    return &scatter->cover.cells.items[index ^ ((index ^ drawn.other) & other)];
}

/* Makes `trials` trials, and stores those that hit the region with the bounds of their cells. No
 * branch or address in the first loop depends on a trial, so the processor overlaps them. Adds
 * to `work` the trials, and a share for each arc that they had to look at. */
static size_t propose(const abs_scatter *scatter, abs_random *random, size_t trials, double *uv,
                      double *bounds, size_t *work)
{
    const cell *cells[BATCH];
    abs_random local = *random;
    uint64_t astray = 0, doubtful = 0; /* a bit for each trial, the last one lowest */
    for (size_t i = 0; i < trials; i++) {
        const cell *c = cells[i] = pick_cell(scatter, abs_random_bits(&local));
        const uint64_t place = abs_random_bits(&local);
        const double x = fraction((uint32_t)place), y = fraction((uint32_t)(place >> 32));
        const double u = c->origin[0] + x * c->sides[0][0] + y * c->sides[1][0];
        const double v = c->origin[1] + x * c->sides[0][1] + y * c->sides[1][1];
        const double room =
            lesser(lesser(u - c->box[0], c->box[1] - u), lesser(v - c->box[2], c->box[3] - v));
        astray = 2 * astray + !(room > 0);
        doubtful = 2 * doubtful + (lesser(y - c->doubt[0], c->doubt[1] - y) > 0);
        bounds[i] = c->bound;
        uv[2 * i] = u;
        uv[2 * i + 1] = v;
    }
    *random = local;
    *work += trials;
    size_t hits = trials;
    for (uint64_t left = astray | doubtful; left; left &= left - 1) {
        const size_t bit = (size_t)__builtin_ctzll(left), i = trials - 1 - bit;
        *work += cells[i]->mark.arcs.count / 8;
        if (astray >> bit & 1 ||
            !abs_landmark_sees_inside(scatter->region, scatter->cover.arcs.items, &cells[i]->mark,
                                      uv + 2 * i)) {
            bounds[i] = bounds[--hits];
            uv[2 * i] = uv[2 * hits];
            uv[2 * i + 1] = uv[2 * hits + 1];
        }
    }
    return hits;
}

typedef struct {
    double *uv, *points, *normals;
    double densities[BATCH], bounds[BATCH];
} batch;

/* Keeps each point with the chance density / (bound x margin), and returns how many. Raises
 * `excess` to the largest such ratio. */
static size_t thin_by_density(batch *b, size_t count, double margin, abs_random *random,
                              double *excess)
{
    for (size_t i = count; i-- > 0;) {
        const double chance = b->densities[i] / (b->bounds[i] * margin);
        *excess = greater(chance, *excess);
        if (abs_random_real(random) < chance || i == --count)
            continue;
        memcpy(b->uv + 2 * i, b->uv + 2 * count, 2 * sizeof(double));
        memcpy(b->points + 3 * i, b->points + 3 * count, 3 * sizeof(double));
        if (b->normals)
            memcpy(b->normals + 3 * i, b->normals + 3 * count, 3 * sizeof(double));
    }
    return count;
}

bool abs_scatter_draw(const abs_scatter *scatter, abs_random *random, size_t n, double *uv,
                      double *points, double *normals)
{
    const size_t patience = 20000000;
    double margin = 1;
    batch b;
    for (size_t done = 0, fruitless = 0, restarts = 0; done < n;) {
        if (scatter->cover.cells.count == 0 || fruitless > patience)
            return false;
        const size_t trials = n - done < BATCH ? n - done : BATCH;
        b.uv = uv + 2 * done;
        b.points = points + 3 * done;
        b.normals = normals ? normals + 3 * done : NULL;
        size_t count = propose(scatter, random, trials, b.uv, b.bounds, &fruitless);
        const abs_surface_values values = {.points = b.points,
                                           .normals = b.normals,
                                           .densities = scatter->even ? NULL : b.densities};
        abs_surface_evaluate(scatter->region->surface, b.uv, count, &values);
        double excess = 0;
        if (!scatter->even)
            count = thin_by_density(&b, count, margin, random, &excess);
        done += count;
        fruitless = count ? 0 : fruitless;
        /* The bounds come from samples. If one proves too low, what was drawn under it is biased.
         */
        if (excess > 1 && restarts++ < MAX_RESTARTS) {
            margin *= lesser(1.1 * excess, 2);
            done = 0;
        }
    }
    return true;
}
