#include "tetrahedron.h"

#include <string.h>

static const abs_vertex vertices[] = {{{0, 0, 0}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
static const abs_edge edges[] = {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}};
static const uint32_t corners[4][3] = {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}};

static abs_halfedge use_between(uint32_t from, uint32_t to)
{
    uint32_t edge = 0;
    while (edges[edge].start != (from < to ? from : to) ||
           edges[edge].end != (from < to ? to : from))
        edge++;
    return (abs_halfedge){edge, ABS_NONE, from < to};
}

static bool add_face(abs_body *body, uint32_t index)
{
    const abs_loop loop = {{3 * index, 3}};
    const abs_face face = {.loops = {index, 1}, .outer_loop = index, .forward = true};
    const abs_curve pcurve = {ABS_CURVE_LINE, 2, {0, 1}, .line.direction = {1}};
    const abs_patch *patch = abs_mesh_add_patch(&body->mesh, 3, 1);
    bool whole = patch && ABS_EXTEND(body->loops, &loop, 1) && ABS_EXTEND(body->faces, &face, 1) &&
                 ABS_EXTEND(body->face_loops, &index, 1) && ABS_GROW(body->surfaces, 1);
    for (uint32_t k = 0; whole && k < 3; k++) {
        const uint32_t halfedge = 3 * index + k;
        const abs_halfedge use = use_between(corners[index][k], corners[index][(k + 1) % 3]);
        whole = ABS_EXTEND(body->halfedges, &use, 1) && ABS_EXTEND(body->pcurves, &pcurve, 1) &&
                ABS_EXTEND(body->loop_halfedges, &halfedge, 1);
        memcpy(body->mesh.points.items[halfedge].position, &vertices[corners[index][k]],
               sizeof(abs_vertex));
        body->mesh.triangles.items[index].corners[k] = k;
    }
    return whole;
}

bool build_tetrahedron(abs_body *body)
{
    static const double knots_poles_weights[] = {0, 0, 1, 1, 0, 0, 0, 1, 0, 0, 1, 1};
    const abs_curve spline = {
        ABS_CURVE_BSPLINE,
        3,
        {0, 1},
        .spline = {{.degree = 1, .pole_count = 2}, .poles = 4, .weights = 10}};
    const abs_curve line = {ABS_CURVE_LINE, 3, {0, 1}, .line.direction = {1}};
    const abs_solid solid = {{0, 1}};
    bool whole = ABS_EXTEND(body->vertices, vertices, 4) && ABS_EXTEND(body->edges, edges, 6) &&
                 ABS_EXTEND(body->reals, knots_poles_weights, 12) &&
                 ABS_EXTEND(body->solids, &solid, 1) && ABS_GROW(body->solid_shells, 1);
    for (uint32_t i = 0; i < 6; i++)
        whole = whole && ABS_EXTEND(body->curves, i ? &line : &spline, 1);
    for (uint32_t i = 0; i < 4; i++)
        whole = whole && add_face(body, i);
    return whole && abs_body_link_mates(body) && abs_body_shell_loose_faces(body) &&
           abs_body_weld_mesh(body) && abs_mesh_estimate_normals(&body->mesh);
}
