/* The records of curves and surfaces. */
#include "schema.h"

static const char *curve_name(int code)
{
    return abs_curve_type_name((abs_curve_type)code);
}

static const char *surface_name(int code)
{
    return abs_surface_type_name((abs_surface_type)code);
}

static int transfer_type(transfer *t, const char *(*names)(int), int code, int other)
{
    if (!failed(t))
        t->codec->type(t->codec, names, &code);
    return failed(t) ? other : code;
}

/* What is written is always the identity, since everything is written placed. */
static void transfer_transform(transfer *t, abs_transform *applied)
{
    abs_transform transform = abs_transform_identity();
    transfer_optional(t, "transform", FIXED, MATRIX(3, 4), (double *)&transform);
    if (applied)
        *applied = transform;
}

static void transfer_axes(transfer *t, abs_axes *axes, uint32_t dimension)
{
    const double *x = axes->x, *y = axes->y;
    transfer_vector(t, "x_axis", axes->x, dimension);
    transfer_vector(t, "y_axis", axes->y, dimension);
    /* Published spheres have no z axis. */
    if (dimension == 3 && !transfer_optional(t, "z_axis", FIXED, VECTOR(3), axes->z) && reading(t))
        for (int k = 0; k < 3; k++)
            axes->z[k] = x[(k + 1) % 3] * y[(k + 2) % 3] - x[(k + 2) % 3] * y[(k + 1) % 3];
}

static void transfer_knots(transfer *t, const char *name, abs_knots *knots)
{
    shape dimensions = VECTOR((size_t)knots->pole_count + knots->degree + 1);
    transfer_pooled(t, name, COUNTED, &dimensions, &knots->first);
}

/* Unless the spline is rational, published files hold anything here. */
static void transfer_weights(transfer *t, extent kind, shape dimensions, bool rational,
                             uint32_t *first)
{
    if (rational || !t->codec->reading) {
        transfer_pooled(t, "weights", kind, &dimensions, first);
        return;
    }
    field ignored = {"weights", AS_F64, kind, dimensions, NULL, 0};
    if (failed(t))
        return;
    t->codec->skip(t->codec, &ignored);
    *first = t->body->reals.count;
    double *ones =
        store_allocated(t->codec->store, ABS_GROW(t->body->reals, shape_size(dimensions)));
    for (size_t i = 0; ones && i < shape_size(dimensions); i++)
        ones[i] = 1;
}

static void transfer_spline_curve(transfer *t, abs_spline_curve *spline, uint32_t dimension)
{
    abs_knots *knots = &spline->knots;
    shape net = MATRIX(knots->pole_count, dimension);
    transfer_count(t, "degree", &knots->degree);
    transfer_count(t, "continuity", &spline->continuity);
    transfer_flag(t, "rational", &knots->rational);
    transfer_flag(t, "periodic", &knots->periodic);
    transfer_flag(t, "closed", &knots->closed);
    transfer_pooled(t, "poles", SHAPED, &net, &spline->poles);
    if (reading(t))
        knots->pole_count = (uint32_t)net.sizes[0];
    transfer_knots(t, "knots", knots);
    transfer_weights(t, COUNTED, VECTOR(knots->pole_count), knots->rational, &spline->weights);
}

static void transfer_curve_body(transfer *t, abs_curve *curve, uint32_t dimension)
{
    switch (curve->type) {
    case ABS_CURVE_LINE:
        transfer_vector(t, "location", curve->line.location, dimension);
        transfer_vector(t, "direction", curve->line.direction, dimension);
        break;
    case ABS_CURVE_CIRCLE:
        transfer_vector(t, "location", curve->circle.location, dimension);
        transfer_axes(t, &curve->circle.axes, dimension);
        transfer_real(t, "radius", &curve->circle.radius);
        break;
    case ABS_CURVE_ELLIPSE:
        transfer_vector(t, "focus1", curve->ellipse.foci[0], dimension);
        transfer_vector(t, "focus2", curve->ellipse.foci[1], dimension);
        transfer_axes(t, &curve->ellipse.axes, dimension);
        transfer_real(t, "maj_radius", &curve->ellipse.major_radius);
        transfer_real(t, "min_radius", &curve->ellipse.minor_radius);
        break;
    case ABS_CURVE_BSPLINE:
        transfer_spline_curve(t, &curve->spline, dimension);
        break;
    default:
        break;
    }
}

void transfer_curve(transfer *t, abs_curve *curve, uint32_t dimension, abs_transform *applied)
{
    const int type = transfer_type(t, curve_name, curve->type, ABS_CURVE_OTHER);
    if (t->codec->reading) {
        curve->type = (abs_curve_type)type;
        curve->dimension = dimension;
    }
    if (type == ABS_CURVE_OTHER)
        transfer_optional(t, "interval", OMISSIBLE, VECTOR(2), curve->interval);
    else
        transfer_vector(t, "interval", curve->interval, 2);
    transfer_curve_body(t, curve, dimension);
    if (dimension == 3)
        transfer_transform(t, applied);
}

static void transfer_equation(transfer *t, const abs_surface *surface)
{
    double values[10];
    const size_t count = abs_surface_coefficients(surface, values);
    transfer_derived(t, "coefficients", AS_F64, VECTOR(count), values);
    if (surface->type == ABS_SURFACE_CONE) {
        abs_cone_apex(&surface->analytic, values);
        transfer_derived(t, "apex", AS_F64, VECTOR(3), values);
    }
}

static void transfer_analytic(transfer *t, abs_surface *surface)
{
    abs_analytic_surface *analytic = &surface->analytic;
    transfer_vector(t, "location", analytic->location, 3);
    if (surface->type == ABS_SURFACE_TORUS) {
        transfer_real(t, "max_radius", &analytic->radius);
        transfer_real(t, "min_radius", &analytic->minor_radius);
    } else {
        if (surface->type != ABS_SURFACE_PLANE)
            transfer_real(t, "radius", &analytic->radius);
        transfer_equation(t, surface);
    }
    if (surface->type == ABS_SURFACE_CONE)
        transfer_real(t, "angle", &analytic->angle);
    transfer_axes(t, &analytic->axes, 3);
}

static void transfer_spline_surface(transfer *t, abs_spline_surface *spline)
{
    abs_knots *u = &spline->u, *v = &spline->v;
    shape net = {3, {u->pole_count, v->pole_count, 3}};
    transfer_count(t, "u_degree", &u->degree);
    transfer_count(t, "v_degree", &v->degree);
    transfer_count(t, "continuity", &spline->continuity);
    transfer_flag(t, "u_rational", &u->rational);
    transfer_flag(t, "v_rational", &v->rational);
    transfer_flag(t, "u_periodic", &u->periodic);
    transfer_flag(t, "v_periodic", &v->periodic);
    transfer_flag(t, "u_closed", &u->closed);
    transfer_flag(t, "v_closed", &v->closed);
    transfer_flag(t, "is_trimmed", &spline->trimmed);
    transfer_optional(t, "face_domain", COUNTED, VECTOR(4), spline->bounds);
    transfer_pooled(t, "poles", SHAPED, &net, &spline->poles);
    if (reading(t)) {
        u->pole_count = (uint32_t)net.sizes[0];
        v->pole_count = (uint32_t)net.sizes[1];
    }
    transfer_knots(t, "u_knots", u);
    transfer_knots(t, "v_knots", v);
    transfer_weights(t, GRID, MATRIX(u->pole_count, v->pole_count), u->rational || v->rational,
                     &spline->weights);
}

static void transfer_swept(transfer *t, abs_swept_surface *swept, bool revolves)
{
    abs_body *body = t->body;
    abs_curve curve = t->codec->reading ? (abs_curve){0} : body->basis_curves.items[swept->curve];
    if (revolves)
        transfer_vector(t, "location", swept->location, 3);
    transfer_vector(t, revolves ? "z_axis" : "direction", swept->direction, 3);
    t->codec->begin_group(t->codec, "curve");
    transfer_curve(t, &curve, 3, NULL);
    t->codec->end(t->codec);
    if (!reading(t))
        return;
    swept->curve = body->basis_curves.count;
    if (!ABS_EXTEND(body->basis_curves, &curve, 1))
        store_allocated(t->codec->store, NULL);
}

static void transfer_offset(transfer *t, abs_offset_surface *offset, int depth)
{
    abs_body *body = t->body;
    if (depth == ABS_MAX_OFFSET_DEPTH) {
        store_fail(t->codec->store, "nests offset surfaces more than %d deep", depth);
        return;
    }
    abs_surface basis =
        t->codec->reading ? (abs_surface){0} : body->basis_surfaces.items[offset->surface];
    transfer_real(t, "value", &offset->distance);
    t->codec->begin_group(t->codec, "surface");
    transfer_surface(t, &basis, depth + 1, NULL);
    t->codec->end(t->codec);
    if (!reading(t))
        return;
    offset->surface = body->basis_surfaces.count;
    if (!ABS_EXTEND(body->basis_surfaces, &basis, 1))
        store_allocated(t->codec->store, NULL);
}

void transfer_surface(transfer *t, abs_surface *surface, int depth, abs_transform *applied)
{
    const int type = transfer_type(t, surface_name, surface->type, ABS_SURFACE_OTHER);
    if (t->codec->reading)
        surface->type = (abs_surface_type)type;
    const extent kind = type == ABS_SURFACE_OTHER ? OMISSIBLE : FIXED;
    if (!transfer_optional(t, "trim_domain", kind, MATRIX(2, 2), surface->domain) && reading(t) &&
        kind == FIXED)
        t->codec->reject(t->codec, "trim_domain", "is missing");

    if (type <= ABS_SURFACE_TORUS)
        transfer_analytic(t, surface);
    else if (type == ABS_SURFACE_BSPLINE)
        transfer_spline_surface(t, &surface->spline);
    else if (type == ABS_SURFACE_OFFSET)
        transfer_offset(t, &surface->offset, depth);
    else if (type != ABS_SURFACE_OTHER)
        transfer_swept(t, &surface->swept, type == ABS_SURFACE_REVOLUTION);
    transfer_transform(t, applied);
}
