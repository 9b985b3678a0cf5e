/* AP242 files often hold a B-rep and a tessellation of it. That is one body, not two. */
#include "reader.h"

#include <abs/closest.h>
#include <abs/measure.h>

#include "vector.h"

#include <stdlib.h>

/* How far a coarse mesh may fall short of its B-rep, as fractions of its diagonal and its area. */
#define MAX_BOX_GAP 0.05
#define MAX_AREA_GAP 0.15

/* How far its points may be from the faces by rounding, as fractions of the diagonal and of the
 * distance from the origin. */
#define MAX_POINT_GAP 1e-4
#define MAX_ROUNDING 1e-6

/* Of each mesh, so many points are tested, evenly spread over its list. */
enum { TESTED_POINTS = 256 };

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

/* --- Without a link, by points, bounds and area --- */

typedef struct {
    step_body *body;
    abs_totals totals;
    abs_shape *shape;     /* of a B-rep */
    uint32_t latest_face; /* that had a point, and so is the likeliest to have the next */
    bool lies_on_breps;   /* of a mesh */
} measured;

typedef struct {
    ABS_ARRAY(measured) each;
    abs_totals sum;
    bool failed;
} measured_list;

static void measure(step_body *body, measured_list *list)
{
    abs_instance instance = {.node = ABS_NONE, .transform = abs_transform_identity()};
    const abs_part part = {.bodies = {&body->body, 1, 1}, .instances = {&instance, 1, 1}};
    abs_survey *survey = abs_survey_new(&part, 0.1, 1);
    measured *added = survey ? ABS_GROW(list->each, 1) : NULL;
    if (added) {
        *added = (measured){body, survey->totals,
                            .shape = body->is_mesh ? NULL : abs_shape_new(body->body)};
        abs_totals_add(&list->sum, &survey->totals);
    }
    abs_survey_free(survey);
    list->failed |= !added || !(body->is_mesh || added->shape);
}

static double diagonal_of(const abs_totals *totals)
{
    return distance_between(totals->bounds[0], totals->bounds[1]);
}

static bool has_size_of(const abs_totals *mesh, const abs_totals *brep)
{
    for (int side = 0; side < 2; side++)
        for (int k = 0; k < 3; k++)
            if (fabs(brep->bounds[side][k] - mesh->bounds[side][k]) >
                MAX_BOX_GAP * diagonal_of(brep))
                return false;
    return fabs(mesh->faces.size - brep->faces.size) <= MAX_AREA_GAP * brep->faces.size;
}

static bool has_size_of_any(const abs_totals *mesh, const measured_list *breps)
{
    for (uint32_t i = 0; i < breps->each.count; i++)
        if (has_size_of(mesh, &breps->each.items[i].totals))
            return true;
    return has_size_of(mesh, &breps->sum);
}

static bool is_on_face(abs_shape *shape, uint32_t face, const double point[3], double tolerance,
                       bool *failed)
{
    const abs_surface_evaluator *surface = abs_shape_surface(shape, face);
    const abs_region *region = abs_shape_region(shape, face);
    double uv[2], distance = INFINITY;
    bool inside = false;
    *failed |= !surface || !region || !abs_surface_closest(surface, point, 1, uv, &distance);
    if (!*failed && distance <= tolerance)
        abs_region_contains(region, uv, 1, tolerance, &inside);
    return inside;
}

static bool is_on_brep(measured *brep, const double point[3], bool *failed)
{
    const double tolerance = MAX_POINT_GAP * diagonal_of(&brep->totals) +
                             MAX_ROUNDING * norm(point) + brep->body->units.uncertainty;
    for (int k = 0; k < 3; k++)
        if (point[k] < brep->totals.bounds[0][k] - tolerance ||
            point[k] > brep->totals.bounds[1][k] + tolerance)
            return false;
    for (uint32_t i = 0, count = brep->body->body->faces.count; i < count; i++) {
        const uint32_t face = (brep->latest_face + i) % count;
        if (is_on_face(brep->shape, face, point, tolerance, failed)) {
            brep->latest_face = face;
            return true;
        }
    }
    return false;
}

static bool lies_on_breps(const abs_mesh *mesh, measured_list *breps)
{
    const size_t count = mesh->points.count, tested = count < TESTED_POINTS ? count : TESTED_POINTS;
    bool lies_on = true;
    for (size_t i = 0; lies_on && i < tested; i++) {
        const double *point = mesh->points.items[i * count / tested].position;
        lies_on = false;
        for (uint32_t k = 0; !lies_on && k < breps->each.count; k++)
            lies_on = is_on_brep(&breps->each.items[k], point, &breps->failed);
    }
    return lies_on;
}

/* Neither test is enough alone: a lining has the size of its part, and the corners of a plug lie on
 * the rim of its hole. */
static void judge(step_reader *reader, const measured *mesh, bool has_size)
{
    step_body *body = mesh->body;
    const step_shape *shape = &reader->shapes.items[body->shape];
    body->may_repeat_brep |= has_size != mesh->lies_on_breps;
    if (!has_size || !mesh->lies_on_breps)
        return;
    abs_job_note(reader->job, "%sa tessellation lies on a B-rep of its size, and is left out",
                 shape->source->place);
    abs_body_free(body->body);
    body->body = NULL;
}

static bool drop_among(step_reader *reader, const abs_indices *bodies)
{
    measured_list lists[2] = {0}, *breps = &lists[0], *meshes = &lists[1];
    for (uint32_t i = 0; i < bodies->count; i++) {
        step_body *body = &reader->bodies.items[bodies->items[i]];
        if (body->body && body->body->faces.count > 0)
            measure(body, &lists[body->is_mesh]);
    }
    abs_totals lying_on = {0};
    for (uint32_t i = 0; !breps->failed && i < meshes->each.count; i++) {
        measured *mesh = &meshes->each.items[i];
        mesh->lies_on_breps = lies_on_breps(&mesh->body->body->mesh, breps);
        if (mesh->lies_on_breps && !has_size_of_any(&mesh->totals, breps))
            abs_totals_add(&lying_on, &mesh->totals);
    }
    const bool are_pieces = lying_on.parts > 0 && has_size_of_any(&lying_on, breps);
    for (uint32_t i = 0; i < meshes->each.count; i++) {
        const measured *mesh = &meshes->each.items[i];
        judge(reader, mesh,
              (are_pieces && mesh->lies_on_breps) || has_size_of_any(&mesh->totals, breps));
    }
    for (uint32_t i = 0; i < breps->each.count; i++)
        abs_shape_free(breps->each.items[i].shape);
    free(breps->each.items);
    free(meshes->each.items);
    return !breps->failed && !meshes->failed;
}

/* A root's representations each move by their own frames, but were modelled in the same place. A
 * body may be reached twice, and is listed once. */
static void list_modelled_bodies(step_reader *reader, const step_source *source, uint32_t index,
                                 abs_indices *bodies)
{
    step_shape *shape = &reader->shapes.items[index];
    if (shape->source != source || shape->visit == reader->latest_stamp ||
        (shape->kind == STEP_SHAPE_USE && shape->entity != ABS_NONE))
        return;
    shape->visit = reader->latest_stamp;
    if (shape->kind == STEP_SHAPE_BODY)
        step_push(&shape->source->decoder, bodies, shape->index);
    for (uint32_t i = 0; shape->kind != STEP_SHAPE_BODY && i < shape->children.count; i++)
        list_modelled_bodies(reader, source, step_child(reader, shape, i), bodies);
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
        reader->latest_stamp++;
        if (reader->shapes.items[i].kind == STEP_SHAPE_GROUP)
            list_modelled_bodies(reader, reader->shapes.items[i].source, i, &bodies);
        ok = !has_both_kinds(reader, &bodies) || drop_among(reader, &bodies);
    }
    free(bodies.items);
    for (uint32_t i = 0; i < reader->bodies.count; i++) {
        const step_body *body = &reader->bodies.items[i];
        const step_shape *shape = &reader->shapes.items[body->shape];
        if (body->body && body->may_repeat_brep)
            step_count(shape->source, step_child(reader, shape, 0), &shape->source->alike_meshes);
    }
    return ok;
}
