/* The records of a face's mesh. */
#include "schema.h"

#include <math.h>
#include <string.h>

/* Leaves the record open, so that the caller can still use the values. Returns the rows. */
static size_t transfer_rows(transfer *t, table_id table, uint32_t face, field *f)
{
    t->codec->begin_record(t->codec, table, t->first[ABS_FACE] + face);
    if (failed(t) || !t->codec->field(t->codec, f))
        return 0;
    if (f->count % 3 != 0)
        t->codec->reject(t->codec, f->name, "does not have three values in each row");
    return failed(t) ? 0 : f->count / 3;
}

static void write_patch(transfer *t, uint32_t face, abs_patch patch)
{
    const abs_mesh *mesh = &t->body->mesh;
    double *values = transfer_scratch(t, 3 * (size_t)patch.points.count);
    for (size_t i = 0; values && i < patch.points.count; i++)
        memcpy(values + 3 * i, mesh->points.items[patch.points.first + i].position,
               3 * sizeof *values);
    field f = {"points", AS_F64, TAIL, MATRIX(patch.points.count, 3), values, t->scratch.count};
    transfer_rows(t, TABLE_POINTS, face, &f);
    t->codec->end(t->codec);

    values = transfer_scratch(t, 3 * (size_t)patch.triangles.count);
    for (size_t i = 0; values && i < patch.triangles.count; i++)
        for (size_t k = 0; k < 3; k++)
            values[3 * i + k] = mesh->triangles.items[patch.triangles.first + i].corners[k];
    f = (field){"triangle", AS_I64,          TAIL, MATRIX(patch.triangles.count, 3),
                values,     t->scratch.count};
    transfer_rows(t, TABLE_TRIANGLES, face, &f);
    t->codec->end(t->codec);
}

static uint32_t corner_from(double value)
{
    return value >= 0 && value < ABS_MAX_COUNT && value == floor(value) ? (uint32_t)value
                                                                        : ABS_NONE;
}

static void read_patch(transfer *t, uint32_t face, const abs_transform *applied)
{
    abs_mesh *mesh = &t->body->mesh;
    field f = {"points", AS_F64, TAIL, VECTOR(0), NULL, 0};
    const size_t points = transfer_rows(t, TABLE_POINTS, face, &f);
    abs_patch *patch = store_allocated(t->codec->store, abs_mesh_add_patch(mesh, points, 0));
    const bool moved = !abs_transform_is_identity(applied);
    for (size_t i = 0; patch && i < points; i++) {
        double *position = mesh->points.items[patch->points.first + i].position;
        memcpy(position, f.values + 3 * i, 3 * sizeof *position);
        if (moved)
            abs_transform_point(applied, position);
    }
    t->codec->end(t->codec);

    f = (field){"triangle", AS_I64, TAIL, VECTOR(0), NULL, 0};
    const size_t count = transfer_rows(t, TABLE_TRIANGLES, face, &f);
    abs_triangle *triangles = store_allocated(t->codec->store, ABS_GROW(mesh->triangles, count));
    for (size_t i = 0; triangles && i < 3 * count; i++)
        triangles[i / 3].corners[i % 3] = corner_from(f.values[i]);
    if (patch && triangles)
        patch->triangles.count = (uint32_t)count;
    t->codec->end(t->codec);
}

void transfer_patch(transfer *t, uint32_t face, const abs_transform *applied)
{
    const abs_mesh *mesh = &t->body->mesh;
    if (t->codec->reading)
        read_patch(t, face, applied);
    else
        write_patch(t, face,
                    t->with_mesh && mesh->patches.count ? mesh->patches.items[face]
                                                        : (abs_patch){0});
}
