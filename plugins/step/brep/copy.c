/* Moving curves and surfaces from one body to another. */
#include "nurbs.h"

#include <string.h>

static bool copy_reals(abs_body *to, const abs_body *from, uint32_t *first, size_t count)
{
    const double *source = from->reals.items + *first;
    *first = to->reals.count;
    return ABS_EXTEND(to->reals, source, count);
}

static bool copy_knots(abs_body *to, const abs_body *from, abs_knots *knots)
{
    return copy_reals(to, from, &knots->first, (size_t)knots->pole_count + knots->degree + 1);
}

/* A little beyond its knots, a spline goes on as it ended. */
static bool overruns(const abs_body *body, const abs_knots *knots, const double range[2])
{
    const double low = brep_knots_end(body, knots, 0), high = brep_knots_end(body, knots, 1);
    const double slack = 1e-6 * (high - low);
    return knots->closed && (range[0] < low - slack || range[1] > high + slack);
}

bool brep_cover_interval(abs_body *body, abs_curve *curve)
{
    return curve->type != ABS_CURVE_BSPLINE ||
           !overruns(body, &curve->spline.knots, curve->interval) ||
           brep_unroll_curve(body, body, curve);
}

bool brep_copy_curve(abs_body *to, const abs_body *from, abs_curve *curve)
{
    abs_spline_curve *spline = &curve->spline;
    if (curve->type != ABS_CURVE_BSPLINE)
        return true;
    if (overruns(from, &spline->knots, curve->interval))
        return brep_unroll_curve(to, from, curve);
    return copy_knots(to, from, &spline->knots) &&
           copy_reals(to, from, &spline->poles,
                      (size_t)curve->dimension * spline->knots.pole_count) &&
           copy_reals(to, from, &spline->weights, spline->knots.pole_count);
}

static bool copy_spline_surface(abs_body *to, const abs_body *from, abs_surface *surface)
{
    abs_spline_surface *spline = &surface->spline;
    const size_t count = (size_t)spline->u.pole_count * spline->v.pole_count;
    for (int axis = 0; axis < 2; axis++) {
        if (!overruns(from, axis ? &spline->v : &spline->u, surface->domain + 2 * axis))
            continue;
        if (!brep_unroll_surface(to, from, surface, axis))
            return false;
        from = to;
    }
    spline->trimmed = false;
    for (int k = 0; k < 4; k++) {
        const double difference = surface->domain[k] - spline->bounds[k];
        spline->trimmed |= difference > 1e-9 || difference < -1e-9;
    }
    return from == to || (copy_knots(to, from, &spline->u) && copy_knots(to, from, &spline->v) &&
                          copy_reals(to, from, &spline->poles, 3 * count) &&
                          copy_reals(to, from, &spline->weights, count));
}

static bool copy_profile(abs_body *to, const abs_body *from, abs_surface *surface)
{
    abs_curve profile = from->basis_curves.items[surface->swept.curve];
    memcpy(profile.interval, surface->domain + 2 * (surface->type == ABS_SURFACE_REVOLUTION),
           sizeof profile.interval);
    surface->swept.curve = to->basis_curves.count;
    return brep_copy_curve(to, from, &profile) && ABS_EXTEND(to->basis_curves, &profile, 1);
}

static bool copy_basis(abs_body *to, const abs_body *from, abs_surface *surface)
{
    abs_surface basis = from->basis_surfaces.items[surface->offset.surface];
    memcpy(basis.domain, surface->domain, sizeof basis.domain);
    if (!brep_copy_surface(to, from, &basis))
        return false;
    surface->offset.surface = to->basis_surfaces.count;
    return ABS_EXTEND(to->basis_surfaces, &basis, 1);
}

bool brep_copy_surface(abs_body *to, const abs_body *from, abs_surface *surface)
{
    switch (surface->type) {
    case ABS_SURFACE_BSPLINE:
        return copy_spline_surface(to, from, surface);
    case ABS_SURFACE_EXTRUSION:
    case ABS_SURFACE_REVOLUTION:
        return copy_profile(to, from, surface);
    case ABS_SURFACE_OFFSET:
        return copy_basis(to, from, surface);
    default:
        return true;
    }
}

/* The core moves only whole bodies, so the geometry gets one of its own for a while. */
static bool transform_body(abs_body *body, const step_similarity *by)
{
    if (by->scale != 1 && !abs_body_scale(body, by->scale))
        return false;
    abs_body_place(body, &by->rigid);
    return true;
}

bool brep_transform_curve(abs_body *body, abs_curve *curve, const step_similarity *by)
{
    abs_body *own = abs_body_new();
    bool ok = own && brep_copy_curve(own, body, curve) && ABS_EXTEND(own->basis_curves, curve, 1) &&
              transform_body(own, by);
    if (ok)
        *curve = own->basis_curves.items[0];
    ok = ok && brep_copy_curve(body, own, curve);
    abs_body_free(own);
    return ok;
}

bool brep_transform_surface(abs_body *body, abs_surface *surface, const step_similarity *by)
{
    abs_body *own = abs_body_new();
    bool ok = own && brep_copy_surface(own, body, surface) &&
              ABS_EXTEND(own->basis_surfaces, surface, 1) && transform_body(own, by);
    if (ok)
        *surface = own->basis_surfaces.items[own->basis_surfaces.count - 1];
    ok = ok && brep_copy_surface(body, own, surface);
    abs_body_free(own);
    return ok;
}
