/* Views of an entity's numbers, for code that treats them all alike. */
#include "model/internal.h"

static abs_numbers first_bytes(const void *entity, size_t size)
{
    return (abs_numbers){entity, size / sizeof(double)};
}

abs_numbers abs_curve_numbers(const abs_curve *curve)
{
    switch (curve->type) {
    case ABS_CURVE_LINE:
        return first_bytes(&curve->line, sizeof curve->line);
    case ABS_CURVE_CIRCLE:
        return first_bytes(&curve->circle, sizeof curve->circle);
    case ABS_CURVE_ELLIPSE:
        return first_bytes(&curve->ellipse, sizeof curve->ellipse);
    default:
        return first_bytes(curve->interval, 0);
    }
}

abs_numbers abs_surface_numbers(const abs_surface *surface)
{
    switch (surface->type) {
    case ABS_SURFACE_BSPLINE:
        return first_bytes(surface->spline.bounds, sizeof surface->spline.bounds);
    case ABS_SURFACE_EXTRUSION:
    case ABS_SURFACE_REVOLUTION:
        return first_bytes(&surface->swept, offsetof(abs_swept_surface, curve));
    case ABS_SURFACE_OFFSET:
        return first_bytes(&surface->offset, offsetof(abs_offset_surface, surface));
    case ABS_SURFACE_OTHER:
        return first_bytes(surface->domain, 0);
    default:
        return first_bytes(&surface->analytic, sizeof surface->analytic);
    }
}

abs_numbers abs_singularity_numbers(const abs_singularity *singularity)
{
    return first_bytes(singularity, offsetof(abs_singularity, rank));
}
