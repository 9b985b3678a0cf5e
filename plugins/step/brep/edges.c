/* Edges, their vertices and their curves. Decoding goes side by side, and numbering in between. */
#include "draft.h"

#include "nurbs.h"
#include "reserve.h"

enum { RANGE_SIZE = 1024 };

/* Leaves the entity of the edge itself in each coedge. */
static void unwrap_coedges(draft *d, const geometry_reader *reader, abs_range range)
{
    step_decoder *decoder = reader->decoder;
    const size_t mark = step_mark(decoder);
    for (uint32_t i = range.first; i < range.first + range.count && step_ok(decoder); i++) {
        draft_coedge *coedge = &d->coedges.items[i];
        for (int depth = 0;
             STEP_IS_AMONG(step_type_of(decoder->file, coedge->entity), ORIENTED_EDGE, SEAM_EDGE);
             depth++) {
            const step_record record = step_decode(decoder, coedge->entity);
            const step_record own = step_part(&record, STEP_ORIENTED_EDGE, 3);
            if (depth == STEP_MAX_DEPTH)
                step_fail(decoder, coedge->entity, "is oriented too many times over");
            coedge->forward ^= !step_flag(&own, 1);
            coedge->entity = step_reference(&own, 0);
            step_rewind(decoder, mark);
        }
    }
}

static bool number_edges(draft *d)
{
    RESERVE(d->edges, d->coedges.count / 2, abs_allocate);
    for (uint32_t l = 0; l < d->loops.count; l++) {
        const draft_loop *loop = &d->loops.items[l];
        for (uint32_t i = 0; i < loop->coedges.count; i++) {
            draft_coedge *coedge = &d->coedges.items[loop->coedges.first + i];
            if (coedge->entity == ABS_NONE)
                continue;
            uint32_t *known =
                brep_find(d, &d->entities, loop->scope << 2 | ABS_EDGE, coedge->entity);
            if (!known)
                return false;
            if (*known == ABS_NONE) {
                /* `next` holds the scope until the vertices are numbered. */
                const draft_edge edge = {.entity = coedge->entity, .next = loop->scope};
                *known = d->edges.count;
                if (!DRAFT_ADD(d, edges, &edge))
                    return false;
            }
            coedge->edge = *known;
            coedge->entity = ABS_NONE;
        }
    }
    return true;
}

/* Leaves the entities of the vertices in `ends`, in the file's order. */
static void decode_edges(draft *d, const geometry_reader *reader, abs_range range)
{
    step_decoder *decoder = reader->decoder;
    const size_t mark = step_mark(decoder);
    for (uint32_t i = range.first; i < range.first + range.count && step_ok(decoder); i++) {
        draft_edge *edge = &d->edges.items[i];
        if (edge->entity == ABS_NONE)
            continue;
        const step_record record = step_decode(decoder, edge->entity);
        if (record.type == STEP_SUBEDGE || decoder->file->entities.items[edge->entity].complex)
            step_decline(decoder, edge->entity,
                         "is a part of an edge, or an edge in several parts");
        else if (record.type != STEP_EDGE_CURVE)
            step_unexpected(&record, "an edge");
        edge->ends[0] = step_reference(&record, 1);
        edge->ends[1] = step_reference(&record, 2);
        edge->geometry = step_optional(&record, 3);
        edge->same_sense = step_flag(&record, 4);
        if (edge->geometry == ABS_NONE)
            step_decline(decoder, edge->entity, "is an edge without a curve");
        step_rewind(decoder, mark);
    }
}

static bool number_vertices(draft *d)
{
    for (uint32_t i = 0; i < d->edges.count; i++) {
        draft_edge *edge = &d->edges.items[i];
        if (edge->entity == ABS_NONE)
            continue;
        for (int end = 0; end < 2; end++)
            edge->ends[end] = brep_vertex_of(d, edge->next, edge->ends[end]);
        edge->next = ABS_NONE;
    }
    return step_ok(d->reader.decoder);
}

static void read_vertices(draft *d, const geometry_reader *reader, abs_range range)
{
    step_decoder *decoder = reader->decoder;
    const size_t mark = step_mark(decoder);
    for (uint32_t i = range.first; i < range.first + range.count && step_ok(decoder); i++) {
        draft_vertex *vertex = &d->vertices.items[i];
        uint32_t point = vertex->entity;
        if (step_type_of(decoder->file, point) == STEP_VERTEX_POINT) {
            const step_record record = step_decode(decoder, point);
            const step_record own = step_part(&record, STEP_VERTEX_POINT, 1);
            point = step_reference(&own, 0);
        }
        if (vertex->entity != ABS_NONE)
            brep_read_point(reader, point, vertex->position);
        step_rewind(decoder, mark);
    }
}

bool brep_read_edges(draft *d)
{
    return brep_for_ranges(d, d->coedges.count, RANGE_SIZE, unwrap_coedges) && number_edges(d) &&
           brep_for_ranges(d, d->edges.count, RANGE_SIZE, decode_edges) && number_vertices(d) &&
           brep_for_ranges(d, d->vertices.count, RANGE_SIZE, read_vertices);
}

/* --- Curves --- */

/* That of a spline is the length of the control polygon over the spans in use. */
static double rough_length(const abs_body *pool, const abs_curve *curve)
{
    const double *range = curve->interval, width = range[1] - range[0];
    if (curve->type != ABS_CURVE_BSPLINE)
        return width * (curve->type == ABS_CURVE_LINE     ? 1
                        : curve->type == ABS_CURVE_CIRCLE ? curve->circle.radius
                                                          : curve->ellipse.major_radius);
    const double *knots = pool->reals.items + curve->spline.knots.first;
    const double *poles = pool->reals.items + curve->spline.poles;
    double length = 0;
    for (size_t i = 1; i < curve->spline.knots.pole_count; i++) {
        const double low = knots[i], high = knots[i + curve->spline.knots.degree];
        const double used = lesser(high, range[1]) - greater(low, range[0]);
        if (used > 0)
            length += used / (high - low) * distance_between(poles + 3 * i, poles + 3 * i - 3);
    }
    return length;
}

bool brep_measure_edge(const draft *d, draft_edge *edge)
{
    for (int end = 0; end < 2; end++) {
        double point[3];
        if (!brep_curve_point(edge->pool, &edge->curve, edge->curve.interval[end], point))
            return false;
        edge->gaps[end] = distance_between(point, d->vertices.items[edge->ends[end]].position);
    }
    edge->length = rough_length(edge->pool, &edge->curve);
    return true;
}

static void swap_ends(draft_edge *edge)
{
    const uint32_t start = edge->ends[0];
    edge->ends[0] = edge->ends[1];
    edge->ends[1] = start;
}

/* On an open curve, the vertices say which way the edge runs, whatever its flag says. */
static bool trim_to_vertices(const draft *d, const geometry_reader *reader, draft_edge *edge,
                             step_curve *read)
{
    const bool closed = edge->ends[0] == edge->ends[1];
    if (closed && read->period == 0 && read->curve.type == ABS_CURVE_BSPLINE)
        return true;
    const double *const ends[2] = {d->vertices.items[edge->ends[0]].position,
                                   d->vertices.items[edge->ends[1]].position};
    double t[2];
    if (!brep_locate_ends(reader, read, ends, t))
        return false;
    t[1] = closed ? t[0] : t[1];
    if (read->period == 0 && t[1] < t[0]) {
        swap_ends(edge);
        edge->same_sense = !edge->same_sense;
    }
    brep_set_interval(read, t);
    return brep_bound_conic(reader, read);
}

static abs_curve line_between(const double from[3], const double to[3])
{
    abs_curve line = {ABS_CURVE_LINE, 3, .interval = {0, distance_between(from, to)}};
    set_scaled(line.line.location, 1, from);
    subtract(to, from, line.line.direction);
    normalize(line.line.direction);
    return line;
}

static void read_curve(const draft *d, const geometry_reader *reader, draft_edge *edge)
{
    step_curve read;
    if (!edge->same_sense)
        swap_ends(edge);
    if (edge->geometry == ABS_NONE)
        read.curve = line_between(d->vertices.items[edge->ends[0]].position,
                                  d->vertices.items[edge->ends[1]].position);
    else if (!brep_read_curve(reader, edge->geometry, &read) ||
             !trim_to_vertices(d, reader, edge, &read))
        return;
    edge->curve = read.curve;
    edge->pool = reader->pool;
    if (!brep_cover_interval(reader->pool, &edge->curve) || !brep_measure_edge(d, edge))
        step_out_of_memory(reader->decoder);
}

static void read_curves(draft *d, const geometry_reader *reader, abs_range range)
{
    const size_t mark = step_mark(reader->decoder);
    for (uint32_t i = range.first; i < range.first + range.count && step_ok(reader->decoder); i++) {
        if (!d->edges.items[i].pool)
            read_curve(d, reader, &d->edges.items[i]);
        step_rewind(reader->decoder, mark);
    }
}

/* Real files have gaps far beyond their uncertainty, so the limit follows the body's size. Small
 * bodies often have those of a larger model, which are up to 0.02 mm. */
static void set_gap_limit(draft *d)
{
    double box[2][3] = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (uint32_t i = 0; i < d->vertices.count; i++)
        for (int k = 0; k < 3; k++) {
            box[0][k] = lesser(box[0][k], d->vertices.items[i].position[k]);
            box[1][k] = greater(box[1][k], d->vertices.items[i].position[k]);
        }
    double size = d->vertices.count ? distance_between(box[0], box[1]) : 0;
    for (uint32_t i = 0; i < d->edges.count; i++) {
        const draft_edge *edge = &d->edges.items[i];
        if (edge->curve.type != ABS_CURVE_BSPLINE || edge->ends[0] == edge->ends[1])
            size = greater(edge->length / M_PI, size); /* as if it were a circle */
    }
    const double usual = greater(d->reader.units->uncertainty, 0.02);
    d->gap_limit = greater(clamp(usual, 2e-3 * size, 5e-2 * size), PRECISION);
}

bool brep_read_curves(draft *d)
{
    if (!brep_for_ranges(d, d->edges.count, RANGE_SIZE / 4, read_curves))
        return false;
    for (uint32_t i = 0; i < d->coedges.count; i++)
        d->coedges.items[i].forward ^= !d->edges.items[d->coedges.items[i].edge].same_sense;
    set_gap_limit(d);
    for (uint32_t i = 0; i < d->edges.count; i++) {
        const draft_edge *edge = &d->edges.items[i];
        if (!(greater(edge->gaps[0], edge->gaps[1]) <= d->gap_limit && isfinite(edge->length)))
            return step_decline(d->reader.decoder, edge->entity,
                                "is an edge whose curve misses its vertices");
    }
    return true;
}
