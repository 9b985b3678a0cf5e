/* Wavefront OBJ: a mesh with an object for each instance and a group for each face, or a point
 * cloud. Colours follow the coordinates of vertices, so that the output stays one file. */
#include <abs/plugin.h>
#include <abs/text.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *file;
    bool colors, normals;
    bool weld; /* the current instance */
    int digits;
    uint64_t vertex_count, normal_count; /* written so far */
} obj_writer;

static bool has_colors(const abs_model *model, abs_range parts)
{
    for (abs_placed at = {0}; abs_next_instance_in(model, parts, &at);)
        for (uint32_t face = 0; face < at.body->faces.count; face++)
            if (abs_instance_face_color(at.part, at.instance, face).rgba[3])
                return true;
    return false;
}

static bool has_one_color(const abs_placed *at)
{
    const abs_color first = abs_instance_face_color(at->part, at->instance, 0);
    for (uint32_t face = 1; face < at->body->faces.count; face++) {
        const abs_color color = abs_instance_face_color(at->part, at->instance, face);
        if (memcmp(color.rgba, first.rgba, sizeof first.rgba) != 0)
            return false;
    }
    return true;
}

/* Readers split names at spaces, end them at "#", and join lines after a backslash. */
static void write_name(FILE *file, const abs_placed *at)
{
    const char *given = abs_instance_name(at->part, at->instance);
    char name[200];
    snprintf(name, sizeof name, "%s", given ? given : "body");
    abs_text_flatten(name);
    for (char *c = name; (c = strpbrk(c, " #\\"));)
        *c = '_';
    fprintf(file, "o %s.%" PRIu32 ".%" PRIu32 "\n", name, at->part_index + 1, at->instance_index);
}

/* `rgb` may be NULL. */
static void write_vertex(const obj_writer *w, const double p[3], const uint8_t *rgb)
{
    fprintf(w->file, "v %.*g %.*g %.*g", w->digits, p[0], w->digits, p[1], w->digits, p[2]);
    if (rgb && w->colors)
        fprintf(w->file, " %.4g %.4g %.4g", rgb[0] / 255.0, rgb[1] / 255.0, rgb[2] / 255.0);
    fputc('\n', w->file);
}

static void write_normal(const obj_writer *w, double x, double y, double z)
{
    if (w->normals)
        fprintf(w->file, "vn %.6g %.6g %.6g\n", x, y, z);
}

static void write_points(const obj_writer *w, const abs_placed *at, uint32_t face)
{
    static const uint8_t grey[3] = {204, 204, 204};
    const abs_range points = at->body->mesh.patches.items[face].points;
    const abs_color color = abs_instance_face_color(at->part, at->instance, face);
    for (uint32_t i = points.first; i < points.first + points.count; i++) {
        const abs_mesh_point point = abs_placed_point(at, i);
        if (!w->weld || point.shared == i)
            write_vertex(w, point.position, color.rgba[3] ? color.rgba : grey);
        write_normal(w, point.normal[0], point.normal[1], point.normal[2]);
    }
}

/* `vertices` is NULL if each point is its own vertex. */
static void write_triangles(const obj_writer *w, const abs_placed *at, uint32_t face,
                            const uint32_t *vertices)
{
    for (uint32_t t = 0; t < at->body->mesh.patches.items[face].triangles.count; t++) {
        uint32_t corners[3];
        if (!abs_placed_triangle(at, face, t, corners))
            continue;
        fputc('f', w->file);
        for (int k = 0; k < 3; k++) {
            fprintf(w->file, " %" PRIu64,
                    w->vertex_count + 1 + (vertices ? vertices[corners[k]] : corners[k]));
            if (w->normals)
                fprintf(w->file, "//%" PRIu64, w->normal_count + 1 + corners[k]);
        }
        fputc('\n', w->file);
    }
}

static bool write_instance(obj_writer *w, const abs_placed *at, const char *weld)
{
    const abs_mesh *mesh = &at->body->mesh;
    w->weld =
        strcmp(weld, "auto") == 0 ? !w->colors || has_one_color(at) : strcmp(weld, "yes") == 0;
    uint32_t *vertices = w->weld ? abs_mesh_number_vertices(mesh) : NULL;
    if (w->weld && !vertices)
        return false;
    write_name(w->file, at);
    for (uint32_t face = 0; face < mesh->patches.count; face++)
        write_points(w, at, face);
    for (uint32_t face = 0; face < mesh->patches.count; face++) {
        fprintf(w->file, "g face_%" PRIu32 "\n", at->first[ABS_FACE] + face);
        write_triangles(w, at, face, vertices);
    }
    w->vertex_count += vertices ? vertices[mesh->points.count] : mesh->points.count;
    w->normal_count += mesh->points.count;
    free(vertices);
    return true;
}

static void write_cloud(const obj_writer *w, const abs_cloud *cloud)
{
    const double *points = abs_cloud_find(cloud, ABS_COLUMN_POINTS, ABS_VALUE_REAL, 3);
    const double *normals = abs_cloud_find(cloud, ABS_COLUMN_NORMALS, ABS_VALUE_REAL, 3);
    const uint8_t *colors = abs_cloud_find(cloud, ABS_COLUMN_COLORS, ABS_VALUE_BYTE, 3);
    for (size_t i = 0; i < 3 * (size_t)cloud->count && !ferror(w->file); i += 3) {
        write_vertex(w, points + i, colors ? colors + i : NULL);
        if (normals)
            write_normal(w, normals[i], normals[i + 1], normals[i + 2]);
    }
}

static unsigned choose_layer(const abs_job *job, const abs_model *model)
{
    return abs_job_mesh_or_points(job, model, ABS_LAYER_MESH);
}

static abs_status write_obj(abs_job *job, const abs_model *model, abs_output *output)
{
    const abs_range parts = abs_job_parts(job);
    const bool mesh = choose_layer(job, model) == ABS_LAYER_MESH;
    obj_writer w = {.file = abs_output_stream(job, output),
                    .colors = abs_job_flag(job, "colors") && (!mesh || has_colors(model, parts)),
                    .normals = abs_job_flag(job, "normals"),
                    .digits = (int)abs_job_integer(job, "digits")};
    if (!w.file)
        return ABS_FAILED;
    abs_write_units(job, model, "#", w.file);
    for (uint32_t i = 0; !mesh && i < parts.count; i++)
        write_cloud(&w, &model->parts.items[parts.first + i]->cloud);
    for (abs_placed at = {0}; mesh && abs_next_instance_in(model, parts, &at) && !ferror(w.file);)
        if (at.body->mesh.patches.count > 0 && !write_instance(&w, &at, abs_job_text(job, "weld")))
            return abs_job_out_of_memory(job);
    return ABS_OK;
}

static const abs_option options[] = {
    ABS_CONTENT_OPTION,
    {"normals", ABS_OPTION_FLAG, "yes", .help = "write a normal for each corner or point"},
    {"colors", ABS_OPTION_FLAG, "yes", .help = "write the faces' colours, if there are any"},
    {"weld", ABS_OPTION_CHOICE, "auto", .choices = "auto|yes|no",
     .help = "share vertices along edges; auto does unless colours would bleed across them"},
    {"digits", ABS_OPTION_INTEGER, "9", 1, 17, .help = "significant digits of coordinates"},
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "obj",
    .summary = "the mesh as Wavefront OBJ, or the point cloud if a filter just made one",
    .extensions = "obj",
    .options = options,
    .flags = ABS_STAGE_SPLITS,
    .chooses = choose_layer,
    .write = write_obj,
};

ABS_PLUGIN("obj", &writer);
