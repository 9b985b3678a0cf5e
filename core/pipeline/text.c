#include <abs/random.h>
#include <abs/text.h>

#include "pipeline/internal.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The length of the UTF-8 character at `bytes`, or 0 if there is none. */
static size_t character_length(const unsigned char *bytes, size_t size)
{
    const unsigned char lead = bytes[0];
    if (lead < 0x80)
        return 1;
    const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || length > size)
        return 0;
    /* The second byte rules out overlong forms, surrogates and values past U+10FFFF. */
    const unsigned char low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const unsigned char high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (bytes[1] < low || bytes[1] > high)
        return 0;
    for (size_t i = 2; i < length; i++)
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
    return length;
}

static size_t put_windows_1252(unsigned char byte, char *text)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    const unsigned code = byte < 0xA0 ? from_0x80[byte & 0x1F] : byte;
    size_t length = 0;
    if (code >= 0x800) {
        text[length++] = (char)(0xE0 | code >> 12);
        text[length++] = (char)(0x80 | (code >> 6 & 0x3F));
    } else {
        text[length++] = (char)(0xC0 | code >> 6);
    }
    text[length++] = (char)(0x80 | (code & 0x3F));
    return length;
}

size_t abs_repair_utf8(const unsigned char *bytes, size_t size, char *text)
{
    size_t written = 0;
    for (size_t at = 0; at < size;) {
        size_t length = character_length(bytes + at, size - at);
        if (length == 0)
            written += put_windows_1252(bytes[at++], text + written);
        while (length--)
            text[written++] = (char)bytes[at++];
    }
    return written;
}

void abs_text_line(char *line, size_t capacity, const char *text, const char *banned)
{
    size_t length = strnlen(text, capacity - 1);
    while (length > 0 && ((unsigned char)text[length] & 0xC0) == 0x80)
        length--;
    memcpy(line, text, length);
    line[length] = '\0';
    abs_text_flatten(line);
    while ((line = strpbrk(line, banned)))
        *line++ = '_';
}

char *abs_text_to_utf8(const char *text)
{
    const size_t size = strlen(text);
    char *copy = malloc(3 * size + 1);
    if (copy)
        copy[abs_repair_utf8((const unsigned char *)text, size, copy)] = '\0';
    return copy;
}

static bool is_control(const unsigned char *c)
{
    return c[0] < 0x20 || c[0] == 0x7F || (c[0] == 0xC2 && c[1] < 0xA0) ||
           (c[0] == 0xE2 && c[1] == 0x80 && (c[2] == 0xA8 || c[2] == 0xA9));
}

void abs_text_flatten(char *text)
{
    const unsigned char *in = (const unsigned char *)text, *end = in + strlen(text);
    while (in < end) {
        const size_t length = character_length(in, (size_t)(end - in));
        if (length == 0 || is_control(in)) {
            *text++ = length ? ' ' : '?';
        } else {
            memmove(text, in, length);
            text += length;
        }
        in += length ? length : 1;
    }
    *text = '\0';
}

uint64_t abs_text_hash(const char *text, size_t length)
{
    abs_random hash = {UINT64_C(0xcbf29ce484222325)};
    for (size_t i = 0; i < length; i++)
        hash.state = (hash.state ^ (unsigned char)text[i]) * UINT64_C(0x100000001b3);
    return abs_random_bits(&hash);
}

void abs_format_message(char *message, const char *format, va_list arguments)
{
    char text[MESSAGE_SIZE];
    vsnprintf(text, sizeof text, format, arguments);
    abs_text_flatten(text);
    memcpy(message, text, strlen(text) + 1);
}

void abs_set_message(char *message, const char *format, ...)
{
    FORMAT_ARGUMENTS(message, format);
}

char *abs_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return length < 0 ? NULL : text;
}

const char *abs_list_find(const char *list, const char *word, size_t length)
{
    while (list && *list) {
        const size_t item = strcspn(list, "|");
        if (item == length && strncasecmp(list, word, length) == 0)
            return list;
        list += item + (list[item] == '|');
    }
    return NULL;
}

enum { LONGEST_NAME = 40 };

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Insertions, deletions, replacements and swaps of neighbours. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t rows = strnlen(a, LONGEST_NAME), columns = strnlen(b, LONGEST_NAME);
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

void abs_suggestion_offer(abs_suggestion *suggestion, const char *name)
{
    const size_t length = strlen(suggestion->typed);
    const size_t distance = edit_distance(suggestion->typed, name);
    const bool near = distance <= 1 + length / 4 || (length > 2 && strstr(name, suggestion->typed));
    if (near && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}
