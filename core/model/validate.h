/* What the validator's files share. Each check returns what is wrong, or NULL. */
#ifndef CORE_MODEL_VALIDATE_H
#define CORE_MODEL_VALIDATE_H

#include <abs/cloud.h>

#include "model/internal.h"

#define NOT_FINITE "has a number that is not finite"

bool abs_all_finite(const double *values, size_t count);

/* Why the numbers cannot be those of a B-rep, or NULL. */
const char *abs_numbers_fault(const double *values, size_t count);

static inline bool abs_range_fits(abs_range range, uint32_t size)
{
    return range.first <= size && range.count <= size - range.first;
}

static inline bool abs_members_exist(const abs_indices *members, abs_range range, uint32_t count)
{
    if (!abs_range_fits(range, members->count))
        return false;
    for (uint32_t i = 0; i < range.count; i++)
        if (members->items[range.first + i] >= count)
            return false;
    return true;
}

const char *abs_patch_fault(const abs_body *body, uint32_t i);
const char *abs_mesh_point_fault(const abs_body *body, uint32_t i);
const char *abs_chain_fault(const abs_body *body, uint32_t i);
const char *abs_filling_fault(const abs_body *body, uint32_t i);
const char *abs_inner_point_fault(const abs_body *body, uint32_t i);

const char *abs_curve_fault(const abs_body *body, const abs_curve *curve, uint32_t dimension);
const char *abs_surface_fault(const abs_body *body, const abs_surface *surface);

/* Such a name is safe in the header of any format, and as the name of a file in an archive. */
bool abs_is_plain_name(const char *name);

/* `first` is the model's first cloud that has points, or its first graph that has faces. */
const char *abs_cloud_fault(const abs_cloud *cloud, const abs_cloud *first);
const char *abs_graph_fault(const abs_graph *graph, const abs_graph *first);

#endif
