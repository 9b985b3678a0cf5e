/* Each feature is sketched on a flat face, and kept if its levels fit there and remove material. */
#include "synth.h"

#include "vector.h"

enum { TRIES_PER_FEATURE = 40, LEAST_LEVELS = 2, MOST_LEVELS = 63 /* as published */ };

/* A patch, seen along one of its arms. The feature's arguments are lengths. */
typedef struct {
    const stock *stock;
    abs_random *random;
    patch base;
    int axis, sign;
    vec ahead, aside, down; /* aside is ahead x normal, where a through step removes material */
    double length, width;   /* halves */
    abs_operation_type type;
    double *arguments;
} sketch;

static double some_of(const sketch *s, double room, double low, double high)
{
    return lesser(room * uniform(s->random, low, high), MOST_LEVELS * ABS_LEVEL_SIZE);
}

static double offset_within(const sketch *s, double room)
{
    return by_chance(s->random, 0.5) ? 0 : uniform(s->random, -0.8, 0.8) * room;
}

static vec point_at(const sketch *s, double ahead, double aside)
{
    return moved(moved(s->base.centre, ahead, s->ahead), aside, s->aside);
}

static void set_points(const sketch *s, vec p1, vec p2)
{
    vec_store(p1, s->arguments + ABS_ARG_P1);
    vec_store(p2, s->arguments + ABS_ARG_P2);
}

/* Where the face ends, from a point of it. */
static vec border_from(const sketch *s, vec start, int sign)
{
    const vec direction = times(sign, s->ahead);
    return moved(start, stock_extent(s->stock, s->base.face, start, direction, 2 * s->length),
                 direction);
}

static bool is_open(const sketch *s, int ahead)
{
    return patch_falls_away(s->stock, &s->base, s->axis, ahead * s->sign);
}

static bool sketch_slot(const sketch *s)
{
    const bool is_through = s->type <= ABS_OP_CIR_SLOT;
    if (!is_open(s, -1) || (is_through ? !is_open(s, 1) : s->base.fill < 1))
        return false;
    const double thickness = patch_thickness(s->stock, &s->base, 0.5);
    double width = some_of(s, 2 * s->width * s->base.fill, 0.15, 0.6);
    double depth = some_of(s, thickness, 0.15, 0.6);
    if (s->type != ABS_OP_RECT_SLOT && s->type != ABS_OP_RECT_B_SLOT)
        width = lesser(width, (s->type == ABS_OP_U_B_SLOT ? 1.5 : 2) * depth);
    if (s->type == ABS_OP_TRI_SLOT)
        depth = width / 2;
    s->arguments[ABS_ARG_WID] = width;
    s->arguments[ABS_ARG_LEN] = depth;
    const vec middle = point_at(s, 0, offset_within(s, s->width * s->base.fill - width / 2));
    const vec start = border_from(s, middle, -1);
    set_points(s, start,
               is_through ? border_from(s, middle, 1)
                          : moved(start, some_of(s, 2 * s->length, 0.15, 0.6), s->ahead));
    return true;
}

static bool sketch_step(const sketch *s)
{
    const bool is_through = s->type <= ABS_OP_SLANT_STEP;
    const int outwards = inner(s->aside, s->base.axes[!s->axis]) > 0 ? 1 : -1;
    if (s->base.fill < 1 || !is_open(s, -1) || (is_through && !is_open(s, 1)) ||
        !patch_falls_away(s->stock, &s->base, !s->axis, outwards))
        return false;
    double first = some_of(s, 2 * s->width, 0.15, 0.45), second = first;
    if (s->type == ABS_OP_SLANT_STEP)
        *(by_chance(s->random, 0.5) ? &first : &second) *= uniform(s->random, 0.3, 0.7);
    if (!is_through)
        second = some_of(s, 2 * s->length, 0.15, 0.6);
    if (s->type == ABS_OP_CIR_STEP)
        first = second = lesser(first, second);
    s->arguments[ABS_ARG_WID_S1] = first * uniform(s->random, 1.4, 2);
    s->arguments[ABS_ARG_DEP] = some_of(s, patch_thickness(s->stock, &s->base, 1), 0.15, 0.7);
    set_points(s, point_at(s, -s->length, s->width - first),
               is_through ? point_at(s, s->length, s->width - second)
                          : point_at(s, second - s->length, s->width));
    const double unevenness = s->type == ABS_OP_SLANT_STEP   ? fabs(first - second)
                              : s->type == ABS_OP_TSIDE_STEP ? s->arguments[ABS_ARG_WID_S1] - first
                                                             : first;
    return lesser(lesser(first, second), unevenness) >= LEAST_LEVELS * ABS_LEVEL_SIZE;
}

static bool sketch_hole(const sketch *s)
{
    const double length = s->length * s->base.fill, width = s->width * s->base.fill;
    const double radius = lesser(length, width) * uniform(s->random, 0.3, 0.9);
    const bool is_key = s->type == ABS_OP_KEY_PKT;
    s->arguments[ABS_ARG_RAD] = radius;
    s->arguments[ABS_ARG_LEN] = 2 * radius;
    s->arguments[ABS_ARG_WID] = 2 * radius * (is_key ? uniform(s->random, 0.35, 0.6) : 1);
    const double ahead = offset_within(s, length - radius);
    const vec mouth = point_at(s, ahead, ahead != 0 ? offset_within(s, width - radius) : 0);
    const double depth = s->type <= ABS_OP_HOLE
                             ? stock_extent(s->stock, NULL, mouth, s->down, INFINITY)
                             : some_of(s, patch_thickness(s->stock, &s->base, 0.5), 0.15, 0.7);
    set_points(s, mouth, moved(mouth, depth, s->down));
    return depth >= LEAST_LEVELS * ABS_LEVEL_SIZE && radius >= LEAST_LEVELS * ABS_LEVEL_SIZE;
}

static bool sketch_feature(const stock *on, abs_random *random, abs_operation *feature)
{
    sketch s = {on, random, .type = feature->type, .arguments = feature->arguments};
    if (!choose_patch(on, random, &s.base))
        return false;
    s.axis = by_chance(random, 0.5);
    s.sign = either_sign(random);
    s.ahead = times(s.sign, s.base.axes[s.axis]);
    s.aside = outer(s.ahead, s.base.face->normal);
    s.down = times(-1, s.base.face->normal);
    s.length = s.base.half[s.axis];
    s.width = s.base.half[!s.axis];
    if (s.type >= ABS_OP_RECT_STEP && s.type <= ABS_OP_CIR_STEP)
        return sketch_step(&s);
    const bool is_slot =
        s.type <= ABS_OP_CIR_SLOT || (s.type >= ABS_OP_RECT_B_SLOT && s.type <= ABS_OP_U_B_SLOT);
    return is_slot ? sketch_slot(&s) : sketch_hole(&s);
}

static bool has_levels(const abs_operation *feature)
{
    for (unsigned k = 0; k < ABS_ARGUMENT_COUNT; k++)
        if (abs_argument_name(feature->type, k) &&
            (feature->arguments[k] < (k < ABS_ARG_WID ? 0 : LEAST_LEVELS) ||
             feature->arguments[k] > ABS_TOP_LEVEL))
            return false;
    return true;
}

static double share_in_material(const stock *s, const piece *p, double height)
{
    vec points[MAX_SECTION_POINTS];
    const uint32_t count = piece_section(p, height, 0.97, points);
    uint32_t inside = 0;
    for (uint32_t i = 0; i < count; i++)
        inside += stock_contains(s, points[i]);
    return (double)inside / count;
}

/* It looks like its name only if it removes material, and a blind one only if it has a floor. */
static bool is_recognisable(const stock *s, const piece *tool, abs_operation_type type)
{
    if (share_in_material(s, tool, tool->height / 2) < 0.9)
        return false;
    return type <= ABS_OP_HOLE || (share_in_material(s, tool, 0.1 * s->level) >= 0.9 &&
                                   share_in_material(s, tool, tool->height + 1.4 * s->level) == 1);
}

bool propose_cut(builder *b, abs_random *random, abs_operation_type type)
{
    for (int i = 0; i < TRIES_PER_FEATURE; i++) {
        abs_operation feature = {.type = type};
        if (!sketch_feature(&b->stock, random, &feature))
            continue;
        feature = abs_operation_quantised(&feature);
        const abs_operation exact = abs_operation_unquantised(&feature);
        piece tool;
        if (has_levels(&feature) && !fit_feature(&b->stock, &exact, true, &tool) &&
            is_recognisable(&b->stock, &tool, type)) {
            b->sequence.operations[b->sequence.count++] = feature;
            stock_add(&b->stock, &tool, true);
            return true;
        }
    }
    return false;
}

static bool are_apart(const sharp_edge *a, const sharp_edge *b, double gap)
{
    const vec ends[2][2] = {{a->start, a->end}, {b->start, b->end}};
    for (int i = 0; i < 4; i++)
        if (length_of(minus(ends[0][i / 2], ends[1][i % 2])) < gap)
            return false;
    return true;
}

bool propose_blend(builder *b, abs_random *random, abs_operation_type type, sharp_edges *free_edges)
{
    for (int i = 0; free_edges->count > 0 && i < TRIES_PER_FEATURE; i++) {
        const sharp_edge edge = free_edges->items[abs_random_below(random, free_edges->count)];
        const double size = lesser(edge.room * uniform(random, 0.15, 0.5), 30 * ABS_LEVEL_SIZE);
        abs_operation feature = {.type = type, .arguments[ABS_ARG_RAD] = size};
        vec_store(edge.start, feature.arguments + ABS_ARG_P1);
        vec_store(edge.end, feature.arguments + ABS_ARG_P2);
        feature = abs_operation_quantised(&feature);
        if (!edge.is_straight || !has_levels(&feature) ||
            length_of(minus(edge.start, edge.end)) < greater(size, 4 * ABS_LEVEL_SIZE))
            continue;
        b->sequence.operations[b->sequence.count++] = feature;
        for (uint32_t k = free_edges->count; k-- > 0;)
            if (!are_apart(&free_edges->items[k], &edge, 2 * size))
                free_edges->items[k] = free_edges->items[--free_edges->count];
        return true;
    }
    return false;
}
