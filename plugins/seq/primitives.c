/* Fitting a primitive: its faces become parallel to those that they nearly are, and then flush. */
#include "stock.h"

#include "vector.h"

#include <stddef.h>

typedef struct {
    const stock *stock;
    abs_operation_type type;
    uint32_t sides; /* of a prism */
    vec centre, axes[3];
    double half[3]; /* of the box around it, or of its circle */
} placement;

void axes_of(const double quaternion[4], vec axes[3])
{
    const vec imaginary = vec_at(quaternion + 1);
    const double real = quaternion[0], square = real * real + inner(imaginary, imaginary);
    for (int k = 0; k < 3; k++) {
        const vec axis = {k == 0, k == 1, k == 2};
        const vec turn = times(2 / square, outer(imaginary, axis));
        axes[k] = moved(moved(axis, real, turn), 1, outer(imaginary, turn));
    }
}

static uint32_t normal_count(const placement *p)
{
    return p->type == ABS_OP_BOX ? 3 : 1 + p->sides;
}

/* Of the flat faces, the axis first. */
static vec normal_at(const placement *p, uint32_t i)
{
    if (i == 0 || p->type == ABS_OP_BOX)
        return p->axes[2 - i];
    const double angle = (2 * i - 1) * M_PI / p->sides;
    return moved(times(cos(angle), p->axes[0]), sin(angle), p->axes[1]);
}

static void turn_onto(placement *p, vec from, vec to)
{
    const vec sine = outer(from, to);
    const double cosine = inner(from, to);
    for (int k = 0; k < 3; k++) {
        const vec aside = outer(sine, p->axes[k]);
        p->axes[k] = moved(moved(p->axes[k], 1, aside), 1 / (1 + cosine), outer(sine, aside));
    }
}

/* To an axis of the space, else to an earlier face, which may be as far off itself. What was
 * `aligned` before stays so. */
static void align(placement *p, vec *aligned)
{
    for (uint32_t t = 0; t < 3 + p->stock->plane_count; t++) {
        const vec target = t < 3 ? (vec){t == 0, t == 1, t == 2} : p->stock->planes[t - 3].normal;
        for (uint32_t i = 0; fabs(inner(target, *aligned)) < 1e-9 && i < normal_count(p); i++) {
            const vec own = normal_at(p, i);
            if (fabs(inner(own, *aligned)) < 1e-9 &&
                length_of(outer(own, target)) < (t < 3 ? 1 : 2) * p->stock->angle_play) {
                turn_onto(p, own, inner(own, target) < 0 ? times(-1, target) : target);
                *aligned = target;
                return;
            }
        }
    }
}

static void make_piece(const placement *p, piece *result)
{
    const bool is_sphere = p->type == ABS_OP_SPHERE;
    *result = (piece){.kind = is_sphere                ? PIECE_SPHERE
                              : p->type == ABS_OP_CONE ? PIECE_CONE
                                                       : PIECE_CYLINDER,
                      .origin = moved(p->centre, -p->half[2], p->axes[2]),
                      .x = p->axes[0],
                      .y = p->axes[1],
                      .axis = p->axes[2],
                      .height = 2 * p->half[2],
                      .radius = p->half[0]};
    const double u = p->half[0], v = p->half[1];
    if (p->type == ABS_OP_BOX)
        piece_set_outline(result, (corner[]){{-u, -v, 0}, {u, -v, 0}, {u, v, 0}, {-u, v, 0}}, 4);
    else if (p->type == ABS_OP_PRISM)
        piece_set_polygon(result, p->sides, p->half[0]);
    piece_bound(result);
}

static bool are_near(const piece *a, const piece *b, double margin)
{
    const vec above = minus(a->low, b->high), below = minus(b->low, a->high);
    return greater(greater(greater(above.x, below.x), greater(above.y, below.y)),
                   greater(above.z, below.z)) <= margin;
}

/* How far a face must move outwards to lie in an earlier one's plane, or 0. The published sizes
 * are rounded down, so a gap may be twice as wide as any other error. */
static double way_to_flush(const placement *p, const piece *own, vec normal, double reach)
{
    const stock *s = p->stock;
    double best = INFINITY;
    for (const plane *other = s->planes; other < s->planes + s->plane_count; other++) {
        const double way = inner(minus(other->centre, p->centre), normal) - reach;
        const bool is_gap = inner(other->normal, normal) < 0 && way > 0;
        if (length_of(outer(other->normal, normal)) < 1e-9 && fabs(way) < fabs(best) &&
            fabs(way) <= (is_gap ? 2 : 1) * s->play && are_near(own, other->owner, 2 * s->play))
            best = way;
    }
    return isfinite(best) ? best : 0;
}

static void make_flush(placement *p, const piece *own)
{
    for (int k = p->type == ABS_OP_BOX ? 0 : 2; k < 3; k++)
        for (int sign = -1; sign <= (p->type == ABS_OP_CONE ? 0 : 1); sign += 2) {
            const double way = way_to_flush(p, own, times(sign, p->axes[k]), p->half[k]);
            if (way > -p->half[k]) {
                p->centre = moved(p->centre, sign * way / 2, p->axes[k]);
                p->half[k] += way / 2;
            }
        }
    double way = 0;
    for (uint32_t i = 1; i <= p->sides && way == 0; i++) {
        way = way_to_flush(p, own, normal_at(p, i), p->half[0] * cos(M_PI / p->sides));
        p->centre = moved(p->centre, way, normal_at(p, i));
    }
}

const char *fit_primitive(const stock *s, const abs_operation *operation, piece *result)
{
    const double *given = operation->arguments, *q = given + ABS_ARG_Q;
    const bool is_box = operation->type == ABS_OP_BOX, is_sphere = operation->type == ABS_OP_SPHERE;
    placement p = {s, operation->type, (uint32_t)given[ABS_ARG_E], vec_at(given + ABS_ARG_T),
                   .half = {given[ABS_ARG_L1], given[ABS_ARG_L1], given[ABS_ARG_L2] / 2}};
    if (is_box)
        set_scaled(p.half, 0.5, given);
    if (lesser(lesser(p.half[0], p.half[1]), is_sphere ? INFINITY : p.half[2]) < LEAST_SIZE)
        return "has no size";
    if (!is_sphere && hypot(q[0], length_of(vec_at(q + 1))) < 1e-6)
        return "has a quaternion of zero";
    axes_of(is_sphere ? (const double[]){1, 0, 0, 0} : q, p.axes);
    if (!is_sphere) {
        vec aligned = {0, 0, 0};
        align(&p, &aligned);
        align(&p, &aligned);
        make_piece(&p, result);
        make_flush(&p, result);
    }
    make_piece(&p, result);
    return NULL;
}
