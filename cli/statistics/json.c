/* Statistics for programs. docs/datasets.md describes the keys. */
#include "report/line.h"
#include "statistics.h"

#include "json.h"

static bool add_share(cJSON *parent, const char *key, uint64_t part, uint64_t whole)
{
    return add_item(parent, key,
                    whole ? cJSON_CreateNumber((double)part / (double)whole) : cJSON_CreateNull());
}

static bool add_inputs(cJSON *root, const tally *t)
{
    cJSON *inputs = cJSON_AddObjectToObject(root, "inputs");
    cJSON *kinds = cJSON_AddObjectToObject(root, "failure_kinds");
    cJSON *rates = cJSON_AddObjectToObject(root, "rates");
    bool whole = add_share(rates, "failed", t->statuses[INPUT_FAILED], tally_inputs(t)) &&
                 add_share(rates, "with_warnings", t->with_warnings, t->faces.count) &&
                 add_share(rates, "with_unmeshed_faces", t->with_unmeshed_faces, t->with_mesh);
    for (input_status status = 0; status < STATUS_COUNT; status++)
        whole = whole && add_count(inputs, status_name(status), t->statuses[status]);
    for (failure_kind kind = 0; kind < FAILURE_COUNT; kind++)
        whole = whole && add_count(kinds, failure_name(kind), t->failure_kinds[kind]);
    return whole;
}

static bool add_faces(cJSON *root, const tally *t)
{
    static const struct {
        const char *key;
        double share;
    } quantiles[] = {{"min", 0}, {"median", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"max", 1}};
    cJSON *faces = cJSON_AddObjectToObject(root, "faces_per_model");
    bool whole = cJSON_AddNumberToObject(faces, "mean", tally_mean_faces(t));
    for (size_t i = 0; i < ABS_COUNT_OF(quantiles); i++)
        whole = whole && add_count(faces, quantiles[i].key, tally_quantile(t, quantiles[i].share));
    cJSON *bins = cJSON_AddArrayToObject(faces, "histogram");
    for (unsigned i = 0; whole && bin_start(i) <= tally_quantile(t, 1); i++) {
        cJSON *bin = add_item(bins, NULL, cJSON_CreateObject());
        whole = add_count(bin, "from", bin_start(i)) &&
                add_count(bin, "to", bin_start(i + 1) - 1) && add_count(bin, "models", t->bins[i]);
    }
    return whole;
}

static bool add_shares(cJSON *root, const abs_summary *sum)
{
    cJSON *surfaces = cJSON_AddObjectToObject(root, "surface_shares");
    cJSON *curves = cJSON_AddObjectToObject(root, "curve_shares");
    bool whole = true;
    for (abs_surface_type type = 0; type < ABS_SURFACE_TYPE_COUNT; type++)
        whole = whole && add_share(surfaces, abs_surface_type_name(type), sum->surfaces[type],
                                   sum->entities[ABS_FACE]);
    for (abs_curve_type type = 0; type < ABS_CURVE_TYPE_COUNT; type++)
        whole = whole && add_share(curves, abs_curve_type_name(type), sum->curves[type],
                                   sum->entities[ABS_EDGE]);
    return whole;
}

static bool add_groups(cJSON *root, const char *key, const group_list *groups)
{
    cJSON *list = cJSON_AddArrayToObject(root, key);
    bool whole = list != NULL;
    for (uint32_t i = 0; whole && i < groups->items.count; i++) {
        cJSON *item = add_item(list, NULL, cJSON_CreateObject());
        whole = add_text(item, "group", groups->items.items[i].text) &&
                add_count(item, "count", groups->items.items[i].count);
    }
    return whole;
}

static bool add_readers(cJSON *root, const group_list *readers)
{
    cJSON *counts = cJSON_AddObjectToObject(root, "readers");
    bool ok = counts != NULL;
    for (uint32_t i = 0; ok && i < readers->items.count; i++) {
        char *name = abs_text_to_utf8(readers->items.items[i].text);
        ok = name && add_count(counts, name, readers->items.items[i].count);
        free(name);
    }
    return ok;
}

static bool add_failures(cJSON *root, const tally *t)
{
    cJSON *list = cJSON_AddArrayToObject(root, "failures");
    bool whole = list != NULL;
    for (uint32_t i = 0; whole && i < t->failures.count; i++) {
        const listed_failure *failure = &t->failures.items[i];
        cJSON *item = add_item(list, NULL, cJSON_CreateObject());
        whole = add_text(item, "input", failure->input) &&
                add_text(item, "failure", failure_name(failure->kind)) &&
                add_text(item, "stage", failure->stage) && add_text(item, "cause", failure->cause);
    }
    return whole;
}

bool write_json_statistics(FILE *file, const tally *t)
{
    cJSON *root = cJSON_CreateObject();
    const bool whole =
        add_inputs(root, t) && add_faces(root, t) && add_counts(root, &t->sum) &&
        add_shares(root, &t->sum) && add_times(root, t->seconds, &t->stages) &&
        add_readers(root, &t->readers) && add_groups(root, "decline_groups", &t->decline_groups) &&
        add_groups(root, "failure_groups", &t->failure_groups) &&
        add_groups(root, "warning_groups", &t->warning_groups) &&
        add_groups(root, "ignored_groups", &t->ignored_groups) && add_failures(root, t);
    char *text = whole ? cJSON_Print(root) : NULL;
    if (text)
        fprintf(file, "%s\n", text);
    cJSON_free(text);
    cJSON_Delete(root);
    return text || out_of_memory();
}
