/* PLY: one mesh whose faces share their vertices along the edges of the B-rep. */
#include <abs/plugin.h>
#include <abs/text.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *file;
    bool ascii, doubles, colors;
    uint64_t vertex_count, triangle_count;
} ply_writer;

static void count_elements(ply_writer *w, const abs_model *model)
{
    for (abs_placed at = {0}; abs_next_instance(model, &at);) {
        const abs_mesh *mesh = &at.body->mesh;
        for (uint32_t i = 0; i < mesh->points.count; i++)
            w->vertex_count += mesh->points.items[i].shared == i;
        for (uint32_t face = 0; face < mesh->patches.count; face++)
            for (uint32_t t = 0, corners[3]; t < mesh->patches.items[face].triangles.count; t++)
                w->triangle_count += abs_placed_triangle(&at, face, t, corners);
    }
}

static void write_header(const ply_writer *w, const abs_model *model)
{
    const char *real = w->doubles ? "double" : "float";
    char unit[8]; /* too short for a keyword of the header */
    snprintf(unit, sizeof unit, "%s", abs_model_unit(model));
    abs_text_flatten(unit);
    fprintf(w->file, "ply\nformat %s 1.0\ncomment Written by absconv. Lengths are in %s.\n",
            w->ascii ? "ascii" : "binary_little_endian", unit);
    fprintf(w->file, "element vertex %" PRIu64 "\nproperty %s x\nproperty %s y\nproperty %s z\n",
            w->vertex_count, real, real, real);
    fprintf(w->file,
            "element face %" PRIu64 "\nproperty list uchar int vertex_indices\n"
            "property int face_id\n%send_header\n",
            w->triangle_count,
            w->colors ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "");
}

/* One line of text, or one record of little-endian values. */
typedef struct {
    char bytes[128];
    size_t size;
} row;

static void put_bytes(row *r, uint64_t bits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        r->bytes[r->size++] = (char)(bits >> 8 * i);
}

static void put_integer(const ply_writer *w, row *r, uint32_t value, size_t size)
{
    if (w->ascii)
        r->size +=
            (size_t)snprintf(r->bytes + r->size, sizeof r->bytes - r->size, "%" PRIu32 " ", value);
    else
        put_bytes(r, value, size);
}

static void put_real(const ply_writer *w, row *r, double value)
{
    const union {
        double value;
        uint64_t bits;
    } wide = {value};
    const union {
        float value;
        uint32_t bits;
    } narrow = {(float)value};
    if (w->ascii)
        r->size += (size_t)snprintf(r->bytes + r->size, sizeof r->bytes - r->size, "%.*g ",
                                    w->doubles ? 17 : 9, w->doubles ? value : narrow.value);
    else
        put_bytes(r, w->doubles ? wide.bits : narrow.bits, w->doubles ? 8 : 4);
}

static void write_row(const ply_writer *w, row *r)
{
    if (w->ascii)
        r->bytes[r->size - 1] = '\n';
    fwrite(r->bytes, r->size, 1, w->file);
    r->size = 0;
}

static void write_vertices(const ply_writer *w, const abs_placed *at)
{
    row r = {0};
    for (uint32_t i = 0; i < at->body->mesh.points.count; i++) {
        if (at->body->mesh.points.items[i].shared != i)
            continue;
        const abs_mesh_point point = abs_placed_point(at, i);
        for (int k = 0; k < 3; k++)
            put_real(w, &r, point.position[k]);
        write_row(w, &r);
    }
}

static void write_triangles(const ply_writer *w, const abs_placed *at, uint32_t face,
                            const uint32_t *vertices, uint32_t first_vertex)
{
    const abs_color color = abs_instance_face_color(at->part, at->instance, face);
    row r = {0};
    for (uint32_t t = 0, corners[3]; t < at->body->mesh.patches.items[face].triangles.count; t++) {
        if (!abs_placed_triangle(at, face, t, corners))
            continue;
        put_integer(w, &r, 3, 1);
        for (int k = 0; k < 3; k++)
            put_integer(w, &r, first_vertex + vertices[corners[k]], 4);
        put_integer(w, &r, at->first[ABS_FACE] + face, 4);
        for (int k = 0; w->colors && k < 3; k++)
            put_integer(w, &r, color.rgba[3] ? color.rgba[k] : 204, 1);
        write_row(w, &r);
    }
}

static abs_status write_faces(abs_job *job, const ply_writer *w, const abs_model *model)
{
    uint32_t first_vertex = 0;
    for (abs_placed at = {0}; abs_next_instance(model, &at) && !ferror(w->file);) {
        uint32_t *vertices = abs_mesh_number_vertices(&at.body->mesh);
        if (!vertices)
            return abs_job_out_of_memory(job);
        for (uint32_t face = 0; face < at.body->mesh.patches.count; face++)
            write_triangles(w, &at, face, vertices, first_vertex);
        first_vertex += vertices[at.body->mesh.points.count];
        free(vertices);
    }
    return ABS_OK;
}

static abs_status write_ply(abs_job *job, const abs_model *model, abs_output *output)
{
    ply_writer w = {.ascii = abs_job_flag(job, "ascii"),
                    .doubles = strcmp(abs_job_text(job, "precision"), "double") == 0,
                    .colors = abs_job_flag(job, "colors")};
    count_elements(&w, model);
    if (w.vertex_count > INT32_MAX)
        return abs_job_fail(job, "the mesh has more than 2^31 vertices");
    w.file = abs_output_stream(job, output);
    if (!w.file)
        return ABS_FAILED;
    write_header(&w, model);
    for (abs_placed at = {0}; abs_next_instance(model, &at) && !ferror(w.file);)
        write_vertices(&w, &at);
    return write_faces(job, &w, model);
}

static const abs_option options[] = {
    {"ascii", ABS_OPTION_FLAG, "no", .help = "write text rather than little-endian binary"},
    {"precision", ABS_OPTION_CHOICE, "double", .choices = "double|float", .help = "of coordinates"},
    {"colors", ABS_OPTION_FLAG, "no", .help = "give each triangle the colour of its face"},
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "ply",
    .summary = "the mesh as PLY, with the face id of each triangle",
    .extensions = "ply",
    .options = options,
    .needs = ABS_LAYER_MESH,
    .write = write_ply,
};

ABS_PLUGIN("ply", &writer);
