/* The graph of a part, for learning: its faces are the nodes, and its edges join them. Its features
 * are named arrays in the part's coordinates. All parts that have a graph have the same ones. */
#ifndef ABS_GRAPH_H
#define ABS_GRAPH_H

#include <abs/array.h>

/* Features that change with the scale. All are doubles. */
#define ABS_FEATURE_FACE_GRID "face_grid" /* its last axis starts with x, y and z */
#define ABS_FEATURE_EDGE_GRID "edge_grid" /* likewise */
#define ABS_FEATURE_FACE_AREA "face_area"
#define ABS_FEATURE_EDGE_LENGTH "edge_length"

/* The most faces of a graph that has features of pairs. */
#define ABS_MAX_PAIRED_FACES 2048

#define ABS_MAX_FEATURE_RANK 3

ABS_BEGIN_DECLS

typedef enum abs_graph_rows {
    ABS_ROWS_NONE,
    ABS_ROWS_FACES,
    ABS_ROWS_EDGES,
    ABS_ROWS_PAIRS, /* [face_count][face_count] */
    ABS_ROWS_COUNT
} abs_graph_rows;

typedef enum abs_number_type {
    ABS_NUMBER_INT32,
    ABS_NUMBER_INT64,
    ABS_NUMBER_FLOAT,
    ABS_NUMBER_DOUBLE,
    ABS_NUMBER_TYPE_COUNT
} abs_number_type;

/* An integer that does not apply is -1. */
typedef struct abs_feature {
    const char *name; /* as for the column of a cloud */
    abs_graph_rows rows;
    abs_number_type type;
    uint32_t shape[ABS_MAX_FEATURE_RANK]; /* of one row, up to the first 0 */
    abs_graph_rows target;                /* the faces or edges whose rows its integers are */
    const char *labels; /* "a|b|c", or NULL: what integers from 0, or the last axis, stand for */
    void *values;
} abs_feature;

/* It owns its features, with their text and values. */
typedef struct abs_graph {
    uint32_t face_count, edge_count;
    ABS_ARRAY(abs_feature) features;
} abs_graph;

/* Adds a feature like `layout`, whose text is copied, and returns its values for the caller to
 * fill. NULL without memory, if the name is taken, or if `layout` has an unknown enumerator. */
ABS_API void *abs_graph_add(abs_graph *graph, const abs_feature *layout);

/* The feature of this name, or NULL. It is valid until another is added. */
ABS_API const abs_feature *abs_graph_find(const abs_graph *graph, const char *name);

/* Frees the features and leaves the graph empty. */
ABS_API void abs_graph_clear(abs_graph *graph);

ABS_API uint64_t abs_graph_row_count(const abs_graph *graph, abs_graph_rows rows);
ABS_API size_t abs_number_size(abs_number_type type);

/* How many numbers one row has; at most 2^32. */
ABS_API uint64_t abs_feature_width(const abs_feature *feature);

ABS_END_DECLS

#endif
