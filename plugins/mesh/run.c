/* The filter "mesh". Each step runs on all chains, faces or bodies of the model in parallel, and
 * changes only its own, so the result does not depend on the threads. */
#include "mesher.h"
#include "stages.h"

#include <abs/parallel.h>

#include <stdlib.h>
#include <string.h>

enum { MAX_ROUNDS = 16 };

/* Below these, starting threads for each step takes longer than the work. */
enum { FACES_WORTH_THREADS = 32, TRIANGLES_WORTH_THREADS = 1000 };

/* A single thread finishes the bodies in groups of about this many faces. So the sheets of a group
 * stay in the cache, and the next takes over their memory. */
enum { FACES_AT_ONCE = 64 };

/* One of a body's chains or faces. */
typedef struct {
    uint32_t body, index;
} item;

typedef struct {
    abs_job *job;
    unsigned threads;
    ABS_ARRAY(body_work) bodies;
    ABS_ARRAY(item) chains, faces; /* of the bodies in hand */
    abs_range in_hand;
    face_list open, spanned;
    bool may_plead;
} run;

/* --- Setting up --- */

static double read_length(const abs_job *job, const char *share, const char *length,
                          double diagonal)
{
    return abs_job_real(job, length) > 0 ? abs_job_real(job, length)
                                         : abs_job_real(job, share) * diagonal;
}

static target read_target(const abs_job *job, double diagonal)
{
    return (target){.tolerance = read_length(job, "tolerance", "absolute_tolerance", diagonal),
                    .angle = abs_job_real(job, "angle"),
                    .size = read_length(job, "size", "absolute_size", diagonal),
                    .only_trace = strcmp(abs_job_text(job, "method"), "trace") == 0};
}

static bool add_part(run *r, const abs_part *part, uint32_t *next_id)
{
    double diagonal = 1;
    uint32_t *ids = find_first_face_ids(part, next_id);
    bool whole = ids && find_diagonal(part, &diagonal);
    for (uint32_t i = 0; whole && i < part->bodies.count; i++) {
        const body_work work = {part->bodies.items[i], .goal = read_target(r->job, diagonal),
                                .first_face_id = ids[i]};
        whole = work.body->faces.count == 0 || abs_body_is_only_mesh(work.body) ||
                PUSH(r->bodies, work);
    }
    free(ids);
    return whole;
}

static size_t count_faces(const run *r)
{
    size_t count = 0;
    for (uint32_t i = 0; i < r->bodies.count; i++)
        count += r->bodies.items[i].body->faces.count;
    return count;
}

static bool take_in_hand(run *r, abs_range bodies)
{
    r->in_hand = bodies;
    r->chains.count = r->faces.count = 0;
    for (uint32_t b = bodies.first; b < bodies.first + bodies.count; b++) {
        for (uint32_t i = 0; i < r->bodies.items[b].chains.count; i++)
            if (!PUSH(r->chains, (item){b, i}))
                return false;
        for (uint32_t i = 0; i < r->bodies.items[b].faces.count; i++)
            if (!PUSH(r->faces, (item){b, i}))
                return false;
    }
    return true;
}

/* All but the result. */
static void clear_body_work(body_work *work)
{
    for (uint32_t i = 0; i < work->chains.count; i++) {
        free(work->chains.items[i].shares.items);
        free(work->chains.items[i].demand.items);
        free(work->chains.items[i].points.items);
    }
    for (uint32_t i = 0; i < work->faces.count; i++) {
        face_work *face = &work->faces.items[i];
        free(face->uses.items);
        free(face->cycles.items);
        free(face->pins.items);
        free(face->posts.items);
        free(face->requests.items);
        chart_clear(&face->map);
        sheet_clear(&face->mesh);
    }
    free(work->corners.items);
    free(work->chains.items);
    free(work->faces.items);
    abs_shape_free(work->shape);
    *work = (body_work){work->body, .result = work->result};
}

/* --- The steps --- */

static body_work *body_at(const run *r, size_t index)
{
    return &r->bodies.items[r->in_hand.first + index];
}

static face_work *face_at(const run *r, size_t index)
{
    return &r->bodies.items[r->faces.items[index].body].faces.items[r->faces.items[index].index];
}

static bool skeleton_task(void *user, size_t index)
{
    body_work *work = body_at(user, index);
    work->shape = abs_shape_new(work->body);
    return work->shape && build_skeleton(work);
}

static bool plan_task(void *user, size_t index)
{
    const run *r = user;
    const body_work *work = &r->bodies.items[r->chains.items[index].body];
    return plan_chain(work, &work->chains.items[r->chains.items[index].index]);
}

static bool sample_task(void *user, size_t index)
{
    const run *r = user;
    const body_work *work = &r->bodies.items[r->chains.items[index].body];
    return sample_chain(work, &work->chains.items[r->chains.items[index].index]);
}

static bool chart_task(void *user, size_t index)
{
    face_work *face = face_at(user, index);
    const abs_surface_evaluator *surface = abs_shape_surface(face->owner->shape, face->index);
    return surface && chart_start(&face->map, &face->owner->body->surfaces.items[face->index],
                                  surface, &face->owner->goal);
}

static bool outline_task(void *user, size_t index)
{
    const run *r = user;
    face_work *face = face_at(r, index);
    for (uint32_t i = 0; i < face->uses.count; i++)
        face->outlined &= !chain_at(face, face->uses.items[i].chain)->changed;
    const outcome result = face->outlined ? DONE : outline_face(face, r->may_plead);
    face->outlined = result == DONE;
    return result == DONE || result == WAITING;
}

static bool grant_task(void *user, size_t index)
{
    return grant_requests(body_at(user, index));
}

static bool fill_task(void *user, size_t index)
{
    face_work *face = face_at(user, index);
    lift_all_vertices(face);
    const refinement how = {LONGEST_SIDE, 1.5 * face->map.goal->angle, is_not_delaunay_in_chart,
                            &face->map};
    sheet_relax(&face->mesh, how.test, how.user);
    return face->method == ABS_PATCH_SPANNED ||
           (refine_face(face, how) &&
            (face->map.goal->size == 0 ? unfold_face(face) : remesh_face(face)));
}

static bool stitch_task(void *user, size_t index)
{
    return stitch_body(body_at(user, index));
}

static bool snap_task(void *user, size_t index)
{
    return snap_face(face_at(user, index));
}

static bool gather_task(void *user, size_t index)
{
    return gather_patches(body_at(user, index));
}

static bool each(run *r, size_t count, abs_task *task)
{
    return abs_parallel(r->threads, count, task, r);
}

static bool outline_all(run *r)
{
    for (int round = 0, waiting = 1; waiting; round++) {
        r->may_plead = round < MAX_ROUNDS;
        if (!each(r, r->faces.count, outline_task))
            return false;
        waiting = 0;
        for (uint32_t i = 0; i < r->faces.count; i++)
            waiting |= !face_at(r, i)->outlined;
        if (waiting && !each(r, r->in_hand.count, grant_task))
            return false;
    }
    return true;
}

/* --- The limit --- */

/* Trimming takes longer to allow for, and only matters if the whole domains would be too much. */
static double estimate_all(const run *r, bool trimmed)
{
    double triangles = 0;
    for (uint32_t i = 0; i < r->faces.count; i++) {
        const face_work *face = face_at(r, i);
        const double domain_area = face->map.lengths[0] * face->map.lengths[1];
        const abs_region *region =
            trimmed ? abs_shape_region(face->owner->shape, face->index) : NULL;
        triangles += estimate_triangles(face) *
                     (region ? lesser(abs_region_estimate_area(region) / domain_area, 1) : 1);
        for (uint32_t k = 0; k < face->uses.count; k++)
            triangles += planned_segments(chain_at(face, face->uses.items[k].chain));
    }
    return triangles;
}

static abs_status check_limit(const run *r, double estimate)
{
    const double limit = (double)abs_job_integer(r->job, "limit");
    if (estimate > limit)
        estimate = estimate_all(r, true);
    if (estimate <= limit)
        return ABS_OK;
    return abs_job_fail(
        r->job,
        "the mesh would have about %.2g triangles, and the limit is %.0f; raise %s, "
        "or limit",
        estimate, limit,
        r->bodies.items[0].goal.size > 0 ? "size or tolerance" : "tolerance or angle");
}

/* --- All together --- */

static void list_flawed_faces(run *r)
{
    for (uint32_t i = 0; i < r->faces.count; i++) {
        const face_work *face = face_at(r, i);
        if (face->open && face->owner->first_face_id != ABS_NONE)
            list_face(&r->open, face->owner->first_face_id + face->index);
        if (face->method == ABS_PATCH_SPANNED && face->owner->first_face_id != ABS_NONE)
            list_face(&r->spanned, face->owner->first_face_id + face->index);
    }
}

static abs_range next_group(const run *r, uint32_t first)
{
    const size_t enough = r->threads == 1 ? FACES_AT_ONCE : SIZE_MAX;
    abs_range group = {first, 0};
    for (size_t faces = 0; faces < enough && first + group.count < r->bodies.count; group.count++)
        faces += r->bodies.items[first + group.count].faces.count;
    return group;
}

static bool finish_group(run *r, abs_range group)
{
    if (!take_in_hand(r, group) || !each(r, r->chains.count, sample_task) || !outline_all(r) ||
        !each(r, r->faces.count, fill_task) || !each(r, group.count, stitch_task) ||
        !each(r, r->faces.count, snap_task) || !each(r, group.count, gather_task))
        return false;
    list_flawed_faces(r);
    for (uint32_t i = 0; i < group.count; i++)
        clear_body_work(body_at(r, i));
    return true;
}

static void hand_over(const run *r)
{
    warn_of_faces(r->job, &r->open,
                  "loops that cannot be closed were bridged by a straight border");
    warn_of_faces(r->job, &r->spanned,
                  "loops that cannot be traced on their surface were spanned without it");
    for (uint32_t i = 0; i < r->bodies.count; i++) {
        body_work *work = &r->bodies.items[i];
        abs_mesh_clear(&work->body->mesh);
        work->body->mesh = work->result;
        work->result = (abs_mesh){0};
    }
}

static abs_status run_steps(run *r, const abs_model *model)
{
    bool whole = true;
    for (uint32_t i = 0, next_id = 0; whole && i < model->parts.count; i++)
        whole = add_part(r, model->parts.items[i], &next_id);
    r->threads = count_faces(r) < FACES_WORTH_THREADS ? 1 : abs_job_threads(r->job);
    whole = whole && each(r, r->bodies.count, skeleton_task) &&
            take_in_hand(r, (abs_range){0, r->bodies.count}) &&
            each(r, r->faces.count, chart_task) && each(r, r->chains.count, plan_task);
    const double estimate = whole ? estimate_all(r, false) : 0;
    if (check_limit(r, estimate) != ABS_OK)
        return ABS_FAILED;
    if (estimate >= TRIANGLES_WORTH_THREADS)
        r->threads = abs_job_threads(r->job);
    for (uint32_t done = 0; whole && done < r->bodies.count; done += r->in_hand.count)
        whole = finish_group(r, next_group(r, done));
    if (!whole)
        return abs_job_out_of_memory(r->job);
    hand_over(r);
    if (read_target(r->job, 1).size > 0)
        warn_of_mesh_bodies(r->job, model, "keep the size of their triangles");
    return ABS_OK;
}

abs_status mesh_model(abs_job *job, abs_model *model)
{
    run r = {.job = job};
    const abs_status status = run_steps(&r, model);
    for (uint32_t i = 0; i < r.bodies.count; i++) {
        clear_body_work(&r.bodies.items[i]);
        abs_mesh_clear(&r.bodies.items[i].result);
    }
    free(r.bodies.items);
    free(r.chains.items);
    free(r.faces.items);
    return status;
}
