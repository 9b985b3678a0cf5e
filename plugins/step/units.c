/* The units of a representation's context, after ISO 10303-41. */
#include "reader.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define USUAL_UNCERTAINTY 1e-3 /* in millimetres */

typedef enum { OTHER, LENGTH, ANGLE } quantity;

/* In millimetres or radians. The size is 0 if it is not known. */
typedef struct {
    quantity of;
    double size;
} unit;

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

static unit read_si_unit(const step_record *si)
{
    const si_prefix *prefix = prefix_of(si);
    const double factor = prefix ? prefix->factor : 0;
    if (step_is_enumeration(si, 1, "METRE") || step_is_enumeration(si, 1, "METER"))
        return (unit){LENGTH, 1000 * factor};
    return (unit){step_is_enumeration(si, 1, "RADIAN") ? ANGLE : OTHER, factor};
}

static unit read_unit(step_decoder *decoder, uint32_t entity);

/* A number and its unit. */
static unit read_measure(step_decoder *decoder, uint32_t entity)
{
    const step_record measure = step_decode_part(decoder, entity, STEP_MEASURE_WITH_UNIT, 0);
    const uint32_t base = step_reference_if_any(&measure, 1);
    unit result = read_unit(decoder, base);
    if (result.of != OTHER)
        result.size *= step_real(&measure, 0);
    return result;
}

/* step_file_open() has bounded the chain of units that define one another. */
static unit read_unit(step_decoder *decoder, uint32_t entity)
{
    const step_record record = step_decode(decoder, entity);
    if (step_has_part(&record, STEP_CONVERSION_BASED_UNIT)) {
        const step_record conversion = step_part(&record, STEP_CONVERSION_BASED_UNIT, 1);
        return read_measure(decoder, step_reference_if_any(&conversion, 1));
    }
    const step_record si = step_part(&record, STEP_SI_UNIT, 1);
    return step_has_part(&record, STEP_SI_UNIT) ? read_si_unit(&si) : (unit){OTHER, 0};
}

/* The list of a context's units or uncertainties. */
static step_record assigned(step_decoder *decoder, uint32_t context, step_type type)
{
    const step_record record = step_decode(decoder, context);
    const step_record part = step_part(&record, type, 2);
    return step_list_if_any(&part, step_has_part(&record, type) ? 0 : ABS_NONE);
}

/* The context's unit of a quantity, or ABS_NONE. */
static uint32_t find_unit(step_decoder *decoder, uint32_t context, quantity of, double *size)
{
    const step_record units = assigned(decoder, context, STEP_GLOBAL_UNIT_ASSIGNED_CONTEXT);
    for (uint32_t i = units.count; i-- > 0;) {
        const uint32_t entity = step_reference_if_any(&units, i);
        const unit found = read_unit(decoder, entity);
        if (found.of != of)
            continue;
        if (!(found.size > 1e-30 && found.size < 1e30))
            step_fail(decoder, entity, "is a unit without a sensible size");
        *size = found.size;
        return entity;
    }
    return ABS_NONE;
}

static double read_uncertainty(step_decoder *decoder, uint32_t context)
{
    const step_record list = assigned(decoder, context, STEP_GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT);
    for (uint32_t i = list.count; i-- > 0;) {
        const unit found = read_measure(decoder, step_reference_if_any(&list, i));
        if (found.of == LENGTH && found.size > 0 && isfinite(found.size))
            return found.size;
    }
    return USUAL_UNCERTAINTY;
}

step_units step_units_of(step_source *source, uint32_t representation)
{
    step_decoder *decoder = &source->decoder;
    const size_t mark = step_mark(decoder);
    const uint32_t context = step_first_link(&source->links, STEP_LINK_CONTEXT, representation);
    if (context == ABS_NONE || context != source->latest_context) {
        step_units units = {1, 1, read_uncertainty(decoder, context)};
        source->lacks_length_unit |= find_unit(decoder, context, LENGTH, &units.length) == ABS_NONE;
        source->lacks_angle_unit |= find_unit(decoder, context, ANGLE, &units.angle) == ABS_NONE;
        source->latest_context = context;
        source->latest_units = units;
    }
    step_rewind(decoder, mark);
    return source->latest_units;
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
    const step_record record = step_decode(decoder, find_unit(decoder, context, LENGTH, &size));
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
