/* The posts of a face, and their places on its surface. */
#include "mesher.h"
#include "reserve.h"

#include <abs/closest.h>

#include <stdlib.h>
#include <string.h>

enum { BATCH = 64 };

static bool add_posts(face_work *face, const use *u)
{
    const chain *c = chain_at(face, u->chain);
    const uint32_t segments = c->shares.count - 1;
    post *added = ABS_GROW(face->posts, segments);
    for (uint32_t i = 0; added && i < segments; i++) {
        const uint32_t sample = u->forward ? i : segments - i;
        memcpy(added[i].position, &c->points.items[sample], sizeof(point3));
        added[i].share = c->shares.items[sample];
        added[i].chain = u->chain;
        added[i].corner = i == 0 ? start_of(face, u) : ABS_NONE;
        added[i].forward = u->forward;
        added[i].after_pole = i == 0 && u->after_pole;
        added[i].repeats = i == 0 ? u->start_repeats : u->chain_repeats;
    }
    return added != NULL;
}

static size_t count_posts(const face_work *face)
{
    size_t count = face->pins.count;
    for (uint32_t i = 0; i < face->uses.count; i++)
        count += chain_at(face, face->uses.items[i].chain)->shares.count - 1;
    return count;
}

static bool make_posts(face_work *face)
{
    const size_t count = count_posts(face);
    RESERVE(face->posts, count, malloc);
    face->posts.count = 0;
    for (cycle *c = face->cycles.items; c < face->cycles.items + face->cycles.count; c++) {
        const uint32_t first = face->posts.count;
        for (uint32_t i = 0; i < c->uses.count; i++)
            if (!add_posts(face, &face->uses.items[c->uses.first + i]))
                return false;
        c->posts = (abs_range){first, face->posts.count - first};
    }
    face->pin_posts = (abs_range){face->posts.count, face->pins.count};
    for (uint32_t i = 0; i < face->pins.count; i++) {
        post pin = {.chain = ABS_NONE, .corner = face->pins.items[i], .after_pole = true};
        memcpy(pin.position, &face->owner->corners.items[pin.corner], sizeof(point3));
        if (!PUSH(face->posts, pin))
            return false;
    }
    return true;
}

/* --- By projection --- */

/* Starts from the (u, v) that the post has, and searches the whole surface only if that leaves it
 * farther off than `*enough`, which then learns what to expect. */
static bool project(const face_work *face, post *p, double *enough)
{
    const double near = abs_surface_approach(face->map.surface, p->position, p->uv);
    double uv[2], best = near;
    if (!(near <= *enough)) {
        if (!abs_surface_closest(face->map.surface, p->position, 1, uv, &best))
            return false;
        if (!(best >= 0.7 * near))
            memcpy(p->uv, uv, sizeof uv);
        *enough = greater(2 * best, *enough);
    }
    memcpy(p->reach, p->uv, sizeof p->reach);
    return true;
}

/* The domain lies around the 2D curves, so it may leave out a pole that is a loop by itself. */
static void pin_to_pole(const face_work *face, post *pin)
{
    const abs_surface *surface = &face->owner->body->surfaces.items[face->index];
    double uv[2][2] = {{pin->uv[0], -M_PI_2}, {pin->uv[0], M_PI_2}}, poles[2][3];
    if (surface->type == ABS_SURFACE_CONE)
        uv[0][1] = uv[1][1] = -surface->analytic.radius / sin(surface->analytic.angle);
    else if (surface->type != ABS_SURFACE_SPHERE)
        return;
    abs_surface_evaluate(face->map.surface, uv[0], 2, &(abs_surface_values){.points = poles[0]});
    for (int k = 0; k < 2; k++)
        if (distance_between(poles[k], pin->position) < negligible_gap(face))
            pin->uv[1] = pin->reach[1] = uv[k][1];
}

static bool project_posts(const face_work *face, abs_range posts)
{
    const double *domain = face->map.domain;
    double uv[2] = {(domain[0] + domain[1]) / 2, (domain[2] + domain[3]) / 2}, enough = 0;
    for (uint32_t i = posts.first; i < posts.first + posts.count; i++) {
        post *p = &face->posts.items[i];
        const chain *c = p->chain == ABS_NONE ? NULL : chain_at(face, p->chain);
        const bool on_domain = c && c->face != ABS_NONE;
        for (int k = 0; k < 2; k++)
            p->uv[k] = p->reach[k] = on_domain ? mix(c->uv[0][k], c->uv[1][k], p->share) : uv[k];
        if (p->corner != ABS_NONE)
            enough = negligible_gap(face);
        if (!on_domain && !project(face, p, &enough))
            return false;
        if (!c)
            pin_to_pole(face, p);
        memcpy(uv, p->uv, sizeof uv);
    }
    return true;
}

outcome project_chains(face_work *face)
{
    return make_posts(face) && project_posts(face, (abs_range){0, face->posts.count}) ? DONE
                                                                                      : NO_MEMORY;
}

/* --- From the 2D curves --- */

static outcome follow_pcurve(const face_work *face, const use *u, post *posts, uint32_t count)
{
    const abs_body *body = face->owner->body;
    if (u->halfedge == ABS_NONE || body->pcurves.items[u->halfedge].type == ABS_CURVE_OTHER)
        return REJECTED;
    const double *interval = body->pcurves.items[u->halfedge].interval;
    abs_curve_evaluator *pcurve = abs_curve_evaluator_new(body, &body->pcurves.items[u->halfedge]);
    if (!pcurve)
        return NO_MEMORY;
    for (uint32_t done = 0; done < count; done += BATCH - 1) {
        const uint32_t n = count - done < BATCH - 1 ? count - done : BATCH - 1;
        double t[BATCH], uv[BATCH][3];
        for (uint32_t i = 0; i <= n; i++)
            t[i] = mix(interval[0], interval[1],
                       done + i < count ? posts[done + i].share : u->forward);
        abs_curve_evaluate(pcurve, t, n + 1, &(abs_curve_values){.points = uv[0]});
        for (uint32_t i = 0; i < n; i++) {
            memcpy(posts[done + i].uv, uv[i], sizeof posts->uv);
            memcpy(posts[done + i].reach, uv[i + 1], sizeof posts->reach);
        }
    }
    abs_curve_evaluator_free(pcurve);
    return DONE;
}

/* A 2D curve need not keep pace with its edge. Returns whether the posts then lie by the surface.
 */
static bool catch_up(const face_work *face, post *posts, size_t count)
{
    const double plausible = greater(face->map.goal->tolerance,
                                     0.02 * greater(face->map.lengths[0], face->map.lengths[1]));
    double uv[BATCH][2] = {{0}}, points[BATCH][3];
    for (size_t i = 0; i < count; i++)
        memcpy(uv[i], posts[i].uv, sizeof uv[i]);
    abs_surface_evaluate(face->map.surface, uv[0], count,
                         &(abs_surface_values){.points = points[0]});
    for (size_t i = 0; i < count; i++) {
        const double gap = distance_between(points[i], posts[i].position);
        if (gap <= negligible_gap(face))
            continue;
        const double least = abs_surface_approach(face->map.surface, posts[i].position, uv[i]);
        if (!(least <= plausible && isfinite(gap)))
            return false;
        if (least < 0.7 * gap)
            memcpy(posts[i].uv, uv[i], sizeof uv[i]);
    }
    return true;
}

/* The limit on triangles was checked for the domain, and these posts go round it many times. */
static bool overshoot_domain(const face_work *face, const post *posts, uint32_t count)
{
    const chart *map = &face->map;
    for (int axis = 0; axis < 2; axis++) {
        const double period = map->type == ABS_SURFACE_SPHERE ? 2 * M_PI : map->periods[axis];
        const double most = 2 * (period + map->domain[2 * axis + 1] - map->domain[2 * axis]);
        for (uint32_t i = 0; period > 0 && i < count; i++)
            if (fabs(posts[i].reach[axis] - posts[0].uv[axis]) > most)
                return true;
    }
    return false;
}

outcome follow_pcurves(face_work *face)
{
    if (!make_posts(face))
        return NO_MEMORY;
    post *posts = face->posts.items;
    for (const cycle *c = face->cycles.items; c < face->cycles.items + face->cycles.count; c++)
        for (uint32_t i = 0; i < c->uses.count; i++) {
            const use *u = &face->uses.items[c->uses.first + i];
            const uint32_t count = chain_at(face, u->chain)->shares.count - 1;
            const outcome followed = follow_pcurve(face, u, posts, count);
            if (followed != DONE)
                return followed;
            if (overshoot_domain(face, posts, count))
                return REJECTED;
            posts += count;
        }
    for (size_t done = 0, count = face->pin_posts.first; done < count; done += BATCH)
        if (!catch_up(face, face->posts.items + done, count - done < BATCH ? count - done : BATCH))
            return REJECTED;
    return project_posts(face, face->pin_posts) ? DONE : NO_MEMORY;
}
