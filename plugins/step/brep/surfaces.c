/* The surfaces of a file, with the model's parameters. */
#include "geometry.h"
#include "nurbs.h"

#include <string.h>

static void set_range(step_surface *to, int axis, double low, double high, double scale)
{
    to->surface.domain[2 * axis] = to->extent[2 * axis] = low;
    to->surface.domain[2 * axis + 1] = to->extent[2 * axis + 1] = high;
    to->scale[axis] = scale;
}

/* The file measures v along the axis, and the model along the slope. */
static void read_cone(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    abs_analytic_surface *cone = &to->surface.analytic;
    cone->radius = step_real(record, 2) * reader->units->length;
    cone->angle = step_real(record, 3) * reader->units->angle;
    if (cone->radius < 0 || !(fabs(cone->angle) > 1e-12 && fabs(cone->angle) < M_PI_2))
        step_decline(reader->decoder, record->entity,
                     "is a cone with a radius or angle out of range");
    to->scale[1] /= cos(cone->angle);
}

/* A negative major radius stands for the inner sheet, on which v then runs the other way. */
static void read_torus(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    abs_analytic_surface *torus = &to->surface.analytic;
    const double major = step_real(record, 2) * reader->units->length;
    torus->radius = fabs(major);
    torus->minor_radius = brep_read_length(reader, record, 3);
    to->reversed = major < 0;
    to->inner_sheet =
        major < 0 || (record->type == STEP_DEGENERATE_TOROIDAL_SURFACE && !step_flag(record, 4));
    set_range(to, 1, 0, TURN, major < 0 ? -reader->units->angle : reader->units->angle);
    to->offset[0] = to->offset[1] = major < 0 ? M_PI : 0;
}

static void read_elementary(const geometry_reader *reader, const step_record *record,
                            step_surface *to)
{
    static const abs_surface_type types[] = {ABS_SURFACE_PLANE, ABS_SURFACE_CYLINDER,
                                             ABS_SURFACE_CONE,  ABS_SURFACE_SPHERE,
                                             ABS_SURFACE_TORUS, ABS_SURFACE_TORUS};
    const abs_surface_type type = to->surface.type = types[record->type - STEP_PLANE];
    abs_analytic_surface *shape = &to->surface.analytic;
    if (reader->decoder->file->entities.items[record->entity].complex)
        step_decline(reader->decoder, record->entity, "is an elementary surface in several parts");
    brep_read_frame(reader, step_reference(record, 1), shape->location, &shape->axes);
    for (int axis = 0; axis < 2; axis++)
        set_range(to, axis, -INFINITY, INFINITY, reader->units->length);
    if (type != ABS_SURFACE_PLANE)
        set_range(to, 0, 0, TURN, reader->units->angle);
    if (type == ABS_SURFACE_CYLINDER || type == ABS_SURFACE_SPHERE)
        shape->radius = brep_read_length(reader, record, 2);
    if (type == ABS_SURFACE_SPHERE)
        set_range(to, 1, -M_PI_2, M_PI_2, reader->units->angle);
    else if (type == ABS_SURFACE_CONE)
        read_cone(reader, record, to);
    else if (type == ABS_SURFACE_TORUS)
        read_torus(reader, record, to);
}

/* A face may reach beyond the trims of an extruded curve. Those of a revolved one count, as they
 * keep it from covering the surface twice. */
static void read_profile(const geometry_reader *reader, uint32_t entity, int axis, step_surface *to)
{
    step_curve profile;
    if (!brep_read_curve(reader, entity, &profile))
        return;
    const abs_curve *curve = &profile.curve;
    if (profile.conic != CONIC_NONE && !isfinite(curve->interval[1] - curve->interval[0]))
        step_decline(reader->decoder, entity, "is an endless conic that a surface is swept from");
    if (!step_ok(reader->decoder) || !brep_bound_conic(reader, &profile))
        return;
    set_range(to, axis, curve->interval[0], curve->interval[1], profile.scale);
    to->offset[axis] = profile.offset;
    double *domain = to->surface.domain + 2 * axis;
    for (int end = 0; end < 2; end++) {
        if (curve->type == ABS_CURVE_BSPLINE && (axis == 0 || profile.period > 0))
            domain[end] = brep_knots_end(reader->pool, &curve->spline.knots, end);
        else if (axis == 0)
            domain[end] = curve->type == ABS_CURVE_LINE ? (end - 0.5) * INFINITY : end * TURN;
    }
    to->surface.swept.curve = reader->pool->basis_curves.count;
    if (!ABS_EXTEND(reader->pool->basis_curves, curve, 1))
        step_out_of_memory(reader->decoder);
}

static void read_swept(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    abs_swept_surface *swept = &to->surface.swept;
    const bool revolved = record->type == STEP_SURFACE_OF_REVOLUTION;
    to->surface.type = revolved ? ABS_SURFACE_REVOLUTION : ABS_SURFACE_EXTRUSION;
    if (reader->decoder->file->entities.items[record->entity].complex)
        step_decline(reader->decoder, record->entity, "is a swept surface in several parts");
    if (revolved) {
        abs_axes axes;
        brep_read_frame(reader, step_reference(record, 2), swept->location, &axes);
        set_scaled(swept->direction, 1, axes.z);
        set_range(to, 0, 0, TURN, reader->units->angle);
    } else {
        const double length = brep_read_vector(reader, step_reference(record, 2), swept->direction);
        if (length < 0)
            negate(swept->direction);
        set_range(to, 1, -INFINITY, INFINITY, fabs(length));
    }
    read_profile(reader, step_reference(record, 1), revolved, to);
}

static void read_offset(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    const step_record own = step_part(record, STEP_OFFSET_SURFACE, 1);
    if (!brep_read_surface(reader, step_reference(&own, 0), to))
        return;
    const double distance = step_real(&own, 1) * reader->units->length * (to->reversed ? -1 : 1);
    const uint32_t index = reader->pool->basis_surfaces.count;
    int depth = 1;
    for (const abs_surface *s = &to->surface; s->type == ABS_SURFACE_OFFSET; depth++)
        s = &reader->pool->basis_surfaces.items[s->offset.surface];
    if (depth > ABS_MAX_OFFSET_DEPTH)
        step_fail(reader->decoder, record->entity, "nests too many offsets");
    else if (!ABS_EXTEND(reader->pool->basis_surfaces, &to->surface, 1))
        step_out_of_memory(reader->decoder);
    to->surface.type = ABS_SURFACE_OFFSET;
    to->surface.offset = (abs_offset_surface){distance, index};
}

static void read_replica(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    const step_record own = step_part(record, STEP_SURFACE_REPLICA, 1);
    const step_similarity by =
        step_read_placement(reader->decoder, reader->units, step_reference(&own, 1));
    if (!brep_read_surface(reader, step_reference(&own, 0), to))
        return;
    for (int k = 0; k < 4; k++) {
        /* The endless parameters are the lengths. */
        const double factor = isfinite(to->surface.domain[k]) ? 1 : by.scale;
        to->extent[k] *= factor;
        to->scale[k / 2] *= k % 2 ? factor : 1;
    }
    if (!brep_transform_surface(reader->pool, &to->surface, &by))
        step_out_of_memory(reader->decoder);
}

static void read_trimmed(const geometry_reader *reader, const step_record *record, step_surface *to)
{
    const step_record own = step_part(record, STEP_RECTANGULAR_TRIMMED_SURFACE, 1);
    if (!brep_read_surface(reader, step_reference(&own, 0), to))
        return;
    for (uint32_t axis = 0; axis < 2; axis++) {
        const bool agrees = step_flag(&own, 5 + axis), rises = agrees == (to->scale[axis] > 0);
        for (uint32_t end = 0; end < 2; end++)
            to->extent[2 * axis + (rises ? end : !end)] =
                to->scale[axis] * step_real(&own, 1 + 2 * axis + end) + to->offset[axis];
        to->reversed ^= !agrees;
    }
}

bool brep_read_surface(const geometry_reader *outer, uint32_t entity, step_surface *surface)
{
    const geometry_reader inner = brep_reader_within(outer, entity), *reader = &inner;
    const step_record record = step_decode(reader->decoder, entity);
    const step_type type = record.type;
    *surface = (step_surface){.scale = {1, 1}};
    if (STEP_IS_AMONG(type, PLANE, DEGENERATE_TOROIDAL_SURFACE)) {
        read_elementary(reader, &record, surface);
    } else if (STEP_IS_AMONG(type, B_SPLINE_SURFACE, QUASI_UNIFORM_SURFACE)) {
        brep_read_spline_surface(reader, &record, &surface->surface);
        memcpy(surface->extent, surface->surface.domain, sizeof surface->extent);
    } else if (STEP_IS_AMONG(type, SURFACE_OF_LINEAR_EXTRUSION, SURFACE_OF_REVOLUTION)) {
        read_swept(reader, &record, surface);
    } else if (type == STEP_OFFSET_SURFACE) {
        read_offset(reader, &record, surface);
    } else if (type == STEP_SURFACE_REPLICA) {
        read_replica(reader, &record, surface);
    } else if (type == STEP_RECTANGULAR_TRIMMED_SURFACE) {
        read_trimmed(reader, &record, surface);
    } else if (type == STEP_CURVE_BOUNDED_SURFACE) {
        const step_record own = step_part(&record, STEP_CURVE_BOUNDED_SURFACE, 1);
        brep_read_surface(reader, step_reference(&own, 0), surface);
    } else if (STEP_IS_SURFACE(type)) {
        step_decline(reader->decoder, entity, "is a composite surface");
    } else {
        step_unexpected(&record, "a surface");
    }
    return step_ok(reader->decoder);
}
