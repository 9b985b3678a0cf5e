/* Walks the references of a STEP file from its shapes, and its assembly from each product. */
#include "step_index.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { UNSEEN = 0, OPEN = UINT16_MAX };

typedef struct {
    uint32_t parent, child; /* ids of product definitions */
} product_use;

typedef struct {
    abs_job *job;
    step_index *index;
    uint16_t *heights;     /* for each entity: UNSEEN, OPEN, or the longest chain from it */
    uint32_t *occurrences; /* for each product: itself and all that it uses, expanded */
    ABS_ARRAY(product_use) uses;
} walk;

static size_t position(const walk *w, const step_entity *entity)
{
    return (size_t)(entity - w->index->entities.items);
}

static uint32_t reference(const walk *w, const step_entity *entity, uint32_t i)
{
    return w->index->references.items[entity->references.first + i];
}

static bool is_duplicate(const walk *w, const step_entity *entity)
{
    const size_t at = position(w, entity);
    return (at > 0 && entity[-1].id == entity->id) ||
           (at + 1 < w->index->entities.count && entity[1].id == entity->id);
}

static abs_status too_deep(const walk *w)
{
    return abs_job_fail(w->job, "nests entities more than %d deep", STEP_MAX_DEPTH);
}

/* Records that `entity`, whose height so far is `*height`, stands on `below`. */
static abs_status stand_on(const walk *w, const step_entity *below, uint16_t *height)
{
    const uint16_t lower = w->heights[position(w, below)];
    if (lower == OPEN)
        return abs_job_fail(w->job, "is damaged: entity #%" PRIu32 " contains itself", below->id);
    if (lower >= *height)
        *height = lower + 1;
    return *height > STEP_MAX_DEPTH ? too_deep(w) : ABS_OK;
}

static abs_status visit_shape(const walk *w, step_entity *entity, int depth)
{
    if (w->heights[position(w, entity)] != UNSEEN)
        return ABS_OK;
    if (depth > STEP_MAX_DEPTH)
        return too_deep(w);
    if (entity->malformed || is_duplicate(w, entity))
        return abs_job_fail(w->job, "is damaged: entity #%" PRIu32 " is %s", entity->id,
                            entity->malformed ? "malformed" : "defined twice");
    uint16_t height = 1;
    w->heights[position(w, entity)] = OPEN;
    for (uint32_t i = 0; i < entity->references.count; i++) {
        step_entity *below = step_index_find(w->index, reference(w, entity, i));
        if (!below)
            return abs_job_fail(
                w->job, "is incomplete: entity #%" PRIu32 " is missing, and #%" PRIu32 " needs it",
                reference(w, entity, i), entity->id);
        if (visit_shape(w, below, depth + 1) != ABS_OK || stand_on(w, below, &height) != ABS_OK)
            return ABS_FAILED;
    }
    w->heights[position(w, entity)] = height;
    entity->in_shape = true;
    return ABS_OK;
}

static abs_status check_shapes(const walk *w)
{
    for (uint32_t i = 0; i < w->index->entities.count; i++) {
        step_entity *entity = &w->index->entities.items[i];
        if ((entity->kind == STEP_SHAPE || entity->kind == STEP_OCCURRENCE) &&
            visit_shape(w, entity, 0) != ABS_OK)
            return ABS_FAILED;
    }
    return ABS_OK;
}

static void warn_of_other_damage(const walk *w)
{
    uint32_t count = 0, first = 0;
    for (uint32_t i = 0; i < w->index->entities.count; i++) {
        const step_entity *entity = &w->index->entities.items[i];
        bool damaged = entity->malformed;
        for (uint32_t k = 0; !entity->in_shape && !damaged && k < entity->references.count; k++)
            damaged = !step_index_find(w->index, reference(w, entity, k));
        if (damaged && count++ == 0)
            first = entity->id;
    }
    if (count > 0)
        abs_job_warn(w->job,
                     "damaged entities that no shape depends on: %" PRIu32 " (first: #%" PRIu32 ")",
                     count, first);
}

static int compare_uses(const void *left, const void *right)
{
    const product_use *a = left, *b = right;
    if (a->parent != b->parent)
        return a->parent < b->parent ? -1 : 1;
    return (a->child > b->child) - (a->child < b->child);
}

static uint32_t first_use_by(const walk *w, uint32_t parent)
{
    uint32_t low = 0, high = w->uses.count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (w->uses.items[middle].parent < parent)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static abs_status visit_product(const walk *w, const step_entity *product, int depth)
{
    const size_t at = position(w, product);
    if (w->heights[at] != UNSEEN)
        return ABS_OK;
    if (depth > STEP_MAX_DEPTH)
        return too_deep(w);
    uint16_t height = 1;
    w->heights[at] = OPEN;
    w->occurrences[at] = 1;
    for (uint32_t i = first_use_by(w, product->id);
         i < w->uses.count && w->uses.items[i].parent == product->id; i++) {
        const step_entity *child = step_index_find(w->index, w->uses.items[i].child);
        if (visit_product(w, child, depth + 1) != ABS_OK || stand_on(w, child, &height) != ABS_OK)
            return ABS_FAILED;
        w->occurrences[at] += w->occurrences[position(w, child)];
        if (w->occurrences[at] > STEP_MAX_OCCURRENCES)
            return abs_job_fail(w->job, "expands to more than %d occurrences",
                                STEP_MAX_OCCURRENCES);
    }
    w->heights[at] = height;
    return ABS_OK;
}

/* After check_shapes(), which has found every product that an occurrence names. */
static abs_status check_assembly(walk *w)
{
    for (uint32_t i = 0; i < w->index->entities.count; i++) {
        const step_entity *entity = &w->index->entities.items[i];
        if (entity->kind != STEP_OCCURRENCE || entity->references.count < 2)
            continue;
        const product_use use = {reference(w, entity, 0), reference(w, entity, 1)};
        if (!ABS_EXTEND(w->uses, &use, 1))
            return abs_job_out_of_memory(w->job);
    }
    if (!w->uses.items)
        return ABS_OK;
    qsort(w->uses.items, w->uses.count, sizeof(product_use), compare_uses);
    memset(w->heights, 0, w->index->entities.count * sizeof *w->heights);
    for (uint32_t i = 0; i < w->uses.count; i++)
        if (visit_product(w, step_index_find(w->index, w->uses.items[i].parent), 0) != ABS_OK)
            return ABS_FAILED;
    return ABS_OK;
}

abs_status step_index_check(abs_job *job, step_index *index)
{
    walk w = {.job = job,
              .index = index,
              .heights = calloc(index->entities.count, sizeof *w.heights),
              .occurrences = calloc(index->entities.count, sizeof *w.occurrences)};
    abs_status status = ABS_FAILED;
    if (!w.heights || !w.occurrences)
        abs_job_out_of_memory(job);
    else if (check_shapes(&w) == ABS_OK)
        status = check_assembly(&w);
    if (status == ABS_OK)
        warn_of_other_damage(&w);
    free(w.heights);
    free(w.occurrences);
    free(w.uses.items);
    return status;
}
