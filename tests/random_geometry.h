/* Seeded curves and surfaces of every type. Splines may be unclamped and rational, and repeat
 * knots. */
#ifndef TESTS_RANDOM_GEOMETRY_H
#define TESTS_RANDOM_GEOMETRY_H

#include <abs/abs.h>

ABS_BEGIN_DECLS

double between(abs_random *random, double low, double high);

/* Appends to the body's `reals`, and returns where. */
uint32_t add_reals(abs_body *body, const double *values, size_t count);

/* What they are built on is added to the body. */
abs_curve random_curve(abs_body *body, abs_random *random, abs_curve_type type, uint32_t degree);
abs_surface random_surface(abs_body *body, abs_random *random, abs_surface_type type,
                           uint32_t u_degree, uint32_t v_degree);

ABS_END_DECLS

#endif
