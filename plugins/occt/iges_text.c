#include "iges_text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { RECORD_SIZE = 80, SECTION_COLUMN = 72, FIELD_SIZE = 8 };

/* Start, global, directory and parameters; the terminating record gives their lengths. */
static const char sections[] = "SGDP";

typedef char record[RECORD_SIZE + 1];

/* Whether the line is one record if its columns are counted in bytes. */
static bool fits_as_bytes(const char *line)
{
    size_t length = 0;
    while (length <= RECORD_SIZE && line[length] && line[length] != '\r' && line[length] != '\n')
        length++;
    return length <= RECORD_SIZE;
}

/* Takes a line, or 80 columns where there are no line ends. Text that was decoded to UTF-8 has
 * grown, so there each character goes back to one byte, of Latin-1. */
static const char *take_record(const char *text, record columns)
{
    const bool as_bytes = fits_as_bytes(text);
    size_t length = 0;
    while (length < RECORD_SIZE && *text && *text != '\r' && *text != '\n') {
        unsigned char byte = (unsigned char)*text++;
        if (!as_bytes && byte >= 0xC0) {
            byte = byte <= 0xC3 ? (unsigned char)(byte << 6 | (*text & 0x3F)) : '?';
            while ((*text & 0xC0) == 0x80)
                text++;
        }
        columns[length++] = (char)byte;
    }
    memset(columns + length, ' ', RECORD_SIZE - length);
    columns[RECORD_SIZE] = '\0';
    const size_t blanks = strspn(text, " \t");
    const char *rest = text + blanks;
    if (*rest == '\r' || *rest == '\n')
        return rest + strspn(rest, "\r\n");
    return rest - blanks % RECORD_SIZE; /* past blank records, lest each look through the others */
}

/* The number after the letter in a field such as "D     12". */
static long field_number(const char *field)
{
    char digits[FIELD_SIZE] = "";
    memcpy(digits, field + 1, FIELD_SIZE - 1);
    return strtol(digits, NULL, 10);
}

const char *iges_find_start(const char *text)
{
    while (*text) {
        record columns;
        const char *next = take_record(text, columns), *field = columns + SECTION_COLUMN;
        if ((*field == 'S' || *field == 'G') && field_number(field) == 1)
            return text;
        text = next;
    }
    return NULL;
}

static abs_status check_lengths(abs_job *job, const record last, const long found[4])
{
    /* Writers miscount the first two sections, which hold no geometry. */
    for (size_t i = 2; i < 4; i++) {
        const char *field = last + FIELD_SIZE * i;
        if (*field == sections[i] && found[i] < field_number(field))
            return abs_job_fail(job, "is incomplete: section %c has %ld of its %ld lines", *field,
                                found[i], field_number(field));
    }
    return ABS_OK;
}

static abs_status copy_records(abs_job *job, const char *text, FILE *file)
{
    long found[4] = {0};
    while (*text) {
        record columns;
        text = take_record(text, columns);
        const char letter = columns[SECTION_COLUMN], *section = strchr(sections, letter);
        if (section || letter == 'T')
            fprintf(file, "%s\n", columns);
        if (letter == 'T')
            return check_lengths(job, columns, found);
        if (section)
            found[section - sections]++;
    }
    return abs_job_fail(job, "is truncated: it ends before its terminate section");
}

static abs_status write_records(abs_job *job, const char *text, const char *path)
{
    const char *start = iges_find_start(text);
    if (!start)
        return abs_job_fail(job, "is not an IGES file: it has no start section");
    FILE *file = fopen(path, "we");
    abs_status status = file ? copy_records(job, start, file) : ABS_OK;
    const bool failed = !file || ferror(file);
    if ((file && fclose(file) != 0) || failed)
        status = abs_job_fail(job, "cannot write a temporary file: %s", strerror(errno));
    return status;
}

const char *iges_clean(abs_job *job, const abs_input *input)
{
    char *text = NULL;
    size_t size = 0;
    const char *path = abs_job_scratch_file(job);
    if (!path || abs_input_text(job, input, "auto", &text, &size) != ABS_OK)
        return NULL;
    const abs_status status = write_records(job, text, path);
    free(text);
    return status == ABS_OK ? path : NULL;
}
