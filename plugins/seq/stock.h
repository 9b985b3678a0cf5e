/* A sequence's solid as pieces, before the kernel sees it. An operation leaves much unsaid, such as
 * the face that a slot is cut into, and levels put things beside the faces that they were on. So
 * each is fitted to the planes of those before it. */
#ifndef SEQ_STOCK_H
#define SEQ_STOCK_H

#include "piece.h"

#include <abs/sequence.h>

/* In millimetres, and well above the kernel's tolerance. */
#define LEAST_SIZE 1e-4

typedef struct {
    double level; /* the size of one, or a like share of a solid that is not quantised */
    double play;  /* by how much, and by what angle, things that should meet may miss */
    double angle_play;
    uint32_t count, primitive_count, plane_count;
    piece pieces[ABS_MAX_OPERATIONS];                   /* the primitives, then what is cut */
    plane planes[ABS_MAX_OPERATIONS * MAX_PIECE_FACES]; /* facing away from the material */
} stock;

static inline bool is_blend(abs_operation_type type)
{
    return type == ABS_OP_CHAMFER || type == ABS_OP_FILLET;
}

/* In lengths, whatever the sequence is in. */
abs_operation exact_operation(const abs_sequence *sequence, uint32_t index);

/* --- stock.c --- */

void stock_reset(stock *s, const abs_sequence *sequence);
void stock_add(stock *s, const piece *p, bool is_cut);

/* Keeps the first pieces. */
void stock_truncate(stock *s, uint32_t count);

bool stock_contains(const stock *s, vec point);

/* Whether the solid's surface lies in the plane at this point of it, and faces the same way. */
bool stock_has_face(const stock *s, const plane *p, vec point);

/* How far from `start`, up to `limit`, there is material; or with a plane, surface in it. */
double stock_extent(const stock *s, const plane *within, vec start, vec direction, double limit);

/* --- primitives.c and features.c: each returns what is wrong, or NULL --- */

/* The axes that a quaternion gives. */
void axes_of(const double quaternion[4], vec axes[3]);

const char *fit_primitive(const stock *s, const abs_operation *operation, piece *result);

/* Not for a blend. With `is_strict` it needs every face that it refers to, and close by. */
const char *fit_feature(const stock *s, const abs_operation *operation, bool is_strict,
                        piece *result);

#endif
