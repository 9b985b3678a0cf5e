/* The mesher's test for circles, where rounding cannot decide it. */
#include "../plugins/mesh/predicates.h"
#include "tap.h"

/* The twelve whole points on a circle of radius 5, counter-clockwise. */
static const double rim[12][2] = {{5, 0},  {4, 3},   {3, 4},   {0, 5},  {-3, 4}, {-4, 3},
                                  {-5, 0}, {-4, -3}, {-3, -4}, {0, -5}, {3, -4}, {4, -3}};

/* The factors are odd, so that products are rounded, and reach the far poles of a chart. */
static void one_step_off_a_circle_is_told_from_on_it(void)
{
    for (int bits = 2; bits < 49; bits++)
        for (int first = 0; first < 12; first++) {
            double p[4][2];
            for (int i = 0; i < 8; i++)
                p[i / 2][i % 2] = 77 + (ldexp(1, bits) + 1) * rim[(first + i / 2 * 3) % 12][i % 2];
            const int axis = fabs(p[3][1] - 77) > fabs(p[3][0] - 77);
            const double outwards = copysign(1, p[3][axis] - 77);
            CHECK(!in_circle(p[0], p[1], p[2], p[3]));
            p[3][axis] += outwards;
            CHECK(!in_circle(p[0], p[1], p[2], p[3]));
            p[3][axis] -= 2 * outwards;
            CHECK(in_circle(p[0], p[1], p[2], p[3]));
        }
}

/* The square of the radius is n^2 + 1, so these miss the circle by about 1 / n. */
static void the_least_misses_are_seen(void)
{
    for (int bits = 4; bits < 51; bits++) {
        const double n = ldexp(1, bits) - 1, a[2] = {-n, -1}, b[2] = {n, -1}, c[2] = {n, 1};
        CHECK(in_circle(a, b, c, (double[]){0, n}));
        CHECK(!in_circle(a, b, c, (double[]){1, n}));
        CHECK(!in_circle(a, b, c, (double[]){2, n}));
    }
}

int main(void)
{
    RUN(one_step_off_a_circle_is_told_from_on_it);
    RUN(the_least_misses_are_seen);
    return tap_done();
}
