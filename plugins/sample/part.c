/* The steps that make one part's cloud. */
#include "sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool prepare(sampler *s)
{
    s->shapes = calloc((size_t)s->part->bodies.count + 1, sizeof(abs_shape *));
    for (uint32_t i = 0; s->shapes && i < s->part->bodies.count; i++)
        if (!(s->shapes[i] = abs_shape_new(s->part->bodies.items[i])))
            return false;
    return s->shapes && (!s->asked->on_faces || measure_faces(s)) &&
           (!s->asked->on_edges || measure_edges(s));
}

/* A part that lacks faces or edges has all its points on the others. Leaves no runs if it has
 * neither. */
static bool place_points(sampler *s)
{
    const uint32_t count = s->asked->count;
    uint32_t on_faces = s->faces.total > 0 ? count : 0;
    if (s->faces.total > 0 && s->edges.total > 0)
        on_faces -= (uint32_t)round(s->asked->edge_share * count);
    if (on_faces > 0 && !sample_faces(s, on_faces))
        return false;
    on_faces = s->faces.runs.count > 0 ? on_faces : 0;
    return on_faces == count || !s->asked->on_edges || sample_edges(s, on_faces, count - on_faces);
}

/* By the method of Box and Muller. */
static void add_noise(const sampler *s, double deviation, double *clean)
{
    const size_t count = 3 * (size_t)s->asked->count;
    abs_random random = stream_of(s, FOR_NOISE, 0);
    memcpy(clean, s->points, count * sizeof *clean);
    for (size_t i = 0; i < count; i += 2) {
        const double radius = deviation * sqrt(-2 * log(1 - abs_random_real(&random)));
        const double angle = 2 * M_PI * abs_random_real(&random);
        s->points[i] += radius * cos(angle);
        if (i + 1 < count)
            s->points[i + 1] += radius * sin(angle);
    }
}

/* The columns that depend on the part's size. */
static bool fill_relative_columns(const sampler *s)
{
    double *distances =
        abs_cloud_find(&s->part->cloud, ABS_COLUMN_EDGE_DISTANCE, ABS_VALUE_REAL, 1);
    double *clean = abs_cloud_find(&s->part->cloud, ABS_COLUMN_CLEAN_POINTS, ABS_VALUE_REAL, 3);
    double box[2][3];
    if (!distances && !clean)
        return true;
    if (!abs_part_bounds(s->part, s->asked->on_edges, box))
        return false;
    const double diagonal =
        hypot(hypot(box[1][0] - box[0][0], box[1][1] - box[0][1]), box[1][2] - box[0][2]);
    if (distances && !fill_edge_distances(s, diagonal, distances))
        return false;
    if (clean)
        add_noise(s, s->asked->noise * diagonal, clean);
    return true;
}

static void shuffle(const sampler *s)
{
    const abs_cloud *cloud = &s->part->cloud;
    for (const abs_column *c = cloud->columns.items;
         c < cloud->columns.items + cloud->columns.count; c++) {
        abs_random random = stream_of(s, FOR_SHUFFLE, 0); /* the same swaps in each column */
        const size_t size = c->width * abs_value_size(c->type);
        char *rows = c->values, kept[3 * sizeof(double)];
        for (uint32_t i = 1; i < cloud->count; i++) {
            char *other = rows + abs_random_below(&random, i + 1) * size;
            memcpy(kept, other, size);
            memmove(other, rows + i * size, size);
            memcpy(rows + i * size, kept, size);
        }
    }
}

static bool make_cloud(sampler *s)
{
    abs_cloud *cloud = &s->part->cloud;
    cloud->count = s->asked->count;
    if (!add_columns(s->asked, cloud))
        return false;
    double *uv = abs_cloud_find(cloud, ABS_COLUMN_UV, ABS_VALUE_REAL, 2);
    /* Plain random points are evaluated as they are drawn, and may forget their parameters. */
    const bool forgets = s->asked->method == RANDOM && !s->asked->on_edges &&
                         !abs_cloud_find(cloud, ABS_COLUMN_CURVATURES, ABS_VALUE_REAL, 2);
    double *scratch = uv || forgets ? NULL : malloc(2 * (size_t)cloud->count * sizeof *scratch);
    s->points = abs_cloud_find(cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    s->normals = abs_cloud_find(cloud, ABS_COLUMN_NORMALS, ABS_VALUE_REAL, 3);
    s->uv = uv ? uv : scratch;
    bool whole = (s->uv || forgets) && place_points(s);
    const bool placed = whole && s->faces.runs.count + s->edges.runs.count > 0;
    if (placed)
        whole = fill_columns(s) && fill_relative_columns(s);
    if (placed && whole && abs_job_flag(s->asked->job, "shuffle"))
        shuffle(s);
    if (!placed || !whole)
        abs_cloud_clear(cloud);
    free(scratch);
    return whole;
}

bool sample_part(sampler *s, omissions *omitted)
{
    abs_cloud_clear(&s->part->cloud);
    const bool whole = prepare(s) && make_cloud(s);
    for (uint32_t i = 0; i < s->faces.members.count; i++)
        omitted->empty_faces +=
            s->faces.members.items[i].size == 0 && !s->faces.members.items[i].left_out;
    for (uint32_t i = 0; i < s->faces.runs.count; i++) {
        const run *r = &s->faces.runs.items[i];
        omitted->mesh_points += member_of(s, &s->faces, r)->areas ? r->count : 0;
    }
    omitted->empty_parts += s->part->cloud.count == 0;
    clear_population(&s->faces);
    clear_population(&s->edges);
    for (uint32_t i = 0; s->shapes && i < s->part->bodies.count; i++)
        abs_shape_free(s->shapes[i]);
    free(s->shapes);
    return whole;
}
