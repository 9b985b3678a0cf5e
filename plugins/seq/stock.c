#include "stock.h"

#include "vector.h"

/* In levels: how far from a plane it is probed, and the steps along a line. */
static const double probe_depth = 0.02, probe_step = 0.7;

abs_operation exact_operation(const abs_sequence *sequence, uint32_t index)
{
    abs_operation given = sequence->operations[index];
    if (!sequence->is_quantised)
        return given;
    /* The published sizes are rounded down, so one of 0 is something. */
    for (int k = 0; k < ABS_ARGUMENT_COUNT; k++)
        if (given.type < ABS_OP_FIRST_FEATURE ? k < ABS_ARG_E : k >= ABS_ARG_WID)
            given.arguments[k] = greater(given.arguments[k], 0.5);
    return abs_operation_unquantised(&given);
}

static double largest_size(const abs_sequence *sequence)
{
    double size = 0;
    for (uint32_t i = 0; i < sequence->count; i++)
        for (int k = 0; sequence->operations[i].type < ABS_OP_FIRST_FEATURE && k < ABS_ARG_E; k++)
            size = greater(sequence->operations[i].arguments[k], size);
    return size;
}

void stock_reset(stock *s, const abs_sequence *sequence)
{
    s->count = s->primitive_count = s->plane_count = 0;
    s->level = sequence->is_quantised ? ABS_LEVEL_SIZE : largest_size(sequence) / ABS_TOP_LEVEL;
    s->play = sequence->is_quantised ? 1.01 * s->level : 1e-3 * s->level;
    s->angle_play = sequence->is_quantised ? 0.013 : 1e-5;
}

void stock_add(stock *s, const piece *p, bool is_cut)
{
    piece *own = &s->pieces[s->count++];
    *own = *p;
    piece_bound(own);
    s->primitive_count += !is_cut;
    plane *faces = &s->planes[s->plane_count];
    const uint32_t count = piece_faces(own, faces);
    for (uint32_t i = 0; is_cut && i < count; i++)
        faces[i].normal = times(-1, faces[i].normal);
    s->plane_count += count;
}

void stock_truncate(stock *s, uint32_t count)
{
    s->count = count;
    s->primitive_count = count < s->primitive_count ? count : s->primitive_count;
    while (s->plane_count > 0 && s->planes[s->plane_count - 1].owner >= &s->pieces[count])
        s->plane_count--;
}

bool stock_contains(const stock *s, vec point)
{
    bool inside = false;
    for (uint32_t i = 0; i < s->primitive_count && !inside; i++)
        inside = piece_contains(&s->pieces[i], point);
    for (uint32_t i = s->primitive_count; i < s->count && inside; i++)
        inside = !piece_contains(&s->pieces[i], point);
    return inside;
}

bool stock_has_face(const stock *s, const plane *p, vec point)
{
    /* Aside too, or it might lie just between two pieces that touch. */
    const double depth = probe_depth * s->level;
    point = moved(point, depth, flattened((vec){1e-3, 2e-3, 4e-3}, p->normal));
    return stock_contains(s, moved(point, -depth, p->normal)) &&
           !stock_contains(s, moved(point, depth, p->normal));
}

static bool holds_at(const stock *s, const plane *within, vec point)
{
    return within ? stock_has_face(s, within, point) : stock_contains(s, point);
}

double stock_extent(const stock *s, const plane *within, vec start, vec direction, double limit)
{
    const double step = M_PI / 3 * probe_step * s->level; /* never onto a level itself */
    double near = 0, far = step;
    while (near < limit && holds_at(s, within, moved(start, far, direction)))
        near = far, far += step;
    for (int i = 0; i < 12; i++) {
        const double middle = mix(near, far, 0.49);
        *(holds_at(s, within, moved(start, middle, direction)) ? &near : &far) = middle;
    }
    return lesser(near, limit);
}
