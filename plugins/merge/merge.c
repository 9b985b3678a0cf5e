/* The filter "merge": all parts become one. Instances keep their order, so ids stay as they are. */
#include <abs/measure.h>
#include <abs/plugin.h>

#include <stdlib.h>
#include <string.h>

static bool are_scaled_alike(const abs_part *a, const abs_part *b)
{
    const abs_similarity *x = &a->rescaling, *y = &b->rescaling;
    return x->scale == y->scale && x->offset[0] == y->offset[0] && x->offset[1] == y->offset[1] &&
           x->offset[2] == y->offset[2];
}

static uint32_t shifted(uint32_t index, uint32_t by)
{
    return index == ABS_NONE ? index : index + by;
}

/* Each step leaves everything with one owner, so that the model can be freed after a failure. */
static bool move_into(abs_part *whole, abs_part *part)
{
    for (uint32_t i = 0; i < part->instances.count; i++) {
        abs_instance *instance = &part->instances.items[i];
        instance->body += whole->bodies.count;
        instance->node = shifted(instance->node, whole->nodes.count);
    }
    for (uint32_t i = 0; i < part->nodes.count; i++)
        part->nodes.items[i].parent = shifted(part->nodes.items[i].parent, whole->nodes.count);
    if (!ABS_EXTEND(whole->nodes, part->nodes.items, part->nodes.count))
        return false;
    part->nodes.count = 0;
    if (!ABS_EXTEND(whole->bodies, part->bodies.items, part->bodies.count))
        return false;
    part->bodies.count = 0;
    return ABS_EXTEND(whole->instances, part->instances.items, part->instances.count);
}

static bool merge_parts(abs_model *model, abs_model *emptied)
{
    abs_part *whole = model->parts.items[0];
    abs_totals box = {0};
    for (uint32_t i = 0; i < model->parts.count; i++) {
        abs_totals own = {.parts = 1};
        memcpy(own.bounds, model->parts.items[i]->bounds, sizeof own.bounds);
        abs_totals_add(&box, &own);
        if (i > 0 && !move_into(whole, model->parts.items[i]))
            return false;
    }
    if (!ABS_EXTEND(emptied->parts, model->parts.items + 1, model->parts.count - 1))
        return false;
    model->parts.count = 1;
    memcpy(whole->bounds, box.bounds, sizeof box.bounds);
    free(whole->name);
    whole->name = NULL;
    return true;
}

static abs_status merge(abs_job *job, abs_model *model)
{
    if (model->parts.count < 2)
        return ABS_OK;
    if (abs_model_layers(model) & ABS_LAYER_POINTS)
        return abs_job_fail(job, "has points already; merge its parts before sampling");
    if (abs_model_layers(model) & ABS_LAYER_GRAPH)
        return abs_job_fail(job, "has a graph already; merge its parts before making that");
    for (uint32_t i = 1; i < model->parts.count; i++)
        if (!are_scaled_alike(model->parts.items[0], model->parts.items[i]))
            return abs_job_fail(job, "has parts that were normalized apart; merge them first");
    abs_model *emptied = abs_model_new();
    const bool merged = emptied && merge_parts(model, emptied);
    abs_model_free(emptied);
    return merged ? ABS_OK : abs_job_out_of_memory(job);
}

static const abs_stage filter = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "merge",
    .summary = "make one part of all parts, so that they share one cloud or one graph",
    .filter = merge,
};

ABS_PLUGIN("merge", &filter);
