/* Joining vertices and edges that the file has twice. */
#include "draft.h"

#include "nurbs.h"
#include "sets.h"

#include <abs/closest.h>

#include <stdlib.h>

/* In millimetres. Writers that claim a finer uncertainty still leave such gaps in their loops. */
#define CORNER_GAP 1e-4

/* Putting them in order takes a time that grows with the square. */
enum { MAX_UNORDERED_EDGES = 2000 };

/* Disjoint sets of vertices. Most files need none. */
typedef struct {
    draft *d;
    uint32_t *parents;
} welder;

static const double *position(const draft *d, uint32_t vertex)
{
    return d->vertices.items[vertex].position;
}

static double tolerance_of(const draft *d)
{
    return greater(d->reader.units->uncertainty, PRECISION);
}

static bool weld(welder *w, uint32_t a, uint32_t b)
{
    const uint32_t count = w->d->vertices.count;
    if (!w->parents) {
        if (!(w->parents = malloc(count * sizeof *w->parents)))
            return step_out_of_memory(w->d->reader.decoder);
        for (uint32_t i = 0; i < count; i++)
            w->parents[i] = i;
    }
    a = root_of(w->parents, a);
    b = root_of(w->parents, b);
    w->parents[a < b ? b : a] = a < b ? a : b;
    return true;
}

static bool finish(welder *w)
{
    draft *d = w->d;
    for (uint32_t i = 0; w->parents && i < d->edges.count; i++)
        for (int end = 0; end < 2; end++) {
            draft_edge *edge = &d->edges.items[i];
            const uint32_t kept = root_of(w->parents, edge->ends[end]);
            edge->gaps[end] += distance_between(position(d, kept), position(d, edge->ends[end]));
            edge->ends[end] = kept;
        }
    free(w->parents);
    w->parents = NULL;
    return step_ok(d->reader.decoder);
}

/* --- Loops --- */

static bool meet(const draft *d, const draft_coedge *in, const draft_coedge *out)
{
    const uint32_t end = brep_coedge_vertex(d, in, 1), start = brep_coedge_vertex(d, out, 0);
    return end == start || distance_between(position(d, end), position(d, start)) <=
                               greater(tolerance_of(d), CORNER_GAP);
}

/* Moves a coedge that goes on from `last` to the place after it. Returns whether there is one, and
 * counts those that it has to turn. */
static bool find_next(const draft *d, draft_coedge *last, const draft_coedge *end, uint32_t *turned)
{
    for (int turn = 0; turn <= (turned != NULL); turn++)
        for (draft_coedge *other = last + 1; other < end; other++) {
            draft_coedge next = *other;
            next.forward ^= turn;
            if (!meet(d, last, &next))
                continue;
            *other = last[1];
            last[1] = next;
            if (turn)
                ++*turned;
            return true;
        }
    return false;
}

/* Some writers list the edges in any order, and the segments of a curve in any direction too. */
static void close_loop(welder *w, const draft_loop *loop)
{
    draft *d = w->d;
    draft_coedge *coedges = d->coedges.items + loop->coedges.first;
    const uint32_t count = loop->coedges.count;
    const bool curve = STEP_IS_CURVE(step_type_of(d->reader.decoder->file, loop->entity));
    uint32_t turned = 0;
    for (uint32_t i = 0; i < count && step_ok(d->reader.decoder); i++) {
        const draft_coedge *next = &coedges[(i + 1) % count];
        if (!meet(d, &coedges[i], next) &&
            (count > MAX_UNORDERED_EDGES ||
             !find_next(d, &coedges[i], coedges + count, curve ? &turned : NULL)))
            step_decline(d->reader.decoder, loop->entity, "is a loop whose edges do not meet");
        else if (brep_coedge_vertex(d, &coedges[i], 1) != brep_coedge_vertex(d, next, 0))
            weld(w, brep_coedge_vertex(d, &coedges[i], 1), brep_coedge_vertex(d, next, 0));
    }
    if (2 * turned > count)
        brep_reverse_coedges(d, loop->coedges);
}

bool brep_close_loops(draft *d)
{
    welder w = {d, NULL};
    for (uint32_t f = 0; f < d->faces.count && step_ok(d->reader.decoder); f++)
        for (uint32_t i = 0; i < d->faces.items[f].loops.count; i++)
            close_loop(&w, &d->loops.items[d->faces.items[f].loops.first + i]);
    return finish(&w);
}

/* Some writers put an edge without length at a pole, and others by mistake. */
static bool collapse_edges(draft *d)
{
    welder w = {d, NULL};
    for (uint32_t i = 0; i < d->edges.count; i++) {
        draft_edge *edge = &d->edges.items[i];
        const bool closed = edge->ends[0] == edge->ends[1];
        edge->collapsed =
            edge->length <= (closed ? lesser(tolerance_of(d), d->gap_limit / 100) : 0) ||
            edge->length <= PRECISION;
        if (edge->collapsed && !closed)
            weld(&w, edge->ends[0], edge->ends[1]);
    }
    return finish(&w);
}

/* --- Solids --- */

/* An edge or a vertex, for sorting. */
typedef struct {
    double key;
    uint32_t index, coedge;
} entry;

typedef ABS_ARRAY(entry) entries;

static int by_key(const void *a, const void *b)
{
    const entry *first = a, *second = b;
    if (first->key != second->key)
        return first->key < second->key ? -1 : 1;
    return (first->index > second->index) - (first->index < second->index);
}

/* Along a direction that no model is aligned with, so that few points share a key. */
static double key_of(const double point[3])
{
    return dot(point, (double[3]){0.5377, 0.6931, 0.4801});
}

static bool list_free_edges(draft *d, const draft_shell *shell, const uint32_t *uses, entries *list)
{
    for (uint32_t f = 0; f < shell->faces.count; f++) {
        const abs_range loops = d->faces.items[d->shell_faces.items[shell->faces.first + f]].loops;
        for (uint32_t l = loops.first; l < loops.first + loops.count; l++)
            for (uint32_t i = 0; i < d->loops.items[l].coedges.count; i++) {
                const uint32_t coedge = d->loops.items[l].coedges.first + i;
                const entry found = {0, d->coedges.items[coedge].edge, coedge};
                if (uses[found.index] == 1 && !d->edges.items[found.index].collapsed &&
                    !ABS_EXTEND(*list, &found, 1))
                    return step_out_of_memory(d->reader.decoder);
            }
    }
    return true;
}

/* The distance within which the ends of free edges are one. It collapses no edge. */
static double sewing_tolerance(const draft *d, const entries *edges)
{
    double tolerance = lesser(tolerance_of(d), d->gap_limit);
    for (uint32_t i = 0; i < edges->count; i++)
        tolerance = lesser(d->edges.items[edges->items[i].index].length / 4, tolerance);
    return tolerance;
}

static bool weld_ends(welder *w, const entries *edges)
{
    const draft *d = w->d;
    const size_t count = 2 * (size_t)edges->count;
    const double tolerance = sewing_tolerance(d, edges);
    entry *ends = malloc((count + 1) * sizeof *ends);
    if (!ends)
        return step_out_of_memory(d->reader.decoder);
    for (size_t i = 0; i < count; i++) {
        const uint32_t vertex = d->edges.items[edges->items[i / 2].index].ends[i % 2];
        ends[i] = (entry){key_of(position(d, vertex)), vertex, 0};
    }
    qsort(ends, count, sizeof *ends, by_key);
    for (size_t i = 1; i < count; i++)
        for (size_t k = i; k-- > 0 && ends[i].key - ends[k].key <= tolerance;)
            if (distance_between(position(d, ends[i].index), position(d, ends[k].index)) <=
                tolerance) {
                weld(w, ends[i].index, ends[k].index);
                break;
            }
    free(ends);
    return true;
}

/* Whether two edges with the same vertices have the same trace, and then if they run alike. */
static bool coincide(const draft *d, const draft_edge *a, const draft_edge *b, bool *parallel)
{
    *parallel = a->ends[0] == b->ends[0];
    if (a->curve.type == ABS_CURVE_LINE && b->curve.type == ABS_CURVE_LINE)
        return true;
    enum { SAMPLES = 3 };
    abs_curve_evaluator *first = abs_curve_evaluator_new(a->pool, &a->curve);
    abs_curve_evaluator *second = abs_curve_evaluator_new(b->pool, &b->curve);
    double t[SAMPLES], points[SAMPLES][3], distances[SAMPLES] = {0};
    for (int i = 0; i < SAMPLES; i++)
        t[i] = mix(a->curve.interval[0], a->curve.interval[1], (i + 1.0) / (SAMPLES + 1));
    if (first)
        abs_curve_evaluate(first, t, SAMPLES, &(abs_curve_values){.points = points[0]});
    bool same = (first && second && abs_curve_closest(second, points[0], SAMPLES, t, distances)) ||
                step_out_of_memory(d->reader.decoder);
    for (int i = 0; same && i < SAMPLES; i++)
        same = distances[i] <= lesser(greater(tolerance_of(d), 1e-4 * a->length), a->length / 100);
    *parallel = t[0] < t[SAMPLES - 1];
    abs_curve_evaluator_free(first);
    abs_curve_evaluator_free(second);
    return same;
}

static uint64_t vertex_pair(const draft_edge *edge)
{
    const int low = edge->ends[1] < edge->ends[0];
    return (uint64_t)edge->ends[low] << 32 | edge->ends[!low];
}

/* Returns whether it joined any. */
static bool join_edges(draft *d, entries *list)
{
    bool joined = false;
    for (uint32_t i = 0; i < list->count; i++)
        list->items[i].key =
            (double)(scramble(vertex_pair(&d->edges.items[list->items[i].index])) >> 11);
    qsort(list->items, list->count, sizeof *list->items, by_key);
    for (entry *a = list->items, *end = a + list->count; a < end; a++)
        for (entry *b = a + 1; a->coedge != ABS_NONE && b < end && b->key == a->key; b++) {
            const draft_edge *kept = &d->edges.items[a->index], *twin = &d->edges.items[b->index];
            bool parallel = false;
            if (b->coedge == ABS_NONE || vertex_pair(kept) != vertex_pair(twin) ||
                !coincide(d, kept, twin, &parallel))
                continue;
            d->coedges.items[b->coedge].edge = a->index;
            d->coedges.items[b->coedge].forward ^= !parallel;
            a->coedge = b->coedge = ABS_NONE;
            joined = true;
        }
    return joined;
}

typedef struct {
    entries edges;
    uint32_t solid;
} open_shell;

typedef ABS_ARRAY(open_shell) open_shells;

static bool find_open_shells(draft *d, open_shells *found)
{
    uint32_t *uses = calloc((size_t)d->edges.count + 1, sizeof *uses);
    if (!uses)
        return step_out_of_memory(d->reader.decoder);
    for (uint32_t i = 0; i < d->coedges.count; i++)
        uses[d->coedges.items[i].edge]++;
    for (uint32_t s = 0; s < d->solids.count; s++)
        for (uint32_t i = 0; i < d->solids.items[s].shells.count; i++) {
            open_shell shell = {.solid = d->solids.items[s].entity};
            list_free_edges(d, &d->shells.items[d->solids.items[s].shells.first + i], uses,
                            &shell.edges);
            if (shell.edges.count > 0 && !ABS_EXTEND(*found, &shell, 1)) {
                free(shell.edges.items);
                step_out_of_memory(d->reader.decoder);
            }
        }
    free(uses);
    return step_ok(d->reader.decoder);
}

bool brep_sew_solids(draft *d, abs_indices *sewn)
{
    open_shells open = {0};
    welder w = {d, NULL};
    bool ok = collapse_edges(d) && find_open_shells(d, &open);
    for (uint32_t i = 0; ok && i < open.count; i++)
        ok = weld_ends(&w, &open.items[i].edges);
    ok = finish(&w) && ok;
    for (uint32_t i = 0; i < open.count; i++) {
        const uint32_t solid = open.items[i].solid;
        if (ok && join_edges(d, &open.items[i].edges) &&
            (sewn->count == 0 || sewn->items[sewn->count - 1] != solid))
            ok = ABS_EXTEND(*sewn, &solid, 1) || step_out_of_memory(d->reader.decoder);
        free(open.items[i].edges.items);
    }
    free(open.items);
    return step_ok(d->reader.decoder);
}
