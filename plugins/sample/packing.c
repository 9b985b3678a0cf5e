/* Packs discs into one tile. A front grows over the surface, and always takes the candidate that
 * fits most snugly against those taken before. That yields a few too few; the widest gaps get them.
 *
 * Taking a point lowers the clearance of the candidates around it, so testing one costs nothing. */
#include "thinning.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Points whose normals are more than 120 degrees apart lie on two sides of a wall, and do not push
 * each other away. */
static const float OPPOSITE = -0.5F * 127 * 127;

/* Four candidates at a time, in the vector extension of GCC and Clang. */
typedef float floats __attribute__((vector_size(16), aligned(4), may_alias));
typedef int32_t integers __attribute__((vector_size(16), aligned(4), may_alias));
typedef uint32_t words __attribute__((vector_size(16), aligned(4), may_alias));
enum { LANES = 4, PADDED = TILE + LANES };

/* Space is cut into cubes of twice the radius, which are hashed to buckets. Cubes that follow one
 * another in x have consecutive buckets, and the steps spread a plane of them most evenly. */
enum { BUCKETS = 4096, Y_STEP = 3091, Z_STEP = 2335, MAX_ATTEMPTS = 20 };

typedef struct {
    uint32_t given;  /* points in this tile */
    uint32_t supply; /* candidates in this tile */
} group_share;

struct packer {
    const tile *tile;
    float radius;
    abs_random random;

    /* The candidates by bucket. A clearance is squared, and negative for one that is out. */
    uint32_t starts[BUCKETS + 1];
    float x[PADDED], y[PADDED], z[PADDED], clearances[PADDED];
    uint32_t normals[PADDED];
    uint16_t places[TILE]; /* in the tile */

    uint16_t queue[TILE + 1]; /* of buckets as the front reaches them; later, of candidates */
    uint32_t queued;
    bool reached[BUCKETS];

    uint16_t taken[TILE];
    uint32_t taken_count;
    group_share groups[];
};

packer *new_packer(uint32_t groups, abs_random random)
{
    packer *p = calloc(1, sizeof *p + groups * sizeof *p->groups);
    if (p)
        p->random = random;
    return p;
}

/* --- Buckets --- */

/* `shift` is in cubes. Adding a large number leaves the nearest integer in the low bits. */
static uint32_t bucket_of(const packer *p, const float position[3], float shift)
{
    const float *origin = p->tile->candidates[0].position;
    const floats offset = {position[0] - origin[0], position[1] - origin[1],
                           position[2] - origin[2]};
    const words cube = (words)(offset * (0.5F / p->radius) + shift + 0x1.8p23F);
    return (cube[0] + cube[1] * Y_STEP + cube[2] * Z_STEP) % BUCKETS;
}

static void sort_into_buckets(packer *p)
{
    const candidate *candidates = p->tile->candidates;
    const uint32_t count = p->tile->count;
    uint16_t *buckets = p->queue;
    memset(p->starts, 0, sizeof p->starts);
    for (uint32_t i = 0; i < count; i++)
        p->starts[buckets[i] = (uint16_t)bucket_of(p, candidates[i].position, 0)]++;
    for (uint32_t bucket = 0; bucket < BUCKETS; bucket++)
        p->starts[bucket + 1] += p->starts[bucket];
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t at = --p->starts[buckets[i]];
        p->x[at] = candidates[i].position[0];
        p->y[at] = candidates[i].position[1];
        p->z[at] = candidates[i].position[2];
        p->normals[at] = candidates[i].normal;
        p->places[at] = (uint16_t)i;
        p->clearances[i] = FLT_MAX;
    }
}

/* --- Taking points --- */

typedef struct {
    floats x, y, z, normal[3];
} intruder;

static floats component(words normals, int axis)
{
    return __builtin_convertvector((integers)(normals << (24 - 8 * axis)) >> 24, floats);
}

/* It may run on into the next bucket, to whose candidates the distances are just as true. */
static inline void crowd(packer *p, const intruder *by, size_t first, size_t end)
{
    for (size_t i = first; i < end; i += LANES) {
        const floats dx = *(floats *)(p->x + i) - by->x, dy = *(floats *)(p->y + i) - by->y,
                     dz = *(floats *)(p->z + i) - by->z, square = dx * dx + dy * dy + dz * dz;
        const words normals = *(words *)(p->normals + i);
        const floats facing = component(normals, 0) * by->normal[0] +
                              component(normals, 1) * by->normal[1] +
                              component(normals, 2) * by->normal[2];
        floats *clearance = (floats *)(p->clearances + i);
        const integers lower = (square < *clearance) & (facing > OPPOSITE);
        *clearance = (floats)(((integers)square & lower) | ((integers)*clearance & ~lower));
    }
}

static void reach(packer *p, uint32_t bucket)
{
    p->queue[p->queued] = (uint16_t)bucket;
    p->queued += !p->reached[bucket];
    p->reached[bucket] = true;
}

/* The ball around a point touches two cubes along each axis. */
static void clear_around(packer *p, const candidate *point)
{
    const words normal = (words){0} + point->normal;
    const floats zero = {0};
    const intruder by = {zero + point->position[0],
                         zero + point->position[1],
                         zero + point->position[2],
                         {component(normal, 0), component(normal, 1), component(normal, 2)}};
    const uint32_t corner = bucket_of(p, point->position, -0.5F);
    for (uint32_t row = 0; row < 4; row++) {
        const uint32_t bucket = (corner + (row & 1) * Y_STEP + (row >> 1) * Z_STEP) % BUCKETS;
        const uint32_t next = (bucket + 1) % BUCKETS;
        crowd(p, &by, p->starts[bucket], p->starts[bucket + 1 + (next > 0)]);
        if (next == 0)
            crowd(p, &by, 0, p->starts[1]);
        reach(p, bucket);
        reach(p, next);
    }
}

static group_share *share_of(packer *p, uint32_t at)
{
    return &p->groups[p->tile->candidates[p->places[at]].group];
}

static void take(packer *p, uint32_t at)
{
    clear_around(p, &p->tile->candidates[p->places[at]]);
    p->clearances[at] = -1;
    p->taken[p->taken_count++] = (uint16_t)at;
    share_of(p, at)->given++;
}

static void pack_bucket(packer *p, uint32_t bucket)
{
    const float least = p->radius * p->radius;
    for (;;) {
        uint64_t best = UINT64_MAX;
        for (uint32_t at = p->starts[bucket]; at < p->starts[bucket + 1]; at++) {
            /* As bits, positive floats keep their order, and negative ones come after them. */
            const union {
                float value;
                uint32_t bits;
            } spare = {p->clearances[at] - least};
            const uint64_t key = (uint64_t)spare.bits << 32 | at;
            best = key < best ? key : best;
        }
        if (best >> 63)
            return;
        take(p, (uint32_t)best);
    }
}

static void grow_front(packer *p)
{
    const tile *t = p->tile;
    for (uint32_t i = 0; i < t->count; i++)
        p->groups[t->candidates[i].group].given = 0;
    sort_into_buckets(p);
    memset(p->reached, 0, sizeof p->reached);
    p->queued = p->taken_count = 0;
    for (uint32_t i = 0; i < t->neighbour_count; i++)
        clear_around(p, &t->neighbours[i]);
    for (uint32_t seed = 0, next = 0; next < BUCKETS; next++) {
        while (next == p->queued)
            reach(p, seed++);
        pack_bucket(p, p->queue[next]);
    }
}

/* --- Exactly as many as are wanted --- */

/* A group may stray from its share by a tenth, or by what chance explains. Otherwise a wire that
 * is thinner than the radius would be crowded, and two faces that nearly coincide would each get
 * half of their due. `side` is 1 for the most, and -1 for the least. */
static float limit_of(const group_share *group, float side)
{
    const float share = (float)group->supply / OVERSAMPLING, chance = sqrtf(share);
    const float slack = side > 0 ? chance : 2 * chance + 1;
    return share + side * (slack > share / 10 ? slack : share / 10);
}

static uint32_t allowance(const group_share *group)
{
    return (uint32_t)limit_of(group, 1) + 1;
}

static bool is_starved(const group_share *group)
{
    return (float)group->given < limit_of(group, -1);
}

/* Leaves the points in random order. */
static void hold_to_shares(packer *p)
{
    for (uint32_t i = p->taken_count; i-- > 0;) {
        uint16_t *drawn = &p->taken[abs_random_below(&p->random, i + 1)];
        const uint16_t at = *drawn;
        group_share *group = share_of(p, at);
        *drawn = p->taken[i];
        p->taken[i] = at;
        if (group->given > allowance(group)) {
            group->given--;
            p->taken[i] = p->taken[--p->taken_count];
        }
    }
}

/* Takes candidates of at least this clearance. In random order, as it may stop halfway. */
static void fill_gaps(packer *p, float least, bool for_starved)
{
    uint16_t *eligible = p->queue;
    uint32_t count = 0;
    for (uint32_t at = 0; at < p->tile->count; at++) {
        eligible[count] = (uint16_t)at;
        count += p->clearances[at] >= least;
    }
    p->queued = TILE; /* the front has reached every bucket, and queues no more */
    while (count > 0 && (for_starved || p->taken_count < p->tile->wanted)) {
        uint16_t *drawn = &eligible[abs_random_below(&p->random, count)];
        const uint32_t at = *drawn;
        *drawn = eligible[--count];
        const group_share *group = share_of(p, at);
        if (p->clearances[at] >= least &&
            (for_starved ? is_starved(group) : group->given < allowance(group)))
            take(p, at);
    }
}

static bool has_starved(const packer *p)
{
    const candidate *candidates = p->tile->candidates;
    for (uint32_t i = 0; i < p->tile->count; i += OVERSAMPLING) /* a starved group has dozens */
        if (is_starved(&p->groups[candidates[i].group]))
            return true;
    return false;
}

static void fill_widest_gaps(packer *p, bool for_starved)
{
    float share = 1.04F, step = 0.03F;
    while (share > 0 && (for_starved ? has_starved(p) : p->taken_count < p->tile->wanted)) {
        share = fmaxf(share - step, 0);
        step *= 1.15F;
        fill_gaps(p, share * p->radius * p->radius, for_starved);
    }
}

void pack_tile(packer *p, const tile *given, float radius, uint32_t *chosen)
{
    p->tile = given;
    p->radius = radius;
    for (uint32_t i = 0; i < given->count; i++)
        p->groups[given->candidates[i].group].supply++;
    /* A small surplus is simply left out. */
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        grow_front(p);
        hold_to_shares(p);
        if (p->taken_count <= given->wanted + given->wanted / 40)
            break;
        p->radius *= sqrtf((float)p->taken_count / (float)(given->wanted + !given->wanted)) +
                     0.02F * (float)attempt;
    }
    fill_widest_gaps(p, true);
    hold_to_shares(p);
    fill_widest_gaps(p, false);
    for (uint32_t i = 0; i < given->wanted; i++)
        chosen[i] = p->places[p->taken[i]];
    for (uint32_t i = 0; i < given->count; i++)
        p->groups[given->candidates[i].group].supply = 0;
}
