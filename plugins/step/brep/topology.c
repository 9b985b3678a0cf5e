/* Solids, shells, faces and loops, as the file has them (ISO 10303-42, clause 5). */
#include "draft.h"

typedef struct {
    draft *d;
    step_decoder *decoder;
    uint32_t scope;
} topology_reader;

/* --- Loops --- */

static void add_listed_coedges(const topology_reader *r, const step_record *list)
{
    if (!brep_count_uses(r->d, list->entity, list->count))
        return;
    draft_coedge *coedges = ABS_GROW(r->d->coedges, list->count);
    if (!coedges)
        step_out_of_memory(r->decoder);
    for (uint32_t i = 0; coedges && i < list->count; i++)
        coedges[i] = (draft_coedge){step_reference(list, i), ABS_NONE, ABS_NONE, true};
}

/* The side gets its line with the other curves. */
static void add_polygon_side(const topology_reader *r, uint32_t from, uint32_t to)
{
    draft *d = r->d;
    uint32_t *known = brep_find(d, &d->polygon_sides, from < to ? from : to, from < to ? to : from);
    const draft_edge side = {.entity = ABS_NONE, ABS_NONE, {from, to}, ABS_NONE, true};
    if (known && *known == ABS_NONE && DRAFT_ADD(d, edges, &side))
        *known = d->edges.count - 1;
    if (known && *known != ABS_NONE)
        brep_add_coedge(d, *known, d->edges.items[*known].ends[0] == from);
}

static void add_polygon(const topology_reader *r, const step_record *points)
{
    brep_count_uses(r->d, points->entity, points->count);
    for (uint32_t i = 0; i < points->count && step_ok(r->decoder); i++) {
        const uint32_t from = brep_vertex_of(r->d, r->scope, step_reference(points, i));
        const uint32_t next = step_reference(points, (i + 1) % points->count);
        const uint32_t to = brep_vertex_of(r->d, r->scope, next);
        if (from != to)
            add_polygon_side(r, from, to);
    }
}

static void add_loop(const topology_reader *r, uint32_t entity, bool reversed, bool backwards)
{
    draft *d = r->d;
    const step_record record = step_decode(r->decoder, entity);
    draft_loop loop = {{d->coedges.count, 0}, ABS_NONE, entity, r->scope, backwards};
    if (record.type == STEP_VERTEX_LOOP) {
        const step_record own = step_part(&record, STEP_VERTEX_LOOP, 1);
        loop.vertex = brep_vertex_of(d, r->scope, step_reference(&own, 0));
    } else if (record.type == STEP_POLY_LOOP) {
        const step_record own = step_part(&record, STEP_POLY_LOOP, 1), points = step_list(&own, 0);
        add_polygon(r, &points);
    } else if (record.type == STEP_EDGE_LOOP || record.type == STEP_PATH) {
        const step_record own = step_part(&record, STEP_PATH, 1), edges = step_list(&own, 0);
        add_listed_coedges(r, &edges);
    } else {
        step_unexpected(&record, "a loop");
    }
    loop.coedges.count = d->coedges.count - loop.coedges.first;
    if (loop.coedges.count == 0 && loop.vertex == ABS_NONE)
        step_decline(r->decoder, entity, "is a loop without edges");
    if (reversed)
        brep_reverse_coedges(d, loop.coedges);
    (void)DRAFT_ADD(d, loops, &loop);
}

/* --- Faces --- */

static void add_bounds(const topology_reader *r, const step_record *bounds, bool flipped,
                       const draft_face *face)
{
    const bool planar =
        face->geometry == ABS_NONE || step_type_of(r->decoder->file, face->geometry) == STEP_PLANE;
    brep_count_uses(r->d, bounds->entity, bounds->count);
    for (uint32_t i = 0; i < bounds->count && step_ok(r->decoder); i++) {
        const size_t mark = step_mark(r->decoder);
        const step_record bound = step_follow(bounds, i);
        if (!STEP_IS_AMONG(bound.type, FACE_BOUND, FACE_OUTER_BOUND))
            step_unexpected(&bound, "a bound of a face");
        const step_record own = step_part(&bound, STEP_FACE_BOUND, 1);
        const bool reversed = step_flag(&own, 1) == flipped;
        add_loop(r, step_reference(&own, 0), reversed, planar ? reversed : !face->same_sense);
        step_rewind(r->decoder, mark);
    }
}

/* Follows ORIENTED_FACE or an oriented shell to what it orients. Both end with that and a flag. */
static step_record unwrap(const topology_reader *r, uint32_t entity, step_type first,
                          step_type last, bool *flipped)
{
    step_record record = step_decode(r->decoder, entity);
    for (int depth = 0; record.type >= first && record.type <= last; depth++) {
        const step_record own = step_part(&record, record.type, 2);
        if (depth == STEP_MAX_DEPTH)
            step_fail(r->decoder, entity, "is oriented too many times over");
        *flipped ^= !step_flag(&own, 1);
        record = step_follow(&own, 0);
    }
    return record;
}

static uint32_t add_face(const topology_reader *r, uint32_t entity, bool flipped)
{
    draft *d = r->d;
    const step_record record = unwrap(r, entity, STEP_ORIENTED_FACE, STEP_ORIENTED_FACE, &flipped);
    if (record.type == STEP_SUBFACE)
        step_decline(r->decoder, entity, "is a part of another face");
    else if (!STEP_IS_FACE(record.type))
        step_unexpected(&record, "a face");
    uint32_t *known = brep_find(d, &d->entities, r->scope << 2 | (2 + flipped), record.entity);
    if (!known || *known != ABS_NONE)
        return known ? *known : ABS_NONE;
    *known = d->faces.count;
    draft_face face = {record.entity, ABS_NONE, {d->loops.count, 0}, .same_sense = true};
    if (record.type != STEP_FACE) {
        const step_record own = step_part(&record, STEP_FACE_SURFACE, 2);
        face.geometry = step_reference(&own, 0);
        face.same_sense = step_flag(&own, 1) != flipped;
    }
    const step_record own = step_part(&record, STEP_FACE, 1), bounds = step_list(&own, 0);
    add_bounds(r, &bounds, flipped, &face);
    face.loops.count = d->loops.count - face.loops.first;
    return DRAFT_ADD(d, faces, &face) ? d->faces.count - 1 : ABS_NONE;
}

/* --- Shells and solids --- */

static bool add_element(draft *d, int kind, uint32_t index)
{
    return DRAFT_ADD(d, elements, (&(draft_element){kind, index}));
}

/* The shells of a solid are oriented by their geometry, since writers disagree on the flag. */
static void add_shell(const topology_reader *r, uint32_t entity, bool in_solid)
{
    draft *d = r->d;
    bool flipped = false;
    const step_record record =
        unwrap(r, entity, STEP_ORIENTED_OPEN_SHELL, STEP_ORIENTED_CLOSED_SHELL, &flipped);
    if (!STEP_IS_SHELL(record.type))
        step_unexpected(&record, "a shell");
    const step_record own = step_part(&record, STEP_CONNECTED_FACE_SET, 1);
    const step_record faces = step_list(&own, 0);
    if (faces.count == 0)
        step_decline(r->decoder, entity, "is a shell without faces");
    brep_count_uses(d, entity, faces.count);
    const draft_shell shell = {
        record.entity, {d->shell_faces.count, faces.count}, .flipped = flipped && in_solid};
    for (uint32_t i = 0; i < faces.count && step_ok(r->decoder); i++) {
        const size_t mark = step_mark(r->decoder);
        const uint32_t face = add_face(r, step_reference(&faces, i), flipped && !in_solid);
        (void)DRAFT_ADD(d, shell_faces, &face);
        step_rewind(r->decoder, mark);
    }
    if (add_element(d, ELEMENT_SHELL, d->shells.count))
        (void)DRAFT_ADD(d, shells, &shell);
}

static void add_solid(topology_reader r, const step_record *record)
{
    draft *d = r.d;
    draft_solid solid = {record->entity, {d->shells.count, 0}};
    const step_record own = step_part(record, STEP_MANIFOLD_SOLID_BREP, 1);
    r.scope = d->solids.count + 1;
    add_shell(&r, step_reference(&own, 0), true);
    if (record->type == STEP_BREP_WITH_VOIDS) {
        const step_record rest = step_part(record, STEP_BREP_WITH_VOIDS, 2);
        const step_record voids = step_list(&rest, 0);
        for (uint32_t i = 0; i < voids.count && step_ok(r.decoder); i++)
            add_shell(&r, step_reference(&voids, i), true);
    }
    solid.shells.count = d->shells.count - solid.shells.first;
    (void)DRAFT_ADD(d, solids, &solid);
}

/* --- Wires --- */

static void add_wires(const topology_reader *r, const step_record *record)
{
    draft *d = r->d;
    const uint32_t first = d->loops.count;
    const step_record own = step_part(record, record->type, 1);
    if (record->type == STEP_VERTEX_SHELL) {
        add_loop(r, step_reference(&own, 0), false, false);
    } else if (record->type == STEP_WIRE_SHELL) {
        const step_record loops = step_list(&own, 0);
        for (uint32_t i = 0; i < loops.count && step_ok(r->decoder); i++)
            add_loop(r, step_reference(&loops, i), false, false);
    } else {
        const step_record edges = step_list(&own, 0);
        const draft_loop wire = {{d->coedges.count, edges.count}, ABS_NONE, .scope = r->scope};
        add_listed_coedges(r, &edges);
        (void)DRAFT_ADD(d, loops, &wire);
    }
    for (uint32_t i = first; i < d->loops.count; i++) {
        d->loops.items[i].entity = record->entity;
        add_element(d, ELEMENT_WIRE, i);
    }
}

bool brep_read_item(draft *d, uint32_t entity)
{
    const topology_reader r = {d, d->reader.decoder, 0};
    const step_type type = step_type_of(r.decoder->file, entity);
    const size_t mark = step_mark(r.decoder);
    if (STEP_IS_SHELL(type)) {
        add_shell(&r, entity, false);
    } else if (STEP_IS_FACE(type)) {
        add_element(d, ELEMENT_FACE, add_face(&r, entity, false));
    } else if (STEP_IS_SOLID(type)) {
        const step_record record = step_decode(r.decoder, entity);
        add_solid(r, &record);
    } else if (STEP_IS_AMONG(type, CONNECTED_EDGE_SET, WIRE_SHELL)) {
        const step_record record = step_decode(r.decoder, entity);
        add_wires(&r, &record);
    } else {
        brep_read_geometric_item(d, entity);
    }
    step_rewind(r.decoder, mark);
    return step_ok(r.decoder);
}
