/* Newton's method within a box, damped as by Levenberg and Marquardt wherever a full step would
 * not lead downhill. It works on the square of a distance, which is smooth at 0. */
#include "geometry/search.h"

enum { MAX_TRIALS = 100 };

typedef struct {
    double uv[2], value;
    double gradient[2], hessian[3]; /* uu, uv, vv */
    double speed[2];
    double pull;  /* the size of the gradient in space */
    double noise; /* of a position */
} position;

static position look(const terrain *on, const goal *g, double u, double v)
{
    position at = {.uv = {clamp(u, on->box[0], on->box[1]), clamp(v, on->box[2], on->box[3])}};
    double point[3], d[2][3] = {{0}}, dd[3][3] = {{0}}, pull[3];
    if (on->curve)
        abs_curve_evaluate(on->curve, at.uv, 1,
                           &(abs_curve_values){.points = point, .dt = d[0], .dtt = dd[0]});
    else
        abs_surface_evaluate(
            on->surface, at.uv, 1,
            &(abs_surface_values){
                .points = point, .du = d[0], .dv = d[1], .duu = dd[0], .duv = dd[1], .dvv = dd[2]});
    set_scaled(pull, g->kind == LOWEST ? 1 : -g->kind, g->vector);
    add_scaled(pull, g->kind, point);
    at.value = goal_value(g, point);
    at.pull = norm(pull);
    at.noise = 1e-15 * (norm(point) + fabs(at.value));
    for (int i = 0; i < 2; i++) {
        at.gradient[i] = dot(pull, d[i]);
        at.speed[i] = norm(d[i]);
        for (int j = i; j < 2; j++)
            at.hessian[i + j] = g->kind * dot(d[i], d[j]) + dot(pull, dd[i + j]);
    }
    return at;
}

static double extent_of(const terrain *on, const position *at)
{
    return at->speed[0] * (on->box[1] - on->box[0]) + at->speed[1] * (on->box[3] - on->box[2]);
}

/* A parameter is held at a side that it is pushed against, and where it moves nothing. */
static bool is_held(const terrain *on, const position *at, int axis)
{
    const double *range = on->box + 2 * axis;
    return !(at->speed[axis] * (range[1] - range[0]) > 1e-12 * extent_of(on, at)) ||
           (at->uv[axis] == range[0] && at->gradient[axis] >= 0) ||
           (at->uv[axis] == range[1] && at->gradient[axis] <= 0);
}

/* False if, with this damping, the model has no minimum. */
static bool newton_step(const terrain *on, const position *at, double damping, double step[2])
{
    double diagonal[2], gradient[2], mixed = at->hessian[1];
    for (int axis = 0; axis < 2; axis++) {
        const bool held = is_held(on, at, axis);
        const double square = at->speed[axis] * at->speed[axis];
        diagonal[axis] = held ? 1 : at->hessian[2 * axis] + damping * square;
        gradient[axis] = held ? 0 : at->gradient[axis];
        mixed = held ? 0 : mixed;
    }
    const double determinant = diagonal[0] * diagonal[1] - mixed * mixed;
    step[0] = (mixed * gradient[1] - diagonal[1] * gradient[0]) / determinant;
    step[1] = (mixed * gradient[0] - diagonal[0] * gradient[1]) / determinant;
    return diagonal[0] > 0 && determinant > 1e-14 * diagonal[0] * diagonal[1];
}

double abs_descend(const terrain *on, const goal *g, double uv[2])
{
    position at = look(on, g, uv[0], uv[1]);
    double damping = 0, step[2];
    for (int trial = 0; trial < MAX_TRIALS; trial++) {
        const double extent = extent_of(on, &at);
        if (!isfinite(extent + at.value)) /* no step could show a gain */
            break;
        if (newton_step(on, &at, damping, step)) {
            const double length = fabs(step[0]) * at.speed[0] + fabs(step[1]) * at.speed[1];
            if (length <= at.noise + 1e-14 * extent)
                break;
            const position next = look(on, g, at.uv[0] + step[0], at.uv[1] + step[1]);
            /* The last steps are too short for the value to show their gain. */
            const bool gains = next.value < at.value - at.noise;
            if (gains || (next.value <= at.value + at.noise && length < 1e-5 * extent)) {
                at = next;
                damping /= 8;
                if (gains)
                    continue;
                break;
            }
        }
        damping = greater(8 * damping, 1e-3 * (fabs((double)g->kind) + at.pull / extent));
    }
    uv[0] = at.uv[0];
    uv[1] = at.uv[1];
    return at.value;
}
