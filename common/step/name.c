/* Strings and their control directives: ISO 10303-21, section 6.4.3. A backslash that starts none
 * stays, since writers put Windows paths into strings as they are. */
#include "step/parse.h"
#include "step/text.h"

#include <abs/text.h>

#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { REPLACEMENT_CHARACTER = 0xFFFD };

/* No directive is shorter than its UTF-8, so `out` never passes `in`. */
typedef struct {
    const char *in;
    char *out;
    int part; /* of ISO 8859, for \S\ */
} unescaper;

static void put_code_point(unescaper *u, uint32_t code)
{
    if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
        code = REPLACEMENT_CHARACTER;
    const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    if (code != 0)
        *u->out++ = (char)(leads[tail] | code >> 6 * tail);
    for (int i = tail - 1; i >= 0; i--)
        *u->out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
}

static bool read_hex(const char *at, int digits, uint32_t *code)
{
    *code = 0;
    for (int i = 0; i < digits; i++) {
        const int letter = at[i] | ('a' - 'A');
        if (!step_is_digit(at[i]) && (letter < 'a' || letter > 'f'))
            return false;
        *code = 16 * *code + (uint32_t)(step_is_digit(at[i]) ? at[i] - '0' : letter - 'a' + 10);
    }
    return true;
}

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* \X2\ or \X4\, characters of so many digits, and \X0\. */
static bool take_extended(unescaper *u, int digits)
{
    const char *first = u->in + 4, *end = first;
    uint32_t code = 0, low = 0;
    while (read_hex(end, digits, &code))
        end += digits;
    if (!starts_with(end, "\\X0\\"))
        return false;
    for (const char *at = first; at < end; at += digits) {
        read_hex(at, digits, &code);
        if (code >> 10 == 0xD800 >> 10 && read_hex(at + digits, digits, &low) &&
            low >> 10 == 0xDC00 >> 10) {
            code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
            at += digits;
        }
        put_code_point(u, code);
    }
    u->in = end + 4;
    return true;
}

static uint32_t from_iso_8859(int part, unsigned char byte)
{
    if (part == 1)
        return byte;
    char encoding[24], *in = (char *)&byte;
    unsigned char unit[2] = {REPLACEMENT_CHARACTER >> 8, REPLACEMENT_CHARACTER & 0xFF};
    char *out = (char *)unit;
    size_t left = 1, room = sizeof unit;
    snprintf(encoding, sizeof encoding, "ISO-8859-%d", part);
    iconv_t converter = iconv_open("UTF-16BE", encoding);
    if ((intptr_t)converter != -1) {
        iconv(converter, &in, &left, &out, &room);
        iconv_close(converter);
    }
    return (uint32_t)unit[0] << 8 | unit[1];
}

/* At a backslash. */
static bool take_directive(unescaper *u)
{
    const char *in = u->in;
    uint32_t code = 0;
    if (starts_with(in, "\\X2\\") || starts_with(in, "\\X4\\"))
        return take_extended(u, in[2] == '2' ? 4 : 8);
    if (in[1] == 'P' && in[2] >= 'A' && in[2] <= 'I' && in[3] == '\\') {
        u->part = in[2] - 'A' + 1;
        u->in += 4;
    } else if (starts_with(in, "\\X\\") && read_hex(in + 3, 2, &code)) {
        u->in += 5;
    } else if (starts_with(in, "\\S\\") && in[3] >= ' ' && in[3] <= '~') {
        code = from_iso_8859(u->part, (unsigned char)(in[3] + 0x80));
        u->in += 4;
    } else if (starts_with(in, "\\N\\") || starts_with(in, "\\T\\")) {
        code = in[1] == 'N' ? '\n' : '\t';
        u->in += 3;
    } else if (in[1] == '\\') {
        code = '\\';
        u->in += 2;
    } else {
        return false;
    }
    put_code_point(u, code);
    return true;
}

static void resolve_directives(char *text)
{
    unescaper u = {text, text, 1};
    while (*u.in)
        if (*u.in != '\\' || !take_directive(&u))
            *u.out++ = *u.in++;
    *u.out = '\0';
}

char *step_unescape(const char *text, size_t length)
{
    char *bytes = malloc(length + 1), *out = bytes;
    if (!bytes)
        return NULL;
    for (size_t i = 0; i < length; i += 1 + (text[i] == '\''))
        if (text[i] != '\n' && text[i] != '\r')
            *out++ = (char)(step_is_blank(text[i]) ? ' ' : text[i]);
    *out = '\0';
    char *string = abs_text_to_utf8(bytes);
    free(bytes);
    if (string)
        resolve_directives(string);
    return string;
}

static bool is_placeholder(const char *text, size_t length)
{
    return length == 0 || (length == 4 && strncasecmp(text, "none", 4) == 0);
}

char *step_name(const step_record *record, uint32_t index)
{
    const step_value *string = step_untyped(record, index);
    if (!string || string->kind != STEP_VALUE_STRING || is_placeholder(string->text, string->count))
        return NULL;
    char *text = step_unescape(string->text, string->count);
    if (!text) {
        step_out_of_memory(record->decoder);
        return NULL;
    }
    const char *first = text + strspn(text, " ");
    size_t length = strlen(first);
    while (length > 0 && first[length - 1] == ' ')
        length--;
    if (is_placeholder(first, length)) {
        free(text);
        return NULL;
    }
    memmove(text, first, length);
    text[length] = '\0';
    return text;
}
