#include "tally.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool add_to_group(group_list *groups, const char *text)
{
    if (groups->items.count >= MOST_GROUPS &&
        !table_get(&groups->places, abs_text_hash(text, strlen(text))))
        text = "other causes";
    uint64_t *place = table_at(&groups->places, abs_text_hash(text, strlen(text)));
    if (place && !*place) {
        const counted_group added = {strndup(text, GROUP_SIZE), 0};
        if (added.text && ABS_EXTEND(groups->items, &added, 1))
            *place = groups->items.count;
        else
            free(added.text);
    }
    if (place && *place)
        groups->items.items[*place - 1].count++;
    return place && *place;
}

static bool add_failure(tally *t, const outcome *result)
{
    t->failure_kinds[result->failure]++;
    if (t->failures.count < MOST_LISTED_FAILURES) {
        listed_failure *listed = ABS_GROW(t->failures, 1);
        if (!listed)
            return false;
        *listed =
            (listed_failure){strdup(result->input), result->stage ? strdup(result->stage) : NULL,
                             strdup(result->cause), result->failure};
        if (!listed->input || !listed->cause)
            return false;
    }
    return add_to_group(&t->failure_groups, result->group);
}

static void add_numbers(uint64_t *sums, const uint64_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] += numbers[i];
}

static void add_summary(abs_summary *sum, const abs_summary *more)
{
    add_numbers(sum->entities, more->entities, ABS_ENTITY_COUNT);
    add_numbers(sum->surfaces, more->surfaces, ABS_SURFACE_TYPE_COUNT);
    add_numbers(sum->curves, more->curves, ABS_CURVE_TYPE_COUNT);
    sum->parts += more->parts;
    sum->bodies += more->bodies;
    sum->instances += more->instances;
    sum->wire_edges += more->wire_edges;
    sum->border_edges += more->border_edges;
    sum->nonmanifold_edges += more->nonmanifold_edges;
    sum->triangles += more->triangles;
    sum->meshed_faces += more->meshed_faces;
    sum->tetrahedra += more->tetrahedra;
    sum->points += more->points;
}

uint64_t bin_start(unsigned bin)
{
    return UINT64_C(1) << bin >> 1;
}

static bool add_model(tally *t, const outcome *result)
{
    const abs_summary *model = &result->summary;
    const uint32_t faces = (uint32_t)fmin((double)model->entities[ABS_FACE], UINT32_MAX);
    unsigned bin = 0;
    while (bin_start(bin + 1) <= faces)
        bin++;
    t->bins[bin]++;
    add_summary(&t->sum, model);
    t->with_warnings += result->warnings.count > 0;
    t->with_mesh += model->triangles > 0;
    t->with_unmeshed_faces += model->triangles > 0 && model->meshed_faces < faces;
    for (uint32_t i = 0; i < result->warnings.count; i++) {
        char text[GROUP_SIZE];
        if (!add_to_group(&t->warning_groups, generalize(result->warnings.items[i], NULL, text)))
            return false;
    }
    return (!result->reader || add_to_group(&t->readers, result->reader)) &&
           ABS_EXTEND(t->faces, &faces, 1);
}

bool tally_add(tally *t, const outcome *result)
{
    t->statuses[result->status]++;
    t->seconds += result->seconds;
    for (unsigned i = 0; i < result->stages.count; i++)
        stage_times_add(&t->stages, result->stages.items[i].name, result->stages.items[i].seconds);
    char reason[GROUP_SIZE];
    if (result->declined &&
        !add_to_group(&t->decline_groups, generalize(result->declined, NULL, reason)))
        return out_of_memory();
    if (result->status == INPUT_OK)
        return add_model(t, result) || out_of_memory();
    if (result->status == INPUT_FAILED)
        return add_failure(t, result) || out_of_memory();
    return result->status == INPUT_SKIPPED || add_to_group(&t->ignored_groups, result->group) ||
           out_of_memory();
}

static int by_falling_count(const void *left, const void *right)
{
    const counted_group *a = left, *b = right;
    return a->count != b->count ? (a->count < b->count) - (a->count > b->count)
                                : strcmp(a->text, b->text);
}

static int by_input(const void *left, const void *right)
{
    return strcmp(((const listed_failure *)left)->input, ((const listed_failure *)right)->input);
}

static int by_falling_time(const void *left, const void *right)
{
    const double a = ((const stage_time *)left)->seconds, b = ((const stage_time *)right)->seconds;
    return (a < b) - (a > b);
}

static int by_number(const void *left, const void *right)
{
    const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

#define SORT(array, order)                                                                         \
    ((array).count ? qsort((array).items, (array).count, ABS_ITEM_SIZE(array), order) : (void)0)

void tally_sort(tally *t)
{
    SORT(t->failure_groups.items, by_falling_count);
    SORT(t->ignored_groups.items, by_falling_count);
    SORT(t->warning_groups.items, by_falling_count);
    SORT(t->decline_groups.items, by_falling_count);
    SORT(t->readers.items, by_falling_count);
    SORT(t->stages, by_falling_time);
    SORT(t->failures, by_input);
    SORT(t->faces, by_number);
}

static void clear_groups(group_list *groups)
{
    for (uint32_t i = 0; i < groups->items.count; i++)
        free(groups->items.items[i].text);
    free(groups->items.items);
    table_clear(&groups->places);
}

void tally_clear(tally *t)
{
    clear_groups(&t->failure_groups);
    clear_groups(&t->ignored_groups);
    clear_groups(&t->warning_groups);
    clear_groups(&t->decline_groups);
    clear_groups(&t->readers);
    for (uint32_t i = 0; i < t->failures.count; i++) {
        free(t->failures.items[i].input);
        free(t->failures.items[i].stage);
        free(t->failures.items[i].cause);
    }
    free(t->failures.items);
    free(t->faces.items);
    *t = (tally){0};
}

uint64_t tally_inputs(const tally *t)
{
    return t->statuses[INPUT_OK] + t->statuses[INPUT_FAILED] + t->statuses[INPUT_SKIPPED];
}

uint32_t tally_quantile(const tally *t, double share)
{
    return t->faces.count ? t->faces.items[(uint32_t)fmax(ceil(share * t->faces.count) - 1, 0)] : 0;
}

double tally_mean_faces(const tally *t)
{
    return t->faces.count ? (double)t->sum.entities[ABS_FACE] / t->faces.count : 0;
}
