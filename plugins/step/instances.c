/* Expands the graph of shapes into parts, instances and the nodes of the assembly tree. */
#include "reader.h"

#include <abs/measure.h>
#include <abs/parallel.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A use on the way from a root to a body. */
typedef struct path {
    struct path *parent;
    const step_shape *shape; /* NULL for the root */
    const char *product, *name;
    bool is_node;
    abs_transform placement; /* of a node, relative to the one before */
    const abs_part *part;    /* in which the node was last made */
    uint32_t node;
} path;

/* What a shape takes over from those around it. */
typedef struct {
    path *path;
    step_similarity placement, since_node;
    abs_color color, forced_color;
    bool hidden;
    uint32_t frame; /* a stamp that the shapes share which have the same placement */
} inherited;

/* A body as one part has it. */
typedef struct {
    abs_part *part;
    uint32_t slot;     /* in the part's bodies */
    uint32_t previous; /* the copy of the same body before it, in any part */
    double scale;
    abs_color color;
    bool hidden;
    abs_range face_colors; /* in `face_colors` */
} body_copy;

typedef struct {
    uint32_t face;
    abs_color color;
} face_color;

typedef struct {
    const step_source *source;
    const step_override *style;
} active_override;

typedef struct {
    uint32_t shape, visit;
} earlier_visit;

typedef struct {
    step_reader *reader;
    abs_model *model;
    double unit; /* from millimetres to the model's */
    const char *root_name;
    abs_part *root_part;
    ABS_ARRAY(body_copy) copies;
    ABS_ARRAY(face_color) face_colors;
    ABS_ARRAY(active_override) overrides; /* a stack */
    ABS_ARRAY(earlier_visit) visits;      /* a stack */
    bool failed;
} expander;

static abs_transform in_unit(abs_transform transform, double unit)
{
    for (int k = 0; k < 3; k++)
        transform.m[k][3] *= unit;
    return transform;
}

/* --- Instances --- */

static uint32_t node_of(expander *e, path *step, abs_part *part)
{
    while (step && !step->is_node)
        step = step->parent;
    if (!step || step->part == part)
        return step ? step->node : ABS_NONE;
    const uint32_t parent = node_of(e, step->parent, part);
    abs_node *node = abs_part_add_node(part, parent, step->product, step->name);
    e->failed |= !node;
    if (node)
        node->placement = step->placement;
    step->part = part;
    return step->node = part->nodes.count - 1;
}

static abs_range add_face_colors(expander *e, const step_body *body)
{
    const step_shape *shape = &e->reader->shapes.items[body->shape];
    const uint32_t first = e->face_colors.count;
    for (uint32_t i = 0; i < e->overrides.count; i++) {
        const step_override *style = e->overrides.items[i].style;
        if (e->overrides.items[i].source != shape->source || !step_is_color(style->color) ||
            style->item == shape->entity)
            continue;
        for (uint32_t face = 0; face < body->faces.count; face++)
            if (step_overrides_face(shape->source, style, body->faces.items[face]))
                e->failed |= !ABS_EXTEND(e->face_colors, (&(face_color){face, style->color}), 1);
    }
    return (abs_range){first, e->face_colors.count - first};
}

static bool are_alike(const body_copy *a, const body_copy *b)
{
    return a->scale == b->scale && a->hidden == b->hidden &&
           memcmp(&a->color, &b->color, sizeof a->color) == 0 && a->face_colors.count == 0 &&
           b->face_colors.count == 0;
}

/* The body's place in a part, which stays empty until all copies are known. */
static uint32_t slot_for(expander *e, step_body *body, abs_part *part, const inherited *from)
{
    const double factor = from->placement.scale;
    const body_copy wanted = {.part = part,
                              .slot = part->bodies.count,
                              .previous = body->latest_copy,
                              .scale = e->unit * (fabs(factor - 1) < 1e-9 ? 1 : factor),
                              .color = from->color,
                              .hidden = from->hidden,
                              .face_colors = add_face_colors(e, body)};
    for (uint32_t i = wanted.previous; i != ABS_NONE && e->copies.items[i].part == part;
         i = e->copies.items[i].previous)
        if (are_alike(&e->copies.items[i], &wanted))
            return e->copies.items[i].slot;
    if (ABS_GROW(part->bodies, 1) && ABS_EXTEND(e->copies, &wanted, 1))
        body->latest_copy = e->copies.count - 1;
    else
        e->failed = true;
    return wanted.slot;
}

static abs_part *part_for(expander *e, const abs_body *body, const path *step)
{
    if (!e->reader->splits_solids || body->solids.count == 0) {
        e->root_part = e->root_part ? e->root_part : abs_model_add_part(e->model, e->root_name);
        return e->root_part;
    }
    while (!step->is_node)
        step = step->parent;
    return abs_model_add_part(e->model, step->product ? step->product : body->name);
}

static void add_instance(expander *e, step_body *body, const inherited *from)
{
    if (!body->body || (body->body->vertices.count == 0 && body->body->faces.count == 0))
        return;
    abs_part *part = part_for(e, body->body, from->path);
    const abs_transform transform = in_unit(from->placement.rigid, e->unit);
    abs_instance *instance =
        part ? abs_part_add_instance(part, slot_for(e, body, part, from), &transform) : NULL;
    e->failed |= !instance;
    if (instance) {
        instance->node = node_of(e, from->path, part);
        instance->color = from->forced_color;
    }
}

/* --- Styles of one occurrence --- */

static bool passes_through(const expander *e, const path *step, const step_source *source,
                           uint32_t context)
{
    for (; step->shape; step = step->parent)
        if (step->shape->source == source &&
            (step->shape->entity == context ||
             e->reader->uses.items[step->shape->index].occurrence == context))
            return true;
    return false;
}

/* Those for which `entity` is the last context that the path was lacking. */
static void activate_overrides(expander *e, const path *step, uint32_t entity)
{
    const step_source *source = step->shape->source;
    const step_link_span links =
        step_links_from(&source->override_links, STEP_LINK_OVERRIDE, entity);
    for (uint32_t i = 0; i < links.count; i++) {
        const active_override active = {source, &source->overrides.items[links.items[i].to]};
        const abs_range contexts = active.style->contexts;
        bool applies = true;
        for (uint32_t k = 0; applies && k < contexts.count; k++)
            applies = passes_through(e, step, source, source->contexts.items[contexts.first + k]);
        e->failed |= applies && !ABS_EXTEND(e->overrides, &active, 1);
    }
}

/* An item without a shape, such as a frame, stands for the whole occurrence. */
static bool is_meant(const active_override *active, const step_shape *shape)
{
    const uint32_t item = active->style->item;
    if (active->source == shape->source && item == shape->entity)
        return true;
    return step_known_shape(active->source, item) == ABS_NONE &&
           !step_is(active->source, item, STEP_IS_MEMBER) &&
           !STEP_IS_AMONG(step_type_in(active->source, item), VERTEX_POINT, SEAM_EDGE);
}

static bool overrides_hide_all_faces(const expander *e, const step_shape *shape)
{
    const abs_indices *faces = &e->reader->bodies.items[shape->index].faces;
    bool hidden = faces->count > 0;
    for (uint32_t face = 0; hidden && face < faces->count; face++) {
        hidden = false;
        for (uint32_t i = 0; !hidden && i < e->overrides.count; i++) {
            const active_override *active = &e->overrides.items[i];
            hidden = active->style->hides && active->source == shape->source &&
                     step_overrides_face(shape->source, active->style, faces->items[face]);
        }
    }
    return hidden;
}

static void apply_styles(const expander *e, const step_shape *shape, inherited *from)
{
    const abs_color own = step_color_of(shape->source, shape->entity);
    const uint32_t occurrence =
        shape->kind == STEP_SHAPE_USE ? e->reader->uses.items[shape->index].occurrence : ABS_NONE;
    if (step_is_color(own) && occurrence != shape->entity)
        from->color = own;
    if (!step_is_color(from->forced_color))
        from->forced_color = step_is(shape->source, shape->entity, STEP_IS_OVERRIDING)
                                 ? own
                                 : step_color_of(shape->source, occurrence);
    from->hidden |= step_is_invisible(e->reader, shape) ||
                    (shape->kind == STEP_SHAPE_BODY && overrides_hide_all_faces(e, shape));
    for (uint32_t i = 0; i < e->overrides.count; i++) {
        const active_override *active = &e->overrides.items[i];
        if (!is_meant(active, shape))
            continue;
        from->hidden |= active->style->hides;
        if (step_is_color(active->style->color))
            from->forced_color = active->style->color;
    }
}

/* --- The walk --- */

static void walk(expander *e, uint32_t index, inherited from);

static void forget_visits(expander *e, uint32_t kept)
{
    for (; e->visits.count > kept; e->visits.count--) {
        const earlier_visit *visit = &e->visits.items[e->visits.count - 1];
        e->reader->shapes.items[visit->shape].visit = visit->visit;
    }
}

static void walk_use(expander *e, const step_shape *shape, inherited from)
{
    const step_use *use = &e->reader->uses.items[shape->index];
    const uint32_t overrides = e->overrides.count, visits = e->visits.count;
    path step = {from.path, shape, use->product, use->name, use->is_occurrence, .node = ABS_NONE};
    from.path = &step;
    if (use->is_placed) {
        from.placement = step_compose(&from.placement, &use->placement);
        from.since_node = step_compose(&from.since_node, &use->placement);
        from.frame = ++e->reader->latest_stamp;
    }
    if (use->is_occurrence) {
        step.placement = in_unit(from.since_node.rigid, e->unit);
        from.since_node = (step_similarity){abs_transform_identity(), from.placement.scale};
    }
    activate_overrides(e, &step, shape->entity);
    if (use->occurrence != shape->entity)
        activate_overrides(e, &step, use->occurrence);
    walk(e, step_child(e->reader, shape, 0), from);
    e->overrides.count = overrides;
    if (use->is_placed)
        forget_visits(e, visits);
}

/* A shape that is reached twice with the same placement counts once. */
static void walk(expander *e, uint32_t index, inherited from)
{
    step_reader *reader = e->reader;
    step_shape *shape = &reader->shapes.items[index];
    if (e->failed || shape->visit == from.frame)
        return;
    e->failed |= !ABS_EXTEND(e->visits, (&(earlier_visit){index, shape->visit}), 1);
    shape->visit = from.frame;
    apply_styles(e, shape, &from);
    if (from.hidden && reader->drops_hidden)
        reader->has_dropped = true;
    else if (shape->kind == STEP_SHAPE_BODY)
        add_instance(e, &reader->bodies.items[shape->index], &from);
    else if (shape->kind == STEP_SHAPE_USE)
        walk_use(e, shape, from);
    else
        for (uint32_t i = 0; i < shape->children.count; i++)
            walk(e, step_child(reader, shape, i), from);
}

static void add_root(expander *e, const step_root *root)
{
    path step = {.product = root->name, .is_node = true, .placement = abs_transform_identity()};
    e->root_name = root->name;
    e->root_part = NULL;
    walk(e, root->shape,
         (inherited){&step, step_identity(), step_identity(), .frame = ++e->reader->latest_stamp});
    forget_visits(e, 0);
}

/* --- Filling the parts --- */

static bool adapt(const expander *e, const body_copy *copy, abs_body *body)
{
    for (uint32_t i = 0; i < copy->face_colors.count; i++) {
        const face_color *given = &e->face_colors.items[copy->face_colors.first + i];
        abs_color *colors =
            abs_body_attribute(body, ABS_FACE, ABS_ATTRIBUTE_COLOR, ABS_VALUE_BYTE, 4);
        if (!colors)
            return false;
        colors[given->face] = given->color;
    }
    return step_fill_color(body, copy->color) && (!copy->hidden || step_hide_faces(body)) &&
           (copy->scale == 1 || abs_body_scale(body, copy->scale));
}

/* The last to ask gets the body itself. */
static bool hand_out_body(void *user, size_t index)
{
    const expander *e = user;
    step_body *built = &e->reader->bodies.items[index];
    for (uint32_t i = built->latest_copy; i != ABS_NONE; i = e->copies.items[i].previous) {
        const body_copy *copy = &e->copies.items[i];
        abs_body *body = copy->previous == ABS_NONE ? built->body : abs_body_copy(built->body);
        if (copy->previous == ABS_NONE)
            built->body = NULL;
        copy->part->bodies.items[copy->slot] = body;
        if (!body || !adapt(e, copy, body))
            return false;
    }
    return true;
}

static bool set_bounds(void *user, size_t index)
{
    abs_part *part = ((abs_model *)user)->parts.items[index];
    return abs_part_bounds(part, true, part->bounds);
}

bool step_make_parts(step_reader *reader, abs_model *model)
{
    const step_source *input = reader->sources.items[0];
    const unsigned threads = abs_job_threads(reader->job);
    expander e = {reader, model, .unit = 1 / abs_unit_size(abs_job_text(reader->job, "unit"))};
    for (uint32_t i = 0; i < input->roots.count; i++)
        add_root(&e, &input->roots.items[i]);
    const bool ok = !e.failed && abs_parallel(threads, reader->bodies.count, hand_out_body, &e) &&
                    abs_parallel(threads, model->parts.count, set_bounds, model);
    free(e.copies.items);
    free(e.face_colors.items);
    free(e.overrides.items);
    free(e.visits.items);
    return ok;
}
