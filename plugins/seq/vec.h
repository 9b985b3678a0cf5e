/* Vectors by value, as placing an operation is all formulas. */
#ifndef SEQ_VEC_H
#define SEQ_VEC_H

#include <math.h>

typedef struct {
    double x, y, z;
} vec;

static inline vec vec_at(const double *numbers)
{
    return (vec){numbers[0], numbers[1], numbers[2]};
}

static inline void vec_store(vec a, double *numbers)
{
    numbers[0] = a.x, numbers[1] = a.y, numbers[2] = a.z;
}

static inline vec times(double factor, vec a)
{
    return (vec){factor * a.x, factor * a.y, factor * a.z};
}

static inline vec moved(vec from, double distance, vec direction)
{
    const vec step = times(distance, direction);
    return (vec){from.x + step.x, from.y + step.y, from.z + step.z};
}

static inline vec minus(vec a, vec b)
{
    return moved(a, -1, b);
}

static inline vec between(vec a, vec b, double share)
{
    return moved(a, share, minus(b, a));
}

static inline double inner(vec a, vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vec outer(vec a, vec b)
{
    return (vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double length_of(vec a)
{
    return sqrt(inner(a, a));
}

/* A zero vector stays as it is. */
static inline vec unit(vec a)
{
    const double length = length_of(a);
    return length > 0 ? times(1 / length, a) : a;
}

/* Without its part along the unit vector `normal`. */
static inline vec flattened(vec a, vec normal)
{
    return moved(a, -inner(a, normal), normal);
}

/* A unit vector at a right angle: near the first of x and y that is not near `a`. */
static inline vec any_normal_to(vec a)
{
    return unit(flattened(fabs(a.x) < 0.9 ? (vec){1, 0, 0} : (vec){0, 1, 0}, a));
}

#endif
