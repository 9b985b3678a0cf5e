/* A mesh is one body. Its polygons make a face for each `face_id` and colour that they have. */
#include "parser.h"

#include <math.h>

/* The places of three properties that belong together; -1 unless all are there. */
typedef struct {
    int at[3];
} triple;

int probe_ply(const abs_input *input)
{
    char head[4096];
    abs_input_head(input, head, sizeof head);
    scanner s = {head, head, head + strlen(head)};
    for (; scan_on(&s); scan_rest(&s))
        if (word_is(scan_word(&s), "ply") && !scan_more(&s) && strcasestr(s.at, "format"))
            return s.at - head == 3 ? ABS_PROBE_YES : ABS_PROBE_MAYBE;
    return ABS_PROBE_NO;
}

static triple find_triple(const ply_element *e, const char *a, const char *b, const char *c)
{
    const triple found = {{find_property(e, a), find_property(e, b), find_property(e, c)}};
    return found.at[0] >= 0 && found.at[1] >= 0 && found.at[2] >= 0 ? found : (triple){{-1}};
}

static triple find_colors(const ply_element *e)
{
    const triple usual = find_triple(e, "red", "green", "blue");
    return usual.at[0] >= 0 ? usual
                            : find_triple(e, "diffuse_red", "diffuse_green", "diffuse_blue");
}

static abs_color color_of(const ply_element *e, triple colors, const double *row)
{
    abs_color color = {{0, 0, 0, colors.at[0] >= 0 ? 255 : 0}};
    for (int k = 0; colors.at[0] >= 0 && k < 3; k++)
        color.rgba[k] = to_channel(&e->properties.items[colors.at[k]], row[colors.at[k]]);
    return color;
}

static void read_vertices(ply_parser *p, const ply_element *e, abs_soup *soup)
{
    const triple at = find_triple(e, "x", "y", "z"), normal = find_triple(e, "nx", "ny", "nz");
    const triple colors = find_colors(e);
    double row[MAX_PROPERTIES] = {0};
    for (uint32_t i = 0; i < e->count && !p->failed; i++) {
        for (uint32_t k = 0; k < e->properties.count; k++)
            row[k] = next_value(p, &e->properties.items[k]);
        abs_soup_add_vertex(soup, (double[3]){row[at.at[0]], row[at.at[1]], row[at.at[2]]},
                            color_of(e, colors, row));
        if (normal.at[0] >= 0)
            abs_soup_add_normal(
                soup, (double[3]){row[normal.at[0]], row[normal.at[1]], row[normal.at[2]]});
    }
}

static uint32_t to_index(double value)
{
    return value >= 0 && value < ABS_MAX_COUNT ? (uint32_t)value : ABS_NONE;
}

static void read_corners(ply_parser *p, const ply_property *list, abs_soup *soup)
{
    for (uint32_t left = next_count(p, list); left > 0 && !p->failed; left--) {
        const uint32_t vertex = to_index(next_number(p, list->type));
        abs_soup_add_corner(soup, vertex, vertex);
    }
}

/* -1 starts a new strip, and every other triangle of one is reversed. */
static void read_strips(ply_parser *p, const ply_property *list, abs_soup *soup)
{
    uint32_t last[3] = {0}, length = 0;
    for (uint32_t left = next_count(p, list); left > 0 && !p->failed; left--) {
        last[length % 2] = last[2];
        last[2] = to_index(next_number(p, list->type));
        length = last[2] == ABS_NONE ? 0 : length + 1;
        for (int k = 0; length >= 3 && k < 3; k++)
            abs_soup_add_corner(soup, last[k < 2 ? 1 - k : k], last[k < 2 ? 1 - k : k]);
        abs_soup_end_polygon(soup);
    }
}

static bool is_named(const ply_element *e, const char *name)
{
    return strcasecmp(e->name, name) == 0;
}

/* The list of corners; -1 for an element that is no polygon. */
static int find_corners(const ply_element *e)
{
    if (!is_named(e, "face") && !is_named(e, "tristrips"))
        return -1;
    int at = find_property(e, "vertex_indices");
    at = at >= 0 ? at : find_property(e, "vertex_index");
    return at >= 0 && e->properties.items[at].count_type ? at : -1;
}

/* Also passes over any other element. */
static void read_polygons(ply_parser *p, const ply_element *e, abs_soup *soup)
{
    const int corners = find_corners(e), id = find_property(e, "face_id");
    const bool strips = is_named(e, "tristrips");
    const triple colors = find_colors(e);
    double row[MAX_PROPERTIES] = {0};
    for (uint32_t i = 0; i < e->count && e->properties.count > 0 && !p->failed; i++) {
        for (int k = 0; k < (int)e->properties.count; k++)
            if (k == corners)
                (strips ? read_strips : read_corners)(p, &e->properties.items[k], soup);
            else
                row[k] = next_value(p, &e->properties.items[k]);
        if (corners >= 0) {
            abs_soup_select_face(soup, NULL, id >= 0 ? to_index(row[id]) : 0,
                                 color_of(e, colors, row));
            abs_soup_end_polygon(soup);
        }
    }
}

static abs_status read_elements(ply_parser *p, abs_soup *soup, abs_model *model)
{
    if (p->elements.count == 0)
        return abs_job_fail(p->job, "has no vertices with x, y and z");
    const ply_element *first = p->elements.items, *end = first + p->elements.count;
    const ply_element *vertices = NULL;
    bool has_polygons = false;
    for (const ply_element *e = first; e < end; e++) {
        if (!vertices && is_named(e, "vertex") && find_triple(e, "x", "y", "z").at[0] >= 0)
            vertices = e;
        if (e->count > 0 && is_named(e, "face") && find_corners(e) < 0)
            return abs_job_fail(p->job, "has faces without a list vertex_indices");
        has_polygons = has_polygons || (e->count > 0 && find_corners(e) >= 0);
    }
    if (!vertices || vertices->count == 0)
        return abs_job_fail(p->job, "has no vertices with x, y and z");
    for (const ply_element *e = first; e < end && !p->failed; e++)
        if (e != vertices)
            read_polygons(p, e, soup);
        else if (has_polygons)
            read_vertices(p, e, soup);
        else
            return read_cloud(p, e, model);
    return p->failed ? ABS_FAILED : ABS_OK;
}

static abs_status parse(abs_job *job, const abs_input *input, abs_soup *soup, abs_model *model)
{
    ply_parser p = {.job = job};
    abs_status status = open_parser(&p, input);
    if (status == ABS_OK)
        status = read_elements(&p, soup, model);
    close_parser(&p);
    return status;
}

abs_status read_ply(abs_job *job, const abs_input *input, abs_model *model)
{
    return abs_soup_read(job, input, "PLY", parse, model);
}
