/* Walks the references of a STEP file from its shapes, and its assembly from each product.
 * OpenCASCADE passes over missing entities in silence, and recurses without bound. */
#include "step/index.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { UNSEEN = 0, OPEN = UINT16_MAX };

typedef struct {
    uint32_t parent, child; /* product definitions */
} product_use;

typedef struct {
    abs_job *job;
    step_file *file;
    const uint32_t *ids, *ends;
    uint16_t *heights;     /* for each entity: UNSEEN, OPEN, or the longest chain from it */
    uint32_t *occurrences; /* for each product: itself and all that it uses, expanded */
    ABS_ARRAY(product_use) uses;
} walk;

static uint32_t first_reference(const walk *w, uint32_t entity)
{
    return entity ? w->ends[entity - 1] : 0;
}

static __attribute__((noinline)) bool damaged(const walk *w, uint32_t entity, const char *cause)
{
    abs_job_fail(w->job, "is damaged: %s %s", step_locate(w->file, entity).text, cause);
    return false;
}

static __attribute__((noinline)) bool too_deep(const walk *w, uint32_t entity)
{
    abs_job_fail(w->job, "%s nests entities more than %d deep", step_locate(w->file, entity).text,
                 STEP_MAX_DEPTH);
    return false;
}

static __attribute__((noinline)) bool missing(const walk *w, uint32_t id, uint32_t user)
{
    if (id == ABS_NONE)
        return damaged(w, user, "refers to an entity number above 2147483647");
    abs_job_fail(w->job, "is incomplete: entity #%" PRIu32 " is missing, and %s needs it", id,
                 step_locate(w->file, user).text);
    return false;
}

static __attribute__((noinline)) bool unusable(const walk *w, uint32_t entity)
{
    const step_entity *e = &w->file->entities.items[entity];
    if (e->malformed || e->duplicate)
        return damaged(w, entity, e->malformed ? "is malformed" : "is defined twice");
    abs_job_fail(w->job, "is incomplete: %s stands for an entity of another file",
                 step_locate(w->file, entity).text);
    return false;
}

/* Records that `entity`, whose height so far is `*height`, refers to `below`. */
static inline bool raise_height(const walk *w, uint32_t entity, uint32_t below, uint16_t *height)
{
    const uint16_t lower = w->heights[below];
    if (lower == OPEN)
        return damaged(w, below, "contains itself");
    *height = lower >= *height ? lower + 1 : *height;
    return *height <= STEP_MAX_DEPTH || too_deep(w, entity);
}

static bool visit_shape(const walk *w, uint32_t entity, uint32_t root, int depth)
{
    step_entity *e = &w->file->entities.items[entity];
    if (depth > STEP_MAX_DEPTH)
        return too_deep(w, root);
    if (e->malformed || e->duplicate || e->external)
        return unusable(w, entity);
    uint16_t height = 1;
    w->heights[entity] = OPEN;
    for (uint32_t i = first_reference(w, entity); i < w->ends[entity]; i++) {
        const uint32_t below = step_find(w->file, w->ids[i]);
        if (below == ABS_NONE)
            return missing(w, w->ids[i], entity);
        if ((w->heights[below] == UNSEEN && !visit_shape(w, below, root, depth + 1)) ||
            !raise_height(w, entity, below, &height))
            return false;
    }
    w->heights[entity] = height;
    e->in_shape = true;
    return true;
}

/* A shape representation, or what ties one to a product or to another. */
static bool is_root(step_type type)
{
    return type == STEP_SHAPE_REPRESENTATION || type == STEP_SHAPE_DEFINITION_REPRESENTATION ||
           type == STEP_SHAPE_REPRESENTATION_RELATIONSHIP ||
           type == STEP_CONTEXT_DEPENDENT_SHAPE_REPRESENTATION ||
           type == STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE;
}

static bool check_shapes(walk *w)
{
    for (uint32_t i = 0; i < w->file->entities.count; i++) {
        const step_type type = step_type_of(w->file, i);
        if (!is_root(type))
            continue;
        if (w->heights[i] == UNSEEN && !visit_shape(w, i, i, 0))
            return false;
        const uint32_t first = first_reference(w, i);
        if (type != STEP_NEXT_ASSEMBLY_USAGE_OCCURRENCE || w->ends[i] - first < 2)
            continue;
        const product_use use = {step_find(w->file, w->ids[first]),
                                 step_find(w->file, w->ids[first + 1])};
        if (!ABS_EXTEND(w->uses, &use, 1))
            return abs_job_out_of_memory(w->job) == ABS_OK;
    }
    return true;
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

static bool visit_product(const walk *w, uint32_t product, uint32_t root, int depth)
{
    if (w->heights[product] != UNSEEN)
        return true;
    if (depth > STEP_MAX_DEPTH)
        return too_deep(w, root);
    uint16_t height = 1;
    w->heights[product] = OPEN;
    w->occurrences[product] = 1;
    for (uint32_t i = first_use_by(w, product);
         i < w->uses.count && w->uses.items[i].parent == product; i++) {
        const uint32_t child = w->uses.items[i].child;
        if (!visit_product(w, child, root, depth + 1) || !raise_height(w, product, child, &height))
            return false;
        w->occurrences[product] += w->occurrences[child];
        if (w->occurrences[product] > STEP_MAX_OCCURRENCES)
            return abs_job_fail(w->job, "%s expands to more than %d occurrences",
                                step_locate(w->file, product).text, STEP_MAX_OCCURRENCES) == ABS_OK;
    }
    w->heights[product] = height;
    return true;
}

static bool check_assembly(walk *w)
{
    if (!w->uses.items)
        return true;
    w->occurrences = calloc(w->file->entities.count, sizeof *w->occurrences);
    if (!w->occurrences)
        return abs_job_out_of_memory(w->job) == ABS_OK;
    qsort(w->uses.items, w->uses.count, sizeof(product_use), compare_uses);
    memset(w->heights, 0, w->file->entities.count * sizeof *w->heights);
    for (uint32_t i = 0; i < w->uses.count; i++)
        if (!visit_product(w, w->uses.items[i].parent, w->uses.items[i].parent, 0))
            return false;
    return true;
}

static void warn_of_other_damage(const walk *w)
{
    uint32_t count = 0, first = ABS_NONE;
    for (uint32_t i = 0; i < w->file->entities.count; i++) {
        const step_entity *entity = &w->file->entities.items[i];
        if (entity->in_shape)
            continue;
        bool is_damaged = entity->malformed;
        for (uint32_t k = first_reference(w, i); !is_damaged && k < w->ends[i]; k++)
            is_damaged = step_find(w->file, w->ids[k]) == ABS_NONE;
        count += is_damaged;
        first = is_damaged && entity->id < first ? entity->id : first;
    }
    if (count > 0)
        abs_job_warn(w->job,
                     "damaged entities that no shape depends on: %" PRIu32 " (first: #%" PRIu32 ")",
                     count, first);
}

/* Such as an entity that has lost its "#". False without memory. */
static bool warn_of_stray_statements(const walk *w)
{
    step_buffer clean = {0};
    uint32_t count = 0;
    uint64_t first = 0;
    bool ok = true;
    for (uint32_t i = 0; ok && i < w->file->statements.count; i++) {
        ok = step_clean_at(w->file, w->file->statements.items[i], &clean);
        if (ok && clean.items[strcspn(clean.items, "=<'")] == '=' && count++ == 0)
            first = w->file->statements.items[i];
    }
    free(clean.items);
    if (ok && count > 0)
        abs_job_warn(w->job, "statements that are no entities: %" PRIu32 " (first: line %zu)",
                     count, step_line(w->file->text, first));
    return ok || abs_job_out_of_memory(w->job) == ABS_OK;
}

abs_status step_check(abs_job *job, step_file *file, const step_reference_lists *references)
{
    walk w = {.job = job,
              .file = file,
              .ids = references->ids.items,
              .ends = references->ends.items,
              .heights = calloc(file->entities.count, sizeof *w.heights)};
    if (!w.heights)
        return abs_job_out_of_memory(job);
    const bool ok = check_shapes(&w) && check_assembly(&w) && warn_of_stray_statements(&w);
    if (ok)
        warn_of_other_damage(&w);
    free(w.heights);
    free(w.occurrences);
    free(w.uses.items);
    return ok ? ABS_OK : ABS_FAILED;
}
