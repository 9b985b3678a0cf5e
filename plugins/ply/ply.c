/* PLY: a point cloud, or a mesh. */
#include "ply.h"

#include <inttypes.h>
#include <string.h>

enum { LONGEST_NUMBER = 32 };

const char *real_type(const ply_writer *w)
{
    return w->doubles ? "double" : "float";
}

static char *make_room(ply_writer *w)
{
    if (w->size + LONGEST_NUMBER > sizeof w->bytes) {
        fwrite(w->bytes, 1, w->size, w->file);
        w->size = 0;
    }
    return w->bytes + w->size;
}

static void put_bytes(ply_writer *w, uint64_t bits, size_t count)
{
    char *bytes = make_room(w);
    for (size_t i = 0; i < sizeof bits; i++)
        bytes[i] = (char)(bits >> 8 * i);
    w->size += count;
}

void put_integer(ply_writer *w, int64_t value, size_t size)
{
    if (!w->ascii) {
        put_bytes(w, (uint64_t)value, size);
        return;
    }
    const int length = snprintf(make_room(w), LONGEST_NUMBER, "%" PRId64 " ", value);
    w->size += (size_t)length;
}

void put_real(ply_writer *w, double value)
{
    const union {
        double value;
        uint64_t bits;
    } wide = {value};
    const union {
        float value;
        uint32_t bits;
    } narrow = {(float)value};
    if (!w->ascii) {
        put_bytes(w, w->doubles ? wide.bits : narrow.bits, w->doubles ? 8 : 4);
        return;
    }
    const int length = snprintf(make_room(w), LONGEST_NUMBER, "%.*g ", w->doubles ? 17 : 9,
                                w->doubles ? value : narrow.value);
    w->size += (size_t)length;
}

void end_row(ply_writer *w)
{
    if (w->ascii)
        w->bytes[w->size - 1] = '\n';
}

static unsigned choose_layer(const abs_job *job, const abs_model *model)
{
    return abs_job_mesh_or_points(job, model, ABS_LAYER_POINTS);
}

static abs_status write_ply(abs_job *job, const abs_model *model, abs_output *output)
{
    ply_writer w = {job,
                    model,
                    abs_job_parts(job),
                    abs_output_stream(job, output),
                    .ascii = abs_job_flag(job, "ascii"),
                    .doubles = strcmp(abs_job_text(job, "precision"), "double") == 0};
    if (!w.file)
        return ABS_FAILED;
    fprintf(w.file, "ply\nformat %s 1.0\n", w.ascii ? "ascii" : "binary_little_endian");
    abs_write_units(job, model, "comment", w.file);
    const abs_status status =
        choose_layer(job, model) == ABS_LAYER_MESH ? write_mesh(&w) : write_cloud(&w);
    fwrite(w.bytes, 1, w.size, w.file);
    return status;
}

static const abs_option options[] = {
    ABS_CONTENT_OPTION,
    {"ascii", ABS_OPTION_FLAG, "no", .help = "write text rather than little-endian binary"},
    {"precision", ABS_OPTION_CHOICE, "double", .choices = "double|float",
     .help = "of real numbers"},
    {"colors", ABS_OPTION_FLAG, "no", .help = "give each triangle the colour of its face"},
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "ply",
    .summary = "the point cloud as PLY, or the mesh if a filter just made one",
    .extensions = "ply",
    .options = options,
    .flags = ABS_STAGE_SPLITS,
    .chooses = choose_layer,
    .write = write_ply,
};

ABS_PLUGIN("ply", &writer);
