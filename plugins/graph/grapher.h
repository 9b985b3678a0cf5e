/* What the files of the filter "graph" share. Functions that return bool fail without memory. */
#ifndef GRAPH_GRAPHER_H
#define GRAPH_GRAPHER_H

#include <abs/plugin.h>
#include <abs/shape.h>

enum { MAX_GRID = 256, MAX_BINS = 256 };

/* The channels of the grids: three from each of these on, but for the mask. */
enum { POINT = 0, NORMAL = 3, MASK = 6, FACE_CHANNELS = 7 };
enum { TANGENT = 3, LEFT_NORMAL = 6, RIGHT_NORMAL = 9, EDGE_CHANNELS = 12 };

typedef enum {
    FACE_ID,
    FACE_SOLID,
    FACE_GRID,
    FACE_TYPE,
    FACE_AREA,
    FACE_NEIGHBORS,
    EDGE_ID,
    EDGE_FACES,
    EDGE_GRID,
    EDGE_TYPE,
    EDGE_LENGTH,
    EDGE_CONVEXITY,
    EDGE_DIHEDRAL,
    PAIR_DISTANCE,
    PAIR_PATH,
    PAIR_D2,
    PAIR_A3,
    FEATURE_COUNT
} feature_id;

typedef struct {
    uint32_t grid, edge_grid, path, samples, bins;
    bool wanted[FEATURE_COUNT];
    double smooth_angle;
    unsigned threads;
} settings;

/* One use of an edge by a face. Both are ABS_NONE beyond a border. */
typedef struct {
    uint32_t face, halfedge;
} side;

/* A row of the graph's edges, in the indices of its body. */
typedef struct {
    uint32_t edge;
    side sides[2];
} joint;

typedef struct {
    abs_shape *shape; /* NULL if it has no instance */
    const abs_navigator *navigator;
    ABS_ARRAY(joint) joints;
    uint32_t first_instance; /* whose rows are computed, and copied to the others */
} body_plan;

typedef struct {
    uint32_t face, edge;            /* its first rows */
    uint32_t ids[ABS_ENTITY_COUNT]; /* and its first ids */
} instance_plan;

/* The work on one part. */
typedef struct {
    const settings *asked;
    abs_part *part;
    body_plan *bodies;
    instance_plan *instances;
    void *values[FEATURE_COUNT]; /* NULL for what is not wanted */
} grapher;

/* features.c */
double graph_bytes(const settings *asked, double faces, double edges);
bool add_features(grapher *g);

/* part.c. The first adds the part's entities to `ids`. It sets `faces` and `edges` to the counts of
 * rows, or stops once there are more than `most_edges`; only the complete plan can be filled. */
bool plan_part(grapher *g, uint32_t ids[ABS_ENTITY_COUNT], double most_edges, double *faces,
               double *edges);
bool fill_part(grapher *g);
void release_plan(grapher *g);

/* faces.c and edges.c: what all instances have in common, in the body's coordinates. */
bool describe_face(const grapher *g, const body_plan *body, uint32_t face, size_t row);
bool describe_joint(const grapher *g, const body_plan *body, const joint *of, size_t row);

/* paths.c and histograms.c: the features of pairs, once the others are complete. */
bool find_paths(const grapher *g);
bool fill_histograms(const grapher *g, abs_random random);

#endif
