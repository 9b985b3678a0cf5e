/* One mesh whose faces share their vertices along the edges of the B-rep. */
#include "ply.h"

#include <inttypes.h>
#include <stdlib.h>

static bool next_instance(const ply_writer *w, abs_placed *at)
{
    return !ferror(w->file) && abs_next_instance_in(w->model, w->parts, at);
}

static abs_status write_elements(const ply_writer *w, bool colors)
{
    uint64_t vertices = 0, triangles = 0;
    for (abs_placed at = {0}; next_instance(w, &at);) {
        const abs_mesh *mesh = &at.body->mesh;
        for (uint32_t i = 0; i < mesh->points.count; i++)
            vertices += mesh->points.items[i].shared == i;
        for (uint32_t face = 0; face < mesh->patches.count; face++)
            for (uint32_t t = 0, corners[3]; t < mesh->patches.items[face].triangles.count; t++)
                triangles += abs_placed_triangle(&at, face, t, corners);
    }
    if (vertices > INT32_MAX)
        return abs_job_fail(w->job, "the mesh has more than 2^31 vertices");
    fprintf(w->file, "element vertex %" PRIu64 "\nproperty %s x\nproperty %s y\nproperty %s z\n",
            vertices, real_type(w), real_type(w), real_type(w));
    fprintf(w->file,
            "element face %" PRIu64 "\nproperty list uchar int vertex_indices\n"
            "property int face_id\n%send_header\n",
            triangles,
            colors ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "");
    return ABS_OK;
}

static void write_vertices(ply_writer *w, const abs_placed *at)
{
    for (uint32_t i = 0; i < at->body->mesh.points.count; i++) {
        if (at->body->mesh.points.items[i].shared != i)
            continue;
        const abs_mesh_point point = abs_placed_point(at, i);
        for (int k = 0; k < 3; k++)
            put_real(w, point.position[k]);
        end_row(w);
    }
}

static void write_triangles(ply_writer *w, const abs_placed *at, uint32_t face, bool colors,
                            const uint32_t *vertices, uint32_t first_vertex)
{
    const abs_color color = abs_instance_face_color(at->part, at->instance, face);
    for (uint32_t t = 0, corners[3]; t < at->body->mesh.patches.items[face].triangles.count; t++) {
        if (!abs_placed_triangle(at, face, t, corners))
            continue;
        put_integer(w, 3, 1);
        for (int k = 0; k < 3; k++)
            put_integer(w, first_vertex + vertices[corners[k]], 4);
        put_integer(w, at->first[ABS_FACE] + face, 4);
        for (int k = 0; colors && k < 3; k++)
            put_integer(w, color.rgba[3] ? color.rgba[k] : 204, 1);
        end_row(w);
    }
}

abs_status write_mesh(ply_writer *w)
{
    const bool colors = abs_job_flag(w->job, "colors");
    if (write_elements(w, colors) != ABS_OK)
        return ABS_FAILED;
    for (abs_placed at = {0}; next_instance(w, &at);)
        write_vertices(w, &at);
    uint32_t first_vertex = 0;
    for (abs_placed at = {0}; next_instance(w, &at);) {
        uint32_t *vertices = abs_mesh_number_vertices(&at.body->mesh);
        if (!vertices)
            return abs_job_out_of_memory(w->job);
        for (uint32_t face = 0; face < at.body->mesh.patches.count; face++)
            write_triangles(w, &at, face, colors, vertices, first_vertex);
        first_vertex += vertices[at.body->mesh.points.count];
        free(vertices);
    }
    return ABS_OK;
}
