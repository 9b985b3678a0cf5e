/* The curves of a file. A line's parameter becomes a length, and a conic's an angle in radians. */
#include "geometry.h"
#include "nurbs.h"

#include <abs/evaluate.h>

#include <string.h>

static void read_line(const geometry_reader *reader, const step_record *record, step_curve *to)
{
    const step_record own = step_part(record, STEP_LINE, 1);
    to->curve = (abs_curve){ABS_CURVE_LINE, 3, .interval = {-INFINITY, INFINITY}};
    brep_read_point(reader, step_reference(&own, 0), to->curve.line.location);
    to->scale = brep_read_vector(reader, step_reference(&own, 1), to->curve.line.direction);
}

/* The model's x is the major axis, so the frame may turn by a quarter. */
static void set_ellipse(step_curve *to, const double centre[3], abs_axes axes, double a, double b)
{
    abs_ellipse *ellipse = &to->curve.ellipse;
    to->curve.type = ABS_CURVE_ELLIPSE;
    *ellipse = (abs_ellipse){.axes = axes, greater(a, b), lesser(a, b)};
    if (b > a) {
        set_scaled(ellipse->axes.x, 1, axes.y);
        set_scaled(ellipse->axes.y, -1, axes.x);
        to->offset = -M_PI_2;
    }
    for (int i = 0; i < 2; i++) {
        set_scaled(ellipse->foci[i], 1, centre);
        add_scaled(ellipse->foci[i], (i ? -1 : 1) * sqrt(fabs(a * a - b * b)), ellipse->axes.x);
    }
}

static void read_conic(const geometry_reader *reader, const step_record *record, step_curve *to)
{
    geometry_reader placer = *reader;
    abs_circle frame;
    placer.standard_axes |= record->type != STEP_CIRCLE;
    if (reader->decoder->file->entities.items[record->entity].complex)
        step_decline(reader->decoder, record->entity, "is a conic in several parts");
    brep_read_frame(&placer, step_reference(record, 1), frame.location, &frame.axes);
    frame.radius = brep_read_length(reader, record, 2);
    const bool two_sizes = record->type == STEP_ELLIPSE || record->type == STEP_HYPERBOLA;
    const double second = two_sizes ? brep_read_length(reader, record, 3) : 2 * frame.radius;
    if (record->type == STEP_HYPERBOLA || record->type == STEP_PARABOLA) {
        to->conic = record->type == STEP_HYPERBOLA ? CONIC_HYPERBOLA : CONIC_PARABOLA;
        to->curve = (abs_curve){ABS_CURVE_ELLIPSE,
                                3,
                                {-INFINITY, INFINITY},
                                .ellipse = {.axes = frame.axes, frame.radius, second}};
        for (int i = 0; i < 2; i++)
            set_scaled(to->curve.ellipse.foci[i], 1, frame.location);
        return;
    }
    to->curve = (abs_curve){ABS_CURVE_CIRCLE, 3, {0, TURN}, .circle = frame};
    to->period = TURN;
    to->scale = reader->units->angle;
    if (record->type == STEP_ELLIPSE)
        set_ellipse(to, frame.location, frame.axes, frame.radius, second);
}

/* By its geometry, since writers are careless with the flag. */
static void find_closure(const geometry_reader *reader, step_curve *to)
{
    abs_spline_curve *spline = &to->curve.spline;
    const double *knots = reader->pool->reals.items + spline->knots.first;
    const double *poles = reader->pool->reals.items + spline->poles;
    const size_t count = spline->knots.pole_count, degree = spline->knots.degree;
    double ends[2][3], reach = 0;
    memcpy(ends[0], poles, sizeof ends[0]);
    memcpy(ends[1], poles + 3 * (count - 1), sizeof ends[1]);
    if (knots[1] != knots[degree] || knots[count] != knots[count + degree - 1]) {
        abs_curve_evaluator *curve = abs_curve_evaluator_new(reader->pool, &to->curve);
        if (curve)
            abs_curve_evaluate(curve, to->curve.interval, 2,
                               &(abs_curve_values){.points = ends[0]});
        else
            step_out_of_memory(reader->decoder);
        abs_curve_evaluator_free(curve);
    }
    const double gap = distance_between(ends[0], ends[1]);
    for (size_t i = 1; i < count && reach <= 1e6 * gap; i++)
        reach = greater(distance_between(poles, poles + 3 * i), reach);
    spline->knots.closed =
        gap < 1e-3 * reach && gap <= greater(reader->units->uncertainty, 1e-6 * reach);
    to->period = spline->knots.closed ? to->curve.interval[1] - to->curve.interval[0] : 0;
}

static void reverse(const geometry_reader *reader, step_curve *to)
{
    abs_curve *curve = &to->curve;
    double sum = to->period; /* of a parameter before and after */
    if (curve->type == ABS_CURVE_LINE) {
        negate(curve->line.direction);
    } else if (curve->type == ABS_CURVE_BSPLINE) {
        sum = brep_knots_end(reader->pool, &curve->spline.knots, 0) +
              brep_knots_end(reader->pool, &curve->spline.knots, 1);
        if (!brep_reverse_spline(reader->pool, reader->pool, curve))
            step_out_of_memory(reader->decoder);
    } else {
        abs_axes *axes =
            curve->type == ABS_CURVE_CIRCLE ? &curve->circle.axes : &curve->ellipse.axes;
        negate(axes->y);
        negate(axes->z);
    }
    to->scale = -to->scale;
    to->offset = sum - to->offset;
}

/* A trim has a point, a parameter, or both. The point is safer, whichever the file prefers:
 * writers get units of angle wrong, and have their own parameters for parabolas. */
typedef struct {
    bool has_point, has_parameter;
    double point[3], parameter;
} trim;

static trim read_trim(const geometry_reader *reader, const step_record *record, uint32_t index)
{
    const step_record list = step_list(record, index);
    trim found = {0};
    for (uint32_t i = 0; i < list.count; i++) {
        if (step_kind(&list, i) == STEP_VALUE_REFERENCE) {
            brep_read_point(reader, step_reference(&list, i), found.point);
            found.has_point = true;
        } else {
            found.parameter = step_real(&list, i);
            found.has_parameter = true;
        }
    }
    if (!found.has_point && !found.has_parameter)
        step_fail(reader->decoder, record->entity, "has an empty trim");
    return found;
}

static void apply_trims(const geometry_reader *reader, const trim trims[2], step_curve *to)
{
    double t[2] = {0};
    if ((trims[0].has_point || trims[1].has_point) &&
        !brep_locate_ends(reader, to, (const double *[]){trims[0].point, trims[1].point}, t))
        return;
    for (int i = 0; i < 2; i++)
        t[i] = trims[i].has_point ? t[i] : to->scale * trims[i].parameter + to->offset;
    for (int i = 0; i < 2 && to->period == 0 && to->curve.type == ABS_CURVE_BSPLINE; i++)
        t[i] = clamp(t[i], brep_knots_end(reader->pool, &to->curve.spline.knots, 0),
                     brep_knots_end(reader->pool, &to->curve.spline.knots, 1));
    brep_set_interval(to, t);
}

static void read_trimmed(const geometry_reader *reader, const step_record *record, step_curve *to)
{
    const step_record own = step_part(record, STEP_TRIMMED_CURVE, 1);
    const trim trims[2] = {read_trim(reader, &own, 1), read_trim(reader, &own, 2)};

    geometry_reader inner = *reader;
    inner.standard_axes |= !trims[0].has_point || !trims[1].has_point;
    if (!brep_read_curve(&inner, step_reference(&own, 0), to))
        return;
    if (!step_flag(&own, 3))
        reverse(reader, to);
    if (step_ok(reader->decoder))
        apply_trims(reader, trims, to);
}

static void read_replica(const geometry_reader *reader, const step_record *record, step_curve *to)
{
    const step_record own = step_part(record, STEP_CURVE_REPLICA, 1);
    const step_similarity by =
        step_read_placement(reader->decoder, reader->units, step_reference(&own, 1));
    if (!brep_read_curve(reader, step_reference(&own, 0), to))
        return;
    if (!brep_transform_curve(reader->pool, &to->curve, &by))
        step_out_of_memory(reader->decoder);
    to->scale *= to->curve.type == ABS_CURVE_LINE ? by.scale : 1;
}

bool brep_read_curve(const geometry_reader *outer, uint32_t entity, step_curve *curve)
{
    const geometry_reader inner = brep_reader_within(outer, entity), *reader = &inner;
    const step_record record = step_decode(reader->decoder, entity);
    const step_type type = record.type;
    *curve = (step_curve){.scale = 1};
    if (type == STEP_LINE) {
        read_line(reader, &record, curve);
    } else if (STEP_IS_AMONG(type, CIRCLE, PARABOLA)) {
        read_conic(reader, &record, curve);
    } else if (STEP_IS_AMONG(type, POLYLINE, QUASI_UNIFORM_CURVE)) {
        (type == STEP_POLYLINE ? brep_read_polyline : brep_read_spline_curve)(reader, &record,
                                                                              &curve->curve);
        if (step_ok(reader->decoder))
            find_closure(reader, curve);
    } else if (type == STEP_TRIMMED_CURVE) {
        read_trimmed(reader, &record, curve);
    } else if (type == STEP_CURVE_REPLICA) {
        read_replica(reader, &record, curve);
    } else if (STEP_IS_AMONG(type, SURFACE_CURVE, SEAM_CURVE)) {
        const step_record own = step_part(&record, STEP_SURFACE_CURVE, 1);
        brep_read_curve(reader, step_reference(&own, 0), curve);
    } else if (STEP_IS_CURVE(type)) {
        step_decline(reader->decoder, entity, "is a composite, offset or 2D curve in an edge");
    } else {
        step_unexpected(&record, "a curve");
    }
    return step_ok(reader->decoder);
}

/* One rational quadratic segment, whose middle pole is where the tangents at the ends meet. */
bool brep_bound_conic(const geometry_reader *reader, step_curve *curve)
{
    if (curve->conic == CONIC_NONE)
        return true;
    const abs_ellipse conic = curve->curve.ellipse;
    const bool hyperbola = curve->conic == CONIC_HYPERBOLA;
    const double t0 = curve->curve.interval[0], t1 = curve->curve.interval[1];
    const double middle = (t0 + t1) / 2, weight = hyperbola ? cosh(t1 - middle) : 1;
    const double on_hyperbola[3][2] = {
        {cosh(t0), sinh(t0)}, {cosh(middle) / weight, sinh(middle) / weight}, {cosh(t1), sinh(t1)}};
    const double on_parabola[3][2] = {{t0 * t0, t0}, {t0 * t1, middle}, {t1 * t1, t1}};
    const double end = t1 > t0 ? t1 : t0 + 1;
    double numbers[18] = {t0, t0, t0, end, end, end, [15] = 1, weight, 1};
    for (size_t i = 0; i < 3; i++) {
        const double *xy = hyperbola ? on_hyperbola[i] : on_parabola[i];
        set_scaled(numbers + 6 + 3 * i, 1, conic.foci[0]);
        add_scaled(numbers + 6 + 3 * i, conic.major_radius * xy[0], conic.axes.x);
        add_scaled(numbers + 6 + 3 * i, conic.minor_radius * xy[1], conic.axes.y);
    }
    const uint32_t first = reader->pool->reals.count;
    curve->conic = CONIC_NONE;
    curve->curve.type = ABS_CURVE_BSPLINE;
    curve->curve.spline =
        (abs_spline_curve){{2, 3, first, .rational = weight != 1}, first + 6, first + 15, 6};
    return ABS_EXTEND(reader->pool->reals, numbers, ABS_COUNT_OF(numbers)) ||
           step_out_of_memory(reader->decoder);
}
