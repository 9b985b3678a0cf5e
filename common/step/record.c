#include "step/parse.h"
#include "step/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* --- Faults --- */

static ABS_PRINTF(4, 0) void set_fault(step_decoder *decoder, abs_status status, uint32_t entity,
                                       const char *format, va_list arguments)
{
    if (!step_ok(decoder))
        return;
    int length = 0;
    if (entity != ABS_NONE && !decoder->is_terse)
        length = snprintf(decoder->fault, sizeof decoder->fault, "%s ",
                          step_locate(decoder->file, entity).text);
    vsnprintf(decoder->fault + length, sizeof decoder->fault - (size_t)length, format, arguments);
    decoder->status = status;
}

bool step_fail(step_decoder *decoder, uint32_t entity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_fault(decoder, ABS_FAILED, entity, format, arguments);
    va_end(arguments);
    return false;
}

bool step_decline(step_decoder *decoder, uint32_t entity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_fault(decoder, ABS_DECLINED, entity, format, arguments);
    va_end(arguments);
    return false;
}

bool step_out_of_memory(step_decoder *decoder)
{
    return step_fail(decoder, ABS_NONE, "out of memory");
}

void step_adopt_fault(step_decoder *decoder, const step_decoder *other)
{
    if (!step_ok(decoder) || step_ok(other))
        return;
    decoder->status = other->status;
    memcpy(decoder->fault, other->fault, sizeof decoder->fault);
}

bool step_unexpected(const step_record *record, const char *wanted)
{
    step_decoder *decoder = record->decoder;
    if (!step_ok(decoder) || record->entity == ABS_NONE)
        return step_fail(decoder, ABS_NONE, "lacks %s", wanted);
    const step_file *file = decoder->file;
    step_buffer clean = {0};
    if (!step_clean_at(file, file->entities.items[record->entity].offset, &clean))
        step_out_of_memory(decoder);
    const char *equals = step_ok(decoder) ? strchr(clean.items, '=') : NULL;
    const char *name = equals ? equals + 1 : "(";
    if (*name == '(')
        name = record->type > STEP_REPRESENTATION_ITEM ? step_type_name(record->type) : "(";
    const int length = (int)strcspn(name, "(");
    /* Every complex item has that part, so it says nothing. */
    if (record->type > STEP_REPRESENTATION_ITEM)
        step_fail(decoder, record->entity, "is of the type %.*s, not %s", length, name, wanted);
    else if (length > 0)
        step_decline(decoder, record->entity, "is of the type %.*s, which is not known as %s",
                     length < 100 ? length : 100, name, wanted);
    else
        step_decline(decoder, record->entity, "is of a complex type that is not known as %s",
                     wanted);
    free(clean.items);
    return false;
}

/* --- Entities --- */

/* Of the types in which a stray or lost comma, such as a decimal one, could pass unseen. */
/* clang-format off */
static const uint8_t parameter_counts[STEP_TYPE_COUNT] = {
    [STEP_CARTESIAN_POINT] = 2, [STEP_DIRECTION] = 2, [STEP_VECTOR] = 3,
    [STEP_AXIS1_PLACEMENT] = 3, [STEP_AXIS2_PLACEMENT_2D] = 3, [STEP_AXIS2_PLACEMENT_3D] = 4,
    [STEP_CIRCLE] = 3, [STEP_ELLIPSE] = 4, [STEP_HYPERBOLA] = 4, [STEP_PARABOLA] = 3,
    [STEP_CYLINDRICAL_SURFACE] = 3, [STEP_CONICAL_SURFACE] = 4, [STEP_SPHERICAL_SURFACE] = 3,
    [STEP_TOROIDAL_SURFACE] = 4, [STEP_DEGENERATE_TOROIDAL_SURFACE] = 5, [STEP_OFFSET_SURFACE] = 4,
};
/* clang-format on */

step_record step_decode(step_decoder *decoder, uint32_t entity)
{
    const step_record empty = {decoder, NULL, 0, entity, STEP_UNKNOWN};
    if (!step_ok(decoder) || entity == ABS_NONE)
        return empty;
    const step_entity *e = &decoder->file->entities.items[entity];
    const uint32_t expected = e->complex ? 0 : parameter_counts[e->type];
    step_value list;
    if (e->external)
        step_fail(decoder, entity, "stands for an entity of another file");
    else if (e->malformed || !step_parse(decoder, e->offset, &list))
        step_fail(decoder, entity, "is malformed");
    else if (expected && list.count != expected)
        step_fail(decoder, entity, "has %" PRIu32 " parameters, not %" PRIu32, list.count,
                  expected);
    else
        return (step_record){decoder, list.items, list.count, entity, (step_type)e->type};
    return empty;
}

step_record step_decode_header(step_decoder *decoder, const char *name)
{
    const step_file *file = decoder->file;
    step_value list = {0};
    step_buffer clean = {0};
    for (uint32_t i = 0; i < file->statements.count && step_ok(decoder); i++) {
        if (!step_clean_at(file, file->statements.items[i], &clean)) {
            step_out_of_memory(decoder);
        } else if (step_statement_is(&clean, name)) {
            if (!step_parse(decoder, file->statements.items[i], &list))
                list = (step_value){0};
            break;
        }
    }
    free(clean.items);
    return (step_record){decoder, list.items, list.count, ABS_NONE, STEP_UNKNOWN};
}

static bool is_complex(const step_record *record)
{
    return record->entity != ABS_NONE &&
           record->decoder->file->entities.items[record->entity].complex;
}

static const step_value *find_part(const step_record *record, step_type type)
{
    for (uint32_t i = 0; i < record->count; i++)
        if (record->values[i].kind == STEP_VALUE_TYPED && record->values[i].type == type)
            return &record->values[i];
    return NULL;
}

static step_record with_values(const step_record *record, const step_value *values, uint32_t count)
{
    return (step_record){record->decoder, values, count, record->entity, record->type};
}

bool step_has_part(const step_record *record, step_type type)
{
    return record->type == type || (is_complex(record) && find_part(record, type));
}

step_record step_part(const step_record *record, step_type type, uint32_t inherited)
{
    if (is_complex(record)) {
        const step_value *part = find_part(record, type);
        return with_values(record, part ? part->items : NULL, part ? part->count : 0);
    }
    return inherited < record->count
               ? with_values(record, record->values + inherited, record->count - inherited)
               : with_values(record, NULL, 0);
}

/* --- Parameters --- */

step_value_kind step_kind(const step_record *record, uint32_t index)
{
    return index < record->count ? (step_value_kind)record->values[index].kind : STEP_VALUE_NULL;
}

step_type step_parameter_type(const step_record *record, uint32_t index)
{
    return step_kind(record, index) == STEP_VALUE_TYPED ? (step_type)record->values[index].type
                                                        : STEP_UNKNOWN;
}

/* After a failure, NULL. */
static inline const step_value *require(const step_record *record, uint32_t index,
                                        step_value_kind kind)
{
    static const char *const names[] = {
        [STEP_VALUE_NULL] = "no value",         [STEP_VALUE_NUMBER] = "a number",
        [STEP_VALUE_STRING] = "a string",       [STEP_VALUE_ENUMERATION] = "an enumeration value",
        [STEP_VALUE_REFERENCE] = "a reference", [STEP_VALUE_LIST] = "a list",
        [STEP_VALUE_TYPED] = "a typed value",
    };
    const step_value *value = step_untyped(record, index);
    if (value && value->kind == kind)
        return value;
    const char *found = !value                     ? names[STEP_VALUE_NULL]
                        : step_is_malformed(value) ? "a malformed value"
                                                   : names[value->kind];
    step_fail(record->decoder, record->entity, "has %s where %s belongs", found, names[kind]);
    return NULL;
}

double step_real(const step_record *record, uint32_t index)
{
    const step_value *value = require(record, index, STEP_VALUE_NUMBER);
    if (value && isfinite(value->number))
        return value->number;
    step_fail(record->decoder, record->entity, "has a number that is too large");
    return 0;
}

uint32_t step_natural(const step_record *record, uint32_t index, uint32_t most)
{
    const double number = step_real(record, index);
    if (number >= 0 && number <= most && number == (uint32_t)number)
        return (uint32_t)number;
    step_fail(record->decoder, record->entity,
              "has %.15g where a whole number from 0 to %" PRIu32 " belongs", number, most);
    return 0;
}

bool step_flag(const step_record *record, uint32_t index)
{
    const step_value *value = require(record, index, STEP_VALUE_ENUMERATION);
    if (value && value->count == 1 &&
        (*value->text == 'T' || *value->text == 'F' || *value->text == 'U'))
        return *value->text == 'T';
    return step_fail(record->decoder, record->entity, "has a flag that is neither .T. nor .F.");
}

bool step_is_enumeration(const step_record *record, uint32_t index, const char *name)
{
    const step_value *value = step_untyped(record, index);
    return value && value->kind == STEP_VALUE_ENUMERATION && value->count == strlen(name) &&
           memcmp(value->text, name, value->count) == 0;
}

uint32_t step_reference(const step_record *record, uint32_t index)
{
    const step_value *value = require(record, index, STEP_VALUE_REFERENCE);
    const uint32_t entity = value ? step_find(record->decoder->file, value->id) : ABS_NONE;
    if (value && entity == ABS_NONE)
        step_fail(record->decoder, record->entity, "needs entity #%" PRIu32 ", which is missing",
                  value->id);
    return entity;
}

uint32_t step_optional(const step_record *record, uint32_t index)
{
    return step_kind(record, index) == STEP_VALUE_NULL ? ABS_NONE : step_reference(record, index);
}

step_record step_follow(const step_record *record, uint32_t index)
{
    return step_decode(record->decoder, step_reference(record, index));
}

step_record step_list(const step_record *record, uint32_t index)
{
    const step_value *list = require(record, index, STEP_VALUE_LIST);
    return with_values(record, list ? list->items : NULL, list ? list->count : 0);
}

static void decode_coordinates(step_decoder *decoder, uint32_t entity, step_type type,
                               double xyz[3])
{
    const step_record record = step_decode(decoder, entity);
    if (!step_has_part(&record, type)) {
        step_unexpected(&record, type == STEP_DIRECTION ? "a direction" : "a Cartesian point");
        return;
    }
    const step_record own = step_part(&record, type, 1), numbers = step_list(&own, 0);
    if (numbers.count < 1 || numbers.count > 3)
        step_fail(decoder, entity, "has %" PRIu32 " coordinates", numbers.count);
    for (uint32_t i = 0; i < numbers.count && step_ok(decoder); i++)
        xyz[i] = step_real(&numbers, i);
}

void step_coordinates(step_decoder *decoder, uint32_t entity, step_type type, double xyz[3])
{
    xyz[0] = xyz[1] = xyz[2] = 0;
    if (step_type_of(decoder->file, entity) == type && entity != ABS_NONE &&
        step_parse_coordinates(decoder->file, decoder->file->entities.items[entity].offset, xyz) &&
        isfinite(xyz[0] + xyz[1] + xyz[2]))
        return;
    const size_t mark = step_mark(decoder);
    xyz[0] = xyz[1] = xyz[2] = 0;
    decode_coordinates(decoder, entity, type, xyz);
    step_rewind(decoder, mark);
}
