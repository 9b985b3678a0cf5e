/* Units of length and angle in the one form that the kernel understands. */
#ifndef OCCT_STEP_UNITS_H
#define OCCT_STEP_UNITS_H

#include "step/record.h"
#include "step/text.h"

#include <stdio.h>

/* It starts as {{file}}, and the caller clears its decoder. */
typedef struct {
    step_decoder decoder;
    uint32_t tried_ids; /* for the entities that it adds */
} step_unit_writer;

/* Writes the statements that replace an entity. False, with nothing written, if it is no unit of
 * length or angle whose size is known. */
bool step_put_plain_unit(step_unit_writer *writer, uint32_t entity, FILE *out);

/* Puts the parts of a complex instance in alphabetical order, without which the kernel passes over
 * a context's units. False without memory. */
bool step_sort_parts(step_buffer *clean);

#endif
