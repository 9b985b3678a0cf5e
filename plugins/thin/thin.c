/* The filter "thin": blue noise from any point cloud. It sweeps over the points and takes each that
 * keeps its distance from those taken. The few that then lack go into the gaps, in random order. */
#include <abs/plugin.h>
#include <abs/random.h>

#include "vector.h"

#include <stdlib.h>
#include <string.h>

/* As a share of the cloud's size. Points that are closer count as one. */
static const double least_radius = 1e-12;

typedef struct {
    double position[3]; /* within a unit box */
    double clearance;   /* at least its distance to the nearest one taken */
    double turn;        /* in the sweep */
    uint32_t index, next_in_bucket;
} candidate;

typedef struct {
    candidate *candidates; /* those taken come first */
    uint32_t count, taken, wanted;
    uint32_t *buckets;
    size_t bucket_count; /* a power of two */
    double radius;
} thinner;

static int by_turn(const void *a, const void *b)
{
    const candidate *first = a, *second = b;
    if (first->turn == second->turn)
        return first->index < second->index ? -1 : 1;
    return first->turn < second->turn ? -1 : 1;
}

/* In the order of a sweep in a random direction, which packs them closer than a random order.
 * Halves, as the difference of two finite numbers need not be finite. */
static void list_candidates(candidate *list, const double *points, uint32_t count,
                            abs_random *random)
{
    double low[3] = {points[0], points[1], points[2]}, size = 0, direction[3];
    for (int k = 0; k < 3; k++)
        direction[k] = abs_random_real(random) - 0.5;
    for (size_t i = 0; i < 3 * (size_t)count; i++)
        low[i % 3] = lesser(points[i], low[i % 3]);
    for (size_t i = 0; i < 3 * (size_t)count; i++)
        size = greater(points[i] / 2 - low[i % 3] / 2, size);
    for (uint32_t i = 0; i < count; i++) {
        list[i] = (candidate){.clearance = 1, .index = i};
        for (int k = 0; size > 0 && k < 3; k++)
            list[i].position[k] = (points[3 * (size_t)i + k] / 2 - low[k] / 2) / size;
        list[i].turn = dot(list[i].position, direction);
    }
    qsort(list, count, sizeof *list, by_turn);
}

static void swap(candidate *a, candidate *b)
{
    const candidate first = *a;
    *a = *b;
    *b = first;
}

/* Space is cut into cubes of twice the radius, so a ball touches two along each axis. */
static void find_cube(const thinner *t, const candidate *c, double shift, uint64_t cube[3])
{
    for (int k = 0; k < 3; k++)
        cube[k] = (uint64_t)(c->position[k] / (2 * t->radius) + 1 + shift);
}

static uint32_t *bucket_of(const thinner *t, uint64_t x, uint64_t y, uint64_t z)
{
    abs_random hash = {x + UINT64_C(0x9e3779b1) * (y + UINT64_C(0x85ebca77) * z)};
    return &t->buckets[abs_random_bits(&hash) & (t->bucket_count - 1)];
}

static void enter(const thinner *t, uint32_t at)
{
    uint64_t cube[3];
    find_cube(t, &t->candidates[at], 0, cube);
    uint32_t *bucket = bucket_of(t, cube[0], cube[1], cube[2]);
    t->candidates[at].next_in_bucket = *bucket;
    *bucket = at;
}

static bool has_room(const thinner *t, candidate *c)
{
    uint64_t cube[3];
    find_cube(t, c, -0.5, cube);
    for (unsigned k = 0; k < 8 && c->clearance >= t->radius; k++)
        for (uint32_t at = *bucket_of(t, cube[0] + k % 2, cube[1] + k / 2 % 2, cube[2] + k / 4);
             at != ABS_NONE; at = t->candidates[at].next_in_bucket)
            c->clearance =
                lesser(distance_between(c->position, t->candidates[at].position), c->clearance);
    return c->clearance >= t->radius;
}

/* Returns the greatest clearance of those that are left. */
static double take_round(thinner *t)
{
    double widest = 0;
    memset(t->buckets, 0xff, t->bucket_count * sizeof *t->buckets);
    for (uint32_t i = 0; i < t->taken; i++)
        enter(t, i);
    for (uint32_t i = t->taken; i < t->count && t->taken < t->wanted; i++) {
        if (!has_room(t, &t->candidates[i])) {
            widest = greater(t->candidates[i].clearance, widest);
            continue;
        }
        swap(&t->candidates[i], &t->candidates[t->taken]);
        enter(t, t->taken++);
    }
    return widest;
}

static void sweep(thinner *t, const candidate *list, double radius)
{
    memcpy(t->candidates, list, t->count * sizeof *list);
    t->taken = 0;
    t->radius = radius;
    take_round(t);
}

/* With the least radius, to a hundredth, at which there is room for fewer than are wanted. */
static void sweep_closely(thinner *t, const candidate *list)
{
    double narrow = least_radius, wide = 1;
    while (wide > 1.01 * narrow) {
        sweep(t, list, sqrt(narrow * wide));
        *(t->taken < t->wanted ? &wide : &narrow) = t->radius;
    }
    if (t->radius != wide)
        sweep(t, list, wide);
}

static void fill_gaps(thinner *t, abs_random *random)
{
    candidate *left = t->candidates + t->taken;
    for (uint32_t i = 1; i < t->count - t->taken; i++)
        swap(&left[i], &left[abs_random_below(random, i + 1)]);
    for (t->radius *= 0.98; t->taken < t->wanted && t->radius > least_radius;) {
        const double widest = take_round(t);
        t->radius = lesser(0.98 * t->radius, widest);
    }
}

static int by_index(const void *a, const void *b)
{
    const uint32_t first = ((const candidate *)a)->index, second = ((const candidate *)b)->index;
    return (first > second) - (first < second);
}

static void keep_rows(abs_cloud *cloud, candidate *chosen, uint32_t count)
{
    qsort(chosen, count, sizeof *chosen, by_index);
    for (uint32_t c = 0; c < cloud->columns.count; c++) {
        const abs_column *column = &cloud->columns.items[c];
        const size_t size = column->width * abs_value_size(column->type);
        char *rows = column->values;
        for (uint32_t i = 0; i < count; i++)
            memmove(rows + i * size, rows + chosen[i].index * size, size);
    }
    cloud->count = count;
}

static bool thin_cloud(abs_cloud *cloud, uint32_t wanted, abs_random random)
{
    if (cloud->count <= wanted)
        return true;
    thinner t = {calloc(cloud->count, sizeof *t.candidates), cloud->count, .wanted = wanted};
    for (t.bucket_count = 1; t.bucket_count < 4 * (size_t)wanted;)
        t.bucket_count *= 2;
    t.buckets = malloc(t.bucket_count * sizeof *t.buckets);
    candidate *list = calloc(cloud->count, sizeof *list);
    const bool has_memory = t.candidates && t.buckets && list;
    if (has_memory) {
        list_candidates(list, cloud->columns.items[0].values, cloud->count, &random);
        sweep_closely(&t, list);
        fill_gaps(&t, &random);
        keep_rows(cloud, t.candidates, wanted);
    }
    free(t.candidates);
    free(t.buckets);
    free(list);
    return has_memory;
}

static abs_status thin(abs_job *job, abs_model *model)
{
    const abs_random random = {(uint64_t)abs_job_integer(job, "seed")};
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (!thin_cloud(&model->parts.items[i]->cloud, (uint32_t)abs_job_integer(job, "n"),
                        abs_random_branch(random, i)))
            return abs_job_out_of_memory(job);
    model->latest_layers = ABS_LAYER_POINTS;
    return ABS_OK;
}

static const abs_option options[] = {
    {"n", ABS_OPTION_INTEGER, "2048", 1, 5e8, .help = "the most points that each part keeps"},
    {"seed", ABS_OPTION_INTEGER, "0", 0, 1e15, .help = "another one keeps other points"},
    {0},
};

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "thin",
    .summary = "keep points that are far apart, of a cloud from anywhere",
    .options = options,
    .needs = ABS_LAYER_POINTS,
    .filter = thin,
};

ABS_PLUGIN("thin", &filter);
