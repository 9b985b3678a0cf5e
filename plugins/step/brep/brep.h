/* From the items of a STEP representation to one body: the only header of this folder that the rest
 * of the plugin includes. */
#ifndef STEP_BREP_H
#define STEP_BREP_H

#include "step/record.h"

/* How many uses of edges, loops and faces a body may have for each entity of the file. */
#define STEP_MAX_REUSE 32

/* Those of a representation's context. */
typedef struct {
    double length;      /* in millimetres */
    double angle;       /* in radians */
    double uncertainty; /* a length, in millimetres */
} step_units;

/* Takes a point p to scale * R p + t, where `rigid` is R and t. R may be a reflection. */
typedef struct {
    abs_transform rigid;
    double scale;
} step_similarity;

/* Where an AXIS2_PLACEMENT_3D or a CARTESIAN_TRANSFORMATION_OPERATOR_3D takes the standard frame,
 * in millimetres. */
step_similarity step_read_placement(step_decoder *decoder, const step_units *units,
                                    uint32_t entity);

/* What the file says of a body beyond its shape. The caller frees the lists. */
typedef struct {
    /* The entity that each came from, or ABS_NONE. A loose edge has the item that it is part of. */
    abs_indices edges, faces, shells, solids;

    /* Solids that are not closed, and so are mere shells in the body. */
    abs_indices open_solids;

    /* The entity of each solid whose faces did not share their edges, and were sewn. */
    abs_indices sewn_solids;

    /* The entities of faces that disagreed with most of their shell, and were turned over; and of
     * those that became several where a loop crosses itself. */
    abs_indices turned_faces, cut_faces;
} step_origins;

/* Fills an empty body in millimetres, with tolerances but no other attribute, and checks it. Each
 * item is a solid B-rep, a shell, a face, a bounded surface, a connected edge set, a wire shell, a
 * curve or a point. `origins` starts zeroed. False with the decoder's fault. */
bool step_build_brep(step_decoder *decoder, const step_units *units, const abs_indices *items,
                     unsigned threads, abs_body *body, step_origins *origins);

void step_origins_clear(step_origins *origins);

#endif
