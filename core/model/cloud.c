#include <abs/cloud.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const abs_column *named(const abs_cloud *cloud, const char *name)
{
    for (uint32_t i = 0; i < cloud->columns.count; i++)
        if (strcmp(cloud->columns.items[i].name, name) == 0)
            return &cloud->columns.items[i];
    return NULL;
}

void *abs_cloud_add(abs_cloud *cloud, const char *name, abs_value_type type, uint32_t width)
{
    if (named(cloud, name) || type >= ABS_VALUE_TEXT || width > ABS_MAX_ATTRIBUTE_WIDTH)
        return NULL;
    const uint64_t size = (uint64_t)cloud->count * width * abs_value_size(type) + 1;
    const abs_column added = {strdup(name), type, width,
                              size < SIZE_MAX ? abs_allocate(size) : NULL};
    if (added.name && added.values && ABS_EXTEND(cloud->columns, &added, 1))
        return added.values;
    free(added.name);
    free(added.values);
    return NULL;
}

void *abs_cloud_find(const abs_cloud *cloud, const char *name, abs_value_type type, uint32_t width)
{
    const abs_column *found = named(cloud, name);
    return found && found->type == type && found->width == width ? found->values : NULL;
}

void abs_cloud_clear(abs_cloud *cloud)
{
    for (uint32_t i = 0; i < cloud->columns.count; i++) {
        free(cloud->columns.items[i].name);
        free(cloud->columns.items[i].values);
    }
    free(cloud->columns.items);
    *cloud = (abs_cloud){0};
}

void abs_column_label(const abs_column *column, uint32_t component, char *label, size_t capacity)
{
    static const char *const usual[][4] = {
        {ABS_COLUMN_POINTS, "x", "y", "z"},
        {ABS_COLUMN_CLEAN_POINTS, "clean_x", "clean_y", "clean_z"},
        {ABS_COLUMN_NORMALS, "nx", "ny", "nz"},
        {ABS_COLUMN_TANGENTS, "tx", "ty", "tz"},
        {ABS_COLUMN_COLORS, "red", "green", "blue"},
        {ABS_COLUMN_UV, "u", "v"},
        {ABS_COLUMN_DEGREES, "u_degree", "v_degree"},
        {ABS_COLUMN_CURVATURES, "k1", "k2"},
    };
    const char *name = NULL;
    for (size_t i = 0; component < 3 && i < ABS_COUNT_OF(usual); i++)
        if (strcmp(usual[i][0], column->name) == 0)
            name = usual[i][1 + component];
    if (column->width == 1 || name)
        snprintf(label, capacity, "%s", column->width == 1 ? column->name : name);
    else
        snprintf(label, capacity, "%s_%" PRIu32, column->name, component);
}

double abs_column_value(const abs_column *column, size_t index)
{
    if (column->type == ABS_VALUE_BYTE)
        return ((const uint8_t *)column->values)[index];
    if (column->type == ABS_VALUE_INTEGER)
        return (double)((const int64_t *)column->values)[index];
    return ((const double *)column->values)[index];
}
