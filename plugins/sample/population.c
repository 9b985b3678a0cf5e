/* Sharing points out by area or length. */
#include "sampler.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool for_each(const sampler *s, size_t count, abs_task *task, void *user)
{
    /* Below about a millisecond of work, starting threads costs more than it gains. */
    const size_t members = s->faces.members.count + s->edges.members.count;
    const bool small = s->asked->count < 16000 && members < 200;
    return abs_parallel(small ? 1 : abs_job_threads(s->asked->job), count, task, user);
}

static abs_range members_of(const population *all, uint32_t body)
{
    return (abs_range){all->firsts[body], all->firsts[body + 1] - all->firsts[body]};
}

void sum_sizes(const sampler *s, population *all)
{
    all->total = 0;
    for (uint32_t i = 0; i < s->part->instances.count; i++) {
        const abs_range own = members_of(all, s->part->instances.items[i].body);
        for (uint32_t k = 0; k < own.count; k++)
            all->total += all->members.items[own.first + k].size;
    }
}

const abs_attribute *find_choice(const settings *asked, const abs_body *body, abs_entity entity)
{
    for (uint32_t i = 0; i < body->attributes.count; i++) {
        const abs_attribute *found = &body->attributes.items[i];
        if (found->entity == entity && found->type != ABS_VALUE_TEXT && found->width == 1 &&
            strcmp(found->name, asked->where) == 0)
            return found;
    }
    return NULL;
}

static bool is_chosen(const abs_attribute *choice, uint32_t index)
{
    return choice &&
           abs_column_value(&(abs_column){NULL, choice->type, 1, choice->values}, index) != 0;
}

bool populate(sampler *s, population *all, abs_entity entity, abs_task *measure)
{
    all->entity = entity;
    all->firsts = calloc((size_t)s->part->bodies.count + 1, sizeof *all->firsts);
    if (!all->firsts)
        return false;
    for (uint32_t body = 0; body < s->part->bodies.count; body++) {
        const uint32_t count = abs_body_count(s->part->bodies.items[body], entity);
        member *added = ABS_GROW(all->members, count);
        if (!added)
            return false;
        const abs_attribute *choice = find_choice(s->asked, s->part->bodies.items[body], entity);
        for (uint32_t i = 0; i < count; i++)
            added[i] = (member){body, i, .solid = ABS_NONE,
                                .left_out = *s->asked->where && !is_chosen(choice, i)};
        all->firsts[body + 1] = all->members.count;
    }
    if (!for_each(s, all->members.count, measure, s))
        return false;
    for (member *m = all->members.items; m < all->members.items + all->members.count; m++)
        m->size = m->size < 1e200 ? m->size : 0; /* what overflows has no usable points either */
    sum_sizes(s, all);
    return true;
}

static bool add_runs(run_list *runs, run whole, uint32_t longest)
{
    const uint32_t pieces = (whole.count - 1) / longest + 1;
    run *added = ABS_GROW(*runs, pieces);
    for (uint32_t i = 0; added && i < pieces; i++) {
        added[i] = whole;
        added[i].count = whole.count / (pieces - i);
        whole.first += added[i].count;
        whole.count -= added[i].count;
    }
    return added != NULL;
}

/* Lays all sizes end to end, and counts the evenly spaced marks that fall on each. The marks start
 * at random, so that a face too small for a whole point still has its fair chance of one. */
bool share_out(const sampler *s, population *all, uint32_t first, uint32_t count, uint32_t longest)
{
    abs_random random = stream_of(s, FOR_SHARES, all->entity);
    const double start = abs_random_real(&random);
    double passed = 0;
    uint32_t given = 0;
    all->runs.count = 0;
    for (uint32_t i = 0; i < all->members.count; i++)
        all->members.items[i].share = 0;
    for (uint32_t i = 0; all->total > 0 && i < s->part->instances.count; i++) {
        const abs_range own = members_of(all, s->part->instances.items[i].body);
        for (uint32_t k = 0; k < own.count; k++) {
            member *m = &all->members.items[own.first + k];
            passed += m->size;
            const uint32_t marks = (uint32_t)fmin(passed / all->total * count + start, count);
            if (marks > given &&
                !add_runs(&all->runs, (run){i, k, first + given, marks - given, 0}, longest))
                return false;
            m->share += marks - given;
            given = marks;
        }
    }
    return true;
}

void clear_population(population *all)
{
    for (uint32_t i = 0; i < all->members.count; i++) {
        abs_scatter_free(all->members.items[i].scatter);
        abs_ruler_free(all->members.items[i].ruler);
        free(all->members.items[i].areas);
    }
    free(all->members.items);
    free(all->firsts);
    free(all->runs.items);
}

static void transform_all(const abs_transform *by, bool shifted, double *vectors, size_t count)
{
    const abs_transform t = *by;
    for (double *v = vectors; vectors && v < vectors + 3 * count; v += 3) {
        const double x = v[0], y = v[1], z = v[2];
        for (int k = 0; k < 3; k++)
            v[k] = t.m[k][0] * x + t.m[k][1] * y + t.m[k][2] * z + (shifted ? t.m[k][3] : 0);
    }
}

/* A mirror takes an outward normal to an outward normal, so it needs no special case. */
void place(const sampler *s, const run *r, double *points, double *directions)
{
    const abs_transform *placement = &instance_of(s, r)->transform;
    if (abs_transform_is_identity(placement))
        return;
    transform_all(placement, true, points, r->count);
    transform_all(placement, false, directions, r->count);
}
