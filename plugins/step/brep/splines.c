/* B-spline curves and surfaces in all their forms. A simple instance lists the attributes of its
 * supertypes first, and a complex one has a part for each. */
#include "geometry.h"
#include "nurbs.h"

#include <string.h>

typedef enum { KNOTS_GIVEN, KNOTS_BEZIER, KNOTS_UNIFORM, KNOTS_QUASI_UNIFORM } knot_form;

static double *reserve(const geometry_reader *reader, size_t count, uint32_t *first)
{
    *first = reader->pool->reals.count;
    double *values = step_ok(reader->decoder) ? ABS_GROW(reader->pool->reals, count) : NULL;
    if (!values)
        step_out_of_memory(reader->decoder);
    return values;
}

static double *begin_knots(const geometry_reader *reader, uint32_t entity, abs_knots *knots)
{
    if (knots->degree < 1 || knots->degree > ABS_MAX_DEGREE)
        step_fail(reader->decoder, entity, "has a degree that is not from 1 to %d", ABS_MAX_DEGREE);
    else if (knots->pole_count <= knots->degree)
        step_fail(reader->decoder, entity, "has too few control points for its degree");
    return reserve(reader, (size_t)knots->pole_count + knots->degree + 1, &knots->first);
}

/* The knots that ISO 10303-42 implies for each form. */
static void imply_knots(const geometry_reader *reader, uint32_t entity, knot_form form,
                        abs_knots *knots)
{
    const int64_t degree = knots->degree, count = knots->pole_count;
    double *values = begin_knots(reader, entity, knots);
    if (values && form == KNOTS_BEZIER && (count - 1) % degree != 0)
        step_fail(reader->decoder, entity, "has control points that make no whole Bezier segments");
    for (int64_t i = 0; values && i <= count + degree; i++) {
        const int64_t clamped = i < degree ? degree : i > count ? count : i;
        const int64_t segment = (clamped - 1) / degree;
        values[i] = (double)(form == KNOTS_UNIFORM  ? i - degree
                             : form == KNOTS_BEZIER ? segment
                                                    : clamped - degree);
    }
}

static void read_knots(const geometry_reader *reader, const step_record *record,
                       uint32_t multiplicities_at, uint32_t values_at, abs_knots *knots)
{
    const step_record repeats = step_list(record, multiplicities_at);
    const step_record distinct = step_list(record, values_at);
    const size_t wanted = (size_t)knots->pole_count + knots->degree + 1;
    double *values = begin_knots(reader, record->entity, knots);
    size_t count = 0, last_repeat = 0;
    for (uint32_t i = 0; values && i < repeats.count && i < distinct.count; i++) {
        const double value = step_real(&distinct, i);
        if (i > 0 && value < step_real(&distinct, i - 1))
            step_fail(reader->decoder, record->entity, "has knots that decrease");
        last_repeat = step_natural(&repeats, i, ABS_MAX_COUNT);
        for (size_t k = count; k < count + last_repeat && k < wanted; k++)
            values[k] = value;
        count += last_repeat;
    }
    if (count != wanted && count - last_repeat == knots->pole_count && last_repeat <= knots->degree)
        step_decline(reader->decoder, record->entity, "has the knots of a periodic spline");
    else if (count != wanted || repeats.count != distinct.count)
        step_fail(reader->decoder, record->entity, "has %zu knots, and needs %zu", count, wanted);
    else if (values && !(values[knots->degree] < values[knots->pole_count]))
        step_fail(reader->decoder, record->entity, "has knots without a span");
}

static void read_poles(const geometry_reader *reader, const step_record *list, double *poles)
{
    for (uint32_t i = 0; i < list->count; i++)
        brep_read_point(reader, step_reference(list, i), poles + 3 * (size_t)i);
}

static void read_weights(const step_record *list, uint32_t count, double *weights)
{
    if (list->count != count)
        step_fail(list->decoder, list->entity, "has not one weight for each control point");
    for (uint32_t i = 0; i < count && step_ok(list->decoder); i++)
        if (!((weights[i] = step_real(list, i)) > 0))
            step_decline(list->decoder, list->entity, "has a weight that is not positive");
}

static void fill_with_ones(double *weights, size_t count)
{
    for (size_t i = 0; i < count; i++)
        weights[i] = 1;
}

/* Reads the poles, and returns room for the weights. */
static double *begin_curve(const geometry_reader *reader, const step_record *points,
                           uint32_t degree, abs_curve *curve)
{
    *curve = (abs_curve){ABS_CURVE_BSPLINE, 3, .spline.knots = {degree, points->count}};
    double *poles = reserve(reader, 4 * (size_t)points->count, &curve->spline.poles);
    if (!poles)
        return NULL;
    curve->spline.weights = curve->spline.poles + 3 * points->count;
    read_poles(reader, points, poles);
    fill_with_ones(poles + 3 * (size_t)points->count, points->count);
    return poles + 3 * (size_t)points->count;
}

static void end_curve(const geometry_reader *reader, abs_curve *curve)
{
    if (!step_ok(reader->decoder))
        return;
    for (int end = 0; end < 2; end++)
        curve->interval[end] = brep_knots_end(reader->pool, &curve->spline.knots, end);
    curve->spline.continuity = brep_continuity(reader->pool, &curve->spline.knots);
}

void brep_read_polyline(const geometry_reader *reader, const step_record *record, abs_curve *curve)
{
    const step_record own = step_part(record, STEP_POLYLINE, 1), points = step_list(&own, 0);
    begin_curve(reader, &points, 1, curve);
    imply_knots(reader, record->entity, KNOTS_QUASI_UNIFORM, &curve->spline.knots);
    end_curve(reader, curve);
}

/* `with_knots` is the first of the four forms in the list of types. */
static knot_form form_of(const step_record *record, step_type with_knots)
{
    for (knot_form form = KNOTS_GIVEN; form <= KNOTS_QUASI_UNIFORM; form++)
        if (step_has_part(record, (step_type)(with_knots + form)))
            return form;
    step_decline(record->decoder, record->entity, "is a B-spline without knots");
    return KNOTS_UNIFORM;
}

void brep_read_spline_curve(const geometry_reader *reader, const step_record *record,
                            abs_curve *curve)
{
    const knot_form form = form_of(record, STEP_B_SPLINE_CURVE_WITH_KNOTS);
    const step_record own = step_part(record, STEP_B_SPLINE_CURVE, 1), points = step_list(&own, 1);
    abs_knots *knots = &curve->spline.knots;
    double *weights = begin_curve(reader, &points, step_natural(&own, 0, ABS_MAX_COUNT), curve);
    if (weights && step_has_part(record, STEP_RATIONAL_B_SPLINE_CURVE)) {
        const step_record rational = step_part(record, STEP_RATIONAL_B_SPLINE_CURVE, 6);
        const step_record list = step_list(&rational, 0);
        read_weights(&list, points.count, weights);
        for (uint32_t i = 1; i < points.count; i++)
            knots->rational |= weights[i] != weights[0];
        if (!knots->rational)
            fill_with_ones(weights, points.count);
    }
    if (form == KNOTS_GIVEN) {
        const step_record given = step_part(record, STEP_B_SPLINE_CURVE_WITH_KNOTS, 6);
        read_knots(reader, &given, 0, 1, knots);
    } else {
        imply_knots(reader, record->entity, form, knots);
    }
    end_curve(reader, curve);
}

/* As the kernel has it, u counts as rational if the weights change within a row of one u. */
static void read_surface_weights(const step_record *record, abs_spline_surface *spline,
                                 double *weights)
{
    const step_record rational = step_part(record, STEP_RATIONAL_B_SPLINE_SURFACE, 8);
    const step_record rows = step_list(&rational, 0);
    const size_t columns = spline->v.pole_count;
    if (rows.count != spline->u.pole_count)
        step_fail(record->decoder, record->entity, "has not one weight for each control point");
    for (uint32_t i = 0; i < rows.count && step_ok(record->decoder); i++) {
        const step_record list = step_list(&rows, i);
        double *row = weights + i * columns;
        read_weights(&list, spline->v.pole_count, row);
        for (size_t j = 0; j < columns; j++) {
            spline->u.rational |= row[j] != row[0];
            spline->v.rational |= row[j] != weights[j];
        }
    }
}

static void read_net(const geometry_reader *reader, const step_record *record,
                     const step_record *rows, abs_spline_surface *spline)
{
    spline->u.pole_count = rows->count;
    spline->v.pole_count = rows->count ? step_list(rows, 0).count : 0;
    for (uint32_t i = 0; i < rows->count; i++)
        if (step_list(rows, i).count != spline->v.pole_count)
            step_fail(reader->decoder, record->entity, "has rows of different lengths");
    const size_t count = (size_t)spline->u.pole_count * spline->v.pole_count;
    double *poles = reserve(reader, 4 * count, &spline->poles);
    if (!poles)
        return;
    spline->weights = (uint32_t)(spline->poles + 3 * count);
    for (uint32_t i = 0; i < rows->count; i++) {
        const step_record row = step_list(rows, i);
        read_poles(reader, &row, poles + 3 * (size_t)i * row.count);
    }
    if (step_has_part(record, STEP_RATIONAL_B_SPLINE_SURFACE))
        read_surface_weights(record, spline, poles + 3 * count);
    if (!spline->u.rational && !spline->v.rational)
        fill_with_ones(poles + 3 * count, count);
}

void brep_read_spline_surface(const geometry_reader *reader, const step_record *record,
                              abs_surface *surface)
{
    const knot_form form = form_of(record, STEP_B_SPLINE_SURFACE_WITH_KNOTS);
    const step_record own = step_part(record, STEP_B_SPLINE_SURFACE, 1), rows = step_list(&own, 2);
    const step_record given = step_part(record, STEP_B_SPLINE_SURFACE_WITH_KNOTS, 8);
    abs_spline_surface *spline = &surface->spline;
    *surface = (abs_surface){ABS_SURFACE_BSPLINE, .spline.continuity = UINT32_MAX};
    read_net(reader, record, &rows, spline);
    for (uint32_t axis = 0; axis < 2; axis++) {
        abs_knots *knots = axis ? &spline->v : &spline->u;
        knots->degree = step_natural(&own, axis, ABS_MAX_COUNT);
        if (form == KNOTS_GIVEN)
            read_knots(reader, &given, axis, 2 + axis, knots);
        else
            imply_knots(reader, record->entity, form, knots);
        if (!step_ok(reader->decoder))
            return;
        const uint32_t continuity = brep_continuity(reader->pool, knots);
        spline->continuity = continuity < spline->continuity ? continuity : spline->continuity;
        for (int end = 0; end < 2; end++)
            spline->bounds[2 * axis + end] = brep_knots_end(reader->pool, knots, end);
    }
    memcpy(surface->domain, spline->bounds, sizeof surface->domain);
}
