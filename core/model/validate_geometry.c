#include "model/validate.h"

#include <math.h>

bool abs_all_finite(const double *values, size_t count)
{
    /* Zero times a number is 0 only if that is finite. Four sums, as this runs over whole clouds.
     */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += 0 * values[i + k];
    for (; i < count; i++)
        sums[0] += 0 * values[i];
    return sums[0] + sums[1] + sums[2] + sums[3] == 0;
}

const char *abs_numbers_fault(const double *values, size_t count)
{
    /* Past this, the square of a distance overflows, and no search can tell near from far. */
    const double largest = 1e150;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(values[i]) <= largest))
            return isfinite(values[i]) ? "has a number beyond 1e150" : NOT_FINITE;
    return NULL;
}

static const char *reals_fault(const abs_body *body, uint32_t first, size_t count)
{
    if (first > body->reals.count || count > body->reals.count - first)
        return "has fewer knots, poles or weights than it needs";
    return abs_numbers_fault(body->reals.items + first, count);
}

static const char *knots_fault(const abs_body *body, const abs_knots *knots)
{
    if (knots->degree < 1 || knots->degree > ABS_MAX_DEGREE)
        return "has a degree out of range";
    if (knots->pole_count <= knots->degree)
        return "has too few poles for its degree";
    const size_t count = (size_t)knots->pole_count + knots->degree + 1;
    const char *fault = reals_fault(body, knots->first, count);
    if (fault)
        return fault;
    const double *values = body->reals.items + knots->first;
    for (size_t i = 1; i < count; i++)
        if (values[i] < values[i - 1])
            return "has knots that decrease";
    return values[knots->degree] < values[knots->pole_count] ? NULL : "has knots without a span";
}

static const char *net_fault(const abs_body *body, uint32_t poles, uint32_t weights, size_t count,
                             uint32_t dimension)
{
    const char *fault = reals_fault(body, weights, count);
    fault = fault ? fault : reals_fault(body, poles, count * dimension);
    for (size_t i = 0; !fault && i < count; i++)
        if (body->reals.items[weights + i] <= 0)
            fault = "has a weight that is not positive";
    return fault;
}

const char *abs_curve_fault(const abs_body *body, const abs_curve *curve, uint32_t dimension)
{
    if (!abs_curve_type_name(curve->type))
        return "is of no known type";
    if (curve->dimension != dimension)
        return "has the wrong dimension";
    const abs_numbers numbers = abs_curve_numbers(curve);
    const char *fault = abs_numbers_fault(curve->interval, 2);
    fault = fault ? fault : abs_numbers_fault(numbers.values, numbers.count);
    if (fault || curve->type != ABS_CURVE_BSPLINE)
        return fault;
    const abs_spline_curve *spline = &curve->spline;
    fault = knots_fault(body, &spline->knots);
    return fault ? fault
                 : net_fault(body, spline->poles, spline->weights, spline->knots.pole_count,
                             dimension);
}

static const char *spline_fault(const abs_body *body, const abs_spline_surface *spline)
{
    const char *fault = knots_fault(body, &spline->u);
    fault = fault ? fault : knots_fault(body, &spline->v);
    return fault
               ? fault
               : net_fault(body, spline->poles, spline->weights, abs_spline_pole_count(spline), 3);
}

static const char *offset_fault(const abs_body *body, const abs_surface *surface)
{
    for (int depth = 0; surface->type == ABS_SURFACE_OFFSET; depth++) {
        if (surface->offset.surface >= body->basis_surfaces.count)
            return "is built on a surface that does not exist";
        if (depth == ABS_MAX_OFFSET_DEPTH)
            return "nests too many offsets";
        surface = &body->basis_surfaces.items[surface->offset.surface];
    }
    return NULL;
}

const char *abs_surface_fault(const abs_body *body, const abs_surface *surface)
{
    if (!abs_surface_type_name(surface->type))
        return "is of no known type";
    const abs_numbers numbers = abs_surface_numbers(surface);
    const char *fault = abs_numbers_fault(surface->domain, 4);
    fault = fault ? fault : abs_numbers_fault(numbers.values, numbers.count);
    if (fault)
        return fault;
    switch (surface->type) {
    case ABS_SURFACE_BSPLINE:
        return spline_fault(body, &surface->spline);
    case ABS_SURFACE_EXTRUSION:
    case ABS_SURFACE_REVOLUTION:
        return surface->swept.curve < body->basis_curves.count
                   ? NULL
                   : "is built on a curve that does not exist";
    case ABS_SURFACE_OFFSET:
        return offset_fault(body, surface);
    default:
        return NULL;
    }
}
