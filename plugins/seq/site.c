#include "site.h"

#include "vector.h"

#include <stddef.h>

enum { PROBES = 8 };

static const plane *planes_end(const stock *s)
{
    return s->planes + s->plane_count;
}

/* From the face, as far as that can be told from its piece. */
static double distance_from(const plane *p, vec point)
{
    return greater(fabs(height_above(p, point)), piece_distance(p->owner, point));
}

const plane *host_of_line(const site *at)
{
    const stock *s = at->stock;
    const plane *best = NULL;
    double least = INFINITY;
    for (const plane *p = s->planes; p < planes_end(s); p++) {
        const double first = height_above(p, at->p1), second = height_above(p, at->p2);
        int hits = 0;
        for (int i = 0; greater(fabs(first), fabs(second)) <= at->reach && i < PROBES; i++)
            hits += stock_has_face(s, p, projected(p, between(at->p1, at->p2, (i + 0.5) / PROBES)));
        const double cost =
            fabs(first) + fabs(second) + 2 * fabs(first - second) - s->level * hits / PROBES;
        if (hits > 0 && cost < least)
            least = cost, best = p;
    }
    return best;
}

const plane *host_of_mouth(const site *at, vec mouth, vec end, double radius, double askew)
{
    const stock *s = at->stock;
    const plane *best = NULL;
    double least = INFINITY;
    for (const plane *p = s->planes; p < planes_end(s); p++) {
        const vec way = minus(end, mouth), across = outer(p->normal, p->along);
        const double off = distance_from(p, mouth), aside = length_of(flattened(way, p->normal));
        const double depth = -inner(way, p->normal);
        const bool may_fit = off <= at->reach && aside <= askew && depth > aside / 2;
        int hits = 0;
        for (int i = 0; may_fit && i < PROBES; i++) {
            const double angle = 2 * M_PI * i / PROBES, out = radius * (i % 2 ? 0.5 : 1);
            const vec probe =
                moved(moved(mouth, out * cos(angle), p->along), out * sin(angle), across);
            hits += stock_has_face(s, p, projected(p, probe));
        }
        const double cost = off + 2 * aside - s->level * hits / PROBES;
        if (hits > 0 && cost < least)
            least = cost, best = p;
    }
    return best;
}

static bool crosses(const plane *p, const plane *host, const plane *other)
{
    if (!host)
        return true;
    const vec line = outer(p->normal, host->normal);
    return length_of(line) > 0.3 && (!other || fabs(inner(line, other->normal)) > 0.1);
}

const plane *plane_at(const site *at, vec point, vec direction, double least_cosine,
                      const plane *host, const plane *other)
{
    const plane *best = NULL;
    double least = at->reach;
    for (const plane *p = at->stock->planes; p < planes_end(at->stock); p++)
        if (fabs(inner(p->normal, direction)) >= least_cosine && distance_from(p, point) < least &&
            crosses(p, host, other))
            least = distance_from(p, point), best = p;
    return best;
}

vec square_direction(const site *at, const plane *host)
{
    const vec way = flattened(minus(at->p2, at->p1), host->normal);
    vec best = unit(way);
    double least = 1.5 * at->stock->play;
    for (const plane *p = at->stock->planes; p < planes_end(at->stock); p++) {
        const vec square = unit(flattened(p->normal, host->normal));
        const double ahead = inner(way, square), aside = length_of(flattened(way, square));
        if (fabs(inner(p->normal, host->normal)) < 0.99 && aside < least && aside < fabs(ahead) &&
            lesser(distance_from(p, at->p1), distance_from(p, at->p2)) <= at->reach)
            least = aside, best = ahead < 0 ? times(-1, square) : square;
    }
    return best;
}

double flush_height(const site *at, const piece *p, double height)
{
    const vec normal = outer(p->x, p->y), end = piece_point(p, 0, 0, height);
    double best = INFINITY;
    for (const plane *other = at->stock->planes; other < planes_end(at->stock); other++) {
        const double way = inner(minus(other->centre, end), normal) / inner(p->axis, normal);
        if (length_of(outer(other->normal, normal)) < 1e-9 && fabs(way) < fabs(best) &&
            distance_from(other, end) <= 1.5 * at->stock->play)
            best = way;
    }
    return isfinite(best) ? height + best : height;
}

static bool is_clear_at(const stock *s, const piece *p, double height)
{
    vec points[MAX_SECTION_POINTS];
    for (uint32_t i = piece_section(p, height, 0.995, points); i-- > 0;)
        if (stock_contains(s, points[i]))
            return false;
    return true;
}

/* An end that is in no face's plane goes a step further, for what lies between the probes. */
static double clear_height(const site *at, const piece *p, double height, int sign, double limit)
{
    const double step = 0.49 * at->stock->level, flush = flush_height(at, p, height);
    const vec end = piece_point(p, 0, 0, flush);
    const plane *face = plane_at(at, end, p->axis, 1 - 1e-12, NULL, NULL);
    const bool is_flush = face && fabs(height_above(face, end)) < 1e-6 * step;
    for (int i = 0; i * step <= lesser(limit, farthest(at)); i++)
        if (is_clear_at(at->stock, p, flush + sign * step * (i + 0.05)))
            return i == 0 && is_flush ? flush : flush + sign * step * (i + 1);
    return flush;
}

void cut_through(const site *at, piece *p, double limit)
{
    const double start = clear_height(at, p, 0, -1, limit);
    p->height = clear_height(at, p, p->height, 1, limit) - start;
    p->origin = moved(p->origin, start, p->axis);
}
