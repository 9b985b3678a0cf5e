#include "model/validate.h"

#include <string.h>

bool abs_is_plain_name(const char *name)
{
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
    const size_t length = name ? strspn(name, allowed) : 0;
    return length > 0 && length <= ABS_MAX_COLUMN_NAME && !name[length];
}

static bool same_layout(const abs_column *a, const abs_column *b)
{
    return strcmp(a->name, b->name) == 0 && a->type == b->type && a->width == b->width;
}

const char *abs_cloud_fault(const abs_cloud *cloud, const abs_cloud *first)
{
    static const abs_column points = {ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3, NULL};
    if (cloud->count == 0)
        return NULL;
    if (cloud->count > ABS_MAX_COUNT)
        return "the cloud has more than 2^31 points";
    for (uint32_t i = 0; i < cloud->columns.count; i++) {
        const abs_column *column = &cloud->columns.items[i];
        if (!abs_is_plain_name(column->name))
            return "a column of the cloud has a name that is not allowed";
        if (!column->values || column->type >= ABS_VALUE_TEXT || column->width == 0)
            return "a column of the cloud holds no numbers";
        if (cloud->columns.count != first->columns.count ||
            !same_layout(column, &first->columns.items[i]))
            return "the cloud has other columns than that of an earlier part";
    }
    if (cloud->columns.count == 0 || !same_layout(&cloud->columns.items[0], &points))
        return "the cloud does not start with its points";
    return abs_all_finite(cloud->columns.items[0].values, 3 * (size_t)cloud->count)
               ? NULL
               : "the cloud has a point that is not finite";
}
