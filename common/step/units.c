#include "step/units.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_UNCERTAINTY 1e-3 /* in millimetres */

typedef struct {
    const char *name;
    double factor;
} si_prefix;

static const si_prefix prefixes[] = {
    {"MILLI", 1e-3}, {"CENTI", 1e-2}, {"MICRO", 1e-6},  {"DECI", 1e-1},
    {"KILO", 1e3},   {"NANO", 1e-9},  {"DECA", 1e1},    {"HECTO", 1e2},
    {"MEGA", 1e6},   {"GIGA", 1e9},   {"TERA", 1e12},   {"PETA", 1e15},
    {"EXA", 1e18},   {"PICO", 1e-12}, {"FEMTO", 1e-15}, {"ATTO", 1e-18}};

/* NULL for one that the standard does not have. */
static const si_prefix *prefix_of(const step_record *si)
{
    static const si_prefix none = {"", 1};
    for (size_t i = 0; i < ABS_COUNT_OF(prefixes); i++)
        if (step_is_enumeration(si, 0, prefixes[i].name))
            return &prefixes[i];
    return step_kind(si, 0) == STEP_VALUE_NULL ? &none : NULL;
}

static step_unit read_si_unit(const step_record *si)
{
    const si_prefix *prefix = prefix_of(si);
    step_unit unit = {STEP_OTHER_QUANTITY, prefix ? prefix->factor : 0, 1, si->entity,
                      prefix ? prefix->name : ""};
    if (step_is_enumeration(si, 1, "METRE") || step_is_enumeration(si, 1, "METER")) {
        unit.of = STEP_LENGTH;
        unit.size *= 1000;
    } else if (step_is_enumeration(si, 1, "RADIAN")) {
        unit.of = STEP_ANGLE;
    }
    return unit;
}

static uint32_t reference_at(const step_record *record, uint32_t index)
{
    return step_kind(record, index) == STEP_VALUE_REFERENCE ? step_reference(record, index)
                                                            : ABS_NONE;
}

static step_unit read_unit(step_decoder *decoder, uint32_t entity, unsigned depth);

/* A number and its unit. */
static step_unit read_measure(step_decoder *decoder, uint32_t entity, unsigned depth)
{
    const step_record record = step_decode(decoder, entity);
    const step_record measure = step_part(&record, STEP_MEASURE_WITH_UNIT, 0);
    step_unit result = read_unit(decoder, reference_at(&measure, 1), depth + 1);
    const double number = result.of == STEP_OTHER_QUANTITY ? 1 : step_real(&measure, 0);
    result.size *= number;
    result.factor *= number;
    return result;
}

/* step_file_open() has checked only the units that shapes depend on for cycles. */
static step_unit read_unit(step_decoder *decoder, uint32_t entity, unsigned depth)
{
    if (depth > STEP_MAX_DEPTH)
        step_fail(decoder, entity, "is defined by units more than %d deep", STEP_MAX_DEPTH);
    const step_record record = step_decode(decoder, entity);
    if (step_has_part(&record, STEP_CONVERSION_BASED_UNIT)) {
        const step_record conversion = step_part(&record, STEP_CONVERSION_BASED_UNIT, 1);
        return read_measure(decoder, reference_at(&conversion, 1), depth + 1);
    }
    const step_record si = step_part(&record, STEP_SI_UNIT, 1);
    return step_has_part(&record, STEP_SI_UNIT) ? read_si_unit(&si) : (step_unit){0};
}

step_unit step_read_unit(step_decoder *decoder, uint32_t entity)
{
    return read_unit(decoder, entity, 0);
}

/* The list of a context's units or uncertainties. */
static step_record assigned(step_decoder *decoder, uint32_t context, step_type type)
{
    const step_record record = step_decode(decoder, context);
    const step_record part = step_part(&record, type, 2);
    return step_has_part(&record, type) && step_kind(&part, 0) == STEP_VALUE_LIST
               ? step_list(&part, 0)
               : step_decode(decoder, ABS_NONE);
}

uint32_t step_find_unit(step_decoder *decoder, uint32_t context, step_quantity of, double *size)
{
    const step_record units = assigned(decoder, context, STEP_GLOBAL_UNIT_ASSIGNED_CONTEXT);
    for (uint32_t i = units.count; i-- > 0;) {
        const uint32_t entity = reference_at(&units, i);
        const step_unit found = step_read_unit(decoder, entity);
        if (found.of != of)
            continue;
        if (!step_is_sensible(&found))
            step_fail(decoder, entity, "is a unit without a sensible size");
        *size = found.size;
        return entity;
    }
    return ABS_NONE;
}

double step_read_uncertainty(step_decoder *decoder, uint32_t context)
{
    const step_record list = assigned(decoder, context, STEP_GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT);
    for (uint32_t i = list.count; i-- > 0;) {
        const step_unit found = read_measure(decoder, reference_at(&list, i), 0);
        if (found.of == STEP_LENGTH && found.size > 0 && isfinite(found.size))
            return found.size;
    }
    return USUAL_UNCERTAINTY;
}

/* Takes over a name, and returns its symbol or else the name in lower case. */
static char *symbol_for(char *name)
{
    static const char *const symbols[][2] = {
        {"millimetre", "mm"}, {"millimeter", "mm"}, {"centimetre", "cm"}, {"centimeter", "cm"},
        {"metre", "m"},       {"meter", "m"},       {"kilometre", "km"},  {"micrometre", "um"},
        {"micron", "um"},     {"inch", "in"},       {"foot", "ft"},       {"feet", "ft"}};
    for (char *c = name; c && *c; c++)
        *c = (char)tolower((unsigned char)*c);
    for (size_t i = 0; name && i < ABS_COUNT_OF(symbols); i++)
        if (strcmp(name, symbols[i][0]) == 0)
            memcpy(name, symbols[i][1], strlen(symbols[i][1]) + 1);
    return name;
}

char *step_length_symbol(step_decoder *decoder, uint32_t context)
{
    double size = 0;
    const step_record record =
        step_decode(decoder, step_find_unit(decoder, context, STEP_LENGTH, &size));
    if (step_has_part(&record, STEP_CONVERSION_BASED_UNIT)) {
        const step_record conversion = step_part(&record, STEP_CONVERSION_BASED_UNIT, 1);
        return symbol_for(step_name(&conversion, 0));
    }
    const step_record si = step_part(&record, STEP_SI_UNIT, 1);
    const si_prefix *prefix = prefix_of(&si);
    char *name = NULL;
    return size > 0 && prefix && asprintf(&name, "%smetre", prefix->name) >= 0 ? symbol_for(name)
                                                                               : NULL;
}
