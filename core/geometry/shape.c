#include "geometry/region.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef enum { REGIONS, SURFACES, PCURVES, CURVES, NAVIGATOR, KIND_COUNT } kind;

struct abs_shape {
    const abs_body *body;
    size_t first[KIND_COUNT + 1]; /* of each kind in `prepared` */
    _Atomic(void *) prepared[];
};

abs_shape *abs_shape_new(const abs_body *body)
{
    const size_t counts[KIND_COUNT] = {body->faces.count, body->faces.count, body->halfedges.count,
                                       body->edges.count, 1};
    size_t first[KIND_COUNT + 1] = {0};
    for (kind k = 0; k < KIND_COUNT; k++)
        first[k + 1] = first[k] + counts[k];
    abs_shape *shape = calloc(1, sizeof *shape + first[KIND_COUNT] * sizeof *shape->prepared);
    if (shape) {
        shape->body = body;
        memcpy(shape->first, first, sizeof first);
    }
    return shape;
}

static void release(kind of, void *item)
{
    if (of == REGIONS)
        abs_region_free(item);
    else if (of == SURFACES)
        abs_surface_evaluator_free(item);
    else if (of == NAVIGATOR)
        abs_navigator_free(item);
    else
        abs_curve_evaluator_free(item);
}

void abs_shape_free(abs_shape *shape)
{
    for (kind k = 0; shape && k < KIND_COUNT; k++)
        for (size_t i = shape->first[k]; i < shape->first[k + 1]; i++)
            release(k, shape->prepared[i]);
    free(shape);
}

const abs_body *abs_shape_body(const abs_shape *shape)
{
    return shape->body;
}

static abs_curve_evaluator *prepare_edge(const abs_body *body, uint32_t edge)
{
    abs_curve_evaluator *curve = abs_curve_evaluator_new(body, &body->curves.items[edge]);
    if (curve && body->curves.items[edge].type == ABS_CURVE_OTHER)
        memcpy(curve->origin, &body->vertices.items[body->edges.items[edge].start],
               sizeof(abs_vertex));
    return curve;
}

static void *prepare(abs_shape *shape, kind of, uint32_t index)
{
    const abs_body *body = shape->body;
    switch (of) {
    case REGIONS:
        return abs_region_new(shape, index);
    case SURFACES:
        return abs_surface_evaluator_new(body, &body->surfaces.items[index],
                                         body->faces.items[index].forward);
    case PCURVES:
        return abs_curve_evaluator_new(body, &body->pcurves.items[index]);
    case CURVES:
        return prepare_edge(body, index);
    default:
        return abs_navigator_new(body);
    }
}

/* Without a lock: of two threads that prepare the same thing, the later discards its own. */
static const void *get(abs_shape *shape, kind of, uint32_t index)
{
    if (index >= shape->first[of + 1] - shape->first[of])
        return NULL;
    _Atomic(void *) *place = &shape->prepared[shape->first[of] + index];
    void *found = *place;
    if (found)
        return found;
    void *made = prepare(shape, of, index);
    if (atomic_compare_exchange_strong(place, &found, made))
        return made;
    release(of, made);
    return found;
}

const abs_curve_evaluator *abs_shape_curve(abs_shape *shape, uint32_t edge)
{
    return get(shape, CURVES, edge);
}

const abs_curve_evaluator *abs_shape_pcurve(abs_shape *shape, uint32_t halfedge)
{
    return get(shape, PCURVES, halfedge);
}

const abs_surface_evaluator *abs_shape_surface(abs_shape *shape, uint32_t face)
{
    return get(shape, SURFACES, face);
}

const abs_region *abs_shape_region(abs_shape *shape, uint32_t face)
{
    return get(shape, REGIONS, face);
}

const abs_navigator *abs_shape_navigator(abs_shape *shape)
{
    return get(shape, NAVIGATOR, 0);
}
