/* A shape is a body seen as exact geometry: the evaluators and regions of all its entities, each
 * prepared when it is first asked for. All calls are safe from several threads. */
#ifndef ABS_SHAPE_H
#define ABS_SHAPE_H

#include <abs/navigate.h>
#include <abs/region.h>

ABS_BEGIN_DECLS

typedef struct abs_shape abs_shape;

/* `body` is valid, and stays unchanged while the shape lives. NULL without memory. */
ABS_API abs_shape *abs_shape_new(const abs_body *body);
ABS_API void abs_shape_free(abs_shape *shape);

ABS_API const abs_body *abs_shape_body(const abs_shape *shape);

/* The shape owns the results. NULL without memory, or for an index out of range. A degenerate edge
 * stays at its vertex, and a face's normals point out of the material. */
ABS_API const abs_curve_evaluator *abs_shape_curve(abs_shape *shape, uint32_t edge);
ABS_API const abs_curve_evaluator *abs_shape_pcurve(abs_shape *shape, uint32_t halfedge);
ABS_API const abs_surface_evaluator *abs_shape_surface(abs_shape *shape, uint32_t face);
ABS_API const abs_region *abs_shape_region(abs_shape *shape, uint32_t face);
ABS_API const abs_navigator *abs_shape_navigator(abs_shape *shape);

/* --- Where faces meet --- */

/* Stores the normals [n][3] of a half-edge's face at the parameters `t` [n] of its edge; zeros if
 * it has no face. False without memory. */
ABS_API bool abs_shape_edge_normals(abs_shape *shape, uint32_t halfedge, const double *t, size_t n,
                                    double *normals);

typedef enum abs_edge_class {
    ABS_EDGE_CONVEX,
    ABS_EDGE_CONCAVE,
    ABS_EDGE_SMOOTH,
    ABS_EDGE_SEAM,        /* used twice by one face */
    ABS_EDGE_BORDER,      /* used once */
    ABS_EDGE_DEGENERATE,  /* of no length, like the pole of a sphere */
    ABS_EDGE_WIRE,        /* in no face */
    ABS_EDGE_NONMANIFOLD, /* used three times or more */
    ABS_EDGE_CLASS_COUNT
} abs_edge_class;

typedef struct abs_edge_form {
    abs_edge_class kind;
    bool sharp; /* whether the surface ends or has a crease here; a seam may be one */

    /* The angle through the material: pi / 2 on a box, and pi where faces are tangent. Of five
     * places along the edge, the one farthest from pi counts. NaN without exactly two sides. */
    double dihedral;
} abs_edge_form;

/* An edge is smooth if its dihedral angle is within `smooth_angle` of pi. False without memory. */
ABS_API bool abs_shape_edge_form(abs_shape *shape, uint32_t edge, double smooth_angle,
                                 abs_edge_form *form);

/* "convex" and so on; NULL for a value that is no class. */
ABS_API const char *abs_edge_class_name(abs_edge_class kind);

ABS_END_DECLS

#endif
