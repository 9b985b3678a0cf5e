/* Nearly all statements are plain: a sound entity in capitals, with no comment, no apostrophe
 * within a string and no break within a keyword or an id. They are read in place from the masks of
 * their structural characters. Any other is cleaned first. */
#include "step/scan.h"

#include <stdlib.h>
#include <string.h>

/* An entity's parameters, while they are read. */
typedef struct {
    step_entity entity;
    int depth;
    uint64_t in_string; /* all ones if the last block ended in a string */
    const char *close;  /* the parenthesis that ends the entity, once it was met */
} instance;

/* Bit i of the result is the parity of bits 0 to i. */
static inline uint64_t prefix_xor(uint64_t bits)
{
    bits ^= bits << 1;
    bits ^= bits << 2;
    bits ^= bits << 4;
    bits ^= bits << 8;
    bits ^= bits << 16;
    return bits ^ bits << 32;
}

static inline bool append(abs_indices *list, uint32_t value)
{
    if (list->count == list->capacity)
        return ABS_EXTEND(*list, &value, 1);
    list->items[list->count++] = value;
    return true;
}

/* Reads a keyword. A complex instance has the last of its parts' types. */
static inline const char *take_type(const char *keyword, step_entity *entity)
{
    const char *end = step_skip_keyword(keyword);
    const step_type type = step_type_named(keyword, (size_t)(end - keyword));
    if (type > entity->type)
        entity->type = (uint16_t)type;
    return end;
}

static inline void add_entity(step_scanner *s, const step_entity *entity)
{
    if (s->entities.count < s->entities.capacity)
        s->entities.items[s->entities.count++] = *entity;
    else if (!ABS_EXTEND(s->entities, entity, 1))
        s->state = STEP_SCAN_NO_MEMORY;
    if (!append(&s->references.ends, s->references.ids.count))
        s->state = STEP_SCAN_NO_MEMORY;
}

/* --- Plain statements. Each function returns false or NULL for one that is not. --- */

static inline bool ends_parameter(const char *at)
{
    at = step_skip_blanks(at);
    return *at == ',' || *at == ')';
}

/* From a keyword to the parenthesis after it. */
static inline const char *take_plain_type(const char *at, step_entity *entity)
{
    if (!step_is_capital(*at))
        return NULL;
    at = step_skip_blanks(take_type(at, entity));
    return *at == '(' ? at : NULL;
}

/* From the "#" to the first parenthesis. */
static inline const char *take_plain_head(const char *at, step_entity *entity)
{
    at = step_skip_blanks(step_read_id(at + 1, &entity->id));
    if (*at != '=' || entity->id == ABS_NONE)
        return NULL;
    at = step_skip_blanks(at + 1);
    entity->complex = *at == '(';
    return entity->complex ? at : take_plain_type(at, entity);
}

static inline bool take_parentheses(const char *block, uint64_t opening, uint64_t closing,
                                    instance *in)
{
    for (uint64_t bits = opening | closing; bits; bits &= bits - 1) {
        const int bit = __builtin_ctzll(bits);
        in->depth += 2 * (int)(opening >> bit & 1) - 1;
        if (in->close || in->depth > STEP_MAX_LIST_DEPTH)
            return false;
        in->close = in->depth == 0 ? block + bit : NULL;
        if (in->entity.complex && in->depth == 1) {
            const char *part = step_skip_blanks(block + bit + 1);
            if (*part != ')' && !take_plain_type(part, &in->entity))
                return false;
        }
    }
    return true;
}

static inline bool take_references(const char *block, uint64_t hashes, abs_indices *ids)
{
    for (; hashes; hashes &= hashes - 1) {
        uint32_t id = 0;
        if (!ends_parameter(step_read_id(block + __builtin_ctzll(hashes) + 1, &id)) ||
            !append(ids, id))
            return false;
    }
    return true;
}

/* From the first parenthesis to the ";". */
static inline const char *take_plain_parameters(step_scanner *s, const char *block, instance *in)
{
    for (; s->sentinel - block >= STEP_BLOCK_SIZE; block += STEP_BLOCK_SIZE) {
        step_masks m;
        s->classify(block, &m);
        const uint64_t strings = prefix_xor(m.apostrophes) ^ in->in_string;
        const uint64_t ends = m.semicolons & ~strings;
        const uint64_t structure = (ends ^ (ends - 1)) & ~strings; /* up to the first end */
        for (uint64_t bits = m.apostrophes & structure; bits; bits &= bits - 1)
            if (!ends_parameter(block + __builtin_ctzll(bits) + 1))
                return NULL;
        if ((m.irregular & structure) ||
            !take_parentheses(block, m.opening & structure, m.closing & structure, in) ||
            !take_references(block, m.hashes & structure, &s->references.ids))
            return NULL;
        if (ends)
            return block + __builtin_ctzll(ends);
        in->in_string = 0 - (strings >> 63);
    }
    return NULL;
}

static inline bool take_plain_statement(step_scanner *s)
{
    const char *start = step_skip_blanks(s->cursor.at);
    const uint32_t reference_count = s->references.ids.count;
    instance in = {.entity.offset = (uint64_t)(start - s->text)};
    const char *open = *start == '#' ? take_plain_head(start, &in.entity) : NULL;
    const char *end = open ? take_plain_parameters(s, open, &in) : NULL;
    if (!end || !in.close || step_skip_blanks(in.close + 1) != end) {
        s->references.ids.count = reference_count;
        return false;
    }
    add_entity(s, &in.entity);
    s->cursor.at = end + 1;
    return true;
}

/* --- Any statement, from its clean form --- */

static const char *skip_string(const char *at)
{
    return strchr(at + 1, '\'') + 1;
}

static bool nests_too_deep(const char *at)
{
    for (int depth = 0; *at; at = *at == '\'' ? skip_string(at) : at + 1) {
        depth += (*at == '(') - (*at == ')' && depth > 0);
        if (depth > STEP_MAX_LIST_DEPTH)
            return true;
    }
    return false;
}

/* From after the "=". False without memory. */
static bool take_clean_record(const char *at, step_entity *entity, abs_indices *ids)
{
    int depth = 0;
    entity->complex = *at == '(';
    while (*at != ';') {
        if (*at == '#') {
            uint32_t id = 0;
            at = step_read_id(at + 1, &id);
            if (!append(ids, id))
                return false;
        } else if (*at == '\'') {
            at = skip_string(at);
        } else if (depth == entity->complex && step_is_capital(*at)) {
            at = take_type(at, entity);
        } else {
            depth += (*at == '(') - (*at == ')');
            entity->malformed |= depth < 0 || *at == '=';
            at++;
        }
    }
    entity->malformed |= depth != 0 || at[-1] != ')';
    return true;
}

static void take_clean_entity(step_scanner *s, uint64_t offset)
{
    step_entity entity = {.offset = offset};
    const char *at = step_read_id(s->clean.items + 1, &entity.id);
    entity.external = strcmp(at, "=<>;") == 0;
    entity.malformed = *at != '=';
    if (entity.id == ABS_NONE)
        s->state = STEP_SCAN_ID_TOO_LARGE;
    else if (entity.malformed || entity.external ||
             take_clean_record(at + 1, &entity, &s->references.ids))
        add_entity(s, &entity);
    else
        s->state = STEP_SCAN_NO_MEMORY;
}

static void add_statement(step_scanner *s, uint64_t offset)
{
    if (!ABS_EXTEND(s->statements, &offset, 1))
        s->state = STEP_SCAN_NO_MEMORY;
}

static void take_any_statement(step_scanner *s)
{
    step_skip_space(&s->cursor);
    const char *start = s->cursor.at;
    const uint64_t offset = (uint64_t)(start - s->text);
    if (!step_clean_statement(&s->cursor, &s->clean))
        s->state = STEP_SCAN_NO_MEMORY;
    else if (strcmp(s->clean.items, STEP_END_MARK ";") == 0)
        s->state = STEP_SCAN_ENDED;
    else if (s->cursor.at == s->cursor.end)
        s->state = STEP_SCAN_TRUNCATED;
    else if (s->clean.items[0] == '#')
        take_clean_entity(s, offset);
    else if (s->clean.count > 0)
        add_statement(s, offset);
    if (s->state == STEP_SCAN_GOES_ON && nests_too_deep(s->clean.items))
        s->state = STEP_SCAN_TOO_DEEP;
    s->cursor.at = s->state == STEP_SCAN_GOES_ON ? s->cursor.at + 1 : start;
}

void step_scan(step_scanner *scanner, const char *limit)
{
    step_scanner *s = scanner;
    while (s->state == STEP_SCAN_GOES_ON && (s->cursor.at < limit || limit == s->cursor.end))
        if (!s->classify || s->cursor.at > s->sentinel || !take_plain_statement(s))
            take_any_statement(s);
}

void step_scanner_clear(step_scanner *scanner)
{
    free(scanner->entities.items);
    free(scanner->statements.items);
    free(scanner->references.ids.items);
    free(scanner->references.ends.items);
    free(scanner->clean.items);
    *scanner = (step_scanner){0};
}
