#include "sheet.h"

#include "tap.h"

#define APPEND(array, item) tap_required(ABS_EXTEND(array, item, 1) ? s : NULL)

sheet new_sheet(void)
{
    sheet s = {.model = tap_required(abs_model_new())};
    s.part = tap_required(abs_model_add_part(s.model, NULL));
    s.body = tap_required(abs_part_add_body(s.part, NULL));
    tap_required(abs_part_add_instance(s.part, 0, NULL));
    tap_required(ABS_GROW(s.body->vertices, 1));
    return s;
}

void free_sheet(sheet *s)
{
    abs_shape_free(s->shape);
    abs_model_free(s->model);
}

void add_face(sheet *s, abs_surface surface)
{
    const abs_face face = {
        .loops = {s->body->face_loops.count, 0}, .outer_loop = ABS_NONE, .forward = true};
    APPEND(s->body->faces, &face);
    APPEND(s->body->surfaces, &surface);
}

void add_loop(sheet *s)
{
    const abs_loop loop = {{s->body->loop_halfedges.count, 0}};
    APPEND(s->body->face_loops, &s->body->loops.count);
    APPEND(s->body->loops, &loop);
    s->body->faces.items[s->body->faces.count - 1].loops.count++;
}

static void add_pcurve(sheet *s, const abs_curve *pcurve, bool forward)
{
    abs_body *body = s->body;
    const abs_halfedge use = {body->edges.count, ABS_NONE, forward};
    const abs_curve none = {.type = ABS_CURVE_OTHER, .dimension = 3};
    APPEND(body->loop_halfedges, &body->halfedges.count);
    APPEND(body->halfedges, &use);
    APPEND(body->pcurves, pcurve);
    APPEND(body->curves, &none);
    tap_required(ABS_GROW(body->edges, 1));
    body->loops.items[body->loops.count - 1].halfedges.count++;
}

void add_line(sheet *s, double u0, double v0, double u1, double v1)
{
    add_pcurve(s, &(abs_curve){ABS_CURVE_LINE, 2, {0, 1}, .line = {{u0, v0}, {u1 - u0, v1 - v0}}},
               true);
}

void add_circle(sheet *s, double u, double v, double radius)
{
    const abs_circle circle = {{u, v}, {.x = {1}, .y = {0, 1}}, fabs(radius)};
    add_loop(s);
    add_pcurve(s, &(abs_curve){ABS_CURVE_CIRCLE, 2, {0, 2 * M_PI}, .circle = circle}, radius > 0);
}

void add_polygon(sheet *s, const double (*corners)[2], size_t count)
{
    add_loop(s);
    for (size_t i = 0; i < count; i++)
        add_line(s, corners[i][0], corners[i][1], corners[(i + 1) % count][0],
                 corners[(i + 1) % count][1]);
}

void add_rectangle(sheet *s, const double box[4])
{
    const double corners[4][2] = {
        {box[0], box[2]}, {box[1], box[2]}, {box[1], box[3]}, {box[0], box[3]}};
    add_polygon(s, corners, 4);
}

const abs_region *region_of(sheet *s)
{
    if (!s->shape)
        s->shape = tap_required(abs_shape_new(s->body));
    return tap_required((void *)abs_shape_region(s->shape, 0));
}
