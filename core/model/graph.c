#include <abs/graph.h>

#include <stdlib.h>
#include <string.h>

size_t abs_number_size(abs_number_type type)
{
    return type == ABS_NUMBER_INT32 || type == ABS_NUMBER_FLOAT ? 4 : 8;
}

uint64_t abs_graph_row_count(const abs_graph *graph, abs_graph_rows rows)
{
    const uint64_t faces = graph->face_count;
    const uint64_t counts[ABS_ROWS_COUNT] = {0, faces, graph->edge_count, faces * faces};
    return (unsigned)rows < ABS_ROWS_COUNT ? counts[rows] : 0;
}

uint64_t abs_feature_width(const abs_feature *feature)
{
    const uint64_t most = UINT64_C(1) << 32;
    uint64_t width = 1;
    for (int axis = 0; axis < ABS_MAX_FEATURE_RANK && feature->shape[axis] > 0; axis++)
        width = width * feature->shape[axis] < most ? width * feature->shape[axis] : most;
    return width;
}

const abs_feature *abs_graph_find(const abs_graph *graph, const char *name)
{
    for (uint32_t i = 0; i < graph->features.count; i++)
        if (strcmp(graph->features.items[i].name, name) == 0)
            return &graph->features.items[i];
    return NULL;
}

static void free_feature(const abs_feature *feature)
{
    free((char *)feature->name);
    free((char *)feature->labels);
    free(feature->values);
}

static bool is_known(const abs_feature *layout)
{
    return layout->rows != ABS_ROWS_NONE && (unsigned)layout->rows < ABS_ROWS_COUNT &&
           (unsigned)layout->type < ABS_NUMBER_TYPE_COUNT &&
           (unsigned)layout->target < ABS_ROWS_PAIRS;
}

void *abs_graph_add(abs_graph *graph, const abs_feature *layout)
{
    const uint64_t rows = abs_graph_row_count(graph, layout->rows);
    const uint64_t row_size = abs_feature_width(layout) * abs_number_size(layout->type);
    if (!is_known(layout) || abs_graph_find(graph, layout->name) ||
        abs_feature_width(layout) > ABS_MAX_COUNT || rows >= PTRDIFF_MAX / row_size)
        return NULL;
    abs_feature added = *layout;
    added.name = strdup(layout->name);
    added.labels = layout->labels ? strdup(layout->labels) : NULL;
    added.values = abs_allocate(rows * row_size + 1);
    if (added.name && added.values && !added.labels == !layout->labels &&
        ABS_EXTEND(graph->features, &added, 1))
        return added.values;
    free_feature(&added);
    return NULL;
}

void abs_graph_clear(abs_graph *graph)
{
    for (uint32_t i = 0; i < graph->features.count; i++)
        free_feature(&graph->features.items[i]);
    free(graph->features.items);
    *graph = (abs_graph){0};
}
