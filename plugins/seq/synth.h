/* Random sequences, after section 3.3 of Brep2Seq. Operations are proposed and sifted on the stock,
 * which takes microseconds, so that the kernel sees few that fail. */
#ifndef SEQ_SYNTH_H
#define SEQ_SYNTH_H

#include "build.h"

#include <abs/random.h>

static inline double uniform(abs_random *random, double low, double high)
{
    return low + (high - low) * abs_random_real(random);
}

static inline bool by_chance(abs_random *random, double share)
{
    return abs_random_real(random) < share;
}

static inline int either_sign(abs_random *random)
{
    return by_chance(random, 0.5) ? 1 : -1;
}

/* An index, as likely as its weight. */
static inline uint32_t pick(abs_random *random, const double *weights, uint32_t count)
{
    double left = 0;
    for (uint32_t i = 0; i < count; i++)
        left += weights[i];
    left *= abs_random_real(random);
    uint32_t chosen = 0;
    while (chosen + 1 < count && (left -= weights[chosen]) >= 0)
        chosen++;
    return chosen;
}

/* --- patch.c --- */

/* A place to sketch on: a cross that reaches the borders of a flat face. */
typedef struct {
    const plane *face;
    vec centre, axes[2];
    double half[2];
    double fill; /* the share of the cross whose rectangle lies in the face */
} patch;

/* By area. False if it found none. */
bool choose_patch(const stock *s, abs_random *random, patch *result);

/* Whether the material ends at that end of an arm, rather than rises. */
bool patch_falls_away(const stock *s, const patch *p, int axis, int sign);

/* The least thickness of the material under the rectangle of a share of the cross. */
double patch_thickness(const stock *s, const patch *p, double share);

/* --- canon.c: one sequence for each solid --- */

/* Sets L1 to L3 and the quaternion from half sides and axes, as the published ones would be. */
void set_pose(abs_operation *primitive, const double half[3], const vec axes[3]);

/* Whether one is nearly covered by the others, or two could be one. */
bool has_redundant_primitive(const stock *s, const abs_sequence *sequence);

/* The stock has the primitives in their old order. False if they do not hang together. */
bool sort_primitives(const stock *s, abs_sequence *sequence);

/* Features come by their group, and then by p1, which is the lesser point where either will do. */
int feature_group(abs_operation_type type);
void sort_features(abs_sequence *sequence);

/* --- propose_primitives.c and propose_features.c --- */

/* Leaves the builder with a quantised, sorted and fitted sequence, unless it returns false. */
bool propose_primitives(builder *b, abs_random *random, uint32_t count);

/* Each adds to the sequence if it finds a place, and a cut to the stock too. */
bool propose_cut(builder *b, abs_random *random, abs_operation_type type);
bool propose_blend(builder *b, abs_random *random, abs_operation_type type,
                   sharp_edges *free_edges);

/* --- synth.c --- */

abs_status list_synthetic_models(abs_job *job, abs_strings *names);
abs_status synthesise(abs_job *job, const abs_input *input, abs_model *model);

#endif
