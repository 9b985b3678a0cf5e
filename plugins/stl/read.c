/* The order of a triangle's corners says which way it faces. Its stored normal is often 0 or wrong,
 * and the two spare bytes of a record mean different things to different programs. */
#include "stl.h"

#include "scanner.h"

#include <inttypes.h>
#include <math.h>

enum { HEAD_SIZE = 4096, PROBED_RECORDS = 32 };

static uint32_t word_at(const unsigned char *b, bool big_endian)
{
    return big_endian ? (uint32_t)b[0] << 24 | b[1] << 16 | b[2] << 8 | b[3]
                      : (uint32_t)b[3] << 24 | b[2] << 16 | b[1] << 8 | b[0];
}

static double float_at(const unsigned char *bytes, bool big_endian)
{
    const uint32_t bits = word_at(bytes, big_endian);
    float value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool has_exact_size(const abs_input *input, bool big_endian)
{
    const size_t size = abs_input_size(input);
    return size >= STL_HEADER_SIZE &&
           size - STL_HEADER_SIZE == (uint64_t)STL_RECORD_SIZE *
                                         word_at(abs_input_data(input) + STL_TEXT_SIZE, big_endian);
}

/* Many binary files start with "solid" too, so a text must go on as one. */
static bool is_text(const abs_input *input)
{
    char head[HEAD_SIZE];
    abs_input_head(input, head, sizeof head);
    scanner s = {head, head, head + strlen(head)};
    for (bool begun = false; scan_on(&s); scan_rest(&s)) {
        const word first = scan_word(&s);
        if (begun && (word_is(first, "facet") || word_is(first, "endsolid")))
            return true;
        begun = begun || strncasecmp(first.text, "solid", 5) == 0;
        if (begun && strcasestr(s.at, " facet normal"))
            return true;
    }
    return false;
}

/* For a binary file whose count is wrong: unit or zero normals, and corners of everyday sizes. */
static bool has_likely_records(const abs_input *input)
{
    const size_t size = abs_input_size(input);
    const size_t count = size > STL_HEADER_SIZE ? (size - STL_HEADER_SIZE) / STL_RECORD_SIZE : 0;
    bool has_extent = false;
    for (size_t i = 0; i < count && i < PROBED_RECORDS; i++) {
        const unsigned char *record = abs_input_data(input) + STL_HEADER_SIZE + i * STL_RECORD_SIZE;
        double square = 0, reach = 0;
        for (size_t k = 0; k < 12; k++) {
            const double value = float_at(record + 4 * k, false);
            square += k < 3 ? value * value : 0;
            reach += k < 3 ? 0 : fabs(value);
        }
        if ((square != 0 && !(fabs(square - 1) < 0.01)) || !(reach < 1e10))
            return false;
        has_extent = has_extent || reach > 1e-10;
    }
    return has_extent;
}

int probe_stl(const abs_input *input)
{
    if (is_text(input) || has_exact_size(input, false) || has_exact_size(input, true))
        return ABS_PROBE_YES - 1; /* it has no signature, so one that has goes first */
    return has_likely_records(input) ? ABS_PROBE_MAYBE - 1 : ABS_PROBE_NO;
}

static abs_status parse_binary(abs_job *job, const abs_input *input, abs_soup *soup)
{
    const size_t size = abs_input_size(input);
    if (size < STL_HEADER_SIZE)
        return abs_job_fail(job, "is too short to be STL");
    const bool big_endian = !has_exact_size(input, false) && has_exact_size(input, true);
    const uint64_t held = (size - STL_HEADER_SIZE) / STL_RECORD_SIZE;
    uint64_t count = word_at(abs_input_data(input) + STL_TEXT_SIZE, big_endian);
    if (count > held)
        return abs_job_fail(job, "is truncated: it has %" PRIu64 " of its %" PRIu64 " triangles",
                            held, count);
    if (count == 0 && (size - STL_HEADER_SIZE) % STL_RECORD_SIZE != 0)
        return abs_job_fail(job, "is truncated: it ends within a triangle");
    if (count == 0) /* as from a program that wrote to a pipe */
        count = held;
    else if (count < held)
        abs_job_warn(job, "bytes after the last triangle: %" PRIu64,
                     size - STL_HEADER_SIZE - count * STL_RECORD_SIZE);
    for (uint64_t i = 0; i < count; i++) {
        const unsigned char *at = abs_input_data(input) + STL_HEADER_SIZE + i * STL_RECORD_SIZE;
        for (uint32_t corner = 0; corner < 3; corner++) {
            at += 12;
            const double position[3] = {float_at(at, big_endian), float_at(at + 4, big_endian),
                                        float_at(at + 8, big_endian)};
            abs_soup_add_vertex(soup, position, (abs_color){0});
            abs_soup_add_corner(soup, (uint32_t)(3 * i + corner), ABS_NONE);
        }
        abs_soup_end_polygon(soup);
    }
    return ABS_OK;
}

/* Looks no further than it must, as the line may be the whole file. */
static const char *find_facet_in_line(const scanner *s)
{
    for (const char *c = s->at; c < s->end && !is_line_end(*c); c++)
        if (strncmp(c, "facet normal", strlen("facet normal")) == 0)
            return c;
    return NULL;
}

/* Solvers take each "solid" for a named region of one surface, so each is a face. */
static void begin_solid(scanner *s, abs_soup *soup)
{
    char name[256] = "";
    const char *facet = find_facet_in_line(s);
    if (facet) /* all on one line */
        s->at = facet;
    else
        word_copy(scan_rest(s), name, sizeof name);
    abs_soup_select_face(soup, strstr(name, ABS_UNIT_NOTICE) ? NULL : name, 0, (abs_color){0});
}

static abs_status parse_text(abs_job *job, scanner *s, abs_soup *soup)
{
    uint32_t vertices = 0, corners = 0;
    bool ended = true;
    while (scan_on(s)) {
        const word key = scan_word(s);
        double position[3];
        if (!ended && word_is(key, "vertex")) {
            for (int k = 0; k < 3; k++)
                if (!scan_on(s) || !scan_real(s, &position[k]))
                    return scan_fail(job, s, "has a vertex without three numbers");
            abs_soup_add_vertex(soup, position, (abs_color){0});
            abs_soup_add_corner(soup, vertices++, ABS_NONE);
            corners++;
        } else if (corners > 0 && (word_is(key, "endloop") || word_is(key, "endfacet") ||
                                   word_is(key, "facet") || word_is(key, "end"))) {
            if (corners < 3)
                return scan_fail(job, s, "ends a facet that has fewer than three vertices");
            abs_soup_end_polygon(soup);
            corners = 0;
        } else if (word_is(key, "endsolid") || (word_is(key, "solid") && key.text > s->start + 4 &&
                                                strncasecmp(key.text - 4, "end ", 4) == 0)) {
            ended = true;
            scan_rest(s);
        } else if (strncasecmp(key.text, "solid", 5) == 0) {
            ended = false;
            begin_solid(s, soup);
        }
    }
    return ended ? ABS_OK : abs_job_fail(job, "is truncated: it has no last line \"endsolid\"");
}

static abs_status parse(abs_job *job, const abs_input *input, abs_soup *soup, abs_model *model)
{
    (void)model;
    if (has_exact_size(input, false) || !is_text(input))
        return parse_binary(job, input, soup);
    char *text = NULL;
    size_t size = 0;
    abs_status status = abs_input_text(job, input, "auto", &text, &size);
    if (status == ABS_OK)
        status = parse_text(job, &(scanner){text, text, text + size}, soup);
    free(text);
    return status;
}

abs_status read_stl(abs_job *job, const abs_input *input, abs_model *model)
{
    return abs_soup_read(job, input, "STL", parse, model);
}
