/* A solid has many sequences, and a network must be taught one. */
#include "synth.h"

#include "vector.h"

#include <stdlib.h>
#include <string.h>

enum { ROUND_TURNS = 24, LAYERS = 7 };

/* The share of a primitive that must lie outside all others. */
static const double least_own_share = 0.15;

/* --- Poses --- */

/* By the largest of its four numbers, after Shepperd (1978). */
static void quaternion_of(const vec a[3], double q[4])
{
    const double rows[4][4] = {
        {1 + a[0].x + a[1].y + a[2].z, a[1].z - a[2].y, a[2].x - a[0].z, a[0].y - a[1].x},
        {a[1].z - a[2].y, 1 + a[0].x - a[1].y - a[2].z, a[0].y + a[1].x, a[2].x + a[0].z},
        {a[2].x - a[0].z, a[0].y + a[1].x, 1 - a[0].x + a[1].y - a[2].z, a[1].z + a[2].y},
        {a[0].y - a[1].x, a[2].x + a[0].z, a[1].z + a[2].y, 1 - a[0].x - a[1].y + a[2].z},
    };
    int best = 0;
    for (int i = 1; i < 4; i++)
        best = rows[i][i] > rows[best][best] ? i : best;
    for (int k = 0; k < 4; k++)
        q[k] = rows[best][k] / (2 * sqrt(rows[best][best]));
}

/* How near it is to one of the quaternions that most published primitives have, whose sign it
 * takes. */
static double likeness(double q[4], bool is_box)
{
    const double h = M_SQRT1_2;
    const double usual[2][3][4] = {{{0, 1, 0, 0}, {h, h, 0, 0}, {h, 0, -h, 0}},
                                   {{0, 0, h, -h}, {0, h, -h, 0}, {0, h, 0, -h}}};
    double best = 0;
    for (int i = 0; i < 3; i++) {
        const double own = q[0] * usual[is_box][i][0] + dot(q + 1, usual[is_box][i] + 1);
        best = fabs(own) > fabs(best) + 1e-9 ? own : best;
    }
    for (int k = 0; best < 0 && k < 4; k++)
        q[k] = -q[k];
    return fabs(best);
}

/* The axes after a symmetry: another one up, upside down or not, and a turn about it. */
static void turn_axes(const vec axes[3], int shift, int flip, double angle, vec turned[3])
{
    const vec x = axes[shift], y = times(flip, axes[(shift + 1) % 3]);
    turned[0] = moved(times(cos(angle), x), sin(angle), y);
    turned[1] = moved(times(cos(angle), y), -sin(angle), x);
    turned[2] = outer(turned[0], turned[1]);
}

void set_pose(abs_operation *primitive, const double half[3], const vec axes[3])
{
    const abs_operation_type type = primitive->type;
    double *own = primitive->arguments, best = -1;
    const bool is_box = type == ABS_OP_BOX;
    const int turns = is_box ? 4 : type == ABS_OP_PRISM ? (int)own[ABS_ARG_E] : ROUND_TURNS;
    own[ABS_ARG_L1] = half[0];
    own[ABS_ARG_L2] = 2 * half[2];
    for (int i = 0; i < turns * (is_box ? 6 : type == ABS_OP_CONE ? 1 : 2); i++) {
        const int turn = i % turns, shift = i / turns / 2;
        const double sides[3] = {half[(shift + turn % 2) % 3], half[(shift + 1 - turn % 2) % 3],
                                 half[(shift + 2) % 3]};
        vec turned[3];
        double q[4];
        turn_axes(axes, shift, i / turns % 2 ? -1 : 1, 2 * M_PI * turn / turns, turned);
        quaternion_of(turned, q);
        const double score = likeness(q, is_box);
        if (score <= best + 1e-9 || (is_box && sides[0] < greater(sides[1], sides[2])))
            continue;
        best = score;
        memcpy(own + ABS_ARG_Q, q, sizeof q);
        if (is_box)
            set_scaled(own, 2, sides);
    }
}

/* --- Redundancy --- */

static uint32_t layer_of(const piece *p, int layer, vec points[MAX_SECTION_POINTS])
{
    const double share = mix(0.005, 0.995, layer / (LAYERS - 1.0));
    const double height = p->kind == PIECE_SPHERE ? (2 * share - 1) * p->radius : share * p->height;
    return piece_section(p, height, 0.99, points);
}

static bool is_covered(const stock *s, const piece *p)
{
    uint32_t all = 0, own = 0;
    vec points[MAX_SECTION_POINTS];
    for (int layer = 0; layer < LAYERS; layer++)
        for (uint32_t i = layer_of(p, layer, points); i-- > 0; all++) {
            const piece *other = s->pieces;
            while (other < s->pieces + s->count &&
                   (other == p || !piece_contains(other, points[i])))
                other++;
            own += other == s->pieces + s->count;
        }
    return own < least_own_share * all;
}

/* Whether all of `a`, slid along a direction, passes through the middle of `b`'s outline. */
static bool slides_through(const piece *a, const piece *b, vec direction, double margin)
{
    const vec middle = piece_point(b, 0, 0, b->height / 2);
    vec points[MAX_SECTION_POINTS];
    for (int end = 0; end < 2; end++)
        for (uint32_t i = piece_section(a, end * a->height, 1, points); i-- > 0;)
            if (piece_distance(
                    b, moved(middle, 1, flattened(minus(points[i], middle), direction))) > margin)
                return false;
    return true;
}

static bool reaches(const piece *a, const piece *b, double margin)
{
    vec points[MAX_SECTION_POINTS];
    for (int layer = 0; layer < LAYERS; layer++)
        for (uint32_t i = layer_of(a, layer, points); i-- > 0;)
            if (piece_distance(b, points[i]) < margin)
                return true;
    return false;
}

/* Also along its axis, for a thin one that it crosses between its layers. */
static bool meets(const piece *a, const piece *b, double margin)
{
    for (int i = 0; i <= 4 * LAYERS * LAYERS; i++) {
        const double share = i / (4.0 * LAYERS * LAYERS);
        if (piece_distance(b, piece_point(a, 0, 0, share * a->height)) < margin)
            return true;
    }
    return reaches(a, b, margin);
}

static bool touch(const stock *s, const piece *a, const piece *b)
{
    return meets(a, b, 2 * s->level) || meets(b, a, 2 * s->level);
}

/* They touch, and have one cross-section. */
static bool could_be_one(const stock *s, const piece *a, const piece *b, bool are_boxes)
{
    const vec directions[3] = {a->axis, a->x, a->y};
    for (int k = 0; k < (are_boxes ? 3 : 1); k++)
        if (slides_through(a, b, directions[k], s->level) &&
            slides_through(b, a, directions[k], s->level))
            return touch(s, a, b);
    return false;
}

bool has_redundant_primitive(const stock *s, const abs_sequence *sequence)
{
    for (uint32_t i = 0; i < s->count; i++) {
        const abs_operation_type type = sequence->operations[i].type;
        if (is_covered(s, &s->pieces[i]))
            return true;
        for (uint32_t k = 0; type <= ABS_OP_CYLINDER && k < i; k++)
            if (sequence->operations[k].type == type &&
                could_be_one(s, &s->pieces[i], &s->pieces[k], type == ABS_OP_BOX))
                return true;
    }
    return false;
}

/* --- Order --- */

static int compare_points(const double *a, const double *b)
{
    for (int k = 0; k < 3; k++)
        if (a[k] != b[k])
            return a[k] < b[k] ? -1 : 1;
    return 0;
}

static double volume_of(const abs_sequence *sequence, uint32_t index)
{
    const abs_operation primitive = exact_operation(sequence, index);
    const double *own = primitive.arguments, sides = own[ABS_ARG_E];
    const double square = own[ABS_ARG_L1] * own[ABS_ARG_L1], height = own[ABS_ARG_L2];
    switch (primitive.type) {
    case ABS_OP_BOX:
        return own[ABS_ARG_L1] * own[ABS_ARG_L2] * own[ABS_ARG_L3];
    case ABS_OP_PRISM:
        return sides / 2 * sin(2 * M_PI / sides) * square * height;
    case ABS_OP_SPHERE:
        return 4 * M_PI / 3 * square * own[ABS_ARG_L1];
    default:
        return M_PI * square * height / (primitive.type == ABS_OP_CONE ? 3 : 1);
    }
}

static bool goes_before(const abs_sequence *sequence, uint32_t a, uint32_t b)
{
    const double more = volume_of(sequence, a) - volume_of(sequence, b);
    return more != 0 ? more > 0
                     : compare_points(sequence->operations[a].arguments + ABS_ARG_T,
                                      sequence->operations[b].arguments + ABS_ARG_T) < 0;
}

bool sort_primitives(const stock *s, abs_sequence *sequence)
{
    const abs_sequence given = *sequence;
    bool is_taken[ABS_MAX_OPERATIONS] = {false}, is_adjacent[ABS_MAX_OPERATIONS] = {false};
    for (uint32_t place = 0; place < given.count; place++) {
        uint32_t best = ABS_NONE;
        for (uint32_t i = 0; i < given.count; i++)
            if (!is_taken[i] && (place == 0 || is_adjacent[i]) &&
                (best == ABS_NONE || goes_before(&given, i, best)))
                best = i;
        if (best == ABS_NONE)
            return false;
        is_taken[best] = true;
        sequence->operations[place] = given.operations[best];
        for (uint32_t i = 0; i < given.count; i++)
            is_adjacent[i] = is_adjacent[i] || touch(s, &s->pieces[i], &s->pieces[best]);
    }
    return true;
}

int feature_group(abs_operation_type type)
{
    enum { STEP, THROUGH_SLOT, PASSAGE, BLIND_SLOT, POCKET, BLEND };
    if (type <= ABS_OP_HOLE)
        return type <= ABS_OP_CIR_SLOT ? THROUGH_SLOT : PASSAGE;
    if (type <= ABS_OP_U_B_SLOT)
        return type <= ABS_OP_CIR_STEP ? STEP : BLIND_SLOT;
    return is_blend(type) ? BLEND : POCKET;
}

static int compare_features(const void *left, const void *right)
{
    const abs_operation *a = left, *b = right;
    int order = feature_group(a->type) - feature_group(b->type);
    order = order ? order : compare_points(a->arguments + ABS_ARG_P1, b->arguments + ABS_ARG_P1);
    order = order ? order : compare_points(a->arguments + ABS_ARG_P2, b->arguments + ABS_ARG_P2);
    return order ? order : (int)a->type - (int)b->type;
}

static bool has_direction(abs_operation_type type)
{
    return (type >= ABS_OP_RECT_STEP && type <= ABS_OP_SLANT_STEP) ||
           (type >= ABS_OP_RECT_B_SLOT && !is_blend(type));
}

void sort_features(abs_sequence *sequence)
{
    abs_operation *end = sequence->operations + sequence->count, *first = end;
    for (; first[-1].type >= ABS_OP_FIRST_FEATURE; first--) {
        double *p1 = first[-1].arguments + ABS_ARG_P1, *p2 = first[-1].arguments + ABS_ARG_P2;
        const vec start = vec_at(p1), stop = vec_at(p2);
        if (!has_direction(first[-1].type) && compare_points(p1, p2) > 0)
            vec_store(stop, p1), vec_store(start, p2);
    }
    qsort(first, (size_t)(end - first), sizeof *first, compare_features);
}
