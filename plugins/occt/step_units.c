/* The kernel takes a unit for the millimetre unless it is an SI unit or a multiple of one, with its
 * parts in the standard's order. So each is written anew in that form. */
#include "step_units.h"

#include "step/units.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NAME = 200 };

/* From the top down, where no damaged entity is likely to refer to it. */
static uint32_t take_free_id(step_unit_writer *writer)
{
    while (step_find(writer->decoder.file, INT32_MAX - writer->tried_ids) != ABS_NONE)
        writer->tried_ids++;
    return INT32_MAX - writer->tried_ids++;
}

static void put_si_unit(const step_unit *unit, FILE *out)
{
    fputs(unit->of == STEP_LENGTH ? "(LENGTH_UNIT()NAMED_UNIT(*)"
                                  : "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()",
          out);
    if (unit->prefix[0])
        fprintf(out, "SI_UNIT(.%s.", unit->prefix);
    else
        fputs("SI_UNIT($", out);
    fprintf(out, ",.%s.));\n", unit->of == STEP_LENGTH ? "METRE" : "RADIAN");
}

/* The kernel reports the name as the file's unit. */
static void put_name(step_decoder *decoder, uint32_t entity, FILE *out)
{
    const step_record record = step_decode(decoder, entity);
    const step_record conversion = step_part(&record, STEP_CONVERSION_BASED_UNIT, 1);
    char *name = step_name(&conversion, 0);
    for (size_t i = 0; name && name[i] && i < LONGEST_NAME; i++)
        putc(name[i] == '\'' || name[i] == '\\' || step_is_blank(name[i]) ? ' ' : name[i], out);
    free(name);
}

static void put_multiple(step_unit_writer *writer, uint32_t entity, const step_unit *unit,
                         FILE *out)
{
    const bool is_length = unit->of == STEP_LENGTH;
    const char *quantity = is_length ? "LENGTH" : "PLANE_ANGLE";
    const uint32_t measure = take_free_id(writer), exponents = take_free_id(writer);
    fputs("(CONVERSION_BASED_UNIT('", out);
    put_name(&writer->decoder, entity, out);
    fprintf(out, "',#%" PRIu32 ")%sNAMED_UNIT(#%" PRIu32 ")%s);\n", measure,
            is_length ? "LENGTH_UNIT()" : "", exponents, is_length ? "" : "PLANE_ANGLE_UNIT()");
    fprintf(out, "#%" PRIu32 "=%s_MEASURE_WITH_UNIT(%s_MEASURE(%.16E),#%" PRIu32 ");\n", measure,
            quantity, quantity, unit->factor,
            writer->decoder.file->entities.items[unit->si_unit].id);
    fprintf(out, "#%" PRIu32 "=DIMENSIONAL_EXPONENTS(%d.,0.,0.,0.,0.,0.,0.);\n", exponents,
            is_length);
}

bool step_put_plain_unit(step_unit_writer *writer, uint32_t entity, FILE *out)
{
    step_decoder *decoder = &writer->decoder;
    if (!STEP_IS_AMONG(step_type_of(decoder->file, entity), SI_UNIT, CONVERSION_BASED_UNIT))
        return false;
    decoder->status = ABS_OK;
    step_rewind(decoder, 0);
    const step_unit unit = step_read_unit(decoder, entity);
    if (!step_ok(decoder) || unit.of == STEP_OTHER_QUANTITY || !step_is_sensible(&unit))
        return false;
    fprintf(out, "#%" PRIu32 "=", decoder->file->entities.items[entity].id);
    if (unit.si_unit == entity)
        put_si_unit(&unit, out);
    else
        put_multiple(writer, entity, &unit, out);
    return true;
}

/* --- Contexts --- */

typedef struct {
    const char *text;
    size_t length;
} part;

/* What follows the ")" that closes the first "(", or NULL. */
static const char *skip_part(const char *at)
{
    bool in_string = false;
    for (int depth = 0; *at; at++) {
        in_string ^= *at == '\'';
        depth += !in_string && *at == '(';
        if (!in_string && *at == ')' && --depth <= 0)
            return depth == 0 ? at + 1 : NULL;
    }
    return NULL;
}

/* The "(" that ends a name sorts before any of its characters. */
static int compare_parts(const void *left, const void *right)
{
    const part *a = left, *b = right;
    return memcmp(a->text, b->text, a->length < b->length ? a->length : b->length);
}

bool step_sort_parts(step_buffer *clean)
{
    char *opening = strchr(clean->items, '('), *copy = strdup(opening ? opening + 1 : "");
    ABS_ARRAY(part) parts = {0};
    bool ok = copy != NULL;
    for (const char *at = copy, *end = NULL; ok && (end = skip_part(at)); at = end)
        ok = ABS_EXTEND(parts, (&(part){at, (size_t)(end - at)}), 1);
    if (ok && opening && parts.count > 1) {
        qsort(parts.items, parts.count, sizeof *parts.items, compare_parts);
        for (size_t i = 0, at = 1; i < parts.count; at += parts.items[i++].length)
            memcpy(opening + at, parts.items[i].text, parts.items[i].length);
    }
    free(parts.items);
    free(copy);
    return ok;
}
