/* A seam for a face that goes around its surface. It lies on a line of the (u, v) plane, which the
 * face's contours cross. "Above" and "height" refer to the parameter that runs along the line. */
#ifndef STEP_BREP_SEAM_H
#define STEP_BREP_SEAM_H

#include "trace.h"

/* Where a contour meets the line, or a point of it that does not. */
typedef struct {
    uint32_t arc;
    double t;      /* on the arc's 2D curve; NaN at the arc's start */
    double height; /* the other parameter */
    int64_t level; /* even on the line or one of its periods, and odd between them */
    int step;      /* from the level before: -1, 0 or 1 */
} station;

typedef struct {
    station at;
    uint32_t contour;
    bool opens; /* whether the face lies above */
    int side;   /* for a touch, 1 if the contour stays on the side of greater values, or -1 */
} crossing;

/* Where a contour meets the line and turns back. */
typedef struct {
    station at;
    uint32_t contour;
    bool at_vertex; /* and nowhere beside it */
} touch;

typedef struct {
    tracer *t;
    int axis; /* that is constant on the line */
    double value, slack;
    uint32_t first_new_vertex;
    bool may_cut;   /* whether the line in hand is the kernel's, and may cut pieces off the face */
    bool cuts_face; /* whether a line that was tried does so */
    ABS_ARRAY(station) stations;
    ABS_ARRAY(crossing) crossings;
    ABS_ARRAY(touch) touches;
} seam;

static inline bool seam_out_of_memory(const seam *s)
{
    return step_out_of_memory(s->t->reader->decoder);
}

/* --- seam_line.c --- */

/* Sets `slack`, `value` and the crossings, as OpenCASCADE would if its line is a good one. False if
 * no line is. */
bool seam_choose_line(seam *s);

/* Sets the crossings of the line in hand, sorted by height, so that the face begins and ends at
 * them in turn. False if it does not, or if the line grazes a contour. */
bool seam_try_line(seam *s);

/* The nearest pole above (1) or below (-1) a height, or NULL. */
const chart_pole *seam_pole_beyond(const seam *s, double height, int way);

#endif
