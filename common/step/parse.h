/* From the text of a statement to values in a decoder's arena. */
#ifndef COMMON_STEP_PARSE_H
#define COMMON_STEP_PARSE_H

#include "step/record.h"

struct step_value {
    uint16_t kind;  /* a step_value_kind */
    uint16_t type;  /* the step_type of a typed value */
    uint32_t count; /* of `items`, or of the bytes of `text` */
    union {
        double number;
        uint32_t id;
        const char *text; /* without the apostrophes or dots around it */
        const step_value *items;
    };
};

/* Writers put such things as bare words for names, which harms nothing until a value is needed. So
 * what is no value counts as an enumeration value without a name. */
static inline bool step_is_malformed(const step_value *value)
{
    return value->kind == STEP_VALUE_ENUMERATION && value->count == 0;
}

/* A parameter without the name of its defined type, if it has one. NULL past the last. */
static inline const step_value *step_untyped(const step_record *record, uint32_t index)
{
    const step_value *value = index < record->count ? &record->values[index] : NULL;
    while (value && value->kind == STEP_VALUE_TYPED && value->count == 1)
        value = value->items;
    return value;
}

/* Stores the parameters of the statement at an offset, or the parts of a complex instance, as a
 * list. False if it is malformed, or after the fault of having no memory. */
bool step_parse(step_decoder *decoder, uint64_t offset, step_value *list);

/* The same for an entity that has a name and one to three numbers, which are stored. False, and no
 * fault, for any that is not written in the usual way. */
bool step_parse_coordinates(const step_file *file, uint64_t offset, double xyz[3]);

#endif
