/* After Shewchuk, "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric
 * Predicates", 1997: a rounded result decides if it exceeds its error bound, else an exact sum. */
#include "predicates.h"

#include <stdint.h>

/* Three rows, each with four terms of a square times four of a minor, in two parts. */
enum { MAX_PARTS = 3 * 4 * 4 * 2 };

/* An exact sum of parts that do not overlap, the smallest first, and none of them 0. */
typedef struct {
    double parts[MAX_PARTS];
    int count;
} expansion;

static void add(expansion *sum, double value)
{
    int kept = 0;
    if (value == 0)
        return;
    for (int i = 0; i < sum->count; i++) {
        const double part = sum->parts[i], total = value + part, taken = total - value;
        const double rest = (value - (total - taken)) + (part - taken);
        if (rest != 0)
            sum->parts[kept++] = rest;
        value = total;
    }
    if (value != 0)
        sum->parts[kept++] = value;
    sum->count = kept;
}

static void multiply(double a, double b, double parts[2])
{
    parts[0] = a * b;
    parts[1] = fma(a, b, -parts[0]);
}

static bool is_exactly_positive(double p[3][2])
{
    expansion sum;
    sum.count = 0;
    for (int row = 0; row < 3; row++) {
        const double *a = p[row], *b = p[(row + 1) % 3], *c = p[(row + 2) % 3];
        double square[4], minor[4], product[2];
        multiply(a[0], a[0], square);
        multiply(a[1], a[1], square + 2);
        multiply(b[0], c[1], minor);
        multiply(-b[1], c[0], minor + 2);
        for (int i = 0; i < 16; i++)
            if (square[i / 4] != 0 && minor[i % 4] != 0) {
                multiply(square[i / 4], minor[i % 4], product);
                add(&sum, product[1]);
                add(&sum, product[0]);
            }
    }
    return sum.count > 0 && sum.parts[sum.count - 1] > 0;
}

/* For a determinant below 2^127, which then is its own remainder modulo 2^128. That is much
 * quicker, and the points of a circular edge or of a rectangle all come here. */
static bool is_positive_if_small(double p[3][2])
{
#ifdef __SIZEOF_INT128__
    __extension__ typedef unsigned __int128 wide;
    wide x[3], y[3], sum = 0;
    for (int row = 0; row < 3; row++) {
        x[row] = (wide)(int64_t)p[row][0];
        y[row] = (wide)(int64_t)p[row][1];
    }
    for (int row = 0, next = 1, last = 2; row < 3; next = last, last = row++)
        sum += (x[row] * x[row] + y[row] * y[row]) * (x[next] * y[last] - y[next] * x[last]);
    return sum != 0 && sum >> 127 == 0;
#else
    return is_exactly_positive(p);
#endif
}

bool in_circle(const double a[2], const double b[2], const double c[2], const double d[2])
{
    double p[3][2] = {
        {a[0] - d[0], a[1] - d[1]}, {b[0] - d[0], b[1] - d[1]}, {c[0] - d[0], c[1] - d[1]}};
    double determinant = 0, magnitude = 0;
    for (int row = 0, next = 1, last = 2; row < 3; next = last, last = row++) {
        const double square = p[row][0] * p[row][0] + p[row][1] * p[row][1];
        const double left = p[next][0] * p[last][1], right = p[next][1] * p[last][0];
        determinant += square * (left - right);
        magnitude += square * (fabs(left) + fabs(right));
    }
    const double error = 1.2e-15 * magnitude;
    if (fabs(determinant) > error)
        return determinant > 0;
    return error < 0x1p125 ? is_positive_if_small(p) : is_exactly_positive(p);
}
