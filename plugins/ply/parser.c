#include "parser.h"

enum { MAX_HEADER_SIZE = 1 << 20 };

static const ply_type *find_type(word name)
{
    static const ply_type types[] = {
        {"char", "int8", 1, SIGNED},   {"uchar", "uint8", 1, UNSIGNED},
        {"short", "int16", 2, SIGNED}, {"ushort", "uint16", 2, UNSIGNED},
        {"int", "int32", 4, SIGNED},   {"uint", "uint32", 4, UNSIGNED},
        {"long", "int64", 8, SIGNED},  {"ulong", "uint64", 8, UNSIGNED},
        {"float", "float32", 4, REAL}, {"double", "float64", 8, REAL},
    };
    for (size_t i = 0; i < ABS_COUNT_OF(types); i++)
        if (word_is(name, types[i].name) || word_is(name, types[i].other_name))
            return &types[i];
    return NULL;
}

static abs_status add_element(ply_parser *p, scanner *s)
{
    const word name = scan_word(s);
    double count = 0;
    if (!scan_real(s, &count) || !(count >= 0 && count <= ABS_MAX_COUNT))
        return scan_fail(p->job, s, "has an element without a count below 2^31");
    if (p->elements.count == MAX_ELEMENTS)
        return abs_job_fail(p->job, "has more than %d kinds of element", MAX_ELEMENTS);
    ply_element *element = ABS_GROW(p->elements, 1);
    if (!element)
        return abs_job_out_of_memory(p->job);
    word_copy(name, element->name, sizeof element->name);
    element->count = (uint32_t)count;
    return ABS_OK;
}

static abs_status add_property(ply_parser *p, scanner *s)
{
    const word first = scan_word(s);
    const bool is_list = word_is(first, "list");
    ply_property property = {.count_type = is_list ? find_type(scan_word(s)) : NULL};
    property.type = find_type(is_list ? scan_word(s) : first);
    word_copy(scan_word(s), property.name, sizeof property.name);
    if (p->elements.count == 0 || !property.type || (is_list && !property.count_type))
        return scan_fail(p->job, s, "has a property of an unknown type, or of no element");
    ply_element *element = &p->elements.items[p->elements.count - 1];
    if (element->properties.count == MAX_PROPERTIES)
        return abs_job_fail(p->job, "has an element of more than %d properties", MAX_PROPERTIES);
    return ABS_EXTEND(element->properties, &property, 1) ? ABS_OK : abs_job_out_of_memory(p->job);
}

/* Leaves `s` at the data. Their first byte may be a line feed, so the header's first line tells
 * how its last one ends. */
static abs_status read_header(ply_parser *p, scanner *s)
{
    const char *first_end = s->at + strcspn(s->at, "\r\n");
    const bool only_returns = first_end[0] == '\r' && first_end[1] != '\n';
    for (abs_status status = ABS_OK; scan_on(s); scan_rest(s)) {
        const word key = scan_word(s);
        if (word_is(key, "element"))
            status = add_element(p, s);
        else if (word_is(key, "property"))
            status = add_property(p, s);
        if (status != ABS_OK)
            return status;
        if (word_is(key, "end_header")) {
            s->at += strspn(s->at, " \t");
            s->at += *s->at == '\r' && s->at[1] == '\n' && !only_returns;
            s->at += is_line_end(*s->at);
            return ABS_OK;
        }
    }
    return abs_job_fail(p->job, "is truncated: it has no line \"end_header\"");
}

/* Each number takes a byte at least, so that no count is trusted beyond the file's size. */
static abs_status check_counts(const ply_parser *p)
{
    uint64_t least = 0;
    for (uint32_t i = 0; i < p->elements.count; i++) {
        const ply_element *e = &p->elements.items[i];
        for (uint32_t k = 0; k < e->properties.count; k++) {
            const ply_property *q = &e->properties.items[k];
            least += e->count * (!p->binary ? 1 : (q->count_type ? q->count_type : q->type)->size);
        }
    }
    if (least > (uint64_t)(p->input.end - p->input.at))
        return abs_job_fail(p->job, "is truncated: it has less data than its header declares");
    return ABS_OK;
}

static abs_status open_binary(ply_parser *p, const abs_input *input)
{
    const char *bytes = (const char *)abs_input_data(input);
    const size_t size = abs_input_size(input),
                 most = size < MAX_HEADER_SIZE ? size : MAX_HEADER_SIZE;
    char *header = calloc(most + 1, 1);
    if (!header)
        return abs_job_out_of_memory(p->job);
    scanner s = {header, memcpy(header, bytes, most), header + most};
    const abs_status status = read_header(p, &s);
    p->input = (scanner){bytes, bytes + (s.at - header), bytes + size};
    free(header);
    return status;
}

static abs_status open_text(ply_parser *p, const abs_input *input)
{
    size_t size = 0;
    if (abs_input_text(p->job, input, "auto", &p->decoded, &size) != ABS_OK)
        return ABS_FAILED;
    p->input = (scanner){p->decoded, p->decoded, p->decoded + size};
    return read_header(p, &p->input);
}

abs_status open_parser(ply_parser *p, const abs_input *input)
{
    char head[16384];
    word format = {"", 0};
    abs_input_head(input, head, sizeof head);
    for (scanner s = {head, head, head + strlen(head)}; !format.length && scan_on(&s);
         scan_rest(&s))
        if (word_is(scan_word(&s), "format"))
            format = scan_word(&s);
    p->big_endian = word_is(format, "binary_big_endian");
    p->binary = p->big_endian || word_is(format, "binary_little_endian");
    if (!p->binary && !word_is(format, "ascii"))
        return abs_job_fail(p->job, "is damaged: its header names none of PLY's three formats");
    const abs_status status = p->binary ? open_binary(p, input) : open_text(p, input);
    return status == ABS_OK ? check_counts(p) : status;
}

void close_parser(ply_parser *p)
{
    for (uint32_t i = 0; i < p->elements.count; i++)
        free(p->elements.items[i].properties.items);
    free(p->elements.items);
    free(p->decoded);
}

static double decode(const unsigned char *bytes, const ply_type *type, bool big_endian)
{
    union {
        uint64_t bits;
        double value;
    } wide = {0};
    for (size_t i = 0; i < type->size; i++)
        wide.bits = wide.bits << 8 | bytes[big_endian ? i : type->size - 1 - i];
    const union {
        uint32_t bits;
        float value;
    } narrow = {(uint32_t)wide.bits};
    if (type->kind == REAL)
        return type->size == 4 ? narrow.value : wide.value;
    const uint64_t sign = type->kind == SIGNED ? UINT64_C(0x80) << 8 * ((type->size - 1) % 8) : 0;
    return wide.bits & sign ? -1 - (double)(~wide.bits & (sign - 1)) : (double)wide.bits;
}

double next_number(ply_parser *p, const ply_type *type)
{
    scanner *s = &p->input;
    double value = 0;
    if (p->failed)
        return 0;
    if (p->binary && type->size <= (size_t)(s->end - s->at)) {
        s->at += type->size;
        return decode((const unsigned char *)s->at - type->size, type, p->big_endian);
    }
    if (!p->binary && scan_on(s) && scan_real(s, &value))
        return value;
    p->failed = true;
    if (p->binary || s->at == s->end)
        abs_job_fail(p->job, "is truncated: it has less data than its header declares");
    else
        scan_fail(p->job, s, "has a word where a number belongs");
    return 0;
}

uint32_t next_count(ply_parser *p, const ply_property *property)
{
    const double count = property->count_type ? next_number(p, property->count_type) : 1;
    if (count >= 0 && count <= ABS_MAX_COUNT)
        return (uint32_t)count;
    p->failed = true;
    abs_job_fail(p->job, "is damaged: it has a list of %g numbers", count);
    return 0;
}

double next_value(ply_parser *p, const ply_property *property)
{
    if (!property->count_type)
        return next_number(p, property->type);
    for (uint32_t left = next_count(p, property); left > 0 && !p->failed; left--)
        next_number(p, property->type);
    return 0;
}

int find_property(const ply_element *element, const char *name)
{
    for (uint32_t i = 0; i < element->properties.count; i++)
        if (strcasecmp(element->properties.items[i].name, name) == 0)
            return (int)i;
    return -1;
}

uint8_t to_channel(const ply_property *property, double value)
{
    const ply_type *type = property->type;
    return color_byte(value / (type->kind == REAL ? 1 : type->size == 2 ? 65535 : 255));
}
