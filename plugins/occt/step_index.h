/* What a STEP file declares, found without the kernel. The kernel passes over missing entities in
 * silence, and recurses without bound, so both are ruled out before it runs. */
#ifndef OCCT_STEP_INDEX_H
#define OCCT_STEP_INDEX_H

#include <abs/plugin.h>

/* The longest chain of references from a shape, and the most levels of an assembly. */
#define STEP_MAX_DEPTH 1000

/* The most occurrences of products once an assembly is expanded. */
#define STEP_MAX_OCCURRENCES 10000000

ABS_BEGIN_DECLS

typedef enum {
    STEP_OTHER,
    STEP_FACE,
    STEP_SHELL,
    STEP_SHAPE,        /* a shape representation, or what ties one to a product or to another */
    STEP_OCCURRENCE,   /* the use of one product in another */
    STEP_CONSTRUCTION, /* helper geometry, such as datum planes */
    STEP_TESSELLATION, /* a solid or shell of triangles */
    STEP_ANALYSIS,     /* a finite-element model */
    STEP_KIND_COUNT
} step_kind;

typedef struct {
    uint32_t id;
    abs_range references; /* in the index's `references` */
    step_kind kind;
    bool malformed;
    bool in_shape; /* a shape depends on it */
} step_entity;

typedef struct {
    ABS_ARRAY(step_entity) entities; /* by id */
    abs_indices references;          /* ids */
    uint32_t counts[STEP_KIND_COUNT];
} step_index;

/* Lists the entities in the result of step_clean(). `index` starts zeroed, and is cleared by the
 * caller whatever the result. */
abs_status step_index_build(abs_job *job, const char *clean, step_index *index);
void step_index_clear(step_index *index);

/* NULL if the file has no such entity. */
step_entity *step_index_find(const step_index *index, uint32_t id);

/* Sets `in_shape`. Fails if a shape depends on something missing or malformed, or is past a limit,
 * and warns of damage elsewhere. */
abs_status step_index_check(abs_job *job, step_index *index);

ABS_END_DECLS

#endif
