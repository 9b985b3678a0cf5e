/* A cover: cells that together hold a region, each with a bound on the surface's density. Points
 * that are drawn from the cells, and kept in proportion to the density, are uniform by area. */
#ifndef CORE_COVER_H
#define CORE_COVER_H

#include "geometry/region.h"

/* Points are drawn from origin + x sides[0] + y sides[1], and count only within the box. */
typedef struct {
    double origin[2], sides[2][2];
    double box[4];
    double bound;
    double weight;   /* the area in (u, v) times the bound */
    double doubt[2]; /* the y between which the boundary runs; all else lies in the region */
    landmark mark;
} cell;

typedef struct {
    ABS_ARRAY(cell) cells;
    abs_indices arcs; /* of the landmarks */
} cover;

/* The more points for each unit of area, the closer the cells fit. False without memory. */
bool abs_cover_region(const abs_region *region, double per_area, cover *result);

#endif
