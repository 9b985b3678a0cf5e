/* Cutting and joining B-splines by knot insertion: W. Boehm, "Inserting new knots into B-spline
 * curves", Computer-Aided Design 12 (1980). A surface is treated as a curve whose poles are rows.
 */
#include "nurbs.h"

#include "vector.h"

#include <stdlib.h>
#include <string.h>

/* No real edge or face runs around a closed spline more often. */
enum { MAX_TURNS = 64 };

/* Poles are homogeneous: x w, y w, z w, w. */
typedef struct {
    size_t degree, count;
    size_t columns; /* poles in a row */
    double *knots, *rows;
} spline;

/* Where the poles of a curve or surface lie in a body, seen along one direction. */
typedef struct {
    uint32_t poles, weights;
    size_t dimension, columns;
    size_t row_stride, column_stride;
} net;

static net net_of_curve(const abs_curve *curve)
{
    return (net){curve->spline.poles, curve->spline.weights, curve->dimension, 1, 1, 0};
}

static net net_of_surface(const abs_spline_surface *surface, int axis)
{
    const size_t across = surface->v.pole_count;
    return axis ? (net){surface->poles, surface->weights, 3, surface->u.pole_count, 1, across}
                : (net){surface->poles, surface->weights, 3, across, across, 1};
}

static double *row(const spline *s, size_t i)
{
    return s->rows + 4 * s->columns * i;
}

static bool allocate(spline *s, size_t degree, size_t count, size_t columns)
{
    const size_t knots = count + degree + 1;
    *s =
        (spline){degree, count, columns, calloc(knots + 4 * columns * count, sizeof(double)), NULL};
    s->rows = s->knots ? s->knots + knots : NULL;
    return s->knots != NULL;
}

static bool load(spline *s, const abs_body *body, const abs_knots *knots, net from)
{
    const double *reals = body->reals.items;
    if (!allocate(s, knots->degree, knots->pole_count, from.columns))
        return false;
    memcpy(s->knots, reals + knots->first, (s->count + s->degree + 1) * sizeof *reals);
    for (size_t i = 0; i < s->count; i++)
        for (size_t j = 0; j < s->columns; j++) {
            const size_t at = i * from.row_stride + j * from.column_stride;
            double *pole = row(s, i) + 4 * j;
            pole[3] = reals[from.weights + at];
            for (size_t k = 0; k < from.dimension; k++)
                pole[k] = pole[3] * reals[from.poles + from.dimension * at + k];
        }
    return true;
}

static bool store_knots(const spline *s, abs_body *body, abs_knots *knots)
{
    knots->first = body->reals.count;
    knots->pole_count = (uint32_t)s->count;
    return ABS_EXTEND(body->reals, s->knots, s->count + s->degree + 1);
}

/* Sets where the poles and weights of `to` begin. */
static bool store_poles(const spline *s, abs_body *body, net to, uint32_t *poles, uint32_t *weights)
{
    const size_t count = s->count * s->columns;
    *poles = body->reals.count;
    *weights = (uint32_t)(*poles + to.dimension * count);
    if (!ABS_GROW(body->reals, (to.dimension + 1) * count))
        return false;
    for (size_t i = 0; i < s->count; i++)
        for (size_t j = 0; j < s->columns; j++) {
            const size_t at = i * to.row_stride + j * to.column_stride;
            const double *pole = row(s, i) + 4 * j;
            body->reals.items[*weights + at] = pole[3];
            for (size_t k = 0; k < to.dimension; k++)
                body->reals.items[*poles + to.dimension * at + k] = pole[k] / pole[3];
        }
    return true;
}

static bool store_curve(const spline *s, abs_body *body, abs_curve *curve)
{
    abs_spline_curve *to = &curve->spline;
    return store_knots(s, body, &to->knots) &&
           store_poles(s, body, net_of_curve(curve), &to->poles, &to->weights);
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* The parameter t becomes `sum` - t. */
static void reverse(spline *s, double sum)
{
    const size_t last = s->count + s->degree;
    for (size_t i = 0; i <= last; i++)
        s->knots[i] = sum - s->knots[i];
    for (size_t i = 0; i < last - i; i++)
        swap(&s->knots[i], &s->knots[last - i]);
    for (size_t i = 0; i < s->count - 1 - i; i++)
        for (size_t k = 0; k < 4 * s->columns; k++)
            swap(row(s, i) + k, row(s, s->count - 1 - i) + k);
}

/* Drops all before `t`, and leaves the start clamped: the first row is then the point at `t`. */
static void cut_before(spline *s, double t)
{
    const size_t p = s->degree;
    size_t dropped = 0;
    for (size_t i = 0; i + p < s->count; i++)
        if (s->knots[i + p] <= t && s->knots[i + p] < s->knots[i + p + 1])
            dropped = i;
    s->count -= dropped;
    memmove(s->knots, s->knots + dropped, (s->count + p + 1) * sizeof(double));
    memmove(s->rows, row(s, dropped), 4 * s->columns * s->count * sizeof(double));
    for (size_t level = 1; level <= p; level++)
        for (size_t i = 0; i + level <= p; i++) {
            const double low = s->knots[i + level], high = s->knots[i + p + 1];
            for (size_t k = 0; k < 4 * s->columns; k++)
                row(s, i)[k] = mix(row(s, i)[k], row(s, i + 1)[k], (t - low) / (high - low));
        }
    for (size_t i = 0; i <= p; i++)
        s->knots[i] = t;
}

static void cut_to(spline *s, double low, double high)
{
    cut_before(s, low);
    reverse(s, 0);
    cut_before(s, -high);
    reverse(s, 0);
}

/* What the weights of a clamped spline's first row are multiplied by in its last, or 0. */
static double weight_ratio(const spline *s)
{
    const double *first = row(s, 0), *last = row(s, s->count - 1), ratio = last[3] / first[3];
    for (size_t j = 0; j < s->columns; j++)
        if (fabs(last[4 * j + 3] / first[4 * j + 3] - ratio) > 1e-7 * ratio)
            return 0;
    return ratio;
}

/* Joins copies of a clamped spline, the first of which is `first_turn` periods on. */
static bool repeat(spline *s, double first_turn, size_t turns)
{
    const size_t p = s->degree, step = s->count - 1;
    const double period = s->knots[s->count] - s->knots[p], ratio = weight_ratio(s);
    spline joined;
    if (ratio == 0 || !allocate(&joined, p, turns * step + 1, s->columns))
        return false;
    for (size_t turn = 0; turn < turns; turn++) {
        const double factor = pow(ratio, (double)turn);
        for (size_t i = turn > 0; i <= s->count + p; i++)
            joined.knots[turn * step + i] = s->knots[i] + (first_turn + (double)turn) * period;
        for (size_t k = 0; k < 4 * s->columns * s->count; k++)
            row(&joined, turn * step)[k] = factor * s->rows[k];
    }
    free(s->knots);
    *s = joined;
    return true;
}

/* Keeps whole spans, since a cut within one could leave a tiny rest. */
static bool unroll(spline *s, const double range[2])
{
    const double start = s->knots[s->degree], period = s->knots[s->count] - start;
    const double first_turn = floor((range[0] - start) / period - 1e-6);
    const double turns = floor((range[1] - start) / period + 1e-6) - first_turn + 1;
    cut_to(s, start, s->knots[s->count]);
    if (!(turns >= 1 && turns <= MAX_TURNS) || !repeat(s, first_turn, (size_t)turns))
        return false;
    size_t low = s->degree, high = s->count;
    while (low + 1 < high && s->knots[low + 1] <= range[0])
        low++;
    while (high - 1 > low && s->knots[high - 1] >= range[1])
        high--;
    if (s->knots[low] < s->knots[high])
        cut_to(s, s->knots[low], s->knots[high]);
    return true;
}

uint32_t brep_continuity(const abs_body *body, const abs_knots *knots)
{
    static const uint32_t codes[] = {0, 2, 4, 5}, smooth = 6; /* C0 to C3, and CN */
    const double *values = body->reals.items + knots->first;
    uint32_t most = 0;
    for (uint32_t i = knots->degree + 1, run = 0; i < knots->pole_count; i++) {
        run = values[i] == values[i - 1] ? run + 1 : 1;
        if (run > most && values[i] > values[knots->degree] &&
            values[i] < values[knots->pole_count])
            most = run;
    }
    const uint32_t order = most < knots->degree ? knots->degree - most : 0;
    return most == 0 ? smooth : codes[order < 3 ? order : 3];
}

bool brep_reverse_spline(abs_body *to, const abs_body *from, abs_curve *curve)
{
    spline s;
    bool ok = load(&s, from, &curve->spline.knots, net_of_curve(curve));
    if (ok)
        reverse(&s, s.knots[s.degree] + s.knots[s.count]);
    ok = ok && store_curve(&s, to, curve);
    free(s.knots);
    return ok;
}

bool brep_unroll_curve(abs_body *to, const abs_body *from, abs_curve *curve)
{
    spline s;
    const bool ok = load(&s, from, &curve->spline.knots, net_of_curve(curve)) &&
                    unroll(&s, curve->interval) && store_curve(&s, to, curve);
    free(s.knots);
    if (ok)
        curve->spline.continuity = brep_continuity(to, &curve->spline.knots);
    return ok;
}

bool brep_unroll_surface(abs_body *to, const abs_body *from, abs_surface *surface, int axis)
{
    abs_spline_surface *own = &surface->spline;
    abs_knots *along = axis ? &own->v : &own->u, *across = axis ? &own->u : &own->v;
    const size_t count = (size_t)across->pole_count + across->degree + 1;
    const uint32_t first = to->reals.count;
    spline s;
    const bool ok = load(&s, from, along, net_of_surface(own, axis)) &&
                    unroll(&s, surface->domain + 2 * axis) && ABS_GROW(to->reals, count) &&
                    store_knots(&s, to, along) &&
                    store_poles(&s, to, net_of_surface(own, axis), &own->poles, &own->weights);
    free(s.knots);
    if (!ok)
        return false;
    memcpy(to->reals.items + first, from->reals.items + across->first, count * sizeof(double));
    across->first = first;
    own->continuity = 0;
    return true;
}

bool brep_spline_isocurve(abs_body *to, const abs_body *from, const abs_spline_surface *surface,
                          int axis, double value, abs_curve *curve)
{
    const abs_knots *along = axis ? &surface->u : &surface->v;
    spline s, iso = {0};
    bool ok = load(&s, from, axis ? &surface->v : &surface->u, net_of_surface(surface, axis)) &&
              allocate(&iso, along->degree, along->pole_count, 1);
    if (ok) {
        cut_before(&s, clamp(value, s.knots[s.degree], s.knots[s.count]));
        memcpy(iso.rows, s.rows, 4 * iso.count * sizeof(double));
        memcpy(iso.knots, from->reals.items + along->first,
               (iso.count + iso.degree + 1) * sizeof(double));
        *curve = (abs_curve){ABS_CURVE_BSPLINE, 3,
                             .spline = {*along, .continuity = brep_continuity(from, along)}};
        curve->spline.knots.rational = surface->u.rational || surface->v.rational;
        ok = store_curve(&iso, to, curve);
    }
    free(s.knots);
    free(iso.knots);
    return ok;
}
