/* The names, ids, colours and visibility of a body's entities. */
#include "reader.h"

#include <stdlib.h>
#include <string.h>

/* The attributes of one body, each made when it first gets a value. */
typedef struct {
    const step_source *source;
    step_decoder *decoder;
    abs_body *body;
    bool failed;
} labeller;

static void *values_of(labeller *l, abs_entity kind, const char *name, abs_value_type type,
                       uint32_t width)
{
    void *values = abs_body_attribute(l->body, kind, name, type, width);
    l->failed |= !values;
    return values;
}

static void set_color(labeller *l, abs_entity kind, uint32_t index, abs_color color)
{
    abs_color *colors =
        step_is_color(color) ? values_of(l, kind, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4) : NULL;
    if (colors)
        colors[index] = color;
}

static char *item_name(labeller *l, uint32_t entity)
{
    const size_t mark = step_mark(l->decoder);
    const step_record record = step_decode_part(l->decoder, entity, STEP_REPRESENTATION_ITEM, 0);
    char *name = step_name(&record, 0);
    step_rewind(l->decoder, mark);
    return name;
}

static bool is_named_kind(step_type type)
{
    return STEP_IS_FACE(type) || STEP_IS_SOLID(type) || STEP_IS_TESSELLATED(type);
}

static void set_names_and_ids(labeller *l, abs_entity kind, const abs_indices *origins)
{
    int64_t *ids = NULL;
    for (uint32_t i = 0; i < origins->count; i++) {
        const uint32_t entity = origins->items[i];
        if (!is_named_kind(step_type_in(l->source, entity)))
            continue;
        char *name = item_name(l, entity);
        char **names = name ? values_of(l, kind, ABS_ATTRIBUTE_NAME, ABS_VALUE_TEXT, 1) : NULL;
        if (names)
            names[i] = name;
        else
            free(name);
        ids = ids ? ids : values_of(l, kind, ABS_ATTRIBUTE_SOURCE_ID, ABS_VALUE_INTEGER, 1);
        if (ids)
            ids[i] = l->source->file.entities.items[entity].id;
    }
}

static void color_shell(labeller *l, uint32_t shell, abs_color color)
{
    const abs_range faces = l->body->shells.items[shell].faces;
    for (uint32_t i = 0; step_is_color(color) && i < faces.count; i++)
        set_color(l, ABS_FACE, l->body->shell_faces.items[faces.first + i].face, color);
}

/* Colours go on from the outside in, so that the innermost shows. */
static void set_colors(labeller *l, const step_origins *origins)
{
    const abs_body *body = l->body;
    for (uint32_t i = 0; i < origins->solids.count; i++) {
        const abs_range shells = body->solids.items[i].shells;
        for (uint32_t k = 0; k < shells.count; k++)
            color_shell(l, body->solid_shells.items[shells.first + k],
                        step_color_of(l->source, origins->solids.items[i]));
    }
    for (uint32_t i = 0; i < origins->shells.count; i++)
        color_shell(l, i, step_color_of(l->source, origins->shells.items[i]));
    for (uint32_t i = 0; i < origins->faces.count; i++)
        set_color(l, ABS_FACE, i, step_color_of(l->source, origins->faces.items[i]));
    for (uint32_t i = 0; i < origins->edges.count; i++)
        set_color(l, ABS_EDGE, i, step_color_of(l->source, origins->edges.items[i]));
}

static void set_hidden(labeller *l, const abs_indices *faces)
{
    for (uint32_t i = 0; i < faces->count; i++) {
        uint8_t *hidden = step_is(l->source, faces->items[i], STEP_IS_HIDDEN)
                              ? values_of(l, ABS_FACE, ABS_ATTRIBUTE_HIDDEN, ABS_VALUE_BYTE, 1)
                              : NULL;
        if (hidden)
            hidden[i] = 1;
    }
}

bool step_label_body(const step_source *source, step_decoder *decoder, const abs_indices *items,
                     const step_origins *origins, abs_body *body)
{
    labeller l = {source, decoder, body, false};
    if (items->count == 1 && is_named_kind(step_type_in(source, items->items[0])))
        body->name = item_name(&l, items->items[0]);
    set_names_and_ids(&l, ABS_FACE, &origins->faces);
    set_names_and_ids(&l, ABS_SOLID, &origins->solids);
    set_colors(&l, origins);
    set_hidden(&l, &origins->faces);
    return !l.failed;
}

bool step_fill_color(abs_body *body, abs_color color)
{
    if (!step_is_color(color) || body->faces.count == 0)
        return true;
    abs_color *colors = abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4);
    for (uint32_t i = 0; colors && i < body->faces.count; i++)
        if (!step_is_color(colors[i]))
            colors[i] = color;
    return colors != NULL;
}

bool step_hide_faces(abs_body *body)
{
    if (body->faces.count == 0)
        return true;
    uint8_t *hidden = abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_HIDDEN, ABS_VALUE_BYTE, 1);
    if (hidden)
        memset(hidden, 1, body->faces.count);
    return hidden != NULL;
}
