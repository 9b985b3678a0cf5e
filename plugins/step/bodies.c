/* Builds each body that the roots reach, once. */
#include "reader.h"

#include <abs/parallel.h>

#include <stdlib.h>

/* A body with this many faces, and this fraction of all, gets all the threads to itself. */
enum { LARGE_FACE_COUNT = 200, LARGE_FRACTION = 8 };

/* --- Which bodies --- */

static void mark_with_members(step_source *source, uint32_t item, unsigned mark)
{
    step_set(source, item, mark);
    step_mark_members(source, item, mark);
}

static void reach_body(step_reader *reader, const step_shape *shape)
{
    step_source *source = shape->source;
    for (uint32_t i = 0; i < shape->children.count; i++) {
        const uint32_t item = step_child(reader, shape, i);
        mark_with_members(source, item, STEP_IS_REACHED);
        if (step_is(source, item, STEP_IS_INVISIBLE) ||
            (source->hides_faces && step_all_members_are(source, item, STEP_IS_INVISIBLE)))
            mark_with_members(source, item, STEP_IS_HIDDEN);
    }
}

/* Parents come after their children, so one pass backwards reaches everything. */
static bool select_bodies(step_reader *reader)
{
    enum { UNREACHED, DROPPED, WANTED };
    uint8_t *states = calloc((size_t)reader->shapes.count + 1, 1);
    const step_source *input = reader->sources.items[0];
    if (!states)
        return false;
    for (uint32_t i = 0; i < input->roots.count; i++)
        states[input->roots.items[i].shape] = WANTED;
    for (uint32_t i = reader->shapes.count; i-- > 0;) {
        const step_shape *shape = &reader->shapes.items[i];
        if (states[i] == WANTED && reader->drops_hidden && step_is_invisible(reader, shape))
            states[i] = DROPPED;
        if (shape->kind == STEP_SHAPE_BODY && states[i] != UNREACHED) {
            reach_body(reader, shape);
            reader->bodies.items[shape->index].is_wanted = states[i] == WANTED;
        }
        for (uint32_t k = 0; shape->kind != STEP_SHAPE_BODY && k < shape->children.count; k++) {
            uint8_t *child = &states[step_child(reader, shape, k)];
            *child = states[i] > *child ? states[i] : *child;
        }
        reader->has_dropped |= states[i] == DROPPED;
    }
    free(states);
    return true;
}

/* --- Building one --- */

typedef struct {
    step_body *body;
    step_source *source;
    abs_indices items;
    step_origins origins;
    step_decoder *fault; /* or NULL */
    bool lacks_memory;
} task;

static bool list_items(step_reader *reader, task *t)
{
    const step_shape *shape = &reader->shapes.items[t->body->shape];
    t->source = shape->source;
    for (uint32_t i = 0; i < shape->children.count; i++) {
        const uint32_t item = step_child(reader, shape, i);
        if (reader->drops_hidden && step_is(t->source, item, STEP_IS_HIDDEN))
            reader->has_dropped = true;
        else if (!(t->body->is_mesh && step_is_linked_to_brep(t->source, item)))
            step_push(&t->source->decoder, &t->items, item);
    }
    return t->items.count > 0;
}

static void finish_body(task *t, step_decoder *decoder)
{
    abs_body *body = t->body->body;
    if (step_ok(decoder) && !step_label_body(t->source, decoder, &t->items, &t->origins, body))
        step_out_of_memory(decoder);
    if (t->source->reader->sews && !t->body->is_mesh && body->faces.count > 0 &&
        body->solids.count == 0)
        step_decline(decoder, t->items.items[0], "has loose faces for heal=sew to join");
    t->body->faces = t->origins.faces;
    t->origins.faces = (abs_indices){0};
}

static bool build_brep(task *t, unsigned threads)
{
    step_decoder decoder = {.file = &t->source->file};
    t->body->body = abs_body_new();
    if (!t->body->body)
        step_out_of_memory(&decoder);
    else if (step_build_brep(&decoder, &t->body->units, &t->items, threads, t->body->body,
                             &t->origins))
        finish_body(t, &decoder);
    const bool built = step_ok(&decoder);
    if (!built) {
        t->fault = calloc(1, sizeof *t->fault);
        t->lacks_memory = !t->fault;
        if (t->fault)
            step_adopt_fault(t->fault, &decoder);
    }
    step_decoder_clear(&decoder);
    return built;
}

static void build_mesh(task *t, step_point_lists *lists)
{
    t->body->body = abs_body_new();
    if (!t->body->body) {
        step_out_of_memory(&t->source->decoder);
        return;
    }
    step_build_mesh(t->source, lists, &t->body->units, &t->items, t->body->body, &t->origins);
    finish_body(t, &t->source->decoder);
}

/* --- Building all --- */

typedef ABS_ARRAY(task) task_list;

static bool build_small_brep(void *user, size_t index)
{
    task *t = &((task_list *)user)->items[index];
    return t->body->is_mesh || t->body->body || build_brep(t, 1);
}

static uint64_t faces_of(const task *t)
{
    return t->body->is_mesh ? 0 : t->source->reader->shapes.items[t->body->shape].faces;
}

/* The order does not depend on the threads, and so neither does the first fault. */
static void build_breps(task_list *tasks, unsigned threads)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < tasks->count; i++)
        total += faces_of(&tasks->items[i]);
    for (uint32_t i = 0; i < tasks->count; i++) {
        const uint64_t faces = faces_of(&tasks->items[i]);
        if (faces >= LARGE_FACE_COUNT && faces * LARGE_FRACTION >= total &&
            !build_brep(&tasks->items[i], threads))
            return;
    }
    abs_parallel(threads, tasks->count, build_small_brep, tasks);
}

/* One by one, since they share lists of coordinates. */
static void build_meshes(step_reader *reader, task_list *tasks)
{
    step_point_lists lists = {0};
    for (uint32_t i = 0; i < tasks->count && reader->status == ABS_OK; i++)
        if (tasks->items[i].body->is_mesh) {
            build_mesh(&tasks->items[i], &lists);
            step_report(tasks->items[i].source, &tasks->items[i].source->decoder);
        }
    for (uint32_t i = 0; i < lists.count; i++)
        free(lists.items[i].items);
    free(lists.items);
}

static void report_faults(const task_list *tasks)
{
    for (uint32_t i = 0; i < tasks->count; i++) {
        const task *t = &tasks->items[i];
        if (t->lacks_memory)
            step_out_of_memory(&t->source->decoder);
        if (!step_report(t->source, t->fault ? t->fault : &t->source->decoder))
            return;
    }
}

static void count_all(const task *t, const abs_indices *entities, step_tally *tally)
{
    for (uint32_t i = 0; i < entities->count; i++)
        step_count(t->source, entities->items[i], tally);
}

static void end_task(task *t)
{
    count_all(t, &t->origins.open_solids, &t->source->open_solids);
    count_all(t, &t->origins.sewn_solids, &t->source->sewn_solids);
    count_all(t, &t->origins.turned_faces, &t->source->turned_faces);
    count_all(t, &t->origins.cut_faces, &t->source->cut_faces);
    step_origins_clear(&t->origins);
    free(t->items.items);
    free(t->fault);
}

bool step_build_bodies(step_reader *reader)
{
    step_source *input = reader->sources.items[0];
    task_list tasks = {0};
    if (!select_bodies(reader))
        step_out_of_memory(&input->decoder);
    for (uint32_t i = 0; i < reader->bodies.count; i++) {
        task t = {.body = &reader->bodies.items[i]};
        if (t.body->is_wanted && list_items(reader, &t) && !ABS_EXTEND(tasks, &t, 1)) {
            step_out_of_memory(&input->decoder);
            free(t.items.items);
        }
    }
    for (uint32_t i = 0; i < reader->sources.count; i++)
        step_report(reader->sources.items[i], &reader->sources.items[i]->decoder);
    if (reader->status == ABS_OK)
        build_breps(&tasks, abs_job_threads(reader->job));
    report_faults(&tasks);
    build_meshes(reader, &tasks);
    for (uint32_t i = 0; i < tasks.count; i++)
        end_task(&tasks.items[i]);
    free(tasks.items);
    return reader->status == ABS_OK;
}
