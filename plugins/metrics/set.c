/* The scores of a set: the means of its members', and COV, MMD and JSD against another set. */
#include "metrics.h"

#include "json.h"

#include <string.h>

static const double max_pairs = 1e8;

static bool counts(const abs_job *job, const cJSON *member)
{
    return !abs_job_flag(job, "only_valid") ||
           !cJSON_IsFalse(cJSON_GetObjectItemCaseSensitive(member, "valid"));
}

/* --- Means --- */

static int by_size(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Over the members that have the score. Sorted, the sum does not depend on their order. */
static bool add_mean(const abs_job *job, cJSON *root, const cJSON *members, const char *key,
                     bool of_all)
{
    abs_reals values = {0};
    const cJSON *member = NULL;
    bool whole = true;
    cJSON_ArrayForEach(member, members)
    {
        const cJSON *item = cJSON_GetObjectItemCaseSensitive(member, key);
        const double value = cJSON_IsBool(item) ? cJSON_IsTrue(item) : cJSON_GetNumberValue(item);
        if (isfinite(value) && (of_all || counts(job, member)))
            whole = whole && ABS_EXTEND(values, &value, 1);
    }
    const uint32_t n = values.count;
    double sum = 0;
    if (n > 0)
        qsort(values.items, n, sizeof *values.items, by_size);
    for (uint32_t i = 0; i < n; i++)
        sum += values.items[i];
    cJSON *mean = cJSON_AddObjectToObject(root, key);
    whole = whole && cJSON_AddNumberToObject(mean, "mean", n ? sum / n : NAN) &&
            cJSON_AddNumberToObject(
                mean, "median", n ? (values.items[(n - 1) / 2] + values.items[n / 2]) / 2 : NAN) &&
            add_count(mean, "count", n);
    free(values.items);
    return whole;
}

static bool add_means(const abs_job *job, cJSON *root, const cJSON *members)
{
    bool whole = add_count(root, "models", (uint64_t)cJSON_GetArraySize(members)) &&
                 add_mean(job, root, members, "valid", true);
    for (int i = 0; i < CRITERION_COUNT; i++)
        whole = whole && add_mean(job, root, members, criterion_keys[i], true);
    for (int i = 0; i < ACCURACY_COUNT; i++)
        whole = whole && add_mean(job, root, members, accuracy_keys[i], true);
    return whole && add_mean(job, root, members, "iou", false) &&
           add_mean(job, root, members, "chamfer", false);
}

/* --- Two sets --- */

static abs_status add_cloud(abs_job *job, abs_cloud *cloud, cloud_set *set)
{
    double(*points)[3] = cloud->columns.items[0].values;
    box bounds = EMPTY_BOX;
    for (uint32_t i = 0; i < cloud->count; i++)
        enclose(&bounds, points[i]);
    if (check_bounds(job, &bounds) != ABS_OK)
        return ABS_FAILED;
    const abs_similarity frame = fit_box(&bounds);
    const bool scales = strcmp(abs_job_text(job, "scale"), "none") != 0;
    for (uint32_t i = 0; scales && i < cloud->count; i++)
        apply_frame(&frame, points[i]);
    const bool whole = tree_build(&set->clouds[set->count++], points[0], cloud->count, 1);
    abs_cloud_clear(cloud);
    return whole ? ABS_OK : abs_job_out_of_memory(job);
}

/* `member` is the first of the parts' scores, or NULL if all of them count. */
static abs_status collect(abs_job *job, abs_model *model, const cJSON *member, const char *who_has,
                          cloud_set *set)
{
    set->clouds = calloc((size_t)model->parts.count + 1, sizeof *set->clouds);
    if (!set->clouds)
        return abs_job_out_of_memory(job);
    for (uint32_t i = 0; i < model->parts.count; i++, member = member ? member->next : NULL) {
        abs_cloud *cloud = &model->parts.items[i]->cloud;
        if (cloud->count > 0 && counts(job, member) && add_cloud(job, cloud, set) != ABS_OK)
            return ABS_FAILED;
    }
    if (set->count > 0)
        return ABS_OK;
    abs_job_fail(job, "%s no points to compare; score the models with -o metrics:points", who_has);
    return ABS_FAILED;
}

/* Each point counts for the nearest node of a grid over the cube from -1 to 1. Returns the share of
 * those that are more than half a step outside. */
static double count_points(const cloud_set *set, size_t side, double *shares)
{
    double total = 0, outside = 0;
    for (const tree *cloud = set->clouds; cloud < set->clouds + set->count; cloud++)
        for (uint32_t i = 0; i < cloud->count; i++) {
            size_t node = 0;
            bool is_outside = false;
            for (int k = 0; k < 3; k++) {
                const double last = (double)side - 1;
                const double place = floor((cloud->points[i][k] + 1) / 2 * last + 0.5);
                is_outside |= place < 0 || place > last;
                node = node * side + (size_t)clamp(place, 0, last);
            }
            shares[node]++;
            outside += is_outside;
            total++;
        }
    for (size_t node = 0; node < side * side * side; node++)
        shares[node] /= total;
    return outside / total;
}

static bool add_divergence(abs_job *job, cJSON *root, const cloud_set sets[2])
{
    const size_t side = (size_t)abs_job_integer(job, "grid"), nodes = side * side * side;
    double *shares = calloc(2 * nodes, sizeof *shares), sum = 0;
    if (!shares)
        return false;
    if (count_points(&sets[0], side, shares) + count_points(&sets[1], side, shares + nodes) > 0)
        abs_job_warn(job, "points lie outside the cube from -1 to 1, which JSD is taken over");
    for (size_t i = 0; i < 2 * nodes; i++)
        if (shares[i] > 0)
            sum +=
                shares[i] * log2(2 * shares[i] / (shares[i] + shares[(i + nodes) % (2 * nodes)]));
    free(shares);
    return cJSON_AddNumberToObject(root, "jsd", clamp(sum / 2, 0, 1));
}

static bool add_matches(const abs_job *job, cJSON *root, const cloud_set sets[2])
{
    match *matches[2] = {calloc((size_t)sets[0].count + 1, sizeof(match)),
                         calloc((size_t)sets[1].count + 1, sizeof(match))};
    bool *is_covered = calloc((size_t)sets[1].count + 1, sizeof *is_covered);
    const bool whole = matches[0] && matches[1] && is_covered && match_sets(job, sets, matches);
    double covered = 0, sum = 0;
    for (uint32_t i = 0; whole && i < sets[0].count; i++)
        is_covered[matches[0][i].index] = true;
    for (uint32_t i = 0; whole && i < sets[1].count; i++) {
        covered += is_covered[i];
        sum += matches[1][i].distance;
    }
    free(matches[0]);
    free(matches[1]);
    free(is_covered);
    return whole && add_count(root, "clouds", sets[0].count) &&
           add_count(root, "reference_clouds", sets[1].count) &&
           cJSON_AddNumberToObject(root, "cov", covered / sets[1].count) &&
           cJSON_AddNumberToObject(root, "mmd", sum / sets[1].count);
}

static abs_status compare_sets(abs_job *job, const model_pair *pair, const cJSON *members,
                               cJSON *root)
{
    cloud_set sets[2] = {0};
    if (!abs_model_property(pair->reference, SCORES_PROPERTY))
        return abs_job_fail(job, "holds the scores of a set, but its reference is one model");
    abs_status status = collect(job, pair->model, members->child, "has", &sets[0]);
    if (status == ABS_OK)
        status = collect(job, pair->reference, NULL, "its reference has", &sets[1]);
    if (status == ABS_OK && (double)sets[0].count * sets[1].count > max_pairs)
        status = abs_job_fail(job, "makes more than %.0f pairs with its reference", max_pairs);
    if (status == ABS_OK && !(add_matches(job, root, sets) && add_divergence(job, root, sets)))
        status = abs_job_out_of_memory(job);
    for (int side = 0; side < 2; side++) {
        for (uint32_t i = 0; i < sets[side].count; i++)
            tree_free(&sets[side].clouds[i]);
        free(sets[side].clouds);
    }
    return status;
}

abs_status score_set(abs_job *job, const abs_model *given, cJSON *root)
{
    model_pair pair;
    cJSON *members = cJSON_Parse(abs_model_property(given, SCORES_PROPERTY));
    abs_status status = open_pair(job, given, false, &pair);
    if (status == ABS_OK && !cJSON_IsArray(members))
        status = abs_job_fail(job, "has a property \"" SCORES_PROPERTY "\" that is no JSON array");
    else if (status == ABS_OK &&
             !(add_text(root, "reference", pair.path) && add_means(job, root, members)))
        status = abs_job_out_of_memory(job);
    else if (status == ABS_OK && pair.reference)
        status = compare_sets(job, &pair, members, root);
    cJSON_Delete(members);
    free_pair(&pair);
    return status;
}
