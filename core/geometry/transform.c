#include <abs/transform.h>

#include "vector.h"

#include <math.h>

abs_transform abs_transform_identity(void)
{
    return (abs_transform){{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
}

abs_transform abs_transform_compose(const abs_transform *outer, const abs_transform *inner)
{
    if (abs_transform_is_identity(outer))
        return *inner;
    if (abs_transform_is_identity(inner))
        return *outer;
    abs_transform result;
    for (int column = 0; column < 4; column++) {
        const double vector[3] = {inner->m[0][column], inner->m[1][column], inner->m[2][column]};
        for (int row = 0; row < 3; row++)
            result.m[row][column] = dot(outer->m[row], vector);
    }
    for (int row = 0; row < 3; row++)
        result.m[row][3] += outer->m[row][3];
    return result;
}

abs_transform abs_transform_invert(const abs_transform *transform)
{
    const double shift[3] = {transform->m[0][3], transform->m[1][3], transform->m[2][3]};
    abs_transform result;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            result.m[row][column] = transform->m[column][row];
        result.m[row][3] = -dot(result.m[row], shift);
    }
    return result;
}

abs_transform abs_transform_within(const abs_transform *outer, const abs_transform *whole)
{
    const abs_transform back = abs_transform_invert(outer), none = abs_transform_identity();
    const abs_transform inner = abs_transform_compose(&back, whole);
    double reach = 0;
    for (int row = 0; row < 3; row++)
        reach += fabs(whole->m[row][3]);
    /* What is left of two equal placements is rounding, and is better left out. */
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++)
            if (fabs(inner.m[row][column] - none.m[row][column]) > 1e-13 * (column < 3 ? 1 : reach))
                return inner;
    return none;
}

bool abs_transform_is_identity(const abs_transform *transform)
{
    for (int row = 0; row < 3; row++)
        for (int column = 0; column < 4; column++)
            if (transform->m[row][column] != (row == column))
                return false;
    return true;
}

bool abs_transform_is_rigid(const abs_transform *transform)
{
    for (int i = 0; i < 3; i++) {
        if (!isfinite(transform->m[i][3]))
            return false;
        for (int j = 0; j <= i; j++)
            if (!(fabs(dot(transform->m[i], transform->m[j]) - (i == j)) <= 2e-6))
                return false;
    }
    return true;
}

bool abs_transform_is_mirror(const abs_transform *transform)
{
    double normal[3];
    cross(transform->m[0], transform->m[1], normal);
    return dot(normal, transform->m[2]) < 0;
}

void abs_transform_direction(const abs_transform *transform, double direction[3])
{
    const double given[3] = {direction[0], direction[1], direction[2]};
    for (int i = 0; i < 3; i++)
        direction[i] = dot(transform->m[i], given);
}

void abs_transform_point(const abs_transform *transform, double point[3])
{
    const double given[3] = {point[0], point[1], point[2]};
    for (int i = 0; i < 3; i++)
        point[i] = dot(transform->m[i], given) + transform->m[i][3];
}
