/* Points on edges, by arc length. */
#include "sampler.h"

#include <math.h>

static bool measure_edge(void *user, size_t index)
{
    const sampler *s = user;
    member *m = &s->edges.members.items[index];
    abs_shape *shape = s->shapes[m->body];
    abs_edge_form form = {.sharp = true};
    if (m->left_out)
        return true;
    if (s->asked->only_sharp &&
        !abs_shape_edge_form(shape, m->entity, s->asked->smooth_angle, &form))
        return false;
    if (!form.sharp)
        return true;
    const abs_curve_evaluator *curve = abs_shape_curve(shape, m->entity);
    m->ruler = curve ? abs_ruler_new(curve) : NULL;
    if (m->ruler)
        m->size = abs_ruler_measure(m->ruler).size;
    return m->ruler != NULL;
}

bool measure_edges(sampler *s)
{
    return populate(s, &s->edges, ABS_EDGE, measure_edge);
}

/* Along a line, even spacing is the best blue noise there is; only its start is random. */
static bool draw_edge(void *user, size_t index)
{
    const sampler *s = user;
    const run *r = &s->edges.runs.items[index];
    const member *m = member_of(s, &s->edges, r);
    abs_random random = stream_of(s, FOR_EDGES, index);
    const double start = s->asked->method == GRID ? 0.5 : 0.25 + 0.5 * abs_random_real(&random);
    double *uv = s->uv + 2 * (size_t)r->first;
    for (size_t i = 0; i < r->count; i++) {
        const double share =
            s->asked->method == RANDOM ? abs_random_real(&random) : ((double)i + start) / r->count;
        uv[2 * i] = abs_ruler_parameter(m->ruler, share * m->size);
        uv[2 * i + 1] = 0;
    }
    return true;
}

bool sample_edges(sampler *s, uint32_t first, uint32_t count)
{
    return share_out(s, &s->edges, first, count, count) &&
           for_each(s, s->edges.runs.count, draw_edge, s);
}

static void add_normal(double sum[3], const double normal[3])
{
    double square = 0;
    for (int k = 0; k < 3; k++)
        square += (sum[k] + normal[k]) * (sum[k] + normal[k]);
    for (int k = 0; square > 1e-12 && k < 3; k++) /* on a knife's edge, the first side stands */
        sum[k] += normal[k];
}

bool edge_normals(const sampler *s, const run *r, const double *t, double *normals)
{
    abs_shape *shape = shape_of(s, r);
    const abs_navigator *navigator = abs_shape_navigator(shape);
    if (!navigator)
        return false;
    const abs_index_list uses = abs_users(navigator, ABS_EDGE, r->entity);
    for (size_t i = 0; i < r->count; i++) {
        double sum[3] = {0}, side[3];
        for (uint32_t k = 0; k < uses.count; k++) {
            if (!abs_shape_edge_normals(shape, uses.items[k], t + i, 1, side))
                return false;
            add_normal(sum, side);
        }
        const double length = sqrt(sum[0] * sum[0] + sum[1] * sum[1] + sum[2] * sum[2]);
        for (int k = 0; k < 3; k++)
            normals[3 * i + k] = length > 0 ? sum[k] / length : 0;
    }
    return true;
}
