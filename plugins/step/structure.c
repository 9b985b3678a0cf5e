/* Links products to their occurrences and representations in the order of the file, and
 * representations to their units. */
#include "reader.h"

static void add(step_source *source, step_link_kind kind, uint32_t from, uint32_t rank, uint32_t to)
{
    step_add_link(&source->decoder, &source->links, (step_link){kind, from, rank, to});
}

static void link_occurrence(step_source *source, uint32_t occurrence)
{
    const step_record record =
        step_decode_part(&source->decoder, occurrence, STEP_PRODUCT_DEFINITION_RELATIONSHIP, 0);
    add(source, STEP_LINK_COMPONENT, step_reference_if_any(&record, 3), occurrence, occurrence);
    add(source, STEP_LINK_USAGE, step_reference_if_any(&record, 4), occurrence, occurrence);
}

/* The product definition, occurrence or aspect that a property is of. */
static uint32_t subject_of(step_source *source, uint32_t property)
{
    if (!STEP_IS_AMONG(step_type_in(source, property), PROPERTY_DEFINITION,
                       PRODUCT_DEFINITION_SHAPE))
        return ABS_NONE;
    const step_record record =
        step_decode_part(&source->decoder, property, STEP_PROPERTY_DEFINITION, 0);
    return step_reference_if_any(&record, 2);
}

/* A representation of an occurrence is the context of its styles, or holds its mapped item. */
static void link_occurrence_shape(step_source *source, uint32_t occurrence, uint32_t representation)
{
    add(source, STEP_LINK_OCCURRENCE, representation, occurrence, occurrence);
    if (representation == ABS_NONE || step_is(source, representation, STEP_IS_SCANNED))
        return;
    step_set(source, representation, STEP_IS_SCANNED);
    const step_record items = step_items_of(&source->decoder, representation);
    uint32_t mapped = ABS_NONE, count = 0;
    for (uint32_t i = 0; i < items.count; i++)
        if (step_type_in(source, step_reference_if_any(&items, i)) == STEP_MAPPED_ITEM) {
            mapped = step_reference(&items, i);
            count++;
        }
    if (count == 1) {
        add(source, STEP_LINK_OCCURRENCE, mapped, occurrence, occurrence);
        add(source, STEP_LINK_MAPPED_ITEM, occurrence, mapped, mapped);
    }
}

static void link_definition(step_source *source, uint32_t entity)
{
    const step_record record = step_decode(&source->decoder, entity);
    const uint32_t property = step_reference_if_any(&record, 0);
    const uint32_t representation = step_reference_if_any(&record, 1);
    const uint32_t subject = subject_of(source, property);
    const step_type type = step_type_in(source, subject);
    if (type == STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE)
        link_occurrence_shape(source, subject, representation);
    if (type == STEP_SPECIFIED_HIGHER_USAGE_OCCURRENCE)
        add(source, STEP_LINK_OCCURRENCE, representation, subject, subject);
    if (STEP_IS_PRODUCT_DEFINITION(type) && step_type_in(source, representation) == STEP_UNKNOWN)
        source->odd_representation = representation;
    if (!STEP_IS_SHAPE_REPRESENTATION(step_type_in(source, representation)))
        return;
    if (type == STEP_SHAPE_ASPECT) {
        const step_record aspect =
            step_decode_part(&source->decoder, subject, STEP_SHAPE_ASPECT, 0);
        const uint32_t owner = subject_of(source, step_reference_if_any(&aspect, 2));
        add(source, STEP_LINK_ASPECT, owner, subject, subject);
        add(source, STEP_LINK_ASPECT_SHAPE, subject, entity, representation);
    } else if (STEP_IS_PRODUCT_DEFINITION(type) &&
               step_type_in(source, property) == STEP_PRODUCT_DEFINITION_SHAPE) {
        add(source, STEP_LINK_REPRESENTATION, subject, entity, representation);
        add(source, STEP_LINK_OWNER, representation, entity, subject);
    }
}

static void link_placement(step_source *source, uint32_t entity)
{
    const step_record record = step_decode(&source->decoder, entity);
    const uint32_t relationship = step_reference_if_any(&record, 0);
    const uint32_t occurrence = subject_of(source, step_reference_if_any(&record, 1));
    if (step_type_in(source, occurrence) != STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE)
        return;
    add(source, STEP_LINK_PLACEMENT, occurrence, entity, relationship);
    add(source, STEP_LINK_OCCURRENCE, relationship, occurrence, occurrence);
    add(source, STEP_LINK_OCCURRENCE, entity, occurrence, occurrence);
    step_set(source, relationship, STEP_IS_USED);
}

static void link_representation(step_source *source, uint32_t representation)
{
    const step_record record =
        step_decode_part(&source->decoder, representation, STEP_REPRESENTATION, 0);
    const step_record items = step_list_if_any(&record, 1);
    add(source, STEP_LINK_CONTEXT, representation, 0, step_reference_if_any(&record, 2));
    for (uint32_t i = 0; i < items.count; i++) {
        const uint32_t item = step_reference_if_any(&items, i);
        if (step_type_in(source, item) == STEP_AXIS2_PLACEMENT_3D)
            add(source, STEP_LINK_HOLDER, item, representation, representation);
    }
}

/* Runs once the relationships that place occurrences are marked. */
static void link_relationship(step_source *source, uint32_t entity)
{
    step_decoder *decoder = &source->decoder;
    const step_record record = step_decode(decoder, entity);
    const step_record ends = step_part(&record, STEP_REPRESENTATION_RELATIONSHIP, 0);
    const step_record with =
        step_part(&record, STEP_REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION, 4);
    const uint32_t pair[2] = {step_reference_if_any(&ends, 2), step_reference_if_any(&ends, 3)};
    const step_record transformation = step_follow_if_any(&with, 0);
    const bool is_free = !step_is(source, entity, STEP_IS_USED);
    for (uint32_t k = 0; transformation.type == STEP_ITEM_DEFINED_TRANSFORMATION && k < 2; k++) {
        const uint32_t other_axis = step_reference_if_any(&transformation, 3 - k);
        step_set(source, other_axis, STEP_IS_USED);
        if (!is_free)
            add(source, STEP_LINK_PLACED, other_axis, pair[k], pair[k]);
    }
    if (is_free && transformation.entity != ABS_NONE) {
        add(source, STEP_LINK_NESTED, pair[1], entity, entity);
    } else if (is_free && record.type == STEP_SHAPE_REPRESENTATION_RELATIONSHIP) {
        add(source, STEP_LINK_RELATED, pair[0], entity, pair[1]);
        add(source, STEP_LINK_RELATED, pair[1], entity, pair[0]);
    }
}

static void link_tolerance(step_source *source, uint32_t entity)
{
    step_attempt(&source->decoder);
    const step_record record =
        step_decode_part(&source->decoder, entity, STEP_GEOMETRIC_TOLERANCE, 0);
    const uint32_t aspect = step_reference_if_any(&record, 3);
    step_forgive(&source->decoder);
    add(source, STEP_LINK_TOLERANCE, aspect, entity, entity);
}

/* The supertype mostly gives other properties, which no shape depends on. */
static void link_property(step_source *source, uint32_t entity)
{
    step_attempt(&source->decoder);
    const step_record record = step_decode(&source->decoder, entity);
    const uint32_t property = step_reference_if_any(&record, 0);
    const bool is_shape =
        step_type_in(source, property) == STEP_PRODUCT_DEFINITION_SHAPE &&
        STEP_IS_SHAPE_REPRESENTATION(step_type_in(source, step_reference_if_any(&record, 1)));
    step_forgive(&source->decoder);
    if (is_shape)
        link_definition(source, entity);
}

static void link_entity(step_source *source, uint32_t entity, step_type type)
{
    if (type == STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE)
        link_occurrence(source, entity);
    else if (type == STEP_SHAPE_DEFINITION_REPRESENTATION)
        link_definition(source, entity);
    else if (type == STEP_PROPERTY_DEFINITION_REPRESENTATION)
        link_property(source, entity);
    else if (type == STEP_CONTEXT_DEPENDENT_SHAPE_REPRESENTATION)
        link_placement(source, entity);
    else if (STEP_IS_SHAPE_REPRESENTATION(type))
        link_representation(source, entity);
    else if (STEP_IS_AMONG(type, GEOMETRIC_TOLERANCE, TOTAL_RUNOUT_TOLERANCE))
        link_tolerance(source, entity);
}

void step_link_structure(step_source *source)
{
    step_decoder *decoder = &source->decoder;
    const step_entity *entities = source->file.entities.items;
    const size_t mark = step_mark(decoder);
    for (uint32_t i = step_next_above(source, 0); i != ABS_NONE && step_ok(decoder);
         i = step_next_above(source, i + 1))
        if (entities[i].type >= STEP_SHAPE_REPRESENTATION) {
            link_entity(source, i, entities[i].type);
            step_rewind(decoder, mark);
        }
    for (uint32_t i = step_next_above(source, 0); i != ABS_NONE && step_ok(decoder);
         i = step_next_above(source, i + 1))
        if (STEP_IS_AMONG(entities[i].type, REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION,
                          SHAPE_REPRESENTATION_RELATIONSHIP)) {
            link_relationship(source, i);
            step_rewind(decoder, mark);
        }
    step_link_documents(source);
    step_sort_links(&source->links);
}

step_units step_units_of(step_source *source, uint32_t representation)
{
    step_decoder *decoder = &source->decoder;
    const size_t mark = step_mark(decoder);
    const uint32_t context = step_first_link(&source->links, STEP_LINK_CONTEXT, representation);
    if (context == ABS_NONE || context != source->latest_context) {
        step_units units = {1, 1, step_read_uncertainty(decoder, context)};
        source->lacks_length_unit |=
            step_find_unit(decoder, context, STEP_LENGTH, &units.length) == ABS_NONE;
        source->lacks_angle_unit |=
            step_find_unit(decoder, context, STEP_ANGLE, &units.angle) == ABS_NONE;
        source->latest_context = context;
        source->latest_units = units;
    }
    step_rewind(decoder, mark);
    return source->latest_units;
}
