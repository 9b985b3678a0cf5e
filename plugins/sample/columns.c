/* What is stored of each point. */
#include "sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum {
    POINTS,
    CLEAN_POINTS,
    NORMALS,
    TANGENTS,
    UV,
    FACE_ID,
    EDGE_ID,
    SOLID_ID,
    PART_ID,
    SURFACE_TYPE,
    CURVE_TYPE,
    DEGREES,
    CURVATURES,
    MEAN_CURVATURE,
    GAUSSIAN_CURVATURE,
    EDGE_DISTANCE,
    COLORS,
    COLUMN_COUNT
} column_id;

static const struct {
    const char *name;
    const char *choice; /* of the option "with" */
    abs_value_type type;
    uint32_t width;
} columns[COLUMN_COUNT] = {
    [POINTS] = {ABS_COLUMN_POINTS, NULL, ABS_VALUE_REAL, 3},
    [CLEAN_POINTS] = {ABS_COLUMN_CLEAN_POINTS, NULL, ABS_VALUE_REAL, 3},
    [NORMALS] = {ABS_COLUMN_NORMALS, "normal", ABS_VALUE_REAL, 3},
    [TANGENTS] = {ABS_COLUMN_TANGENTS, "tangent", ABS_VALUE_REAL, 3},
    [UV] = {ABS_COLUMN_UV, "uv", ABS_VALUE_REAL, 2},
    [FACE_ID] = {ABS_COLUMN_FACE_ID, "id", ABS_VALUE_INTEGER, 1},
    [EDGE_ID] = {ABS_COLUMN_EDGE_ID, "id", ABS_VALUE_INTEGER, 1},
    [SOLID_ID] = {ABS_COLUMN_SOLID_ID, "solid", ABS_VALUE_INTEGER, 1},
    [PART_ID] = {ABS_COLUMN_PART_ID, "part", ABS_VALUE_INTEGER, 1},
    [SURFACE_TYPE] = {ABS_COLUMN_SURFACE_TYPE, "type", ABS_VALUE_INTEGER, 1},
    [CURVE_TYPE] = {ABS_COLUMN_CURVE_TYPE, "type", ABS_VALUE_INTEGER, 1},
    [DEGREES] = {ABS_COLUMN_DEGREES, "degree", ABS_VALUE_INTEGER, 2},
    [CURVATURES] = {ABS_COLUMN_CURVATURES, "curvature", ABS_VALUE_REAL, 2},
    [MEAN_CURVATURE] = {ABS_COLUMN_MEAN_CURVATURE, "curvature", ABS_VALUE_REAL, 1},
    [GAUSSIAN_CURVATURE] = {ABS_COLUMN_GAUSSIAN_CURVATURE, "curvature", ABS_VALUE_REAL, 1},
    [EDGE_DISTANCE] = {ABS_COLUMN_EDGE_DISTANCE, "distance", ABS_VALUE_REAL, 1},
    [COLORS] = {ABS_COLUMN_COLORS, "color", ABS_VALUE_BYTE, 3},
};

static bool is_wanted(const settings *asked, column_id id)
{
    if (id == POINTS || id == CLEAN_POINTS)
        return id == POINTS || asked->noise > 0;
    if (!asked->on_edges && (id == TANGENTS || id == EDGE_ID || id == CURVE_TYPE))
        return false;
    if (!asked->exact && (id == UV || (id >= SURFACE_TYPE && id <= EDGE_DISTANCE)))
        return false;
    /* Parameters mean nothing without their face or edge. */
    const bool implied =
        (id == FACE_ID || id == EDGE_ID) && abs_job_includes(asked->job, "with", "uv");
    return implied || abs_job_includes(asked->job, "with", columns[id].choice);
}

static size_t row_size(column_id id)
{
    return columns[id].width * abs_value_size(columns[id].type);
}

size_t bytes_per_point(const settings *asked)
{
    size_t bytes = 0;
    for (column_id id = 0; id < COLUMN_COUNT; id++)
        bytes += is_wanted(asked, id) ? row_size(id) : 0;
    return bytes;
}

bool add_columns(const settings *asked, abs_cloud *cloud)
{
    for (column_id id = 0; id < COLUMN_COUNT; id++)
        if (is_wanted(asked, id) &&
            !abs_cloud_add(cloud, columns[id].name, columns[id].type, columns[id].width))
            return false;
    return true;
}

typedef struct {
    sampler *s;
    char *values[COLUMN_COUNT]; /* NULL for what is not wanted */
} filler;

static void *rows(const filler *f, column_id id, const run *r)
{
    return f->values[id] ? f->values[id] + r->first * row_size(id) : NULL;
}

static void repeat(const filler *f, column_id id, const run *r, const void *row)
{
    char *first = rows(f, id, r);
    if (!first)
        return;
    const size_t size = r->count * row_size(id);
    memcpy(first, row, row_size(id));
    for (size_t done = row_size(id); done < size; done *= 2)
        memcpy(first + done, first, done < size - done ? done : size - done);
}

static void label(const filler *f, column_id id, const run *r, int64_t value)
{
    repeat(f, id, r, &value);
}

static void label_common(const filler *f, const population *all, const run *r, abs_color color)
{
    const uint32_t *first = f->s->ids[r->instance].first, solid = member_of(f->s, all, r)->solid;
    const int64_t id = (int64_t)first[all->entity] + r->entity;
    label(f, FACE_ID, r, all->entity == ABS_FACE ? id : -1);
    label(f, EDGE_ID, r, all->entity == ABS_EDGE ? id : -1);
    label(f, SOLID_ID, r, solid == ABS_NONE ? -1 : (int64_t)first[ABS_SOLID] + solid);
    label(f, PART_ID, r, f->s->part_index);
    repeat(f, COLORS, r, &(abs_color[1]){abs_color_or_grey(color)});
}

static int64_t degree_of(const abs_curve *curve)
{
    return curve->type == ABS_CURVE_BSPLINE ? curve->spline.knots.degree : 0;
}

static void find_degrees(const abs_body *body, const abs_surface *surface, int64_t degrees[2])
{
    while (surface->type == ABS_SURFACE_OFFSET)
        surface = &body->basis_surfaces.items[surface->offset.surface];
    if (surface->type == ABS_SURFACE_BSPLINE) {
        degrees[0] = surface->spline.u.degree;
        degrees[1] = surface->spline.v.degree;
    } else if (surface->type == ABS_SURFACE_EXTRUSION || surface->type == ABS_SURFACE_REVOLUTION) {
        degrees[surface->type == ABS_SURFACE_REVOLUTION] =
            degree_of(&body->basis_curves.items[surface->swept.curve]);
    }
}

static const double zeros[3];

static const column_id exact_values[] = {UV, CURVATURES, MEAN_CURVATURE, GAUSSIAN_CURVATURE,
                                         EDGE_DISTANCE};

bool wants_exact_values(const settings *asked)
{
    bool wanted = false;
    for (size_t i = 0; i < ABS_COUNT_OF(exact_values); i++)
        wanted |= is_wanted(asked, exact_values[i]);
    return wanted;
}

static void fill_patch(const filler *f, const run *r, const abs_surface_values *values)
{
    if (values->points)
        evaluate_patch(abs_shape_body(shape_of(f->s, r)), r->entity,
                       f->s->uv + 2 * (size_t)r->first, r->count, values->points, values->normals);
    for (size_t i = 0; i < ABS_COUNT_OF(exact_values); i++)
        repeat(f, exact_values[i], r, (double[2]){NAN, NAN});
}

static bool fill_face(void *user, size_t index)
{
    const filler *f = user;
    const sampler *s = f->s;
    const run *r = &s->faces.runs.items[index];
    const abs_body *body = abs_shape_body(shape_of(s, r));
    const abs_surface_values values = {.points = s->evaluated ? NULL : rows(f, POINTS, r),
                                       .normals = s->evaluated ? NULL : rows(f, NORMALS, r),
                                       .curvatures = rows(f, CURVATURES, r),
                                       .mean_curvatures = rows(f, MEAN_CURVATURE, r),
                                       .gaussian_curvatures = rows(f, GAUSSIAN_CURVATURE, r)};
    if (member_of(s, &s->faces, r)->areas)
        fill_patch(f, r, &values);
    else if (values.points || values.curvatures)
        abs_surface_evaluate(abs_shape_surface(shape_of(s, r), r->entity),
                             s->uv + 2 * (size_t)r->first, r->count, &values);
    place(s, r, values.points, values.normals);
    int64_t degrees[2] = {0};
    find_degrees(body, &body->surfaces.items[r->entity], degrees);
    repeat(f, DEGREES, r, degrees);
    repeat(f, TANGENTS, r, zeros);
    label(f, SURFACE_TYPE, r, body->surfaces.items[r->entity].type);
    label(f, CURVE_TYPE, r, -1);
    label_common(f, &s->faces, r, abs_instance_face_color(s->part, instance_of(s, r), r->entity));
    return true;
}

static bool evaluate_edge(const filler *f, const run *r)
{
    const sampler *s = f->s;
    double *t = calloc(2 * (size_t)r->count, sizeof *t), *curvatures = rows(f, CURVATURES, r);
    if (!t)
        return false;
    for (size_t i = 0; i < r->count; i++)
        t[i] = s->uv[2 * (r->first + i)];
    const abs_curve_values values = {.points = rows(f, POINTS, r),
                                     .tangents = rows(f, TANGENTS, r),
                                     .curvatures = curvatures ? t + r->count : NULL};
    abs_curve_evaluate(abs_shape_curve(shape_of(s, r), r->entity), t, r->count, &values);
    for (size_t i = 0; curvatures && i < r->count; i++) {
        curvatures[2 * i] = values.curvatures[i];
        curvatures[2 * i + 1] = 0;
    }
    const bool whole = !s->normals || edge_normals(s, r, t, rows(f, NORMALS, r));
    place(s, r, values.points, values.tangents);
    place(s, r, NULL, whole ? rows(f, NORMALS, r) : NULL);
    free(t);
    return whole;
}

static bool fill_edge(void *user, size_t index)
{
    const filler *f = user;
    const run *r = &f->s->edges.runs.items[index];
    const abs_body *body = abs_shape_body(shape_of(f->s, r));
    const abs_color *colors =
        abs_body_find_attribute(body, ABS_EDGE, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4);
    repeat(f, DEGREES, r, (int64_t[2]){degree_of(&body->curves.items[r->entity]), 0});
    repeat(f, MEAN_CURVATURE, r, zeros);
    repeat(f, GAUSSIAN_CURVATURE, r, zeros);
    label(f, SURFACE_TYPE, r, -1);
    label(f, CURVE_TYPE, r, body->curves.items[r->entity].type);
    label_common(f, &f->s->edges, r, colors ? colors[r->entity] : (abs_color){0});
    return evaluate_edge(f, r);
}

/* Of several solids, the first counts. */
static bool find_solids(const sampler *s, const population *all)
{
    for (uint32_t i = 0; i < all->members.count; i++) {
        member *m = &all->members.items[i];
        const abs_navigator *navigator = abs_shape_navigator(s->shapes[m->body]);
        if (!navigator)
            return false;
        m->solid = m->entity;
        for (abs_entity entity = all->entity; entity < ABS_SOLID; entity++) {
            const abs_index_list users = abs_users(navigator, entity, m->solid);
            m->solid = users.count ? users.items[0] : ABS_NONE;
        }
    }
    return true;
}

bool fill_columns(sampler *s)
{
    filler f = {.s = s};
    for (column_id id = 0; id < COLUMN_COUNT; id++)
        f.values[id] =
            abs_cloud_find(&s->part->cloud, columns[id].name, columns[id].type, columns[id].width);
    return (!f.values[SOLID_ID] || (find_solids(s, &s->faces) && find_solids(s, &s->edges))) &&
           for_each(s, s->faces.runs.count, fill_face, &f) &&
           for_each(s, s->edges.runs.count, fill_edge, &f);
}
