#include "step_copy.h"

#include "step/text.h"
#include "step_units.h"

#include <abs/text.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The kernel's lexer holds 16 KiB, and a byte may become five. */
enum { LONGEST_STRING = 3000 };

static const char placeholder[] = "absconv long string ";

/* Some releases of the kernel end a string at a doubled apostrophe, but all know this form. */
static const char apostrophe[] = "\\X\\27";

typedef struct {
    const step_file *file;
    step_copy *copy;
    FILE *out;
    step_buffer clean;
    step_unit_writer units;
    bool has_non_finite; /* the last statement has NAN or INF for a value */
} copier;

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool put_placeholder(copier *c, const char *first, size_t length)
{
    char *string = step_unescape(first, length);
    fprintf(c->out, "'%s%" PRIu32 "'", placeholder, c->copy->long_strings.count);
    const bool ok = string && abs_strings_add(&c->copy->long_strings, string);
    free(string);
    return ok;
}

/* From the opening apostrophe to after the closing one. NULL without memory. */
static const char *put_string(copier *c, const char *at)
{
    const char *first = at + 1, *end = strchr(first, '\'');
    while (end[1] == '\'')
        end = strchr(end + 2, '\'');
    if (end - first > LONGEST_STRING || starts_with(first, placeholder))
        return put_placeholder(c, first, (size_t)(end - first)) ? end + 1 : NULL;
    putc_unlocked('\'', c->out);
    for (at = first; at < end; at += 1 + (*at == '\''))
        if (*at == '\'')
            fputs(apostrophe, c->out);
        else
            putc_unlocked(*at, c->out);
    putc_unlocked('\'', c->out);
    return end + 1;
}

/* After the "(" or "," before a value. The kernel misreads "2E1", may crash on a name that is left
 * out or is a bare word, and never ends on NAN. */
static const char *put_start_of_value(copier *c, const char *at)
{
    const char *word = at + (*at == '-' || *at == '+'), *end = step_skip_keyword(word);
    const bool is_bare = step_is_capital(*word) && (*end == ',' || *end == ')');
    if (is_bare || (at[-1] == '(' && *at == ',')) {
        c->has_non_finite |=
            end - word == 3 && (starts_with(word, "NAN") || starts_with(word, "INF"));
        putc_unlocked('$', c->out);
        return end;
    }
    end = word + strspn(word, "0123456789");
    if (end == word || *end != 'E')
        return at;
    fwrite(at, 1, (size_t)(end - at), c->out);
    putc_unlocked('.', c->out);
    return end;
}

/* Writes the clean statement. False without memory. */
static bool put_statement(copier *c)
{
    char *text = abs_text_to_utf8(c->clean.items);
    const char *at = text;
    c->has_non_finite = false;
    while (at && *at) {
        if (*at == '\'') {
            at = put_string(c, at);
        } else {
            putc_unlocked(*at, c->out);
            at = *at == '(' || *at == ',' ? put_start_of_value(c, at + 1) : at + 1;
        }
    }
    putc_unlocked('\n', c->out);
    const bool ok = at != NULL;
    free(text);
    return ok;
}

static bool put_header(copier *c)
{
    fputs(STEP_START_MARK ";\nHEADER;\n", c->out);
    for (uint32_t i = 0; i < c->file->statements.count; i++) {
        if (!step_clean_at(c->file, c->file->statements.items[i], &c->clean))
            return false;
        if (step_statement_is(&c->clean, "ENDSEC") || step_statement_is(&c->clean, "DATA"))
            break;
        if (*step_skip_keyword(c->clean.items) == '(' && !put_statement(c))
            return false;
    }
    fputs("ENDSEC;\n", c->out);
    return true;
}

static abs_status put_data(abs_job *job, copier *c)
{
    fputs("DATA;\n", c->out);
    for (uint32_t i = 0; i < c->file->entities.count; i++) {
        const step_entity *entity = &c->file->entities.items[i];
        if (entity->malformed || entity->external || step_put_plain_unit(&c->units, i, c->out))
            continue;
        const bool has_units = entity->complex && entity->type == STEP_GLOBAL_UNIT_ASSIGNED_CONTEXT;
        if (!step_clean_at(c->file, entity->offset, &c->clean) ||
            (has_units && !step_sort_parts(&c->clean)) || !put_statement(c))
            return abs_job_out_of_memory(job);
        if (c->has_non_finite && entity->in_shape)
            return abs_job_fail(job, "%s has a malformed value where a number belongs",
                                step_locate(c->file, i).text);
    }
    fputs("ENDSEC;\n" STEP_END_MARK ";\n", c->out);
    return ABS_OK;
}

abs_status step_copy_make(abs_job *job, const step_file *file, step_copy *copy)
{
    copier c = {.file = file,
                .copy = copy,
                .out = open_memstream(&copy->text, &copy->size),
                .units = {{.file = file, .is_terse = true}}};
    if (!c.out)
        return abs_job_out_of_memory(job);
    const abs_status status = put_header(&c) ? put_data(job, &c) : abs_job_out_of_memory(job);
    const bool written = !ferror(c.out);
    free(c.clean.items);
    step_decoder_clear(&c.units.decoder);
    return fclose(c.out) == 0 && written ? status : abs_job_out_of_memory(job);
}

void step_copy_clear(step_copy *copy)
{
    free(copy->text);
    abs_strings_clear(&copy->long_strings);
    *copy = (step_copy){0};
}

const char *step_copy_restore(const step_copy *copy, const char *string)
{
    uint32_t index = ABS_NONE;
    if (starts_with(string, placeholder))
        step_read_id(string + strlen(placeholder), &index);
    return index < copy->long_strings.count ? copy->long_strings.items[index] : string;
}
