/* The mesher's promise, on sound models and on damaged ones.
 *
 *     test_mesher SEEDS FILE...     damages these files instead, with so many seeds each
 */
#include "damage.h"
#include "solids.h"
#include "tap.h"

static abs_context *context;

/* --- The promise --- */

/* A side of a triangle, or with `count` -1 a use of a segment of a chain. */
typedef struct {
    uint32_t low, high, face, rising;
    int count;
} side;

typedef ABS_ARRAY(side) side_list;

static void add_side(side_list *sides, const abs_mesh *mesh, uint32_t a, uint32_t b, uint32_t face,
                     int count)
{
    a = mesh->points.items[a].shared;
    b = mesh->points.items[b].shared;
    CHECK(a != b);
    *(side *)tap_required(ABS_GROW(*sides, 1)) =
        (side){a < b ? a : b, a < b ? b : a, face, a < b, count};
}

static int compare_sides(const void *left, const void *right)
{
    const side *a = left, *b = right;
    return a->low != b->low     ? (a->low < b->low ? -1 : 1)
           : a->high != b->high ? (a->high < b->high ? -1 : 1)
                                : (a->face > b->face) - (a->face < b->face);
}

static void list_sides(const abs_body *body, uint32_t face, side_list *sides)
{
    const abs_mesh *mesh = &body->mesh;
    const abs_patch patch = mesh->patches.items[face];
    const abs_range loops = body->faces.items[face].loops;
    CHECK(patch.triangles.count > 0);
    for (uint32_t i = 0; i < 3 * patch.triangles.count; i++) {
        const uint32_t *corners = mesh->triangles.items[patch.triangles.first + i / 3].corners;
        add_side(sides, mesh, patch.points.first + corners[i % 3],
                 patch.points.first + corners[(i + 1) % 3], face, 1);
    }
    for (uint32_t l = loops.first; l < loops.first + loops.count; l++) {
        const abs_range loop = body->loops.items[body->face_loops.items[l]].halfedges;
        for (uint32_t i = loop.first; i < loop.first + loop.count; i++) {
            const abs_halfedge use = body->halfedges.items[body->loop_halfedges.items[i]];
            const abs_range chain = mesh->chains.items[use.edge];
            const uint32_t *points = mesh->chain_points.items + chain.first;
            for (uint32_t k = 1; k < chain.count; k++)
                add_side(sides, mesh, points[k - use.forward], points[k - !use.forward], face, -1);
        }
    }
}

/* Between two vertices lie either two opposite sides of one patch, or just those of an edge's uses.
 */
static bool sides_are_right(const side *sides, uint32_t count)
{
    int sums[2] = {0, 0};
    bool on_chain = false, matched = true;
    for (uint32_t i = 0; i < count; i++) {
        on_chain |= sides[i].count < 0;
        sums[sides[i].rising] += sides[i].count;
        if (i + 1 == count || sides[i + 1].face != sides[i].face)
            matched &= sums[0] == 0 && sums[1] == 0;
    }
    return on_chain ? matched : count == 2 && sides[0].face == sides[1].face && sums[0] == 1;
}

/* Each vertex is one point, where it belongs, and no other chain passes through that. */
static void check_chains(const abs_body *body)
{
    const abs_mesh *mesh = &body->mesh;
    uint32_t *owners =
        tap_required(calloc(mesh->points.count + body->vertices.count + 1, sizeof *owners));
    uint32_t *points = owners + mesh->points.count;
    for (uint32_t edge = 0; edge < body->edges.count; edge++) {
        const abs_range chain = mesh->chains.items[edge];
        for (uint32_t i = 0; i < chain.count; i++) {
            const uint32_t point =
                mesh->points.items[mesh->chain_points.items[chain.first + i]].shared;
            const uint32_t vertex =
                i == 0 ? body->edges.items[edge].start : body->edges.items[edge].end;
            const bool is_end = i == 0 || i + 1 == chain.count;
            CHECK(owners[point] == 0 || (is_end && owners[point] == vertex + 1));
            owners[point] = is_end ? vertex + 1 : ABS_NONE;
            if (!is_end)
                continue;
            CHECK(points[vertex] == 0 || points[vertex] == point + 1);
            points[vertex] = point + 1;
            for (int k = 0; k < 3; k++)
                CHECK(mesh->points.items[point].position[k] ==
                      body->vertices.items[vertex].position[k]);
        }
    }
    free(owners);
}

static void check_promise(const abs_body *body)
{
    side_list sides = {0};
    for (uint32_t face = 0; face < body->faces.count; face++)
        list_sides(body, face, &sides);
    if (sides.count == 0)
        return;
    qsort(sides.items, sides.count, sizeof *sides.items, compare_sides);
    for (uint32_t first = 0, end = 0; first < sides.count; first = end) {
        while (end < sides.count && sides.items[end].low == sides.items[first].low &&
               sides.items[end].high == sides.items[first].high)
            end++;
        CHECK(sides_are_right(sides.items + first, end - first));
    }
    free(sides.items);
    check_chains(body);
}

static void filter(abs_model *model, const char *spec)
{
    if (abs_filter(context, spec, model) != ABS_OK) {
        printf("Bail out! %s: %s\n", spec, abs_context_error(context));
        exit(EXIT_FAILURE);
    }
}

/* The filter "check" adds the Euler characteristics to what is checked here. */
static void mesh_and_check(abs_model *model, const char *spec)
{
    filter(model, spec);
    filter(model, "check");
    CHECK(model->findings.wrong_bodies == 0);
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++)
            check_promise(model->parts.items[p]->bodies.items[b]);
}

static double volume_of(const abs_model *model)
{
    const abs_mesh *mesh = &body_of(model)->mesh;
    double volume = 0;
    for (const abs_patch *patch = mesh->patches.items;
         patch < mesh->patches.items + mesh->patches.count; patch++)
        for (uint32_t t = 0; t < patch->triangles.count; t++) {
            const double *p[3];
            for (int k = 0; k < 3; k++)
                p[k] = mesh->points
                           .items[patch->points.first +
                                  mesh->triangles.items[patch->triangles.first + t].corners[k]]
                           .position;
            for (int k = 0; k < 3; k++)
                volume += p[0][k] *
                          (p[1][(k + 1) % 3] * p[2][(k + 2) % 3] -
                           p[1][(k + 2) % 3] * p[2][(k + 1) % 3]) /
                          6;
        }
    return volume;
}

static uint64_t patches_by(const abs_model *model, abs_patch_method method)
{
    abs_summary sum;
    CHECK(abs_summarize(model, &sum));
    return sum.patches[method];
}

/* --- Models --- */

static const double grid[][2] = {{0, 0}, {3, 0}, {6, 0}, {6, 6}, {3, 6}, {0, 6}, {2, 3}, {4, 3},
                                 {3, 4}, {3, 2}, {5, 2}, {5, 4}, {1, 4}, {1, 5}, {2, 5}};

typedef struct {
    int polygons[24];
    int holes;
    double area;
} plan;

static const plan plans[] = {
    {{0, 2, 3, 5, -1, -1}, 5, 36 - 0.45 * M_PI},
    {{0, 2, 3, 5, -1, 6, 8, 7, 9, -1, 12, 13, 14, -1, -1}, 2, 33.5 - 0.18 * M_PI},
    {{0, 1, 2, 3, 5, -1, 1, 6, 7, -1, -1}, 0, 33}, /* a hole touches the border */
    {{0, 2, 3, 5, -1, 6, 8, 7, 9, -1, 7, 11, 10, -1, -1},
     1,
     33 - 0.09 * M_PI},                                                /* two holes touch */
    {{0, 1, 2, 3, 4, 5, -1, 1, 6, 4, 7, -1, -1}, 1, 30 - 0.09 * M_PI}, /* a hole parts the face */
    {{0, 1, 6, 7, 1, 2, 3, 5, -1, -1}, 0, 33},                         /* a loop touches itself */
};

enum { PRISMS = ABS_COUNT_OF(plans), SOLIDS = PRISMS + 8, EDGELESS_SPHERE = PRISMS + 6 };

static abs_model *make_solid(int index, double *volume)
{
    static const double volumes[] = {45 * M_PI, 12 * M_PI, 36 * M_PI, 6 * M_PI * M_PI};
    *volume = index < PRISMS ? 2 * plans[index].area : volumes[(index - PRISMS) % 4];
    if (index >= PRISMS)
        return make_round(ABS_SURFACE_CYLINDER + (index - PRISMS) % 4, index < PRISMS + 4);
    return make_prism((outline){grid, ABS_COUNT_OF(grid), plans[index].polygons}, 2,
                      plans[index].holes);
}

/* --- Tests --- */

static void sound_solids_keep_their_volume(void)
{
    static const char *const specs[] = {"mesh", "mesh:method=trace", "mesh:size=0.05"};
    for (int i = 0; i < SOLIDS * 3; i++) {
        double volume = 0;
        abs_model *model = make_solid(i / 3, &volume);
        mesh_and_check(model, specs[i % 3]);
        CHECK_NEAR(volume_of(model), volume, 0.015 * volume);
        CHECK_NEAR(model->findings.relative_deviation, 0, 1e-3);
        CHECK(model->findings.folded + model->findings.degenerate + model->warnings.count == 0);
        const bool traced = i % 3 == 1 || i / 3 == EDGELESS_SPHERE;
        CHECK(patches_by(model, traced ? ABS_PATCH_TRACED : ABS_PATCH_FAST) ==
              body_of(model)->faces.count);
        CHECK(i % 3 < 2 || model->findings.well_shaped > 0.95 * model->findings.triangles);
        abs_model_free(model);
    }
}

static void any_tolerance_keeps_the_topology(void)
{
    static const char *const specs[] = {"mesh:tolerance=100,angle=3.14", "mesh:tolerance=0.1",
                                        "mesh:tolerance=100,angle=3.14,method=trace",
                                        "mesh:size=5,tolerance=1"};
    for (int i = 0; i < SOLIDS * 4; i++) {
        abs_model *model = make_solid(i / 4, &(double){0});
        mesh_and_check(model, specs[i % 4]);
        mesh_and_check(model, "subdivide");
        abs_model_free(model);
    }
}

/* One thread takes the bodies in groups, and several take them all at once. */
static void many_bodies_are_meshed_as_each_alone(void)
{
    static const char spec[] = "mesh:absolute_tolerance=0.01";
    abs_model *alone[SOLIDS], *all = tap_required(abs_model_new());
    abs_part *part = tap_required(abs_model_add_part(all, NULL));
    for (int i = 0; i < SOLIDS; i++)
        alone[i] = make_solid(i, &(double){0});
    for (uint32_t i = 0; i < 4 * SOLIDS; i++) {
        abs_body *copy = tap_required(abs_body_copy(body_of(alone[i % SOLIDS])));
        CHECK(ABS_EXTEND(part->bodies, &copy, 1) && abs_part_add_instance(part, i, NULL));
    }
    for (int i = 0; i < SOLIDS; i++)
        mesh_and_check(alone[i], spec);
    for (unsigned threads = 1; threads <= 2; threads++) {
        abs_context_set_threads(context, threads);
        mesh_and_check(all, spec);
        for (uint32_t i = 0; i < part->bodies.count; i++) {
            CHECK(abs_body_matches(part->bodies.items[i], body_of(alone[i % SOLIDS])));
            abs_mesh_clear(&part->bodies.items[i]->mesh);
        }
    }
    abs_context_set_threads(context, 1);
    for (int i = 0; i < SOLIDS; i++)
        abs_model_free(alone[i]);
    abs_model_free(all);
}

static void subdividing_more_than_halves_the_error(void)
{
    for (int i = PRISMS; i < SOLIDS; i++) {
        double volume = 0;
        abs_model *model = make_solid(i, &volume);
        mesh_and_check(model, "mesh:tolerance=0.01");
        const double error = fabs(volume_of(model) - volume);
        const uint64_t triangles = model->findings.triangles;
        mesh_and_check(model, "subdivide");
        CHECK(model->findings.triangles == 4 * triangles);
        CHECK_NEAR(volume_of(model), volume, 0.5 * error);
        abs_model_free(model);
    }
}

static void spoil_and_check(abs_model *model, uint64_t seed)
{
    static const char *const specs[] = {"mesh:tolerance=0.01", "mesh:tolerance=0.01,method=trace",
                                        "mesh:tolerance=0.1", "mesh:tolerance=0.01,size=0.1"};
    abs_random random = {seed};
    const int failures = tap_failures;
    for (uint32_t p = 0; p < model->parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        double bounds[2][3];
        CHECK(abs_part_bounds(part, false, bounds));
        const double size = hypot(bounds[1][0] - bounds[0][0], bounds[1][1] - bounds[0][1]);
        for (uint32_t b = 0; b < part->bodies.count; b++)
            for (uint32_t times = 1 + abs_random_below(&random, 2); times > 0; times--) {
                const double length = size * pow(10, -2.5 * abs_random_real(&random));
                spoil(part->bodies.items[b], abs_random_below(&random, DAMAGE_COUNT), length,
                      &random);
            }
    }
    mesh_and_check(model, specs[abs_random_below(&random, ABS_COUNT_OF(specs))]);
    if (tap_failures > failures)
        printf("# with seed %llu\n", (unsigned long long)seed);
}

static int seeds;
static char **files;

static void damage_never_changes_the_topology(void)
{
    uint64_t traced = 0;
    for (int seed = 0; seed < seeds * SOLIDS; seed++) {
        abs_model *model = make_solid(seed % SOLIDS, &(double){0});
        spoil_and_check(model, seed);
        traced += patches_by(model, ABS_PATCH_TRACED);
        abs_model_free(model);
    }
    CHECK(traced > (uint64_t)seeds * SOLIDS);
}

static void damaged_files_keep_their_topology(void)
{
    for (char **file = files; *file; file++)
        for (int seed = 0; seed < seeds; seed++) {
            const int failures = tap_failures;
            abs_model *model = NULL;
            CHECK(abs_read(context, NULL, *file, &model) == ABS_OK);
            spoil_and_check(tap_required(model), seed);
            abs_model_free(model);
            if (tap_failures > failures)
                printf("# in %s\n", *file);
        }
}

static void wrong_pcurves_cost_no_accuracy(void)
{
    for (int seed = 0; seed < 3 * SOLIDS; seed++) {
        double volume = 0;
        abs_model *model = make_solid(seed % SOLIDS, &volume);
        spoil(body_of(model), SCRAMBLED_PCURVES, 3, &(abs_random){seed});
        mesh_and_check(model, "mesh");
        CHECK_NEAR(volume_of(model), volume, 0.015 * volume);
        abs_model_free(model);
    }
}

static void a_face_thinner_than_rounding_is_meshed(void)
{
    for (int exponent = -8; exponent > -40; exponent -= 8) {
        abs_model *model = make_prism((outline){grid, ABS_COUNT_OF(grid), plans[0].polygons},
                                      pow(10, exponent), 2);
        mesh_and_check(model, exponent % 16 ? "mesh" : "mesh:method=trace");
        CHECK_NEAR(model->findings.relative_deviation, 0, 1e-3);
        CHECK(model->warnings.count == 0);
        abs_model_free(model);
    }
}

/* Were the rim moved alone, the vertices next to it would stay behind. */
static void a_displacement_is_spread_over_the_face(void)
{
    abs_model *model = make_round(ABS_SURFACE_CYLINDER, true);
    abs_body *body = body_of(model);
    body->surfaces.items[2].analytic.location[2] += 1;
    mesh_and_check(model, "mesh:size=0.1");
    const abs_patch lid = body->mesh.patches.items[2];
    CHECK(lid.method == ABS_PATCH_TRACED && lid.points.count > 60);
    for (uint32_t i = 0; i < lid.points.count; i++)
        CHECK_NEAR(body->mesh.points.items[lid.points.first + i].position[2], 5, 1e-4);
    abs_model_free(model);
}

/* Holes that overlap each other and the border, and one around all others. */
static void loops_in_the_wrong_place_are_traced(void)
{
    static const double points[][2] = {{0, 0},   {6, 0},   {6, 6},     {0, 6}, {0.5, 0.5},
                                       {0.5, 5}, {5.5, 5}, {5.5, 0.5}, {5, 3}, {7, 4},
                                       {7, 2},   {2, 2},   {2, 3},     {3, 2}};
    static const int polygons[] = {0, 1,  2,  3, -1, 11, 12, 13, -1, 8,
                                   9, 10, -1, 4, 5,  6,  7,  -1, -1};
    abs_model *model = make_prism((outline){points, ABS_COUNT_OF(points), polygons}, 2, 3);
    mesh_and_check(model, "mesh");
    CHECK(patches_by(model, ABS_PATCH_TRACED) == 2 && model->warnings.count == 0);
    abs_model_free(model);
}

static void a_thin_ring_does_not_crumple(void)
{
    abs_model *model = make_round(ABS_SURFACE_TORUS, true);
    abs_body *body = body_of(model);
    const double radius = 0.01, volume = 6 * M_PI * M_PI * radius * radius;
    body->surfaces.items[0].analytic.minor_radius = body->curves.items[1].circle.radius = radius;
    body->vertices.items[0].position[0] = body->curves.items[0].circle.radius = 3 + radius;
    mesh_and_check(model, "mesh");
    CHECK(model->findings.folded == 0);
    CHECK_NEAR(volume_of(model), volume, 0.04 * volume);
    abs_model_free(model);
}

/* A flat bicubic sheet with one pole raised by 0.9, which lifts the surface by 0.4. */
static void add_bump(abs_body *body, abs_surface *surface, uint32_t row, uint32_t column)
{
    enum { POLES = 50 };
    const uint32_t first = body->reals.count;
    double *knots = tap_required(ABS_GROW(body->reals, POLES + 4 + 4 * POLES * POLES));
    double *weights = knots + POLES + 4, *poles = weights + POLES * POLES;
    for (int i = 0; i < POLES + 4; i++)
        knots[i] = 6.0 * (i - 3) / (POLES - 3);
    for (int i = 0; i < POLES * POLES; i++) {
        weights[i] = 1;
        memcpy(poles + 3 * i, (double[]){knots[i / POLES + 2], knots[i % POLES + 2], 2},
               3 * sizeof *poles);
    }
    poles[3 * (row * POLES + column) + 2] += 0.9;
    surface->type = ABS_SURFACE_BSPLINE;
    surface->spline = (abs_spline_surface){.u = {3, POLES, first},
                                           .v = {3, POLES, first},
                                           .poles = first + POLES + 4 + POLES * POLES,
                                           .weights = first + POLES + 4};
}

static void a_small_bump_is_not_missed(void)
{
    abs_model *model = make_prism((outline){grid, ABS_COUNT_OF(grid), plans[0].polygons}, 2, 0);
    abs_body *body = body_of(model);
    double top = 0;
    filter(model, "mesh");
    add_bump(body, &body->surfaces.items[1], 15, 34);
    filter(model, "check");
    CHECK(model->findings.deviation > 0.05);
    mesh_and_check(model, "mesh");
    for (uint32_t i = 0; i < body->mesh.points.count; i++)
        top = fmax(top, body->mesh.points.items[i].position[2]);
    CHECK_NEAR(top, 2.4, 0.01);
    CHECK_NEAR(model->findings.relative_deviation, 0, 1e-3);
    abs_model_free(model);
}

/* As files have it before any repair: the domain ends at the rim, and the apex has no 2D curve. */
static void an_apex_may_be_a_loop_by_itself(void)
{
    abs_model *model = make_round(ABS_SURFACE_CONE, false);
    body_of(model)->surfaces.items[0].domain[3] = 0;
    body_of(model)->pcurves.items[1].type = ABS_CURVE_OTHER;
    mesh_and_check(model, "mesh");
    CHECK_NEAR(volume_of(model), 12 * M_PI, 0.2);
    CHECK(model->findings.folded == 0);
    abs_model_free(model);
}

static void a_face_with_only_seams_follows_its_flag(void)
{
    abs_model *model = make_round(ABS_SURFACE_TORUS, true);
    body_of(model)->faces.items[0].forward = false;
    filter(model, "mesh");
    CHECK_NEAR(volume_of(model), -6 * M_PI * M_PI, 1);
    abs_model_free(model);
}

static void a_face_without_loops_is_its_whole_surface(void)
{
    for (int i = 0; i < 2; i++) {
        double volume = 0;
        abs_model *model = make_solid(PRISMS + 2 + i, &volume);
        body_of(model)->faces.items[0].loops.count = 0;
        filter(model, "mesh");
        filter(model, "check");
        CHECK(model->findings.wrong_bodies == 0);
        CHECK_NEAR(volume_of(model), volume, 0.015 * volume);
        uint32_t *vertices = tap_required(abs_mesh_number_vertices(&body_of(model)->mesh));
        const abs_mesh *mesh = &body_of(model)->mesh;
        CHECK(2 * vertices[mesh->points.count] == mesh->triangles.count + (i ? 0 : 4));
        free(vertices);
        abs_model_free(model);
    }
}

static void a_loop_that_cannot_be_closed_is_named(void)
{
    abs_model *model = make_solid(0, &(double){0});
    abs_body *body = body_of(model);
    body->loops.items[body->face_loops.items[body->faces.items[3].loops.first]].halfedges.count--;
    filter(model, "mesh");
    CHECK(body->mesh.patches.items[3].triangles.count >= 2);
    CHECK_HAS(model->warnings.items[0],
              "cannot be closed were bridged by a straight border: face 3");
    abs_model_free(model);
}

static void the_check_finds_what_is_wrong(void)
{
    for (int fault = 0; fault < 4; fault++) {
        abs_model *model = make_round(ABS_SURFACE_CYLINDER, true);
        abs_mesh *mesh = &body_of(model)->mesh;
        filter(model, "mesh:size=0.2");
        abs_patch *lid = &mesh->patches.items[2];
        uint32_t *corners = mesh->triangles.items[lid->triangles.first].corners;
        if (fault < 2)
            lid->triangles.count = fault ? lid->triangles.count - 1 : 0;
        if (fault == 2)
            memcpy(corners, (uint32_t[]){corners[1], corners[0]}, 2 * sizeof *corners);
        if (fault == 3)
            mesh->points.items[mesh->points.count - 1].position[2] += 0.25;
        filter(model, "check:tolerance=0.001");
        CHECK(model->findings.wrong_bodies == (fault < 3) &&
              model->findings.unmeshed_faces == (fault == 0));
        CHECK(model->findings.folded == (fault == 2) && model->warnings.count > 0);
        CHECK_NEAR(model->findings.deviation, fault == 3 ? 0.25 : 0, 0.01);
        abs_model_free(model);
    }
}

int main(int argc, char **argv)
{
    context = tap_required(abs_context_new());
    abs_context_set_threads(context, 1);
    const char *sanitizers = getenv("SANITIZERS");
    setvbuf(stdout, NULL, _IOLBF, 0);
    seeds = sanitizers && *sanitizers ? 3 : 10;
    if (argc > 1) {
        seeds = (int)strtol(argv[1], NULL, 10);
        files = argv + 2;
        RUN(argc > 2 ? damaged_files_keep_their_topology : damage_never_changes_the_topology);
    } else {
        RUN(sound_solids_keep_their_volume);
        RUN(any_tolerance_keeps_the_topology);
        RUN(many_bodies_are_meshed_as_each_alone);
        RUN(subdividing_more_than_halves_the_error);
        RUN(damage_never_changes_the_topology);
        RUN(wrong_pcurves_cost_no_accuracy);
        RUN(a_face_thinner_than_rounding_is_meshed);
        RUN(a_displacement_is_spread_over_the_face);
        RUN(loops_in_the_wrong_place_are_traced);
        RUN(a_thin_ring_does_not_crumple);
        RUN(a_small_bump_is_not_missed);
        RUN(an_apex_may_be_a_loop_by_itself);
        RUN(a_face_with_only_seams_follows_its_flag);
        RUN(a_face_without_loops_is_its_whole_surface);
        RUN(a_loop_that_cannot_be_closed_is_named);
        RUN(the_check_finds_what_is_wrong);
    }
    abs_context_free(context);
    return tap_done();
}
