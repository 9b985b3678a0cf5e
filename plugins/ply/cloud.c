/* A point cloud: one property for each component of each column. */
#include "ply.h"

#include <inttypes.h>

static void write_properties(const ply_writer *w, const abs_column *column)
{
    const char *type = column->type == ABS_VALUE_REAL      ? real_type(w)
                       : column->type == ABS_VALUE_INTEGER ? "int"
                                                           : "uchar";
    char label[2 * ABS_MAX_COLUMN_NAME];
    for (uint32_t k = 0; k < column->width; k++) {
        abs_column_label(column, k, label, sizeof label);
        fprintf(w->file, "property %s %s\n", type, label);
    }
}

static void write_point(ply_writer *w, const abs_cloud *cloud, size_t point)
{
    for (uint32_t c = 0; c < cloud->columns.count; c++) {
        const abs_column *column = &cloud->columns.items[c];
        for (size_t i = point * column->width; i < (point + 1) * column->width; i++)
            if (column->type == ABS_VALUE_REAL)
                put_real(w, ((const double *)column->values)[i]);
            else if (column->type == ABS_VALUE_INTEGER)
                put_integer(w, ((const int64_t *)column->values)[i], 4);
            else
                put_integer(w, ((const uint8_t *)column->values)[i], 1);
    }
    end_row(w);
}

abs_status write_cloud(ply_writer *w)
{
    abs_part *const *parts = w->model->parts.items + w->parts.first;
    const abs_cloud *layout = abs_model_first_cloud(w->model);
    if (abs_job_flag(w->job, "colors") &&
        !abs_cloud_find(layout, ABS_COLUMN_COLORS, ABS_VALUE_BYTE, 3))
        abs_job_warn(w->job, "the points have no colours; sample them with=color");
    uint64_t count = 0;
    for (uint32_t i = 0; i < w->parts.count; i++)
        count += parts[i]->cloud.count;
    fprintf(w->file, "element vertex %" PRIu64 "\n", count);
    for (uint32_t c = 0; c < layout->columns.count; c++)
        write_properties(w, &layout->columns.items[c]);
    fputs("end_header\n", w->file);
    for (uint32_t i = 0; i < w->parts.count; i++)
        for (size_t point = 0; point < parts[i]->cloud.count && !ferror(w->file); point++)
            write_point(w, &parts[i]->cloud, point);
    return ABS_OK;
}
