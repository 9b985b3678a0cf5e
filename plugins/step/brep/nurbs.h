/* Operations on the model's curves and surfaces that keep their shape. Each takes geometry whose
 * numbers lie in `from`, and leaves it with numbers in `to`. False without memory. */
#ifndef STEP_BREP_NURBS_H
#define STEP_BREP_NURBS_H

#include "brep.h"

/* The ends of the knots' range. */
static inline double brep_knots_end(const abs_body *body, const abs_knots *knots, int end)
{
    return body->reals.items[knots->first + (end ? knots->pole_count : knots->degree)];
}

/* As abs_spline_curve has it. */
uint32_t brep_continuity(const abs_body *body, const abs_knots *knots);

/* --- nurbs.c. Here `to` may be `from`. --- */

/* Makes a spline run the other way over the same range of knots. */
bool brep_reverse_spline(abs_body *to, const abs_body *from, abs_curve *curve);

/* Repeats a closed spline until its knots cover its interval, or its domain along `axis`. The
 * second also returns false if the weights of the two sides do not fit together. */
bool brep_unroll_curve(abs_body *to, const abs_body *from, abs_curve *curve);
bool brep_unroll_surface(abs_body *to, const abs_body *from, abs_surface *surface, int axis);

/* The curve of a spline surface on which the parameter `axis` has `value`. */
bool brep_spline_isocurve(abs_body *to, const abs_body *from, const abs_spline_surface *spline,
                          int axis, double value, abs_curve *curve);

/* --- copy.c --- */

/* Within one body: unrolls a closed spline whose interval runs beyond its knots. */
bool brep_cover_interval(abs_body *body, abs_curve *curve);

/* These unroll what is closed and used beyond its knots. A surface passes its domain on to what it
 * is built on. */
bool brep_copy_curve(abs_body *to, const abs_body *from, abs_curve *curve);
bool brep_copy_surface(abs_body *to, const abs_body *from, abs_surface *surface);

/* Within one body. Parameters that are lengths change with the scale. */
bool brep_transform_curve(abs_body *body, abs_curve *curve, const step_similarity *by);
bool brep_transform_surface(abs_body *body, abs_surface *surface, const step_similarity *by);

#endif
