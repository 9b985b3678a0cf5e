/* The measures of docs/metrics.md. A function that returns bool returns false without memory, and a
 * number that does not apply is NaN. */
#ifndef METRICS_METRICS_H
#define METRICS_METRICS_H

#include "tree.h"

#include <abs/plugin.h>
#include <abs/shape.h>

#include <cJSON.h>

/* The first key of all that the writer gives. Its value is the version of the format. */
#define FORMAT_KEY "metrics"
#define FORMAT_VERSION 1

/* The property of a set: a JSON array of its members' scores. Part i has the points of member i. */
#define SCORES_PROPERTY "scores"

/* Whether no earlier instance places the same body. */
static inline bool is_first_instance(const abs_placed *at)
{
    for (uint32_t i = 0; i < at->instance_index; i++)
        if (at->part->instances.items[i].body == at->instance->body)
            return false;
    return true;
}

/* --- pair.c: the two models --- */

typedef struct {
    abs_model *model, *reference; /* copies; the reference may be NULL */
    char *path;                   /* of the reference, or NULL */
} model_pair;

/* The reference is attached to `given`, or else is what its option names. With `only_sequence`,
 * none is built. Free the pair also after a failure. */
abs_status open_pair(abs_job *job, const abs_model *given, bool only_sequence, model_pair *pair);
void free_pair(model_pair *pair);

/* Takes an attached reference away. */
bool detach_reference(abs_model *model);

/* --- surface.c: their points and triangles --- */

typedef ABS_ARRAY(abs_vertex) point_list;

typedef struct {
    point_list corners; /* three for each triangle */
    abs_indices faces;  /* the id of each triangle's face */
} triangle_list;

/* A model, and how it gets to where it is compared. */
typedef struct {
    abs_model *model;
    box bounds; /* before that */
    abs_similarity frame;
} subject;

/* Sets the frames as the option "scale" asks. Both models have faces or points. */
abs_status frame_pair(abs_job *job, const model_pair *pair, subject *model, subject *reference);

/* Around the faces, or else the points. */
bool find_bounds(const abs_model *model, box *bounds);
abs_status check_bounds(abs_job *job, const box *bounds);

/* What centres a box and gives its longest side the length 2. */
abs_similarity fit_box(const box *bounds);
void apply_frame(const abs_similarity *frame, double point[3]);

/* The first appends random points of the faces, or else the model's own points. The second appends
 * the triangles of all faces, or those that bound solids, facing out of each. Both return
 * ABS_DECLINED, with the job's error, if the sampler or the mesher refuses the model. */
abs_status gather_points(abs_job *job, const subject *s, int64_t seed, point_list *points);
abs_status gather_triangles(abs_job *job, const subject *s, bool of_solids, triangle_list *list);
void free_triangles(triangle_list *list);

/* --- validity.c, crossings.c --- */

enum { ONE_SOLID, NOTHING_MINIMAL, LOOPS_ORDERED, LOOPS_SIMPLE, CRITERION_COUNT };

/* For each criterion, the first fault or "". */
typedef struct {
    char faults[CRITERION_COUNT][256];
} validity;

bool judge_validity(const abs_job *job, const abs_model *model, validity *result);

/* The half-edges of one of a face's loops. */
static inline abs_index_list loop_of(const abs_body *body, uint32_t face, uint32_t index)
{
    const uint32_t loop = body->face_loops.items[body->faces.items[face].loops.first + index];
    const abs_range uses = body->loops.items[loop].halfedges;
    return (abs_index_list){uses.count ? body->loop_halfedges.items + uses.first : NULL,
                            uses.count};
}

/* Whether the loops of a face cross, by more than the length `width`. */
bool find_crossing(abs_shape *shape, uint32_t face, double width, bool *crosses);

/* --- accuracy.c --- */

enum {
    PRIMITIVE_OPERATIONS,
    PRIMITIVE_PARAMETERS,
    FEATURE_OPERATIONS,
    FEATURE_PARAMETERS,
    ACCURACY_COUNT
};

/* Leaves `shares` alone unless both models have a sequence. */
abs_status measure_accuracy(abs_job *job, const model_pair *pair, double shares[ACCURACY_COUNT]);

/* --- overlap.c --- */

typedef struct {
    uint64_t rays, leaks;  /* that meet a solid; and that enter one and do not leave it */
    double shared, united; /* volumes, in no particular unit */
} overlap;

bool measure_overlap(const abs_job *job, const triangle_list solids[2], overlap *result);

/* --- chamfer.c --- */

typedef struct {
    tree *clouds;
    uint32_t count;
} cloud_set;

typedef struct {
    uint32_t index;
    double distance;
} match;

double chamfer_distance(const abs_job *job, const tree *a, const tree *b);

/* For each cloud of either set, the nearest of the other; of equals, the first. */
bool match_sets(const abs_job *job, const cloud_set sets[2], match *matches[2]);

/* --- bounds.c --- */

/* Stores in `bounds` [from->count][to->count] a number that is no more than the sum of the squared
 * distances from the points of one cloud to the other cloud. */
bool bound_distances(const cloud_set *from, const cloud_set *to, unsigned threads, float *bounds);

/* --- The stages --- */

/* The keys of a model's scores. */
extern const char *const criterion_keys[CRITERION_COUNT], *const accuracy_keys[ACCURACY_COUNT];

abs_status score_model(abs_job *job, const abs_model *given, cJSON *root);
abs_status score_set(abs_job *job, const abs_model *given, cJSON *root);

int probe_scores(const abs_input *input);
abs_status read_scores(abs_job *job, const abs_input *input, abs_model *model);

abs_status transfer_labels(abs_job *job, abs_model *model);

#endif
