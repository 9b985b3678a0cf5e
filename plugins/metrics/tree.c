#include "tree.h"

#include <stdlib.h>
#include <string.h>

enum { POINTS_IN_LEAF = 16, TRIANGLES_IN_LEAF = 4, MAX_DEPTH = 32 };

typedef struct {
    double centre[3];
    uint32_t origin;
} entry;

static uint32_t first_item(const tree *t, size_t node, unsigned level)
{
    return (uint32_t)((uint64_t)(node - ((size_t)1 << level)) * t->count >> level);
}

/* Hoare's selection: nothing before `middle` is greater than it, and nothing after it is less. */
static void select_middle(entry *entries, int64_t low, int64_t high, int64_t middle, int axis)
{
    while (low < high) {
        const double pivot = entries[middle].centre[axis];
        int64_t i = low, j = high;
        while (i <= j) {
            while (entries[i].centre[axis] < pivot)
                i++;
            while (entries[j].centre[axis] > pivot)
                j--;
            if (i <= j) {
                const entry first = entries[i];
                entries[i++] = entries[j];
                entries[j--] = first;
            }
        }
        low = j < middle ? i : low;
        high = middle < i ? j : high;
    }
}

static void split(const tree *t, entry *entries, size_t node, unsigned level)
{
    const uint32_t first = first_item(t, node, level), end = first_item(t, node + 1, level);
    box around = EMPTY_BOX;
    int axis = 0;
    for (uint32_t i = first; i < end; i++)
        enclose(&around, entries[i].centre);
    for (int k = 1; k < 3; k++)
        if (around.high[k] - around.low[k] > around.high[axis] - around.low[axis])
            axis = k;
    select_middle(entries, first, (int64_t)end - 1, first_item(t, 2 * node + 1, level + 1), axis);
}

static void fit_boxes(tree *t)
{
    const size_t leaves = (size_t)1 << t->depth;
    for (size_t node = 2 * leaves - 1; node > 0; node--) {
        box *own = &t->boxes[node];
        *own = EMPTY_BOX;
        if (node >= leaves) {
            const size_t end = (size_t)first_item(t, node + 1, t->depth) * t->corners;
            for (size_t i = (size_t)first_item(t, node, t->depth) * t->corners; i < end; i++)
                enclose(own, t->points[i]);
        } else {
            *own = t->boxes[2 * node];
            enclose(own, t->boxes[2 * node + 1].low);
            enclose(own, t->boxes[2 * node + 1].high);
        }
    }
}

bool tree_build(tree *t, const double *points, uint32_t count, uint32_t corners)
{
    const size_t width = 3 * (size_t)corners;
    *t = (tree){.count = count, .corners = corners};
    while (count >> t->depth > (corners == 1 ? POINTS_IN_LEAF : TRIANGLES_IN_LEAF))
        t->depth++;
    t->points = calloc((size_t)count * corners, sizeof *t->points);
    t->origins = calloc(count, sizeof *t->origins);
    t->boxes = calloc((size_t)2 << t->depth, sizeof *t->boxes);
    entry *entries = calloc(count, sizeof *entries);
    const bool whole = t->points && t->origins && t->boxes && entries;
    for (uint32_t i = 0; whole && i < count; i++) {
        entries[i].origin = i;
        for (size_t c = 0; c < corners; c++)
            add_scaled(entries[i].centre, 1.0 / corners, points + i * width + 3 * c);
    }
    for (unsigned level = 0; whole && level < t->depth; level++)
        for (size_t node = (size_t)1 << level; node < (size_t)2 << level; node++)
            split(t, entries, node, level);
    for (size_t i = 0; whole && i < count; i++) {
        t->origins[i] = entries[i].origin;
        memcpy(t->points + i * corners, points + t->origins[i] * width, width * sizeof *points);
    }
    if (whole)
        fit_boxes(t);
    free(entries);
    return whole;
}

void tree_free(tree *t)
{
    free(t->points);
    free(t->origins);
    free(t->boxes);
    *t = (tree){0};
}

/* --- Squared distances --- */

static inline double to_box(const box *b, const double point[3])
{
    const double nearest[3] = {clamp(point[0], b->low[0], b->high[0]),
                               clamp(point[1], b->low[1], b->high[1]),
                               clamp(point[2], b->low[2], b->high[2])};
    return squared_distance(nearest, point);
}

static double to_triangle(double corners[3][3], const double point[3])
{
    double normal[3], side[3], offset[3], turn[3], least = INFINITY;
    triangle_normal(corners[0], corners[1], corners[2], normal);
    for (int k = 0; k < 3; k++) {
        subtract(corners[(k + 1) % 3], corners[k], side);
        subtract(point, corners[k], offset);
        cross(side, offset, turn);
        if (dot(turn, normal) <= 0)
            least = lesser(squared_distance_to_segment(offset, side), least);
    }
    const double height = dot(offset, normal);
    return least < INFINITY ? least : height * height / dot(normal, normal);
}

static inline double search_items(const tree *t, abs_range items, const double point[3],
                                  double least, uint32_t *item)
{
    uint32_t best = *item;
    for (uint32_t i = items.first; i < items.first + items.count; i++) {
        const double own = t->corners == 1 ? squared_distance(t->points[i], point)
                                           : to_triangle(t->points + 3 * (size_t)i, point);
        best = own < least ? i : best;
        least = lesser(own, least);
    }
    *item = best;
    return least;
}

double tree_nearest(const tree *t, const double point[3], uint32_t *item)
{
    struct {
        size_t node;
        double gap;
    } later[MAX_DEPTH];
    const size_t leaves = (size_t)1 << t->depth;
    double least = search_items(t, (abs_range){*item, 1}, point, INFINITY, item);
    later[0].node = 1;
    later[0].gap = 0;
    for (size_t waiting = 1; waiting > 0;) {
        size_t node = later[--waiting].node;
        double gap = later[waiting].gap;
        while (gap < least && node < leaves) {
            const double left = to_box(&t->boxes[2 * node], point);
            const double right = to_box(&t->boxes[2 * node + 1], point);
            node = 2 * node + (right < left);
            gap = lesser(left, right);
            later[waiting].node = node ^ 1;
            later[waiting].gap = greater(left, right);
            waiting += greater(left, right) < least;
        }
        if (gap < least) {
            const uint32_t first = first_item(t, node, t->depth);
            const abs_range items = {first, first_item(t, node + 1, t->depth) - first};
            least = search_items(t, items, point, least, item);
        }
    }
    return least;
}
