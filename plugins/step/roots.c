/* Which shapes become parts: the products that nothing uses, or else whatever the file holds. */
#include "reader.h"

#include <stdlib.h>

void step_add_root(step_source *source, uint32_t shape, char *name)
{
    const step_root root = {shape, name};
    source->size += shape == ABS_NONE ? 0 : source->reader->shapes.items[shape].size;
    if (source->size > STEP_MAX_OCCURRENCES)
        step_fail(&source->decoder, ABS_NONE, "expands to more than %d occurrences",
                  STEP_MAX_OCCURRENCES);
    if (shape != ABS_NONE && ABS_EXTEND(source->roots, &root, 1))
        return;
    if (shape != ABS_NONE)
        step_out_of_memory(&source->decoder);
    free(name);
}

bool step_is_root_product(step_source *source, uint32_t entity)
{
    return STEP_IS_PRODUCT_DEFINITION(step_type_in(source, entity)) &&
           !step_is(source, entity, STEP_IS_PLACED) &&
           step_first_link(&source->links, STEP_LINK_USAGE, entity) == ABS_NONE &&
           !step_is_document(source, entity);
}

/* --- Files without products --- */

static bool is_top_representation(step_source *source, uint32_t entity)
{
    return STEP_IS_SHAPE_REPRESENTATION(step_type_in(source, entity)) &&
           !step_is(source, entity, STEP_IS_PLACED);
}

static uint32_t tree_shape(step_source *source, uint32_t representation);

static uint32_t nested_shape(step_source *source, uint32_t relationship)
{
    if (!step_begin_shape(source, relationship))
        return step_known_shape(source, relationship);
    const step_record ends =
        step_decode_part(&source->decoder, relationship, STEP_REPRESENTATION_RELATIONSHIP, 0);
    const uint32_t nested = step_reference(&ends, 2);
    step_similarity placement;
    step_read_transformation(source, relationship, &placement);
    step_set(source, nested, STEP_IS_PLACED);
    return step_end_shape(
        source, relationship,
        step_add_placement(source, relationship, tree_shape(source, nested), placement));
}

/* A representation with those that relationships place in it, and those that are related to it. */
static uint32_t tree_shape(step_source *source, uint32_t representation)
{
    const step_links *links = &source->links;
    const step_link_span nested = step_links_from(links, STEP_LINK_NESTED, representation);
    const step_link_span related = step_links_from(links, STEP_LINK_RELATED, representation);
    abs_indices children = {0};
    for (uint32_t i = 0; i < nested.count; i++)
        step_push(&source->decoder, &children, nested_shape(source, nested.items[i].to));
    step_push(&source->decoder, &children, step_representation_shape(source, representation));
    for (uint32_t i = 0; i < related.count; i++) {
        const uint32_t other = related.items[i].to;
        if (other == representation ||
            step_links_from(links, STEP_LINK_RELATED, other).count > related.count ||
            step_first_link(links, STEP_LINK_NESTED, other) != ABS_NONE ||
            step_is(source, other, STEP_IS_HYBRID))
            continue;
        step_set(source, representation, STEP_IS_HYBRID);
        step_set(source, other, STEP_IS_PLACED);
        step_push(&source->decoder, &children, step_representation_shape(source, other));
    }
    return step_add_group_or_only(source, ABS_NONE, &children, false);
}

static char *representation_name(step_source *source, uint32_t entity)
{
    const step_record record = step_decode_part(&source->decoder, entity, STEP_REPRESENTATION, 0);
    return step_name(&record, 0);
}

/* Solids and surface models that are in no representation make one part. */
static void add_bare_items(step_source *source)
{
    abs_indices children = {0};
    FOR_FACES_AND_ABOVE (i, source) {
        const step_type type = step_type_in(source, i);
        if (STEP_IS_SOLID(type) || type == STEP_SHELL_BASED_SURFACE_MODEL)
            step_push(&source->decoder, &children, step_item_shape(source, i, ABS_NONE));
    }
    step_add_root(source, step_add_group_or_only(source, ABS_NONE, &children, false), NULL);
}

/* --- Either kind of root --- */

typedef struct {
    bool (*is_root)(step_source *source, uint32_t entity);
    uint32_t (*shape)(step_source *source, uint32_t entity);
    char *(*name)(step_source *source, uint32_t entity);
} root_kind;

/* That one places another shows only once its shape is made, so each is asked twice. */
static void add_roots(step_source *source, root_kind kind)
{
    step_decoder *decoder = &source->decoder;
    const size_t mark = step_mark(decoder);
    abs_indices entities = {0}, shapes = {0};
    for (uint32_t i = step_next_above(source, 0); i != ABS_NONE && step_ok(decoder);
         i = step_next_above(source, i + 1)) {
        if (step_type_in(source, i) < STEP_SHAPE_REPRESENTATION || !kind.is_root(source, i))
            continue;
        const uint32_t shape = kind.shape(source, i);
        step_push(decoder, &entities, shape == ABS_NONE ? ABS_NONE : i);
        step_push(decoder, &shapes, shape);
        step_rewind(decoder, mark);
    }
    for (uint32_t i = 0; i < entities.count && step_ok(decoder); i++)
        if (kind.is_root(source, entities.items[i]))
            step_add_root(source, shapes.items[i], kind.name(source, entities.items[i]));
    step_rewind(decoder, mark);
    free(entities.items);
    free(shapes.items);
}

void step_find_roots(step_source *source)
{
    add_roots(source, (root_kind){step_is_root_product, step_root_shape, step_product_name});
    step_add_unplaced_files(source);
    if (source->roots.count == 0)
        add_roots(source, (root_kind){is_top_representation, tree_shape, representation_name});
    if (source->roots.count == 0)
        add_bare_items(source);
}
