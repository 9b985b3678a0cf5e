/* Where a feature goes: finding the faces that its two points refer to. */
#ifndef SEQ_SITE_H
#define SEQ_SITE_H

#include "stock.h"

typedef struct {
    const stock *stock;
    abs_operation_type type;
    const double *arguments;
    vec p1, p2;
    bool is_strict;
    double reach; /* how far a point may be from its face */
} site;

/* Across the whole solid. */
static inline double farthest(const site *at)
{
    return 2 * ABS_TOP_LEVEL * at->stock->level;
}

/* --- site.c: NULL if there is no such face --- */

/* The face that has the line from p1 to p2. */
const plane *host_of_line(const site *at);

/* The face in which a hole of this radius starts at `mouth` and heads for `end`, which may be
 * `askew` of the normal by so much. */
const plane *host_of_mouth(const site *at, vec mouth, vec end, double radius, double askew);

/* The nearest face at the point whose normal is within an angle of `direction` or its opposite.
 * It crosses the `host`, and within that the `other`, if these are given. */
const plane *plane_at(const site *at, vec point, vec direction, double least_cosine,
                      const plane *host, const plane *other);

/* The direction from p1 to p2 within the host, square to a face at its ends if it nearly is. */
vec square_direction(const site *at, const plane *host);

/* Moves the end of a piece at `height` into a face that it nearly lies in. */
double flush_height(const site *at, const piece *p, double height);

/* Lengthens a piece at both ends, by at most `limit`, until it is clear of the material. */
void cut_through(const site *at, piece *p, double limit);

/* --- steps.c: each returns what is wrong, or NULL --- */

const char *fit_through_step(const site *at, const plane *host, piece *result);
const char *fit_corner_step(const site *at, const plane *host, piece *result);

#endif
