/* A balanced tree of boxes, for finding the nearest of some points or triangles. */
#ifndef METRICS_TREE_H
#define METRICS_TREE_H

#include <abs/base.h>

#include "vector.h"

typedef struct {
    double low[3], high[3];
} box;

#define EMPTY_BOX ((box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline void enclose(box *around, const double point[3])
{
    for (int k = 0; k < 3; k++) {
        around->low[k] = lesser(point[k], around->low[k]);
        around->high[k] = greater(point[k], around->high[k]);
    }
}

static inline double squared_distance(const double a[3], const double b[3])
{
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

/* From `point` to the segment between the origin and `end`. */
static inline double squared_distance_to_segment(const double point[3], const double end[3])
{
    double foot[3];
    set_scaled(foot, clamp(dot(point, end) / dot(end, end), 0, 1), end);
    return squared_distance(foot, point);
}

/* Node i has the children 2 i and 2 i + 1, and the leaves share the items evenly. */
typedef struct {
    uint32_t count, corners; /* an item has 1 or 3 */
    unsigned depth;
    double (*points)[3]; /* the items' corners, in an order that keeps neighbours together */
    uint32_t *origins;   /* each item's index as it was given */
    box *boxes;
} tree;

/* Copies at least one item. Free the tree also after false, which means no memory. */
bool tree_build(tree *t, const double *points, uint32_t count, uint32_t corners);
void tree_free(tree *t);

/* The squared distance to the nearest item. `*item` is a guess, and becomes that item. */
double tree_nearest(const tree *t, const double point[3], uint32_t *item);

#endif
