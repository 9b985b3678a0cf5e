/* Scaling and shifting whole parts, with every layer. */
#include <abs/model.h>

#include "geometry/evaluator.h"
#include "model/internal.h"
#include "vector.h"

#include <stdlib.h>

static void move_point(const abs_similarity *by, double point[3])
{
    for (int k = 0; k < 3; k++)
        point[k] = by->scale * point[k] + by->offset[k];
}

static void move_placement(const abs_similarity *by, bool shifted, abs_transform *placement)
{
    for (int k = 0; k < 3; k++)
        placement->m[k][3] = by->scale * placement->m[k][3] + (shifted ? by->offset[k] : 0);
}

static void rescale_columns(const abs_cloud *cloud, const abs_similarity *by)
{
    static const char *const positions[] = {ABS_COLUMN_POINTS, ABS_COLUMN_CLEAN_POINTS};
    static const struct {
        const char *name;
        uint32_t width;
        int power; /* of length */
    } sizes[] = {{ABS_COLUMN_CURVATURES, 2, -1},
                 {ABS_COLUMN_MEAN_CURVATURE, 1, -1},
                 {ABS_COLUMN_GAUSSIAN_CURVATURE, 1, -2},
                 {ABS_COLUMN_EDGE_DISTANCE, 1, 1}};
    for (size_t k = 0; k < ABS_COUNT_OF(positions); k++) {
        double *points = abs_cloud_find(cloud, positions[k], ABS_VALUE_REAL, 3);
        for (size_t i = 0; points && i < cloud->count; i++)
            move_point(by, points + 3 * i);
    }
    for (size_t k = 0; k < ABS_COUNT_OF(sizes); k++) {
        double *values = abs_cloud_find(cloud, sizes[k].name, ABS_VALUE_REAL, sizes[k].width);
        const double factor = pow(by->scale, sizes[k].power);
        for (size_t i = 0; values && i < (size_t)cloud->count * sizes[k].width; i++)
            values[i] *= factor;
    }
}

/* Returns how many doubles the feature has. */
static size_t find_doubles(const abs_graph *graph, const char *name, const abs_feature **found)
{
    *found = abs_graph_find(graph, name);
    return *found && (*found)->type == ABS_NUMBER_DOUBLE
               ? abs_graph_row_count(graph, (*found)->rows) * abs_feature_width(*found)
               : 0;
}

static void rescale_grid(const abs_graph *graph, const char *name, const abs_similarity *by)
{
    const abs_feature *grid = NULL;
    const size_t count = find_doubles(graph, name, &grid);
    size_t channels = 0;
    for (int axis = 0; count > 0 && axis < ABS_MAX_FEATURE_RANK && grid->shape[axis] > 0; axis++)
        channels = grid->shape[axis];
    for (size_t i = 0; channels >= 3 && i < count; i += channels)
        move_point(by, (double *)grid->values + i);
}

static void rescale_sizes(const abs_graph *graph, const char *name, double factor)
{
    const abs_feature *sizes = NULL;
    const size_t count = find_doubles(graph, name, &sizes);
    for (size_t i = 0; i < count; i++)
        ((double *)sizes->values)[i] *= factor;
}

static void rescale_graph(const abs_graph *graph, const abs_similarity *by)
{
    rescale_grid(graph, ABS_FEATURE_FACE_GRID, by);
    rescale_grid(graph, ABS_FEATURE_EDGE_GRID, by);
    rescale_sizes(graph, ABS_FEATURE_FACE_AREA, by->scale * by->scale);
    rescale_sizes(graph, ABS_FEATURE_EDGE_LENGTH, by->scale);
}

/* Parameters that are lengths scale with the B-rep. `*next_id` is the id of the part's first face
 * or edge, and becomes that of the next part's. */
static bool rescale_parameters(const abs_part *part, abs_entity entity, double scale,
                               double *next_id)
{
    const abs_cloud *cloud = &part->cloud;
    const char *name = entity == ABS_FACE ? ABS_COLUMN_FACE_ID : ABS_COLUMN_EDGE_ID;
    const int64_t *ids = abs_cloud_find(cloud, name, ABS_VALUE_INTEGER, 1);
    double *uv = abs_cloud_find(cloud, ABS_COLUMN_UV, ABS_VALUE_REAL, 2);
    double *firsts = calloc((size_t)part->instances.count + 1, sizeof *firsts);
    if (!firsts)
        return false;
    for (uint32_t i = 0; i < part->instances.count; i++) {
        firsts[i] = *next_id;
        *next_id += abs_body_count(part->bodies.items[part->instances.items[i].body], entity);
    }
    for (size_t i = 0; ids && uv && part->instances.count > 0 && i < cloud->count; i++) {
        const double id = (double)ids[i];
        if (id < firsts[0] || id >= *next_id)
            continue;
        const size_t instance = find_interval(firsts, part->instances.count, id);
        double factors[2];
        abs_parameter_factors(part->bodies.items[part->instances.items[instance].body], entity,
                              (uint32_t)(id - firsts[instance]), scale, factors);
        uv[2 * i] *= factors[0];
        uv[2 * i + 1] *= factors[1];
    }
    free(firsts);
    return true;
}

static bool rescale_part(abs_part *part, const abs_similarity *by)
{
    for (uint32_t i = 0; i < part->bodies.count; i++)
        if (!abs_body_scale(part->bodies.items[i], by->scale))
            return false;
    for (uint32_t i = 0; i < part->instances.count; i++)
        move_placement(by, true, &part->instances.items[i].transform);
    for (uint32_t i = 0; i < part->nodes.count; i++)
        move_placement(by, part->nodes.items[i].parent == ABS_NONE,
                       &part->nodes.items[i].placement);
    move_point(by, part->bounds[0]);
    move_point(by, part->bounds[1]);
    rescale_columns(&part->cloud, by);
    rescale_graph(&part->graph, by);
    part->rescaling.scale *= by->scale;
    move_point(by, part->rescaling.offset);
    return true;
}

bool abs_model_rescale(abs_model *model, const abs_similarity *for_each_part)
{
    double next_face = 0, next_edge = 0;
    for (uint32_t i = 0; i < model->parts.count; i++) {
        abs_part *part = model->parts.items[i];
        const abs_similarity *by = &for_each_part[i];
        if (!rescale_parameters(part, ABS_FACE, by->scale, &next_face) ||
            !rescale_parameters(part, ABS_EDGE, by->scale, &next_edge) || !rescale_part(part, by))
            return false;
    }
    return true;
}

bool abs_part_is_rescaled(const abs_part *part)
{
    return part->rescaling.scale != 1 || norm(part->rescaling.offset) != 0;
}
