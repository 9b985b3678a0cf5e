/* Models in which some bodies have a B-rep and others only a mesh. */
#include <abs/measure.h>

#include "model/internal.h"

#include <stdlib.h>

bool abs_body_is_only_mesh(const abs_body *body)
{
    return body->mesh.patches.count > 0 && !abs_body_has_brep(body);
}

uint64_t abs_count_mesh_bodies(const abs_model *model, abs_range parts)
{
    uint64_t count = 0;
    for (uint32_t p = parts.first; p < parts.first + parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        for (uint32_t i = 0; i < part->instances.count; i++)
            count += abs_body_is_only_mesh(part->bodies.items[part->instances.items[i].body]);
    }
    return count;
}

static bool drop_mesh_bodies(abs_part *part)
{
    const uint32_t bodies = part->bodies.count, instances = part->instances.count;
    uint32_t *numbers = calloc((size_t)bodies + 1, sizeof *numbers);
    if (!numbers)
        return false;
    part->bodies.count = part->instances.count = 0;
    for (uint32_t i = 0; i < bodies; i++) {
        abs_body *body = part->bodies.items[i];
        numbers[i] = abs_body_is_only_mesh(body) ? ABS_NONE : part->bodies.count;
        if (numbers[i] == ABS_NONE)
            abs_body_free(body);
        else
            part->bodies.items[part->bodies.count++] = body;
    }
    for (uint32_t i = 0; i < instances; i++) {
        abs_instance instance = part->instances.items[i];
        instance.body = numbers[instance.body];
        if (instance.body != ABS_NONE)
            part->instances.items[part->instances.count++] = instance;
    }
    free(numbers);
    return part->bodies.count == bodies || abs_part_bounds(part, true, part->bounds);
}

abs_model *abs_model_copy_breps(const abs_model *model, abs_range parts)
{
    abs_model *copy = abs_model_copy(model, parts, ~0U);
    if (!copy)
        return NULL;
    bool ok = true;
    copy->parts.count = 0;
    for (uint32_t i = 0; i < parts.count; i++) {
        abs_part *part = copy->parts.items[i];
        const bool had_bodies = part->bodies.count > 0;
        ok = ok && drop_mesh_bodies(part);
        if (had_bodies && part->bodies.count == 0)
            abs_part_free(part);
        else
            copy->parts.items[copy->parts.count++] = part;
    }
    if (ok)
        return copy;
    abs_model_free(copy);
    return NULL;
}
