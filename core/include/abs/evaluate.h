/* Points, derivatives, normals and curvatures of curves and surfaces, many at a time.
 *
 * An evaluator is a curve or surface made ready for speed. It keeps nothing of the body, and is
 * safe to share between threads. Past the ends of its knots, a spline goes on as it ended. */
#ifndef ABS_EVALUATE_H
#define ABS_EVALUATE_H

#include <abs/body.h>

ABS_BEGIN_DECLS

typedef struct abs_curve_evaluator abs_curve_evaluator;
typedef struct abs_surface_evaluator abs_surface_evaluator;

/* The caller's arrays for `n` results. What is NULL is not computed. */
typedef struct abs_curve_values {
    double *points;     /* [n][3] */
    double *dt, *dtt;   /* [n][3]: derivatives */
    double *tangents;   /* [n][3], of unit length, also where the speed is 0 */
    double *curvatures; /* [n] */
} abs_curve_values;

/* At a pole or an apex, the normal is its limit from within the domain, and the curvatures are
 * those of a point just beside. Where a surface has no extent at all, both are 0. */
typedef struct abs_surface_values {
    double *points;              /* [n][3] */
    double *du, *dv;             /* [n][3]: derivatives */
    double *duu, *duv, *dvv;     /* [n][3] */
    double *normals;             /* [n][3], of unit length */
    double *densities;           /* [n]: |Su x Sv|, the area for each unit of (u, v) */
    double *curvatures;          /* [n][2]: the principal ones, greater first; convex is positive */
    double *mean_curvatures;     /* [n] */
    double *gaussian_curvatures; /* [n] */
} abs_surface_values;

/* `curve` or `surface` belongs to `body`, which is valid. Normals are Su x Sv if `forward`, else
 * the opposite. The type Other evaluates to zeros. NULL without memory. */
ABS_API abs_curve_evaluator *abs_curve_evaluator_new(const abs_body *body, const abs_curve *curve);
ABS_API abs_surface_evaluator *abs_surface_evaluator_new(const abs_body *body,
                                                         const abs_surface *surface, bool forward);

/* Both accept NULL. */
ABS_API void abs_curve_evaluator_free(abs_curve_evaluator *curve);
ABS_API void abs_surface_evaluator_free(abs_surface_evaluator *surface);

/* `t` is [n], and `uv` is [n][2]. Each result depends on its own parameters alone. */
ABS_API void abs_curve_evaluate(const abs_curve_evaluator *curve, const double *t, size_t n,
                                const abs_curve_values *values);
ABS_API void abs_surface_evaluate(const abs_surface_evaluator *surface, const double *uv, size_t n,
                                  const abs_surface_values *values);

/* Each sets `cuts` to ascending parameters, both ends included, between which the geometry is
 * smooth and turns little. The first divides the curve's interval; the second divides u (`axis` 0)
 * or v (1) within `box`, which is u0, u1, v0, v1. False without memory. */
ABS_API bool abs_curve_divide(const abs_curve_evaluator *curve, abs_reals *cuts);
ABS_API bool abs_surface_divide(const abs_surface_evaluator *surface, const double box[4], int axis,
                                abs_reals *cuts);

/* The instructions in use: "avx2" or "portable". The two differ in the last bits of results. The
 * environment variable ABSCONV_SIMD=portable chooses the second on any processor. */
ABS_API const char *abs_simd_name(void);

ABS_END_DECLS

#endif
