/* Trimming, measuring and sampling faces that no CAD system would be so kind as to write. */
#include "random_geometry.h"
#include "sheet.h"
#include "tap.h"

static const char *const methods[] = {"random", "poisson", "grid"};

static abs_surface analytic(abs_surface_type type, double v0, double v1)
{
    return (abs_surface){
        type,
        {type == ABS_SURFACE_PLANE ? v0 : 0, type == ABS_SURFACE_PLANE ? v1 : 2 * M_PI, v0, v1},
        .analytic = {{0}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, 2, 0.5, M_PI / 6}};
}

static sheet sheet_on(abs_surface surface)
{
    sheet s = new_sheet();
    add_face(&s, surface);
    return s;
}

static sheet flat_sheet(void)
{
    return sheet_on(analytic(ABS_SURFACE_PLANE, -1, 1));
}

static bool has(sheet *s, double u, double v, double tolerance)
{
    bool inside = false;
    abs_region_contains(region_of(s), (double[]){u, v}, 1, tolerance, &inside);
    return inside;
}

static double area_of(sheet *s)
{
    abs_survey *survey = tap_required(abs_survey_new(s->part, 0.1, 1));
    const double area = survey->bodies[0].faces[0].size;
    abs_survey_free(survey);
    CHECK_NEAR(abs_region_estimate_area(region_of(s)), area, 2e-3 * area);
    return area;
}

static const double *sample(sheet *s, const char *method, uint32_t count, const char *column,
                            uint32_t width)
{
    char spec[64];
    abs_context *context = tap_required(abs_context_new());
    snprintf(spec, sizeof spec, "sample:n=%u,method=%s", count, method);
    CHECK(abs_filter(context, spec, s->model) == ABS_OK && s->part->cloud.count == count);
    abs_context_free(context);
    return tap_required(abs_cloud_find(&s->part->cloud, column, ABS_VALUE_REAL, width));
}

/* Checks that `share_of` each point, which is from 0 to 1, is spread evenly. */
static void check_even(sheet *s, double (*share_of)(const double *point))
{
    enum { COUNT = 40000, BINS = 10, EACH = COUNT / BINS };
    for (size_t m = 0; m < ABS_COUNT_OF(methods); m++) {
        const double *points = sample(s, methods[m], COUNT, ABS_COLUMN_POINTS, 3);
        int bins[BINS] = {0};
        for (size_t i = 0; i < COUNT; i++)
            bins[(int)fmax(fmin(share_of(points + 3 * i) * BINS, BINS - 1), 0)]++;
        for (int bin = 0; bin < BINS; bin++) /* rows fall into bins whole */
            CHECK_NEAR(bins[bin], EACH, (m == 2 ? 7 : 4.5) * sqrt(EACH));
    }
}

/* --- Trimming --- */

static void trimming_follows_the_curve_and_not_its_chords(void)
{
    sheet s = flat_sheet();
    add_circle(&s, 0, 0, 1);
    add_circle(&s, 0, 0, -0.3);
    for (int i = 0; i < 2000; i++) {
        const double angle = i < 64 ? i * M_PI / 32 : i, u = cos(angle), v = sin(angle);
        const double in = 1 - 1e-10, out = 1 + 1e-10, far = 1 + 1e-4;
        CHECK(has(&s, in * u, in * v, 0) && !has(&s, out * u, out * v, 0));
        CHECK(has(&s, 0.3 * out * u, 0.3 * out * v, 0) && !has(&s, 0.3 * in * u, 0.3 * in * v, 0));
        CHECK(has(&s, far * u, far * v, 1.01e-4) && !has(&s, far * u, far * v, 0.99e-4));
    }
    CHECK(!has(&s, NAN, 0, 1) && !has(&s, 1e300, 0, 1));
    CHECK_NEAR(area_of(&s), 0.91 * M_PI, 1e-12);
    abs_reals ends = {0};
    CHECK(abs_region_slice(region_of(&s), 0.18, &ends) && ends.count == 4);
    CHECK_NEAR(ends.items[2], 0.24, 1e-10);
    free(ends.items);
    free_sheet(&s);
}

static void gaps_and_crossings_do_not_leak(void)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        const double e = sign * 1e-3; /* each side stops short, or overshoots */
        sheet s = flat_sheet();
        add_loop(&s);
        add_line(&s, e, 0, 1 - e, 0);
        add_line(&s, 1, e, 1, 1 - e);
        add_line(&s, 1 - e, 1, e, 1);
        add_line(&s, 0, 1 - e, 0, e);
        for (int i = -30; i <= 30; i++) {
            const double v = (i + 0.5) * 1e-4;
            CHECK(has(&s, 0.5, v, 0) == (v > 0) && !has(&s, -0.5, v, 0) && !has(&s, 1.5, v, 0));
            CHECK(has(&s, v, 0.5, 0) == (v > 0) && !has(&s, v, -0.5, 0));
        }
        CHECK_NEAR(area_of(&s), 1, 1e-5);
        free_sheet(&s);
    }
}

static void add_ring(sheet *s, double from, double to, double v)
{
    add_loop(s);
    add_line(s, from, v, to, v);
}

static void a_missing_seam_is_added(void)
{
    sheet tube = sheet_on(analytic(ABS_SURFACE_CYLINDER, 0, 3));
    add_ring(&tube, 0, 2 * M_PI, 0);
    add_circle(&tube, 2 - 2 * M_PI, 1, -0.5);
    add_ring(&tube, 1 + 4 * M_PI, 1 + 2 * M_PI, 3);
    CHECK_NEAR(area_of(&tube), 2 * (6 * M_PI - M_PI / 4), 1e-9);
    CHECK(has(&tube, 0.1, 2.9, 0) && has(&tube, -20, 2, 0) && !has(&tube, 2, 1, 0) &&
          !has(&tube, 2, 3.1, 0));
    free_sheet(&tube);

    sheet cap = sheet_on(analytic(ABS_SURFACE_SPHERE, M_PI / 6, M_PI / 6));
    add_ring(&cap, 0, 2 * M_PI, M_PI / 6);
    CHECK_NEAR(area_of(&cap), 4 * M_PI, 1e-9);
    free_sheet(&cap);

    sheet tip = sheet_on(analytic(ABS_SURFACE_CONE, 0, 0));
    add_ring(&tip, 2 * M_PI, 0, 0);
    CHECK_NEAR(area_of(&tip), 8 * M_PI, 1e-9);
    double box[2][3];
    CHECK(abs_part_bounds(tip.part, false, box));
    CHECK_NEAR(box[0][2], -2 * sqrt(3), 1e-9);
    free_sheet(&tip);

    sheet outside = sheet_on(analytic(ABS_SURFACE_TORUS, M_PI_2, 3 * M_PI_2));
    add_ring(&outside, 0, 2 * M_PI, 3 * M_PI_2);
    add_ring(&outside, 2 * M_PI, 0, M_PI_2);
    CHECK_NEAR(area_of(&outside), M_PI * (2 * M_PI + 1), 1e-9);
    free_sheet(&outside);
}

static void a_jump_by_a_turn_is_undone_except_at_a_pole(void)
{
    sheet s = sheet_on(analytic(ABS_SURFACE_CYLINDER, 0, 1));
    add_loop(&s);
    add_line(&s, 0, 0, 1, 0);
    add_line(&s, 1 + 2 * M_PI, 0, 1 + 2 * M_PI, 1);
    add_line(&s, 1, 1, 0, 0);
    CHECK_NEAR(area_of(&s), 1, 1e-12);
    free_sheet(&s);

    s = sheet_on(analytic(ABS_SURFACE_SPHERE, -M_PI_2, M_PI_2));
    add_loop(&s);
    add_line(&s, 2 * M_PI, -M_PI_2, 2 * M_PI, M_PI_2);
    add_line(&s, 0, M_PI_2, 0, -M_PI_2);
    CHECK_NEAR(area_of(&s), 16 * M_PI, 1e-9);
    free_sheet(&s);
}

/* --- Uniformity --- */

static double across(const double *point)
{
    return point[0];
}

static double upwards(const double *point)
{
    return point[1];
}

static double around(const double *point)
{
    return atan2(point[1], point[0]) / (2 * M_PI) + 0.5;
}

/* The unit square, but the speed in u varies a thousandfold, and half of it lies in a span of v
 * that is a millionth of the domain. */
static void a_badly_parametrised_spline_is_sampled_evenly(void)
{
    sheet s = new_sheet();
    abs_surface square = {.type = ABS_SURFACE_BSPLINE, .domain = {0, 1, 0, 1}};
    square.spline.u =
        (abs_knots){1, 2, add_reals(s.body, (double[]){0, 0, 1, 1}, 4), .rational = true};
    square.spline.v =
        (abs_knots){1, 4, .first = add_reals(s.body, (double[]){0, 0, 0.3, 0.300001, 1, 1}, 6)};
    square.spline.weights = add_reals(s.body, (double[]){1, 1, 1, 1, 1e3, 1e3, 1e3, 1e3}, 8);
    square.spline.poles = s.body->reals.count;
    for (int i = 0; i < 8; i++)
        add_reals(s.body, (double[]){i > 3, (double[]){0, 0.1, 0.6, 1}[i % 4], 0}, 3);
    add_face(&s, square);
    add_rectangle(&s, square.domain);
    CHECK_NEAR(area_of(&s), 1, 1e-9);
    check_even(&s, across);
    check_even(&s, upwards);
    free_sheet(&s);
}

/* Against the areas that the integrator finds for the quarters of each domain. */
static void random_surfaces_are_sampled_by_area(void)
{
    enum { COUNT = 20000 };
    abs_random random = {6};
    for (uint32_t round = 0; round < 63; round++) {
        sheet s = new_sheet();
        abs_surface surface = random_surface(s.body, &random, round % ABS_SURFACE_OTHER,
                                             1 + round % 25, 1 + round % 4);
        const double *d = surface.domain,
                     corner[4] = {d[0], (d[0] + d[1]) / 2, d[2], (2 * d[2] + d[3]) / 3};
        add_face(&s, surface);
        add_rectangle(&s, corner);
        abs_survey *survey = tap_required(abs_survey_new(s.part, 0.1, 1));
        s.body->faces.items[0].loops.count = 0; /* now it is the whole domain */
        const double expected = COUNT * survey->totals.faces.size / area_of(&s);
        const double *uv = sample(&s, "random", COUNT, ABS_COLUMN_UV, 2);
        int found = 0;
        for (size_t i = 0; i < COUNT; i++)
            found += uv[2 * i] < corner[1] && uv[2 * i + 1] < corner[3];
        CHECK_NEAR(found, expected, 4.5 * sqrt(expected));
        abs_survey_free(survey);
        free_sheet(&s);
    }
}

static void slivers_are_filled_evenly_to_their_ends(void)
{
    sheet ring = flat_sheet();
    add_circle(&ring, 0, 0, 1);
    add_circle(&ring, 0, 0, -(1 - 1e-6));
    CHECK_NEAR(area_of(&ring), M_PI * (2e-6 - 1e-12), 1e-13);
    check_even(&ring, around);
    const double *points = sample(&ring, "random", 10000, ABS_COLUMN_POINTS, 3);
    int outer = 0;
    for (size_t i = 0; i < 10000; i++) {
        const double depth = 1 - hypot(points[3 * i], points[3 * i + 1]);
        CHECK(depth > -1e-12 && depth < 1e-6 + 1e-12);
        outer += depth < 0.5e-6;
    }
    CHECK_NEAR(outer, 5000, 250);
    free_sheet(&ring);

    sheet needle = flat_sheet();
    add_polygon(&needle, (const double[][2]){{0, 0}, {1, 1}, {1, 1 + 1e-9}, {0, 1e-9}}, 4);
    check_even(&needle, across);
    free_sheet(&needle);
}

static void a_face_with_ten_thousand_holes_is_sampled(void)
{
    sheet s = sheet_on(analytic(ABS_SURFACE_PLANE, 0, 1));
    add_rectangle(&s, (double[]){0, 1, 0, 1});
    for (int row = 0; row < 100; row++)
        for (int column = 0; column < 100; column++)
            add_circle(&s, (row + 0.5) / 100, (column + 0.5) / 100, -0.0049);
    CHECK_NEAR(area_of(&s), 1 - M_PI * 0.49 * 0.49, 1e-9);
    for (size_t m = 0; m < ABS_COUNT_OF(methods); m++) {
        const double *p = sample(&s, methods[m], 20000, ABS_COLUMN_POINTS, 3);
        for (size_t i = 0; i < 20000; i++)
            CHECK(hypot(fmod(100 * p[3 * i], 1) - 0.5, fmod(100 * p[3 * i + 1], 1) - 0.5) >
                  0.49 - 1e-9);
    }
    free_sheet(&s);
}

/* Blue noise alone would crowd a wire, since its points have no neighbours at their sides. */
static void a_thin_wire_gets_its_share_and_no_more(void)
{
    sheet s = flat_sheet();
    add_rectangle(&s, (double[]){0, 1, 0, 0.95});
    add_face(&s, analytic(ABS_SURFACE_PLANE, 0, 1));
    add_rectangle(&s, (double[]){2, 52, 0, 0.001});
    for (size_t m = 0; m < ABS_COUNT_OF(methods); m++) {
        const double *points = sample(&s, methods[m], 4000, ABS_COLUMN_POINTS, 3);
        int on_wire = 0;
        for (size_t i = 0; i < 4000; i++)
            on_wire += points[3 * i] > 1.5;
        CHECK_NEAR(on_wire, 200, m == 1 ? 22 : 1);
    }
    free_sheet(&s);
}

static int count_above(sheet *s, const char *method, uint32_t count, double height)
{
    const double *points = sample(s, method, count, ABS_COLUMN_POINTS, 3);
    int found = 0;
    for (size_t i = 0; i < count; i++)
        found += points[3 * i + 2] > height;
    return found;
}

static void add_square(sheet *s, double x, double y, double z, double side)
{
    abs_surface plane = analytic(ABS_SURFACE_PLANE, 0, 1);
    plane.analytic.location[2] = z;
    add_face(s, plane);
    add_rectangle(s, (double[]){x, x + side, y, y + side});
}

static void specks_and_doubled_faces_get_their_share_of_blue_noise(void)
{
    sheet specks = new_sheet();
    add_square(&specks, 0, 0, 0, sqrt(0.95));
    for (int i = 0; i < 500; i++)
        add_square(&specks, i % 23, i, 1, 0.01);
    CHECK_NEAR(count_above(&specks, "poisson", 2000, 0.5), 100, 15);
    free_sheet(&specks);

    sheet doubled = new_sheet();
    add_square(&doubled, 0, 0, 0, 3);
    add_square(&doubled, 1, 1, 1e-3, 1);
    CHECK_NEAR(count_above(&doubled, "poisson", 10000, 1e-4), 1000, 200);
    free_sheet(&doubled);
}

static void a_grid_goes_around_a_thin_rod(void)
{
    sheet rod = sheet_on(analytic(ABS_SURFACE_CYLINDER, 0, 3000));
    const double *normals = sample(&rod, "grid", 150, ABS_COLUMN_NORMALS, 3);
    double sum = 0;
    for (size_t i = 0; i < 150; i++)
        sum += normals[3 * i];
    CHECK_NEAR(sum, 0, 5);
    free_sheet(&rod);
}

/* --- Faces without area --- */

static void add_empty_faces(sheet *s)
{
    add_face(s, analytic(ABS_SURFACE_PLANE, -1, 1));
    add_polygon(s, (const double[][2]){{0, 0}, {0.3, 0.7}}, 2);
    add_face(s, analytic(ABS_SURFACE_PLANE, -1, 1));
    add_circle(s, 0, 0, 1);
    add_circle(s, 0, 0, -1);
    add_face(s, analytic(ABS_SURFACE_PLANE, -1, 1)); /* twice around, which encloses nothing */
    add_rectangle(s, (double[]){0, 1, 0, 1});
    add_rectangle(s, (double[]){0, 1, 0, 1});
    add_face(s, (abs_surface){.type = ABS_SURFACE_CYLINDER, .domain = {0, 1, 0, 1}});
}

static void faces_without_area_are_reported(void)
{
    abs_context *context = tap_required(abs_context_new());
    sheet s = new_sheet();
    add_empty_faces(&s);
    CHECK(abs_filter(context, "sample", s.model) == ABS_FAILED);
    CHECK_HAS(abs_context_error(context), "has no face of any area to sample");
    free_sheet(&s);
    abs_context_free(context);
    for (size_t m = 0; m < ABS_COUNT_OF(methods); m++) {
        s = flat_sheet();
        add_rectangle(&s, (double[]){5, 6, 0, 1});
        add_empty_faces(&s);
        const double *points = sample(&s, methods[m], 500, ABS_COLUMN_POINTS, 3);
        for (size_t i = 0; i < 500; i++)
            CHECK(points[3 * i] > 5 && points[3 * i] < 6);
        CHECK(s.model->warnings.count == 1);
        CHECK_HAS(s.model->warnings.items[0], "faces that have no area, and get no points: 4");
        free_sheet(&s);
    }
}

int main(void)
{
    printf("# %s\n", abs_simd_name());
    RUN(trimming_follows_the_curve_and_not_its_chords);
    RUN(gaps_and_crossings_do_not_leak);
    RUN(a_missing_seam_is_added);
    RUN(a_jump_by_a_turn_is_undone_except_at_a_pole);
    RUN(a_badly_parametrised_spline_is_sampled_evenly);
    RUN(random_surfaces_are_sampled_by_area);
    RUN(slivers_are_filled_evenly_to_their_ends);
    RUN(a_face_with_ten_thousand_holes_is_sampled);
    RUN(a_thin_wire_gets_its_share_and_no_more);
    RUN(specks_and_doubled_faces_get_their_share_of_blue_noise);
    RUN(a_grid_goes_around_a_thin_rod);
    RUN(faces_without_area_are_reported);
    return tap_done();
}
