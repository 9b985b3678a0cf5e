/* Halves the candidates in space until each tile fits the cache, so that a point costs the same
 * however many there are. Each tile keeps its distance from the points of those before it. */
#include "thinning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The radius at which packing yields nearly one point for each unit of area. */
static const float RADIUS = 0.775F;

enum { PROBES = 63, BLOCK = 128 };

typedef struct {
    candidate *candidates;
    bool *chosen;
    float radius;
    packer *packer;
    ABS_ARRAY(candidate) neighbours; /* a stack, with those of the current tile on top */
    abs_random random;
} tiler;

/* The points with position . direction < at are on the low side. */
typedef struct {
    float direction[3], at;
} cut;

static float height(const cut *c, const candidate *of)
{
    return c->direction[0] * of->position[0] + c->direction[1] * of->position[1] +
           c->direction[2] * of->position[2] - c->at;
}

/* At about the median of the longest side, and a little aslant so as not to lie in a face. */
static cut choose_cut(tiler *t, const candidate *candidates, uint32_t count)
{
    const candidate *probes[PROBES];
    for (int i = 0; i < PROBES; i++)
        probes[i] = &candidates[abs_random_below(&t->random, count)];
    cut c = {{0.0113F, 0.0171F, 0.0139F}, 0};
    float spreads[3] = {0}, heights[PROBES];
    int longest = 0;
    for (int k = 0; k < 3; k++) {
        for (int i = 1; i < PROBES; i++)
            spreads[k] += fabsf(probes[i]->position[k] - probes[i - 1]->position[k]);
        longest = spreads[k] > spreads[longest] ? k : longest;
    }
    c.direction[longest] = 1;
    for (int i = 0; i < PROBES; i++) {
        const float own = height(&c, probes[i]);
        int at = i;
        for (; at > 0 && heights[at - 1] > own; at--)
            heights[at] = heights[at - 1];
        heights[at] = own;
    }
    c.at = heights[PROBES / 2];
    return c;
}

/* Finds the next few that are on the wrong side, without a branch for each. */
static uint32_t find_strays(cut c, const candidate *from, ptrdiff_t step, bool low,
                            uint8_t *offsets)
{
    uint32_t count = 0;
    for (int i = 0; i < BLOCK; i++) {
        offsets[count] = (uint8_t)i;
        count += (height(&c, from + step * i) < 0) != low;
    }
    return count;
}

static void swap(candidate *a, candidate *b)
{
    const candidate kept = *a;
    *a = *b;
    *b = kept;
}

/* Block by block from both ends, as in BlockQuicksort (Edelkamp and Weiss, 2016). Returns how many
 * are on the low side. */
static uint32_t partition(const cut *c, candidate *candidates, uint32_t count)
{
    candidate *left = candidates, *right = candidates + count - 1;
    uint8_t high[BLOCK], low[BLOCK];
    for (uint32_t highs = 0, lows = 0; right - left >= 2 * BLOCK;) {
        highs = highs ? highs : find_strays(*c, left, 1, true, high);
        lows = lows ? lows : find_strays(*c, right, -1, false, low);
        for (; highs > 0 && lows > 0; highs--, lows--)
            swap(left + high[highs - 1], right - low[lows - 1]);
        left += highs ? 0 : BLOCK;
        right -= lows ? 0 : BLOCK;
    }
    for (candidate *next = left; next <= right; next++)
        if (height(c, next) < 0)
            swap(left++, next);
    return (uint32_t)(left - candidates);
}

/* Pushes a point that is on the given side of the cut, or within reach of it. */
static bool push_if_near(tiler *t, candidate point, const cut *c, float side)
{
    return side * height(c, &point) < -1.1F * t->radius || ABS_EXTEND(t->neighbours, &point, 1);
}

static bool push_neighbours(tiler *t, uint32_t first, uint32_t end, const cut *c, float side)
{
    t->neighbours.count = end;
    bool whole = true;
    for (uint32_t i = first; whole && i < end; i++)
        whole = push_if_near(t, t->neighbours.items[i], c, side);
    return whole;
}

static void pack(tiler *t, uint32_t first, uint32_t end, uint32_t first_neighbour)
{
    uint32_t places[TILE / OVERSAMPLING + 1];
    candidate *own = t->candidates + first, taken[ABS_COUNT_OF(places)];
    const uint32_t neighbours = t->neighbours.count - first_neighbour;
    const tile whole = {own, end - first, end / OVERSAMPLING - first / OVERSAMPLING,
                        t->neighbours.items + first_neighbour,
                        neighbours < TILE ? neighbours : TILE};
    pack_tile(t->packer, &whole, t->radius, places);
    for (uint32_t i = 0; i < whole.wanted; i++) {
        taken[i] = own[places[i]];
        t->chosen[taken[i].index] = true;
    }
    memcpy(t->candidates + first / OVERSAMPLING, taken, whole.wanted * sizeof *taken);
}

/* The chosen points gather at the start of the array, over candidates that are done with. */
static bool thin_range(tiler *t, uint32_t first, uint32_t end, uint32_t first_neighbour)
{
    if (end - first <= TILE) {
        pack(t, first, end, first_neighbour);
        return true;
    }
    const cut c = choose_cut(t, t->candidates + first, end - first);
    const uint32_t low = partition(&c, t->candidates + first, end - first),
                   top = t->neighbours.count;
    /* If they all coincide, any halves will do. */
    const uint32_t middle = first + (low > (end - first) / 16 ? low : (end - first) / 2);
    bool whole = push_neighbours(t, first_neighbour, top, &c, -1) &&
                 thin_range(t, first, middle, top) &&
                 push_neighbours(t, first_neighbour, top, &c, 1);
    for (uint32_t i = first / OVERSAMPLING; whole && i < middle / OVERSAMPLING; i++)
        whole = push_if_near(t, t->candidates[i], &c, 1);
    return whole && thin_range(t, middle, end, top);
}

bool thin_out(candidate *candidates, uint32_t wanted, uint32_t groups, abs_random random,
              bool *chosen)
{
    tiler t = {candidates, chosen, RADIUS, new_packer(groups, abs_random_branch(random, 0)),
               .random = random};
    const bool whole =
        t.packer && ABS_GROW(t.neighbours, 0) && thin_range(&t, 0, OVERSAMPLING * wanted, 0);
    free(t.packer);
    free(t.neighbours.items);
    return whole;
}
