/* Decoding the entity instances of an open STEP file.
 *
 * A decoder keeps its first fault, and a call that meets a fault returns a harmless value: 0,
 * ABS_NONE, false or an empty record. So callers read on, and check the status when it matters. */
#ifndef COMMON_STEP_RECORD_H
#define COMMON_STEP_RECORD_H

#include "step/file.h"

ABS_BEGIN_DECLS

typedef enum {
    STEP_VALUE_NULL, /* $, *, or past the last parameter */
    STEP_VALUE_NUMBER,
    STEP_VALUE_STRING,
    STEP_VALUE_ENUMERATION,
    STEP_VALUE_REFERENCE,
    STEP_VALUE_LIST,
    STEP_VALUE_TYPED, /* NAME(...): a part of a complex instance, or a value of a defined type */
} step_value_kind;

typedef struct step_value step_value;
typedef struct step_arena step_arena;

/* For one thread. It starts as {file}, and is cleared before that is closed. */
typedef struct {
    const step_file *file;
    abs_status status; /* ABS_FAILED for a broken file, ABS_DECLINED for one that is too hard */
    char fault[320];
    step_arena *arena;
    bool is_terse; /* faults go without id and line, which take time to find */
} step_decoder;

/* The parameters of an entity, or the items of a list in it. */
typedef struct {
    step_decoder *decoder;
    const step_value *values;
    uint32_t count;
    uint32_t entity;
    step_type type;
} step_record;

/* Records live until the decoder is rewound to a mark that was taken before them, or cleared. */
size_t step_mark(const step_decoder *decoder);
void step_rewind(step_decoder *decoder, size_t mark);
void step_decoder_clear(step_decoder *decoder);

/* --- Faults. Each returns false. `format` gives what follows the entity's id and line, such as
 * "has a radius that is not positive". `entity` may be ABS_NONE. --- */

bool step_fail(step_decoder *decoder, uint32_t entity, const char *format, ...) ABS_PRINTF(3, 4);
bool step_decline(step_decoder *decoder, uint32_t entity, const char *format, ...) ABS_PRINTF(3, 4);
bool step_out_of_memory(step_decoder *decoder);

/* The record's entity is not the `wanted` thing, such as "a curve". That is a failure if its type
 * is known, and else a reason to decline. */
bool step_unexpected(const step_record *record, const char *wanted);

/* Takes over the fault of another decoder, unless there is one already. */
void step_adopt_fault(step_decoder *decoder, const step_decoder *other);

static inline bool step_ok(const step_decoder *decoder)
{
    return decoder->status == ABS_OK;
}

/* --- Entities --- */

/* The values of a complex instance are its parts. ABS_NONE, or an earlier fault, gives no values
 * and the type STEP_UNKNOWN. */
step_record step_decode(step_decoder *decoder, uint32_t entity);

/* A statement of the header, such as "FILE_NAME"; without values if it is missing or malformed. */
step_record step_decode_header(step_decoder *decoder, const char *name);

/* Whether the entity is of this very type, or has such a part. */
bool step_has_part(const step_record *record, step_type type);

/* The attributes that `type` itself declares: that part of a complex instance, which is empty if
 * there is none, or what follows the first `inherited` parameters of a simple one. */
step_record step_part(const step_record *record, step_type type, uint32_t inherited);

/* --- Parameters, from 0. One of another kind is a failure. --- */

step_value_kind step_kind(const step_record *record, uint32_t index);

/* The type's name in a typed parameter, such as STEP_PARAMETER_VALUE; else STEP_UNKNOWN. */
step_type step_parameter_type(const step_record *record, uint32_t index);

/* Finite. It may be typed, as in LENGTH_MEASURE(1.). */
double step_real(const step_record *record, uint32_t index);

/* A whole number from 0 to `most`. */
uint32_t step_natural(const step_record *record, uint32_t index, uint32_t most);

/* True for .T., and false for .F. or .U. */
bool step_flag(const step_record *record, uint32_t index);

/* Whether it is the enumeration value `name`, given in capitals without dots. Never a fault. */
bool step_is_enumeration(const step_record *record, uint32_t index, const char *name);

/* An entity. The second returns ABS_NONE for a null value. */
uint32_t step_reference(const step_record *record, uint32_t index);
uint32_t step_optional(const step_record *record, uint32_t index);

/* The entity that a parameter refers to, decoded. */
step_record step_follow(const step_record *record, uint32_t index);

/* It may be typed. */
step_record step_list(const step_record *record, uint32_t index);

/* A string as trimmed UTF-8 from malloc(), with its escapes resolved. NULL if it is empty, a
 * placeholder such as "NONE", or no string, none of which is a fault. It may be typed. */
char *step_name(const step_record *record, uint32_t index);

/* The numbers of a CARTESIAN_POINT or DIRECTION, padded with zeros. These are most of a file, so
 * this is faster than step_decode(). Another `type` of entity is as for step_unexpected(). */
void step_coordinates(step_decoder *decoder, uint32_t entity, step_type type, double xyz[3]);

ABS_END_DECLS

#endif
