/* The arrays of a graph. */
#include "grapher.h"

#include <string.h>

#define FACE_LABELS "x|y|z|nx|ny|nz|mask"
#define EDGE_LABELS "x|y|z|tx|ty|tz|left_nx|left_ny|left_nz|right_nx|right_ny|right_nz"

enum { MAX_LABELS = 256 };

static abs_feature layout_of(const settings *asked, feature_id id)
{
    const abs_graph_rows faces = ABS_ROWS_FACES, edges = ABS_ROWS_EDGES, pairs = ABS_ROWS_PAIRS;
    const abs_number_type integer = ABS_NUMBER_INT64, real = ABS_NUMBER_DOUBLE;
    const uint32_t n = asked->grid, m = asked->edge_grid;
    const abs_feature layouts[FEATURE_COUNT] = {
        [FACE_ID] = {"face_id", faces, .type = integer},
        [FACE_SOLID] = {"face_solid", faces, .type = integer},
        [FACE_GRID] =
            {ABS_FEATURE_FACE_GRID, faces, real, {n, n, FACE_CHANNELS}, .labels = FACE_LABELS},
        [FACE_TYPE] = {"face_type", faces, .type = integer},
        [FACE_AREA] = {ABS_FEATURE_FACE_AREA, faces, .type = real},
        [FACE_NEIGHBORS] = {"face_neighbors", faces, .type = integer},
        [EDGE_ID] = {"edge_id", edges, .type = integer},
        [EDGE_FACES] = {"edge_faces", edges, integer, {2}, .target = faces},
        [EDGE_GRID] =
            {ABS_FEATURE_EDGE_GRID, edges, real, {m, EDGE_CHANNELS}, .labels = EDGE_LABELS},
        [EDGE_TYPE] = {"edge_type", edges, .type = integer},
        [EDGE_LENGTH] = {ABS_FEATURE_EDGE_LENGTH, edges, .type = real},
        [EDGE_CONVEXITY] = {"edge_convexity", edges, .type = integer},
        [EDGE_DIHEDRAL] = {"edge_dihedral", edges, .type = real},
        [PAIR_DISTANCE] = {"pair_distance", pairs, .type = ABS_NUMBER_INT32},
        [PAIR_PATH] = {"pair_path", pairs, ABS_NUMBER_INT32, {asked->path}, .target = edges},
        [PAIR_D2] = {"pair_d2", pairs, ABS_NUMBER_FLOAT, .shape = {asked->bins}},
        [PAIR_A3] = {"pair_a3", pairs, ABS_NUMBER_FLOAT, .shape = {asked->bins}},
    };
    return layouts[id];
}

double graph_bytes(const settings *asked, double faces, double edges)
{
    const double rows[ABS_ROWS_COUNT] = {0, faces, edges, faces * faces};
    double bytes = 0;
    for (feature_id id = 0; id < FEATURE_COUNT; id++) {
        const abs_feature layout = layout_of(asked, id);
        const uint64_t row_size = abs_feature_width(&layout) * abs_number_size(layout.type);
        bytes += asked->wanted[id] ? rows[layout.rows] * (double)row_size : 0;
    }
    return bytes;
}

/* NULL past the last code, and for a feature without codes. */
static const char *name_of_code(feature_id id, int code)
{
    if (id == FACE_TYPE)
        return abs_surface_type_name(code);
    if (id == EDGE_TYPE)
        return abs_curve_type_name(code);
    return id == EDGE_CONVEXITY ? abs_edge_class_name(code) : NULL;
}

bool add_features(grapher *g)
{
    for (feature_id id = 0; id < FEATURE_COUNT; id++) {
        abs_feature layout = layout_of(g->asked, id);
        char labels[MAX_LABELS] = "";
        for (int code = 0; name_of_code(id, code); code++) {
            const size_t used = strlen(labels);
            snprintf(labels + used, sizeof labels - used, "%s%s", code ? "|" : "",
                     name_of_code(id, code));
            layout.labels = labels;
        }
        if (g->asked->wanted[id] && !(g->values[id] = abs_graph_add(&g->part->graph, &layout)))
            return false;
    }
    return true;
}
