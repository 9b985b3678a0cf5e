/* The graph of shapes, and which of them make one body. */
#include "reader.h"

#include <stdlib.h>

static const step_shape *shape_at(const step_reader *reader, uint32_t index)
{
    return &reader->shapes.items[index];
}

static uint32_t capped_sum(uint32_t a, uint32_t b)
{
    return b < ABS_MAX_COUNT - a ? a + b : ABS_MAX_COUNT;
}

/* The limits hold before anything is expanded, as references between files can multiply it. */
static uint32_t add_shape(step_source *source, step_shape shape, const uint32_t *children,
                          uint32_t count)
{
    step_reader *reader = source->reader;
    shape.source = source;
    shape.children = (abs_range){reader->children.count, count};
    shape.size = shape.kind != STEP_SHAPE_USE;
    /* A group and the use of it are one level. */
    shape.height = shape.size || shape_at(reader, children[0])->kind == STEP_SHAPE_USE;
    for (uint32_t i = 0, own = shape.height; shape.kind != STEP_SHAPE_BODY && i < count; i++) {
        const step_shape *child = shape_at(reader, children[i]);
        shape.faces = capped_sum(shape.faces, child->faces);
        shape.size = capped_sum(shape.size, child->size);
        shape.height = child->height + own > shape.height ? child->height + own : shape.height;
    }
    if (shape.size > STEP_MAX_OCCURRENCES)
        step_fail(&source->decoder, shape.entity, "expands to more than %d occurrences",
                  STEP_MAX_OCCURRENCES);
    if (shape.height > STEP_MAX_DEPTH)
        step_fail(&source->decoder, shape.entity, "nests shapes more than %d deep", STEP_MAX_DEPTH);
    if (!ABS_EXTEND(reader->children, children, count) || !ABS_EXTEND(reader->shapes, &shape, 1))
        step_out_of_memory(&source->decoder);
    return step_ok(&source->decoder) ? reader->shapes.count - 1 : ABS_NONE;
}

static uint32_t add_body(step_source *source, const abs_indices *items, step_units units,
                         uint32_t faces)
{
    step_reader *reader = source->reader;
    const step_shape shape = {.kind = STEP_SHAPE_BODY,
                              .entity = items->count == 1 ? items->items[0] : ABS_NONE,
                              .index = reader->bodies.count,
                              .faces = faces};
    const step_body body = {.shape = add_shape(source, shape, items->items, items->count),
                            .units = units,
                            .is_mesh = STEP_IS_TESSELLATED(step_type_in(source, items->items[0])),
                            .latest_copy = ABS_NONE};
    if (body.shape != ABS_NONE && !ABS_EXTEND(reader->bodies, &body, 1))
        step_out_of_memory(&source->decoder);
    return step_ok(&source->decoder) ? body.shape : ABS_NONE;
}

uint32_t step_add_body(step_source *source, uint32_t item, const step_units *units)
{
    return add_body(source, &(abs_indices){&item, 1, 1}, *units,
                    step_mark_members(source, item, STEP_IS_MEMBER));
}

uint32_t step_add_use(step_source *source, uint32_t entity, uint32_t child, step_use use)
{
    step_reader *reader = source->reader;
    if (child == ABS_NONE || !ABS_EXTEND(reader->uses, &use, 1)) {
        if (child != ABS_NONE)
            step_out_of_memory(&source->decoder);
        free(use.product);
        free(use.name);
        return ABS_NONE;
    }
    const step_shape shape = {
        .kind = STEP_SHAPE_USE, .entity = entity, .index = reader->uses.count - 1};
    return add_shape(source, shape, &child, 1);
}

uint32_t step_add_placement(step_source *source, uint32_t entity, uint32_t child,
                            step_similarity placement)
{
    const step_use use = {.placement = placement, .is_placed = true, .occurrence = ABS_NONE};
    return step_add_use(source, entity, child, use);
}

bool step_begin_shape(step_source *source, uint32_t entity)
{
    if (entity == ABS_NONE || step_is(source, entity, STEP_IS_VISITED) ||
        !step_ok(&source->decoder))
        return false;
    if (step_is(source, entity, STEP_IS_OPEN))
        return step_fail(&source->decoder, entity, "contains itself");
    /* A level of an assembly takes up to three: a product, its representation and an item. */
    if (source->reader->shape_depth > 3 * STEP_MAX_DEPTH)
        return step_fail(&source->decoder, entity, "nests shapes more than %d deep",
                         STEP_MAX_DEPTH);
    source->reader->shape_depth++;
    step_set(source, entity, STEP_IS_OPEN);
    return true;
}

uint32_t step_end_shape(step_source *source, uint32_t entity, uint32_t shape)
{
    source->reader->shape_depth--;
    source->marks[entity] ^= STEP_IS_OPEN | STEP_IS_VISITED;
    return source->shapes[entity] = shape;
}

bool step_list_own_bodies(step_reader *reader, uint32_t index, abs_indices *bodies)
{
    const step_shape *shape = shape_at(reader, index);
    bool all = shape->kind != STEP_SHAPE_USE;
    if (shape->kind == STEP_SHAPE_BODY)
        step_push(&shape->source->decoder, bodies, shape->index);
    for (uint32_t i = 0; shape->kind == STEP_SHAPE_GROUP && i < shape->children.count; i++)
        all &= step_list_own_bodies(reader, step_child(reader, shape, i), bodies);
    return all;
}

/* --- Bodies of several items --- */

/* What the children of a group would be as one body. */
typedef struct {
    step_source *source;
    bool is_mesh;
    abs_indices items, bodies;
    uint32_t children, faces, first_stamp;
    step_units units;
    bool is_loose, has_solids, shares_items, is_impossible;
} merger;

/* Faces, curves and points, as opposed to shells and solids. */
static bool is_loose(const step_shape *shape)
{
    const step_type type = step_type_in(shape->source, shape->entity);
    return shape->kind == STEP_SHAPE_BODY && !STEP_IS_SHELL(type) && !STEP_IS_SOLID(type) &&
           !STEP_IS_AMONG(type, TESSELLATED_SHELL, TESSELLATED_SOLID);
}

/* B-reps merge with B-reps and meshes with meshes, and occurrences with nothing. */
static bool takes_part(const merger *m, const step_shape *shape)
{
    const step_reader *reader = m->source->reader;
    if (shape->kind == STEP_SHAPE_BODY)
        return reader->bodies.items[shape->index].is_mesh == m->is_mesh;
    if (shape->kind == STEP_SHAPE_USE)
        return !m->is_mesh && !reader->uses.items[shape->index].is_occurrence;
    return !m->is_mesh;
}

static void merge_body(merger *m, const step_body *body)
{
    step_source *source = m->source;
    const step_reader *reader = source->reader;
    const step_shape *shape = shape_at(reader, body->shape);
    m->units = m->items.count == 0 ? body->units : m->units;
    m->is_impossible |= shape->source != source || body->is_mesh != m->is_mesh ||
                        body->units.length != m->units.length ||
                        body->units.angle != m->units.angle;
    m->faces = capped_sum(m->faces, shape->faces);
    for (uint32_t i = 0; !m->is_impossible && i < shape->children.count; i++) {
        const uint32_t item = step_child(reader, shape, i), stamp = source->stamps[item];
        m->has_solids |= STEP_IS_SOLID(step_type_in(source, item));
        m->shares_items |= stamp >= m->first_stamp && stamp != reader->latest_stamp;
        source->stamps[item] = reader->latest_stamp;
        if (stamp < m->first_stamp)
            step_push(&source->decoder, &m->items, item);
    }
}

static void gather(merger *m, const abs_indices *children)
{
    step_reader *reader = m->source->reader;
    m->first_stamp = reader->latest_stamp + 1;
    m->is_loose = true;
    for (uint32_t i = 0; i < children->count && !m->is_impossible; i++) {
        step_shape *child = &reader->shapes.items[children->items[i]];
        if (!takes_part(m, child) || child->visit >= m->first_stamp)
            continue;
        child->visit = ++reader->latest_stamp;
        m->children++;
        m->is_loose &= is_loose(child);
        m->bodies.count = 0;
        m->is_impossible = !step_list_own_bodies(reader, children->items[i], &m->bodies);
        for (uint32_t k = 0; k < m->bodies.count; k++)
            merge_body(m, &reader->bodies.items[m->bodies.items[k]]);
    }
}

/* Loose faces and curves make one body, and so does whatever is connected. */
static bool belong_together(const merger *m, bool connected)
{
    const step_reader *reader = m->source->reader;
    if (m->children < 2 || m->items.count == 0 || m->is_impossible ||
        (m->has_solids && reader->splits_solids))
        return false;
    return m->is_loose || m->shares_items ||
           (!m->is_mesh && (connected || (reader->sews && !m->has_solids)));
}

static void merge_children(step_source *source, abs_indices *children, bool is_mesh, bool connected)
{
    merger m = {.source = source, .is_mesh = is_mesh};
    gather(&m, children);
    if (belong_together(&m, connected)) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < children->count; i++)
            if (!takes_part(&m, shape_at(source->reader, children->items[i])))
                children->items[kept++] = children->items[i];
        children->count = kept;
        step_push(&source->decoder, children, add_body(source, &m.items, m.units, m.faces));
    }
    free(m.items.items);
    free(m.bodies.items);
}

uint32_t step_add_group(step_source *source, uint32_t entity, abs_indices *children, bool connected)
{
    if (children->count > 1) {
        merge_children(source, children, false, connected);
        merge_children(source, children, true, connected);
    }
    const step_shape group = {.kind = STEP_SHAPE_GROUP, .entity = entity};
    const uint32_t shape =
        children->count > 0 ? add_shape(source, group, children->items, children->count) : ABS_NONE;
    free(children->items);
    *children = (abs_indices){0};
    return shape;
}

uint32_t step_add_group_or_only(step_source *source, uint32_t entity, abs_indices *children,
                                bool connected)
{
    const uint32_t only = children->count == 1 ? children->items[0] : ABS_NONE;
    if (only == ABS_NONE || shape_at(source->reader, only)->kind == STEP_SHAPE_USE)
        return step_add_group(source, entity, children, connected);
    free(children->items);
    *children = (abs_indices){0};
    return only;
}
