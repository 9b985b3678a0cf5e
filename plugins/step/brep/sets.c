/* The members of geometric sets: points, curves and surfaces that have no topology in the file. */
#include "draft.h"

#include "nurbs.h"

/* A chain of edges in the making. */
typedef struct {
    draft *d;
    uint32_t first_coedge;
    uint32_t last_vertex; /* ABS_NONE before the first edge */
} chain;

static uint32_t vertex_at(draft *d, uint32_t near, const double point[3], double tolerance)
{
    const bool same =
        near != ABS_NONE && distance_between(d->vertices.items[near].position, point) <= tolerance;
    return same ? near : brep_add_vertex(d, point);
}

static void add_curve(chain *c, uint32_t entity, bool forward)
{
    draft *d = c->d;
    const geometry_reader *reader = &d->reader;
    step_curve read;
    if (!brep_read_curve(reader, entity, &read))
        return;
    const double *range = read.curve.interval;
    if (!isfinite(range[1] - range[0]))
        step_decline(reader->decoder, entity, "is an endless curve that stands alone");
    if (!step_ok(reader->decoder) || !brep_bound_conic(reader, &read))
        return;
    double ends[2][3];
    if (!brep_cover_interval(reader->pool, &read.curve) ||
        !brep_curve_point(reader->pool, &read.curve, range[!forward], ends[0]) ||
        !brep_curve_point(reader->pool, &read.curve, range[forward], ends[1])) {
        step_out_of_memory(reader->decoder);
        return;
    }
    const uint32_t from =
        vertex_at(d, c->last_vertex, ends[0], greater(reader->units->uncertainty, PRECISION));
    const uint32_t to = c->last_vertex = vertex_at(d, from, ends[1], PRECISION);
    brep_add_coedge(d, brep_add_edge(d, &read.curve, forward ? from : to, forward ? to : from),
                    forward);
}

static void add_segments(chain *c, uint32_t entity, bool forward, int depth)
{
    step_decoder *decoder = c->d->reader.decoder;
    const size_t mark = step_mark(decoder);
    const step_record record = step_decode(decoder, entity);
    brep_count_uses(c->d, entity, 1);
    if (depth == STEP_MAX_DEPTH) {
        step_fail(decoder, entity, "nests entities more than %d deep", STEP_MAX_DEPTH);
    } else if (STEP_IS_AMONG(record.type, COMPOSITE_CURVE, OUTER_BOUNDARY_CURVE)) {
        const step_record own = step_part(&record, STEP_COMPOSITE_CURVE, 1);
        const step_record segments = step_list(&own, 0);
        for (uint32_t i = 0; i < segments.count && step_ok(decoder); i++) {
            const step_record segment =
                step_follow(&segments, forward ? i : segments.count - 1 - i);
            const step_record of = step_part(&segment, STEP_COMPOSITE_CURVE_SEGMENT, 0);
            if (!STEP_IS_AMONG(segment.type, COMPOSITE_CURVE_SEGMENT,
                               REPARAMETRISED_COMPOSITE_CURVE_SEGMENT))
                step_unexpected(&segment, "a segment of a curve");
            add_segments(c, step_reference(&of, 2), step_flag(&of, 1) == forward, depth + 1);
        }
    } else {
        add_curve(c, entity, forward);
    }
    step_rewind(decoder, mark);
}

/* As in the kernel, the last segment says whether it leads back to the first. */
static bool is_closed(step_decoder *decoder, uint32_t entity)
{
    if (!STEP_IS_AMONG(step_type_of(decoder->file, entity), COMPOSITE_CURVE, OUTER_BOUNDARY_CURVE))
        return false;
    const step_record record = step_decode(decoder, entity);
    const step_record own = step_part(&record, STEP_COMPOSITE_CURVE, 1),
                      segments = step_list(&own, 0);
    if (segments.count == 0)
        return false;
    const step_record last = step_follow(&segments, segments.count - 1);
    const step_record segment = step_part(&last, STEP_COMPOSITE_CURVE_SEGMENT, 0);
    return step_ok(decoder) && !step_is_enumeration(&segment, 0, "DISCONTINUOUS");
}

static void close_chain(const chain *c)
{
    draft *d = c->d;
    const draft_coedge *last = &d->coedges.items[d->coedges.count - 1];
    const uint32_t first = brep_coedge_vertex(d, &d->coedges.items[c->first_coedge], 0);
    const double gap = distance_between(d->vertices.items[first].position,
                                        d->vertices.items[c->last_vertex].position);
    if (gap <= greater(d->reader.units->uncertainty, PRECISION)) {
        d->edges.items[last->edge].ends[last->forward] = first;
        d->edges.items[last->edge].gaps[last->forward] += gap;
    }
}

static bool add_chain(draft *d, uint32_t entity)
{
    chain c = {d, d->coedges.count, ABS_NONE};
    add_segments(&c, entity, true, 0);
    if (c.last_vertex != ABS_NONE && is_closed(d->reader.decoder, entity))
        close_chain(&c);
    const draft_loop loop = {
        {c.first_coedge, d->coedges.count - c.first_coedge}, ABS_NONE, .entity = entity};
    return step_ok(d->reader.decoder) && DRAFT_ADD(d, loops, &loop);
}

/* Without boundary curves, it gets the sides of its domain when it is traced. */
static bool add_surface(draft *d, uint32_t entity)
{
    step_decoder *decoder = d->reader.decoder;
    draft_face face = {entity, entity, {d->loops.count, 0}, .same_sense = true};
    if (step_type_of(decoder->file, entity) == STEP_CURVE_BOUNDED_SURFACE) {
        const step_record record = step_decode(decoder, entity);
        const step_record own = step_part(&record, STEP_CURVE_BOUNDED_SURFACE, 1);
        const step_record curves = step_list(&own, 1);
        if (step_flag(&own, 2))
            step_decline(decoder, entity, "has an implicit outer boundary");
        while (face.loops.count < curves.count && step_ok(decoder))
            add_chain(d, step_reference(&curves, face.loops.count++));
    }
    return DRAFT_ADD(d, faces, &face);
}

bool brep_read_geometric_item(draft *d, uint32_t entity)
{
    step_decoder *decoder = d->reader.decoder;
    const step_type type = step_type_of(decoder->file, entity);
    draft_element element = {ELEMENT_WIRE, d->loops.count};
    if (STEP_IS_SURFACE(type)) {
        element = (draft_element){ELEMENT_FACE, d->faces.count};
        add_surface(d, entity);
    } else if (STEP_IS_CURVE(type)) {
        add_chain(d, entity);
    } else if (STEP_IS_POINT(type) || type == STEP_VERTEX_POINT) {
        const draft_loop point = {.vertex = brep_vertex_of(d, 0, entity), .entity = entity};
        (void)DRAFT_ADD(d, loops, &point);
    } else {
        const step_record record = step_decode(decoder, entity);
        step_unexpected(&record, "a shape");
    }
    return step_ok(decoder) && DRAFT_ADD(d, elements, &element);
}
