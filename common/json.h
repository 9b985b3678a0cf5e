/* Building JSON with cJSON, for the program and its own plugins. It is not installed. */
#ifndef COMMON_JSON_H
#define COMMON_JSON_H

#include <abs/summary.h>
#include <abs/text.h>

#include <cJSON.h>
#include <stdlib.h>

/* cJSON returns NULL without memory, and takes NULL for an object. So each function here returns
 * whether all of its additions worked. */

static inline bool add_count(cJSON *object, const char *key, uint64_t count)
{
    return cJSON_AddNumberToObject(object, key, (double)count) != NULL;
}

/* With a NULL key, `parent` is an array. */
static inline cJSON *add_item(cJSON *parent, const char *key, cJSON *item)
{
    if (key ? cJSON_AddItemToObject(parent, key, item) : cJSON_AddItemToArray(parent, item))
        return item;
    cJSON_Delete(item);
    return NULL;
}

static inline bool add_text(cJSON *parent, const char *key, const char *text)
{
    char *valid = text ? abs_text_to_utf8(text) : NULL;
    const bool added = add_item(parent, key, text ? cJSON_CreateString(valid) : cJSON_CreateNull());
    free(valid);
    return added;
}

/* Gets a number of a summary, with the keys of its object and of itself. */
typedef bool count_function(cJSON *parent, const char *group, const char *key, uint64_t *count);

/* The one list of those numbers, for writing them and for reading them. */
static inline bool for_each_count(cJSON *parent, abs_summary *sum, count_function *take)
{
    static const char counts[] = "counts";
    bool whole = take(parent, counts, "parts", &sum->parts) &&
                 take(parent, counts, "bodies", &sum->bodies) &&
                 take(parent, counts, "instances", &sum->instances);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        whole = whole && take(parent, counts, abs_entity_plural(entity), &sum->entities[entity]);
    whole = whole && take(parent, counts, "wire_edges", &sum->wire_edges) &&
            take(parent, counts, "border_edges", &sum->border_edges) &&
            take(parent, counts, "nonmanifold_edges", &sum->nonmanifold_edges) &&
            take(parent, counts, "triangles", &sum->triangles) &&
            take(parent, counts, "meshed_faces", &sum->meshed_faces) &&
            take(parent, counts, "tetrahedra", &sum->tetrahedra) &&
            take(parent, counts, "points", &sum->points);
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        whole =
            whole && take(parent, "surfaces", abs_surface_type_name(type), &sum->surfaces[type]);
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        whole = whole && take(parent, "curves", abs_curve_type_name(type), &sum->curves[type]);
    return whole;
}

static inline bool add_to_group(cJSON *parent, const char *group, const char *key, uint64_t *count)
{
    cJSON *object = cJSON_GetObjectItemCaseSensitive(parent, group);
    return add_count(object ? object : cJSON_AddObjectToObject(parent, group), key, *count);
}

/* Adds the objects "counts", "surfaces" and "curves". */
static inline bool add_counts(cJSON *parent, const abs_summary *sum)
{
    abs_summary copy = *sum;
    return for_each_count(parent, &copy, add_to_group);
}

#endif
