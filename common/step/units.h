/* The units of a representation's context, after ISO 10303-41. */
#ifndef COMMON_STEP_UNITS_H
#define COMMON_STEP_UNITS_H

#include "step/record.h"

ABS_BEGIN_DECLS

typedef enum { STEP_OTHER_QUANTITY, STEP_LENGTH, STEP_ANGLE } step_quantity;

/* A multiple of an SI unit, which is the metre or the radian with a prefix. */
typedef struct {
    step_quantity of;
    double size;        /* in millimetres or radians; 0 if it is not known */
    double factor;      /* how many of the SI unit it is */
    uint32_t si_unit;   /* the entity */
    const char *prefix; /* of that, such as "MILLI"; "" for none */
} step_unit;

/* Follows units that are defined by others. Any other entity is of STEP_OTHER_QUANTITY. */
step_unit step_read_unit(step_decoder *decoder, uint32_t entity);

static inline bool step_is_sensible(const step_unit *unit)
{
    return unit->size > 1e-30 && unit->size < 1e30;
}

/* The context's unit of a quantity, or ABS_NONE. If there is one, this stores its `size`. */
uint32_t step_find_unit(step_decoder *decoder, uint32_t context, step_quantity of, double *size);

/* In millimetres. A context that states none has the usual one. */
double step_read_uncertainty(step_decoder *decoder, uint32_t context);

/* The symbol of a context's unit of length from malloc(), such as "mm"; else NULL. */
char *step_length_symbol(step_decoder *decoder, uint32_t context);

ABS_END_DECLS

#endif
