#include "column.h"
#include "extras.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static column column_with_runs(store_group *group, const char *name, stored_as type, size_t width)
{
    return (column){group, name, type, WITH_RUNS, .width = width};
}

static void append_index(store *s, column *c, uint32_t index)
{
    const int64_t value = index == ABS_NONE ? -1 : (int64_t)index;
    column_append(s, c, &value, 1);
}

static void append_text(store *s, column *c, const char *text)
{
    text = text ? text : "";
    column_append(s, c, &text, 1);
}

static void close_all(store *s, column *columns, size_t count, store_group *group)
{
    for (size_t i = 0; i < count; i++)
        column_close(s, &columns[i]);
    store_close(s, group);
}

void write_model_extras(store *s, const abs_model *model)
{
    store_group *group = store_create_group(s, s->root, EXTRAS_GROUP);
    column columns[] = {column_of(group, "property_keys", AS_TEXT, 0),
                        column_of(group, "property_values", AS_TEXT, 0),
                        column_of(group, "warnings", AS_TEXT, 0)};
    store_write_label(s, group, "version", EXTRAS_VERSION);
    for (uint32_t i = 0; i < model->properties.count; i++) {
        append_text(s, &columns[0], model->properties.items[i].key);
        append_text(s, &columns[1], model->properties.items[i].value);
    }
    for (uint32_t i = 0; i < model->warnings.count; i++)
        append_text(s, &columns[2], model->warnings.items[i]);
    close_all(s, columns, ABS_COUNT_OF(columns), group);
}

static void write_nodes(store *s, store_group *parent, const abs_part *part)
{
    store_group *group = store_create_group(s, parent, "nodes");
    column columns[] = {column_with_runs(group, "parent", AS_I64, 0),
                        column_with_runs(group, "product", AS_TEXT, 0),
                        column_with_runs(group, "occurrence", AS_TEXT, 0),
                        column_of(group, "placement", AS_F64, 12)};
    for (uint32_t i = 0; i < part->nodes.count; i++) {
        const abs_node *node = &part->nodes.items[i];
        append_index(s, &columns[0], node->parent);
        append_text(s, &columns[1], node->product);
        append_text(s, &columns[2], node->occurrence);
        column_append(s, &columns[3], &node->placement, 12);
    }
    close_all(s, columns, ABS_COUNT_OF(columns), group);
}

static const abs_body *body_of(const abs_part *part, uint32_t instance)
{
    return part->bodies.items[part->instances.items[instance].body];
}

static void write_instances(store *s, store_group *parent, const abs_part *part,
                            const instance_plan *plan)
{
    store_group *group = store_create_group(s, parent, "instances");
    column columns[] = {
        column_with_runs(group, "body", AS_I64, 0), column_with_runs(group, "node", AS_I64, 0),
        column_with_runs(group, "color", AS_U8, 4), column_of(group, "transform", AS_F64, 12),
        column_of(group, "counts", AS_I64, ABS_ENTITY_COUNT)};
    for (uint32_t i = 0; i < part->instances.count; i++) {
        int64_t counts[ABS_ENTITY_COUNT];
        for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
            counts[entity] = abs_body_count(body_of(part, i), entity);
        append_index(s, &columns[0], plan->bodies[i]);
        append_index(s, &columns[1], part->instances.items[i].node);
        column_append(s, &columns[2], part->instances.items[i].color.rgba, 4);
        column_append(s, &columns[3], &plan->transforms[i], 12);
        column_append(s, &columns[4], counts, ABS_ENTITY_COUNT);
    }
    close_all(s, columns, ABS_COUNT_OF(columns), group);
}

static void write_bodies(store *s, store_group *parent, const abs_part *part,
                         const instance_plan *plan)
{
    store_group *group = store_create_group(s, parent, "bodies");
    column columns[] = {column_with_runs(group, "name", AS_TEXT, 0),
                        column_of(group, "frame", AS_F64, 12)};
    for (uint32_t i = 0; i < plan->first_instances.count; i++) {
        const uint32_t first = plan->first_instances.items[i];
        const abs_body *body = body_of(part, first);
        const abs_transform frame =
            abs_transform_compose(&part->instances.items[first].transform, &body->frame);
        append_text(s, &columns[0], body->name);
        column_append(s, &columns[1], &frame, 12);
    }
    close_all(s, columns, ABS_COUNT_OF(columns), group);
}

/* Bodies that lack the attribute get zeros. */
static void write_attribute(store *s, store_group *group, const abs_part *part,
                            const abs_attribute *of)
{
    static const stored_as types[ABS_VALUE_TYPE_COUNT] = {AS_U8, AS_I64, AS_F64, AS_TEXT};
    if (!*of->name || strchr(of->name, '/') || strcmp(of->name, ".") == 0)
        store_fail(s, "'%s' cannot be the name of a dataset", of->name);
    column values =
        column_with_runs(group, of->name, types[of->type], of->width > 1 ? of->width : 0);
    for (uint32_t i = 0; i < part->instances.count; i++) {
        const abs_body *body = body_of(part, i);
        const void *given =
            abs_body_find_attribute(body, of->entity, of->name, of->type, of->width);
        column_append(s, &values, given, (size_t)abs_body_count(body, of->entity) * of->width);
    }
    column_close(s, &values);
}

/* The attribute of any body whose name comes next after that of `previous`, or NULL. */
static const abs_attribute *next_attribute(store *s, const abs_part *part, abs_entity entity,
                                           const abs_attribute *previous)
{
    const abs_attribute *next = NULL;
    for (uint32_t b = 0; b < part->bodies.count; b++)
        for (uint32_t i = 0; i < part->bodies.items[b]->attributes.count; i++) {
            const abs_attribute *found = &part->bodies.items[b]->attributes.items[i];
            if (found->entity != entity || found->rows == 0 ||
                (previous && strcmp(found->name, previous->name) <= 0))
                continue;
            const int order = next ? strcmp(found->name, next->name) : -1;
            if (order == 0 && (found->type != next->type || found->width != next->width))
                store_fail(s, "bodies differ in the type of their attribute '%s'", found->name);
            next = order < 0 ? found : next;
        }
    return s->failed ? NULL : next;
}

static void write_attributes(store *s, store_group *parent, const abs_part *part, abs_entity entity)
{
    const abs_attribute *attribute = next_attribute(s, part, entity, NULL);
    store_group *group =
        attribute ? store_create_group(s, parent, abs_entity_plural(entity)) : NULL;
    for (; attribute; attribute = next_attribute(s, part, entity, attribute))
        write_attribute(s, group, part, attribute);
    store_close(s, group);
}

enum { SHARED_POINTS, UV, POINT_COUNTS, METHODS, CHAIN_LENGTHS, CHAIN_POINTS, COLUMN_COUNT };

static void append_mesh(store *s, column columns[COLUMN_COUNT], const abs_body *body, bool with_uv)
{
    const abs_mesh *mesh = &body->mesh;
    for (uint32_t i = 0; i < mesh->points.count; i++) {
        column_append(s, &columns[SHARED_POINTS], &mesh->points.items[i].shared, 1);
        column_append(s, &columns[UV], mesh->points.items[i].uv, with_uv ? 2 : 0);
    }
    for (uint32_t i = 0; i < body->faces.count; i++) {
        const abs_patch patch = mesh->patches.count ? mesh->patches.items[i] : (abs_patch){0};
        column_append(s, &columns[POINT_COUNTS], &patch.points.count, 1);
        column_append(s, &columns[METHODS], &(uint8_t){patch.method}, 1);
    }
    for (uint32_t i = 0; i < body->edges.count; i++) {
        const abs_range chain = mesh->chains.count ? mesh->chains.items[i] : (abs_range){0, 0};
        column_append(s, &columns[CHAIN_LENGTHS], &chain.count, 1);
        if (chain.count > 0)
            column_append(s, &columns[CHAIN_POINTS], mesh->chain_points.items + chain.first,
                          chain.count);
    }
}

static void write_mesh_extras(store *s, store_group *group, const abs_part *part)
{
    column columns[COLUMN_COUNT] = {column_of(group, "shared_points", AS_I32, 0),
                                    column_of(group, "point_uv", AS_F64, 2),
                                    column_with_runs(group, "point_counts", AS_I32, 0),
                                    column_with_runs(group, "mesh_methods", AS_U8, 0),
                                    column_with_runs(group, "chain_lengths", AS_I32, 0),
                                    column_of(group, "chain_points", AS_I32, 0)};
    bool with_uv = false;
    for (uint32_t i = 0; i < part->bodies.count; i++) {
        const abs_mesh *mesh = &part->bodies.items[i]->mesh;
        with_uv |= mesh->points.count > 0 && !isnan(mesh->points.items[0].uv[0]);
    }
    for (uint32_t i = 0; i < part->instances.count; i++)
        append_mesh(s, columns, part->bodies.items[part->instances.items[i].body], with_uv);
    for (int i = 0; i < COLUMN_COUNT; i++)
        column_close(s, &columns[i]);
}

void write_part_extras(store *s, store_group *group, const abs_part *part,
                       const instance_plan *plan, bool with_mesh)
{
    store_group *extras = store_create_group(s, group, EXTRAS_GROUP);
    const char *name = part->name ? part->name : "";
    store_write(s, extras, "name", AS_TEXT, SCALAR, &name);
    if (abs_part_is_rescaled(part))
        store_write(s, extras, "rescaling", AS_F64, VECTOR(4), &part->rescaling);
    write_nodes(s, extras, part);
    write_instances(s, extras, part, plan);
    write_bodies(s, extras, part, plan);
    if (with_mesh)
        write_mesh_extras(s, extras, part);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        write_attributes(s, extras, part, entity);
    store_close(s, extras);
}
