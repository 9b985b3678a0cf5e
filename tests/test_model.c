#include "tap.h"
#include "tetrahedron.h"

#include <abs/abs.h>

#include <math.h>

static const abs_transform mirror = {{{-1, 0, 0, 5}, {0, 1, 0, 0}, {0, 0, 1, 0}}};
static const abs_transform turn = {{{0, -1, 0, 1}, {1, 0, 0, 2}, {0, 0, 1, 3}}};

static abs_body *tetrahedron(void)
{
    abs_body *body = tap_required(abs_body_new());
    CHECK(build_tetrahedron(body));
    return body;
}

static bool is_flawless(const abs_body *body)
{
    abs_validation found;
    return abs_validate_body(body, &found) &&
           found.open_loops + found.wrong_mates + found.missing_geometry == 0;
}

static bool list_is(abs_index_list list, uint32_t count, const uint32_t *items)
{
    return list.count == count && memcmp(list.items, items, count * sizeof *items) == 0;
}

/* Frees the body. */
static void check_fault(abs_body *body, const char *expected)
{
    abs_validation found;
    CHECK(!abs_validate_body(body, &found));
    CHECK_HAS(found.fault, expected);
    abs_body_free(body);
}

static void validator_finds_bad_indices(void)
{
    abs_body *b = NULL;
    (b = tetrahedron())->edges.items[2].end = 4;
    check_fault(b, "edge 2 refers to a vertex");
    (b = tetrahedron())->halfedges.items[5].edge = 6;
    check_fault(b, "half-edge 5 refers to an edge");
    (b = tetrahedron())->halfedges.items[5].mate = 12;
    check_fault(b, "half-edge 5 refers to a mate");
    (b = tetrahedron())->loops.items[3].halfedges.count = UINT32_MAX;
    check_fault(b, "loop 3 refers to a half-edge");
    (b = tetrahedron())->face_loops.items[1] = 4;
    check_fault(b, "face 1 refers to a loop");
    (b = tetrahedron())->faces.items[1].outer_loop = 0;
    check_fault(b, "face 1 has an outer loop");
    (b = tetrahedron())->shell_faces.items[0].face = 4;
    check_fault(b, "shell 0 refers to a face");
    (b = tetrahedron())->solid_shells.items[0] = 1;
    check_fault(b, "solid 0 refers to a shell");
    (b = tetrahedron())->mesh.triangles.items[2].corners[1] = 3;
    check_fault(b, "the mesh of face 2");
    (b = tetrahedron())->mesh.points.items[1].shared = 2;
    check_fault(b, "mesh point 1");
    (b = tetrahedron())->surfaces.count--;
    check_fault(b, "faces and surfaces differ");
}

static void validator_finds_bad_geometry(void)
{
    abs_body *b = NULL;
    (b = tetrahedron())->vertices.items[3].position[1] = NAN;
    check_fault(b, "vertex 3 has a number that is not finite");
    (b = tetrahedron())->surfaces.items[2].analytic.axes.z[2] = INFINITY;
    check_fault(b, "surface 2 has a number that is not finite");
    (b = tetrahedron())->reals.items[1] = 2;
    check_fault(b, "3D curve 0 has knots that decrease");
    (b = tetrahedron())->reals.items[1] = 1;
    check_fault(b, "knots without a span");
    (b = tetrahedron())->reals.items[11] = 0;
    check_fault(b, "a weight that is not positive");
    (b = tetrahedron())->curves.items[0].spline.poles = 7;
    check_fault(b, "fewer knots, poles or weights");
    (b = tetrahedron())->curves.items[0].spline.knots.degree = 2;
    check_fault(b, "too few poles");

    const abs_surface on_itself = {.type = ABS_SURFACE_OFFSET};
    (b = tetrahedron())->surfaces.items[0] = on_itself;
    CHECK(ABS_EXTEND(b->basis_surfaces, &on_itself, 1));
    check_fault(b, "nests too many offsets");
}

static void validator_counts_defects(void)
{
    abs_body *body = tetrahedron();
    abs_validation found;
    CHECK(is_flawless(body));
    body->halfedges.items[0].forward ^= true;
    body->halfedges.items[4].mate = 0;
    body->curves.items[3].type = ABS_CURVE_OTHER;
    CHECK(abs_validate_body(body, &found));
    CHECK(found.open_loops == 1 && found.wrong_mates == 2 && found.missing_geometry == 1);
    abs_body_free(body);
}

static void navigator_leads_upwards_and_sideways(void)
{
    abs_body *body = tetrahedron();
    abs_navigator *navigator = tap_required(abs_navigator_new(body));
    CHECK(list_is(abs_users(navigator, ABS_VERTEX, 3), 3, (uint32_t[]){2, 4, 5}));
    CHECK(list_is(abs_users(navigator, ABS_EDGE, 0), 2, (uint32_t[]){2, 3}));
    CHECK(list_is(abs_users(navigator, ABS_HALFEDGE, 7), 1, (uint32_t[]){2}));
    CHECK(list_is(abs_users(navigator, ABS_LOOP, 3), 1, (uint32_t[]){3}));
    CHECK(list_is(abs_users(navigator, ABS_FACE, 3), 1, (uint32_t[]){0}));
    CHECK(list_is(abs_users(navigator, ABS_SHELL, 0), 1, (uint32_t[]){0}));
    CHECK(list_is(abs_edge_faces(navigator, 5), 2, (uint32_t[]){2, 3}));
    CHECK(list_is(abs_adjacent_faces(navigator, 1), 3, (uint32_t[]){0, 2, 3}));
    CHECK(abs_edge_degree(navigator, 4) == 2);
    CHECK(abs_users(navigator, ABS_SOLID, 0).count == 0 && abs_edge_degree(navigator, 6) == 0);
    abs_navigator_free(navigator);
    abs_body_free(body);
}

static void three_uses_form_a_ring(void)
{
    abs_body *body = tetrahedron();
    body->halfedges.items[10].edge = 0;
    CHECK(abs_body_link_mates(body));
    const abs_halfedge *uses = body->halfedges.items;
    CHECK(uses[2].mate == 3 && uses[3].mate == 10 && uses[10].mate == 2);
    CHECK(uses[7].mate == ABS_NONE);
    abs_body_free(body);
}

static void mirror_keeps_normals_outward(void)
{
    abs_body *body = tetrahedron();
    abs_body_place(body, &mirror);
    CHECK(is_flawless(body));
    CHECK(body->vertices.items[1].position[0] == 4 && body->reals.items[7] == 4);
    CHECK(!body->faces.items[0].forward && abs_transform_is_mirror(&body->frame));
    float *normal = body->mesh.points.items[6].normal; /* of the face that was at x = 0 */
    CHECK(normal[0] == 1);
    normal[0] = 0;
    CHECK(abs_mesh_estimate_normals(&body->mesh) && normal[0] == 1);
    abs_body_free(body);
}

static void copies_match_until_they_differ(void)
{
    abs_body *body = tetrahedron();
    char **names = tap_required(abs_body_attribute(body, ABS_FACE, "name", ABS_VALUE_TEXT, 1));
    names[2] = strdup("left");
    CHECK(!abs_body_attribute(body, ABS_FACE, "name", ABS_VALUE_REAL, 1));

    abs_body *copy = tap_required(abs_body_copy(body));
    const abs_transform back = abs_transform_invert(&turn);
    abs_body_place(copy, &turn);
    CHECK(!abs_body_matches(body, copy));
    abs_body_place(copy, &back);
    CHECK(abs_body_matches(body, copy) && abs_transform_is_identity(&copy->frame));
    names[2][0] = 'L';
    CHECK(!abs_body_matches(body, copy));
    abs_body_free(copy);
    abs_body_free(body);
}

static void ids_count_through_instances_and_parts(void)
{
    abs_model *model = tap_required(abs_model_new());
    for (int p = 0; p < 2; p++) {
        abs_part *part = tap_required(abs_model_add_part(model, "part"));
        CHECK(build_tetrahedron(tap_required(abs_part_add_body(part, NULL))));
        CHECK(abs_part_add_instance(part, 0, NULL) && abs_part_add_instance(part, 0, &mirror));
    }
    uint32_t seen = 0;
    for (abs_placed at = {0}; abs_next_instance(model, &at); seen++)
        CHECK(at.first[ABS_FACE] == 4 * seen && at.first[ABS_EDGE] == 6 * seen &&
              at.mirrored == seen % 2 && at.part_index == seen / 2);
    abs_summary sum = {0};
    CHECK(seen == 4 && abs_summarize(model, &sum));
    CHECK(sum.bodies == 2 && sum.instances == 4 && sum.curves[ABS_CURVE_LINE] == 20);

    abs_validation found;
    CHECK(abs_validate(model, &found));
    model->parts.items[1]->instances.items[0].transform.m[0][0] = 2;
    CHECK(!abs_validate(model, &found));
    CHECK_HAS(found.fault, "part 2: an instance's placement is not rigid");
    abs_model_free(model);
}

static void arrays_refuse_to_overflow(void)
{
    abs_indices array = {0};
    CHECK(ABS_GROW(array, 3) && !ABS_GROW(array, ABS_MAX_COUNT) && !ABS_GROW(array, SIZE_MAX));
    CHECK(array.count == 3 && array.items && array.items[2] == 0);
    free(array.items);
}

static void text_is_flattened_and_repaired(void)
{
    char line[] = "a\r\nb\x1B[0m \xC3\xA4\xFF\xE2\x80\xA8z";
    abs_text_flatten(line);
    CHECK(strcmp(line, "a  b [0m \xC3\xA4? z") == 0);
    char *repaired = tap_required(abs_text_to_utf8("\xE4\x80 \xC3\xA4"));
    CHECK(strcmp(repaired, "\xC3\xA4\xE2\x82\xAC \xC3\xA4") == 0);
    free(repaired);
}

int main(void)
{
    RUN(validator_finds_bad_indices);
    RUN(validator_finds_bad_geometry);
    RUN(validator_counts_defects);
    RUN(navigator_leads_upwards_and_sideways);
    RUN(three_uses_form_a_ring);
    RUN(mirror_keeps_normals_outward);
    RUN(copies_match_until_they_differ);
    RUN(ids_count_through_instances_and_parts);
    RUN(arrays_refuse_to_overflow);
    RUN(text_is_flattened_and_repaired);
    return tap_done();
}
