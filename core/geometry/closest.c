#include <abs/closest.h>

#include "geometry/search.h"

#include <string.h>

static goal nearest_to(const double point[3])
{
    return (goal){NEAREST, {point[0], point[1], point[2]}};
}

static bool find_closest(terrain on, const double *points, size_t n, double *places,
                         double *distances)
{
    const size_t width = on.curve ? 1 : 2;
    lattice grid = {0};
    const bool whole = abs_lattice_lay(&grid, on);
    for (size_t i = 0; whole && i < n; i++) {
        const goal g = nearest_to(points + 3 * i);
        double best = INFINITY, uv[2] = {on.box[0], on.box[2]};
        abs_lattice_search(&grid, &g, NULL, NULL, &best, uv);
        memcpy(places + width * i, uv, width * sizeof *uv);
        if (distances)
            distances[i] = best;
    }
    abs_lattice_clear(&grid);
    return whole;
}

bool abs_curve_closest(const abs_curve_evaluator *curve, const double *points, size_t n, double *t,
                       double *distances)
{
    return find_closest(curve_terrain(curve, curve->interval), points, n, t, distances);
}

bool abs_surface_closest(const abs_surface_evaluator *surface, const double *points, size_t n,
                         double *uv, double *distances)
{
    return find_closest(surface_terrain(surface), points, n, uv, distances);
}

double abs_curve_approach(const abs_curve_evaluator *curve, const double range[2],
                          const double point[3], double *t)
{
    const terrain on = curve_terrain(curve, range);
    const goal g = nearest_to(point);
    double at[2] = {*t, 0};
    const double distance = abs_descend(&on, &g, at);
    *t = at[0];
    return distance;
}

double abs_surface_approach(const abs_surface_evaluator *surface, const double point[3],
                            double uv[2])
{
    const terrain on = surface_terrain(surface);
    const goal g = nearest_to(point);
    return abs_descend(&on, &g, uv);
}
