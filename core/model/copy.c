#include <abs/model.h>

#include "model/internal.h"

#include <stdlib.h>
#include <string.h>

static bool copy_cloud(abs_cloud *copy, const abs_cloud *cloud)
{
    copy->count = cloud->count;
    for (uint32_t i = 0; i < cloud->columns.count; i++) {
        const abs_column *column = &cloud->columns.items[i];
        void *values = abs_cloud_add(copy, column->name, column->type, column->width);
        if (!values)
            return false;
        memcpy(values, column->values,
               (size_t)cloud->count * column->width * abs_value_size(column->type));
    }
    return true;
}

static bool copy_graph(abs_graph *copy, const abs_graph *graph)
{
    copy->face_count = graph->face_count;
    copy->edge_count = graph->edge_count;
    for (uint32_t i = 0; i < graph->features.count; i++) {
        const abs_feature *feature = &graph->features.items[i];
        void *values = abs_graph_add(copy, feature);
        if (!values)
            return false;
        memcpy(values, feature->values,
               abs_graph_row_count(graph, feature->rows) * abs_feature_width(feature) *
                   abs_number_size(feature->type));
    }
    return true;
}

static bool copy_body(abs_part *to, const abs_body *body, unsigned layers)
{
    abs_body kept = *body;
    if (!(layers & ABS_LAYER_MESH) && abs_body_has_brep(body))
        kept.mesh = (abs_mesh){0};
    abs_body *copy = abs_body_copy(&kept);
    if (copy && !(layers & ABS_LAYER_VOLUME))
        abs_mesh_clear_fillings(&copy->mesh);
    if (copy && ABS_EXTEND(to->bodies, &copy, 1))
        return true;
    abs_body_free(copy);
    return false;
}

static bool copy_part(abs_model *to, const abs_part *part, unsigned layers)
{
    abs_part *copy = abs_model_add_part(to, part->name);
    if (!copy)
        return false;
    memcpy(copy->bounds, part->bounds, sizeof copy->bounds);
    copy->rescaling = part->rescaling;
    for (uint32_t i = 0; i < part->bodies.count; i++)
        if (!copy_body(copy, part->bodies.items[i], layers))
            return false;
    for (uint32_t i = 0; i < part->nodes.count; i++) {
        const abs_node *node = &part->nodes.items[i];
        abs_node *added = abs_part_add_node(copy, node->parent, node->product, node->occurrence);
        if (!added)
            return false;
        added->placement = node->placement;
    }
    return ABS_EXTEND(copy->instances, part->instances.items, part->instances.count) &&
           (!(layers & ABS_LAYER_POINTS) || copy_cloud(&copy->cloud, &part->cloud)) &&
           (!(layers & ABS_LAYER_GRAPH) || copy_graph(&copy->graph, &part->graph));
}

abs_model *abs_model_copy(const abs_model *model, abs_range parts, unsigned layers)
{
    abs_model *copy = abs_model_new();
    bool whole = copy && abs_copy_name(&copy->reader, model->reader) &&
                 abs_copy_name(&copy->declined, model->declined);
    for (uint32_t i = 0; whole && i < parts.count; i++)
        whole = copy_part(copy, model->parts.items[parts.first + i], layers);
    for (uint32_t i = 0; whole && i < model->properties.count; i++)
        whole = abs_model_set_property(copy, model->properties.items[i].key,
                                       model->properties.items[i].value);
    for (uint32_t i = 0; whole && i < model->warnings.count; i++)
        whole = abs_strings_add(&copy->warnings, model->warnings.items[i]);
    if (!whole) {
        abs_model_free(copy);
        return NULL;
    }
    copy->latest_layers = model->latest_layers & layers;
    if ((layers & ABS_LAYER_MESH) && parts.count == model->parts.count)
        copy->findings = model->findings;
    return copy;
}
