/* Points on faces, by each method. */
#include "sampler.h"
#include "thinning.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Random points come in runs of at most this many, which are the tasks of the threads. */
enum { LONGEST_RUN = 8192, BATCH = 256 };

typedef struct {
    sampler *s;
    atomic_bool *barren; /* for each member: whether it had no room for a point after all */

    /* Only for blue noise. */
    uint32_t wanted;
    double origin[3]; /* of the candidates' coordinates, which are floats */
    candidate *candidates;
    double *uv;
} drawing;

static const abs_region *region_of(const sampler *s, const member *m)
{
    return abs_shape_region(s->shapes[m->body], m->entity);
}

static bool measure_face(void *user, size_t index)
{
    const sampler *s = user;
    member *m = &s->faces.members.items[index];
    if (m->left_out)
        return true;
    if (abs_body_is_only_mesh(s->part->bodies.items[m->body]))
        return measure_patch(s->part->bodies.items[m->body], m);
    const abs_region *region = region_of(s, m);
    if (region)
        m->size = abs_region_estimate_area(region);
    return region != NULL;
}

bool measure_faces(sampler *s)
{
    return populate(s, &s->faces, ABS_FACE, measure_face);
}

static bool prepare_face(void *user, size_t index)
{
    const drawing *d = user;
    member *m = &d->s->faces.members.items[index];
    if (m->areas)
        return true;
    if (m->share > 0 && !m->scatter)
        m->scatter = abs_scatter_new(region_of(d->s, m), (double)m->share / m->size);
    return m->share == 0 || m->scatter;
}

static bool draw(const drawing *d, const run *r, abs_random *random, double *uv, double *points,
                 double *normals)
{
    const member *m = member_of(d->s, &d->s->faces, r);
    atomic_bool *barren = &d->barren[m - d->s->faces.members.items];
    const abs_body *body = d->s->part->bodies.items[m->body];
    if (m->areas) {
        draw_on_patch(m, body->mesh.patches.items[m->entity].triangles.count, random, r->count, uv);
        evaluate_patch(body, m->entity, uv, r->count, points, normals);
    } else if (*barren || !abs_scatter_draw(m->scatter, random, r->count, uv, points, normals)) {
        *barren = true;
        return false;
    }
    place(d->s, r, points, normals);
    return true;
}

static bool draw_random(void *user, size_t index)
{
    const drawing *d = user;
    const sampler *s = d->s;
    const run *r = &s->faces.runs.items[index];
    const size_t first = r->first;
    abs_random random = stream_of(s, FOR_FACES, index);
    double *scratch = s->uv ? NULL : malloc(2 * (size_t)r->count * sizeof *scratch);
    if (!s->uv && !scratch)
        return false;
    draw(d, r, &random, s->uv ? s->uv + 2 * first : scratch, s->points + 3 * first,
         s->normals ? s->normals + 3 * first : NULL);
    free(scratch);
    return true;
}

/* A sliver that the rows miss gets random points, and so does a patch, which has no rows. */
static bool draw_grid(void *user, size_t index)
{
    const drawing *d = user;
    const sampler *s = d->s;
    run rest = s->faces.runs.items[index];
    const member *m = member_of(s, &s->faces, &rest);
    uint32_t placed = 0;
    if (!m->areas && !lay_grid(abs_shape_surface(s->shapes[m->body], m->entity), region_of(s, m),
                               m->size, rest.count, s->uv + 2 * (size_t)rest.first, &placed))
        return false;
    const size_t first = rest.first + placed;
    abs_random random = stream_of(s, FOR_FACES, index);
    rest.count -= placed;
    draw(d, &rest, &random, s->uv + 2 * first, s->points + 3 * first, NULL);
    return true;
}

static bool draw_candidates(void *user, size_t index)
{
    const drawing *d = user;
    const run *whole = &d->s->faces.runs.items[index];
    const uint32_t end = whole->first + whole->count;
    const double scale = sqrt(d->wanted / d->s->faces.total);
    abs_random random = stream_of(d->s, FOR_FACES, index);
    double points[BATCH][3], normals[BATCH][3];
    for (run r = *whole; r.first < end; r.first += r.count) {
        r.count = end - r.first < BATCH ? end - r.first : BATCH;
        if (!draw(d, &r, &random, d->uv + 2 * (size_t)r.first, points[0], normals[0]))
            break;
        for (uint32_t i = 0; i < r.count; i++) {
            candidate *made = &d->candidates[r.first + i];
            *made = (candidate){
                .normal = pack_normal(normals[i]), .group = r.group, .index = r.first + i};
            for (int k = 0; k < 3; k++)
                made->position[k] = (float)((points[i][k] - d->origin[k]) * scale);
        }
    }
    return true;
}

static bool drop_barren_faces(const drawing *d)
{
    population *faces = &d->s->faces;
    bool dropped = false;
    for (uint32_t i = 0; i < faces->members.count; i++)
        if (d->barren[i] && faces->members.items[i].size > 0) {
            faces->members.items[i].size = 0;
            dropped = true;
        }
    if (dropped)
        sum_sizes(d->s, faces);
    return dropped;
}

/* A group is a face, or a series of faces of like size, each too small for a share in whole points.
 */
static void group_runs(run_list *runs)
{
    enum { CLASSES = 3, POOL = 160 * OVERSAMPLING };
    static const uint32_t limits[CLASSES] = {OVERSAMPLING, 4 * OVERSAMPLING, 16 * OVERSAMPLING};
    uint32_t pools[CLASSES] = {0}, pooled[CLASSES] = {0};
    for (uint32_t i = 0; i < runs->count; i++) {
        run *r = &runs->items[i];
        const bool continues = i > 0 && r[-1].instance == r->instance && r[-1].entity == r->entity;
        const int size =
            (r->count >= limits[0]) + (r->count >= limits[1]) + (r->count >= limits[2]);
        r->group = continues ? r[-1].group : i;
        if (size == CLASSES)
            continue;
        if (pooled[size] == 0)
            pools[size] = i;
        r->group = pools[size];
        pooled[size] = pooled[size] + r->count < POOL ? pooled[size] + r->count : 0;
    }
}

static bool draw_all(drawing *d, uint32_t count, uint32_t longest, abs_task *task)
{
    sampler *s = d->s;
    do {
        if (!share_out(s, &s->faces, 0, count, longest))
            return false;
        group_runs(&s->faces.runs);
        if (!for_each(s, s->faces.members.count, prepare_face, d) ||
            !for_each(s, s->faces.runs.count, task, d))
            return false;
    } while (drop_barren_faces(d));
    return true;
}

/* Shrinks the runs to the chosen candidates. */
static void keep_chosen(const drawing *d, const bool *chosen)
{
    run_list *runs = &d->s->faces.runs;
    uint32_t kept_runs = 0, kept = 0;
    for (uint32_t i = 0; i < runs->count; i++) {
        const run r = runs->items[i];
        const uint32_t first = kept;
        for (size_t k = r.first; k < r.first + r.count; k++) {
            d->uv[2 * (size_t)kept] = d->uv[2 * k];
            d->uv[2 * (size_t)kept + 1] = d->uv[2 * k + 1];
            kept += chosen[k];
        }
        if (kept > first)
            runs->items[kept_runs++] = (run){r.instance, r.entity, first, kept - first, 0};
    }
    runs->count = kept_runs;
    memcpy(d->s->uv, d->uv, 2 * (size_t)kept * sizeof *d->uv);
}

static void choose_origin(drawing *d)
{
    const abs_part *part = d->s->part;
    const abs_instance *instance = part->instances.items;
    while (part->bodies.items[instance->body]->faces.count == 0)
        instance++;
    const abs_body *body = part->bodies.items[instance->body];
    if (body->halfedges.count > 0)
        memcpy(d->origin, &body->vertices.items[abs_halfedge_start(body, 0)], sizeof d->origin);
    else if (abs_body_is_only_mesh(body) && body->mesh.points.count > 0)
        memcpy(d->origin, body->mesh.points.items->position, sizeof d->origin);
    abs_transform_point(&instance->transform, d->origin);
}

static bool draw_blue_noise(drawing *d, uint32_t count)
{
    const population *faces = &d->s->faces;
    const size_t total = (size_t)OVERSAMPLING * count;
    d->candidates = abs_allocate(total * sizeof *d->candidates);
    d->uv = abs_allocate(2 * total * sizeof *d->uv);
    bool *chosen = calloc(total, sizeof *chosen);
    d->wanted = count;
    choose_origin(d);
    bool whole = d->candidates && d->uv && chosen &&
                 draw_all(d, (uint32_t)total, LONGEST_RUN, draw_candidates);
    if (whole && faces->runs.count > 0) {
        whole = thin_out(d->candidates, count, faces->runs.count, stream_of(d->s, FOR_THINNING, 0),
                         chosen);
        keep_chosen(d, chosen);
    }
    free(d->candidates);
    free(d->uv);
    free(chosen);
    return whole;
}

bool sample_faces(sampler *s, uint32_t count)
{
    const sampling_method method = s->asked->method;
    drawing d = {s, .barren = calloc((size_t)s->faces.members.count + 1, sizeof *d.barren)};
    const bool whole =
        d.barren && (method == POISSON  ? draw_blue_noise(&d, count)
                     : method == RANDOM ? draw_all(&d, count, LONGEST_RUN, draw_random)
                                        : draw_all(&d, count, count, draw_grid));
    s->evaluated = method == RANDOM;
    free(d.barren);
    return whole;
}
