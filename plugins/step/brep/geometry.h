/* Reading the points, curves and surfaces of ISO 10303-42 into those of the model. Faults are left
 * in the decoder, and what is returned after one is not to be used. */
#ifndef STEP_BREP_GEOMETRY_H
#define STEP_BREP_GEOMETRY_H

#include "brep.h"
#include "vector.h"

#define TURN (2 * M_PI)

/* The least tolerance, in millimetres. It is the kernel's too. */
#define PRECISION 1e-7

typedef struct {
    step_decoder *decoder;
    const step_units *units;
    abs_body *pool; /* for the numbers of splines, and for what surfaces are built on */

    /* Whether a placement without x gets the standard's, as it must where the shape depends on it.
     * Otherwise it gets the kernel's, so that parameters and seams are the same. */
    bool standard_axes;

    int depth; /* of the entity in hand, below the one that was asked for */
} geometry_reader;

/* The reader for what an entity is built on. */
static inline geometry_reader brep_reader_within(const geometry_reader *reader, uint32_t entity)
{
    geometry_reader inner = *reader;
    if (++inner.depth > STEP_MAX_DEPTH)
        step_fail(reader->decoder, entity, "nests entities more than %d deep", STEP_MAX_DEPTH);
    return inner;
}

/* --- placements.c --- */

void brep_read_point(const geometry_reader *reader, uint32_t entity, double point[3]);
void brep_read_direction(const geometry_reader *reader, uint32_t entity, double direction[3]);

/* Stores the direction of a VECTOR, and returns its length. */
double brep_read_vector(const geometry_reader *reader, uint32_t entity, double direction[3]);

/* Of an AXIS1_PLACEMENT or AXIS2_PLACEMENT_3D. */
void brep_read_frame(const geometry_reader *reader, uint32_t entity, double origin[3],
                     abs_axes *axes);

/* Completes a frame that has only its z, as the kernel does. */
void brep_choose_x(abs_axes *axes);

/* A parameter that must be positive. */
double brep_read_length(const geometry_reader *reader, const step_record *record, uint32_t index);

/* --- splines.c --- */

void brep_read_polyline(const geometry_reader *reader, const step_record *record, abs_curve *curve);
void brep_read_spline_curve(const geometry_reader *reader, const step_record *record,
                            abs_curve *curve);
void brep_read_spline_surface(const geometry_reader *reader, const step_record *record,
                              abs_surface *surface);

/* --- curves.c --- */

/* The model has no open conics. One is kept as an ellipse's frame until its ends are known. */
typedef enum { CONIC_NONE, CONIC_HYPERBOLA, CONIC_PARABOLA } open_conic;

typedef struct {
    abs_curve curve; /* its interval is the whole curve's or the trimmed one, and may be infinite */
    open_conic conic;
    double period;        /* 0 unless it is closed */
    double scale, offset; /* take a parameter of the file to ours */
} step_curve;

bool brep_read_curve(const geometry_reader *outer, uint32_t entity, step_curve *curve);

/* Makes an open conic with a finite interval a spline. */
bool brep_bound_conic(const geometry_reader *reader, step_curve *curve);

/* --- trim.c --- */

/* One point of a curve in space. False without memory. */
bool brep_curve_point(const abs_body *pool, const abs_curve *curve, double t, double point[3]);

/* Stores the parameters of the points of the whole curve that are nearest to two others. */
bool brep_locate_ends(const geometry_reader *reader, const step_curve *curve,
                      const double *const ends[2], double t[2]);

/* Sets the interval from `t`, which on a closed curve runs forwards, and all the way round if the
 * two are the same. */
void brep_set_interval(step_curve *curve, const double t[2]);

/* --- surfaces.c --- */

typedef struct {
    abs_surface surface;        /* its domain is the whole surface's, and may be infinite */
    double extent[4];           /* what a face without bounds covers */
    double scale[2], offset[2]; /* take the parameters of the file to ours */
    bool reversed;              /* whether Su x Sv is the opposite of the file's */
    bool inner_sheet;           /* of a torus that crosses its axis, if the file says so */
} step_surface;

bool brep_read_surface(const geometry_reader *outer, uint32_t entity, step_surface *surface);

/* Beneath all offsets. */
static inline const abs_surface *brep_base_surface(const abs_body *pool, const abs_surface *surface)
{
    while (surface->type == ABS_SURFACE_OFFSET)
        surface = &pool->basis_surfaces.items[surface->offset.surface];
    return surface;
}

#endif
