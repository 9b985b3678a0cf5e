#include "preview.h"

#include <abs/sequence.h>

#include <math.h>

static const uint8_t neutral[3] = {176, 190, 208};

/* Steps of the golden angle keep faces with close ids far apart in hue. */
static void color_of_id(int64_t id, double rgb[3])
{
    const double hue = fmod((double)id * 0.61803398875, 1), strength = id % 3 == 1 ? 48 : 72;
    for (int k = 0; k < 3; k++)
        rgb[k] = (id % 3 == 2 ? 150 : 178) + strength * cos(2 * M_PI * (hue - k / 3.0));
}

abs_color own_color(coloring by, const abs_placed *at, uint32_t face)
{
    if (by != BY_OPERATION)
        return by == BY_FILE ? abs_instance_face_color(at->part, at->instance, face)
                             : (abs_color){0};
    const int64_t *operations =
        abs_body_find_attribute(at->body, ABS_FACE, ABS_ATTRIBUTE_OPERATION, ABS_VALUE_INTEGER, 1);
    if (!operations || operations[face] < ABS_OP_FIRST_FEATURE)
        return (abs_color){0};
    double rgb[3];
    color_of_id(operations[face], rgb);
    return (abs_color){{(uint8_t)rgb[0], (uint8_t)rgb[1], (uint8_t)rgb[2], 255}};
}

void color_of_label(coloring by, int64_t id, int64_t type, abs_color own, double rgb[3])
{
    static const uint8_t types[ABS_SURFACE_OTHER][3] = {
        [ABS_SURFACE_PLANE] = {110, 165, 225},     [ABS_SURFACE_CYLINDER] = {245, 160, 70},
        [ABS_SURFACE_CONE] = {235, 215, 90},       [ABS_SURFACE_SPHERE] = {225, 90, 90},
        [ABS_SURFACE_TORUS] = {170, 125, 210},     [ABS_SURFACE_BSPLINE] = {105, 190, 115},
        [ABS_SURFACE_EXTRUSION] = {100, 210, 210}, [ABS_SURFACE_REVOLUTION] = {240, 150, 195},
        [ABS_SURFACE_OFFSET] = {165, 120, 85}};
    const uint8_t *color = own.rgba[3]                                              ? own.rgba
                           : by == BY_TYPE && type >= 0 && type < ABS_SURFACE_OTHER ? types[type]
                                                                                    : neutral;
    for (int k = 0; k < 3; k++)
        rgb[k] = color[k];
    if (by == BY_FACE && id >= 0)
        color_of_id(id, rgb);
}

void color_of_normal(const double normal[3], double rgb[3])
{
    for (int k = 0; k < 3; k++)
        rgb[k] = 127.5 * (normal[k] + 1);
}
