/* Bodies that have only a mesh, from the tessellated items of ISO 10303-42. */
#include "reader.h"

#include <abs/soup.h>

#include "vector.h"

#include <stdlib.h>

typedef struct {
    step_source *source;
    step_point_lists *lists;
    double unit;
    abs_soup *soup;
    uint32_t stamp, vertex_count, normal_count;
    uint64_t triangle_count;
    abs_indices *faces;

    /* Of the face that is being read. */
    step_points *points;
    step_record pnindex;
    uint32_t index_count;
    abs_range normals; /* none, one for all, or one for each index */
} mesh_builder;

static void read_triple(const step_record *list, uint32_t index, double xyz[3])
{
    const step_record triple = step_list(list, index);
    for (uint32_t k = 0; k < 3; k++)
        xyz[k] = step_real(&triple, k);
}

/* Many faces share one list, so it is decoded once. NULL after a fault. */
static step_points *read_points(mesh_builder *b, uint32_t entity)
{
    step_source *source = b->source;
    if (step_is(source, entity, STEP_IS_SCANNED))
        return &b->lists->items[source->shapes[entity]];
    const size_t mark = step_mark(&source->decoder);
    const step_record record = step_decode(&source->decoder, entity);
    if (record.type != STEP_COORDINATES_LIST) {
        step_unexpected(&record, "a list of coordinates");
        return NULL;
    }
    const step_record own = step_part(&record, STEP_COORDINATES_LIST, 1), list = step_list(&own, 1);
    step_points *points = ABS_GROW(*b->lists, 1);
    if (!points || !ABS_GROW(*points, list.count)) {
        step_out_of_memory(&source->decoder);
        return NULL;
    }
    for (uint32_t i = 0; i < list.count; i++)
        read_triple(&list, i, points->items[i].position);
    step_rewind(&source->decoder, mark);
    step_set(source, entity, STEP_IS_SCANNED);
    source->shapes[entity] = b->lists->count - 1;
    return points;
}

/* From 1 to `count` in the file, and from 0 here. ABS_NONE after a fault. */
static uint32_t read_index(const step_record *list, uint32_t i, uint32_t count)
{
    const uint32_t index = step_natural(list, i, ABS_MAX_COUNT);
    if (index == 0 || index > count)
        step_fail(list->decoder, list->entity, "has a triangle with a point that does not exist");
    return step_ok(list->decoder) ? index - 1 : ABS_NONE;
}

/* A list may serve many bodies, so each takes only the points that it uses. */
static uint32_t vertex_of(mesh_builder *b, step_point *point, const step_record *user)
{
    if (point->stamp == b->stamp)
        return point->vertex;
    double position[3];
    set_scaled(position, b->unit, point->position);
    if (!(norm(position) < 1e100))
        step_fail(user->decoder, user->entity, "has a point that is too far away");
    abs_soup_add_vertex(b->soup, position, (abs_color){0});
    point->stamp = b->stamp;
    return point->vertex = b->vertex_count++;
}

static void add_corner(mesh_builder *b, const step_record *corners, uint32_t i)
{
    const uint32_t index = read_index(corners, i, b->index_count);
    const uint32_t point = b->pnindex.count > 0 && index != ABS_NONE
                               ? read_index(&b->pnindex, index, b->points->count)
                               : index;
    const uint32_t normal = b->normals.count == 1 ? 0 : index;
    if (point != ABS_NONE)
        abs_soup_add_corner(b->soup, vertex_of(b, &b->points->items[point], corners),
                            normal < b->normals.count ? b->normals.first + normal : ABS_NONE);
}

typedef enum { TRIANGLES, STRIPS, FANS } primitive;

static void add_primitives(mesh_builder *b, const step_record *lists, primitive kind)
{
    for (uint32_t i = 0; i < lists->count && step_ok(lists->decoder); i++) {
        const step_record corners = step_list(lists, i);
        if (kind == TRIANGLES && corners.count != 3)
            step_fail(lists->decoder, lists->entity, "has a triangle without three corners");
        for (uint32_t k = 0; k + 2 < corners.count; k++) {
            const uint32_t swap = kind == STRIPS && k % 2 == 1;
            add_corner(b, &corners, kind == FANS ? 0 : k + swap);
            add_corner(b, &corners, k + 1 - swap);
            add_corner(b, &corners, k + 2);
            abs_soup_end_polygon(b->soup);
            b->triangle_count++;
        }
    }
}

static void add_normals(mesh_builder *b, const step_record *normals)
{
    b->normals = (abs_range){b->normal_count, normals->count};
    for (uint32_t i = 0; i < normals->count; i++, b->normal_count++) {
        double normal[3];
        read_triple(normals, i, normal);
        abs_soup_add_normal(b->soup, normal);
    }
}

/* The name, coordinates, a count, normals, for a face its link, the indices, and the triangles. */
static void add_face(mesh_builder *b, uint32_t entity)
{
    step_decoder *decoder = &b->source->decoder;
    if (b->source->file.entities.items[entity].complex) {
        step_decline(decoder, entity, "is a complex instance of a tessellated face");
        return;
    }
    const size_t mark = step_mark(decoder);
    const step_record record = step_decode(decoder, entity);
    const uint32_t at = record.type <= STEP_COMPLEX_TRIANGULATED_FACE ? 5 : 4;
    const uint64_t before = b->triangle_count;
    if (!(b->points = read_points(b, step_reference(&record, 1))))
        return;
    const step_record normals = step_list_if_any(&record, 3);
    const step_record first = step_list(&record, at + 1), fans = step_list_if_any(&record, at + 2);
    b->pnindex = step_list_if_any(&record, at);
    b->index_count = b->pnindex.count > 0 ? b->pnindex.count : b->points->count;
    add_normals(b, &normals);
    abs_soup_select_face(b->soup, NULL, b->faces->count, (abs_color){0});
    const bool has_strips = record.type == STEP_COMPLEX_TRIANGULATED_FACE ||
                            record.type == STEP_COMPLEX_TRIANGULATED_SURFACE_SET;
    add_primitives(b, &first, has_strips ? STRIPS : TRIANGLES);
    add_primitives(b, &fans, FANS);
    if (b->triangle_count > before)
        step_push(decoder, b->faces, entity);
    step_rewind(decoder, mark);
}

static bool is_triangulated(step_type type)
{
    return STEP_IS_AMONG(type, TRIANGULATED_FACE, COMPLEX_TRIANGULATED_SURFACE_SET);
}

/* The edges and vertices of a shell or solid only repeat points of its faces. */
static void add_item(mesh_builder *b, uint32_t item)
{
    step_source *source = b->source;
    const step_type type = step_type_in(source, item);
    if (is_triangulated(type)) {
        add_face(b, item);
        return;
    }
    const step_record own = step_decode_part(&source->decoder, item, type, 1);
    const step_record members = step_list(&own, 0);
    for (uint32_t i = 0; i < members.count; i++) {
        const uint32_t member = step_reference(&members, i);
        if (is_triangulated(step_type_in(source, member)))
            add_face(b, member);
        else if (step_type_in(source, member) == STEP_CUBIC_BEZIER_TRIANGULATED_FACE)
            step_count(source, member, &source->unread_shapes);
    }
}

void step_build_mesh(step_source *source, step_point_lists *lists, const step_units *units,
                     const abs_indices *items, abs_body *body, step_origins *origins)
{
    step_decoder *decoder = &source->decoder;
    mesh_builder b = {source,
                      lists,
                      units->length,
                      abs_soup_new(),
                      ++source->reader->latest_stamp,
                      .faces = &origins->faces};
    for (uint32_t i = 0; b.soup && i < items->count && step_ok(decoder); i++)
        add_item(&b, items->items[i]);
    step_decoder_clear(decoder); /* its buffers have grown to the longest list */
    bool inside_out = false;
    if (step_ok(decoder) && !(b.soup && abs_soup_make_body(b.soup, body, &inside_out)))
        step_out_of_memory(decoder);
    abs_soup_free(b.soup);
    if (inside_out)
        step_count(source, items->items[0], &source->inverted_meshes);
    if (step_type_in(source, items->items[0]) != STEP_TESSELLATED_SOLID || body->faces.count == 0)
        return;
    if (body->solids.count == 1)
        step_push(decoder, &origins->solids, items->items[0]);
    if (body->solids.count == 0 || body->shells.count > 1)
        step_push(decoder, &origins->open_solids, items->items[0]);
}
