/* Gives the entities of shapes their colours, and marks those that are invisible. */
#include "reader.h"

#include "step/invisible.h"

#include <stdlib.h>

/* A representation or model with a single item has that item's shape, and so styles the item. */
static uint32_t bearer_of(const step_source *source, uint32_t entity)
{
    const uint32_t index = step_known_shape(source, entity);
    const step_shape *shape = index == ABS_NONE ? NULL : &source->reader->shapes.items[index];
    return shape && shape->source == source && shape->entity != ABS_NONE ? shape->entity : entity;
}

static void hide(step_source *source, uint32_t entity)
{
    step_set(source, bearer_of(source, entity), STEP_IS_INVISIBLE);
    source->hides_faces |= step_is(source, entity, STEP_IS_MEMBER);
}

static void hide_invisible(step_source *source)
{
    abs_indices invisible = {0};
    if (!step_list_invisible(&source->file, &invisible))
        step_out_of_memory(&source->decoder);
    for (uint32_t i = 0; i < invisible.count; i++)
        hide(source, invisible.items[i]);
    free(invisible.items);
}

/* The one occurrence or higher usage that styles are meant for, or ABS_NONE if they are meant for
 * all. */
static uint32_t context_of(const step_source *source, const step_record *styles)
{
    uint32_t occurrence = ABS_NONE;
    for (uint32_t i = 0; occurrence == ABS_NONE && i < styles->count; i++) {
        const uint32_t style = step_reference_if_any(styles, i);
        if (step_type_in(source, style) != STEP_PRESENTATION_STYLE_BY_CONTEXT)
            continue;
        const step_record record = step_decode(styles->decoder, style);
        occurrence = step_first_link(&source->links, STEP_LINK_OCCURRENCE,
                                     step_reference_if_any(&record, 1));
    }
    return occurrence;
}

static void color_curves(step_source *source, const step_shape *shape, abs_color color)
{
    const step_reader *reader = source->reader;
    for (uint32_t i = 0; shape->source == source && i < shape->children.count; i++) {
        const uint32_t child = step_child(reader, shape, i);
        if (shape->kind == STEP_SHAPE_BODY)
            source->colors[child] = color;
        else if (shape->kind == STEP_SHAPE_GROUP)
            color_curves(source, &reader->shapes.items[child], color);
    }
}

static void color_item(step_source *source, uint32_t item, const step_record *styles,
                       bool is_overriding)
{
    const uint32_t index = step_known_shape(source, item);
    const step_shape *shape = index == ABS_NONE ? NULL : &source->reader->shapes.items[index];
    const bool is_edge = STEP_IS_AMONG(step_type_in(source, item), EDGE_CURVE, SEAM_EDGE);
    if (!shape && !is_edge && !step_is(source, item, STEP_IS_MEMBER))
        return;
    const bool of_curves = shape ? shape->faces == 0 : is_edge;
    const abs_color color = step_read_color(styles, of_curves);
    if (!step_is_color(color))
        return;
    source->colors[bearer_of(source, item)] = color;
    if (shape && of_curves)
        color_curves(source, shape, color);
    if (shape && shape->kind == STEP_SHAPE_USE && is_overriding)
        step_set(source, item, STEP_IS_OVERRIDING);
}

/* Of its contexts, those count that stand for an occurrence or are a mapped item. */
static void add_listed_contexts(step_source *source, const step_record *style)
{
    const step_record own = step_part(style, STEP_CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM, 4);
    const step_record contexts = step_list_if_any(&own, 0);
    for (uint32_t i = 0; i < contexts.count; i++) {
        const uint32_t context = step_reference_if_any(&contexts, i);
        const step_type type = step_type_in(source, context);
        if (type == STEP_MAPPED_ITEM || type == STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE)
            step_push(&source->decoder, &source->contexts, context);
        else if (!STEP_IS_SHAPE_REPRESENTATION(type))
            step_push(&source->decoder, &source->contexts,
                      step_first_link(&source->links, STEP_LINK_OCCURRENCE, context));
    }
}

/* A higher usage is the path of an upper one, and then one more occurrence. */
static void add_path_contexts(step_source *source, uint32_t usage)
{
    while (step_type_in(source, usage) == STEP_SPECIFIED_HIGHER_USAGE_OCCURRENCE) {
        const step_record own =
            step_decode_part(&source->decoder, usage, STEP_SPECIFIED_HIGHER_USAGE_OCCURRENCE, 6);
        step_push(&source->decoder, &source->contexts, step_reference(&own, 1));
        usage = step_reference(&own, 0);
    }
    step_push(&source->decoder, &source->contexts, usage);
}

static int compare_entities(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* A body may be part of an item, or hold it among others, so styles go by faces. */
static abs_range add_styled_faces(step_source *source, uint32_t item)
{
    abs_indices *faces = &source->styled_faces;
    const uint32_t first = faces->count;
    step_list_faces(source, item, faces);
    if (faces->count > first)
        qsort(faces->items + first, faces->count - first, sizeof *faces->items, compare_entities);
    return (abs_range){first, faces->count - first};
}

bool step_overrides_face(const step_source *source, const step_override *style, uint32_t face)
{
    return style->faces.count > 0 && bsearch(&face, source->styled_faces.items + style->faces.first,
                                             style->faces.count, sizeof face, compare_entities);
}

/* Its contexts are those from `contexts.first` on. */
static void add_override(step_source *source, step_override override)
{
    override.contexts.count = source->contexts.count - override.contexts.first;
    override.faces = add_styled_faces(source, override.item);
    if (!step_ok(&source->decoder) || !ABS_EXTEND(source->overrides, &override, 1))
        return;
    /* The one with more contexts is the more particular, and ranks later. */
    for (uint32_t i = override.contexts.first; i < source->contexts.count; i++)
        step_add_link(&source->decoder, &source->override_links,
                      (step_link){STEP_LINK_OVERRIDE, source->contexts.items[i],
                                  override.contexts.count, source->overrides.count - 1});
}

static void apply_style(step_source *source, uint32_t entity)
{
    const step_record record = step_decode(&source->decoder, entity);
    const step_record own = step_part(&record, STEP_STYLED_ITEM, 1);
    const step_record styles = step_list_if_any(&own, 0);
    const uint32_t item = step_reference_if_any(&own, 1), usage = context_of(source, &styles);
    const bool hides = step_is(source, entity, STEP_IS_INVISIBLE);
    const bool lists_contexts = record.type == STEP_CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM;
    if (!lists_contexts && usage == ABS_NONE) {
        if (hides)
            hide(source, item);
        color_item(source, item, &styles, record.type == STEP_OVER_RIDING_STYLED_ITEM);
        return;
    }
    const abs_color color = step_read_color(&styles, false);
    const bool is_member = step_is(source, item, STEP_IS_MEMBER);
    const step_override override = {is_member || lists_contexts ? bearer_of(source, item)
                                                                : ABS_NONE,
                                    {source->contexts.count, 0},
                                    .color = color,
                                    .hides = hides};
    if (lists_contexts) {
        add_listed_contexts(source, &record);
        add_override(source, override);
    } else if (is_member || step_type_in(source, usage) == STEP_SPECIFIED_HIGHER_USAGE_OCCURRENCE) {
        add_path_contexts(source, usage);
        add_override(source, override);
    } else {
        step_set(source, usage, hides ? STEP_IS_INVISIBLE : 0);
        source->colors[usage] = step_is_color(color) ? color : source->colors[usage];
    }
}

static void apply_styles(step_source *source, step_type first, step_type last)
{
    const size_t mark = step_mark(&source->decoder);
    FOR_FACES_AND_ABOVE (i, source) {
        if (step_type_in(source, i) < first || step_type_in(source, i) > last)
            continue;
        step_attempt(&source->decoder);
        apply_style(source, i);
        step_forgive(&source->decoder);
        step_rewind(&source->decoder, mark);
    }
}

void step_apply_styles(step_source *source)
{
    hide_invisible(source);
    if (!step_ok(&source->decoder))
        return;
    apply_styles(source, STEP_ANNOTATION_OCCURRENCE, STEP_STYLED_ITEM);
    apply_styles(source, STEP_OVER_RIDING_STYLED_ITEM,
                 STEP_CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM);
    step_sort_links(&source->override_links);
}

bool step_is_invisible(const step_reader *reader, const step_shape *shape)
{
    const uint32_t occurrence =
        shape->kind == STEP_SHAPE_USE ? reader->uses.items[shape->index].occurrence : ABS_NONE;
    return step_is(shape->source, shape->entity, STEP_IS_INVISIBLE) ||
           step_is(shape->source, occurrence, STEP_IS_INVISIBLE);
}
