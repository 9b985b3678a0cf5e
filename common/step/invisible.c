#include "step/invisible.h"

#include <stdlib.h>

bool step_list_invisible(const step_file *file, abs_indices *entities)
{
    const uint32_t first = entities->count;
    bool ok = true;
    /* As a complex instance it depends on a context, such as one view. */
    for (uint32_t i = 0; ok && i < file->entities.count; i++)
        if (step_type_of(file, i) == STEP_INVISIBILITY && !file->entities.items[i].complex)
            ok = step_references(file, i, entities);
    if (!ok || entities->count == first)
        return ok;
    bool *listed = calloc(file->entities.count, sizeof *listed);
    ok = listed != NULL;
    for (uint32_t i = first, end = entities->count; ok && i < end; i++) {
        const uint32_t entity = entities->items[i];
        if (step_type_of(file, entity) == STEP_PRESENTATION_LAYER_ASSIGNMENT && !listed[entity])
            ok = step_references(file, entity, entities);
        listed[entity] = true;
    }
    free(listed);
    return ok;
}
