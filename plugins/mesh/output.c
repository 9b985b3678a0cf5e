/* From the stitched sheets to the body's mesh. */
#include "mesher.h"
#include "reserve.h"

#include <stdlib.h>
#include <string.h>

/* `firsts` has for each node one more than its first point. */
static bool add_patch(abs_mesh *mesh, const face_work *face, uint32_t *firsts)
{
    const sheet *s = &face->mesh;
    abs_patch *patch = abs_mesh_add_patch(mesh, s->vertices.count, s->triangles.count);
    if (!patch)
        return false;
    patch->method = face->method;
    for (uint32_t i = 0; i < s->vertices.count; i++) {
        const vertex *v = vertex_at(s, i);
        abs_mesh_point *point = &mesh->points.items[patch->points.first + i];
        memcpy(point->position, v->position, sizeof point->position);
        memcpy(point->uv, v->uv, sizeof point->uv);
        memcpy(point->normal, v->normal, sizeof point->normal);
        if (v->post != ABS_NONE) {
            uint32_t *first = &firsts[face->posts.items[v->post].node];
            *first = *first ? *first : patch->points.first + i + 1;
            point->shared = *first - 1;
        }
    }
    for (uint32_t i = 0; i < s->triangles.count; i++)
        memcpy(&mesh->triangles.items[patch->triangles.first + i], s->triangles.items[i].corners,
               sizeof(abs_triangle));
    return true;
}

static bool add_chain_points(abs_mesh *mesh, const chain *c, const uint32_t *firsts)
{
    const bool is_point = c->straight && c->corners[0] == c->corners[1] && firsts[c->corners[0]];
    const abs_range range = {mesh->chain_points.count, c->least ? c->shares.count : is_point};
    uint32_t *points = ABS_GROW(mesh->chain_points, range.count);
    for (uint32_t i = 0; points && i < range.count; i++) {
        const bool is_corner = i == 0 || i + 1 == range.count;
        points[i] = firsts[is_corner ? c->corners[i > 0] : c->first_node + i - 1] - 1;
    }
    return points && PUSH(mesh->chains, range);
}

static void reserve_patches(abs_mesh *mesh, const body_work *work)
{
    size_t points = 0, triangles = 0;
    for (uint32_t i = 0; i < work->faces.count; i++) {
        points += work->faces.items[i].mesh.vertices.count;
        triangles += work->faces.items[i].mesh.triangles.count;
    }
    RESERVE(mesh->points, points, malloc);
    RESERVE(mesh->triangles, triangles, malloc);
}

bool gather_patches(body_work *work)
{
    abs_mesh *mesh = &work->result;
    reserve_patches(mesh, work);
    uint32_t *firsts = calloc((size_t)work->node_count + 1, sizeof *firsts);
    bool whole = firsts != NULL;
    for (uint32_t i = 0; whole && i < work->faces.count; i++) {
        whole = add_patch(mesh, &work->faces.items[i], firsts);
        sheet_clear(&work->faces.items[i].mesh);
    }
    for (uint32_t i = 0; whole && i < work->body->edges.count; i++)
        whole = add_chain_points(mesh, &work->chains.items[i], firsts);
    free(firsts);
    return whole;
}
