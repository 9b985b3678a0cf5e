/* What evaluators hold. Every surface that is no spline is a profile curve, extruded or revolved:
 * a cylinder is an extruded circle, and a cone a revolved line. */
#ifndef CORE_EVALUATOR_H
#define CORE_EVALUATOR_H

#include <abs/evaluate.h>

#include <math.h>

/* Coordinates are stored in fours, to fill one vector register. The fourth is a weight or unused.
 */
enum { LANES = 4, MAX_BASIS_STRIDE = (ABS_MAX_DEGREE + LANES) / LANES * LANES };

/* On a piece, a spline is a polynomial in x = (t - middle) * scale, which runs from -1 to 1. */
typedef struct {
    double middle, scale;
    size_t first_pole;
} spline_piece;

typedef struct {
    uint32_t degree, count; /* `count` is 0 for what is no spline */
    uint32_t stride;        /* numbers for each power of x */
    double end;             /* of the part in use: a knot here belongs to the piece before it */
    double *polynomials;    /* [count][degree + 1][stride], and the start of the one allocation */
    double *breaks;         /* [count + 1] */
    spline_piece *pieces;
} spline_table;

typedef struct {
    const char *name;
    void (*curve)(const abs_curve_evaluator *, const double *, size_t, const abs_curve_values *);
    void (*surface)(const abs_surface_evaluator *, const double *, size_t,
                    const abs_surface_values *);
} kernel_set;

extern const kernel_set abs_portable_kernels, abs_avx2_kernels;

typedef enum { CURVE_LINE, CURVE_CONIC, CURVE_SPLINE } curve_kind;

/* origin + t x; origin + cos t x + sin t y; or origin + a polynomial in weighted coordinates. */
struct abs_curve_evaluator {
    double origin[LANES], x[LANES], y[LANES];
    curve_kind kind;
    bool rational;
    bool uniform; /* whether the speed is constant */
    double interval[2];
    spline_table spline;
    const kernel_set *kernels;
};

typedef enum { SURFACE_EXTRUDED, SURFACE_REVOLVED, SURFACE_SPLINE } surface_kind;

struct abs_surface_evaluator {
    /* A profile is extruded along z. One that is revolved about z is given in this frame. */
    double origin[LANES], x[LANES], y[LANES], z[LANES];
    abs_curve_evaluator profile;

    spline_table basis[2]; /* the basis functions in u and in v */
    double *poles;         /* weighted, and relative to `origin` */
    size_t row_length;
    bool rational;

    surface_kind kind;
    double offset;
    double sign; /* of the normal */
    double domain[4];
    double aspect[2]; /* the domain's width over its height, and the inverse */
    const kernel_set *kernels;
};

/* How a surface or curve depends on one parameter. */
typedef struct {
    const spline_table *spline; /* or NULL */
    bool angle;
    bool plain;        /* a straight line or a circle, at constant speed */
    bool even_density; /* |Su x Sv| does not change along it */
} parameter_kind;

parameter_kind abs_curve_parameter(const abs_curve_evaluator *curve);
parameter_kind abs_surface_parameter(const abs_surface_evaluator *surface, int axis);

/* Sets `cuts` to the ends of `range` in ascending order, and the knots or eighth turns between. */
bool abs_natural_cuts(parameter_kind kind, const double range[2], abs_reals *cuts);

/* Tabulate a curve's coordinates, and a surface's basis functions. `range` is the part in use. */
bool abs_tabulate_curve(spline_table *table, const double *reals, const abs_knots *knots,
                        const double range[2], const double *weighted_poles);
bool abs_tabulate_basis(spline_table *table, const double *reals, const abs_knots *knots,
                        const double range[2]);

/* The last of `count` ascending values that is at most `x`, or the first. It has no branch to
 * mispredict. */
static inline size_t find_interval(const double *values, size_t count, double x)
{
    size_t low = 0;
    for (; count > 1; count -= count / 2)
        low += values[low + count / 2] <= x ? count / 2 : 0;
    return low;
}

/* No real face winds often around both ways of a torus, and the work on one grows with the
 * product. */
static inline bool winds_without_end(const abs_surface_evaluator *surface, const double box[4])
{
    const double most = 8 * 2 * M_PI;
    return box[1] - box[0] > most && box[3] - box[2] > most &&
           abs_surface_parameter(surface, 0).angle && abs_surface_parameter(surface, 1).angle;
}

#endif
