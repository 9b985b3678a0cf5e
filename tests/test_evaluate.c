#include "random_geometry.h"
#include "tap.h"

static const abs_axes tilted = {{0.6, 0.8, 0}, {-0.48, 0.36, 0.8}, {0.64, -0.48, 0.6}};

static double apart(const double a[3], const double b[3])
{
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

/* --- Splines against their definition --- */

typedef struct {
    long double d[3][2 * ABS_MAX_DEGREE + 12]; /* by order and function */
    uint32_t count;
} basis;

static basis define_basis(const abs_body *body, const abs_knots *of, double t)
{
    const double *knots = body->reals.items + of->first;
    const uint32_t degree = of->degree, count = of->pole_count + degree;
    basis b = {.count = of->pole_count};
    for (uint32_t order = 0; order < 3 && order <= degree; order++) {
        long double *n = b.d[order];
        for (uint32_t i = 0; i < count; i++)
            n[i] = knots[i] <= t && t < knots[i + 1];
        for (uint32_t d = 1; d <= degree; d++)
            for (uint32_t i = 0; i < count - d; i++) {
                const long double low = knots[i], high = knots[i + d + 1];
                const long double left = knots[i + d] - low, right = high - knots[i + 1];
                const bool derived = d + order > degree;
                n[i] = (left > 0 ? n[i] * (derived ? d : t - low) / left : 0) -
                       (right > 0 ? n[i + 1] * (derived ? d : t - high) / right : 0);
            }
    }
    return b;
}

/* `found` has the point, du, duu, and for a surface dv, duv and dvv. */
static void check_jet(const basis *u, const basis *v, const double *poles, const double *weights,
                      double (*found)[3], int count)
{
    static const int orders[6][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};
    long double h[6][4] = {{0}}, s[6];
    double expected[6][3];
    for (int d = 0; d < 6; d++)
        for (uint32_t i = 0; i < u->count * v->count; i++)
            for (int k = 0; k < 4; k++)
                h[d][k] += u->d[orders[d][0]][i / v->count] * v->d[orders[d][1]][i % v->count] *
                           weights[i] * (k < 3 ? (long double)poles[3 * i + k] - poles[k] : 1);
    for (int k = 0; k < 3; k++) {
        s[0] = h[0][k] / h[0][3];
        s[1] = (h[1][k] - h[1][3] * s[0]) / h[0][3];
        s[2] = (h[2][k] - h[2][3] * s[0] - 2 * h[1][3] * s[1]) / h[0][3];
        s[3] = (h[3][k] - h[3][3] * s[0]) / h[0][3];
        s[4] = (h[4][k] - h[4][3] * s[0] - h[1][3] * s[3] - h[3][3] * s[1]) / h[0][3];
        s[5] = (h[5][k] - h[5][3] * s[0] - 2 * h[3][3] * s[3]) / h[0][3];
        s[0] += poles[k];
        for (int d = 0; d < 6; d++)
            expected[d][k] = (double)s[d];
    }
    for (int d = 0; d < count; d++)
        CHECK_NEAR(apart(found[d], expected[d]), 0, 1e-9 * apart(expected[d], (double[3]){0}));
}

static void spline_curves_match_their_definition(void)
{
    const basis constant = {{{1}}, 1};
    abs_random random = {3};
    abs_body *body = tap_required(abs_body_new());
    for (uint32_t round = 0; round < 5 * ABS_MAX_DEGREE; round++) {
        const abs_curve curve = random_curve(body, &random, ABS_CURVE_BSPLINE, 1 + round / 5);
        abs_curve_evaluator *evaluator = tap_required(abs_curve_evaluator_new(body, &curve));
        for (int i = 0; i < 4; i++) {
            const double t = between(&random, curve.interval[0], curve.interval[i > 0]);
            const basis along = define_basis(body, &curve.spline.knots, t);
            double d[3][3];
            abs_curve_evaluate(evaluator, &t, 1,
                               &(abs_curve_values){.points = d[0], .dt = d[1], .dtt = d[2]});
            check_jet(&along, &constant, body->reals.items + curve.spline.poles,
                      body->reals.items + curve.spline.weights, d, 3);
        }
        abs_curve_evaluator_free(evaluator);
    }
    abs_body_free(body);
}

static void spline_surfaces_match_their_definition(void)
{
    abs_random random = {3};
    abs_body *body = tap_required(abs_body_new());
    for (uint32_t round = 0; round < 24 * 24; round++) {
        const abs_surface surface =
            random_surface(body, &random, ABS_SURFACE_BSPLINE, 2 + round / 24, 2 + round % 24);
        const abs_spline_surface *spline = &surface.spline;
        const double u = between(&random, surface.domain[0], surface.domain[1]);
        const double v = between(&random, surface.domain[2], surface.domain[3]);
        const basis in_u = define_basis(body, &spline->u, u),
                    in_v = define_basis(body, &spline->v, v);
        abs_surface_evaluator *evaluator =
            tap_required(abs_surface_evaluator_new(body, &surface, true));
        double d[6][3];
        abs_surface_evaluate(
            evaluator, (double[]){u, v}, 1,
            &(abs_surface_values){
                .points = d[0], .du = d[1], .duu = d[2], .dv = d[3], .duv = d[4], .dvv = d[5]});
        check_jet(&in_u, &in_v, body->reals.items + spline->poles,
                  body->reals.items + spline->weights, d, 6);
        abs_surface_evaluator_free(evaluator);
    }
    abs_body_free(body);
}

static abs_curve_evaluator *spline_through(uint32_t degree, const double *knots, uint32_t count,
                                           const double *poles, double from, double to,
                                           bool periodic)
{
    abs_body *body = tap_required(abs_body_new());
    abs_curve curve = {
        ABS_CURVE_BSPLINE, 3, {from, to}, .spline.knots = {degree, count, .periodic = periodic}};
    curve.spline.knots.first = add_reals(body, knots, count + degree + 1);
    curve.spline.poles = add_reals(body, poles, 3 * count);
    abs_curve_evaluator *evaluator = tap_required(abs_curve_evaluator_new(body, &curve));
    abs_body_free(body);
    return evaluator;
}

static void tangents_hold_at_corners_at_rest_and_past_a_period(void)
{
    static const double knots[] = {0, 0, 1, 2, 3, 3},
                        triangle[] = {0, 0, 0, 4, 0, 0, 4, 3, 0, 0, 0, 0};
    double points[2][3], tangents[2][3];
    const abs_curve_values values = {.points = points[0], .tangents = tangents[0]};
    abs_curve_evaluator *curve = spline_through(1, knots, 4, triangle, 1, 2, false);
    abs_curve_evaluate(curve, (double[]){1, 2}, 2, &values);
    CHECK(apart(tangents[0], (double[]){0, 1, 0}) + apart(tangents[1], (double[]){0, 1, 0}) <
          1e-15);
    abs_curve_evaluator_free(curve);

    curve = spline_through(1, knots, 4, triangle, 2.5, 3.5, true);
    abs_curve_evaluate(curve, (double[]){3.5}, 1, &values);
    CHECK(apart(points[0], (double[]){2, 0, 0}) < 1e-15);
    abs_curve_evaluator_free(curve);

    curve = spline_through(3, (double[]){0, 0, 0, 0, 1, 1, 1, 1}, 4,
                           (double[]){0, 0, 0, 0, 0, 0, 3, 4, 0, 3, 4, 0}, 0, 1, false);
    abs_curve_evaluate(curve, (double[]){0, 1}, 2, &values);
    CHECK(apart(tangents[0], (double[]){0.6, 0.8, 0}) +
              apart(tangents[1], (double[]){0.6, 0.8, 0}) <
          1e-7);
    abs_curve_evaluator_free(curve);
}

/* --- Normals and curvatures --- */

typedef struct {
    double point[3], normal[3], curvatures[2], mean, gaussian;
} local_shape;

static local_shape look_at(const abs_body *body, const abs_surface *surface, bool forward, double u,
                           double v)
{
    local_shape at;
    abs_surface_evaluator *evaluator =
        tap_required(abs_surface_evaluator_new(body, surface, forward));
    abs_surface_evaluate(evaluator, (double[]){u, v}, 1,
                         &(abs_surface_values){.points = at.point,
                                               .normals = at.normal,
                                               .curvatures = at.curvatures,
                                               .mean_curvatures = &at.mean,
                                               .gaussian_curvatures = &at.gaussian});
    abs_surface_evaluator_free(evaluator);
    return at;
}

static void a_sphere_is_a_sphere_at_its_poles(void)
{
    abs_body *body = tap_required(abs_body_new());
    const abs_surface sphere = {ABS_SURFACE_SPHERE,
                                {0, 2 * M_PI, -M_PI_2, M_PI_2},
                                .analytic = {.axes = tilted, .radius = 2}};
    abs_surface offset = {ABS_SURFACE_OFFSET, {0, 2 * M_PI, -M_PI_2, M_PI_2}, .offset = {-0.5, 0}};
    CHECK(ABS_EXTEND(body->basis_surfaces, &sphere, 1));
    for (int i = 0; i < 80; i++) {
        const double v = (i % 2 ? 1 : -1) * (M_PI_2 - (i < 4 ? 0 : pow(10, -i / 5.0)));
        const local_shape at = look_at(body, &sphere, true, i, v);
        CHECK(apart(at.normal, (double[]){at.point[0] / 2, at.point[1] / 2, at.point[2] / 2}) <
              1e-6);
        CHECK(fabs(at.curvatures[0] - 0.5) + fabs(at.curvatures[1] - 0.5) < 1e-8);
        const local_shape inner = look_at(body, &offset, false, i, v);
        CHECK(apart(inner.point, at.point) < 0.5 + 1e-9 &&
              apart(inner.normal, at.normal) > 2 - 1e-9);
        CHECK(fabs(inner.mean + 1 / 1.5) < 1e-8);
    }
    abs_body_free(body);
}

static void the_normal_at_an_apex_is_that_of_its_ruling(void)
{
    for (int side = -1; side <= 1; side += 2) {
        const double apex = -3 / sin(side * 0.4);
        const abs_surface cone = {ABS_SURFACE_CONE,
                                  {0, 2 * M_PI, fmin(apex, 0), fmax(apex, 0)},
                                  .analytic = {{1, 2, 3}, tilted, 3, .angle = side * 0.4}};
        const local_shape tip = look_at(NULL, &cone, true, 2, apex),
                          base = look_at(NULL, &cone, true, 2, 0);
        CHECK(apart(tip.normal, base.normal) < 1e-12 && isfinite(tip.mean));
        CHECK_NEAR(base.curvatures[0], cos(0.4) / 3, 1e-14);
        CHECK_NEAR(base.curvatures[1], 0, 1e-14);
    }
}

/* Flat patches whose first rows of poles are one point. */
static void a_collapsed_spline_has_its_normal(void)
{
    for (int collapsed = 1; collapsed <= 2; collapsed++) {
        abs_body *body = tap_required(abs_body_new());
        const abs_knots cubic = {3, 4,
                                 .first = add_reals(body, (double[]){0, 0, 0, 0, 1, 1, 1, 1}, 8)};
        const abs_surface fan = {ABS_SURFACE_BSPLINE,
                                 {0, 1, 0, 1},
                                 .spline = {cubic, cubic, .poles = body->reals.count}};
        for (int row = 0; row < 4; row++)
            for (int column = 0; column < 4; column++)
                for (int k = 0; k < 3; k++)
                    add_reals(body,
                              &(double){7 + (row < collapsed ? 0 : row) *
                                                (cos(column / 2.0) * tilted.x[k] +
                                                 sin(column / 2.0) * tilted.y[k])},
                              1);
        for (int i = 0; i <= 4; i++)
            CHECK(apart(look_at(body, &fan, true, 0, i / 4.0).normal, tilted.z) < 1e-7);
        abs_body_free(body);
    }
}

static void a_torus_is_a_saddle_inside(void)
{
    const abs_surface torus = {ABS_SURFACE_TORUS,
                               {0, 2 * M_PI, 0, 2 * M_PI},
                               .analytic = {.axes = tilted, .radius = 5, .minor_radius = 2}};
    const local_shape at = look_at(NULL, &torus, true, 1, M_PI),
                      hollow = look_at(NULL, &torus, false, 1, M_PI);
    CHECK_NEAR(at.curvatures[0], 1 / 2.0, 1e-14);
    CHECK_NEAR(at.curvatures[1], -1 / 3.0, 1e-14);
    CHECK_NEAR(at.gaussian, -1 / 6.0, 1e-14);
    CHECK_NEAR(hollow.curvatures[0], 1 / 3.0, 1e-14);
    CHECK_NEAR(hollow.mean, -1 / 12.0, 1e-14);
}

/* --- Closest points, against brute force --- */

enum { TARGETS = 12, SIDE = 120 };

/* Some on the geometry, some near it, some far. */
static void aim_near(abs_random *random, double (*samples)[3], double targets[TARGETS][3])
{
    for (int i = 0; i < TARGETS; i++) {
        const double *sample = samples[abs_random_below(random, SIDE * SIDE)], reach = i * i / 20.0;
        for (int k = 0; k < 3; k++)
            targets[i][k] = sample[k] + between(random, -reach, reach);
    }
}

static void check_closest(double (*samples)[3], double (*targets)[3], double (*found)[3],
                          const double *distances)
{
    for (int i = 0; i < TARGETS; i++) {
        double least = INFINITY;
        for (int k = 0; k < SIDE * SIDE; k++) {
            const double *a = samples[k], *b = targets[i];
            least = fmin(least, pow(a[0] - b[0], 2) + pow(a[1] - b[1], 2) + pow(a[2] - b[2], 2));
        }
        CHECK_NEAR(distances[i], apart(found[i], targets[i]), 1e-12);
        CHECK_NEAR(fmin(distances[i], sqrt(least)), distances[i], 1e-9);
    }
}

static void no_point_of_a_curve_is_closer(void)
{
    static double t[SIDE * SIDE], samples[SIDE * SIDE][3];
    abs_random random = {4};
    abs_body *body = tap_required(abs_body_new());
    for (uint32_t round = 0; round < 200; round++) {
        const abs_curve curve =
            random_curve(body, &random, round % ABS_CURVE_OTHER, 1 + round % 25);
        abs_curve_evaluator *evaluator = tap_required(abs_curve_evaluator_new(body, &curve));
        double targets[TARGETS][3], found[TARGETS][3], distances[TARGETS];
        for (int i = 0; i < SIDE * SIDE; i++)
            t[i] =
                curve.interval[0] + (curve.interval[1] - curve.interval[0]) * i / (SIDE * SIDE - 1);
        abs_curve_evaluate(evaluator, t, SIDE * SIDE, &(abs_curve_values){.points = samples[0]});
        aim_near(&random, samples, targets);
        CHECK(abs_curve_closest(evaluator, targets[0], TARGETS, t, distances));
        abs_curve_evaluate(evaluator, t, TARGETS, &(abs_curve_values){.points = found[0]});
        check_closest(samples, targets, found, distances);
        abs_curve_evaluator_free(evaluator);
    }
    abs_body_free(body);
}

static void no_point_of_a_surface_is_closer(void)
{
    static double uv[SIDE * SIDE][2], samples[SIDE * SIDE][3];
    abs_random random = {5};
    abs_body *body = tap_required(abs_body_new());
    for (uint32_t round = 0; round < 270; round++) {
        const abs_surface surface =
            random_surface(body, &random, round % ABS_SURFACE_OTHER, 2 + round % 7, 2 + round % 4);
        abs_surface_evaluator *evaluator =
            tap_required(abs_surface_evaluator_new(body, &surface, true));
        double targets[TARGETS][3], found[TARGETS][3], distances[TARGETS];
        for (int i = 0; i < SIDE * SIDE; i++)
            for (int k = 0, place = i / SIDE; k < 2; k++, place = i % SIDE)
                uv[i][k] = surface.domain[2 * k] +
                           (surface.domain[2 * k + 1] - surface.domain[2 * k]) * place / (SIDE - 1);
        abs_surface_evaluate(evaluator, uv[0], SIDE * SIDE,
                             &(abs_surface_values){.points = samples[0]});
        aim_near(&random, samples, targets);
        CHECK(abs_surface_closest(evaluator, targets[0], TARGETS, uv[0], distances));
        abs_surface_evaluate(evaluator, uv[0], TARGETS, &(abs_surface_values){.points = found[0]});
        check_closest(samples, targets, found, distances);
        abs_surface_evaluator_free(evaluator);
    }
    abs_body_free(body);
}

static void the_closest_point_is_found_around_a_pole_and_a_seam(void)
{
    const abs_surface sphere = {ABS_SURFACE_SPHERE,
                                {0, 2 * M_PI, -M_PI_2, M_PI_2},
                                .analytic = {.axes = tilted, .radius = 2}};
    abs_surface_evaluator *evaluator = tap_required(abs_surface_evaluator_new(NULL, &sphere, true));
    for (int i = 0; i < 200; i++) {
        const double u = i % 2 ? i : 2 * M_PI - 1e-3, v = M_PI_2 - pow(10, -i / 25.0);
        const local_shape at = look_at(NULL, &sphere, true, u, v);
        const double target[3] = {1.5 * at.point[0], 1.5 * at.point[1], 1.5 * at.point[2]};
        double uv[2], distance = 0;
        CHECK(abs_surface_closest(evaluator, target, 1, uv, &distance));
        CHECK_NEAR(distance, 1, 1e-12);
        double guess[2] = {0.9 * uv[0] + 0.3, uv[1] - 0.2};
        CHECK_NEAR(abs_surface_approach(evaluator, target, guess), 1, 1e-9);
        CHECK(apart(look_at(NULL, &sphere, true, uv[0], uv[1]).point, at.point) < 1e-6);
    }
    abs_surface_evaluator_free(evaluator);
}

/* --- Arc length --- */

static void rulers_measure_and_invert(void)
{
    /* The parabola y = x^2 from 0 to 2, and an ellipse whose perimeter is 8 E(3/4). */
    abs_curve_evaluator *curve = spline_through(2, (double[]){0, 0, 0, 2, 2, 2}, 3,
                                                (double[]){0, 0, 0, 1, 0, 0, 2, 4, 0}, 0, 2, false);
    abs_ruler *ruler = tap_required(abs_ruler_new(curve));
    for (int i = 0; i <= 20; i++) {
        const double x = i / 10.0, length = (2 * x * sqrt(1 + 4 * x * x) + asinh(2 * x)) / 4;
        CHECK_NEAR(abs_ruler_parameter(ruler, length), x, 1e-8);
        CHECK(i < 20 || fabs(abs_ruler_measure(ruler).size - length) < 1e-12);
    }
    abs_ruler_free(ruler);
    abs_curve_evaluator_free(curve);
    const abs_curve ellipse = {
        ABS_CURVE_ELLIPSE, 3, {1, 1 + 2 * M_PI}, .ellipse = {{{1, 2, 3}, {1, 2, 3}}, tilted, 2, 1}};
    curve = tap_required(abs_curve_evaluator_new(NULL, &ellipse));
    ruler = tap_required(abs_ruler_new(curve));
    const abs_measure measure = abs_ruler_measure(ruler);
    CHECK_NEAR(measure.size, 8 * 1.2110560275684594, 1e-12);
    CHECK(apart(measure.centroid, (double[]){1, 2, 3}) < 1e-12);
    abs_ruler_free(ruler);
    abs_curve_evaluator_free(curve);
}

int main(void)
{
    printf("# %s\n", abs_simd_name());
    RUN(spline_curves_match_their_definition);
    RUN(spline_surfaces_match_their_definition);
    RUN(tangents_hold_at_corners_at_rest_and_past_a_period);
    RUN(a_sphere_is_a_sphere_at_its_poles);
    RUN(the_normal_at_an_apex_is_that_of_its_ruling);
    RUN(a_collapsed_spline_has_its_normal);
    RUN(a_torus_is_a_saddle_inside);
    RUN(no_point_of_a_curve_is_closer);
    RUN(no_point_of_a_surface_is_closer);
    RUN(the_closest_point_is_found_around_a_pole_and_a_seam);
    RUN(rulers_measure_and_invert);
    return tap_done();
}
