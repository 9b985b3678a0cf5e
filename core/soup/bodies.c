/* A body for each object of a mesh file. */
#include "soup/soup.h"

#include "model/internal.h"
#include "vector.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    abs_soup *soup;
    bool weld;
    uint32_t *first_polygons, *next_polygons; /* lists by the index of their group */
    uint32_t *local;                          /* one more than each vertex's number in its object */
    bool mottled;                             /* whether colours vary within some face */
    bool inside_out;                          /* whether some solid is */
} builder;

static int in_face_order(const void *left, const void *right)
{
    const group *a = *(group *const *)left, *b = *(group *const *)right;
    if (a->object != b->object)
        return a->object < b->object ? -1 : 1;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    return a->index < b->index ? -1 : a->index > b->index;
}

/* The colour that the vertices of the triangles from `first` on agree about, else none. */
static abs_color common_color(builder *b, const facet_list *facets, uint32_t first)
{
    const abs_color none = {0};
    abs_color common = none;
    for (uint32_t c = 0; b->soup->colors.count > 0 && first + c / 3 < facets->count; c++) {
        const uint32_t vertex = facets->items[first + c / 3].corners[c % 3].vertex;
        const abs_color color =
            vertex < b->soup->colors.count ? b->soup->colors.items[vertex] : none;
        if (c > 0 && memcmp(&color, &common, sizeof color) != 0) {
            b->mottled = true;
            return none;
        }
        common = color;
    }
    return common;
}

static bool label_face(abs_body *body, uint32_t face, const group *source, abs_color color)
{
    if (color.rgba[3]) {
        abs_color *colors =
            abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4);
        if (!colors)
            return false;
        colors[face] = color;
    }
    if (!source->name)
        return true;
    char **names = abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_NAME, ABS_VALUE_TEXT, 1);
    return names && abs_copy_name(&names[face], source->name);
}

static bool add_faces(builder *b, abs_range groups, abs_body *body, facet_list *facets)
{
    if (!ABS_GROW(body->faces, groups.count) || !ABS_GROW(body->surfaces, groups.count))
        return false;
    for (uint32_t face = 0; face < groups.count; face++) {
        const group *source = b->soup->groups.items[groups.first + face];
        const uint32_t first = facets->count;
        body->faces.items[face] =
            (abs_face){.outer_loop = ABS_NONE, .forward = true, .domain = {NAN, NAN, NAN, NAN}};
        body->surfaces.items[face].type = ABS_SURFACE_OTHER;
        for (uint32_t i = b->first_polygons[source->index]; i != ABS_NONE; i = b->next_polygons[i])
            if (!abs_triangulate_polygon(b->soup, b->soup->polygons.items[i].corners, face, facets))
                return false;
        if (!label_face(body, face, source,
                        source->color.rgba[3] ? source->color : common_color(b, facets, first)))
            return false;
    }
    return true;
}

static bool take_vertices(const builder *b, loose_mesh *loose)
{
    abs_indices taken = {0};
    bool whole = true;
    for (size_t i = 0; whole && i < 3 * (size_t)loose->facets.count; i++) {
        uint32_t *vertex = &loose->facets.items[i / 3].corners[i % 3].vertex;
        if (b->local[*vertex] == 0) {
            whole = ABS_EXTEND(taken, vertex, 1) &&
                    ABS_EXTEND(loose->vertices, &b->soup->vertices.items[*vertex], 1);
            b->local[*vertex] = taken.count;
        }
        *vertex = b->local[*vertex] - 1;
    }
    for (uint32_t i = 0; i < taken.count; i++)
        b->local[taken.items[i]] = 0;
    free(taken.items);
    return whole;
}

static double enclosed_volume(const loose_mesh *loose, const bool *closed)
{
    double volume = 0, arms[3][3], normal[3];
    for (const facet *f = loose->facets.items; f < loose->facets.items + loose->facets.count; f++) {
        for (int k = 0; k < 3; k++)
            subtract(loose->vertices.items[f->corners[k].vertex].position,
                     loose->vertices.items[0].position, arms[k]);
        cross(arms[1], arms[2], normal);
        volume += closed[f->face] ? dot(arms[0], normal) / 6 : 0;
    }
    return volume;
}

/* All that is closed makes one solid, whose voids and lumps are not told apart. */
static bool add_shells(abs_body *body, const bool *closed)
{
    for (uint32_t face = 0; face < body->faces.count; face++)
        if (closed[face] && !ABS_EXTEND(body->shell_faces, (&(abs_face_use){face, true}), 1))
            return false;
    const abs_shell shell = {{0, body->shell_faces.count}, true};
    const abs_solid solid = {{0, 1}};
    return (shell.faces.count == 0 ||
            (ABS_EXTEND(body->shells, &shell, 1) && ABS_GROW(body->solid_shells, 1) &&
             ABS_EXTEND(body->solids, &solid, 1))) &&
           abs_body_shell_loose_faces(body);
}

static bool fill_body(builder *b, abs_range groups, abs_body *body)
{
    loose_mesh loose = {.soup = b->soup};
    bool *closed = calloc((size_t)groups.count + 1, sizeof *closed);
    const bool whole =
        closed && add_faces(b, groups, body, &loose.facets) && take_vertices(b, &loose) &&
        abs_weld_loose_mesh(&loose, b->weld, groups.count, closed) &&
        abs_make_patches(&loose, groups.count, &body->mesh) && add_shells(body, closed);
    b->inside_out |= whole && enclosed_volume(&loose, closed) < 0;
    free(closed);
    free(loose.facets.items);
    free(loose.vertices.items);
    return whole;
}

static bool add_body(builder *b, abs_range groups, abs_part *part)
{
    const char *name = b->soup->objects.items[b->soup->groups.items[groups.first]->object];
    abs_body *body = abs_part_add_body(part, name);
    if (!body || !fill_body(b, groups, body))
        return false;
    if (body->mesh.triangles.count > 0)
        return abs_part_add_instance(part, part->bodies.count - 1, NULL);
    abs_body_free(part->bodies.items[--part->bodies.count]);
    return true;
}

/* The soup has polygons. The caller ends the builder whatever the result. */
static bool begin_builder(builder *b, abs_soup *soup, bool weld)
{
    *b = (builder){soup, weld, calloc(soup->groups.count, sizeof *b->first_polygons),
                   calloc(soup->polygons.count, sizeof *b->next_polygons),
                   .local = calloc(soup->vertices.count, sizeof *b->local)};
    if (!b->first_polygons || !b->next_polygons || !b->local)
        return false;
    memset(b->first_polygons, 0xff, soup->groups.count * sizeof *b->first_polygons);
    for (uint32_t i = soup->polygons.count; i-- > 0;) {
        b->next_polygons[i] = b->first_polygons[soup->polygons.items[i].group];
        b->first_polygons[soup->polygons.items[i].group] = i;
    }
    qsort(soup->groups.items, soup->groups.count, sizeof(group *), in_face_order);
    return true;
}

static void end_builder(builder *b)
{
    free(b->first_polygons);
    free(b->next_polygons);
    free(b->local);
}

bool abs_make_bodies(abs_job *job, abs_soup *soup, abs_part *part)
{
    builder b;
    group *const *groups = soup->groups.items;
    bool whole = begin_builder(&b, soup, abs_job_flag(job, "weld"));
    for (uint32_t first = 0, end = 0; whole && first < soup->groups.count; first = end) {
        while (end < soup->groups.count && groups[end]->object == groups[first]->object)
            end++;
        whole = add_body(&b, (abs_range){first, end - first}, part);
    }
    if (b.inside_out)
        abs_job_warn(
            job, "the mesh is inside out: its normals point inwards, and its volume is negative");
    if (b.mottled)
        abs_job_warn(job, "the colours of vertices are dropped where they vary within a face");
    end_builder(&b);
    return whole;
}

bool abs_soup_make_body(abs_soup *soup, abs_body *body, bool *inside_out)
{
    *inside_out = false;
    if (soup->failed || soup->polygons.count == 0)
        return !soup->failed;
    builder b;
    const bool whole =
        begin_builder(&b, soup, true) && fill_body(&b, (abs_range){0, soup->groups.count}, body);
    *inside_out = b.inside_out;
    end_builder(&b);
    return whole;
}
