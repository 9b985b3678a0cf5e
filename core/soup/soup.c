/* Gathering polygons, and checking them. */
#include "soup/soup.h"

#include <abs/measure.h>

#include "model/internal.h"
#include "vector.h"

#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

void abs_soup_add_vertex(abs_soup *soup, const double position[3], abs_color color)
{
    soup->failed |= !ABS_EXTEND(soup->vertices, position, 1);
    if (color.rgba[3] && !soup->failed) {
        soup->failed |= !ABS_GROW(soup->colors, soup->vertices.count - 1 - soup->colors.count) ||
                        !ABS_EXTEND(soup->colors, &color, 1);
    }
}

/* Exporters write NaN where they have none. */
void abs_soup_add_normal(abs_soup *soup, const double normal[3])
{
    double unit[3] = {0};
    if (isnormal(norm(normal)))
        set_scaled(unit, 1 / norm(normal), normal);
    soup->failed |= !ABS_EXTEND(soup->normals, unit, 1);
}

void abs_soup_begin_object(abs_soup *soup, const char *name)
{
    soup->selected.object = soup->objects.count;
    soup->selected.index = ABS_NONE;
    soup->failed |= !abs_strings_add(&soup->objects, name ? name : "");
}

static int compare_groups(const void *left, const void *right)
{
    const group *a = left, *b = right;
    if (a->object != b->object)
        return a->object < b->object ? -1 : 1;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    const int order = memcmp(&a->color, &b->color, sizeof a->color);
    return order ? order : strcmp(a->name ? a->name : "", b->name ? b->name : "");
}

void abs_soup_select_face(abs_soup *soup, const char *name, int64_t number, abs_color color)
{
    group asked = {soup->selected.object, number, color, (char *)name, ABS_NONE};
    if (compare_groups(&asked, &soup->selected) == 0)
        return;
    free(soup->selected.name);
    soup->failed |= !abs_copy_name(&asked.name, name);
    soup->selected = asked;
}

static bool find_selected(abs_soup *soup)
{
    group *const *known = tfind(&soup->selected, &soup->group_tree, compare_groups);
    soup->selected.index = known ? (*known)->index : soup->groups.count;
    if (known)
        return true;
    group *added = malloc(sizeof *added);
    if (!added || !ABS_EXTEND(soup->groups, &added, 1)) {
        free(added);
        return false;
    }
    *added = soup->selected;
    return abs_copy_name(&added->name, soup->selected.name) &&
           tsearch(added, &soup->group_tree, compare_groups);
}

void abs_soup_add_corner(abs_soup *soup, uint32_t vertex, uint32_t normal)
{
    const corner added = {vertex, normal};
    soup->failed |= !ABS_EXTEND(soup->corners, &added, 1);
}

void abs_soup_end_polygon(abs_soup *soup)
{
    const abs_range corners = {soup->open_from, soup->corners.count - soup->open_from};
    soup->open_from = soup->corners.count;
    if (corners.count < 3 || soup->failed)
        return;
    soup->failed |= soup->selected.index == ABS_NONE && !find_selected(soup);
    const polygon added = {corners, soup->selected.index};
    soup->failed |= !ABS_EXTEND(soup->polygons, &added, 1);
}

static void clear(abs_soup *soup)
{
    for (uint32_t i = 0; i < soup->groups.count; i++) {
        tdelete(soup->groups.items[i], &soup->group_tree, compare_groups);
        free(soup->groups.items[i]->name);
        free(soup->groups.items[i]);
    }
    free(soup->selected.name);
    free(soup->vertices.items);
    free(soup->normals.items);
    free(soup->colors.items);
    free(soup->corners.items);
    free(soup->polygons.items);
    free(soup->groups.items);
    abs_strings_clear(&soup->objects);
}

abs_soup *abs_soup_new(void)
{
    abs_soup *soup = calloc(1, sizeof *soup);
    if (soup)
        abs_soup_begin_object(soup, NULL);
    return soup;
}

void abs_soup_free(abs_soup *soup)
{
    if (soup)
        clear(soup);
    free(soup);
}

static abs_status check_polygons(abs_job *job, const abs_soup *soup)
{
    for (uint32_t i = 0; i < soup->polygons.count; i++) {
        const abs_range range = soup->polygons.items[i].corners;
        if (range.count > ABS_MAX_POLYGON_CORNERS)
            return abs_job_fail(job, "has a polygon with more than %d corners",
                                ABS_MAX_POLYGON_CORNERS);
        for (uint32_t k = range.first; k < range.first + range.count; k++) {
            const uint32_t vertex = soup->corners.items[k].vertex;
            const char *fault = vertex >= soup->vertices.count ? "does not exist"
                                : !(norm(soup->vertices.items[vertex].position) < 1e100)
                                    ? "is not finite"
                                    : NULL;
            if (fault)
                return abs_job_fail(job, "is damaged: polygon %" PRIu32 " has a vertex that %s",
                                    i + 1, fault);
        }
    }
    return ABS_OK;
}

static bool make_cloud(const abs_soup *soup, abs_cloud *cloud)
{
    const size_t size = soup->vertices.count * sizeof(abs_vertex);
    cloud->count = soup->vertices.count;
    void *values = abs_cloud_add(cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    if (values)
        memcpy(values, soup->vertices.items, size);
    if (values && soup->normals.count == cloud->count &&
        (values = abs_cloud_add(cloud, ABS_COLUMN_NORMALS, ABS_VALUE_REAL, 3)))
        memcpy(values, soup->normals.items, size);
    if (values && soup->colors.count == cloud->count &&
        (values = abs_cloud_add(cloud, ABS_COLUMN_COLORS, ABS_VALUE_BYTE, 3)))
        for (size_t i = 0; i < cloud->count; i++)
            memcpy((uint8_t *)values + 3 * i, soup->colors.items[i].rgba, 3);
    return values != NULL;
}

static abs_status make_part(abs_job *job, abs_soup *soup, abs_model *model)
{
    if (soup->failed)
        return abs_job_out_of_memory(job);
    if (check_polygons(job, soup) != ABS_OK)
        return ABS_FAILED;
    if (soup->vertices.count == 0)
        return abs_job_fail(job, "holds no polygons and no points");
    abs_part *part = abs_model_add_part(model, NULL);
    if (!part ||
        !(soup->polygons.count ? abs_make_bodies(job, soup, part) : make_cloud(soup, &part->cloud)))
        return abs_job_out_of_memory(job);
    return abs_model_layers(model) ? ABS_OK : abs_job_fail(job, "has only polygons without area");
}

static bool set_unit(const abs_job *job, const abs_input *input, abs_model *model)
{
    char head[256], noted[8] = "";
    abs_input_head(input, head, sizeof head);
    const char *notice = strstr(head, ABS_UNIT_NOTICE), *unit = abs_job_text(job, "unit");
    if (notice)
        sscanf(notice + strlen(ABS_UNIT_NOTICE), "%7[a-z]", noted);
    if (strcmp(unit, "auto") == 0)
        unit = abs_unit_size(noted) > 0 ? noted : "mm";
    return abs_model_set_property(model, ABS_PROPERTY_UNIT, unit);
}

abs_status abs_soup_read(abs_job *job, const abs_input *input, const char *format,
                         abs_soup_parser *parse, abs_model *model)
{
    abs_soup soup = {0};
    abs_soup_begin_object(&soup, NULL);
    abs_status status = parse(job, input, &soup, model);
    if (status == ABS_OK && model->parts.count == 0)
        status = make_part(job, &soup, model);
    clear(&soup);
    if (status != ABS_OK)
        return status;
    abs_part *part = model->parts.items[0];
    return abs_part_bounds(part, true, part->bounds) && set_unit(job, input, model) &&
                   abs_model_set_property(model, ABS_PROPERTY_SOURCE_FORMAT, format)
               ? ABS_OK
               : abs_job_out_of_memory(job);
}
