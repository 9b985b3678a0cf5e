/* Each primitive is sketched on a face of those before it, under the paper's constraints. */
#include "synth.h"

#include "vector.h"

/* About those of the published models, with more of the rarest. */
static const double type_weights[ABS_OP_FIRST_FEATURE] = {59, 9, 27, 3, 2};

enum { LEAST_LEVELS = 5, TRIES_PER_PRIMITIVE = 10 };

typedef struct {
    abs_operation_type type;
    vec centre, axes[3];
    double half[3];
} draft;

static bool is_round(const draft *d)
{
    return d->type != ABS_OP_BOX;
}

static void draft_first(draft *d, abs_random *random)
{
    const uint32_t shift = is_round(d) && by_chance(random, 0.7) ? 0 : abs_random_below(random, 3);
    for (uint32_t k = 0; k < 3; k++) {
        const uint32_t axis = (k + shift) % 3;
        d->axes[k] = (vec){axis == 0, axis == 1, axis == 2};
        d->half[k] = 500 * exp(uniform(random, -2.2, 0));
    }
}

/* The half size and the offset of a sketch along one arm of the patch. */
static void constrain(abs_random *random, double arm, bool has_size, double *half, double *offset)
{
    enum { EQUAL, FLUSH, CONCENTRIC, FREE }; /* flush is coplanar, on one edge, or tangent */
    const uint32_t constraint = pick(random, (const double[]){2, 3, 4, 1}, 4);
    const double share =
        by_chance(random, 0.2) ? uniform(random, 1.2, 2.5) : uniform(random, 0.2, 0.8);
    if (!has_size)
        *half = constraint == EQUAL ? arm : share * arm;
    *offset = (arm - *half) * (constraint == FLUSH  ? either_sign(random)
                               : constraint == FREE ? uniform(random, -0.8, 0.8)
                                                    : 0);
}

static double choose_height(const stock *s, abs_random *random, const patch *base)
{
    const plane *other = &s->planes[abs_random_below(random, s->plane_count)];
    const double equal_height = height_above(base->face, other->centre);
    if (inner(other->normal, base->face->normal) > 1 - 1e-9 &&
        equal_height > LEAST_LEVELS * s->level)
        return equal_height;
    return ABS_TOP_LEVEL * s->level * exp(uniform(random, -2.3, 0.2));
}

static bool draft_next(draft *d, const stock *s, abs_random *random)
{
    patch base;
    if (!choose_patch(s, random, &base))
        return false;
    const int narrow = base.half[1] < base.half[0];
    double offsets[2];
    constrain(random, base.half[narrow], false, &d->half[narrow], &offsets[narrow]);
    d->half[!narrow] = d->half[narrow];
    constrain(random, base.half[!narrow], is_round(d), &d->half[!narrow], &offsets[!narrow]);

    const bool may_pierce = d->type <= ABS_OP_CYLINDER && by_chance(random, 0.25);
    const double depth = may_pierce ? patch_thickness(s, &base, 0) : 0;
    const double height = d->type == ABS_OP_SPHERE ? 0 : choose_height(s, random, &base);
    const bool is_turned = d->type <= ABS_OP_PRISM && by_chance(random, is_round(d) ? 0.4 : 0.06);
    const double angle = is_turned ? uniform(random, 0.1, 1.4) : 0;
    d->axes[2] = base.face->normal;
    d->axes[0] = moved(times(cos(angle), base.axes[0]), sin(angle), base.axes[1]);
    d->axes[1] = outer(d->axes[2], d->axes[0]);
    d->half[2] = (height + depth) / 2;
    d->centre = moved(moved(base.centre, offsets[0], base.axes[0]), offsets[1], base.axes[1]);
    d->centre = moved(d->centre, (height - depth) / 2, d->axes[2]);
    return true;
}

static void add_primitive(builder *b, abs_random *random)
{
    draft d = {.type = pick(random, type_weights, ABS_OP_FIRST_FEATURE)};
    if (b->sequence.count == 0 && d.type != ABS_OP_SPHERE) /* which has no face to build on */
        draft_first(&d, random);
    else if (b->sequence.count == 0 || !draft_next(&d, &b->stock, random))
        return;
    abs_operation *added = &b->sequence.operations[b->sequence.count++];
    *added = (abs_operation){.type = d.type};
    added->arguments[ABS_ARG_E] = d.type == ABS_OP_PRISM ? 3 + abs_random_below(random, 6) : 0;
    vec_store(d.centre, added->arguments + ABS_ARG_T);
    set_pose(added, d.half, d.axes);
    if (!fit_primitives(b) || has_redundant_primitive(&b->stock, &b->sequence)) {
        b->sequence.count--;
        fit_primitives(b);
    }
}

/* Into the cube of the levels. False if something gets too thin for them. */
static bool quantise_all(builder *b)
{
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    double size = 0;
    for (uint32_t i = 0; i < b->stock.count; i++) {
        double own[2][3];
        vec_store(b->stock.pieces[i].low, own[0]);
        vec_store(b->stock.pieces[i].high, own[1]);
        for (int k = 0; k < 3; k++) {
            low[k] = lesser(own[0][k], low[k]), high[k] = greater(own[1][k], high[k]);
            size = greater(high[k] - low[k], size);
        }
    }
    const double scale = ABS_TOP_LEVEL * ABS_LEVEL_SIZE / size;
    bool fits = true;
    for (abs_operation *o = b->sequence.operations; o < b->sequence.operations + b->sequence.count;
         o++) {
        for (int k = 0; k < 3; k++) {
            o->arguments[k] *= scale;
            o->arguments[ABS_ARG_T + k] =
                scale * (o->arguments[ABS_ARG_T + k] - (low[k] + high[k]) / 2);
        }
        *o = abs_operation_quantised(o);
        for (unsigned k = 0; k < ABS_ARG_E; k++)
            fits &= !abs_argument_name(o->type, k) ||
                    (o->arguments[k] >= LEAST_LEVELS && o->arguments[k] <= ABS_TOP_LEVEL);
    }
    b->sequence.is_quantised = true;
    return fits;
}

bool propose_primitives(builder *b, abs_random *random, uint32_t count)
{
    b->sequence.count = 0;
    b->sequence.is_quantised = false;
    for (uint32_t i = 0; b->sequence.count < count && i < TRIES_PER_PRIMITIVE * count; i++)
        add_primitive(b, random);
    return b->sequence.count == count && quantise_all(b) && fit_primitives(b) &&
           sort_primitives(&b->stock, &b->sequence) && fit_primitives(b) &&
           !has_redundant_primitive(&b->stock, &b->sequence);
}
