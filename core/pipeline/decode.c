/* From the encodings in which people save text to UTF-8. */
#include <abs/text.h>

#include "pipeline/internal.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char utf8_mark[] = "\xEF\xBB\xBF";

/* By the byte-order mark, else by the zeros of the first two characters, which must be ASCII. */
static const char *wide_encoding(const unsigned char *b, size_t size)
{
    if (size < 4)
        return NULL;
    if ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1]))
        return b[2] || b[3] ? "UTF-16LE" : "UTF-32LE";
    if (!b[0] && !b[1] && b[3])
        return "UTF-32BE";
    return (b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1]) ? "UTF-16BE" : NULL;
}

void abs_input_head(const abs_input *input, char *head, size_t capacity)
{
    const unsigned char *bytes = abs_input_data(input);
    const size_t size = abs_input_size(input);
    const bool wide = wide_encoding(bytes, size) != NULL;
    size_t at = size >= 3 && memcmp(bytes, utf8_mark, 3) == 0 ? 3 : 0, length = 0;
    for (; at < size && at < 4 * capacity && length + 1 < capacity; at++)
        if (!wide || (bytes[at] != 0 && bytes[at] < 0x80))
            head[length++] = (char)bytes[at];
    head[length] = '\0';
}

/* `text` has room for three bytes for each of `size`. Returns how many bytes are left at an invalid
 * one, or SIZE_MAX for an unknown encoding. */
static size_t transcode(const void *bytes, size_t size, const char *encoding, char *text,
                        size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return SIZE_MAX;
    char *in = (char *)bytes, *out = text;
    size_t room = 3 * size;
    iconv(converter, &in, &size, &out, &room);
    iconv_close(converter);
    *length = (size_t)(out - text);
    return size;
}

static void drop_mark_and_end(char *text, size_t *length)
{
    if (*length >= 3 && memcmp(text, utf8_mark, 3) == 0)
        memmove(text, text + 3, *length -= 3);
    text[*length] = '\0';
}

char *abs_text_narrow(const void *bytes, size_t size, size_t *length)
{
    const char *encoding = wide_encoding(bytes, size);
    char *text = size < SIZE_MAX / 3 ? malloc((encoding ? 3 * size : size) + 1) : NULL;
    if (text && encoding && transcode(bytes, size, encoding, text, length) > 0) {
        free(text);
        errno = EILSEQ;
        return NULL;
    }
    if (text && !encoding)
        memcpy(text, bytes, *length = size);
    if (text)
        drop_mark_and_end(text, length);
    return text;
}

static abs_status convert(abs_job *job, const abs_input *input, const char *encoding, char *text,
                          size_t *size)
{
    const size_t left =
        transcode(abs_input_data(input), abs_input_size(input), encoding, text, size);
    if (left == SIZE_MAX)
        return abs_job_fail(job, "the encoding '%s' is not known; `iconv -l` lists them", encoding);
    /* A character cut off at the very end is for the format's own check to find. */
    if (left >= 4)
        return abs_job_fail(job, "byte %zu is not valid %s", abs_input_size(input) - left,
                            encoding);
    return ABS_OK;
}

abs_status abs_input_text(abs_job *job, const abs_input *input, const char *encoding, char **text,
                          size_t *size)
{
    const unsigned char *bytes = abs_input_data(input);
    const size_t length = abs_input_size(input);
    if (strcasecmp(encoding, "auto") == 0)
        encoding = wide_encoding(bytes, length);
    *text = length < SIZE_MAX / 3 ? malloc(3 * length + 1) : NULL;
    if (!*text)
        return abs_job_out_of_memory(job);

    if (!encoding) {
        *size = abs_repair_utf8(bytes, length, *text);
    } else if (convert(job, input, encoding, *text, size) != ABS_OK) {
        free(*text);
        *text = NULL;
        return ABS_FAILED;
    }
    drop_mark_and_end(*text, size);
    return ABS_OK;
}
