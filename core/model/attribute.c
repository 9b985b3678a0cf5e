#include "model/internal.h"

#include <stdlib.h>
#include <string.h>

const char *abs_entity_plural(abs_entity entity)
{
    static const char *const names[ABS_ENTITY_COUNT] = {"vertices", "edges",  "halfedges", "loops",
                                                        "faces",    "shells", "solids"};
    return (unsigned)entity < ABS_ENTITY_COUNT ? names[entity] : NULL;
}

size_t abs_value_size(abs_value_type type)
{
    static const size_t sizes[ABS_VALUE_TYPE_COUNT] = {sizeof(uint8_t), sizeof(int64_t),
                                                       sizeof(double), sizeof(char *)};
    return (unsigned)type < ABS_VALUE_TYPE_COUNT ? sizes[type] : 0;
}

static const abs_attribute *find(const abs_body *body, abs_entity entity, const char *name)
{
    for (uint32_t i = 0; i < body->attributes.count; i++) {
        const abs_attribute *attribute = &body->attributes.items[i];
        if (attribute->entity == entity && strcmp(attribute->name, name) == 0)
            return attribute;
    }
    return NULL;
}

static void *values_if_fitting(const abs_attribute *attribute, abs_value_type type, uint32_t width)
{
    return attribute && attribute->type == type && attribute->width == width ? attribute->values
                                                                             : NULL;
}

const void *abs_body_find_attribute(const abs_body *body, abs_entity entity, const char *name,
                                    abs_value_type type, uint32_t width)
{
    return values_if_fitting(find(body, entity, name), type, width);
}

void *abs_body_attribute(abs_body *body, abs_entity entity, const char *name, abs_value_type type,
                         uint32_t width)
{
    const abs_attribute *known = find(body, entity, name);
    if (known)
        return values_if_fitting(known, type, width);
    const size_t size = abs_value_size(type);
    if (!abs_entity_plural(entity) || size == 0 || width == 0 || width > ABS_MAX_ATTRIBUTE_WIDTH)
        return NULL;

    const uint32_t rows = abs_body_count(body, entity);
    const abs_attribute added = {strdup(name), entity, type,
                                 rows,         width,  calloc(rows ? rows : 1, width * size)};
    if (added.name && added.values && ABS_EXTEND(body->attributes, &added, 1))
        return added.values;
    free(added.name);
    free(added.values);
    return NULL;
}

static bool copy_values(void *values, const abs_attribute *source)
{
    const size_t count = (size_t)source->rows * source->width;
    if (source->type != ABS_VALUE_TEXT) {
        memcpy(values, source->values, count * abs_value_size(source->type));
        return true;
    }
    for (size_t i = 0; i < count; i++)
        if (!abs_copy_name((char **)values + i, ((char **)source->values)[i]))
            return false;
    return true;
}

bool abs_body_copy_attributes(abs_body *copy, const abs_body *body)
{
    for (uint32_t i = 0; i < body->attributes.count; i++) {
        const abs_attribute *source = &body->attributes.items[i];
        void *values =
            abs_body_attribute(copy, source->entity, source->name, source->type, source->width);
        if (!values || !copy_values(values, source))
            return false;
    }
    return true;
}

void abs_body_free_attributes(abs_body *body)
{
    for (uint32_t i = 0; i < body->attributes.count; i++) {
        abs_attribute *attribute = &body->attributes.items[i];
        if (attribute->type == ABS_VALUE_TEXT)
            for (size_t k = 0; k < (size_t)attribute->rows * attribute->width; k++)
                free(((char **)attribute->values)[k]);
        free(attribute->values);
        free(attribute->name);
    }
    free(body->attributes.items);
}

static const uint8_t *hidden_flags(const abs_body *body)
{
    return abs_body_find_attribute(body, ABS_FACE, ABS_ATTRIBUTE_HIDDEN, ABS_VALUE_BYTE, 1);
}

bool abs_face_is_hidden(const abs_body *body, uint32_t face)
{
    const uint8_t *hidden = hidden_flags(body);
    return hidden && hidden[face];
}

uint64_t abs_count_hidden_faces(const abs_model *model, abs_range parts)
{
    uint64_t count = 0;
    for (uint32_t p = parts.first; p < parts.first + parts.count; p++) {
        const abs_part *part = model->parts.items[p];
        for (uint32_t i = 0; i < part->instances.count; i++) {
            const abs_body *body = part->bodies.items[part->instances.items[i].body];
            const uint8_t *hidden = hidden_flags(body);
            for (uint32_t face = 0; hidden && face < body->faces.count; face++)
                count += hidden[face] != 0;
        }
    }
    return count;
}
