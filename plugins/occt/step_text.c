#include "step_text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char start_mark[] = "ISO-10303-21", end_mark[] = "END-ISO-10303-21";

/* Some releases of the kernel end a string at a doubled apostrophe, but all know this form. */
static const char apostrophe[] = "\\X\\27";

typedef struct {
    const char *in, *end;
    char *out;
    const char *searched; /* how far closes_string() has looked through comments in vain */
} cursor;

static bool is_blank(char c)
{
    return (unsigned char)c <= ' ';
}

const char *step_find_start(const char *text, size_t size)
{
    const size_t length = strlen(start_mark);
    for (size_t at = 0; at + length < size; at++) {
        if (strncasecmp(text + at, start_mark, length) != 0 || (at > 0 && text[at - 1] == '-'))
            continue;
        size_t next = at + length;
        while (next + 1 < size && is_blank(text[next]))
            next++;
        if (text[next] == ';')
            return text + at;
    }
    return NULL;
}

/* A line may end anywhere, even within a string or a number, and the break means nothing. */
static void skip_line_ends(cursor *c)
{
    while (c->in < c->end && (*c->in == '\n' || *c->in == '\r'))
        c->in++;
}

/* Also skips no-break spaces, which come from pasting. */
static void skip_blanks(cursor *c, bool comments)
{
    while (c->in < c->end) {
        if (is_blank(*c->in)) {
            c->in++;
        } else if (c->in[0] == '\xC2' && c->in[1] == '\xA0') {
            c->in += 2;
        } else if (comments && c->in[0] == '/' && c->in[1] == '*') {
            const char *close = memmem(c->in + 2, (size_t)(c->end - c->in - 2), "*/", 2);
            c->in = close ? close + 2 : c->end;
        } else {
            return;
        }
    }
}

/* After an apostrophe. Writers forget to double them, so only one before "," or ")" closes. */
static bool closes_string(cursor *c)
{
    skip_line_ends(c);
    if (*c->in == '\'') {
        c->in++;
        return false;
    }
    cursor ahead = *c;
    skip_blanks(&ahead, c->in >= c->searched);
    if (ahead.in == ahead.end || *ahead.in == ',' || *ahead.in == ')')
        return true;
    c->searched = ahead.in > c->searched ? ahead.in : c->searched;
    return false;
}

static void copy_string(cursor *c)
{
    for (skip_line_ends(c); c->in < c->end; skip_line_ends(c)) {
        const char next = *c->in++;
        if (next != '\'')
            *c->out++ = (char)(is_blank(next) ? ' ' : next);
        else if (closes_string(c))
            break;
        else
            c->out = stpcpy(c->out, apostrophe);
    }
    *c->out++ = '\'';
}

/* Copies up to and without the ";". Returns how deep its lists lie. */
static size_t copy_statement(cursor *c)
{
    size_t depth = 0, deepest = 0;
    for (skip_blanks(c, true); c->in < c->end && *c->in != ';'; skip_blanks(c, true)) {
        const char next = *c->in++;
        *c->out++ = (char)(next >= 'a' && next <= 'z' ? next - 'a' + 'A' : next);
        if (next == '\'')
            copy_string(c);
        else if (next == '(' && ++depth > deepest)
            deepest = depth;
        else if (next == ')' && depth > 0)
            depth--;
    }
    return deepest;
}

static abs_status copy_statements(abs_job *job, cursor *c)
{
    for (;; c->in++) {
        const char *statement = c->out;
        if (copy_statement(c) > STEP_MAX_LIST_DEPTH)
            return abs_job_fail(job, "nests lists more than %d deep", STEP_MAX_LIST_DEPTH);
        const size_t length = (size_t)(c->out - statement);
        if (length > 0)
            c->out = stpcpy(c->out, ";\n");
        if (length == strlen(end_mark) && memcmp(statement, end_mark, length) == 0)
            return ABS_OK;
        if (c->in == c->end)
            return abs_job_fail(job, "is truncated: it ends before %s;", end_mark);
    }
}

static size_t clean_capacity(const char *text, size_t size)
{
    size_t capacity = size + sizeof "';\n";
    for (size_t i = 0; i < size; i++)
        capacity += (text[i] == ';') + (text[i] == '\'' ? sizeof apostrophe : 0);
    return capacity;
}

abs_status step_clean(abs_job *job, const abs_input *input, char **clean, size_t *size)
{
    char *text = NULL;
    size_t length = 0;
    *clean = NULL;
    if (abs_input_text(job, input, abs_job_text(job, "encoding"), &text, &length) != ABS_OK)
        return ABS_FAILED;
    cursor c = {step_find_start(text, length), text + length, NULL, text};
    abs_status status = ABS_FAILED;
    if (c.in)
        *clean = c.out = malloc(clean_capacity(text, length));
    if (!c.in)
        abs_job_fail(job, "is not a STEP file: it has no line %s;", start_mark);
    else if (!c.out)
        abs_job_out_of_memory(job);
    else
        status = copy_statements(job, &c);
    free(text);
    if (status == ABS_OK) {
        *size = (size_t)(c.out - *clean);
    } else {
        free(*clean);
        *clean = NULL;
    }
    return status;
}
