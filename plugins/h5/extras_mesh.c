/* What the ABS format does not keep of a mesh. Points count from the first of their instance. */
#include "extras.h"

#include <math.h>
#include <string.h>

void read_mesh_extras(store *s, store_group *group, mesh_extras *extras)
{
    store_read(s, group, "shared_points", AS_I64, &extras->shared_points);
    store_read(s, group, "point_uv", AS_F64, &extras->uv);
    store_read(s, group, "point_counts", AS_I64, &extras->point_counts);
    store_read(s, group, "mesh_methods", AS_I64, &extras->methods);
    store_read(s, group, "chain_lengths", AS_I64, &extras->chain_lengths);
    store_read(s, group, "chain_points", AS_I64, &extras->chain_points);
}

void clear_mesh_extras(mesh_extras *extras)
{
    block_clear(&extras->shared_points);
    block_clear(&extras->uv);
    block_clear(&extras->point_counts);
    block_clear(&extras->methods);
    block_clear(&extras->chain_lengths);
    block_clear(&extras->chain_points);
}

/* They do not if another tool has changed the meshes. */
static bool point_counts_fit(const block *counts, uint64_t first, const abs_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->patches.count && first + i < counts->count; i++)
        if (index_at(counts, first + i) != mesh->patches.items[i].points.count)
            return false;
    return true;
}

static bool take_shared_points(const block *shared, uint64_t first, abs_mesh *mesh)
{
    if (first + mesh->points.count > shared->count)
        return false;
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        const uint32_t other = index_at(shared, first + i);
        if (other > i || index_at(shared, first + other) != other)
            return false;
    }
    for (uint32_t i = 0; i < mesh->points.count; i++)
        mesh->points.items[i].shared = index_at(shared, first + i);
    return true;
}

static bool take_chains(mesh_extras *extras, uint64_t first_edge, abs_body *body)
{
    abs_mesh *mesh = &body->mesh;
    const uint64_t first = extras->next_chain_point;
    if (first_edge + body->edges.count > extras->chain_lengths.count)
        return true;
    for (uint32_t i = 0; i < body->edges.count; i++)
        extras->next_chain_point += index_at(&extras->chain_lengths, first_edge + i);
    if (extras->next_chain_point == first || extras->next_chain_point > extras->chain_points.count)
        return true;
    for (uint64_t i = first; i < extras->next_chain_point; i++)
        if (index_at(&extras->chain_points, i) >= mesh->points.count)
            return true;
    if (!ABS_GROW(mesh->chains, body->edges.count) ||
        !ABS_GROW(mesh->chain_points, extras->next_chain_point - first))
        return false;
    for (uint32_t i = 0, used = 0; i < body->edges.count; used += mesh->chains.items[i++].count)
        mesh->chains.items[i] = (abs_range){used, index_at(&extras->chain_lengths, first_edge + i)};
    for (uint32_t i = 0; i < mesh->chain_points.count; i++)
        mesh->chain_points.items[i] = index_at(&extras->chain_points, first + i);
    return true;
}

bool attach_mesh_extras(mesh_extras *extras, const uint64_t first[ABS_ENTITY_COUNT], abs_body *body)
{
    abs_mesh *mesh = &body->mesh;
    const uint64_t first_point = extras->next_point;
    extras->next_point += mesh->points.count;
    extras->stale |= !point_counts_fit(&extras->point_counts, first[ABS_FACE], mesh);
    if (extras->stale || !take_shared_points(&extras->shared_points, first_point, mesh))
        return abs_body_weld_mesh(body);
    for (uint32_t i = 0; i < mesh->points.count && 2 * extras->next_point <= extras->uv.count;
         i++) {
        const double *uv = (const double *)extras->uv.values + 2 * (first_point + i);
        if (isfinite(uv[0] + uv[1]))
            memcpy(mesh->points.items[i].uv, uv, 2 * sizeof *uv);
    }
    for (uint32_t i = 0; i < mesh->patches.count && first[ABS_FACE] + i < extras->methods.count;
         i++) {
        const uint32_t method = index_at(&extras->methods, first[ABS_FACE] + i);
        mesh->patches.items[i].method =
            method < ABS_PATCH_METHOD_COUNT ? method : ABS_PATCH_FOREIGN;
    }
    return take_chains(extras, first[ABS_EDGE], body);
}
