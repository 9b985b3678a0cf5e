/* A convex solid, or a tube, that an operation adds or removes. */
#ifndef SEQ_PIECE_H
#define SEQ_PIECE_H

#include "vec.h"

#include <abs/base.h>

enum { MAX_CORNERS = 64, MAX_PIECE_FACES = MAX_CORNERS + 2 };

typedef enum { PIECE_PRISM, PIECE_CYLINDER, PIECE_CONE, PIECE_SPHERE } piece_kind;

typedef struct {
    double u, v;
    double bulge; /* how far the side to the next corner arches outwards, as a circle */
} corner;

/* Its base lies at `origin`, in the plane of x and y, and is swept for `height` along `axis`. That
 * is x cross y, except that a prism's may lean. A sphere has its centre at `origin`. */
typedef struct {
    piece_kind kind;
    uint32_t operation; /* its index in the sequence */
    vec origin, x, y, axis;
    double height, radius, inner_radius;
    uint32_t corner_count;
    corner corners[MAX_CORNERS]; /* counter-clockwise */
    vec low, high;               /* of a box around it; see piece_bound() */
} piece;

/* The plane of a flat face, and a rectangle around that face. */
typedef struct {
    vec normal, centre;
    vec along; /* the direction of its longest straight side */
    double half_length, half_width;
    const piece *owner;
} plane;

static inline double height_above(const plane *p, vec point)
{
    return inner(minus(point, p->centre), p->normal);
}

static inline vec projected(const plane *p, vec point)
{
    return moved(point, -height_above(p, point), p->normal);
}

static inline vec piece_point(const piece *p, double u, double v, double height)
{
    return moved(moved(moved(p->origin, u, p->x), v, p->y), height, p->axis);
}

/* Halfway along the side that starts at a corner. */
static inline corner piece_side_middle(const piece *p, uint32_t side)
{
    const corner a = p->corners[side], b = p->corners[(side + 1) % p->corner_count];
    const corner middle = {(a.u + b.u) / 2, (a.v + b.v) / 2, 0};
    const double share = a.bulge / hypot(b.u - a.u, b.v - a.v);
    return (corner){middle.u + share * (b.v - a.v), middle.v - share * (b.u - a.u), 0};
}

ABS_BEGIN_DECLS

/* Takes corners in either order, and drops one that repeats. False unless they are convex. */
bool piece_set_outline(piece *p, const corner *corners, uint32_t count);

/* With the first corner on x. */
void piece_set_polygon(piece *p, uint32_t sides, double radius);

/* Sets `low` and `high`, which the rest relies on. */
void piece_bound(piece *p);

/* Negative inside. Outside it is at most the true distance, and that beside a face. */
double piece_distance(const piece *p, vec point);
bool piece_contains(const piece *p, vec point);

/* With their normals outwards. Returns how many. */
uint32_t piece_faces(const piece *p, plane faces[MAX_PIECE_FACES]);

/* Points of its cross-section at a height, out to a share of the way to its border. */
enum { MAX_SECTION_POINTS = 4 * MAX_CORNERS };
uint32_t piece_section(const piece *p, double height, double share, vec points[MAX_SECTION_POINTS]);

ABS_END_DECLS

#endif
