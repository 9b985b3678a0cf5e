/* A model depends only on the seed and its number. Its primitives are settled before any feature
 * is drawn, so that its twin can be made by itself. */
#include "synth.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define TWINS "twins/"

enum { MOST_ATTEMPTS = 400, ATTEMPTS_PER_COUNT = 40, BLEND_ATTEMPTS = 3, MOST_FEATURES = 10 };

/* In levels, which come in halves where a size is odd. */
static const double least_edge = 0.46, least_width = 0.4;

/* How often there are 1, 2, ... of them: about as in the published models, with longer tails. */
static const double primitive_weights[] = {5, 22, 32, 23, 10, 4, 2.5, 1.5};
static const double feature_weights[MOST_FEATURES] = {6, 4, 26, 38, 13, 5, 3, 2, 1.5, 1.5};

abs_status list_synthetic_models(abs_job *job, abs_strings *names)
{
    const int64_t first = abs_job_integer(job, "first"),
                  end = first + abs_job_integer(job, "count");
    for (int64_t number = first; number < end; number++) {
        char twin[40];
        snprintf(twin, sizeof twin, TWINS "%06" PRId64, number);
        if (!abs_strings_add(names, twin + strlen(TWINS)) ||
            (abs_job_flag(job, "twins") && !abs_strings_add(names, twin)))
            return abs_job_out_of_memory(job);
    }
    return ABS_OK;
}

/* Frees it and returns NULL, unless it is one solid without slivers in which each of the first
 * operations shows. */
static workpiece *if_sound(const builder *b, workpiece *w, uint32_t operations, bool is_checked)
{
    workpiece_facts facts = {0};
    const bool is_sound = w && b->kernel->describe(w, &facts) && facts.solids == 1 &&
                          facts.shells == 1 && facts.is_manifold &&
                          facts.operations + 1 == UINT64_C(1) << operations &&
                          facts.shortest_edge >= least_edge * ABS_LEVEL_SIZE &&
                          facts.narrowest_face >= least_width * ABS_LEVEL_SIZE &&
                          (is_checked || b->kernel->is_valid(w));
    free(facts.face_operations.items);
    if (!is_sound)
        b->kernel->free(w);
    return is_sound ? w : NULL;
}

static workpiece *make_primitives(builder *b, abs_random random, uint32_t most)
{
    workpiece *united = NULL;
    uint32_t count = 0;
    for (int attempt = 0; !united && attempt < MOST_ATTEMPTS; attempt++) {
        if (attempt % ATTEMPTS_PER_COUNT == 0)
            count = 1 + pick(&random, primitive_weights, most);
        if (propose_primitives(b, &random, count))
            united = if_sound(b, b->kernel->unite(b->stock.pieces, count), count, false);
    }
    return united;
}

static int by_group(const void *a, const void *b)
{
    const abs_operation_type first = *(const abs_operation_type *)a,
                             second = *(const abs_operation_type *)b;
    const int order = feature_group(first) - feature_group(second);
    return order ? order : (int)first - (int)second;
}

/* Frees `cut`. */
static workpiece *add_blends(builder *b, abs_random *random, workpiece *cut,
                             const abs_operation_type *types, uint32_t count)
{
    const uint32_t before = b->sequence.count;
    workpiece *result = NULL;
    for (int attempt = 0; !result && attempt < BLEND_ATTEMPTS; attempt++) {
        sharp_edges edges = {0};
        b->sequence.count = before;
        b->kernel->list_edges(cut, &edges);
        for (uint32_t i = 0; i < count; i++)
            propose_blend(b, random, types[i], &edges);
        free(edges.items);
        sort_features(&b->sequence);
        result = if_sound(b, blend_edges(b, b->kernel->cut(cut, NULL, 0)), b->sequence.count, true);
    }
    b->kernel->free(cut);
    return result;
}

/* The sorted sequence is fitted afresh, as a reader will do it. */
static workpiece *try_features(builder *b, abs_random *random, const workpiece *united,
                               uint32_t count)
{
    abs_operation_type types[MOST_FEATURES];
    for (uint32_t i = 0; i < count; i++)
        types[i] =
            ABS_OP_FIRST_FEATURE + abs_random_below(random, ABS_OP_COUNT - ABS_OP_FIRST_FEATURE);
    qsort(types, count, sizeof *types, by_group);
    const uint32_t primitives = b->sequence.count = b->stock.primitive_count;
    stock_truncate(&b->stock, primitives);
    uint32_t cuts = 0;
    for (; cuts < count && !is_blend(types[cuts]); cuts++)
        propose_cut(b, random, types[cuts]);
    sort_features(&b->sequence);
    if (!fit_cuts(b) || b->has_made_do)
        return NULL;
    workpiece *cut =
        b->kernel->cut(united, b->stock.pieces + primitives, b->stock.count - primitives);
    cut = if_sound(b, cut, b->sequence.count, false);
    return cut && cuts < count ? add_blends(b, random, cut, types + cuts, count - cuts) : cut;
}

/* A solid that has no room for any feature stays without. */
static workpiece *make_features(builder *b, abs_random random, workpiece *united, uint32_t most)
{
    uint32_t count = 1 + pick(&random, feature_weights, most);
    for (int attempt = 1; attempt <= ATTEMPTS_PER_COUNT; attempt++) {
        workpiece *result = try_features(b, &random, united, count);
        if (result && b->sequence.count > b->stock.primitive_count) {
            b->kernel->free(united);
            return result;
        }
        b->kernel->free(result);
        count -= attempt % 4 == 0 && count > 1;
    }
    b->sequence.count = b->stock.primitive_count;
    return united;
}

abs_status synthesise(abs_job *job, const abs_input *input, abs_model *model)
{
    char name[40];
    abs_input_head(input, name, sizeof name);
    const bool is_twin = strncmp(name, TWINS, strlen(TWINS)) == 0;
    const char *digits = is_twin ? name + strlen(TWINS) : name;
    if (!*digits || strlen(digits) > 18 || digits[strspn(digits, "0123456789")])
        return abs_job_fail(job,
                            "-i synth takes no file, only a model's number or " TWINS "NUMBER");
    builder *b = builder_new(job);
    if (!b)
        return ABS_FAILED;
    const abs_random random = abs_random_branch(
        (abs_random){(uint64_t)abs_job_integer(job, "seed")}, strtoull(digits, NULL, 10));
    const uint32_t features = is_twin ? 0 : (uint32_t)abs_job_integer(job, "features");
    workpiece *solid = make_primitives(b, abs_random_branch(random, 0),
                                       (uint32_t)abs_job_integer(job, "primitives"));
    if (solid && features > 0)
        solid = make_features(b, abs_random_branch(random, 1), solid, features);
    const abs_status status =
        solid ? deliver(b, solid, model) : abs_job_fail(job, "no attempt gave a valid solid");
    b->kernel->free(solid);
    free(b);
    return status;
}
