/* AP242 files often hold a B-rep and a tessellation of it. That is one body, not two. */
#include "reader.h"

#include <abs/measure.h>

#include "vector.h"

#include <stdlib.h>

/* How far a coarse mesh may fall short of its B-rep, as fractions of its diagonal and its area. */
#define MAX_BOX_GAP 0.05
#define MAX_AREA_GAP 0.15

/* How far it may stick out by the rounding of its points. */
#define MAX_BOX_EXCESS 0.002

static bool links_to_reached(step_source *source, const step_record *record, uint32_t index)
{
    const uint32_t link = step_reference_if_any(record, index);
    return step_is(source, link, STEP_IS_REACHED) &&
           !STEP_IS_TESSELLATED(step_type_in(source, link));
}

bool step_is_linked_to_brep(step_source *source, uint32_t item)
{
    const size_t mark = step_mark(&source->decoder);
    const step_record record = step_decode(&source->decoder, item);
    bool linked = false;
    if (STEP_IS_AMONG(record.type, TESSELLATED_SHELL, TESSELLATED_SOLID)) {
        const step_record members = step_list_if_any(&record, 1);
        const uint32_t first = step_reference_if_any(&members, 0);
        linked = links_to_reached(source, &record, 2) ||
                 (step_type_in(source, first) <= STEP_COMPLEX_TRIANGULATED_FACE &&
                  step_is_linked_to_brep(source, first));
    } else if (STEP_IS_AMONG(record.type, TRIANGULATED_FACE, COMPLEX_TRIANGULATED_FACE)) {
        linked = links_to_reached(source, &record, 4);
    }
    step_rewind(&source->decoder, mark);
    return linked;
}

/* --- Without a link, by bounds and area --- */

typedef struct {
    step_body *body;
    abs_totals totals;
} measured;

typedef struct {
    ABS_ARRAY(measured) each;
    abs_totals sum;
} measured_list;

static bool measure(step_body *body, measured_list *list)
{
    abs_instance instance = {.node = ABS_NONE, .transform = abs_transform_identity()};
    const abs_part part = {.bodies = {&body->body, 1, 1}, .instances = {&instance, 1, 1}};
    abs_survey *survey = abs_survey_new(&part, 0.1, 1);
    measured *added = survey ? ABS_GROW(list->each, 1) : NULL;
    if (added) {
        *added = (measured){body, survey->totals};
        abs_totals_add(&list->sum, &survey->totals);
    }
    abs_survey_free(survey);
    return added != NULL;
}

static bool approximates(const abs_totals *mesh, const abs_totals *brep)
{
    const double diagonal = distance_between(brep->bounds[0], brep->bounds[1]);
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < 3; k++) {
            const double gap = (side ? 1 : -1) * (brep->bounds[side][k] - mesh->bounds[side][k]);
            if (gap > MAX_BOX_GAP * diagonal || gap < -MAX_BOX_EXCESS * diagonal)
                return false;
        }
    return fabs(mesh->faces.size - brep->faces.size) <= MAX_AREA_GAP * brep->faces.size;
}

static bool approximates_any(const abs_totals *mesh, const measured_list *breps)
{
    for (uint32_t i = 0; i < breps->each.count; i++)
        if (approximates(mesh, &breps->each.items[i].totals))
            return true;
    return approximates(mesh, &breps->sum);
}

static bool drop_among(step_reader *reader, const abs_indices *bodies)
{
    measured_list lists[2] = {0}, *breps = &lists[0], *meshes = &lists[1];
    bool ok = true;
    for (uint32_t i = 0; ok && i < bodies->count; i++) {
        step_body *body = &reader->bodies.items[bodies->items[i]];
        if (body->body && body->body->faces.count > 0)
            ok = measure(body, &lists[body->is_mesh]);
    }
    const bool all = ok && approximates_any(&meshes->sum, breps);
    for (uint32_t i = 0; ok && i < meshes->each.count; i++) {
        step_body *mesh = meshes->each.items[i].body;
        if (!all && !approximates_any(&meshes->each.items[i].totals, breps))
            continue;
        abs_job_note(reader->job, "a tessellation has the size of a B-rep, and is left out");
        abs_body_free(mesh->body);
        mesh->body = NULL;
    }
    free(breps->each.items);
    free(meshes->each.items);
    return ok;
}

static bool has_both_kinds(const step_reader *reader, const abs_indices *bodies)
{
    bool has[2] = {false, false};
    for (uint32_t i = 0; i < bodies->count; i++) {
        const step_body *body = &reader->bodies.items[bodies->items[i]];
        has[body->is_mesh] |= body->body && body->body->faces.count > 0;
    }
    return has[0] && has[1];
}

bool step_drop_duplicates(step_reader *reader)
{
    bool has_meshes = false, ok = true;
    for (uint32_t i = 0; i < reader->bodies.count; i++)
        has_meshes |= reader->bodies.items[i].is_mesh && reader->bodies.items[i].body;
    abs_indices bodies = {0};
    for (uint32_t i = 0; ok && has_meshes && i < reader->shapes.count; i++) {
        bodies.count = 0;
        if (reader->shapes.items[i].kind == STEP_SHAPE_GROUP)
            step_list_own_bodies(reader, i, &bodies);
        ok = !has_both_kinds(reader, &bodies) || drop_among(reader, &bodies);
    }
    free(bodies.items);
    return ok;
}
