/* Tracing all faces. Most need only their 2D curves, and are done side by side. The others change
 * the draft, one after another as in the kernel, since each may split the edges of a later one.
 * Whatever was touched is then traced again, which also checks the changes. */
#include "trace.h"

#include <stdlib.h>
#include <string.h>

enum { RANGE_SIZE = 128, MAX_CHANGES = 100, MAX_SEARCHES = 16 };

bool trace_decline(const tracer *t, const char *reason)
{
    return step_decline(t->reader->decoder, t->face->entity, "is a face %s", reason);
}

static void clear_tracer(tracer *t)
{
    chart_close(&t->chart);
    void *const arrays[] = {t->arcs.items,  t->contours.items,   t->polygon.items,
                            t->nodes.items, t->spare_arcs.items, t->keys.items,
                            t->boxes.items};
    for (size_t i = 0; i < ABS_COUNT_OF(arrays); i++)
        free(arrays[i]);
}

/* Those of a face's loops are consecutive. */
static abs_range coedges_of(const draft *d, const draft_face *face)
{
    if (face->loops.count == 0)
        return (abs_range){0};
    const abs_range first = d->loops.items[face->loops.first].coedges;
    const abs_range last = d->loops.items[face->loops.first + face->loops.count - 1].coedges;
    return (abs_range){first.first, last.first + last.count - first.first};
}

/* --- The surface --- */

/* The plane of a polygon that has none: F. Tampieri, "Newell's method for computing the plane
 * equation of a polygon", Graphics Gems III (1992). The loop with the largest area counts. */
static bool derive_plane(tracer *t)
{
    const draft *d = t->d;
    abs_analytic_surface plane = {0};
    for (uint32_t l = 0; l < t->face->loops.count; l++) {
        const abs_range range = d->loops.items[t->face->loops.first + l].coedges;
        const draft_coedge *coedges = d->coedges.items + range.first;
        double normal[3] = {0}, part[3];
        for (uint32_t i = 0; i < range.count; i++) {
            const double *origin = d->vertices.items[brep_coedge_vertex(d, coedges, 0)].position;
            triangle_normal(
                origin, d->vertices.items[brep_coedge_vertex(d, coedges + i, 0)].position,
                d->vertices.items[brep_coedge_vertex(d, coedges + i, 1)].position, part);
            add_scaled(normal, 1, part);
            if (i + 1 == range.count && norm(normal) > norm(plane.axes.z)) {
                set_scaled(plane.axes.z, 1, normal);
                set_scaled(plane.location, 1, origin);
            }
        }
    }
    if (!isnormal(norm(plane.axes.z)))
        return trace_decline(t, "with neither a surface nor an area");
    normalize(plane.axes.z);
    brep_choose_x(&plane.axes);
    t->surface = (step_surface){.surface = {ABS_SURFACE_PLANE,
                                            {-INFINITY, INFINITY, -INFINITY, INFINITY},
                                            .analytic = plane}};
    return true;
}

static const draft_edge *edge_at(const tracer *t, abs_range coedges, uint32_t i)
{
    return &t->d->edges.items[t->d->coedges.items[coedges.first + i].edge];
}

/* Near the middle of the longest edge, and so unlikely to be at a pole. False if the surface has
 * only one sheet, or the face no edge. */
static bool find_point_on_sheet(const tracer *t, double point[3])
{
    const abs_surface_type type = brep_base_surface(t->reader->pool, &t->surface.surface)->type;
    const abs_range coedges = coedges_of(t->d, t->face);
    if (coedges.count == 0 || (type != ABS_SURFACE_CONE && type != ABS_SURFACE_TORUS))
        return false;
    const draft_edge *longest = edge_at(t, coedges, 0);
    for (uint32_t i = 1; i < coedges.count; i++)
        longest =
            edge_at(t, coedges, i)->length > longest->length ? edge_at(t, coedges, i) : longest;
    const double middle = mix(longest->curve.interval[0], longest->curve.interval[1], 0.47);
    return !longest->collapsed &&
           (brep_curve_point(longest->pool, &longest->curve, middle, point) ||
            step_out_of_memory(t->reader->decoder));
}

/* A vertex may miss a pole by as much as it misses its own curves, but never by a whole edge. */
static double find_pole_tolerance(const tracer *t)
{
    const abs_range coedges = coedges_of(t->d, t->face);
    double shortest = INFINITY, tolerance = t->reader->units->uncertainty;
    for (uint32_t i = 0; i < coedges.count; i++) {
        const draft_edge *edge = edge_at(t, coedges, i);
        for (uint32_t piece = t->d->coedges.items[coedges.first + i].edge;
             piece != ABS_NONE && !edge->collapsed; piece = t->d->edges.items[piece].next)
            shortest = lesser(t->d->edges.items[piece].length, shortest);
        tolerance = greater(1e-5 * edge->length, tolerance);
        for (int k = 0; k < 2 * t->chart.pole_count; k++) {
            const chart_pole *pole = &t->chart.poles[k / 2];
            const double miss =
                distance_between(t->d->vertices.items[edge->ends[k % 2]].position, pole->point);
            if (miss <= 2 * (edge->gaps[k % 2] + pole->radius))
                tolerance = greater(1.01 * miss, tolerance);
        }
    }
    return lesser(tolerance, shortest / 4);
}

static bool open_face(tracer *t, draft_face *face)
{
    step_decoder *decoder = t->reader->decoder;
    const size_t mark = step_mark(decoder);
    t->face = face;
    chart_close(&t->chart);
    const bool read = face->geometry == ABS_NONE
                          ? derive_plane(t)
                          : brep_read_surface(t->reader, face->geometry, &t->surface);
    step_rewind(decoder, mark);
    if (!read)
        return false;
    double inside[3];
    const bool known = find_point_on_sheet(t, inside);
    t->forward = face->same_sense != t->surface.reversed;
    t->known_gap = 0;
    t->searches_left = MAX_SEARCHES;
    if (!chart_open(&t->chart, t->reader, &t->surface, known ? inside : NULL))
        return step_out_of_memory(decoder);
    return step_ok(decoder);
}

/* --- One face --- */

bool trace_face(tracer *t)
{
    t->arcs.count = t->contours.count = t->polygon.count = 0;
    t->lone_vertex = ABS_NONE;
    t->pole_tolerance = t->chart.pole_count > 0 ? find_pole_tolerance(t) : 0;
    t->lacks = LACKS_NOTHING;
    for (uint32_t i = 0; i < t->face->loops.count && t->lacks == LACKS_NOTHING; i++)
        if (!trace_loop(t, &t->d->loops.items[t->face->loops.first + i]))
            return false;
    if (t->lacks == LACKS_NOTHING && t->contours.count == 0)
        t->lacks = LACKS_LOOPS;
    if (t->lacks != LACKS_NOTHING)
        return true;
    for (contour *c = t->contours.items; c < t->contours.items + t->contours.count; c++) {
        if (!trace_polygon(t, c))
            return false;
        if (c->turns[0] != 0 || c->turns[1] != 0)
            t->lacks = LACKS_SEAM;
    }
    if (t->lacks == LACKS_NOTHING && t->face->is_cut)
        t->lacks = LACKS_SPLIT;
    return t->lacks != LACKS_NOTHING ||
           (trace_nest(t) && (t->lacks != LACKS_NOTHING || trace_find_crossings(t)));
}

static void set_domain(const tracer *t, double domain[4])
{
    for (int k = 0; k < 4; k++) {
        domain[k] = t->contours.items[t->outer].box[k];
        for (uint32_t i = 0; i < t->contours.count; i++)
            domain[k] = (k % 2 ? greater : lesser)(t->contours.items[i].box[k], domain[k]);
        if (t->chart.period[k / 2] == 0)
            domain[k] = clamp(domain[k], t->chart.domain[k & 2], t->chart.domain[k | 1]);
    }
}

static bool store_face(tracer *t)
{
    draft_face *face = t->face;
    uint32_t poles = 0;
    for (uint32_t i = 0; i < t->arcs.count; i++)
        poles += t->arcs.items[i].halfedge.edge == ABS_NONE;
    face->rests_on_flag |= poles > 1 && face->loops.count > 0;
    face->rests_on_flag |= face->keeps_inside;
    face->is_ambiguous |= chart_is_boundless(&t->chart) && !face->keeps_inside;
    /* A profile that crosses the axis may cover the face twice, with opposite normals. */
    face->is_ambiguous |= t->chart.base.type == ABS_SURFACE_REVOLUTION && t->chart.pole_count > 0;
    face->pool = t->reader->pool;
    face->surface = t->chart.surface;
    face->forward = t->forward;
    face->outer_loop = t->outer;
    face->flux = trace_flux(t);
    set_domain(t, face->surface.domain);
    face->halfedges.count = 0;
    draft_halfedge *to = ABS_GROW(face->halfedges, t->arcs.count);
    if (!to || !chart_store_poles(&t->chart, t->reader->pool, &face->singularities))
        return step_out_of_memory(t->reader->decoder);
    for (const contour *c = t->contours.items; c < t->contours.items + t->contours.count; c++)
        for (uint32_t i = 0; i < c->arcs.count; i++, to++) {
            *to = t->arcs.items[c->arcs.first + i].halfedge;
            to->ends_loop = i + 1 == c->arcs.count;
            to->backwards = c->backwards;
        }
    return true;
}

/* --- All faces --- */

static bool is_traced(const draft *d, const draft_face *face)
{
    for (uint32_t i = 0; i < face->halfedges.count; i++) {
        const draft_halfedge *use = &face->halfedges.items[i];
        if (use->edge != ABS_NONE && d->edges.items[use->edge].next != ABS_NONE)
            return false;
    }
    return face->halfedges.count > 0;
}

static void trace_range(draft *d, const geometry_reader *reader, abs_range range)
{
    tracer t = {.d = d, .reader = reader};
    for (uint32_t i = range.first; i < range.first + range.count && step_ok(reader->decoder); i++) {
        draft_face *face = &d->faces.items[i];
        if (is_traced(d, face))
            continue;
        face->halfedges.count = 0;
        if (open_face(&t, face) && trace_face(&t) && t.lacks == LACKS_NOTHING)
            store_face(&t);
    }
    clear_tracer(&t);
}

/* A loop through a pole does not count: it is a ring only because of the face's flag. */
static bool has_rings(const tracer *t)
{
    bool found = false;
    for (uint32_t i = 0; i < t->contours.count; i++)
        found |= t->contours.items[i].turns[0] != 0 || t->contours.items[i].turns[1] != 0;
    for (uint32_t i = 0; i < t->arcs.count; i++)
        found &= t->arcs.items[i].halfedge.edge != ABS_NONE;
    return found;
}

static bool supply(tracer *t, abs_indices *cut)
{
    draft_face *face = t->face;
    switch (t->lacks) {
    case LACKS_POLE_VERTEX:
        return brep_split_edge(t->d, t->crossing_edge, t->crossing);
    case LACKS_JUNCTION:
        return trace_add_junction(t) && (!face->is_cut || ABS_EXTEND(*cut, &face->entity, 1) ||
                                         step_out_of_memory(t->reader->decoder));
    case LACKS_SPLIT:
        return trace_split_face(t);
    default:
        face->rests_on_flag |= chart_is_boundless(&t->chart) && !has_rings(t);
        return trace_add_seam(t);
    }
}

static bool complete_face(tracer *t, draft_face *face, abs_indices *cut)
{
    bool ok = open_face(t, face) && trace_face(t);
    if (ok && t->lacks == LACKS_LOOPS)
        return trace_add_sides(t) && store_face(t);
    for (int changes = 0; ok && t->lacks != LACKS_NOTHING; changes++) {
        if (changes == MAX_CHANGES || t->lacks == LACKS_LOOPS ||
            (changes > 8 && t->lacks == LACKS_SEAM))
            return trace_decline(t, "whose loops do not close on its surface");
        ok = supply(t, cut) && trace_face(t);
    }
    return ok && store_face(t);
}

/* Returns how many there were. */
static uint32_t complete_faces(draft *d, abs_indices *cut)
{
    tracer t = {.d = d, .reader = &d->reader};
    uint32_t count = 0;
    for (uint32_t i = 0; i < d->faces.count && step_ok(d->reader.decoder); i++)
        if (d->faces.items[i].halfedges.count == 0)
            count += complete_face(&t, &d->faces.items[i], cut);
    clear_tracer(&t);
    return count;
}

bool brep_trace_faces(draft *d, abs_indices *cut)
{
    const uint32_t whole_faces = d->faces.count;
    if (!brep_for_ranges(d, d->faces.count, RANGE_SIZE, trace_range))
        return false;
    if (complete_faces(d, cut) == 0 || !brep_for_ranges(d, d->faces.count, RANGE_SIZE, trace_range))
        return step_ok(d->reader.decoder);
    for (uint32_t i = 0; i < d->faces.count; i++)
        if (d->faces.items[i].halfedges.count == 0)
            return step_decline(d->reader.decoder, d->faces.items[i].entity,
                                "is a face whose loops do not close on its surface");
    return d->faces.count == whole_faces || brep_list_pieces(d);
}
