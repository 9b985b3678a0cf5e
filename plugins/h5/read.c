/* Reads a model. The standard groups are the truth: an instance shares a body only if its own
 * records say the same as that body placed. */
#include "extras.h"
#include "file.h"
#include "schema.h"

#include <abs/validate.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    store *store;
    abs_part *part;
    const char *name;
    block vertices;
    part_extras extras;
    uint32_t *known_bodies; /* for each body of the file: one more than its index in the part */
    transfer records;
} part_reader;

static abs_body *new_body(part_reader *r, const uint64_t counts[ABS_ENTITY_COUNT])
{
    /* Paid for first, since the counts are only what the file claims. */
    const uint64_t curves = counts[ABS_EDGE] + counts[ABS_HALFEDGE];
    if (!store_spend(r->store, sizeof(abs_body) + curves * sizeof(abs_curve) +
                                   counts[ABS_FACE] * sizeof(abs_surface)))
        return NULL;
    abs_body *body = abs_body_new();
    const abs_vertex *vertices = r->vertices.values;
    if (body &&
        (counts[ABS_VERTEX] == 0 ||
         ABS_EXTEND(body->vertices, vertices + r->records.first[ABS_VERTEX], counts[ABS_VERTEX])) &&
        ABS_GROW(body->edges, counts[ABS_EDGE]) && ABS_GROW(body->curves, counts[ABS_EDGE]) &&
        ABS_GROW(body->halfedges, counts[ABS_HALFEDGE]) &&
        ABS_GROW(body->pcurves, counts[ABS_HALFEDGE]) && ABS_GROW(body->loops, counts[ABS_LOOP]) &&
        ABS_GROW(body->faces, counts[ABS_FACE]) && ABS_GROW(body->surfaces, counts[ABS_FACE]) &&
        ABS_GROW(body->shells, counts[ABS_SHELL]) && ABS_GROW(body->solids, counts[ABS_SOLID]))
        return body;
    abs_body_free(body);
    return store_allocated(r->store, NULL);
}

/* Published files of layout 3.0 leave out the interval of a degenerate edge. It is its pcurve's. */
static void restore_intervals(abs_body *body)
{
    for (uint32_t i = 0; i < body->halfedges.count; i++) {
        abs_curve *curve = &body->curves.items[body->halfedges.items[i].edge];
        if (curve->type == ABS_CURVE_OTHER && curve->interval[0] == 0 && curve->interval[1] == 0)
            memcpy(curve->interval, body->pcurves.items[i].interval, sizeof curve->interval);
    }
}

static void finish_body(part_reader *r, abs_body *body)
{
    abs_validation found;
    if (!abs_validate_body(body, &found)) {
        store_fail(r->store, "is damaged: in %s, %s", r->name, found.fault);
        return;
    }
    restore_intervals(body);
    if ((r->records.relink_mates && !abs_body_link_mates(body)) ||
        !abs_body_shell_loose_faces(body) ||
        !attach_mesh_extras(&r->extras.mesh, r->records.first, body))
        store_allocated(r->store, NULL);
}

/* The next `counts` entities of the part. NULL after a failure. */
static abs_body *read_body(part_reader *r, const uint64_t counts[ABS_ENTITY_COUNT])
{
    abs_body *body = new_body(r, counts);
    if (!body)
        return NULL;
    attach_attributes(r->store, &r->extras, r->records.first, body);
    r->records.body = body;
    transfer_body(&r->records);
    if (!r->store->failed)
        finish_body(r, body);
    for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
        r->records.first[entity] += counts[entity];
    if (!r->store->failed)
        return body;
    abs_body_free(body);
    return NULL;
}

/* Takes the body, and adds an instance of it that stays where it is. */
static abs_instance *add_own_body(part_reader *r, abs_body *body)
{
    if (abs_body_set_mesh_normals(body) && ABS_EXTEND(r->part->bodies, &body, 1))
        return abs_part_add_instance(r->part, r->part->bodies.count - 1, NULL);
    abs_body_free(body);
    return NULL;
}

static bool is_placed_copy(const abs_body *body, const abs_body *original, const abs_transform *by)
{
    abs_body *placed = abs_transform_is_rigid(by) ? abs_body_copy(original) : NULL;
    if (placed)
        abs_body_place(placed, by);
    const bool same = placed && abs_body_matches(placed, body);
    abs_body_free(placed);
    return same;
}

/* Takes the body. */
static abs_instance *add_instance(part_reader *r, size_t i, abs_body *body)
{
    const part_extras *extras = &r->extras;
    const uint32_t stored = index_at(&extras->bodies, i), known = r->known_bodies[stored];
    const abs_transform *transform = (const abs_transform *)extras->transforms.values + i;
    if (known && is_placed_copy(body, r->part->bodies.items[known - 1], transform)) {
        abs_body_free(body);
        return abs_part_add_instance(r->part, known - 1, transform);
    }
    if (!known)
        r->known_bodies[stored] = r->part->bodies.count + 1;
    body->name = copy_text(r->store, &extras->body_names, stored);
    body->frame = abs_transform_compose(transform,
                                        (const abs_transform *)extras->body_frames.values + stored);
    return add_own_body(r, body);
}

static void read_instances(part_reader *r)
{
    const part_extras *extras = &r->extras;
    r->known_bodies = calloc(extras->body_names.count + 1, sizeof *r->known_bodies);
    for (size_t i = 0; i < extras->instance_count && store_allocated(r->store, r->known_bodies);
         i++) {
        uint64_t counts[ABS_ENTITY_COUNT];
        for (abs_entity entity = 0; entity < ABS_ENTITY_COUNT; entity++)
            counts[entity] = index_at(&extras->counts, ABS_ENTITY_COUNT * i + entity);
        abs_body *body = read_body(r, counts);
        abs_instance *instance = store_allocated(r->store, body ? add_instance(r, i, body) : NULL);
        if (!instance)
            break;
        instance->node = index_at(&extras->nodes, i);
        instance->color = ((const abs_color *)extras->colors.values)[i];
    }
    free(r->known_bodies);
}

static void read_points(part_reader *r, store_group *geometry)
{
    store *s = r->store;
    block bounds = {0};
    if (!store_read(s, geometry, "bbox", AS_F64, &bounds) || bounds.count != 6)
        store_reject(s, geometry, "bbox", "is missing, or does not have six values");
    else
        memcpy(r->part->bounds, bounds.values, sizeof r->part->bounds);
    block_clear(&bounds);
    if (!store_read(s, geometry, "vertices", AS_F64, &r->vertices) || r->vertices.count % 3 != 0)
        store_reject(s, geometry, "vertices", "is missing, or does not have three columns");
}

static void read_records(part_reader *r, store_group *group, bool with_extras)
{
    store *s = r->store;
    const uint64_t *counts = r->records.codec->counts;
    const uint64_t totals[ABS_ENTITY_COUNT] = {
        r->vertices.count / 3, counts[TABLE_EDGES],  counts[TABLE_HALFEDGES], counts[TABLE_LOOPS],
        counts[TABLE_FACES],   counts[TABLE_SHELLS], counts[TABLE_SOLIDS]};
    r->records.with_mesh = counts[TABLE_POINTS] > 0 || counts[TABLE_TRIANGLES] > 0;
    if (r->records.with_mesh &&
        (counts[TABLE_POINTS] != totals[ABS_FACE] || counts[TABLE_TRIANGLES] != totals[ABS_FACE]))
        store_fail(s, "is damaged: in %s, faces and meshes differ in number", r->name);
    if (with_extras)
        read_part_extras(s, group, totals, r->part, &r->extras);
    if (r->extras.instance_count > 0) {
        read_instances(r);
    } else {
        abs_body *body = read_body(r, totals);
        store_allocated(s, body ? add_own_body(r, body) : NULL);
    }
}

static void warn_of_strangers(store *s, store_group *group, const char *path, const char *known)
{
    abs_strings names = {0};
    store_list(s, group, &names);
    for (uint32_t i = 0; i < names.count; i++) {
        char item[64];
        snprintf(item, sizeof item, "/%s/", names.items[i]);
        if (!strstr(known, item)) {
            abs_job_warn(s->job, "left out %s/%s, which is not part of the ABS format", path,
                         names.items[i]);
            break;
        }
    }
    abs_strings_clear(&names);
}

static void read_part(part_reader *r, store_group *group, bool packed, bool with_extras)
{
    store *s = r->store;
    store_group *sections[SECTION_COUNT];
    for (section_id i = 0; i < SECTION_COUNT; i++)
        sections[i] = i != SECTION_MESH              ? store_open_group(s, group, section_names[i])
                      : abs_job_flag(s->job, "mesh") ? store_find_group(s, group, section_names[i])
                                                     : NULL;
    warn_of_strangers(s, group, "/parts/*", "/geometry/topology/mesh/" EXTRAS_GROUP "/");
    read_points(r, sections[SECTION_GEOMETRY]);
    r->records.codec = packed ? packed_reader(s, sections) : tree_reader(s, sections);
    if (!s->failed)
        read_records(r, group, with_extras);
    if (r->records.codec)
        r->records.codec->close(r->records.codec);
    for (section_id i = 0; i < SECTION_COUNT; i++)
        store_close(s, sections[i]);
    block_clear(&r->vertices);
    clear_part_extras(&r->extras);
    free(r->records.scratch.items);
}

/* A file that was written without meshes has an empty one for each face. */
static void drop_empty_meshes(abs_model *model)
{
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++)
            if (model->parts.items[p]->bodies.items[b]->mesh.points.count > 0)
                return;
    for (uint32_t p = 0; p < model->parts.count; p++)
        for (uint32_t b = 0; b < model->parts.items[p]->bodies.count; b++)
            abs_mesh_clear(&model->parts.items[p]->bodies.items[b]->mesh);
}

/* Returns whether the layout is the packed one. */
static bool read_version(store *s, store_group *parts)
{
    char version[16] = "";
    if (!parts)
        store_fail(s, "is an HDF5 file, but not in the ABS format: it has no group /parts");
    store_read_label(s, parts, "version", version, sizeof version);
    if (!*version)
        store_fail(s, "is an HDF5 file, but not in the ABS format: /parts has no version");
    else if (strcmp(version, "2.0") != 0 && strcmp(version, "3.0") != 0)
        store_fail(s, "has ABS layout '%s'; only 2.0 and 3.0 are known", version);
    return version[0] == '3';
}

void read_model(store *s, abs_model *model)
{
    store_group *parts = store_find_group(s, s->root, "parts");
    const bool packed = read_version(s, parts);
    const bool with_extras = abs_job_flag(s->job, "extras") && read_model_extras(s, model);
    abs_strings names = {0};
    warn_of_strangers(s, s->root, "", "/parts/" EXTRAS_GROUP "/");
    store_list(s, parts, &names);
    for (uint32_t i = 0; i < names.count && !s->failed; i++) {
        part_reader r = {.store = s, .name = names.items[i]};
        store_group *group = store_open_group(s, parts, r.name);
        r.part = store_allocated(s, abs_model_add_part(model, NULL));
        if (r.part && !s->failed)
            read_part(&r, group, packed, with_extras);
        store_close(s, group);
    }
    abs_strings_clear(&names);
    store_close(s, parts);
    drop_empty_meshes(model);
}
