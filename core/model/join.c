/* The graphs of several parts as one. */
#include <abs/model.h>

#include "model/internal.h"

#include <string.h>

/* `before` has the counts of the graphs that precede this one. */
static void shift_targets(const abs_feature *feature, const abs_graph *before, void *values,
                          size_t count)
{
    const int32_t by = (int32_t)abs_graph_row_count(before, feature->target);
    int32_t *narrow = values;
    int64_t *wide = values;
    for (size_t i = 0; by > 0 && i < count; i++)
        if (feature->type == ABS_NUMBER_INT32)
            narrow[i] += narrow[i] < 0 ? 0 : by;
        else
            wide[i] += wide[i] < 0 ? 0 : by;
}

/* Its pairs are a block on the diagonal of all pairs. */
static void insert(const abs_graph *joined, const abs_graph *before, const abs_graph *graph,
                   uint32_t index)
{
    const abs_feature *feature = &graph->features.items[index];
    const bool paired = feature->rows == ABS_ROWS_PAIRS;
    const abs_graph_rows rows = paired ? ABS_ROWS_FACES : feature->rows;
    const size_t width = abs_feature_width(feature), size = width * abs_number_size(feature->type);
    const size_t first = abs_graph_row_count(before, rows), run = abs_graph_row_count(graph, rows);
    for (size_t i = 0; i < (paired ? run : 1); i++) {
        const size_t row = first + (paired ? (first + i) * joined->face_count : 0);
        char *values = (char *)joined->features.items[index].values + row * size;
        memcpy(values, (const char *)feature->values + i * run * size, run * size);
        shift_targets(feature, before, values, run * width);
    }
}

static bool add_features(abs_graph *joined, const abs_graph *layout)
{
    for (uint32_t i = 0; i < layout->features.count; i++) {
        const abs_feature *feature = &layout->features.items[i];
        void *values = abs_graph_add(joined, feature);
        if (!values)
            return false;
        if (feature->rows == ABS_ROWS_PAIRS)
            memset(values, abs_is_integer(feature->type) ? -1 : 0,
                   abs_graph_row_count(joined, ABS_ROWS_PAIRS) * abs_feature_width(feature) *
                       abs_number_size(feature->type));
    }
    return true;
}

bool abs_graphs_can_join(const abs_model *model, abs_range parts)
{
    const abs_graph *layout = abs_model_first_graph(model);
    uint64_t faces = 0, edges = 0;
    for (uint32_t i = 0; i < parts.count; i++) {
        faces += model->parts.items[parts.first + i]->graph.face_count;
        edges += model->parts.items[parts.first + i]->graph.edge_count;
    }
    for (uint32_t i = 0; layout && i < layout->features.count; i++)
        if (layout->features.items[i].rows == ABS_ROWS_PAIRS && faces > ABS_MAX_PAIRED_FACES)
            return false;
    return faces <= ABS_MAX_COUNT && edges <= ABS_MAX_COUNT;
}

bool abs_graphs_join(const abs_model *model, abs_range parts, abs_graph *joined)
{
    abs_graph before = {0};
    *joined = before;
    if (!abs_graphs_can_join(model, parts))
        return false;
    for (uint32_t i = 0; i < parts.count; i++) {
        joined->face_count += model->parts.items[parts.first + i]->graph.face_count;
        joined->edge_count += model->parts.items[parts.first + i]->graph.edge_count;
    }
    if (joined->face_count > 0 && !add_features(joined, abs_model_first_graph(model))) {
        abs_graph_clear(joined);
        return false;
    }
    for (uint32_t i = 0; i < parts.count; i++) {
        const abs_graph *graph = &model->parts.items[parts.first + i]->graph;
        for (uint32_t k = 0; graph->face_count > 0 && k < graph->features.count; k++)
            insert(joined, &before, graph, k);
        before.face_count += graph->face_count;
        before.edge_count += graph->edge_count;
    }
    return true;
}
