/* The shapes of products: their occurrences of others, and then their own geometry. */
#include "reader.h"

#include <stdlib.h>

static char *first_name(const step_record *record, const uint32_t *indices, size_t count)
{
    char *name = NULL;
    for (size_t i = 0; !name && i < count; i++)
        name = step_name(record, indices[i]);
    return name;
}

char *step_product_name(step_source *source, uint32_t definition)
{
    const size_t mark = step_mark(&source->decoder);
    const step_record record =
        step_decode_part(&source->decoder, definition, STEP_PRODUCT_DEFINITION, 0);
    const step_record version = step_follow_if_any(&record, 2);
    const step_record product = step_follow_if_any(&version, 2);
    char *name = first_name(&product, (uint32_t[]){1, 0}, 2);
    step_rewind(&source->decoder, mark);
    return name;
}

static step_record decode_occurrence(step_source *source, uint32_t occurrence)
{
    return step_decode_part(&source->decoder, occurrence, STEP_PRODUCT_DEFINITION_RELATIONSHIP, 0);
}

static char *occurrence_name(const step_record *occurrence)
{
    return first_name(occurrence, (uint32_t[]){1, 2, 0}, 3);
}

/* The first product that has this representation, or else one that is related to it. */
static uint32_t owner_of(const step_source *source, uint32_t representation)
{
    uint32_t owner = step_first_link(&source->links, STEP_LINK_OWNER, representation);
    const step_link_span related =
        step_links_from(&source->links, STEP_LINK_RELATED, representation);
    for (uint32_t i = 0; owner == ABS_NONE && i < related.count; i++)
        owner = step_first_link(&source->links, STEP_LINK_OWNER, related.items[i].to);
    return owner;
}

/* --- Occurrences --- */

/* The component should be the relationship's first representation, and the occurrence tells if it
 * is not. Returns the component's. */
static uint32_t read_placement(step_source *source, uint32_t relationship, uint32_t assembly,
                               uint32_t component, step_use *use)
{
    const step_record ends =
        step_decode_part(&source->decoder, relationship, STEP_REPRESENTATION_RELATIONSHIP, 0);
    const uint32_t pair[2] = {step_reference_if_any(&ends, 2), step_reference_if_any(&ends, 3)};
    const bool reversed =
        owner_of(source, pair[1]) == component || owner_of(source, pair[0]) == assembly;
    use->is_placed = step_read_transformation(source, relationship, &use->placement);
    if (reversed)
        use->placement = step_invert(&use->placement);
    return pair[reversed];
}

/* Some writers give the shape to another definition than the one that the occurrence names. */
static uint32_t component_shape(step_source *source, uint32_t occurrence, uint32_t component,
                                uint32_t representation)
{
    const uint32_t shape = step_product_shape(source, component);
    const uint32_t owner = owner_of(source, representation);
    const uint32_t own = step_first_link(&source->links, STEP_LINK_REPRESENTATION, component);
    if (shape == ABS_NONE && owner != ABS_NONE && !step_is(source, owner, STEP_IS_OPEN))
        return step_product_shape(source, owner);
    if (shape == ABS_NONE && owner == ABS_NONE)
        return step_representation_shape(source, representation);
    if (owner != ABS_NONE && owner != component && own != ABS_NONE && own != representation)
        step_decline(&source->decoder, occurrence, "names one product and places another");
    return shape;
}

static uint32_t occurrence_shape(step_source *source, uint32_t occurrence, uint32_t assembly)
{
    const step_link_span placements =
        step_links_from(&source->links, STEP_LINK_PLACEMENT, occurrence);
    if (placements.count == 0)
        return ABS_NONE;
    const size_t mark = step_mark(&source->decoder);
    const step_record record = decode_occurrence(source, occurrence);
    const uint32_t component = step_reference(&record, 4);
    step_use use = {.is_occurrence = true,
                    .occurrence = occurrence,
                    .product = step_product_name(source, component),
                    .name = occurrence_name(&record)};
    const uint32_t representation = read_placement(
        source, placements.items[placements.count - 1].to, assembly, component, &use);
    step_rewind(&source->decoder, mark);
    return step_add_use(source, occurrence,
                        component_shape(source, occurrence, component, representation), use);
}

static bool is_placed_by_relationship(const step_source *source, uint32_t definition)
{
    const uint32_t occurrence = step_first_link(&source->links, STEP_LINK_USAGE, definition);
    return step_first_link(&source->links, STEP_LINK_PLACEMENT, occurrence) != ABS_NONE;
}

uint32_t step_mapped_shape(step_source *source, uint32_t item, uint32_t representation,
                           step_use *use)
{
    const uint32_t owner = owner_of(source, representation);
    use->occurrence = step_first_link(&source->links, STEP_LINK_OCCURRENCE, item);
    if (owner == ABS_NONE || step_is(source, owner, STEP_IS_OPEN))
        return step_representation_shape(source, representation);
    step_set(source, owner, STEP_IS_PLACED);
    /* Otherwise this derives one product from another, such as its mirror image. */
    use->is_occurrence = use->occurrence != ABS_NONE || !is_placed_by_relationship(source, owner);
    if (use->is_occurrence) {
        const step_record occurrence = decode_occurrence(source, use->occurrence);
        const step_record named =
            step_decode_part(&source->decoder, item, STEP_REPRESENTATION_ITEM, 0);
        use->product = step_product_name(source, owner);
        use->name = occurrence.count > 0 ? occurrence_name(&occurrence) : step_name(&named, 0);
    }
    const step_link_span own = step_links_from(&source->links, STEP_LINK_REPRESENTATION, owner);
    return own.count == 1 && own.items[0].to == representation
               ? step_product_shape(source, owner)
               : step_representation_shape(source, representation);
}

/* --- A product's own geometry --- */

typedef struct {
    step_source *source;
    uint32_t definition;
    bool is_root;
    abs_indices children;
} product;

static void add_child(product *p, uint32_t shape)
{
    step_push(&p->source->decoder, &p->children, shape);
}

static void add_representation(product *p, uint32_t representation)
{
    step_source *source = p->source;
    const uint32_t shape = step_representation_shape(source, representation);
    const size_t mark = step_mark(&source->decoder);
    step_similarity placement;
    const bool moves = p->is_root && shape != ABS_NONE &&
                       step_read_root_placement(source, representation, &placement);
    step_rewind(&source->decoder, mark);
    add_child(p, moves ? step_add_placement(source, ABS_NONE, shape, placement) : shape);
}

/* Those that are related to a representation through others, and that no product has. */
static void add_distant_representations(product *p, uint32_t start)
{
    step_source *source = p->source;
    const uint32_t stamp = ++source->reader->latest_stamp;
    abs_indices found = {0};
    step_push(&source->decoder, &found, start);
    for (uint32_t i = 0; i < found.count; i++) {
        const step_link_span related =
            step_links_from(&source->links, STEP_LINK_RELATED, found.items[i]);
        for (uint32_t k = 0; k < related.count; k++) {
            const uint32_t next = related.items[k].to;
            if (source->stamps[next] != stamp &&
                step_first_link(&source->links, STEP_LINK_OWNER, next) == ABS_NONE)
                step_push(&source->decoder, &found, next);
            source->stamps[next] = stamp;
        }
    }
    for (uint32_t i = 1; i < found.count; i++)
        add_child(p, step_representation_shape(source, found.items[i]));
    free(found.items);
}

static void add_representations(product *p)
{
    const step_links *links = &p->source->links;
    const step_link_span own = step_links_from(links, STEP_LINK_REPRESENTATION, p->definition);
    for (uint32_t i = 0; i < own.count; i++) {
        const step_link_span related = step_links_from(links, STEP_LINK_RELATED, own.items[i].to);
        add_representation(p, own.items[i].to);
        for (uint32_t k = 0; k < related.count; k++)
            add_representation(p, related.items[k].to);
    }
    for (uint32_t i = 0; p->children.count == 0 && i < own.count; i++)
        add_distant_representations(p, own.items[i].to);
}

/* Before 1998, AP203 gave further kinds of geometry to aspects of a product's shape. */
static void add_aspects(product *p)
{
    const step_links *links = &p->source->links;
    const step_link_span aspects = step_links_from(links, STEP_LINK_ASPECT, p->definition);
    for (uint32_t i = 0; i < aspects.count; i++) {
        const uint32_t aspect = aspects.items[i].to;
        if ((i > 0 && aspect == aspects.items[i - 1].to) ||
            step_first_link(links, STEP_LINK_TOLERANCE, aspect) != ABS_NONE)
            continue;
        const step_link_span shapes = step_links_from(links, STEP_LINK_ASPECT_SHAPE, aspect);
        for (uint32_t k = 0; k < shapes.count; k++)
            if (step_adds_geometry(p->source, shapes.items[k].to))
                add_child(p, step_representation_shape(p->source, shapes.items[k].to));
    }
}

/* The mapped item of an occurrence is usually an item of the assembly too. */
static void add_unlisted_mapped_items(product *p, step_link_span occurrences)
{
    step_source *source = p->source;
    const step_links *links = &source->links;
    const uint32_t own = step_first_link(links, STEP_LINK_REPRESENTATION, p->definition);
    for (uint32_t i = 0; i < occurrences.count; i++) {
        const uint32_t occurrence = occurrences.items[i].to;
        const uint32_t item = step_first_link(links, STEP_LINK_MAPPED_ITEM, occurrence);
        if (step_first_link(links, STEP_LINK_PLACEMENT, occurrence) == ABS_NONE &&
            (!step_is(source, item, STEP_IS_VISITED) || step_is(source, item, STEP_IS_HYBRID))) {
            step_set(source, item, STEP_IS_HYBRID);
            add_child(p, step_item_shape(source, item, own));
        }
    }
}

static bool has_faces(const product *p)
{
    for (uint32_t i = 0; i < p->children.count; i++)
        if (p->source->reader->shapes.items[p->children.items[i]].faces > 0)
            return true;
    return false;
}

static uint32_t make_product(step_source *source, uint32_t definition, bool is_root)
{
    product p = {source, definition, is_root, {0}};
    const step_link_span occurrences =
        step_links_from(&source->links, STEP_LINK_COMPONENT, definition);
    for (uint32_t i = 0; i < occurrences.count; i++)
        add_child(&p, occurrence_shape(source, occurrences.items[i].to, definition));
    const bool is_assembly = p.children.count > 0;
    add_representations(&p);
    add_aspects(&p);
    add_unlisted_mapped_items(&p, occurrences);
    /* A product that has its shape here may still name a drawing or a native file. */
    if (!is_assembly && !has_faces(&p))
        step_add_external_shapes(source, definition, &p.children);
    return step_add_group_or_only(source, definition, &p.children, false);
}

uint32_t step_product_shape(step_source *source, uint32_t definition)
{
    if (!step_begin_shape(source, definition))
        return step_known_shape(source, definition);
    return step_end_shape(source, definition, make_product(source, definition, false));
}

uint32_t step_root_shape(step_source *source, uint32_t definition)
{
    step_set(source, definition, STEP_IS_OPEN);
    const uint32_t shape = make_product(source, definition, true);
    source->marks[definition] ^= STEP_IS_OPEN;
    return shape;
}
