/* Arithmetic on vectors of three doubles. */
#ifndef CORE_VECTOR_H
#define CORE_VECTOR_H

static inline double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void cross(const double a[3], const double b[3], double result[3])
{
    result[0] = a[1] * b[2] - a[2] * b[1];
    result[1] = a[2] * b[0] - a[0] * b[2];
    result[2] = a[0] * b[1] - a[1] * b[0];
}

static inline void subtract(const double a[3], const double b[3], double result[3])
{
    for (int i = 0; i < 3; i++)
        result[i] = a[i] - b[i];
}

static inline void negate(double a[3])
{
    for (int i = 0; i < 3; i++)
        a[i] = -a[i];
}

#endif
