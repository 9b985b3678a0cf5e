#include "step/text.h"

#include <string.h>
#include <strings.h>

/* clang-format off */
const bool step_keyword_characters[256] = {
    ['0'] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    ['A'] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
    ['_'] = 1,
};
/* clang-format on */

static const char *find_pair(const char *at, const char *end, const char pair[2])
{
    return at < end ? memmem(at, (size_t)(end - at), pair, 2) : NULL;
}

static const char *find_start_mark(const char *text, const char *end)
{
    const size_t length = strlen(STEP_START_MARK);
    for (const char *at = text; (size_t)(end - at) > length; at++) {
        if ((*at != 'I' && *at != 'i') || strncasecmp(at, STEP_START_MARK, length) != 0 ||
            (at > text && at[-1] == '-'))
            continue;
        const char *next = at + length;
        while (next + 1 < end && step_is_blank(*next))
            next++;
        if (*next == ';')
            return at;
    }
    return NULL;
}

/* Any text may come first, so what looks like a comment hides the mark only if another follows. */
const char *step_find_start(const char *text, size_t size)
{
    const char *end = text + size, *mark = find_start_mark(text, end);
    for (const char *open = NULL; mark && (open = find_pair(text, mark, "/*"));) {
        const char *close = find_pair(open + 2, end, "*/");
        const char *next = !close ? NULL : close < mark ? mark : find_start_mark(close + 2, end);
        if (!next)
            break;
        text = close + 2;
        mark = next;
    }
    return mark;
}

/* A line may end anywhere, even within a string or a number, and the break means nothing. */
static void skip_line_ends(step_cursor *c)
{
    while (c->at < c->end && (*c->at == '\n' || *c->at == '\r'))
        c->at++;
}

static bool is_at(const step_cursor *c, char first, char second)
{
    return c->at[0] == first && c->at + 1 < c->end && c->at[1] == second;
}

/* Also skips no-break spaces, which come from pasting. */
static inline void skip_space(step_cursor *c, bool comments)
{
    while (c->at < c->end) {
        if (step_is_blank(*c->at) || *c->at == '\xA0') {
            c->at++;
        } else if (is_at(c, '\xC2', '\xA0')) {
            c->at += 2;
        } else if (comments && is_at(c, '/', '*')) {
            const char *close = find_pair(c->at + 2, c->end, "*/");
            c->at = close ? close + 2 : c->end;
        } else {
            return;
        }
    }
}

void step_skip_space(step_cursor *cursor)
{
    skip_space(cursor, true);
}

/* After an apostrophe. Writers forget to double them, so only one before "," or ")" closes. */
static bool closes_string(step_cursor *c)
{
    skip_line_ends(c);
    if (c->at < c->end && *c->at == '\'') {
        c->at++;
        return false;
    }
    const bool is_new = !c->searched || c->at >= c->searched;
    step_cursor ahead = *c;
    skip_space(&ahead, is_new);
    if (ahead.at < ahead.end && (*ahead.at == ',' || *ahead.at == ')'))
        return true;
    if (is_new)
        c->searched = ahead.at;
    return false;
}

static inline bool put(step_buffer *clean, char c)
{
    if (clean->count == clean->capacity)
        return ABS_EXTEND(*clean, &c, 1);
    clean->items[clean->count++] = c;
    return true;
}

/* After the opening apostrophe. */
static bool copy_string(step_cursor *c, step_buffer *clean)
{
    for (skip_line_ends(c); c->at < c->end; skip_line_ends(c)) {
        const char next = *c->at++;
        if (next == '\'' && closes_string(c))
            break;
        if (!put(clean, (char)(step_is_blank(next) ? ' ' : next)) ||
            (next == '\'' && !put(clean, next)))
            return false;
    }
    return put(clean, '\'');
}

/* After a "<". Anchors and references of edition 3 hold URIs, in which no character has its usual
 * meaning. Nothing reads them, so they are left empty. */
static void skip_uri(step_cursor *c)
{
    const char *at = c->at;
    while (at < c->end && *at != '>' && *at != '<' && !step_is_blank(*at))
        at++;
    if (at < c->end && *at == '>')
        c->at = at;
}

bool step_clean_statement(step_cursor *cursor, step_buffer *clean)
{
    step_cursor *c = cursor;
    clean->count = 0;
    for (skip_space(c, true); c->at < c->end && *c->at != ';'; skip_space(c, true)) {
        const char next = *c->at++;
        if (next == '<' && (clean->count == 0 || clean->items[clean->count - 1] == '='))
            skip_uri(c);
        if (!put(clean, (char)(next >= 'a' && next <= 'z' ? next - 'a' + 'A' : next)) ||
            (next == '\'' && !copy_string(c, clean)))
            return false;
    }
    if (!put(clean, ';') || !put(clean, '\0'))
        return false;
    clean->count -= 2;
    return true;
}

/* Of `count` items in order, each of which starts with its offset. `none` if there is no later. */
static uint64_t next_offset(const void *items, size_t size, uint32_t count, uint64_t offset,
                            uint64_t none)
{
    uint64_t next = none;
    for (uint32_t low = 0, high = count; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        const uint64_t found = *(const uint64_t *)((const char *)items + middle * size);
        if (found > offset) {
            next = found < next ? found : next;
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return next;
}

step_cursor step_cursor_at(const step_file *file, uint64_t offset)
{
    uint64_t end = next_offset(file->entities.items, sizeof(step_entity), file->entities.count,
                               offset, file->size);
    end =
        next_offset(file->statements.items, sizeof(uint64_t), file->statements.count, offset, end);
    return (step_cursor){file->text + offset, file->text + end, NULL};
}

bool step_clean_at(const step_file *file, uint64_t offset, step_buffer *clean)
{
    step_cursor cursor = step_cursor_at(file, offset);
    return step_clean_statement(&cursor, clean);
}

bool step_statement_is(const step_buffer *clean, const char *keyword)
{
    const size_t length = strlen(keyword);
    return strncmp(clean->items, keyword, length) == 0 &&
           (clean->count == length || clean->items[length] == '(');
}

size_t step_line(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += (text[i] == '\n') | ((text[i] == '\r') & (text[i + 1] != '\n'));
    return line;
}
