/* The parser allows blanks between tokens and nothing else that cleaning would change. So it works
 * on the file's own bytes, and only where it fails there does it need the clean form. On that, it
 * also forgives the slips that OpenCASCADE forgives. */
#include "step/parse.h"

#include "step/index.h"
#include "step/number.h"
#include "step/text.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK_CAPACITY = 1024, REPORT_INTERVAL = 4096 };

typedef struct block {
    struct block *below;
    size_t base, used, capacity; /* in values; `base` is the mark of the first */
    step_value values[];
} block;

struct step_arena {
    block *top;
    block *spare;                  /* the last that was released */
    ABS_ARRAY(step_value) pending; /* the items of the lists that are still open */
    step_buffer clean;
    uint32_t unreported; /* statements parsed since the last step_count_decoded() */
};

typedef struct {
    step_decoder *decoder;
    step_arena *arena;
    const char *end; /* of the text, which has a ";" before it */
    bool is_clean;
} parser;

/* --- The arena --- */

size_t step_mark(const step_decoder *decoder)
{
    const block *top = decoder->arena ? decoder->arena->top : NULL;
    return top ? top->base + top->used : 0;
}

void step_rewind(step_decoder *decoder, size_t mark)
{
    step_arena *arena = decoder->arena;
    while (arena && arena->top && arena->top->base > mark) {
        free(arena->spare);
        arena->spare = arena->top;
        arena->top = arena->top->below;
    }
    if (mark < step_mark(decoder))
        arena->top->used = mark - arena->top->base;
}

void step_decoder_clear(step_decoder *decoder)
{
    step_arena *arena = decoder->arena;
    if (!arena)
        return;
    if (arena->unreported)
        step_count_decoded(decoder->file, arena->unreported);
    for (block *b = arena->top, *below = NULL; b; b = below) {
        below = b->below;
        free(b);
    }
    free(arena->spare);
    free(arena->pending.items);
    free(arena->clean.items);
    free(arena);
    decoder->arena = NULL;
}

static block *add_block(const parser *p, size_t count)
{
    step_arena *arena = p->arena;
    size_t capacity = count > BLOCK_CAPACITY ? count : BLOCK_CAPACITY;
    block *added = arena->spare;
    if (added && added->capacity >= count) {
        capacity = added->capacity;
        arena->spare = NULL;
    } else if (!(added = malloc(sizeof *added + capacity * sizeof(step_value)))) {
        step_out_of_memory(p->decoder);
        return NULL;
    }
    *added = (block){arena->top, step_mark(p->decoder), 0, capacity};
    return arena->top = added;
}

static inline step_value *allocate(const parser *p, size_t count)
{
    block *top = p->arena->top;
    if ((!top || top->capacity - top->used < count) && !(top = add_block(p, count)))
        return NULL;
    top->used += count;
    return top->values + top->used - count;
}

/* --- The grammar. Each function returns what follows, or NULL. --- */

/* From the opening apostrophe. */
static inline const char *skip_string(const char *at, const char *end)
{
    do {
        at = at[1] == '\'' ? at + 1 : memchr(at + 1, '\'', (size_t)(end - at - 1));
    } while (at && *++at == '\'');
    return at;
}

/* From the start of a statement to its first parenthesis. */
static inline const char *skip_head(const char *at, bool *complex)
{
    if (*at == '#') {
        for (at++; step_is_digit(*at);)
            at++;
        at = step_skip_blanks(at);
        if (*at != '=')
            return NULL;
        at = step_skip_blanks(at + 1);
    }
    *complex = *at == '(';
    at = step_skip_blanks(step_skip_keyword(at + (*at == '!')));
    return *at == '(' ? at : NULL;
}

static const char *parse_list(const parser *p, const char *at, int depth, bool of_parts,
                              step_value *list);

static const char *parse_typed(const parser *p, const char *at, int depth, step_value *value)
{
    const char *keyword = at + (*at == '!'), *end = step_skip_keyword(keyword);
    at = step_skip_blanks(end);
    if (!step_is_capital(*keyword) || *at != '(')
        return NULL;
    at = parse_list(p, at, depth, false, value);
    value->kind = STEP_VALUE_TYPED;
    value->type = (uint16_t)step_type_named(keyword, (size_t)(end - keyword));
    return at;
}

/* From the first delimiter of a value to after the second. */
static inline const char *take_text(const char *at, const char *end, step_value_kind kind,
                                    step_value *value)
{
    if (!end || end - at > INT32_MAX)
        return NULL;
    *value = (step_value){.kind = kind, .count = (uint32_t)(end - at - 2), .text = at + 1};
    return end;
}

static inline const char *parse_value(const parser *p, const char *at, int depth, step_value *value)
{
    const char *end = NULL;
    switch (*at) {
    case '#':
        *value = (step_value){.kind = STEP_VALUE_REFERENCE};
        return step_is_digit(at[1]) ? step_read_id(at + 1, &value->id) : NULL;
    case '\'':
        return take_text(at, skip_string(at, p->end), STEP_VALUE_STRING, value);
    case '(':
        return parse_list(p, at, depth, false, value);
    case '$':
    case '*':
        *value = (step_value){.kind = STEP_VALUE_NULL};
        return at + 1;
    case '.':
        if (step_is_digit(at[1]))
            break;
        end = step_skip_keyword(at + 1);
        return take_text(at, *end == '.' ? end + 1 : NULL, STEP_VALUE_ENUMERATION, value);
    default:
        if (step_is_capital(*at) || *at == '!')
            return parse_typed(p, at, depth, value);
    }
    *value = (step_value){.kind = STEP_VALUE_NUMBER};
    return step_read_number(at, &value->number);
}

/* In clean text, after parse_value() has stopped at `end`. */
static const char *recover(const char *at, const char *end, step_value *value)
{
    if (end && (*end == ',' || *end == ')'))
        return end;
    *value = (step_value){.kind = STEP_VALUE_ENUMERATION, .text = at};
    return at + strcspn(at, ",)(';");
}

static inline const char *parse_item(const parser *p, const char *at, int depth, bool is_part,
                                     step_value *value)
{
    if (is_part)
        return parse_typed(p, at, depth, value);
    const char *end = parse_value(p, at, depth, value);
    return p->is_clean ? recover(at, end, value) : end;
}

static inline step_value *push(const parser *p)
{
    if (p->arena->pending.count < p->arena->pending.capacity)
        return &p->arena->pending.items[p->arena->pending.count++];
    step_value *added = ABS_GROW(p->arena->pending, 1);
    if (!added)
        step_out_of_memory(p->decoder);
    return added;
}

/* From the opening parenthesis. The parts of a complex instance need no commas. A last comma means
 * nothing, unless a parameter may be missing after it. */
static const char *parse_list(const parser *p, const char *at, int depth, bool of_parts,
                              step_value *list)
{
    const uint32_t first = p->arena->pending.count;
    if (++depth > STEP_MAX_LIST_DEPTH)
        return NULL;
    at = step_skip_blanks(at + 1);
    for (bool is_due = false; is_due || *at != ')';) {
        step_value value, *slot = NULL;
        if (!(at = parse_item(p, at, depth, of_parts, &value)) || !(slot = push(p)))
            return NULL;
        *slot = value;
        at = step_skip_blanks(at);
        is_due = *at == ',' && depth == 1 && !of_parts;
        if (*at == ',')
            at = step_skip_blanks(at + 1);
        else if (*at != ')' && !of_parts)
            return NULL;
    }
    const uint32_t count = p->arena->pending.count - first;
    step_value *items = allocate(p, count);
    for (uint32_t i = 0; items && i < count; i++)
        items[i] = p->arena->pending.items[first + i];
    p->arena->pending.count = first;
    *list = (step_value){.kind = STEP_VALUE_LIST, .count = count, .items = items};
    return items ? at + 1 : NULL;
}

static bool parse_statement(const parser *p, const char *at, step_value *list)
{
    bool complex = false;
    p->arena->pending.count = 0;
    at = skip_head(at, &complex);
    at = at ? parse_list(p, at, 0, complex, list) : NULL;
    return at && *step_skip_blanks(at) == ';';
}

/* Strings point into the text, so its clean form goes into the arena too. */
static bool parse_cleaned(parser p, uint64_t offset, step_value *list)
{
    if (!step_clean_at(p.decoder->file, offset, &p.arena->clean))
        return step_out_of_memory(p.decoder);
    const size_t size = (size_t)p.arena->clean.count + 1;
    char *copy = (char *)allocate(&p, size / sizeof(step_value) + 1);
    if (!copy)
        return false;
    memcpy(copy, p.arena->clean.items, size);
    p.end = copy + size;
    p.is_clean = true;
    return parse_statement(&p, copy, list);
}

bool step_parse(step_decoder *decoder, uint64_t offset, step_value *list)
{
    if (!decoder->arena && !(decoder->arena = calloc(1, sizeof *decoder->arena)))
        return step_out_of_memory(decoder);
    if (++decoder->arena->unreported == REPORT_INTERVAL) {
        step_count_decoded(decoder->file, REPORT_INTERVAL);
        decoder->arena->unreported = 0;
    }
    const parser p = {decoder, decoder->arena, decoder->file->text + decoder->file->size, false};
    const size_t mark = step_mark(decoder);
    if (parse_statement(&p, decoder->file->text + offset, list))
        return true;
    step_rewind(decoder, mark);
    return step_ok(decoder) && parse_cleaned(p, offset, list);
}

/* What follows the character `c`, if that is the next but for blanks. */
static inline const char *expect(const char *at, char c)
{
    at = at ? step_skip_blanks(at) : NULL;
    return at && *at == c ? at + 1 : NULL;
}

bool step_parse_coordinates(const step_file *file, uint64_t offset, double xyz[3])
{
    bool complex = false;
    const char *at = expect(expect(skip_head(file->text + offset, &complex), '('), '\'');
    at = at ? expect(expect(skip_string(at - 1, file->text + file->size), ','), '(') : NULL;
    for (int i = 0; at && i < 3; i++) {
        const char *end = step_read_number(step_skip_blanks(at), &xyz[i]);
        at = expect(end, ',');
        if (!at)
            return expect(expect(expect(end, ')'), ')'), ';') != NULL;
    }
    return false;
}
