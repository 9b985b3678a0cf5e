/* From presentation styles to one colour, after ISO 10303-46. */
#include "reader.h"

#include "vector.h"

#include <stdlib.h>
#include <strings.h>

/* The entities of the colours that the styles name last. */
typedef struct {
    uint32_t fill, rendering, curve;
    double transparency;
} palette;

static void read_fill_area(const step_record *element, bool is_back, palette *found)
{
    const step_record area = step_follow_if_any(element, 0), fills = step_list_if_any(&area, 1);
    for (uint32_t i = 0; i < fills.count; i++) {
        const step_record fill = step_follow_if_any(&fills, i);
        if (fill.type == STEP_FILL_AREA_STYLE_COLOUR && (!is_back || found->fill == ABS_NONE))
            found->fill = step_reference_if_any(&fill, 1);
    }
}

static void read_rendering(const step_record *element, palette *found)
{
    const step_record properties = step_list_if_any(element, 2);
    found->rendering = step_reference_if_any(element, 1);
    found->transparency = 0;
    for (uint32_t i = 0; i < properties.count; i++) {
        const step_record property = step_follow_if_any(&properties, i);
        if (property.type == STEP_SURFACE_STYLE_TRANSPARENT)
            found->transparency = step_real(&property, 0);
    }
}

static void read_surface_style(const step_record *usage, palette *found)
{
    const step_record side = step_follow_if_any(usage, 1), elements = step_list_if_any(&side, 1);
    for (uint32_t i = 0; i < elements.count; i++) {
        const step_record element = step_follow_if_any(&elements, i);
        if (element.type == STEP_SURFACE_STYLE_FILL_AREA)
            read_fill_area(&element, step_is_enumeration(usage, 0, "NEGATIVE"), found);
        else if (STEP_IS_AMONG(element.type, SURFACE_STYLE_RENDERING,
                               SURFACE_STYLE_RENDERING_WITH_PROPERTIES))
            read_rendering(&element, found);
    }
}

static palette read_palette(const step_record *assignments, bool of_curves)
{
    palette found = {ABS_NONE, ABS_NONE, ABS_NONE, 0};
    for (uint32_t i = 0; i < assignments->count; i++) {
        const step_record assignment = step_follow_if_any(assignments, i);
        const step_record styles = step_list_if_any(&assignment, 0);
        for (uint32_t k = 0; k < styles.count; k++) {
            const uint32_t entity = step_reference_if_any(&styles, k);
            const step_type type = step_type_of(styles.decoder->file, entity);
            if (type != STEP_SURFACE_STYLE_USAGE && !(type == STEP_CURVE_STYLE && of_curves))
                continue;
            const step_record style = step_decode(styles.decoder, entity);
            if (type == STEP_CURVE_STYLE)
                found.curve = step_reference_if_any(&style, 3);
            else
                read_surface_style(&style, &found);
        }
    }
    return found;
}

static uint8_t to_byte(double fraction)
{
    return (uint8_t)lround(255 * clamp(fraction, 0, 1));
}

/* Values such as 0.5 and 0.7 lie halfway between two bytes. They go the way that they do in
 * OpenCASCADE, which keeps them as linear light in single precision. */
static uint8_t component_to_byte(double srgb)
{
    if (fabs(255 * srgb - floor(255 * srgb) - 0.5) > 1e-3)
        return to_byte(srgb);
    const double linear =
        (float)(srgb <= 0.04045 ? srgb / 12.92 : pow((srgb + 0.055) / 1.055, 2.4));
    return to_byte(linear <= 0.0031308 ? linear * 12.92 : pow(linear, 1 / 2.4) * 1.055 - 0.055);
}

static abs_color read_rgb(const step_record *record)
{
    const step_record own = step_part(record, STEP_COLOUR_RGB, 1);
    const double rgb[3] = {step_real(&own, 0), step_real(&own, 1), step_real(&own, 2)};
    const double most = greater(greater(rgb[0], rgb[1]), greater(rgb[2], 1));
    return (abs_color){{component_to_byte(rgb[0] / most), component_to_byte(rgb[1] / most),
                        component_to_byte(rgb[2] / most), 255}};
}

static abs_color read_named_color(const step_record *record)
{
    /* The bits of the index are red, green and blue. */
    static const char *const names[] = {"black", "red",     "green", "yellow",
                                        "blue",  "magenta", "cyan",  "white"};
    char *name = step_name(record, 0);
    abs_color color = {0};
    for (unsigned i = 0; name && i < ABS_COUNT_OF(names); i++)
        if (strcasecmp(name, names[i]) == 0)
            color = (abs_color){{i & 1 ? 255 : 0, i & 2 ? 255 : 0, i & 4 ? 255 : 0, 255}};
    free(name);
    return color;
}

abs_color step_read_color(const step_record *styles, bool of_curves)
{
    const palette found = read_palette(styles, of_curves);
    const uint32_t surface = found.fill != ABS_NONE ? found.fill : found.rendering;
    const step_record record = step_decode(styles->decoder, of_curves ? found.curve : surface);
    abs_color color = {0};
    if (record.type == STEP_COLOUR_RGB)
        color = read_rgb(&record);
    else if (STEP_IS_AMONG(record.type, PRE_DEFINED_COLOUR, DRAUGHTING_PRE_DEFINED_COLOUR))
        color = read_named_color(&record);
    if (!step_is_color(color) || !step_ok(styles->decoder))
        return (abs_color){0};
    /* An opacity of 0 would mean "no colour". */
    color.rgba[3] = to_byte(greater(1 - found.transparency, 1 / 255.0));
    return color;
}
