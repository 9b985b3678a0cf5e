#include "piece.h"

#include "vector.h"

enum { ROUND_POINTS = 16 };

static corner next_corner(const piece *p, uint32_t i)
{
    return p->corners[(i + 1) % p->corner_count];
}

static double side_length(corner a, corner b)
{
    return sqrt((b.u - a.u) * (b.u - a.u) + (b.v - a.v) * (b.v - a.v));
}

/* How far a point lies to the right of the line from a to b. */
static double beyond(corner a, corner b, double u, double v)
{
    return ((u - a.u) * (b.v - a.v) - (v - a.v) * (b.u - a.u)) / side_length(a, b);
}

bool piece_set_outline(piece *p, const corner *corners, uint32_t count)
{
    double area = 0, size = 0;
    bool has_arc = false;
    for (uint32_t i = 0; i < count; i++) {
        const corner a = corners[i], b = corners[(i + 1) % count];
        area += a.u * b.v - a.v * b.u;
        size += side_length(a, b);
        has_arc |= a.bulge > 0;
    }
    p->kind = PIECE_PRISM;
    p->corner_count = 0;
    for (uint32_t k = 0; k < count; k++) {
        const uint32_t side = area < 0 ? count - 1 - k : k;
        const corner a = corners[side], b = corners[(side + 1) % count], start = area < 0 ? b : a;
        if (side_length(a, b) > 1e-9 * size)
            p->corners[p->corner_count++] = (corner){start.u, start.v, a.bulge};
    }
    for (uint32_t i = 0; i < p->corner_count; i++) {
        const corner after = next_corner(p, i + 1);
        if (beyond(p->corners[i], next_corner(p, i), after.u, after.v) > 1e-9 * size)
            return false;
    }
    return p->corner_count >= 2 && (has_arc || fabs(area) > 1e-9 * size * size);
}

void piece_set_polygon(piece *p, uint32_t sides, double radius)
{
    p->kind = PIECE_PRISM;
    p->corner_count = sides;
    for (uint32_t i = 0; i < sides; i++) {
        const double angle = 2 * M_PI * i / sides;
        p->corners[i] = (corner){radius * cos(angle), radius * sin(angle), 0};
    }
}

/* The least and the most that the base reaches from the origin in a direction; or a little more. */
static void base_range(const piece *p, vec direction, double range[2])
{
    const double u = inner(p->x, direction), v = inner(p->y, direction), reach = hypot(u, v);
    range[1] = p->kind == PIECE_PRISM ? -INFINITY : p->radius * reach;
    range[0] = -range[1];
    for (uint32_t i = 0; p->kind == PIECE_PRISM && i < p->corner_count; i++) {
        const corner a = p->corners[i];
        const double margin =
            reach * greater(a.bulge, next_corner(p, i + p->corner_count - 2).bulge);
        range[0] = lesser(a.u * u + a.v * v - margin, range[0]);
        range[1] = greater(a.u * u + a.v * v + margin, range[1]);
    }
}

void piece_bound(piece *p)
{
    const vec axes[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double low[3], high[3];
    for (int k = 0; k < 3; k++) {
        double range[2] = {-p->radius, p->radius};
        if (p->kind != PIECE_SPHERE)
            base_range(p, axes[k], range);
        const double start = inner(p->origin, axes[k]), rise = p->height * inner(p->axis, axes[k]);
        low[k] = start + range[0] + lesser(rise, 0);
        high[k] = start + range[1] + greater(rise, 0);
    }
    p->low = vec_at(low);
    p->high = vec_at(high);
}

static double outline_distance(const piece *p, double u, double v)
{
    double distance = -INFINITY;
    for (uint32_t i = 0; i < p->corner_count; i++) {
        const corner a = p->corners[i], b = next_corner(p, i);
        double own = beyond(a, b, u, v);
        if (a.bulge > 0 && own > 0) {
            const double half = side_length(a, b) / 2;
            const double radius = (half * half + a.bulge * a.bulge) / (2 * a.bulge);
            const double aside = ((u - a.u) * (b.u - a.u) + (v - a.v) * (b.v - a.v)) / (2 * half);
            own = hypot(aside - half, own + radius - a.bulge) - radius;
        } else if (a.bulge > 0) {
            own -= a.bulge;
        }
        distance = greater(own, distance);
    }
    return distance;
}

double piece_distance(const piece *p, vec point)
{
    const vec from = minus(point, p->origin), normal = outer(p->x, p->y);
    if (p->kind == PIECE_SPHERE)
        return length_of(from) - p->radius;
    const double height = inner(from, normal) / inner(p->axis, normal);
    const vec foot = moved(from, -height, p->axis);
    const double past_ends = greater(-height, height - p->height), radius = length_of(foot);
    if (p->kind == PIECE_PRISM)
        return greater(outline_distance(p, inner(foot, p->x), inner(foot, p->y)), past_ends);
    if (p->kind == PIECE_CONE) {
        const double aside = radius * p->height - p->radius * (p->height - height);
        return greater(aside / hypot(p->radius, p->height), past_ends);
    }
    const double within = p->inner_radius > 0 ? p->inner_radius - radius : -INFINITY;
    return greater(greater(radius - p->radius, within), past_ends);
}

bool piece_contains(const piece *p, vec point)
{
    return point.x > p->low.x && point.x < p->high.x && point.y > p->low.y && point.y < p->high.y &&
           point.z > p->low.z && point.z < p->high.z && piece_distance(p, point) < 0;
}

static vec side_vector(const piece *p, uint32_t i)
{
    const corner a = p->corners[i], b = next_corner(p, i);
    return moved(times(b.u - a.u, p->x), b.v - a.v, p->y);
}

static plane base_of(const piece *p)
{
    plane base = {.normal = outer(p->y, p->x), .along = p->x, .owner = p};
    double longest = 0, lengthwise[2], crosswise[2];
    for (uint32_t i = 0; p->kind == PIECE_PRISM && i < p->corner_count; i++)
        if (p->corners[i].bulge == 0 && length_of(side_vector(p, i)) > longest * (1 + 1e-9)) {
            longest = length_of(side_vector(p, i));
            base.along = unit(side_vector(p, i));
        }
    const vec across = outer(base.normal, base.along);
    base_range(p, base.along, lengthwise);
    base_range(p, across, crosswise);
    base.centre = moved(moved(p->origin, mix(lengthwise[0], lengthwise[1], 0.5), base.along),
                        mix(crosswise[0], crosswise[1], 0.5), across);
    base.half_length = (lengthwise[1] - lengthwise[0]) / 2;
    base.half_width = (crosswise[1] - crosswise[0]) / 2;
    return base;
}

static plane side_of(const piece *p, uint32_t i)
{
    const vec side = side_vector(p, i);
    const corner middle = piece_side_middle(p, i);
    const double length = length_of(side);
    return (plane){unit(outer(side, p->axis)),
                   piece_point(p, middle.u, middle.v, p->height / 2),
                   length > p->height ? unit(side) : p->axis,
                   greater(length, p->height) / 2,
                   lesser(length, p->height) / 2,
                   p};
}

uint32_t piece_faces(const piece *p, plane faces[MAX_PIECE_FACES])
{
    if (p->kind == PIECE_SPHERE)
        return 0;
    faces[0] = faces[1] = base_of(p);
    faces[1].normal = times(-1, faces[0].normal);
    faces[1].centre = moved(faces[0].centre, p->height, p->axis);
    uint32_t count = p->kind == PIECE_CONE ? 1 : 2;
    for (uint32_t i = 0; p->kind == PIECE_PRISM && i < p->corner_count; i++)
        if (p->corners[i].bulge == 0)
            faces[count++] = side_of(p, i);
    return count;
}

static double radius_at(const piece *p, double height)
{
    if (p->kind == PIECE_SPHERE)
        return sqrt(greater(p->radius * p->radius - height * height, 0));
    return p->kind == PIECE_CONE ? p->radius * (1 - height / p->height) : p->radius;
}

uint32_t piece_section(const piece *p, double height, double share, vec points[MAX_SECTION_POINTS])
{
    const uint32_t count = p->kind == PIECE_PRISM ? 2 * p->corner_count : ROUND_POINTS;
    const double radius = radius_at(p, height);
    vec centre = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const double angle = 2 * M_PI * i / count;
        const corner at = p->kind != PIECE_PRISM
                              ? (corner){radius * cos(angle), radius * sin(angle), 0}
                          : i % 2 ? piece_side_middle(p, i / 2)
                                  : p->corners[i / 2];
        points[i] = piece_point(p, at.u, at.v, height);
        centre = moved(centre, 1.0 / count, points[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        points[count + i] = between(centre, points[i], share * (i % 2 ? 0.3 : 0.65));
        points[i] = between(centre, points[i], share);
    }
    return 2 * count;
}
