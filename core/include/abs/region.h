/* The trimmed region of a face: the part of the (u, v) plane that its loops enclose.
 *
 * Regions come from <abs/shape.h>. They follow the 2D curves exactly. A gap between two of those is
 * closed with a straight line, where they cross the even-odd rule decides, and a loop that goes
 * around a cylinder or the like without a seam gets one. All calls are safe from several threads.
 */
#ifndef ABS_REGION_H
#define ABS_REGION_H

#include <abs/evaluate.h>
#include <abs/random.h>

ABS_BEGIN_DECLS

typedef struct abs_region abs_region;

/* u0, u1, v0, v1 of a rectangle around the region. The region owns them. */
ABS_API const double *abs_region_box(const abs_region *region);

/* Stores for each of `uv` [n][2] whether it lies on the face, or within the length `tolerance` of
 * it. An angle may be off by whole turns. */
ABS_API void abs_region_contains(const abs_region *region, const double *uv, size_t n,
                                 double tolerance, bool *inside);

/* Sets `ends` to the ascending u at which the line at `v` enters and leaves the region, in pairs.
 * False without memory. */
ABS_API bool abs_region_slice(const abs_region *region, double v, abs_reals *ends);

/* The face's area, exactly, and to about three digits but more quickly. It is 0 if the loops
 * enclose nothing. */
ABS_API double abs_region_area(const abs_region *region);
ABS_API double abs_region_estimate_area(const abs_region *region);

/* --- Random points, uniform by true area --- */

typedef struct abs_scatter abs_scatter;

/* `per_area` is about how many points will be drawn for each unit of area, and decides how much
 * preparation pays. NULL without memory. Free it before the region. */
ABS_API abs_scatter *abs_scatter_new(const abs_region *region, double per_area);
ABS_API void abs_scatter_free(abs_scatter *scatter);

/* Fills `uv` [n][2], `points` [n][3] and, unless it is NULL, `normals` [n][3]. False if the face
 * has no room for a point. */
ABS_API bool abs_scatter_draw(const abs_scatter *scatter, abs_random *random, size_t n, double *uv,
                              double *points, double *normals);

ABS_END_DECLS

#endif
