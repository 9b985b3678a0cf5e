/* Fitting slots, passages and pockets. docs/sequences.md shows each. */
#include "site.h"

#include "vector.h"

#include <stddef.h>

/* In levels. */
static const double strict_reach = 2.1, lax_reach = 8;

static const double flat_bottom_depth = 0.75; /* of a cir_b_slot, as a share of its radius */

/* The profile of a slot: u runs along the host face, and v down from it. */
static bool set_slot_outline(const site *at, piece *p)
{
    const double r = at->arguments[ABS_ARG_WID] / 2, depth = at->arguments[ABS_ARG_LEN];
    switch (at->type) {
    case ABS_OP_TRI_SLOT:
        return piece_set_outline(p, (corner[]){{-r, 0, 0}, {r, 0, 0}, {0, depth, 0}}, 3);
    case ABS_OP_CIR_SLOT:
        return piece_set_outline(p, (corner[]){{-r, 0, 0}, {r, 0, r}}, 2);
    case ABS_OP_CIR_B_SLOT: {
        const double angle = asin(flat_bottom_depth), bulge = r * (1 - cos(angle / 2));
        const double u = r * cos(angle), v = r * flat_bottom_depth;
        return piece_set_outline(
            p, (corner[]){{-r, 0, 0}, {r, 0, bulge}, {u, v, 0}, {-u, v, bulge}}, 4);
    }
    default: {
        const double bulge = at->type == ABS_OP_U_B_SLOT ? lesser(r, depth) : 0, v = depth - bulge;
        return piece_set_outline(p, (corner[]){{-r, 0, 0}, {r, 0, 0}, {r, v, bulge}, {-r, v, 0}},
                                 4);
    }
    }
}

static const char *fit_through_slot(const site *at, const plane *host, piece *p)
{
    const vec axis = square_direction(at, host), down = times(-1, host->normal);
    const vec middle = projected(host, between(at->p1, at->p2, 0.5));
    const double length = inner(minus(at->p2, at->p1), axis);
    *p = (piece){.origin = moved(middle, -length / 2, axis),
                 .x = outer(down, axis),
                 .y = down,
                 .axis = axis,
                 .height = length};
    if (!set_slot_outline(at, p))
        return "has no size";
    cut_through(at, p, farthest(at));
    return NULL;
}

/* It is drawn on the face at p1, which may meet the host at any angle. */
static const char *fit_blind_slot(const site *at, const plane *host, piece *p)
{
    const vec axis = square_direction(at, host);
    const plane *found = plane_at(at, at->p1, axis, 0.3, host, NULL);
    if (!found && at->is_strict)
        return "lacks a flat face to start in";
    const plane front = found ? *found : (plane){.normal = axis, .centre = at->p1};
    const vec start = projected(host, at->p1);
    const vec inwards = times(inner(front.normal, axis) < 0 ? -1 : 1, front.normal);
    const vec down = unit(flattened(times(-1, host->normal), inwards));
    *p = (piece){.origin =
                     moved(start, -height_above(&front, start) / inner(axis, front.normal), axis),
                 .x = outer(down, inwards),
                 .y = down,
                 .axis = axis};
    p->height = greater(inner(minus(at->p2, p->origin), axis), at->stock->play / 2);
    p->height = greater(flush_height(at, p, p->height), p->height / 2);
    return set_slot_outline(at, p) ? NULL : "has no size";
}

static bool set_hole_outline(const site *at, piece *p)
{
    const double u = at->arguments[ABS_ARG_LEN] / 2, v = at->arguments[ABS_ARG_WID] / 2;
    const bool is_key = at->type == ABS_OP_KEY_PKT;
    p->kind = PIECE_CYLINDER;
    p->radius = is_key ? v : at->arguments[ABS_ARG_RAD];
    p->inner_radius = at->type == ABS_OP_O_RING ? p->radius / 2 : 0;
    if (at->type == ABS_OP_TRI_PSG || at->type == ABS_OP_TRI_PKT)
        piece_set_polygon(p, 3, p->radius);
    else if (at->type == ABS_OP_HEXA_PSG || at->type == ABS_OP_HEXA_PKT)
        piece_set_polygon(p, 6, p->radius);
    else if (at->type == ABS_OP_RECT_PSG || at->type == ABS_OP_RECT_PKT || (is_key && u != v)) {
        const double ends = is_key && u > v ? v : 0, sides = is_key && u < v ? u : 0;
        const double a = u - ends, b = v - sides;
        return piece_set_outline(
            p, (corner[]){{-a, -b, sides}, {a, -b, ends}, {a, b, sides}, {-a, b, ends}}, 4);
    }
    return true;
}

/* A passage may have been drawn at either end. One that is askew, or on a curved face, keeps its
 * axis. */
static const char *fit_hole(const site *at, bool is_through, piece *p)
{
    const double radius = greater(at->arguments[ABS_ARG_RAD], at->arguments[ABS_ARG_WID] / 2);
    vec mouth = at->p1, end = at->p2;
    const double askew = (at->is_strict ? strict_reach : lax_reach) * at->stock->play;
    const plane *host = host_of_mouth(at, mouth, end, radius, askew);
    if (!host && is_through && (host = host_of_mouth(at, end, mouth, radius, askew)))
        mouth = at->p2, end = at->p1;
    if (!host && at->is_strict)
        return "lacks a flat face to start in";
    const vec axis = host ? times(-1, host->normal) : unit(minus(end, mouth));
    const plane *face = host ? host : host_of_mouth(at, mouth, end, radius, INFINITY);
    const vec x = face ? unit(flattened(face->along, axis)) : any_normal_to(axis);
    const bool starts_inside = !host && stock_contains(at->stock, moved(mouth, -at->reach, axis));
    const bool ends_inside = is_through && stock_contains(at->stock, moved(end, at->reach, axis));
    if (starts_inside && !is_through)
        return "starts inside the solid";
    *p = (piece){.origin = host ? projected(host, between(mouth, end, 0.5)) : mouth,
                 .x = x,
                 .y = outer(axis, x),
                 .axis = axis};
    p->height = greater(inner(minus(end, p->origin), axis), at->stock->play / 2);
    if (!set_hole_outline(at, p))
        return "has no size";
    const double depth = greater(flush_height(at, p, p->height), p->height / 2);
    const vec bottom = piece_point(p, 0, 0, depth);
    if (is_through || !host)
        cut_through(at, p, starts_inside || ends_inside ? farthest(at) : 2 * radius + at->reach);
    if (!is_through)
        p->height = inner(minus(bottom, p->origin), axis);
    return NULL;
}

static bool has_sizes(const abs_operation *operation)
{
    for (unsigned i = ABS_ARG_WID; i < ABS_ARGUMENT_COUNT; i++)
        if (abs_argument_name(operation->type, i) && operation->arguments[i] < LEAST_SIZE)
            return false;
    return true;
}

const char *fit_feature(const stock *s, const abs_operation *operation, bool is_strict,
                        piece *result)
{
    const abs_operation_type type = operation->type;
    const double *given = operation->arguments;
    const site at = {s,
                     type,
                     given,
                     vec_at(given + ABS_ARG_P1),
                     vec_at(given + ABS_ARG_P2),
                     is_strict,
                     (is_strict ? strict_reach : lax_reach) * s->level};
    if (!has_sizes(operation))
        return "has no size";
    if (length_of(minus(at.p1, at.p2)) < LEAST_SIZE)
        return "has its two points in one place";
    const bool is_passage = type >= ABS_OP_RECT_PSG && type <= ABS_OP_HOLE;
    if (is_passage || type >= ABS_OP_RECT_PKT)
        return fit_hole(&at, is_passage, result);
    const plane *host = host_of_line(&at);
    if (!host || length_of(flattened(minus(at.p1, at.p2), host->normal)) < LEAST_SIZE)
        return "does not lie on a flat face";
    if (type <= ABS_OP_CIR_SLOT)
        return fit_through_slot(&at, host, result);
    if (type <= ABS_OP_SLANT_STEP)
        return fit_through_step(&at, host, result);
    return type <= ABS_OP_CIR_STEP ? fit_corner_step(&at, host, result)
                                   : fit_blind_slot(&at, host, result);
}
