#include "model/validate.h"

#include <string.h>

static bool same_layout(const abs_feature *a, const abs_feature *b)
{
    return strcmp(a->name, b->name) == 0 && a->rows == b->rows && a->type == b->type &&
           a->target == b->target && memcmp(a->shape, b->shape, sizeof a->shape) == 0;
}

static bool targets_exist(const abs_feature *feature, size_t count, int64_t limit)
{
    const int32_t *narrow = feature->values;
    const int64_t *wide = feature->values;
    bool exist = abs_is_integer(feature->type);
    for (size_t i = 0; exist && i < count; i++) {
        const int64_t row = feature->type == ABS_NUMBER_INT32 ? narrow[i] : wide[i];
        exist = row >= -1 && row < limit;
    }
    return exist;
}

static const char *feature_fault(const abs_graph *graph, const abs_feature *feature)
{
    const size_t count = abs_graph_row_count(graph, feature->rows) * abs_feature_width(feature);
    if (!abs_is_plain_name(feature->name))
        return "a feature of the graph has a name that is not allowed";
    if (!feature->values)
        return "a feature of the graph holds no numbers";
    if (feature->rows == ABS_ROWS_PAIRS && graph->face_count > ABS_MAX_PAIRED_FACES)
        return "the graph has too many pairs of faces";
    if (feature->target != ABS_ROWS_NONE &&
        !targets_exist(feature, count, (int64_t)abs_graph_row_count(graph, feature->target)))
        return "the graph refers to a face or an edge that it lacks";
    if (feature->type == ABS_NUMBER_DOUBLE && !abs_all_finite(feature->values, count))
        return "the graph " NOT_FINITE;
    return NULL;
}

const char *abs_graph_fault(const abs_graph *graph, const abs_graph *first)
{
    if (graph->face_count == 0)
        return graph->edge_count > 0 ? "the graph has edges and no faces" : NULL;
    if (graph->face_count > ABS_MAX_COUNT || graph->edge_count > ABS_MAX_COUNT)
        return "the graph has more than 2^31 faces or edges";
    if (graph->features.count == 0)
        return "the graph has no features";
    for (uint32_t i = 0; i < graph->features.count; i++) {
        const char *fault = feature_fault(graph, &graph->features.items[i]);
        if (fault)
            return fault;
        if (graph->features.count != first->features.count ||
            !same_layout(&graph->features.items[i], &first->features.items[i]))
            return "the graph has other features than that of an earlier part";
    }
    return NULL;
}
