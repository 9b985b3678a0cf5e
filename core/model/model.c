#include <abs/model.h>

#include "model/internal.h"

#include <stdlib.h>
#include <string.h>

const char *abs_version(void)
{
    return PACKAGE_VERSION;
}

abs_model *abs_model_new(void)
{
    return calloc(1, sizeof(abs_model));
}

void abs_part_free(abs_part *part)
{
    if (!part)
        return;
    for (uint32_t i = 0; i < part->bodies.count; i++)
        abs_body_free(part->bodies.items[i]);
    for (uint32_t i = 0; i < part->nodes.count; i++) {
        free(part->nodes.items[i].product);
        free(part->nodes.items[i].occurrence);
    }
    abs_cloud_clear(&part->cloud);
    abs_graph_clear(&part->graph);
    free(part->bodies.items);
    free(part->instances.items);
    free(part->nodes.items);
    free(part->name);
    free(part);
}

void abs_model_free(abs_model *model)
{
    if (!model)
        return;
    for (uint32_t i = 0; i < model->parts.count; i++)
        abs_part_free(model->parts.items[i]);
    for (uint32_t i = 0; i < model->properties.count; i++) {
        free(model->properties.items[i].key);
        free(model->properties.items[i].value);
    }
    abs_strings_clear(&model->warnings);
    free(model->reader);
    free(model->declined);
    free(model->parts.items);
    free(model->properties.items);
    free(model);
}

abs_part *abs_model_add_part(abs_model *model, const char *name)
{
    abs_part *part = calloc(1, sizeof *part);
    if (part)
        part->rescaling.scale = 1;
    if (part && abs_copy_name(&part->name, name) && ABS_EXTEND(model->parts, &part, 1))
        return part;
    abs_part_free(part);
    return NULL;
}

abs_body *abs_part_add_body(abs_part *part, const char *name)
{
    abs_body *body = abs_body_new();
    if (body && abs_copy_name(&body->name, name) && ABS_EXTEND(part->bodies, &body, 1))
        return body;
    abs_body_free(body);
    return NULL;
}

abs_instance *abs_part_add_instance(abs_part *part, uint32_t body, const abs_transform *transform)
{
    const abs_instance added = {.body = body,
                                .node = ABS_NONE,
                                .transform = transform ? *transform : abs_transform_identity()};
    if (!ABS_EXTEND(part->instances, &added, 1))
        return NULL;
    return &part->instances.items[part->instances.count - 1];
}

abs_node *abs_part_add_node(abs_part *part, uint32_t parent, const char *product,
                            const char *occurrence)
{
    abs_node node = {.parent = parent, .placement = abs_transform_identity()};
    if (abs_copy_name(&node.product, product) && abs_copy_name(&node.occurrence, occurrence) &&
        ABS_EXTEND(part->nodes, &node, 1))
        return &part->nodes.items[part->nodes.count - 1];
    free(node.product);
    free(node.occurrence);
    return NULL;
}

static abs_property *find_property(const abs_model *model, const char *key)
{
    for (uint32_t i = 0; i < model->properties.count; i++)
        if (strcmp(model->properties.items[i].key, key) == 0)
            return &model->properties.items[i];
    return NULL;
}

bool abs_model_set_property(abs_model *model, const char *key, const char *value)
{
    const abs_property given = {strdup(key), strdup(value)};
    abs_property *slot = NULL;
    if (given.key && given.value) {
        slot = find_property(model, key);
        slot = slot ? slot : ABS_GROW(model->properties, 1);
    }
    const abs_property unused = slot ? *slot : given;
    if (slot)
        *slot = given;
    free(unused.key);
    free(unused.value);
    return slot != NULL;
}

const char *abs_model_property(const abs_model *model, const char *key)
{
    const abs_property *property = find_property(model, key);
    return property ? property->value : NULL;
}

const char *abs_model_unit(const abs_model *model)
{
    const char *unit = abs_model_property(model, ABS_PROPERTY_UNIT);
    return unit ? unit : "mm";
}

double abs_unit_size(const char *unit)
{
    static const struct {
        const char *name;
        double size;
    } units[] = {{"mm", 1}, {"um", 1e-3}, {"cm", 10}, {"m", 1000}, {"in", 25.4}, {"ft", 304.8}};
    for (size_t i = 0; i < ABS_COUNT_OF(units); i++)
        if (strcmp(units[i].name, unit) == 0)
            return units[i].size;
    return 0;
}

bool abs_part_has_faces(const abs_part *part)
{
    for (uint32_t i = 0; i < part->bodies.count; i++)
        if (part->bodies.items[i]->faces.count > 0)
            return true;
    return false;
}

bool abs_model_has_faces(const abs_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (abs_part_has_faces(model->parts.items[i]))
            return true;
    return false;
}

static unsigned layers_of(const abs_part *const *parts, size_t count)
{
    unsigned layers = 0, lacking = 0;
    for (size_t p = 0; p < count; p++) {
        layers |= parts[p]->cloud.count > 0 ? ABS_LAYER_POINTS : 0;
        layers |= parts[p]->graph.face_count > 0 ? ABS_LAYER_GRAPH : 0;
        for (uint32_t b = 0; b < parts[p]->bodies.count; b++) {
            const abs_body *body = parts[p]->bodies.items[b];
            layers |= abs_body_has_brep(body) ? ABS_LAYER_BREP : 0;
            layers |= body->mesh.patches.count > 0 ? ABS_LAYER_MESH : 0;
            lacking |= body->mesh.patches.count < body->faces.count ? ABS_LAYER_MESH : 0;
            layers |= body->mesh.fillings.count > 0 ? ABS_LAYER_VOLUME : 0;
            lacking |= body->mesh.fillings.count < body->solids.count ? ABS_LAYER_VOLUME : 0;
        }
    }
    return layers & ~lacking;
}

unsigned abs_model_layers(const abs_model *model)
{
    return layers_of((const abs_part *const *)model->parts.items, model->parts.count);
}

unsigned abs_part_layers(const abs_part *part)
{
    return layers_of(&part, 1);
}

const abs_cloud *abs_model_first_cloud(const abs_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (model->parts.items[i]->cloud.count > 0)
            return &model->parts.items[i]->cloud;
    return NULL;
}

const abs_graph *abs_model_first_graph(const abs_model *model)
{
    for (uint32_t i = 0; i < model->parts.count; i++)
        if (model->parts.items[i]->graph.face_count > 0)
            return &model->parts.items[i]->graph;
    return NULL;
}
