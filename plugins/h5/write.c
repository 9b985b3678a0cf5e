/* Writes a model. The format has no instances, so each is placed and written in turn. */
#include "column.h"
#include "extras.h"
#include "file.h"
#include "schema.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    store *store;
    const abs_part *part;
    bool packed;
    instance_plan plan;
    uint32_t *last_instances; /* for each body of the file */
    abs_body **prototypes;    /* for each body of the file: its first instance, while needed */
    transfer records;
    column vertices;
} part_writer;

static void plan_instances(part_writer *w)
{
    const abs_part *part = w->part;
    const size_t bodies = (size_t)part->bodies.count + 1, count = (size_t)part->instances.count + 1;
    instance_plan *plan = &w->plan;
    uint32_t *numbers = calloc(bodies, sizeof *numbers); /* in the file, from 1 */
    plan->bodies = calloc(count, sizeof *plan->bodies);
    plan->transforms = calloc(count, sizeof *plan->transforms);
    w->last_instances = calloc(bodies, sizeof *w->last_instances);
    w->prototypes = calloc(bodies, sizeof(abs_body *));
    bool whole = numbers && plan->bodies && plan->transforms && w->last_instances && w->prototypes;

    for (uint32_t i = 0; whole && i < part->instances.count; i++) {
        const abs_instance *instance = &part->instances.items[i];
        uint32_t *number = &numbers[instance->body];
        plan->transforms[i] = abs_transform_identity();
        if (*number == 0) {
            whole = ABS_EXTEND(plan->first_instances, &i, 1);
            *number = plan->first_instances.count;
        } else {
            const abs_transform *first =
                &part->instances.items[plan->first_instances.items[*number - 1]].transform;
            const abs_transform back = abs_transform_invert(first);
            plan->transforms[i] = abs_transform_compose(&instance->transform, &back);
        }
        if (whole)
            w->last_instances[plan->bodies[i] = *number - 1] = i;
    }
    free(numbers);
    if (!whole)
        store_allocated(w->store, NULL);
}

static void write_body(part_writer *w, const abs_body *body)
{
    w->records.body = (abs_body *)body;
    column_append(w->store, &w->vertices, body->vertices.items, 3 * (size_t)body->vertices.count);
    transfer_body(&w->records);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        w->records.first[entity] += abs_body_count(body, entity);
}

static abs_body *placed_copy(store *s, const abs_body *body, const abs_transform *transform)
{
    abs_body *copy = store_allocated(s, abs_body_copy(body));
    if (copy)
        abs_body_place(copy, transform);
    return copy;
}

static void write_placed(part_writer *w, const abs_body *body, const abs_transform *transform)
{
    const bool moves = !abs_transform_is_identity(transform);
    abs_body *copy = moves ? placed_copy(w->store, body, transform) : NULL;
    if (copy || !moves)
        write_body(w, copy ? copy : body);
    abs_body_free(copy);
}

/* Layout 3.0 stores the first instance's mesh so, and the others must follow from that. */
static void round_to_single(abs_mesh *mesh)
{
    for (uint32_t i = 0; i < mesh->points.count; i++)
        for (int k = 0; k < 3; k++) {
            /* Volatile, because GCC 12's vectoriser drops a cast to float and back. */
            const volatile float rounded = (float)mesh->points.items[i].position[k];
            mesh->points.items[i].position[k] = rounded;
        }
}

static void write_instance(part_writer *w, uint32_t i)
{
    const abs_instance *instance = &w->part->instances.items[i];
    const abs_body *body = w->part->bodies.items[instance->body];
    abs_body **prototype = &w->prototypes[w->plan.bodies[i]];
    const bool is_last = w->last_instances[w->plan.bodies[i]] == i;
    if (!*prototype && is_last) {
        write_placed(w, body, &instance->transform);
        return;
    }
    if (!*prototype) {
        *prototype = placed_copy(w->store, body, &instance->transform);
        if (*prototype && w->packed)
            round_to_single(&(*prototype)->mesh);
    }
    if (*prototype)
        write_placed(w, *prototype, &w->plan.transforms[i]);
    if (is_last) {
        abs_body_free(*prototype);
        *prototype = NULL;
    }
}

static void write_sections(part_writer *w, store_group *group)
{
    store *s = w->store;
    store_group *sections[SECTION_COUNT];
    for (section_id i = 0; i < SECTION_COUNT; i++)
        sections[i] = store_create_group(s, group, section_names[i]);
    store_group *geometry = sections[SECTION_GEOMETRY];
    store_write(s, geometry, "bbox", AS_F64, MATRIX(2, 3), w->part->bounds);
    w->vertices = column_of(geometry, "vertices", AS_F64, 3);
    w->records.codec = w->packed ? packed_writer(s, sections) : tree_writer(s, sections);
    for (uint32_t i = 0; i < w->part->instances.count && !s->failed; i++)
        write_instance(w, i);
    if (w->records.codec)
        w->records.codec->close(w->records.codec);
    column_close(s, &w->vertices);
    for (section_id i = 0; i < SECTION_COUNT; i++)
        store_close(s, sections[i]);
}

static void write_part(store *s, store_group *group, const abs_part *part, bool packed,
                       bool with_mesh)
{
    part_writer w = {.store = s, .part = part, .packed = packed, .records.with_mesh = with_mesh};
    plan_instances(&w);
    write_sections(&w, group);
    if (!s->failed)
        write_part_extras(s, group, part, &w.plan, with_mesh);
    for (uint32_t i = 0; w.prototypes && i < part->bodies.count; i++)
        abs_body_free(w.prototypes[i]);
    free(w.prototypes);
    free(w.last_instances);
    free(w.plan.first_instances.items);
    free(w.plan.bodies);
    free(w.plan.transforms);
    free(w.records.scratch.items);
}

void write_model(store *s, const abs_model *model)
{
    const bool packed = abs_job_integer(s->job, "version") == 3;
    const bool with_mesh = abs_job_flag(s->job, "mesh");
    store_group *parts = store_create_group(s, s->root, "parts");
    store_write_label(s, parts, "version", packed ? "3.0" : "2.0");
    for (uint32_t i = 0; i < model->parts.count && !s->failed; i++) {
        char name[24];
        snprintf(name, sizeof name, "part_%03" PRIu32, i + 1);
        store_group *group = store_create_group(s, parts, name);
        write_part(s, group, model->parts.items[i], packed, with_mesh);
        store_close(s, group);
    }
    store_close(s, parts);
    write_model_extras(s, model);
}
