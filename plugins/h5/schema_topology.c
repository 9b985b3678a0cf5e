/* The records of the topology, each followed by its geometry. */
#include "schema.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void begin(const transfer *t, table_id table, uint64_t index)
{
    t->codec->begin_record(t->codec, table, index);
}

static void end(const transfer *t)
{
    t->codec->end(t->codec);
}

/* Which record holds an entity's geometry. We write entity i's as record i, and read any. */
static uint32_t transfer_geometry_index(transfer *t, const char *name, uint64_t entity)
{
    uint32_t index = (uint32_t)entity;
    transfer_count(t, name, &index);
    return index;
}

static bool has_attribute(const abs_body *body, abs_entity entity, const char *name)
{
    for (uint32_t i = 0; i < body->attributes.count; i++)
        if (body->attributes.items[i].entity == entity &&
            strcmp(body->attributes.items[i].name, name) == 0)
            return true;
    return false;
}

static void keep_applied(transfer *t, abs_entity entity, uint32_t i, const abs_transform *applied)
{
    if (!reading(t) || abs_transform_is_identity(applied))
        return;
    abs_transform *all = abs_body_attribute(t->body, entity, APPLIED_TRANSFORM, ABS_VALUE_REAL, 12);
    if (all)
        all[i] = *applied;
    else if (has_attribute(t->body, entity, APPLIED_TRANSFORM))
        store_fail(t->codec->store, "is damaged: %s/%s does not have 12 real numbers in each row",
                   abs_entity_plural(entity), APPLIED_TRANSFORM);
    else
        store_allocated(t->codec->store, NULL);
}

static void transfer_edge(transfer *t, uint32_t i)
{
    abs_edge *edge = &t->body->edges.items[i];
    abs_transform applied;
    begin(t, TABLE_EDGES, t->first[ABS_EDGE] + i);
    const uint32_t curve = transfer_geometry_index(t, "3dcurve", t->first[ABS_EDGE] + i);
    transfer_index(t, "start_vertex", ABS_VERTEX, &edge->start);
    transfer_index(t, "end_vertex", ABS_VERTEX, &edge->end);
    end(t);

    begin(t, TABLE_CURVES, curve);
    transfer_curve(t, &t->body->curves.items[i], 3, &applied);
    end(t);
    keep_applied(t, ABS_EDGE, i, &applied);
}

static void transfer_mate(transfer *t, uint32_t *mate)
{
    const size_t count = !t->codec->reading && *mate != ABS_NONE;
    const double index = (double)(t->first[ABS_HALFEDGE] + *mate);
    field f = {"mates", AS_I64, TAIL, VECTOR(count), &index, count};
    if (transfer_field(t, &f) && reading(t)) {
        *mate = f.count > 0 ? local_index(t, ABS_HALFEDGE, f.values[0]) : ABS_NONE;
        t->relink_mates |= f.count > 1;
    }
}

static void transfer_halfedge(transfer *t, uint32_t i)
{
    abs_halfedge *use = &t->body->halfedges.items[i];
    begin(t, TABLE_HALFEDGES, t->first[ABS_HALFEDGE] + i);
    const uint32_t pcurve = transfer_geometry_index(t, "2dcurve", t->first[ABS_HALFEDGE] + i);
    transfer_index(t, "edge", ABS_EDGE, &use->edge);
    transfer_flag(t, "orientation_wrt_edge", &use->forward);
    transfer_mate(t, &use->mate);
    end(t);

    begin(t, TABLE_PCURVES, pcurve);
    transfer_curve(t, &t->body->pcurves.items[i], 2, NULL);
    end(t);
}

static void transfer_loop(transfer *t, uint32_t i)
{
    begin(t, TABLE_LOOPS, t->first[ABS_LOOP] + i);
    transfer_indices(t, "halfedges", ABS_HALFEDGE, &t->body->loop_halfedges,
                     &t->body->loops.items[i].halfedges);
    end(t);
}

static void transfer_singularity(transfer *t, abs_singularity *singularity, uint32_t number)
{
    char name[16];
    snprintf(name, sizeof name, "%03" PRIu32, number);
    t->codec->begin_group(t->codec, name);
    transfer_vector(t, "first2d", singularity->first_uv, 2);
    transfer_real(t, "firstpar", &singularity->first_parameter);
    transfer_vector(t, "last2d", singularity->last_uv, 2);
    transfer_real(t, "lastpar", &singularity->last_parameter);
    transfer_vector(t, "point2d", singularity->uv, 2);
    transfer_vector(t, "point3d", singularity->point, 3);
    transfer_real(t, "precision", &singularity->precision);
    transfer_count(t, "rank", &singularity->rank);
    transfer_flag(t, "uiso", &singularity->constant_u);
    end(t);
}

static void transfer_singularities(transfer *t, abs_range *range)
{
    abs_body *body = t->body;
    if (t->codec->reading)
        range->first = body->singularities.count;
    if (t->codec->reading && range->count == 0)
        return;
    t->codec->begin_group(t->codec, "singularities");
    for (uint32_t i = 0; i < range->count && !failed(t); i++)
        if (!reading(t) || store_allocated(t->codec->store, ABS_GROW(body->singularities, 1)))
            transfer_singularity(t, &body->singularities.items[range->first + i], i);
    end(t);
}

static void transfer_face(transfer *t, uint32_t i)
{
    abs_face *face = &t->body->faces.items[i];
    abs_transform applied;
    const double singular = face->singularities.count > 0;
    begin(t, TABLE_FACES, t->first[ABS_FACE] + i);
    if (!transfer_optional(t, "exact_domain", FIXED, VECTOR(4), face->domain) && reading(t))
        for (int k = 0; k < 4; k++)
            face->domain[k] = NAN;
    if (!transfer_derived(t, "has_singularities", AS_FLAG, SCALAR, &singular) && reading(t))
        t->codec->reject(t->codec, "has_singularities", "is missing");
    transfer_count(t, "nr_singularities", &face->singularities.count);
    transfer_index(t, "outer_loop", ABS_LOOP, &face->outer_loop);
    const uint32_t surface = transfer_geometry_index(t, "surface", t->first[ABS_FACE] + i);
    transfer_flag(t, "surface_orientation", &face->forward);
    transfer_singularities(t, &face->singularities);
    transfer_indices(t, "loops", ABS_LOOP, &t->body->face_loops, &face->loops);
    end(t);

    begin(t, TABLE_SURFACES, surface);
    transfer_surface(t, &t->body->surfaces.items[i], 0, &applied);
    end(t);
    keep_applied(t, ABS_FACE, i, &applied);
    if (t->with_mesh || !t->codec->reading)
        transfer_patch(t, i, &applied);
}

static void transfer_face_uses(transfer *t, abs_range *range)
{
    abs_body *body = t->body;
    const size_t count = 2 * (size_t)range->count;
    double *pairs = transfer_scratch(t, count);
    for (size_t i = 0; pairs && i < range->count; i++) {
        const abs_face_use *use = &body->shell_faces.items[range->first + i];
        pairs[2 * i] = (double)(t->first[ABS_FACE] + use->face);
        pairs[2 * i + 1] = use->forward;
    }
    field f = {"faces", AS_FACE_USE, TAIL, VECTOR(count), pairs, count};
    if (!transfer_field(t, &f) || !reading(t))
        return;
    if (f.count % 2 != 0)
        t->codec->reject(t->codec, "faces", "has an index without an orientation");
    const uint32_t first = body->shell_faces.count;
    abs_face_use *uses = store_allocated(t->codec->store, ABS_GROW(body->shell_faces, f.count / 2));
    for (size_t i = 0; uses && i < f.count / 2; i++)
        uses[i] =
            (abs_face_use){local_index(t, ABS_FACE, f.values[2 * i]), f.values[2 * i + 1] != 0};
    *range = (abs_range){first, body->shell_faces.count - first};
}

static void transfer_shell(transfer *t, uint32_t i)
{
    abs_shell *shell = &t->body->shells.items[i];
    begin(t, TABLE_SHELLS, t->first[ABS_SHELL] + i);
    transfer_flag(t, "orientation_wrt_solid", &shell->forward);
    transfer_face_uses(t, &shell->faces);
    end(t);
}

static void transfer_solid(transfer *t, uint32_t i)
{
    begin(t, TABLE_SOLIDS, t->first[ABS_SOLID] + i);
    transfer_indices(t, "shells", ABS_SHELL, &t->body->solid_shells,
                     &t->body->solids.items[i].shells);
    end(t);
}

void transfer_body(transfer *t)
{
    static void (*const transfers[ABS_ENTITY_COUNT])(transfer *, uint32_t) = {
        [ABS_EDGE] = transfer_edge,   [ABS_HALFEDGE] = transfer_halfedge,
        [ABS_LOOP] = transfer_loop,   [ABS_FACE] = transfer_face,
        [ABS_SHELL] = transfer_shell, [ABS_SOLID] = transfer_solid};
    for (abs_entity entity = ABS_EDGE; entity < ABS_ENTITY_COUNT; entity++) {
        const uint32_t count = abs_body_count(t->body, entity);
        for (uint32_t i = 0; i < count && !failed(t); i++)
            transfers[entity](t, i);
    }
}
