/* The draft's storage, and the small changes to it that several steps make. */
#include "draft.h"

#include "nurbs.h"

#include <abs/parallel.h>

#include <stdlib.h>
#include <string.h>

static abs_body *add_pool(draft *d)
{
    abs_body *pool = abs_body_new();
    if (pool && ABS_EXTEND(d->pools, &pool, 1))
        return pool;
    abs_body_free(pool);
    step_out_of_memory(d->reader.decoder);
    return NULL;
}

bool brep_begin_draft(draft *d, step_decoder *decoder, const step_units *units, unsigned threads)
{
    *d = (draft){.reader = {.decoder = decoder, .units = units}, .threads = threads};
    d->reader.pool = add_pool(d);
    /* A loop without edges is still a place in this array. */
    return d->reader.pool && (ABS_GROW(d->coedges, 0) || step_out_of_memory(decoder));
}

void brep_clear_draft(draft *d)
{
    for (uint32_t i = 0; i < d->pools.count; i++)
        abs_body_free(d->pools.items[i]);
    for (uint32_t i = 0; i < d->faces.count; i++)
        free(d->faces.items[i].halfedges.items);
    void *const arrays[] = {
        d->vertices.items,     d->edges.items,          d->coedges.items, d->loops.items,
        d->faces.items,        d->shells.items,         d->solids.items,  d->elements.items,
        d->shell_faces.items,  d->pools.items,          d->entities.keys, d->entities.values,
        d->polygon_sides.keys, d->polygon_sides.values,
    };
    for (size_t i = 0; i < ABS_COUNT_OF(arrays); i++)
        free(arrays[i]);
    *d = (draft){0};
}

bool brep_count_uses(draft *d, uint32_t entity, uint32_t count)
{
    step_decoder *decoder = d->reader.decoder;
    d->uses += count;
    if (d->uses > STEP_MAX_REUSE * (uint64_t)decoder->file->entities.count)
        step_fail(decoder, entity, "makes a body more than %d times as large as the file",
                  STEP_MAX_REUSE);
    return step_ok(decoder);
}

/* --- A hash table with linear probing. No key has all its bits set. --- */

static size_t slot_of(const index_map *map, uint64_t key)
{
    /* Entities that are near in the file stay near in the table, which spares the cache. */
    const uint64_t mixed = ((key >> 3) * 0x9E3779B97F4A7C15U) >> 29;
    size_t slot = (mixed + (key & 7)) & (map->capacity - 1);
    while (map->keys[slot] != key && map->keys[slot] != UINT64_MAX)
        slot = (slot + 1) & (map->capacity - 1);
    return slot;
}

static bool enlarge(index_map *map)
{
    const index_map old = *map;
    const size_t capacity = old.capacity ? 4 * old.capacity : 128;
    uint64_t *keys = malloc(capacity * sizeof *keys);
    uint32_t *values = malloc(capacity * sizeof *values);
    const bool ok = keys && values;
    if (ok) {
        *map =
            (index_map){memset(keys, 0xFF, capacity * sizeof *keys), values, old.count, capacity};
        for (size_t i = 0; i < old.capacity; i++)
            if (old.keys[i] != UINT64_MAX) {
                const size_t slot = slot_of(map, old.keys[i]);
                keys[slot] = old.keys[i];
                values[slot] = old.values[i];
            }
    }
    free(ok ? old.keys : keys);
    free(ok ? old.values : values);
    return ok;
}

uint32_t *brep_find(draft *d, index_map *map, uint32_t high, uint32_t low)
{
    if (!step_ok(d->reader.decoder))
        return NULL;
    if (2 * map->count >= map->capacity && !enlarge(map)) {
        step_out_of_memory(d->reader.decoder);
        return NULL;
    }
    const uint64_t key = (uint64_t)high << 32 | low;
    const size_t slot = slot_of(map, key);
    if (map->keys[slot] != key) {
        map->keys[slot] = key;
        map->values[slot] = ABS_NONE;
        map->count++;
    }
    return &map->values[slot];
}

/* --- Ranges --- */

typedef struct {
    draft *d;
    range_task *task;
    uint32_t count, range_size;
    abs_body *const *pools;
    step_decoder *decoders;
} ranges;

static bool run_range(void *user, size_t index)
{
    const ranges *all = user;
    const uint32_t first = (uint32_t)index * all->range_size, left = all->count - first;
    step_decoder decoder = {.file = all->d->reader.decoder->file};
    const geometry_reader reader = {&decoder, all->d->reader.units, .pool = all->pools[index]};
    all->task(all->d, &reader, (abs_range){first, left < all->range_size ? left : all->range_size});
    const bool ok = step_ok(&decoder);
    step_adopt_fault(&all->decoders[index], &decoder);
    step_decoder_clear(&decoder);
    return ok;
}

bool brep_for_ranges(draft *d, uint32_t count, uint32_t range_size, range_task *task)
{
    step_decoder *decoder = d->reader.decoder;
    const uint32_t first_pool = d->pools.count, total = (count + range_size - 1) / range_size;
    for (uint32_t i = 0; i < total && step_ok(decoder); i++)
        add_pool(d);
    if (!step_ok(decoder) || total == 0)
        return step_ok(decoder);
    ranges all = {d,
                  task,
                  count,
                  range_size,
                  d->pools.items + first_pool,
                  calloc(total, sizeof *all.decoders)};
    if (!all.decoders)
        return step_out_of_memory(decoder);
    /* Tasks start in order, so all before one that fails are run. */
    if (!abs_parallel(d->threads, total, run_range, &all))
        for (uint32_t i = 0; i < total; i++)
            step_adopt_fault(decoder, &all.decoders[i]);
    free(all.decoders);
    return step_ok(decoder);
}

/* --- Vertices, edges and coedges --- */

uint32_t brep_add_vertex(draft *d, const double position[3])
{
    const draft_vertex vertex = {{position[0], position[1], position[2]}, .entity = ABS_NONE};
    return DRAFT_ADD(d, vertices, &vertex) ? d->vertices.count - 1 : ABS_NONE;
}

uint32_t brep_vertex_of(draft *d, uint32_t scope, uint32_t entity)
{
    uint32_t *known = brep_find(d, &d->entities, scope << 2 | ABS_VERTEX, entity);
    if (known && *known == ABS_NONE && DRAFT_ADD(d, vertices, &(draft_vertex){.entity = entity}))
        *known = d->vertices.count - 1;
    return known ? *known : ABS_NONE;
}

uint32_t brep_add_edge(draft *d, const abs_curve *curve, uint32_t start, uint32_t end)
{
    draft_edge edge = {*curve,       d->reader.pool, ABS_NONE,          ABS_NONE,
                       {start, end}, ABS_NONE,       .same_sense = true};
    if (!step_ok(d->reader.decoder))
        return ABS_NONE;
    if (!brep_cover_interval(d->reader.pool, &edge.curve) || !brep_measure_edge(d, &edge))
        step_out_of_memory(d->reader.decoder);
    return step_ok(d->reader.decoder) && DRAFT_ADD(d, edges, &edge) ? d->edges.count - 1 : ABS_NONE;
}

bool brep_add_coedge(draft *d, uint32_t edge, bool forward)
{
    if (!step_ok(d->reader.decoder))
        return false;
    const draft_coedge coedge = {ABS_NONE, edge, d->edges.items[edge].next, forward};
    return DRAFT_ADD(d, coedges, &coedge);
}

void brep_reverse_coedges(draft *d, abs_range coedges)
{
    for (uint32_t i = 0; 2 * i < coedges.count; i++) {
        draft_coedge *low = &d->coedges.items[coedges.first + i];
        draft_coedge *high = &d->coedges.items[coedges.first + coedges.count - 1 - i];
        const draft_coedge first = *low, second = *high;
        *low = second;
        *high = first;
        low->forward = !second.forward;
        high->forward = !first.forward;
    }
}

bool brep_split_edge(draft *d, uint32_t edge, double t)
{
    while (t > d->edges.items[edge].curve.interval[1] && d->edges.items[edge].next != ABS_NONE)
        edge = d->edges.items[edge].next;
    draft_edge second = d->edges.items[edge];
    const double *range = second.curve.interval, share = (t - range[0]) / (range[1] - range[0]);
    if (!(share > 1e-9 && share < 1 - 1e-9))
        return true; /* another use of the edge has asked for this vertex */
    double point[3];
    if (!brep_curve_point(second.pool, &second.curve, t, point))
        return step_out_of_memory(d->reader.decoder);
    second.curve.interval[0] = t;
    second.ends[0] = brep_add_vertex(d, point);
    second.gaps[0] = 0;
    second.length *= 1 - share;
    if (second.ends[0] == ABS_NONE || !DRAFT_ADD(d, edges, &second))
        return false;
    draft_edge *first = &d->edges.items[edge];
    first->curve.interval[1] = t;
    first->ends[1] = second.ends[0];
    first->gaps[1] = 0;
    first->length *= share;
    first->next = d->edges.count - 1;
    return true;
}
