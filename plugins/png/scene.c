/* The model is gone through twice: to find its extent in the view, and to draw it. */
#include "preview.h"

#include <abs/evaluate.h>

#include "vector.h"

#include <stdlib.h>
#include <string.h>

#define MARGIN 0.05

typedef struct {
    const abs_model *model;
    abs_range parts;
    coloring by;
    canvas *c;
    bool drawing;
    double axes[3][3];       /* right, down, and towards the viewer */
    double box[2][3];        /* in those axes */
    double scale, offset[3]; /* from them to the canvas */
    double dot_radius;
} scene;

static void aim(scene *s, const abs_job *job)
{
    const double around = abs_job_real(job, "azimuth") * M_PI / 180;
    const double above = abs_job_real(job, "elevation") * M_PI / 180;
    const double right[3] = {cos(around), sin(around), 0};
    const double eye[3] = {sin(around) * cos(above), -cos(around) * cos(above), sin(above)};
    memcpy(s->axes[0], right, sizeof right);
    memcpy(s->axes[2], eye, sizeof eye);
    cross(right, eye, s->axes[1]);
    for (int k = 0; k < 3 && strcmp(abs_job_text(job, "up"), "y") == 0; k++) {
        const double y = s->axes[k][1];
        s->axes[k][1] = s->axes[k][2];
        s->axes[k][2] = -y;
    }
}

static void fit(scene *s)
{
    const double room[3] = {s->c->width, s->c->height, 0};
    s->scale = (1 - 2 * MARGIN) * lesser(room[0] / (s->box[1][0] - s->box[0][0]),
                                         room[1] / (s->box[1][1] - s->box[0][1]));
    s->scale = isnormal(s->scale) && s->scale > 0 ? s->scale : 1;
    for (int k = 0; k < 3; k++)
        s->offset[k] = room[k] / 2 - s->scale * (s->box[0][k] + s->box[1][k]) / 2;
    s->drawing = true;
}

/* `point` has its colour, unless that goes by the normal. */
static void project(scene *s, const double position[3], const double normal[3], screen_point *point)
{
    for (int k = 0; k < 3; k++) {
        const double along = dot(s->axes[k], position);
        s->box[0][k] = lesser(along, s->box[0][k]);
        s->box[1][k] = greater(along, s->box[1][k]);
        point->position[k] = s->scale * along + s->offset[k];
        point->normal[k] = dot(s->axes[k], normal);
    }
    if (s->by == BY_NORMAL)
        color_of_normal(normal, point->rgb);
}

/* The mesh has one normal at a cone's tip, where each triangle needs its own. */
static void show_triangle(const scene *s, const screen_point *points, const uint32_t corners[3],
                          uint32_t tip, uint32_t id)
{
    const screen_point *shown[3] = {&points[corners[0]], &points[corners[1]], &points[corners[2]]};
    screen_point own;
    for (int k = 0; k < 3; k++)
        if (corners[k] == tip) {
            own = points[tip];
            mix_points(shown[(k + 1) % 3]->normal, shown[(k + 2) % 3]->normal, 0.5, own.normal);
            mix_points(shown[(k + 1) % 3]->rgb, shown[(k + 2) % 3]->rgb, 0.5, own.rgb);
            shown[k] = &own;
        }
    draw_triangle(s->c, shown, id);
}

/* Its index in the patch, or ABS_NONE. */
static uint32_t find_tip(const abs_body *body, uint32_t face)
{
    const abs_range range = body->mesh.patches.items[face].points;
    const abs_mesh_point *points = body->mesh.points.items + range.first;
    if (body->surfaces.items[face].type != ABS_SURFACE_CONE)
        return ABS_NONE;
    double apex[3], least = INFINITY, most = 0;
    uint32_t nearest = ABS_NONE;
    abs_cone_apex(&body->surfaces.items[face].analytic, apex);
    for (uint32_t i = 0; i < range.count; i++) {
        const double distance = distance_between(points[i].position, apex);
        most = greater(distance, most);
        if (distance < least)
            least = distance, nearest = i;
    }
    return least < 1e-4 * most ? nearest : ABS_NONE;
}

static void show_patch(scene *s, const abs_placed *at, uint32_t face, screen_point *points)
{
    const abs_patch *patch = &at->body->mesh.patches.items[face];
    const uint32_t id = at->first[ABS_FACE] + face;
    screen_point colored;
    color_of_label(s->by, id, at->body->surfaces.items[face].type, own_color(s->by, at, face),
                   colored.rgb);
    for (uint32_t i = 0; i < patch->points.count; i++) {
        const abs_mesh_point point = abs_placed_point(at, patch->points.first + i);
        project(s, point.position, (double[3]){point.normal[0], point.normal[1], point.normal[2]},
                &colored);
        points[i] = colored;
    }
    const abs_triangle *triangles = at->body->mesh.triangles.items;
    const uint32_t tip = s->drawing && patch->points.count ? find_tip(at->body, face) : ABS_NONE;
    for (uint32_t t = 0; s->drawing && t < patch->triangles.count; t++)
        show_triangle(s, points, triangles[patch->triangles.first + t].corners, tip, id + 1);
}

static void show_segment(const scene *s, const screen_point *from, const screen_point *to)
{
    const double length =
        hypot(to->position[0] - from->position[0], to->position[1] - from->position[1]);
    const int steps = (int)lesser(length, s->c->width + s->c->height) + 1;
    screen_point dot = *to;
    for (int i = 0; i <= steps; i++) {
        mix_points(from->position, to->position, (double)i / steps, dot.position);
        draw_dot(s->c, &dot, s->c->pen, true);
    }
}

static bool show_wire(scene *s, const abs_placed *at, const abs_curve *curve)
{
    enum { STEPS = 12 }; /* between cuts */
    abs_curve_evaluator *evaluator = abs_curve_evaluator_new(at->body, curve);
    abs_reals cuts = {0};
    const bool whole = evaluator && abs_curve_divide(evaluator, &cuts);
    screen_point ends[2] = {0};
    for (size_t i = 0; whole && cuts.count > 1 && i <= STEPS * ((size_t)cuts.count - 1); i++) {
        const size_t span = i ? (i - 1) / STEPS : 0;
        const double t =
            mix(cuts.items[span], cuts.items[span + 1], (double)(i - span * STEPS) / STEPS);
        double position[3];
        abs_curve_evaluate(evaluator, &t, 1, &(abs_curve_values){.points = position});
        abs_transform_point(&at->instance->transform, position);
        project(s, position, (double[3]){0}, &ends[i % 2]);
        if (s->drawing && i > 0)
            show_segment(s, &ends[0], &ends[1]);
    }
    abs_curve_evaluator_free(evaluator);
    free(cuts.items);
    return whole;
}

/* Beside faces, loose edges are mostly construction lines, which would only shrink the picture. */
static bool show_instance(scene *s, const abs_placed *at, bool fits_wires)
{
    const abs_body *body = at->body;
    screen_point *points = calloc((size_t)body->mesh.points.count + 1, sizeof *points);
    bool *in_face = calloc((size_t)body->edges.count + 1, sizeof *in_face);
    bool whole = points && in_face;
    for (uint32_t face = 0; whole && face < body->mesh.patches.count; face++)
        show_patch(s, at, face, points);
    for (uint32_t i = 0; whole && i < body->halfedges.count; i++)
        in_face[body->halfedges.items[i].edge] = true;
    for (uint32_t i = 0; whole && (s->drawing || fits_wires) && i < body->edges.count; i++)
        if (!in_face[i] && body->curves.items[i].type != ABS_CURVE_OTHER)
            whole = show_wire(s, at, &body->curves.items[i]);
    free(points);
    free(in_face);
    return whole;
}

static bool show_meshes(scene *s)
{
    bool whole = true, has_faces = false;
    for (uint32_t i = 0; i < s->parts.count; i++)
        has_faces |= abs_part_has_faces(s->model->parts.items[s->parts.first + i]);
    for (abs_placed at = {0}; whole && abs_next_instance_in(s->model, s->parts, &at);)
        whole = show_instance(s, &at, !has_faces);
    return whole;
}

typedef struct {
    int64_t type;
    abs_color color;
} face_label;

typedef ABS_ARRAY(face_label) face_labels;

/* A point that lacks the column for its colour takes that of its face. */
static void show_cloud(scene *s, const abs_cloud *cloud, const face_labels *faces)
{
    const double *points = abs_cloud_find(cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    const double *normals = abs_cloud_find(cloud, ABS_COLUMN_NORMALS, ABS_VALUE_REAL, 3);
    const int64_t *ids = abs_cloud_find(cloud, ABS_COLUMN_FACE_ID, ABS_VALUE_INTEGER, 1);
    const int64_t *types = abs_cloud_find(cloud, ABS_COLUMN_SURFACE_TYPE, ABS_VALUE_INTEGER, 1);
    const int64_t *edges = abs_cloud_find(cloud, ABS_COLUMN_EDGE_ID, ABS_VALUE_INTEGER, 1);
    const uint8_t *colors = abs_cloud_find(cloud, ABS_COLUMN_COLORS, ABS_VALUE_BYTE, 3);
    for (size_t i = 0; i < cloud->count; i++) {
        const int64_t id = ids ? ids[i] : -1;
        face_label label =
            id >= 0 && id < faces->count ? faces->items[id] : (face_label){.type = -1};
        screen_point point;
        if (colors && s->by == BY_FILE)
            label.color = (abs_color){{colors[3 * i], colors[3 * i + 1], colors[3 * i + 2], 255}};
        color_of_label(s->by, id, types ? types[i] : label.type, label.color, point.rgb);
        project(s, points + 3 * i, normals ? normals + 3 * i : (double[3]){0}, &point);
        if (s->drawing)
            draw_dot(s->c, &point, s->dot_radius, edges && edges[i] >= 0);
    }
}

static bool show_clouds(scene *s)
{
    face_labels faces = {0};
    bool whole = true;
    double count = 0;
    for (abs_placed at = {0}; whole && s->drawing && abs_next_instance(s->model, &at);)
        for (uint32_t i = 0; whole && i < at.body->faces.count; i++) {
            const face_label label = {at.body->surfaces.items[i].type, own_color(s->by, &at, i)};
            whole = ABS_EXTEND(faces, &label, 1);
        }
    for (uint32_t i = 0; i < s->parts.count; i++)
        count += s->model->parts.items[s->parts.first + i]->cloud.count;
    const double side = lesser(s->c->width, s->c->height);
    s->dot_radius = clamp(0.62 * side / sqrt(count), 0.6 * s->c->fineness, greater(side / 80, 2));
    for (uint32_t i = 0; whole && i < s->parts.count; i++)
        show_cloud(s, &s->model->parts.items[s->parts.first + i]->cloud, &faces);
    free(faces.items);
    return whole;
}

bool draw_scene(const abs_job *job, const abs_model *model, bool points, coloring by, canvas *c)
{
    scene s = {model, abs_job_parts(job), by, c,
               .box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}}};
    bool (*show)(scene *) = points ? show_clouds : show_meshes;
    aim(&s, job);
    if (!show(&s))
        return false;
    fit(&s);
    return show(&s);
}
