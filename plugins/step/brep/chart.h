/* A surface as a map from (u, v) to space: where it closes, where it is singular, and how to get
 * back from a point to its parameters. An "axis" is 0 for u and 1 for v. */
#ifndef STEP_BREP_CHART_H
#define STEP_BREP_CHART_H

#include "geometry.h"

#include <abs/evaluate.h>

enum { MAX_POLES = 4 };

/* A line of the (u, v) plane that the surface maps to one point, such as the apex of a cone. */
typedef struct {
    double point[3];
    double radius; /* how far the line strays from the point */
    int axis;      /* that is constant on it */
    double value;
} chart_pole;

typedef struct {
    const abs_body *pool;
    abs_surface surface, base;        /* the second lies beneath all offsets */
    abs_surface_evaluator *evaluator; /* NULL for a plane */
    double domain[4];                 /* may be infinite */
    double period[2];                 /* 0 where it does not close */
    double closure_gap;               /* between the sides that count as one */
    double sheet; /* -1 beyond the apex of a cone, or within a torus that crosses its axis; or 1 */
    chart_pole poles[MAX_POLES];
    int pole_count;
} chart;

/* The foot of a point on the surface. */
typedef struct {
    double uv[2];
    double speed[2]; /* of the surface along u and v */
    double gap;      /* from the point */
} foot;

/* --- chart.c --- */

/* `inside` is a point of the face, which tells the sheet; or NULL. The caller closes the chart
 * whatever the result, which is false without memory. */
bool chart_open(chart *c, const geometry_reader *reader, const step_surface *surface,
                const double inside[3]);
void chart_close(chart *c);

static inline bool chart_is_analytic(const chart *c)
{
    return c->surface.type <= ABS_SURFACE_TORUS;
}

/* Whether the surface has no border, so that holes alone make a face of it. */
bool chart_is_boundless(const chart *c);

/* The whole periods that bring `value` nearest to `target`; 0 along an open axis. */
static inline double chart_shift(const chart *c, int axis, double value, double target)
{
    const double period = c->period[axis];
    return period > 0 ? period * floor((target - value) / period + 0.5) : 0;
}

/* Like abs_surface_evaluate(), for parameters in any period. It changes them to the first. */
void chart_evaluate(const chart *c, double *uv, size_t n, const abs_surface_values *values);

/* Adds the model's records of the poles to a pool. False without memory. */
bool chart_store_poles(const chart *c, abs_body *pool, abs_range *stored);

/* --- invert.c. `precision` is a length. --- */

/* The foot that is reached from a nearby `start`, and is in its period. */
foot chart_follow(const chart *c, const double point[3], const double start[2], double precision);

/* Searches the whole surface: quickly, and then thoroughly if that leaves a gap above `enough`.
 * False without memory. */
bool chart_search(const chart *c, const double point[3], double precision, double enough,
                  foot *found);

#endif
