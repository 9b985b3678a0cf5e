/* The filter "transfer": each face takes the labels that most of its points find on the nearest
 * face of another model, as in section 6.4 of Brep2Seq. */
#include "metrics.h"

#include <abs/parallel.h>

#include <stdlib.h>
#include <string.h>

#define SHARE_ATTRIBUTE "vote_share"

enum { MAX_LABELS = 8, NO_LABEL = -1 };

/* The labels of a face are voted on together, so that they stay those of one feature. */
typedef struct {
    int64_t values[MAX_LABELS];
} labels;

typedef struct {
    labels chosen;
    double share;
} outcome;

typedef struct {
    char *text; /* that the names lie in */
    const char *names[MAX_LABELS];
    uint32_t name_count, voters;
    triangle_list own, source;
    tree nearest;
    ABS_ARRAY(labels) offered;    /* by each face of the source */
    ABS_ARRAY(abs_range) patches; /* the triangles of each of the own faces */
    outcome *outcomes;
} election;

static abs_status read_names(abs_job *job, election *e)
{
    char *rest = NULL;
    e->text = strdup(abs_job_text(job, "attributes"));
    if (!e->text)
        return abs_job_out_of_memory(job);
    for (char *name = strtok_r(e->text, "+", &rest); name; name = strtok_r(NULL, "+", &rest)) {
        if (e->name_count == MAX_LABELS)
            return abs_job_fail(job, "at most %d attributes can be transferred at once",
                                MAX_LABELS);
        e->names[e->name_count++] = name;
    }
    return e->name_count > 0 ? ABS_OK : abs_job_fail(job, "attributes= names nothing to transfer");
}

static abs_status gather_labels(abs_job *job, const abs_model *source, election *e)
{
    bool is_found[MAX_LABELS] = {0};
    for (abs_placed at = {0}; abs_next_instance(source, &at);) {
        labels *added = ABS_GROW(e->offered, at.body->faces.count);
        if (!added)
            return abs_job_out_of_memory(job);
        for (uint32_t k = 0; k < e->name_count; k++) {
            const int64_t *values =
                abs_body_find_attribute(at.body, ABS_FACE, e->names[k], ABS_VALUE_INTEGER, 1);
            is_found[k] |= values && at.body->faces.count > 0;
            for (uint32_t i = 0; i < at.body->faces.count; i++)
                added[i].values[k] = values ? values[i] : NO_LABEL;
        }
    }
    for (uint32_t k = 0; k < e->name_count; k++)
        if (!is_found[k])
            return abs_job_fail(job,
                                "its reference has no attribute '%s' with an integer for each face",
                                e->names[k]);
    return ABS_OK;
}

/* --- Voting --- */

static int by_labels(const void *a, const void *b)
{
    const int64_t *first = ((const labels *)a)->values, *second = ((const labels *)b)->values;
    for (int k = 0; k < MAX_LABELS; k++)
        if (first[k] != second[k])
            return first[k] < second[k] ? -1 : 1;
    return 0;
}

static double area_of(const abs_vertex corners[3])
{
    double normal[3];
    triangle_normal(corners[0].position, corners[1].position, corners[2].position, normal);
    return norm(normal) / 2;
}

/* The voters are at even steps of area, and the golden ratio spreads them across each triangle. */
static void cast_votes(const election *e, abs_range patch, labels *votes)
{
    const abs_vertex *corners = e->own.corners.items + 3 * (size_t)patch.first;
    const abs_vertex *last = corners + 3 * (size_t)(patch.count - 1);
    double total = 0, passed = 0, area = area_of(corners), across[3], point[3];
    for (const abs_vertex *at = corners; at <= last; at += 3)
        total += area_of(at);
    for (uint32_t i = 0, item = 0; i < e->voters; i++) {
        const double place = (i + 0.5) / e->voters * total;
        while (passed + area < place && corners < last) {
            passed += area;
            area = area_of(corners += 3);
        }
        mix_points(corners[1].position, corners[2].position, fmod(0.5 + i * 0.6180339887498949, 1),
                   across);
        mix_points(corners[0].position, across, sqrt(clamp((place - passed) / area, 0, 1)), point);
        tree_nearest(&e->nearest, point, &item);
        votes[i] = e->offered.items[e->source.faces.items[e->nearest.origins[item]]];
    }
}

static bool vote_on_face(void *user, size_t face)
{
    const election *e = user;
    outcome *result = &e->outcomes[face];
    for (int k = 0; k < MAX_LABELS; k++)
        result->chosen.values[k] = NO_LABEL;
    if (e->patches.items[face].count == 0)
        return true;
    labels *votes = calloc(e->voters, sizeof *votes);
    if (!votes)
        return false;
    cast_votes(e, e->patches.items[face], votes);
    qsort(votes, e->voters, sizeof *votes, by_labels);
    for (uint32_t i = 0, first = 0; i < e->voters; i++) {
        first = by_labels(&votes[first], &votes[i]) == 0 ? first : i;
        if ((i + 1.0 - first) / e->voters > result->share)
            *result = (outcome){votes[i], (i + 1.0 - first) / e->voters};
    }
    free(votes);
    return true;
}

static bool vote(election *e, const abs_model *model, unsigned threads)
{
    size_t faces = 0;
    for (abs_placed at = {0}; abs_next_instance(model, &at);)
        faces += at.body->faces.count;
    e->outcomes = calloc(faces + 1, sizeof *e->outcomes);
    if (!e->outcomes || !ABS_GROW(e->patches, faces))
        return false;
    for (uint32_t i = 0; i < e->own.faces.count; i++) {
        abs_range *patch = &e->patches.items[e->own.faces.items[i]];
        *patch = (abs_range){patch->count ? patch->first : i, patch->count + 1};
    }
    return tree_build(&e->nearest, e->source.corners.items->position, e->source.faces.count, 3) &&
           abs_parallel(threads, faces, vote_on_face, e);
}

/* A body that is placed several times has one label for each face: that of its clearest vote. */
static abs_status store(abs_job *job, const election *e, abs_body *body, const outcome *outcomes,
                        bool is_first)
{
    double *shares = abs_body_attribute(body, ABS_FACE, SHARE_ATTRIBUTE, ABS_VALUE_REAL, 1);
    for (uint32_t k = 0; k < e->name_count; k++) {
        int64_t *values = abs_body_attribute(body, ABS_FACE, e->names[k], ABS_VALUE_INTEGER, 1);
        if (!values || !shares)
            return abs_job_fail(job, "has an attribute '%s' of another type",
                                shares ? e->names[k] : SHARE_ATTRIBUTE);
        for (uint32_t i = 0; i < body->faces.count; i++)
            if (is_first || outcomes[i].share > shares[i])
                values[i] = outcomes[i].chosen.values[k];
    }
    for (uint32_t i = 0; shares && i < body->faces.count; i++)
        shares[i] = greater(outcomes[i].share, is_first ? 0 : shares[i]);
    return ABS_OK;
}

/* --- The filter --- */

static void warn_if_apart(abs_job *job, const subject subjects[2])
{
    box placed[2] = {subjects[0].bounds, subjects[1].bounds};
    for (int i = 0; i < 2; i++) {
        apply_frame(&subjects[i].frame, placed[i].low);
        apply_frame(&subjects[i].frame, placed[i].high);
    }
    if (distance_between(placed[0].low, placed[1].low) +
            distance_between(placed[0].high, placed[1].high) >
        0.5 * distance_between(placed[0].low, placed[0].high))
        abs_job_warn(job, "its reference has another size or place; scale=each fits them together");
}

static abs_status store_all(abs_job *job, const election *e, abs_model *model)
{
    abs_status status = detach_reference(model) ? ABS_OK : abs_job_out_of_memory(job);
    for (abs_placed at = {0}; status == ABS_OK && abs_next_instance(model, &at);)
        if (at.body->faces.count > 0)
            status = store(job, e, at.part->bodies.items[at.instance->body],
                           e->outcomes + at.first[ABS_FACE], is_first_instance(&at));
    return status;
}

static abs_status transfer(abs_job *job, const model_pair *pair, election *e, abs_model *model)
{
    subject subjects[2];
    if (!pair->reference)
        return abs_job_fail(
            job, "transfer needs a model with labels, as in transfer:reference=rebuilt.h5");
    if (!abs_model_has_faces(pair->model))
        return abs_job_fail(job, "has no faces, which transfer needs");
    if (read_names(job, e) != ABS_OK || gather_labels(job, pair->reference, e) != ABS_OK ||
        frame_pair(job, pair, &subjects[0], &subjects[1]) != ABS_OK ||
        gather_triangles(job, &subjects[0], false, &e->own) != ABS_OK ||
        gather_triangles(job, &subjects[1], false, &e->source) != ABS_OK)
        return ABS_FAILED;
    if (e->source.faces.count == 0)
        return abs_job_fail(job, "its reference has no face of any area");
    if (strcmp(abs_job_text(job, "scale"), "none") == 0)
        warn_if_apart(job, subjects);
    return vote(e, pair->model, abs_job_threads(job)) ? store_all(job, e, model)
                                                      : abs_job_out_of_memory(job);
}

abs_status transfer_labels(abs_job *job, abs_model *model)
{
    model_pair pair;
    election e = {.voters = (uint32_t)abs_job_integer(job, "n")};
    abs_status status = open_pair(job, model, false, &pair);
    if (status == ABS_OK)
        status = transfer(job, &pair, &e, model);
    free(e.text);
    free_triangles(&e.own);
    free_triangles(&e.source);
    tree_free(&e.nearest);
    free(e.offered.items);
    free(e.patches.items);
    free(e.outcomes);
    free_pair(&pair);
    return status;
}
