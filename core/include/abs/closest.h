/* Closest points, within a curve's interval or a surface's domain. */
#ifndef ABS_CLOSEST_H
#define ABS_CLOSEST_H

#include <abs/evaluate.h>

ABS_BEGIN_DECLS

/* Searches the whole curve or surface for each of `points` [n][3], and stores `t` [n] or `uv`
 * [n][2], and `distances` [n] unless that is NULL. False without memory. */
ABS_API bool abs_curve_closest(const abs_curve_evaluator *curve, const double *points, size_t n,
                               double *t, double *distances);
ABS_API bool abs_surface_closest(const abs_surface_evaluator *surface, const double *points,
                                 size_t n, double *uv, double *distances);

/* Far faster, given a good guess: moves `t` or `uv` downhill to the next minimum of the distance
 * from `point`, and returns that distance. `t` stays within `range`. */
ABS_API double abs_curve_approach(const abs_curve_evaluator *curve, const double range[2],
                                  const double point[3], double *t);
ABS_API double abs_surface_approach(const abs_surface_evaluator *surface, const double point[3],
                                    double uv[2]);

ABS_END_DECLS

#endif
