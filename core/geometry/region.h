/* What a region holds: its boundary as closed chains of arcs, each close to its chord. */
#ifndef CORE_REGION_H
#define CORE_REGION_H

#include <abs/shape.h>

#include "geometry/evaluator.h"

/* A stretch of the boundary, in the direction of its loop. */
typedef struct {
    const abs_curve_evaluator *curve; /* NULL for a straight line */
    double t[2];
    double shift[2]; /* whole turns that are added to the curve */
    double from[2], to[2];
} leg;

typedef ABS_ARRAY(leg) leg_list;

/* A point p is at `share` = (p - from) . along of the way, and at `side` = (to - from) x (p - from)
 * from the chord. The curve has one side for each share; its lens is the area between the two. */
typedef struct {
    leg path;
    double along[2];
    double right, left; /* bounds on the curve's side: right <= 0 <= left */
} arc;

struct abs_region {
    const abs_surface_evaluator *surface;
    double box[4];
    ABS_ARRAY(arc) arcs;
    abs_reals cuts[2]; /* the surface's tame pieces within the box */

    /* The box is cut into bands of v. Band b has the arcs from band_starts[b] in `band_arcs`. */
    uint32_t band_count;
    double bands_per_v;
    uint32_t *band_starts, *band_arcs;
};

/* outline.c: appends the face's loops, closed. False without memory. */
bool abs_trace_outline(abs_shape *shape, uint32_t face, leg_list *legs);

/* region.c: NULL without memory. */
abs_region *abs_region_new(abs_shape *shape, uint32_t face);
void abs_region_free(abs_region *region);

/* Stores [n][3] points and, unless `speeds` is NULL, derivatives of a leg that has a curve. */
void abs_leg_evaluate(const leg *path, const double *t, size_t n, double *points, double *speeds);

/* trim.c: false without memory. */
bool abs_region_index(abs_region *region);

/* A point of some box with what is known of it, and the arcs that touch that box. From there, other
 * points of the box are tested against those arcs alone. */
typedef struct {
    double uv[2];
    bool in_polygon; /* of the chords */
    abs_range arcs;  /* in a list of indices */
} landmark;

/* The first makes a landmark with all of the region's arcs, and the second moves one. */
landmark abs_region_landmark(const abs_region *region, const double uv[2]);
void abs_landmark_move(const abs_region *region, const uint32_t *list, landmark *mark,
                       const double uv[2]);
bool abs_landmark_sees_inside(const abs_region *region, const uint32_t *list, const landmark *mark,
                              const double uv[2]);

/* integrate.c. With p = point - origin and N = normal dA, the last three sum N, p N and p p N, one
 * coordinate at a time: by Gauss's theorem, they give the volume and the centroid of a solid. */
typedef struct {
    double origin[3];
    double area, area_moment[3];
    double flux[3][3];
} face_integrals;

void abs_region_integrate(const abs_region *region, face_integrals *result);

static inline double side_of(const leg *path, const double p[2])
{
    return (path->to[0] - path->from[0]) * (p[1] - path->from[1]) -
           (path->to[1] - path->from[1]) * (p[0] - path->from[0]);
}

static inline double share_of(const arc *a, const double p[2])
{
    return (p[0] - a->path.from[0]) * a->along[0] + (p[1] - a->path.from[1]) * a->along[1];
}

/* How far the curve may stray from its chord in u (`axis` 0) or v. */
static inline double stray_of(const arc *a, int axis)
{
    const double side = a->left > -a->right ? a->left : -a->right, unit = a->along[!axis];
    return side * (unit < 0 ? -unit : unit);
}

#endif
