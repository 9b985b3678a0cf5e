/* From the draft to the body. Edges and vertices are numbered as they are first met, as in the
 * kernel. Everything here returns false without memory. */
#include "draft.h"

#include "nurbs.h"
#include "reserve.h"

#include <stdlib.h>
#include <string.h>

/* The gaps were seen at samples, and are a little larger between them. */
#define GAP_MARGIN 1.1

typedef struct {
    draft *d;
    abs_body *body;
    step_origins *origins;
    uint32_t *vertices, *edges, *faces; /* for each of the draft's, 1 more than its number, or 0 */
    double *vertex_gaps, *edge_gaps;    /* by the body's numbers */
} emitter;

static bool emit_vertex(emitter *e, uint32_t vertex, double gap, uint32_t *number)
{
    if (!e->vertices[vertex]) {
        if (!ABS_EXTEND(e->body->vertices, e->d->vertices.items[vertex].position, 1))
            return false;
        e->vertices[vertex] = e->body->vertices.count;
    }
    *number = e->vertices[vertex] - 1;
    e->vertex_gaps[*number] = greater(gap, e->vertex_gaps[*number]);
    return true;
}

static bool add_edge(emitter *e, const draft_edge *edge, uint32_t origin)
{
    abs_curve curve = edge->curve;
    abs_edge ends;
    return emit_vertex(e, edge->ends[0], edge->gaps[0], &ends.start) &&
           emit_vertex(e, edge->ends[1], edge->gaps[1], &ends.end) &&
           brep_copy_curve(e->body, edge->pool, &curve) && ABS_EXTEND(e->body->curves, &curve, 1) &&
           ABS_EXTEND(e->body->edges, &ends, 1) && ABS_EXTEND(e->origins->edges, &origin, 1);
}

static bool emit_edge(emitter *e, uint32_t edge, uint32_t origin)
{
    if (!e->edges[edge] && add_edge(e, &e->d->edges.items[edge], origin))
        e->edges[edge] = e->body->edges.count;
    return e->edges[edge] != 0;
}

static bool emit_edge_of(emitter *e, const draft_halfedge *use, abs_halfedge *to)
{
    *to = (abs_halfedge){e->body->edges.count, ABS_NONE, use->forward};
    if (use->edge == ABS_NONE) {
        const double *range = use->pcurve.interval;
        const draft_edge point = {{ABS_CURVE_OTHER, 3, .interval = {range[0], range[1]}},
                                  .ends = {use->vertex, use->vertex}};
        return add_edge(e, &point, ABS_NONE);
    }
    if (!emit_edge(e, use->edge, e->d->edges.items[use->edge].entity))
        return false;
    to->edge = e->edges[use->edge] - 1;
    e->edge_gaps[to->edge] = greater(use->gap, e->edge_gaps[to->edge]);
    return true;
}

static bool emit_loop(emitter *e, const abs_body *pool, const draft_halfedge *uses, uint32_t count)
{
    abs_body *body = e->body;
    const abs_loop loop = {{body->halfedges.count, count}};
    abs_halfedge *halfedges = ABS_GROW(body->halfedges, count);
    abs_curve *pcurves = ABS_GROW(body->pcurves, count);
    uint32_t *members = ABS_GROW(body->loop_halfedges, count);
    bool ok = halfedges && pcurves && members &&
              ABS_EXTEND(body->face_loops, &body->loops.count, 1) &&
              ABS_EXTEND(body->loops, &loop, 1);
    for (uint32_t i = 0; ok && i < count; i++) {
        const uint32_t met = uses->backwards ? count - 1 - i : i;
        members[i] = loop.halfedges.first + i;
        pcurves[i] = uses[i].pcurve;
        ok = brep_copy_curve(body, pool, &pcurves[i]) &&
             emit_edge_of(e, &uses[met], &halfedges[met]);
    }
    return ok;
}

static bool add_face(emitter *e, draft_face *from)
{
    abs_body *body = e->body;
    abs_face face = {{body->loops.count, 0},
                     {body->singularities.count, from->singularities.count},
                     body->loops.count + from->outer_loop,
                     .forward = from->forward};
    abs_surface surface = from->surface;
    memcpy(face.domain, surface.domain, sizeof face.domain);
    const draft_halfedge *uses = from->halfedges.items;
    from->first_halfedge = body->halfedges.count;
    for (uint32_t i = 0, first = 0; i < from->halfedges.count; i++)
        if (uses[i].ends_loop) {
            if (!emit_loop(e, from->pool, uses + first, i + 1 - first))
                return false;
            first = i + 1;
            face.loops.count++;
        }
    free(from->halfedges.items);
    from->halfedges.items = NULL;
    if (!brep_copy_surface(body, from->pool, &surface))
        return step_decline(e->d->reader.decoder, from->entity,
                            "is a face that runs across the end of a spline");
    for (uint32_t i = 0; i < from->singularities.count; i++)
        if (!ABS_EXTEND(body->singularities,
                        &from->pool->singularities.items[from->singularities.first + i], 1))
            return false;
    return ABS_EXTEND(body->surfaces, &surface, 1) && ABS_EXTEND(body->faces, &face, 1) &&
           ABS_EXTEND(e->origins->faces, &from->entity, 1);
}

static bool emit_face(emitter *e, uint32_t face)
{
    if (!e->faces[face] && add_face(e, &e->d->faces.items[face]))
        e->faces[face] = e->body->faces.count;
    return e->faces[face] != 0;
}

/* A shell that the kernel builds anew counts as forward when it faces as its flag says. */
static bool emit_shell(emitter *e, const draft_shell *from)
{
    abs_body *body = e->body;
    for (uint32_t i = 0; i < from->faces.count; i++) {
        const uint32_t face = e->d->shell_faces.items[from->faces.first + i];
        const abs_shell shell = {{body->shell_faces.count, 0}, !(from->flipped && from->reordered)};
        if ((i == 0 || e->d->faces.items[face].begins_shell) &&
            !(ABS_EXTEND(body->shells, &shell, 1) &&
              ABS_EXTEND(e->origins->shells, &from->entity, 1)))
            return false;
        if (!emit_face(e, face) ||
            !ABS_EXTEND(body->shell_faces, (&(abs_face_use){e->faces[face] - 1, true}), 1))
            return false;
        body->shells.items[body->shells.count - 1].faces.count++;
    }
    return true;
}

static bool emit_wire(emitter *e, const draft_loop *wire)
{
    uint32_t number = 0;
    bool ok = wire->vertex == ABS_NONE || emit_vertex(e, wire->vertex, 0, &number);
    for (uint32_t i = 0; ok && i < wire->coedges.count; i++) {
        const draft_coedge *coedge = &e->d->coedges.items[wire->coedges.first + i];
        for (uint32_t piece = coedge->edge; ok && piece != coedge->stop;
             piece = e->d->edges.items[piece].next)
            ok = e->d->edges.items[piece].collapsed
                     ? emit_vertex(e, e->d->edges.items[piece].ends[0], 0, &number)
                     : emit_edge(e, piece, wire->entity);
    }
    return ok;
}

/* Beside solids, shells keep their numbers: they are emitted in order, and none is in pieces. */
static bool emit_solid(emitter *e, const draft_solid *from)
{
    const abs_solid solid = {{e->body->solid_shells.count, from->shells.count}};
    for (uint32_t i = 0; i < from->shells.count; i++)
        if (!e->d->shells.items[from->shells.first + i].closed)
            return ABS_EXTEND(e->origins->open_solids, &from->entity, 1);
    for (uint32_t i = from->shells.first; i < from->shells.first + from->shells.count; i++)
        if (!ABS_EXTEND(e->body->solid_shells, &i, 1))
            return false;
    return ABS_EXTEND(e->body->solids, &solid, 1) &&
           ABS_EXTEND(e->origins->solids, &from->entity, 1);
}

static double *tolerances_of(abs_body *body, abs_entity entity)
{
    double *values = abs_body_attribute(body, entity, ABS_ATTRIBUTE_TOLERANCE, ABS_VALUE_REAL, 1);
    for (uint32_t i = 0, count = abs_body_count(body, entity); values && i < count; i++)
        values[i] = PRECISION;
    return values;
}

/* An edge's covers its 2D curves, and a vertex's the ends of both. */
static bool set_tolerances(const emitter *e)
{
    abs_body *body = e->body;
    double *vertices = tolerances_of(body, ABS_VERTEX), *edges = tolerances_of(body, ABS_EDGE);
    if (!vertices || !edges || !tolerances_of(body, ABS_FACE))
        return false;
    for (uint32_t i = 0; i < body->edges.count; i++) {
        const uint32_t ends[2] = {body->edges.items[i].start, body->edges.items[i].end};
        const double gap = GAP_MARGIN * e->edge_gaps[i];
        edges[i] = greater(gap, PRECISION);
        for (int k = 0; k < 2; k++)
            vertices[ends[k]] =
                greater(gap + GAP_MARGIN * e->vertex_gaps[ends[k]], vertices[ends[k]]);
    }
    return true;
}

static bool emit_elements(emitter *e)
{
    const draft *d = e->d;
    bool ok = true;
    for (uint32_t i = 0; ok && i < d->elements.count; i++) {
        const draft_element element = d->elements.items[i];
        ok = element.kind == ELEMENT_SHELL  ? emit_shell(e, &d->shells.items[element.index])
             : element.kind == ELEMENT_FACE ? emit_face(e, element.index)
                                            : emit_wire(e, &d->loops.items[element.index]);
    }
    for (uint32_t i = 0; ok && i < d->solids.count; i++)
        ok = emit_solid(e, &d->solids.items[i]);
    ok = ok && abs_body_link_mates(e->body) && abs_body_shell_loose_faces(e->body) &&
         set_tolerances(e);
    return ok && (e->origins->shells.count == e->body->shells.count ||
                  ABS_EXTEND(e->origins->shells, &(uint32_t){ABS_NONE}, 1));
}

bool brep_emit(draft *d, abs_body *body, step_origins *origins)
{
    size_t edges = d->edges.count, halfedges = 0;
    for (uint32_t f = 0; f < d->faces.count; f++)
        for (uint32_t i = 0; i < d->faces.items[f].halfedges.count; i++, halfedges++)
            edges += d->faces.items[f].halfedges.items[i].edge == ABS_NONE;
    RESERVE(body->curves, edges, abs_allocate);
    RESERVE(body->pcurves, halfedges, abs_allocate);
    RESERVE(body->surfaces, d->faces.count, abs_allocate);
    const size_t vertices = d->vertices.count;
    uint32_t *numbers = calloc(vertices + edges + d->faces.count + 1, sizeof *numbers);
    double *gaps = calloc(vertices + edges + 1, sizeof *gaps);
    const bool ok = numbers && gaps &&
                    emit_elements(&(emitter){d, body, origins, numbers, numbers + vertices,
                                             numbers + vertices + edges, gaps, gaps + vertices});
    free(numbers);
    free(gaps);
    return ok || step_out_of_memory(d->reader.decoder);
}
