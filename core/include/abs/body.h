/* A body: a B-rep in flat arrays, with its attributes and its mesh.
 *
 * Links run from the top down; <abs/navigate.h> derives the others. Curve i belongs to edge i,
 * pcurve i to half-edge i and surface i to face i. A reader fills the arrays with ABS_GROW. */
#ifndef ABS_BODY_H
#define ABS_BODY_H

#include <abs/array.h>
#include <abs/attribute.h>
#include <abs/geometry.h>
#include <abs/mesh.h>
#include <abs/transform.h>

ABS_BEGIN_DECLS

typedef struct abs_vertex {
    double position[3];
} abs_vertex;

/* The vertices at the start and at the end of the curve's interval. */
typedef struct abs_edge {
    uint32_t start, end;
} abs_edge;

/* One use of an edge by a loop. Its pcurve runs along the edge, whatever `forward` says. The two
 * share their ends and their trace, but not always their speed. */
typedef struct abs_halfedge {
    uint32_t edge;
    uint32_t mate; /* the next use of the edge, in a ring; ABS_NONE for the only one */
    bool forward;  /* whether the loop runs along the edge */
} abs_halfedge;

/* Head to tail, with the face on the left as seen from outside the material. */
typedef struct abs_loop {
    abs_range halfedges; /* in `loop_halfedges` */
} abs_loop;

/* A line of the (u, v) plane that the surface maps to one point. */
typedef struct abs_singularity {
    double point[3], precision;
    double uv[2], first_uv[2], last_uv[2];
    double first_parameter, last_parameter;
    uint32_t rank; /* from 1 */
    bool constant_u;
} abs_singularity;

typedef struct abs_face {
    abs_range loops;         /* in `face_loops` */
    abs_range singularities; /* in `singularities` */
    uint32_t outer_loop;     /* in `loops`, or ABS_NONE */
    bool forward;            /* whether Su x Sv points out of the material */
    double domain[4];        /* u0, u1, v0, v1 around the loops; NaN if not known */
} abs_face;

typedef struct abs_face_use {
    uint32_t face;
    bool forward; /* false where a second solid lies on the other side of the face */
} abs_face_use;

typedef struct abs_shell {
    abs_range faces; /* in `shell_faces` */
    bool forward;    /* as in the source; the faces' flags already include it */
} abs_shell;

typedef struct abs_solid {
    abs_range shells; /* in `solid_shells`: the outer one and the voids */
} abs_solid;

/* What a reader leaves for the filters of its own plugin, such as the kernel's shape. */
typedef struct abs_attachment {
    const char *kind; /* static text, or NULL if there is nothing */
    void *data;
    void (*release)(void *data);
    double scale; /* what the lengths in `data` are multiplied by in the body */
} abs_attachment;

/* Later releases append members, so only the library allocates a body. It owns all of them. */
typedef struct abs_body {
    char *name;          /* UTF-8 from malloc(), or NULL */
    abs_transform frame; /* the placement already applied to the body as it was modelled */

    ABS_ARRAY(abs_vertex) vertices;
    ABS_ARRAY(abs_edge) edges;
    ABS_ARRAY(abs_halfedge) halfedges;
    ABS_ARRAY(abs_loop) loops;
    ABS_ARRAY(abs_face) faces;
    ABS_ARRAY(abs_shell) shells;
    ABS_ARRAY(abs_solid) solids;

    abs_indices loop_halfedges, face_loops, solid_shells;
    ABS_ARRAY(abs_face_use) shell_faces;
    ABS_ARRAY(abs_singularity) singularities;

    ABS_ARRAY(abs_curve) curves, pcurves, basis_curves;
    ABS_ARRAY(abs_surface) surfaces, basis_surfaces;
    abs_reals reals; /* knots, poles and weights; no two splines share poles */

    ABS_ARRAY(abs_attribute) attributes;
    abs_mesh mesh;
    abs_attachment attachment;
} abs_body;

/* Both return NULL without memory. A copy has everything but the attachment. */
ABS_API abs_body *abs_body_new(void);
ABS_API abs_body *abs_body_copy(const abs_body *body);

/* Accepts NULL. Not for a body that a part owns. */
ABS_API void abs_body_free(abs_body *body);

ABS_API uint32_t abs_body_count(const abs_body *body, abs_entity entity);

/* A body from a mesh file or a tessellated STEP file is only a mesh: it has no vertices, and its
 * faces are the patches of its mesh, on surfaces of the type Other. An empty body is neither. */
ABS_API bool abs_body_has_brep(const abs_body *body);
ABS_API bool abs_body_is_only_mesh(const abs_body *body);

/* Moves the geometry and the mesh of a valid body by a rigid transform, and drops its attachment.
 * Under a mirror, loops and triangles are turned so that normals still point outwards. */
ABS_API void abs_body_place(abs_body *body, const abs_transform *transform);

/* Multiplies all lengths of a valid body by a positive factor. Parameters that are lengths change
 * with them, and the pcurves follow. False without memory. */
ABS_API bool abs_body_scale(abs_body *body, double factor);

/* True if two valid bodies have the same topology, and their geometry, meshes and attributes
 * differ by no more than rounding. Names and frames are not compared. */
ABS_API bool abs_body_matches(const abs_body *a, const abs_body *b);

/* The last steps of building; each returns false without memory. The first sets every `mate`,
 * and the second gathers the faces that are in no shell into a new one. */
ABS_API bool abs_body_link_mates(abs_body *body);
ABS_API bool abs_body_shell_loose_faces(abs_body *body);

/* For a valid mesh that does not say which points are shared: joins points at the very same
 * position whose faces share an edge. False without memory. */
ABS_API bool abs_body_weld_mesh(abs_body *body);

/* Sets the normals of a valid mesh: exact where (u, v) is known, and estimated where neither that
 * nor a normal is. False without memory. */
ABS_API bool abs_body_set_mesh_normals(abs_body *body);

/* Returns the values of an attribute, which is created zeroed if it is new. Add the entities first.
 * NULL without memory, or if the name is taken by an attribute of another type or width. */
ABS_API void *abs_body_attribute(abs_body *body, abs_entity entity, const char *name,
                                 abs_value_type type, uint32_t width);

/* By ABS_ATTRIBUTE_HIDDEN. */
ABS_API bool abs_face_is_hidden(const abs_body *body, uint32_t face);

/* The values of the attribute that has this name, type and width, or NULL. */
ABS_API const void *abs_body_find_attribute(const abs_body *body, abs_entity entity,
                                            const char *name, abs_value_type type, uint32_t width);

ABS_END_DECLS

#endif
