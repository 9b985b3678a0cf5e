/* The rows of a part's graph. Each body is described once, and copied to its other instances. */
#include "grapher.h"

#include <abs/parallel.h>

#include "vector.h"

#include <stdlib.h>
#include <string.h>

/* Below this many points of grids, starting threads takes longer than the work. */
enum { WORTH_THREADS = 10000 };

/* --- Planning --- */

typedef ABS_ARRAY(side) side_list;

static int by_face(const void *a, const void *b)
{
    const side *x = a, *y = b;
    const uint64_t first = (uint64_t)x->face << 32 | x->halfedge;
    const uint64_t second = (uint64_t)y->face << 32 | y->halfedge;
    return (first > second) - (first < second);
}

static bool find_sides(const abs_navigator *navigator, uint32_t edge, side_list *sides)
{
    const abs_index_list uses = abs_users(navigator, ABS_EDGE, edge);
    for (uint32_t i = 0; i < uses.count; i++) {
        const abs_index_list loops = abs_users(navigator, ABS_HALFEDGE, uses.items[i]);
        for (uint32_t k = 0; k < loops.count; k++) {
            const abs_index_list faces = abs_users(navigator, ABS_LOOP, loops.items[k]);
            for (uint32_t f = 0; f < faces.count; f++)
                if (!ABS_EXTEND(*sides, (&(side){faces.items[f], uses.items[i]}), 1))
                    return false;
        }
    }
    if (sides->count > 1)
        qsort(sides->items, sides->count, sizeof *sides->items, by_face);
    return sides->count != 1 || ABS_EXTEND(*sides, (&(side){ABS_NONE, ABS_NONE}), 1);
}

/* A joint for each two sides of each edge, or a few more than `most`. */
static bool plan_body(body_plan *plan, const abs_body *body, double most)
{
    plan->shape = abs_shape_new(body);
    plan->navigator = plan->shape ? abs_shape_navigator(plan->shape) : NULL;
    side_list sides = {0};
    bool whole = plan->navigator != NULL;
    for (uint32_t edge = 0; whole && edge < body->edges.count; edge++) {
        sides.count = 0;
        whole = abs_edge_is_degenerate(body, edge) || find_sides(plan->navigator, edge, &sides);
        for (uint32_t a = 0; a < sides.count && plan->joints.count <= most; a++)
            for (uint32_t b = a + 1; whole && b < sides.count; b++)
                whole =
                    ABS_EXTEND(plan->joints, (&(joint){edge, {sides.items[a], sides.items[b]}}), 1);
    }
    free(sides.items);
    return whole;
}

bool plan_part(grapher *g, uint32_t ids[ABS_ENTITY_COUNT], double most_edges, double *faces,
               double *edges)
{
    const abs_part *part = g->part;
    g->bodies = calloc((size_t)part->bodies.count + 1, sizeof *g->bodies);
    g->instances = calloc((size_t)part->instances.count + 1, sizeof *g->instances);
    if (!g->bodies || !g->instances)
        return false;
    *faces = *edges = 0;
    for (uint32_t i = 0; i < part->instances.count && *edges <= most_edges; i++) {
        const abs_body *body = part->bodies.items[part->instances.items[i].body];
        body_plan *plan = &g->bodies[part->instances.items[i].body];
        plan->first_instance = plan->shape ? plan->first_instance : i;
        const bool described = !abs_body_is_only_mesh(body);
        if (described && !plan->shape && !plan_body(plan, body, most_edges - *edges))
            return false;
        g->instances[i] = (instance_plan){(uint32_t)*faces, .edge = (uint32_t)*edges};
        memcpy(g->instances[i].ids, ids, sizeof g->instances[i].ids);
        for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
            ids[entity] += abs_body_count(body, entity);
        *faces += described ? body->faces.count : 0;
        *edges += plan->joints.count;
    }
    return true;
}

void release_plan(grapher *g)
{
    for (uint32_t i = 0; g->bodies && i < g->part->bodies.count; i++) {
        abs_shape_free(g->bodies[i].shape);
        free(g->bodies[i].joints.items);
    }
    free(g->bodies);
    free(g->instances);
    g->bodies = NULL;
    g->instances = NULL;
}

/* --- Bodies --- */

typedef struct {
    const grapher *g;
    const body_plan *body;
} body_work;

static bool describe_entity(void *user, size_t index)
{
    const body_work *w = user;
    const instance_plan *first = &w->g->instances[w->body->first_instance];
    const uint32_t faces = abs_shape_body(w->body->shape)->faces.count;
    if (index < faces)
        return describe_face(w->g, w->body, (uint32_t)index, first->face + index);
    index -= faces;
    return describe_joint(w->g, w->body, &w->body->joints.items[index], first->edge + index);
}

static bool describe_body(const grapher *g, const body_plan *body)
{
    const size_t faces = abs_shape_body(body->shape)->faces.count, n = g->asked->grid;
    return abs_parallel(faces * n * n < WORTH_THREADS ? 1 : g->asked->threads,
                        faces + body->joints.count, describe_entity, &(body_work){g, body});
}

/* --- Instances --- */

static void copy_rows(const grapher *g, abs_graph_rows rows, size_t from, size_t to, size_t count)
{
    for (uint32_t i = 0; from != to && i < g->part->graph.features.count; i++) {
        const abs_feature *feature = &g->part->graph.features.items[i];
        const size_t size = abs_feature_width(feature) * abs_number_size(feature->type);
        char *values = feature->values;
        if (feature->rows == rows)
            memcpy(values + to * size, values + from * size, count * size);
    }
}

static void reverse_lines(double *grid, size_t lines, size_t width)
{
    for (double *low = grid, *high = grid + (lines - 1) * width; low < high;
         low += width, high -= width)
        for (size_t k = 0; k < width; k++) {
            const double kept = low[k];
            low[k] = high[k];
            high[k] = kept;
        }
}

/* A mirror would show a face's grid from within, and swap the left and right of an edge. */
static void place_face(const abs_transform *by, bool mirror, size_t n, double *grid)
{
    for (double *at = grid; at < grid + n * n * FACE_CHANNELS; at += FACE_CHANNELS) {
        abs_transform_point(by, at + POINT);
        abs_transform_direction(by, at + NORMAL);
    }
    if (mirror)
        reverse_lines(grid, n, n * FACE_CHANNELS);
}

static void place_edge(const abs_transform *by, bool mirror, size_t n, double *grid)
{
    for (double *at = grid; at < grid + n * EDGE_CHANNELS; at += EDGE_CHANNELS) {
        abs_transform_point(by, at + POINT);
        for (int channel = TANGENT; channel < EDGE_CHANNELS; channel += 3)
            abs_transform_direction(by, at + channel);
        if (mirror)
            negate(at + TANGENT);
    }
    if (mirror)
        reverse_lines(grid, n, EDGE_CHANNELS);
}

static int64_t counted_from(uint32_t first, uint32_t index)
{
    return index == ABS_NONE ? -1 : (int64_t)first + index;
}

/* Of several, the first counts. */
static uint32_t solid_of(const abs_navigator *navigator, uint32_t face)
{
    const abs_index_list shells = abs_users(navigator, ABS_FACE, face);
    const abs_index_list solids =
        abs_users(navigator, ABS_SHELL, shells.count ? shells.items[0] : ABS_NONE);
    return solids.count ? solids.items[0] : ABS_NONE;
}

static void fill_instance(const grapher *g, uint32_t index)
{
    const abs_transform *by = &g->part->instances.items[index].transform;
    const body_plan *body = &g->bodies[g->part->instances.items[index].body];
    const instance_plan *own = &g->instances[index], *first = &g->instances[body->first_instance];
    const uint32_t faces = abs_shape_body(body->shape)->faces.count;
    const size_t n = g->asked->grid, m = g->asked->edge_grid;
    const bool moved = !abs_transform_is_identity(by), mirror = abs_transform_is_mirror(by);
    copy_rows(g, ABS_ROWS_FACES, first->face, own->face, faces);
    copy_rows(g, ABS_ROWS_EDGES, first->edge, own->edge, body->joints.count);
    for (uint32_t face = 0; face < faces; face++) {
        const size_t row = (size_t)own->face + face;
        ((int64_t *)g->values[FACE_ID])[row] = counted_from(own->ids[ABS_FACE], face);
        ((int64_t *)g->values[FACE_SOLID])[row] =
            counted_from(own->ids[ABS_SOLID], solid_of(body->navigator, face));
        if (moved)
            place_face(by, mirror, n, (double *)g->values[FACE_GRID] + row * n * n * FACE_CHANNELS);
    }
    for (uint32_t i = 0; i < body->joints.count; i++) {
        const joint *of = &body->joints.items[i];
        const size_t row = (size_t)own->edge + i;
        ((int64_t *)g->values[EDGE_ID])[row] = counted_from(own->ids[ABS_EDGE], of->edge);
        for (int k = 0; k < 2; k++)
            ((int64_t *)g->values[EDGE_FACES])[2 * row + k] =
                counted_from(own->face, of->sides[k].face);
        if (moved)
            place_edge(by, mirror, m, (double *)g->values[EDGE_GRID] + row * m * EDGE_CHANNELS);
    }
}

bool fill_part(grapher *g)
{
    bool whole = add_features(g);
    for (uint32_t i = 0; whole && i < g->part->bodies.count; i++)
        whole = !g->bodies[i].shape || describe_body(g, &g->bodies[i]);
    /* Backwards, so that a body's first instance is moved after the others have copied it. */
    for (uint32_t i = g->part->instances.count; whole && i-- > 0;)
        if (g->bodies[g->part->instances.items[i].body].shape)
            fill_instance(g, i);
    return whole;
}
