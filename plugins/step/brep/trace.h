/* Tracing a face: laying its loops out in the (u, v) plane of its surface. A function that returns
 * false leaves its fault in the reader's decoder. */
#ifndef STEP_BREP_TRACE_H
#define STEP_BREP_TRACE_H

#include "chart.h"
#include "draft.h"

/* Where an edge ends at a pole. */
typedef struct {
    const chart_pole *pole; /* or NULL */
    int side;               /* 1 if the edge comes from below the pole's line, and else -1 */
} pole_contact;

/* A use of an edge in (u, v). Its two ends are in the order in which the loop passes them. */
typedef struct {
    draft_halfedge halfedge;
    double ends[2][2];
    pole_contact contacts[2];
    abs_range points; /* in the polygon, both ends included */
} arc;

/* Between two of these, an arc is monotone in u and in v, and nearly a parabola. */
typedef struct {
    double uv[2], t;
    double lens; /* the area between the arc and the chord that ends here; positive on its right */
} polygon_point;

/* A loop in (u, v). */
typedef struct {
    abs_range arcs;
    int turns[2]; /* the periods between its start and its end */
    bool backwards;
    bool leads; /* whether it was split off with the first arc of its loop */
    double box[4];
    double area; /* positive if it runs counterclockwise */
} contour;

typedef struct {
    double sides[4];
} uv_box;

/* A foot of an edge's curve. */
typedef struct {
    double t;
    foot at;
} node;

/* What a face lacks before its loops bound a region of the (u, v) plane. */
typedef enum {
    LACKS_NOTHING,
    LACKS_LOOPS,
    LACKS_SEAM,
    LACKS_POLE_VERTEX,
    LACKS_JUNCTION,
    LACKS_SPLIT /* into its pieces */
} deficit;

/* The first place where a contour meets itself without a vertex. */
typedef struct {
    uint32_t contour, arcs[2];
    double t[2];    /* on their 2D curves */
    double sine;    /* of the angle between them */
    uint32_t count; /* of such places in the face, up to 2 */
} junction;

/* For one thread, and one face after another. It starts as {draft, reader}. */
typedef struct {
    draft *d;
    const geometry_reader *reader;

    draft_face *face;
    step_surface surface;
    chart chart;
    bool forward;
    double pole_tolerance; /* within which a vertex is at a pole */
    double known_gap;      /* the largest that a search of the whole surface has confirmed */
    int searches_left;     /* thorough ones along edges, which take long on a crumpled surface */
    uint32_t lone_vertex;  /* that is a loop by itself, or ABS_NONE */

    ABS_ARRAY(arc) arcs;
    ABS_ARRAY(contour) contours;
    ABS_ARRAY(polygon_point) polygon;
    uint32_t outer; /* in `contours` */

    deficit lacks;
    uint32_t crossing_edge; /* for LACKS_POLE_VERTEX: the edge that runs over a pole, and where */
    double crossing;
    junction junction; /* for LACKS_JUNCTION */

    /* Scratch space. */
    ABS_ARRAY(node) nodes;
    ABS_ARRAY(arc) spare_arcs;
    ABS_ARRAY(uint64_t) keys;
    ABS_ARRAY(uv_box) boxes;
} tracer;

#define TRACER_ADD(t, array, item)                                                                 \
    (ABS_EXTEND((t)->array, item, 1) || step_out_of_memory((t)->reader->decoder))

/* 1 if outer loops run counterclockwise, and else -1. */
static inline double trace_sense(const tracer *t)
{
    return t->forward ? 1 : -1;
}

/* --- faces.c --- */

/* Declines the face in hand. `reason` follows "is a face". */
bool trace_decline(const tracer *t, const char *reason);

/* Lays out the face in hand anew, as far as it gets before it finds what the face lacks. */
bool trace_face(tracer *t);

/* --- pcurves.c --- */

/* Sets the 2D curve, gap, ends and contacts of an arc that has its edge and direction. `hint` is
 * where it is expected to start, or NULL. */
bool trace_project(tracer *t, const double hint[2], arc *a);

void trace_shift_arc(const tracer *t, arc *a, const double by[2]);

/* A line whose parameter starts at `first`. */
abs_curve trace_line(const double from[2], const double to[2], double first);

/* --- fit.c --- */

/* As trace_project(), for any curve on any surface. */
bool trace_fit(tracer *t, const double hint[2], arc *a);

/* --- loops.c --- */

/* Adds the contours of a loop, which are several if it touches itself. */
bool trace_loop(tracer *t, const draft_loop *loop);

/* --- polygon.c --- */

/* Sets the points of a contour's arcs, and its box and area. */
bool trace_polygon(tracer *t, contour *c);

abs_range trace_points_of(const tracer *t, const contour *c);
void trace_shift_contour(tracer *t, contour *c, const double by[2]);
bool trace_reverse_contour(tracer *t, contour *c);

/* --- nesting.c --- */

/* Finds the outer contour, and puts the holes into it. */
bool trace_nest(tracer *t);

/* Shifts a contour by whole periods so that it lies within another. False if it then does not. */
bool trace_move_into(tracer *t, contour *hole, const contour *outer);

/* --- crossings.c --- */

/* Sets the junction, and LACKS_JUNCTION if there is one. */
bool trace_find_crossings(tracer *t);

/* --- flux.c --- */

face_flux trace_flux(const tracer *t);

/* --- What changes the draft, and so is for one thread at a time --- */

/* seams.c: for LACKS_SEAM. */
bool trace_add_seam(tracer *t);

/* junctions.c: for LACKS_JUNCTION. */
bool trace_add_junction(tracer *t);

/* pieces.c: for LACKS_SPLIT. It moves the draft's faces, and adds the later pieces to them. */
bool trace_split_face(tracer *t);

/* sides.c: for LACKS_LOOPS. It leaves the face traced. */
bool trace_add_sides(tracer *t);

/* isocurves.c: the edge on which `axis` has `value`, or ABS_NONE. */
uint32_t trace_add_isocurve(tracer *t, int axis, double value, const double range[2],
                            const uint32_t vertices[2]);

/* isocurves.c: a new vertex on the surface, or ABS_NONE. */
uint32_t trace_add_vertex(tracer *t, int axis, double value, double other);

#endif
