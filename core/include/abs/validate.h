/* Checking a model. The pipeline does it after every reader and filter. */
#ifndef ABS_VALIDATE_H
#define ABS_VALIDATE_H

#include <abs/model.h>

ABS_BEGIN_DECLS

typedef struct abs_validation {
    /* The first fault that makes the model unsafe to use, or "": an index out of range, a number
     * that is not finite, bad knots or weights, a placement that is not rigid. */
    char fault[160];

    /* Defects that real files have, and that every stage must tolerate. Counted once per body. */
    uint64_t open_loops;  /* that do not run head to tail */
    uint64_t wrong_mates; /* half-edges that are not in one ring with their edge's other uses */
    uint64_t missing_geometry; /* faces, half-edges and edges with two ends of type Other */
} abs_validation;

/* Fills `result` and returns whether there is no fault. Other functions that take a model or a
 * body rely on that. */
ABS_API bool abs_validate(const abs_model *model, abs_validation *result);
ABS_API bool abs_validate_body(const abs_body *body, abs_validation *result);

ABS_END_DECLS

#endif
