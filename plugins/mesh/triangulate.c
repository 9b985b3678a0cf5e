/* The fast path: a constrained Delaunay triangulation of the posts, and the check of its topology.
 */
#include "mesher.h"
#include "reserve.h"

#include <stdlib.h>

typedef struct {
    face_work *face;
    sheet *s;
    uint32_t *next; /* for each post of a cycle */
    bool crossed;
} triangulation;

/* Its length in the chart, or 0 if halving it would not bring it closer to its curve. */
static double slack_of(const triangulation *t, uint32_t segment)
{
    const post *from = &t->face->posts.items[segment],
               *to = &t->face->posts.items[t->next[segment]];
    const bool is_tiny = distance_between(from->position, to->position) < negligible_gap(t->face);
    const bool is_exact =
        chain_at(t->face, from->chain)->straight && t->face->map.type <= ABS_SURFACE_CONE;
    return is_tiny || is_exact ? 0 : chart_length(&t->face->map, from->xy, to->xy);
}

/* The post from which a fixed side's segment leaves. */
static uint32_t segment_at(const triangulation *t, uint32_t side)
{
    const uint32_t a = vertex_at(t->s, tail_of(t->s, side))->post;
    const uint32_t b = vertex_at(t->s, head_of(t->s, side))->post;
    return t->next[a] == b ? a : b;
}

static void request_half(const triangulation *t, uint32_t segment)
{
    const post *posts = t->face->posts.items;
    const chain *c = chain_at(t->face, posts[segment].chain);
    if (slack_of(t, segment) > 0 && c->shares.count < c->room)
        t->s->failed |= !request_halves(t->face, &posts[segment], &posts[t->next[segment]]);
}

static void fix_segment(triangulation *t, uint32_t segment)
{
    const uint32_t from = FIRST_POST + segment, to = FIRST_POST + t->next[segment];
    uint32_t side = ABS_NONE, obstacle = ABS_NONE;
    if (vertex_at(t->s, from)->side != ABS_NONE && vertex_at(t->s, to)->side != ABS_NONE)
        side = sheet_clear_way(t->s, from, to, &obstacle);
    if (side != ABS_NONE) {
        sheet_fix(t->s, side, FIXED);
        return;
    }
    /* Where curves are tangent, halving both would keep them crossed for ever. */
    const uint32_t other = obstacle == ABS_NONE ? segment : segment_at(t, obstacle);
    request_half(t, slack_of(t, other) > slack_of(t, segment) ? other : segment);
    t->crossed = true;
}

static uint32_t side_of_segment(const triangulation *t, uint32_t segment)
{
    return sheet_find_side(t->s, FIRST_POST + segment, FIRST_POST + t->next[segment]);
}

static void flood(sheet *s, uint32_t start)
{
    s->failed |= !PUSH(s->pending, start);
    while (s->pending.count > 0) {
        triangle *reached = triangle_of(s, s->pending.items[--s->pending.count]);
        for (int k = 0; k < 3 && reached->place != INSIDE; k++)
            if (reached->fixed[k] == LOOSE && triangle_of(s, reached->twins[k])->place != INSIDE)
                s->failed |= !PUSH(s->pending, reached->twins[k]);
        reached->place = INSIDE;
    }
}

/* The check: each segment has the face on its left and not on its right, each pin is in the face,
 * and the Euler characteristic is the B-rep's. */
static bool has_right_topology(const triangulation *t)
{
    const face_work *face = t->face;
    const uint32_t segments = face->pin_posts.first;
    int64_t triangles = 0;
    for (const cycle *c = face->cycles.items; c < face->cycles.items + face->cycles.count; c++)
        flood(t->s, side_of_segment(t, c->posts.first));
    for (uint32_t i = 0; i < face->posts.count; i++) {
        const uint32_t side =
            i < segments ? side_of_segment(t, i) : vertex_at(t->s, FIRST_POST + i)->side;
        if (side == ABS_NONE || triangle_of(t->s, side)->place != INSIDE ||
            (i < segments && triangle_of(t->s, twin_of(t->s, side))->place == INSIDE))
            return false;
    }
    for (uint32_t i = 0; i < t->s->triangles.count; i++)
        triangles += t->s->triangles.items[i].place == INSIDE;
    return triangle_of(t->s, vertex_at(t->s, 0)->side)->place != INSIDE &&
           2 * (int64_t)face->posts.count - triangles - segments ==
               2 * (2 * (int64_t)face->pieces - face->cycles.count);
}

/* A small cycle can lie between a segment and its curve, and then is close to that segment. */
static void request_crowded_segments(const triangulation *t)
{
    const sheet *s = t->s;
    FOR_SIDES (side, s) {
        if (fixing_of(s, side) == LOOSE || twin_of(s, side) == ABS_NONE)
            continue;
        const uint32_t segment = segment_at(t, side), apex = vertex_at(s, apex_of(s, side))->post;
        const double *a = xy_of(s, tail_of(s, side)), *b = xy_of(s, head_of(s, side));
        const double *c = xy_of(s, apex_of(s, side));
        if (apex < t->face->pin_posts.first && t->next[apex] != segment &&
            t->next[t->next[segment]] != apex &&
            (a[0] - c[0]) * (b[0] - c[0]) + (a[1] - c[1]) * (b[1] - c[1]) < 0)
            request_half(t, segment);
    }
}

bool start_sheet(face_work *face)
{
    sheet *s = &face->mesh;
    const size_t vertices = (size_t)FIRST_POST + face->posts.count;
    RESERVE(s->vertices, vertices, malloc);
    RESERVE(s->triangles, 2 * vertices, malloc);
    if (!sheet_start(s, face->map.pole_axis < 0 ? 2 * CHART_REACH : CHART_FAR))
        return false;
    for (uint32_t i = 0; i < face->posts.count; i++) {
        if (sheet_add_vertex(s, face->posts.items[i].xy) == ABS_NONE)
            return false;
        vertex_at(s, FIRST_POST + i)->post = i;
    }
    return true;
}

outcome triangulate(face_work *face)
{
    triangulation t = {face, &face->mesh, .next = calloc(face->posts.count, sizeof *t.next)};
    bool right = t.next && start_sheet(face) && sheet_insert_all(t.s);
    for (uint32_t k = 0; right && k < face->cycles.count; k++) {
        const cycle *c = &face->cycles.items[k];
        for (uint32_t i = c->posts.first; i < c->posts.first + c->posts.count; i++)
            t.next[i] = post_after(c, i, 1);
    }
    for (uint32_t i = 0; right && i < face->pin_posts.first; i++)
        fix_segment(&t, i);
    if (right && !t.crossed && !has_right_topology(&t)) {
        request_crowded_segments(&t);
        right = false;
    }
    const bool failed = !t.next || t.s->failed;
    free(t.next);
    return failed ? NO_MEMORY : right && !t.crossed ? DONE : REJECTED;
}
