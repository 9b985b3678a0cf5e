/* Fitting the steps, whose outlines run along the edges of the face that they are drawn on. */
#include "site.h"

#include <stddef.h>

/* The plane that stands upright on the line in which a side meets the host. */
static plane upright(const plane *host, const plane *side)
{
    const vec normal = unit(flattened(side->normal, host->normal));
    const vec start = projected(host, side->centre);
    return (plane){
        .normal = normal,
        .centre = moved(start, -height_above(side, start) / inner(normal, side->normal), normal)};
}

/* How far beyond that a step must reach, where the side flares out below, as a prism's does. */
static double flare_of(const site *at, const plane *host, const plane *side)
{
    const double lean = inner(side->normal, host->normal);
    return lean < 1e-9 ? 0 : (at->arguments[ABS_ARG_DEP] + 2 * at->stock->level) * tan(asin(lean));
}

static plane beyond_flare(const site *at, const plane *host, const plane *side)
{
    plane result = upright(host, side);
    result.centre = moved(result.centre, flare_of(at, host, side), result.normal);
    return result;
}

/* Where two planes that stand upright on the host meet in it. */
static vec meeting_of(const plane *host, const plane *a, const plane *b)
{
    const vec start = projected(host, a->centre), line = outer(host->normal, a->normal);
    return moved(start, -height_above(b, start) / inner(line, b->normal), line);
}

static const char *sink_outline(const site *at, const plane *host, const vec *points,
                                uint32_t count, double last_bulge, piece *result)
{
    const vec axis = times(-1, host->normal);
    *result =
        (piece){.origin = points[0], .x = host->along, .y = outer(axis, host->along), .axis = axis};
    corner corners[6];
    for (uint32_t i = 0; i < count; i++) {
        const vec from = minus(points[i], points[0]);
        corners[i] = (corner){inner(from, result->x), inner(from, result->y),
                              i + 1 == count ? last_bulge : 0};
    }
    result->height = flush_height(at, result, at->arguments[ABS_ARG_DEP]);
    if (result->height < at->arguments[ABS_ARG_DEP] / 2)
        result->height = at->arguments[ABS_ARG_DEP];
    return piece_set_outline(result, corners, count) ? NULL : "has no outline within its face";
}

/* Planes around the material beside the line: before it, after it, and beyond the outer edge. They
 * stand in where a side is curved or gone. Returns the distance to that edge. */
static double enclose(const site *at, const plane *host, const plane *line, plane sides[3])
{
    enum { PROBES = 16 };
    const stock *s = at->stock;
    const vec under = moved(line->centre, -0.1 * s->level, host->normal);
    const vec ahead = outer(host->normal, line->normal);
    const double width = stock_extent(s, NULL, under, line->normal, farthest(at));
    for (int k = 0; k < 2; k++) {
        const vec direction = times(2 * k - 1, ahead);
        double most = 0;
        for (int i = 0; !at->is_strict && i < PROBES; i++) {
            const vec start = moved(under, width * i / PROBES, line->normal);
            most = fmax(stock_extent(s, NULL, start, direction, farthest(at)), most);
        }
        sides[k] = (plane){.normal = direction, .centre = moved(under, most + s->level, direction)};
    }
    sides[2] =
        (plane){.normal = line->normal, .centre = moved(under, width + s->level, line->normal)};
    return width;
}

const char *fit_through_step(const site *at, const plane *host, piece *result)
{
    const vec drawn = unit(flattened(minus(at->p2, at->p1), host->normal));
    const vec ahead = at->type == ABS_OP_RECT_STEP ? square_direction(at, host) : drawn;
    const vec aside = outer(ahead, host->normal);
    const plane line = {.normal = aside, .centre = projected(host, between(at->p1, at->p2, 0.5))};
    plane sides[3];
    const vec edge = moved(line.centre, enclose(at, host, &line, sides), aside);
    const plane *far = plane_at(at, edge, aside, 0.5, host, NULL);
    const plane *found[3] = {plane_at(at, at->p1, ahead, 0.3, host, far ? far : &sides[2]),
                             plane_at(at, at->p2, ahead, 0.3, host, far ? far : &sides[2]), far};
    for (int i = 0; i < 3; i++) {
        if (!found[i] && at->is_strict)
            return "lacks a flat side";
        sides[i] = found[i] ? beyond_flare(at, host, found[i]) : sides[i];
    }
    vec points[5] = {meeting_of(host, &line, &sides[0]), meeting_of(host, &sides[2], &sides[0]),
                     meeting_of(host, &sides[2], &sides[1]), meeting_of(host, &line, &sides[1])};
    for (int i = 0; i < 2; i++) /* a line that starts in a corner may start a little outside */
        if (height_above(&line, points[1 + i]) < 0)
            points[3 * i] = points[1 + i];
    const vec inwards = times(inner(sides[2].normal, aside) > 0 ? -1 : 1, sides[2].normal);
    points[4] = moved(between(points[1], points[2], 0.5),
                      at->arguments[ABS_ARG_WID_S1] + (far ? flare_of(at, host, far) : 0), inwards);
    const bool has_tip =
        at->type == ABS_OP_TSIDE_STEP && height_above(&line, points[4]) < -0.1 * at->stock->play;
    return sink_outline(at, host, points, has_tip ? 5 : 4, 0, result);
}

/* A small step has both points near both sides, so each is tried first. */
static bool find_corner(const site *at, const plane *host, const plane *sides[2])
{
    const vec ends[2] = {at->p1, at->p2},
              ahead = unit(flattened(minus(at->p2, at->p1), host->normal));
    double least = INFINITY;
    for (int i = 0; i < 2; i++) {
        const plane *first = plane_at(at, ends[i], ahead, 0.01, host, NULL);
        const plane *second = first ? plane_at(at, ends[1 - i], ahead, 0.01, host, first) : NULL;
        if (!second)
            continue;
        const double cost =
            fabs(height_above(first, ends[i])) + fabs(height_above(second, ends[1 - i]));
        if (cost < least)
            least = cost, sides[i] = first, sides[1 - i] = second;
    }
    return sides[0] && sides[1];
}

const char *fit_corner_step(const site *at, const plane *host, piece *result)
{
    const plane *sides[2] = {NULL, NULL};
    if (!find_corner(at, host, sides))
        return "does not start and end on two straight edges of its face";
    const plane rims[2] = {upright(host, sides[0]), upright(host, sides[1])};
    const plane bounds[2] = {beyond_flare(at, host, sides[0]), beyond_flare(at, host, sides[1])};
    const vec tip = meeting_of(host, &rims[0], &rims[1]);
    vec legs[2];
    for (int i = 0; i < 2; i++)
        legs[i] = minus(projected(&rims[i], projected(host, i ? at->p2 : at->p1)), tip);
    if (length_of(outer(legs[0], legs[1])) < LEAST_SIZE * LEAST_SIZE)
        return "has no outline within its face";
    double bulge = 0;
    if (at->type == ABS_OP_CIR_STEP) {
        const double radius = (length_of(legs[0]) + length_of(legs[1])) / 2;
        for (int i = 0; i < 2; i++)
            legs[i] = times(radius, unit(legs[i]));
        bulge = radius - length_of(between(legs[0], legs[1], 0.5));
    }
    vec ends[2], outer_ends[2];
    for (int i = 0; i < 2; i++) {
        const vec wall = at->type == ABS_OP_TRI_STEP ? minus(legs[1], legs[0]) : legs[!i];
        ends[i] = moved(tip, 1, legs[i]);
        outer_ends[i] = moved(
            ends[i], -height_above(&bounds[i], ends[i]) / inner(wall, bounds[i].normal), wall);
    }
    const vec points[6] = {ends[0],       outer_ends[0], meeting_of(host, &bounds[0], &bounds[1]),
                           outer_ends[1], ends[1],       moved(ends[1], 1, legs[0])};
    return sink_outline(at, host, points, at->type == ABS_OP_RECT_B_STEP ? 6 : 5, bulge, result);
}
