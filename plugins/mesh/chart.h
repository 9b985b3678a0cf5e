/* A chart lays a surface's parameters out in the plane where its triangles are made.
 *
 * Each parameter is stretched by how much the surface bends along it, so that a triangle of about
 * one unit meets the target everywhere: on a cylinder, Delaunay triangles then run along the axis.
 * Chart coordinates are whole numbers, which keeps the predicates exact. */
#ifndef MESH_CHART_H
#define MESH_CHART_H

#include <abs/evaluate.h>

#include "target.h"

/* A pole lies this far out, so that the sides which end in it run along their meridians. */
static const double CHART_REACH = 0x1p36, CHART_FAR = 0x1p50;

typedef struct {
    const abs_surface_evaluator *surface;
    const target *goal;
    abs_surface_type type;
    double domain[4];
    double periods[2]; /* or 0 */
    bool wraps[2];     /* whether it must be evaluated within the domain, like a closed spline */

    double box[4];
    abs_reals knots[2], units[2]; /* the stretch of each parameter, piecewise linear */
    double lengths[2];            /* of the longest line along u, and along v */
    double sides[2];              /* the isotropic sides along each, if there is a size */
    double tolerance;             /* for this face: the goal's, or less */
    double scale;                 /* coordinates for each unit */

    int pole_axis;   /* along which the poles lie far out, or -1 */
    int ring_axis;   /* that goes round the origin, for a face without a seam; or -1 */
    double radii[2]; /* then, at the lower and the upper end of the other parameter */
    bool mirrored;
} chart;

/* Starts with the surface's domain as the box. False without memory. */
bool chart_start(chart *c, const abs_surface *surface, const abs_surface_evaluator *evaluator,
                 const target *goal);
void chart_clear(chart *c);

/* Measures the surface within another box, and makes the chart plain. False without memory. */
bool chart_survey(chart *c, const double box[4]);

/* Bends the chart into a ring. The side `centre` (0 or 1) of the other parameter becomes the
 * origin; with -1, there is a hole. */
void chart_make_ring(chart *c, int axis, int centre);

static inline double chart_extent(const chart *c, int axis)
{
    return c->units[axis].items[c->units[axis].count - 1];
}

static inline bool chart_is_far(const chart *c, const double xy[2])
{
    return c->pole_axis >= 0 && fabs(xy[c->pole_axis]) > 4 * CHART_REACH;
}

void chart_from_uv(const chart *c, const double uv[2], double xy[2]);
void chart_to_uv(const chart *c, const double xy[2], double uv[2]);

/* Brings parameters to where the surface can be evaluated. */
void chart_wrap(const chart *c, double uv[2]);

/* Both take a pole to be at the near end of the meridian through the other points. The length is
 * in units. */
void chart_blend(const chart *c, int count, const double *const *points, const double *weights,
                 double xy[2]);
double chart_length(const chart *c, const double a[2], const double b[2]);

static inline void chart_mix(const chart *c, const double a[2], const double b[2], double share,
                             double xy[2])
{
    if (c->pole_axis >= 0)
        chart_blend(c, 2, (const double *[]){a, b}, (double[]){1 - share, share}, xy);
    for (int k = 0; c->pole_axis < 0 && k < 2; k++)
        xy[k] = rint((1 - share) * a[k] + share * b[k]);
}

static inline void chart_centre(const chart *map, const double a[2], const double b[2],
                                const double c[2], double xy[2])
{
    chart_blend(map, 3, (const double *[]){a, b, c}, (double[]){1 / 3.0, 1 / 3.0, 1 / 3.0}, xy);
}

/* The step in (u, v) that best follows `offset` in the tangent plane. */
static inline void step_along(const double du[3], const double dv[3], const double offset[3],
                              double step[2])
{
    const double e = dot(du, du), f = dot(du, dv), g = dot(dv, dv), determinant = e * g - f * f;
    const double a = dot(du, offset), b = dot(dv, offset);
    const bool regular = determinant > 1e-12 * e * g;
    step[0] = regular ? (g * a - f * b) / determinant : 0;
    step[1] = regular ? (e * b - f * a) / determinant : 0;
}

#endif
