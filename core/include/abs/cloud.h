/* The point cloud of a part: named columns with a row for each point, in the part's coordinates.
 * The first column is always "points", and all parts that have points have the same columns. */
#ifndef ABS_CLOUD_H
#define ABS_CLOUD_H

#include <abs/array.h>
#include <abs/attribute.h>

/* Columns with an agreed meaning. An integer that does not apply to a point is -1. */
#define ABS_COLUMN_POINTS "points"             /* 3 reals */
#define ABS_COLUMN_CLEAN_POINTS "clean_points" /* 3 reals: before noise was added */
#define ABS_COLUMN_NORMALS "normals"           /* 3 reals */
#define ABS_COLUMN_TANGENTS "tangents"         /* 3 reals; 0 on a face */
#define ABS_COLUMN_UV "uv"                     /* 2 reals; on an edge, its parameter and 0 */
#define ABS_COLUMN_FACE_ID "face_id"           /* 1 integer, like the next five */
#define ABS_COLUMN_EDGE_ID "edge_id"
#define ABS_COLUMN_SOLID_ID "solid_id"
#define ABS_COLUMN_PART_ID "part_id"
#define ABS_COLUMN_SURFACE_TYPE "surface_type"
#define ABS_COLUMN_CURVE_TYPE "curve_type"
#define ABS_COLUMN_DEGREES "degrees"       /* 2 integers: in u and v; 0 where there is no spline */
#define ABS_COLUMN_CURVATURES "curvatures" /* 2 reals; on an edge, its curvature and 0 */
#define ABS_COLUMN_MEAN_CURVATURE "mean_curvature"         /* 1 real; 0 on an edge */
#define ABS_COLUMN_GAUSSIAN_CURVATURE "gaussian_curvature" /* 1 real; 0 on an edge */
#define ABS_COLUMN_EDGE_DISTANCE "edge_distance"           /* 1 real: to the nearest sharp edge */
#define ABS_COLUMN_COLORS "colors"                         /* 3 bytes: sRGB */

/* On a body that is only a mesh, (u, v), the curvatures and the edge distance are NaN. */

#define ABS_MAX_COLUMN_NAME 63

ABS_BEGIN_DECLS

typedef struct abs_column {
    char *name;          /* of ASCII letters, digits and '_' */
    abs_value_type type; /* not text */
    uint32_t width;
    void *values; /* [count][width] */
} abs_column;

/* It owns its columns. */
typedef struct abs_cloud {
    uint32_t count;
    ABS_ARRAY(abs_column) columns;
} abs_cloud;

/* Adds a column with `count` rows, and returns its values for the caller to fill. NULL without
 * memory, or if the name is taken. */
ABS_API void *abs_cloud_add(abs_cloud *cloud, const char *name, abs_value_type type,
                            uint32_t width);

/* The values of the column that has this name, type and width, or NULL. */
ABS_API void *abs_cloud_find(const abs_cloud *cloud, const char *name, abs_value_type type,
                             uint32_t width);

/* Frees the columns and leaves the cloud empty. */
ABS_API void abs_cloud_clear(abs_cloud *cloud);

/* For formats of single numbers: the usual name of one of a column's components, such as "nx". */
ABS_API void abs_column_label(const abs_column *column, uint32_t component, char *label,
                              size_t capacity);

/* A value of any type, as a double. `index` counts values, not rows. */
ABS_API double abs_column_value(const abs_column *column, size_t index);

ABS_END_DECLS

#endif
