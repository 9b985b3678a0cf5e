/* Named arrays with a row for each vertex, edge, face or other entity of a body. */
#ifndef ABS_ATTRIBUTE_H
#define ABS_ATTRIBUTE_H

#include <abs/base.h>

/* Attributes with an agreed meaning. A row of zeros, or a NULL text, stands for "not known". */
#define ABS_ATTRIBUTE_NAME "name"           /* faces, solids: 1 text */
#define ABS_ATTRIBUTE_COLOR "color"         /* faces, edges: 4 bytes, sRGB and opacity */
#define ABS_ATTRIBUTE_SOURCE_ID "source_id" /* faces, solids: 1 integer, the STEP #id */
#define ABS_ATTRIBUTE_TOLERANCE "tolerance" /* vertices, edges, faces: 1 real, a length */
#define ABS_ATTRIBUTE_HIDDEN "hidden"       /* faces: 1 byte, 1 if the file hides their body */

#define ABS_MAX_ATTRIBUTE_WIDTH 4096

ABS_BEGIN_DECLS

typedef enum abs_entity {
    ABS_VERTEX,
    ABS_EDGE,
    ABS_HALFEDGE,
    ABS_LOOP,
    ABS_FACE,
    ABS_SHELL,
    ABS_SOLID,
    ABS_ENTITY_COUNT
} abs_entity;

typedef enum abs_value_type {
    ABS_VALUE_BYTE,    /* uint8_t */
    ABS_VALUE_INTEGER, /* int64_t */
    ABS_VALUE_REAL,    /* double */
    ABS_VALUE_TEXT,    /* char *: UTF-8 from malloc() that the attribute owns, or NULL */
    ABS_VALUE_TYPE_COUNT
} abs_value_type;

typedef struct abs_attribute {
    char *name;
    abs_entity entity;
    abs_value_type type;
    uint32_t rows, width;
    void *values; /* [rows][width] */
} abs_attribute;

/* "vertices", "edges" and so on. */
ABS_API const char *abs_entity_plural(abs_entity entity);

ABS_API size_t abs_value_size(abs_value_type type);

ABS_END_DECLS

#endif
