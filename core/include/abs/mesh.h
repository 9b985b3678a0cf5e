/* The mesh layer of a body: a patch of triangles for each face. */
#ifndef ABS_MESH_H
#define ABS_MESH_H

#include <abs/array.h>

ABS_BEGIN_DECLS

/* Each patch has its own points, because normals differ across an edge. */
typedef struct abs_mesh_point {
    double position[3];
    float normal[3]; /* of unit length, out of the material; 0 where there is none */
    uint32_t shared; /* the first point of the mesh that is the same vertex; often this one */
} abs_mesh_point;

/* Corners count from the patch's first point, counter-clockwise about the face's normal. */
typedef struct abs_triangle {
    uint32_t corners[3];
} abs_triangle;

/* Empty for a face that could not be meshed. */
typedef struct abs_patch {
    abs_range points, triangles;
} abs_patch;

typedef struct abs_mesh {
    ABS_ARRAY(abs_patch) patches; /* one for each face in order, or none if there is no mesh */
    ABS_ARRAY(abs_mesh_point) points;
    ABS_ARRAY(abs_triangle) triangles;
} abs_mesh;

/* Appends the next face's patch with zeroed points, none of them shared, and zeroed triangles.
 * The result is valid until the next call, and NULL without memory. */
ABS_API abs_patch *abs_mesh_add_patch(abs_mesh *mesh, size_t points, size_t triangles);

/* Gives each point whose normal is 0 the mean normal of the triangles around it in its patch. */
ABS_API bool abs_mesh_estimate_normals(abs_mesh *mesh);

/* Makes points `a` and `b` one vertex. Call abs_mesh_settle() after the last of these calls. */
ABS_API void abs_mesh_join(abs_mesh *mesh, uint32_t a, uint32_t b);
ABS_API void abs_mesh_settle(abs_mesh *mesh);

/* Numbers the vertices of the welded mesh in the order of their first points. Returns each point's
 * vertex, and after those their count. The caller frees the result; NULL without memory. */
ABS_API uint32_t *abs_mesh_number_vertices(const abs_mesh *mesh);

/* Frees the arrays and leaves the mesh empty. */
ABS_API void abs_mesh_clear(abs_mesh *mesh);

ABS_END_DECLS

#endif
