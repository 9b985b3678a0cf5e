/* What the filters have in common. */
#include "stages.h"

#include <abs/measure.h>

#include "vector.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool find_diagonal(const abs_part *part, double *diagonal)
{
    double bounds[2][3];
    if (!abs_part_bounds(part, false, bounds))
        return false;
    *diagonal = distance_between(bounds[0], bounds[1]);
    *diagonal = isnormal(*diagonal) ? *diagonal : 1;
    return true;
}

uint32_t *find_first_face_ids(const abs_part *part, uint32_t *next)
{
    uint32_t *ids = malloc(((size_t)part->bodies.count + 1) * sizeof *ids);
    if (!ids)
        return NULL;
    memset(ids, 0xff, part->bodies.count * sizeof *ids);
    for (uint32_t i = 0; i < part->instances.count; i++) {
        const uint32_t body = part->instances.items[i].body;
        ids[body] = ids[body] == ABS_NONE ? *next : ids[body];
        *next += part->bodies.items[body]->faces.count;
    }
    return ids;
}

void list_face(face_list *list, uint32_t id)
{
    if (list->count < ABS_COUNT_OF(list->ids))
        list->ids[list->count] = id;
    list->count++;
}

void warn_of_faces(abs_job *job, const face_list *list, const char *what)
{
    char text[160];
    size_t used = 0, shown = 0;
    for (; shown < list->count && shown < ABS_COUNT_OF(list->ids); shown++)
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%" PRIu32, shown ? ", " : "",
                                 list->ids[shown]);
    if (shown < list->count)
        snprintf(text + used, sizeof text - used, " and %" PRIu64 " more", list->count - shown);
    if (list->count > 0)
        abs_job_warn(job, "%s: face%s %s", what, list->count > 1 ? "s" : "", text);
}

void warn_of_mesh_bodies(abs_job *job, const abs_model *model, const char *what)
{
    const uint64_t count = abs_count_mesh_bodies(model, abs_all_parts(model));
    if (count > 0)
        abs_job_warn(job, "bodies that are only a mesh, and %s: %" PRIu64, what, count);
}
