/* The shapes of representations and their items. */
#include "reader.h"

#include <stdlib.h>

static bool is_bounded_surface(step_type type)
{
    return STEP_IS_AMONG(type, B_SPLINE_SURFACE, QUASI_UNIFORM_SURFACE) ||
           STEP_IS_AMONG(type, RECTANGULAR_COMPOSITE_SURFACE, CURVE_BOUNDED_SURFACE);
}

static bool is_model(step_type type)
{
    return STEP_IS_AMONG(type, SHELL_BASED_SURFACE_MODEL, SHELL_BASED_WIREFRAME_MODEL);
}

static bool is_set(step_type type)
{
    return type == STEP_GEOMETRIC_SET || type == STEP_GEOMETRIC_CURVE_SET ||
           type == STEP_TESSELLATED_GEOMETRIC_SET;
}

static bool is_unreadable(step_type type)
{
    return STEP_IS_AMONG(type, CSG_SOLID, SWEPT_DISK_SOLID) ||
           STEP_IS_AMONG(type, TESSELLATED_CURVE_SET, TESSELLATED_WIRE) ||
           type == STEP_CUBIC_BEZIER_TRIANGULATED_FACE;
}

/* What has a shape as an item of a representation. Points, curves and surfaces have one only in
 * a set: on their own they are references for annotation. */
static bool is_shape(step_type type)
{
    return STEP_IS_FACE(type) || STEP_IS_SHELL(type) || STEP_IS_TESSELLATED(type) ||
           STEP_IS_AMONG(type, MANIFOLD_SOLID_BREP, MAPPED_ITEM) || is_set(type) ||
           is_unreadable(type);
}

static bool is_element(step_type type)
{
    return is_shape(type) || STEP_IS_POINT(type) || STEP_IS_CURVE(type) ||
           is_bounded_surface(type) || STEP_IS_AMONG(type, CONNECTED_EDGE_SET, WIRE_SHELL);
}

static uint32_t collection_shape(step_source *source, const step_record *record,
                                 uint32_t representation)
{
    step_decoder *decoder = &source->decoder;
    const step_type declaring =
        record->type == STEP_GEOMETRIC_CURVE_SET ? STEP_GEOMETRIC_SET : record->type;
    const step_record own = step_part(record, declaring, 1), elements = step_list_if_any(&own, 0);
    abs_indices children = {0};
    for (uint32_t i = 0; i < elements.count; i++) {
        const uint32_t element = step_reference_if_any(&elements, i);
        if (is_element(step_type_in(source, element)))
            step_push(decoder, &children, step_item_shape(source, element, representation));
    }
    if (is_model(record->type))
        return step_add_group_or_only(source, record->entity, &children,
                                      step_share_vertices(source, &elements));
    return step_add_group(source, record->entity, &children, false);
}

static uint32_t replica_shape(step_source *source, const step_record *record,
                              uint32_t representation)
{
    const step_record own = step_part(record, STEP_SOLID_REPLICA, 1);
    const step_record parent = step_follow(&own, 0);
    if (!is_shape(parent.type))
        step_unexpected(&parent, "a solid");
    const uint32_t child = step_item_shape(source, parent.entity, representation);
    return step_add_placement(
        source, record->entity, child,
        step_map_frames(source, ABS_NONE, representation, step_reference(&own, 1), representation));
}

static uint32_t mapped_shape(step_source *source, const step_record *record, uint32_t holder)
{
    const step_record own = step_part(record, STEP_MAPPED_ITEM, 1), map = step_follow(&own, 0);
    const uint32_t target = step_reference(&own, 1), origin = step_reference(&map, 0);
    const uint32_t mapped = step_reference(&map, 1);
    step_set(source, target, STEP_IS_USED);
    step_set(source, mapped, STEP_IS_PLACED);
    /* Some files state an occurrence both in this way and by a relationship. */
    if (step_is_linked(&source->links, STEP_LINK_PLACED, target, mapped) &&
        step_is_linked(&source->links, STEP_LINK_PLACED, origin, holder))
        return ABS_NONE;
    step_use use = {.is_placed = true};
    const uint32_t child = step_mapped_shape(source, record->entity, mapped, &use);
    if (child != ABS_NONE)
        use.placement = step_map_frames(source, origin, mapped, target, holder);
    return step_add_use(source, record->entity, child, use);
}

static uint32_t composite_shape(step_source *source, uint32_t item, uint32_t representation)
{
    const step_record record = step_decode(&source->decoder, item);
    if (record.type == STEP_MAPPED_ITEM)
        return mapped_shape(source, &record, representation);
    if (record.type == STEP_SOLID_REPLICA)
        return replica_shape(source, &record, representation);
    return collection_shape(source, &record, representation);
}

static uint32_t repositioned(step_source *source, uint32_t item, uint32_t representation,
                             uint32_t shape)
{
    if (shape == ABS_NONE || !source->file.entities.items[item].complex)
        return shape;
    const step_record part =
        step_decode_part(&source->decoder, item, STEP_REPOSITIONED_TESSELLATED_ITEM, 1);
    if (part.count == 0)
        return shape;
    const uint32_t location = step_reference(&part, 0);
    step_set(source, location, STEP_IS_USED);
    return step_add_placement(
        source, item, shape,
        step_map_frames(source, ABS_NONE, representation, location, representation));
}

uint32_t step_item_shape(step_source *source, uint32_t item, uint32_t representation)
{
    if (!step_begin_shape(source, item))
        return step_known_shape(source, item);
    const step_type type = step_type_in(source, item);
    const size_t mark = step_mark(&source->decoder);
    uint32_t shape = ABS_NONE;
    if (is_unreadable(type)) {
        step_count(source, item, &source->unread_shapes);
    } else if (STEP_IS_AMONG(type, SOLID_REPLICA, MAPPED_ITEM) || is_set(type)) {
        shape = composite_shape(source, item, representation);
    } else {
        const step_units units = step_units_of(source, representation);
        shape = step_add_body(source, item, &units);
    }
    shape = repositioned(source, item, representation, shape);
    step_rewind(&source->decoder, mark);
    return step_end_shape(source, item, shape);
}

uint32_t step_representation_shape(step_source *source, uint32_t representation)
{
    if (!STEP_IS_SHAPE_REPRESENTATION(step_type_in(source, representation)) ||
        !step_begin_shape(source, representation))
        return step_known_shape(source, representation);
    step_decoder *decoder = &source->decoder;
    const size_t mark = step_mark(decoder);
    const step_record items = step_items_of(decoder, representation);
    abs_indices children = {0};
    for (uint32_t i = 0; i < items.count; i++) {
        const uint32_t item = step_reference_if_any(&items, i);
        if (is_shape(step_type_in(source, item)))
            step_push(decoder, &children, step_item_shape(source, item, representation));
    }
    for (uint32_t i = 0; i < items.count; i++) {
        const uint32_t item = step_reference_if_any(&items, i);
        if (step_is(source, item, STEP_IS_MEMBER) &&
            STEP_IS_AMONG(step_type_in(source, item), FACE, ORIENTED_CLOSED_SHELL))
            step_decline(decoder, item, "is an item of its own and also part of another");
    }
    step_rewind(decoder, mark);
    return step_end_shape(source, representation,
                          step_add_group_or_only(source, representation, &children, false));
}

bool step_adds_geometry(step_source *source, uint32_t representation)
{
    if (step_is(source, representation, STEP_IS_VISITED))
        return step_is(source, representation, STEP_IS_HYBRID);
    const size_t mark = step_mark(&source->decoder);
    const step_record items = step_items_of(&source->decoder, representation);
    bool has_shape = false, refers = false;
    for (uint32_t i = 0; i < items.count; i++) {
        const uint32_t item = step_reference_if_any(&items, i);
        const step_type type = step_type_in(source, item);
        has_shape |= is_shape(type) && !STEP_IS_SHELL(type) &&
                     !STEP_IS_AMONG(type, TESSELLATED_CURVE_SET, TESSELLATED_SOLID);
        refers |= step_is(source, item, STEP_IS_VISITED | STEP_IS_MEMBER) ||
                  STEP_IS_AMONG(type, VERTEX_POINT, FACE_OUTER_BOUND);
    }
    step_rewind(&source->decoder, mark);
    if (has_shape && !refers)
        step_set(source, representation, STEP_IS_HYBRID);
    return has_shape && !refers;
}
