/* The characters of a STEP file as people save it. A statement means what its clean form means:
 * that has no comments or line ends, and outside strings no blanks and no lower case. */
#ifndef COMMON_STEP_TEXT_H
#define COMMON_STEP_TEXT_H

#include "step/file.h"

#define STEP_START_MARK "ISO-10303-21"
#define STEP_END_MARK "END-ISO-10303-21"

ABS_BEGIN_DECLS

typedef ABS_ARRAY(char) step_buffer;

/* It starts as {at, end}. */
typedef struct {
    const char *at, *end;
    const char *searched; /* how far the end of a string was sought through comments in vain */
} step_cursor;

/* Where "ISO-10303-21;" begins, in any letter case, or NULL. */
const char *step_find_start(const char *text, size_t size);

/* For the statement at an offset. It ends at the next, so that no search goes through the file. */
step_cursor step_cursor_at(const step_file *file, uint64_t offset);

/* Moves past blanks and comments. */
void step_skip_space(step_cursor *cursor);

/* Moves to the statement's ";", or else to the end. Stores its clean form, in which apostrophes
 * within strings are doubled, and then ";" and a 0, which do not count. False without memory. */
bool step_clean_statement(step_cursor *cursor, step_buffer *clean);

/* The same for the statement at an offset. */
bool step_clean_at(const step_file *file, uint64_t offset, step_buffer *clean);

/* Whether a clean statement is this keyword, alone or with parameters. */
bool step_statement_is(const step_buffer *clean, const char *keyword);

/* What lies between a string's apostrophes, as UTF-8 from malloc(). NULL without memory. */
char *step_unescape(const char *text, size_t length);

/* From 1. */
size_t step_line(const char *text, size_t offset);

/* --- These stop at a ";" at the latest. --- */

static inline bool step_is_blank(char c)
{
    return (unsigned char)c <= ' ';
}

static inline bool step_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool step_is_capital(char c)
{
    return c >= 'A' && c <= 'Z';
}

static inline const char *step_skip_blanks(const char *at)
{
    while (step_is_blank(*at))
        at++;
    return at;
}

extern const bool step_keyword_characters[256];

static inline const char *step_skip_keyword(const char *at)
{
    while (step_keyword_characters[(unsigned char)*at])
        at++;
    return at;
}

/* Reads the digits after a "#". Ids above INT32_MAX, the most that OpenCASCADE and a model's
 * source ids hold, become ABS_NONE. */
static inline const char *step_read_id(const char *at, uint32_t *id)
{
    uint64_t value = 0;
    for (; step_is_digit(*at); at++)
        value = value > INT32_MAX ? value : 10 * value + (uint64_t)(*at - '0');
    *id = value > INT32_MAX ? ABS_NONE : (uint32_t)value;
    return at;
}

ABS_END_DECLS

#endif
