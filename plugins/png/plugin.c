/* A picture of the mesh or the points, drawn without a display or a graphics card. */
#include "preview.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

static unsigned choose_layer(const abs_job *job, const abs_model *model)
{
    const unsigned layer = abs_job_mesh_or_points(job, model, ABS_LAYER_MESH);
    const bool only_wires =
        (abs_model_layers(model) & ABS_LAYER_BREP) && !abs_model_has_faces(model);
    return layer == ABS_LAYER_MESH && only_wires ? ABS_LAYER_BREP : layer;
}

static bool is_chosen(const abs_job *job, const char *option, const char *choice)
{
    return strcmp(abs_job_text(job, option), choice) == 0;
}

static coloring read_coloring(const abs_job *job)
{
    static const char *const names[] = {"file", "face", "type", "normal", "operation"};
    coloring by = BY_FILE;
    while (by < PLAIN && !is_chosen(job, "color", names[by]))
        by++;
    return by;
}

static abs_status check_coloring(abs_job *job, const abs_model *model, bool points, coloring by)
{
    const abs_cloud *cloud = abs_model_first_cloud(model);
    const bool has_ids = !points || abs_cloud_find(cloud, ABS_COLUMN_FACE_ID, ABS_VALUE_INTEGER, 1);
    const bool exact = abs_model_layers(model) & ABS_LAYER_BREP;
    if (by == BY_TYPE && points &&
        abs_cloud_find(cloud, ABS_COLUMN_SURFACE_TYPE, ABS_VALUE_INTEGER, 1))
        return ABS_OK;
    if (by == BY_TYPE && !exact)
        return abs_job_fail(job, "color=type needs a B-rep, as in a STEP file");
    if ((by == BY_FACE || by == BY_TYPE || by == BY_OPERATION) && !has_ids)
        return abs_job_fail(job, "the points have no face ids to be coloured by");
    if (by == BY_NORMAL && points && !abs_cloud_find(cloud, ABS_COLUMN_NORMALS, ABS_VALUE_REAL, 3))
        return abs_job_fail(job, "the points have no normals to be coloured by");
    return ABS_OK;
}

static bool render(const abs_job *job, const abs_model *model, const png_image *image,
                   uint8_t *pixels)
{
    const int width = (int)image->width, height = (int)image->height;
    const int fineness = width * height <= 1 << 17 ? 4 : width * height <= 1 << 21 ? 3 : 2;
    const coloring by = read_coloring(job);
    const uint8_t level = is_chosen(job, "background", "black") ? 0 : 255;
    const abs_color background = {
        {level, level, level, is_chosen(job, "background", "none") ? 0 : 255}};
    canvas c = {fineness * width,
                fineness * height,
                fineness,
                fmax(0.75, fineness * sqrt(fmin(width, height) / 512) / 2),
                is_chosen(job, "edges", "mesh"),
                calloc((size_t)fineness * width * fineness * height, sizeof *c.samples)};
    const bool whole =
        c.samples && draw_scene(job, model, choose_layer(job, model) == ABS_LAYER_POINTS, by, &c) &&
        (is_chosen(job, "edges", "no") || draw_outlines(&c));
    if (whole)
        develop(&c, by != BY_NORMAL, background, pixels);
    free(c.samples);
    return whole;
}

static abs_status write_png(abs_job *job, const abs_model *model, abs_output *output)
{
    const int64_t size = abs_job_integer(job, "size"), height = abs_job_integer(job, "height");
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)size,
                       .height = (png_uint_32)(height ? height : size),
                       .format = PNG_FORMAT_RGBA};
    if (check_coloring(job, model, choose_layer(job, model) == ABS_LAYER_POINTS,
                       read_coloring(job)) != ABS_OK)
        return ABS_FAILED;
    FILE *file = abs_output_stream(job, output);
    if (!file)
        return ABS_FAILED;
    uint8_t *pixels = malloc((size_t)4 * image.width * image.height);
    abs_status status =
        pixels && render(job, model, &image, pixels) ? ABS_OK : abs_job_out_of_memory(job);
    /* The core knows better why a stream failed. */
    if (status == ABS_OK && !png_image_write_to_stdio(&image, file, 0, pixels, 0, NULL) &&
        !ferror(file))
        status = abs_job_fail(job, "%s", image.message);
    free(pixels);
    return status;
}

static const abs_option options[] = {
    ABS_CONTENT_OPTION,
    {"size", ABS_OPTION_INTEGER, "512", 8, 4096, .help = "the width in pixels"},
    {"height", ABS_OPTION_INTEGER, "0", 0, 4096, .help = "in pixels; 0 is the width"},
    {"color", ABS_OPTION_CHOICE, "file", .choices = "file|face|type|normal|operation|none",
     .help = "as in the input; or by face id, surface type, normal, or feature of a sequence"},
    {"edges", ABS_OPTION_CHOICE, "yes", .choices = "yes|no|mesh",
     .help = "draw edges and silhouettes; mesh also draws each triangle"},
    {"azimuth", ABS_OPTION_REAL, "35", -360, 360,
     .help = "the degrees that the viewer has gone from the front to the right"},
    {"elevation", ABS_OPTION_REAL, "28", -90, 90, .help = "the degrees that the viewer is above"},
    ABS_UP_OPTION,
    {"background", ABS_OPTION_CHOICE, "white", .choices = "white|black|none",
     .help = "none is transparent"},
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "png",
    .summary = "a picture of the mesh, or of the points if a filter just made them",
    .extensions = "png",
    .options = options,
    .flags = ABS_STAGE_SPLITS,
    .chooses = choose_layer,
    .write = write_png,
};

ABS_PLUGIN("png", &writer);
