/* Arc length, and the way back from it to the parameter. */
#include <abs/measure.h>

#include "gauss.h"
#include "geometry/evaluator.h"
#include "vector.h"

#include <stdlib.h>

enum { MAX_DEPTH = 10 };

struct abs_ruler {
    const abs_curve_evaluator *curve;
    abs_reals marks, lengths; /* parameters, and the length up to each */
    double moment[3];
};

/* The length between two parameters, and its first moment. */
static abs_measure integrate(const abs_curve_evaluator *curve, const gauss_rule *rule, double from,
                             double to)
{
    double t[MAX_GAUSS_NODES], points[MAX_GAUSS_NODES][3], speeds[MAX_GAUSS_NODES][3];
    for (int k = 0; k < rule->count; k++)
        t[k] = mix(from, to, rule->nodes[k]);
    abs_curve_evaluate(curve, t, (size_t)rule->count,
                       &(abs_curve_values){.points = points[0], .dt = speeds[0]});
    abs_measure sum = {0};
    for (int k = 0; k < rule->count; k++) {
        const double length = rule->weights[k] * (to - from) * norm(speeds[k]);
        sum.size += length;
        add_scaled(sum.centroid, length, points[k]);
    }
    return sum;
}

static bool mark(abs_ruler *ruler, double from, double to, int depth)
{
    const abs_measure piece = integrate(ruler->curve, &gauss8, from, to);
    if (!ruler->curve->uniform && depth < MAX_DEPTH &&
        fabs(integrate(ruler->curve, &gauss5, from, to).size - piece.size) > 1e-9 * piece.size)
        return mark(ruler, from, (from + to) / 2, depth + 1) &&
               mark(ruler, (from + to) / 2, to, depth + 1);
    const bool counts = isfinite(piece.size + norm(piece.centroid));
    const double length =
        ruler->lengths.items[ruler->lengths.count - 1] + (counts ? piece.size : 0);
    if (counts)
        add_scaled(ruler->moment, 1, piece.centroid);
    return ABS_EXTEND(ruler->marks, &to, 1) && ABS_EXTEND(ruler->lengths, &length, 1);
}

abs_ruler *abs_ruler_new(const abs_curve_evaluator *curve)
{
    abs_ruler *ruler = calloc(1, sizeof *ruler);
    if (!ruler)
        return NULL;
    ruler->curve = curve;
    abs_reals cuts = {0};
    bool whole = abs_curve_divide(curve, &cuts) && ABS_EXTEND(ruler->marks, cuts.items, 1) &&
                 ABS_GROW(ruler->lengths, 1);
    for (uint32_t i = 1; whole && i < cuts.count; i++)
        whole = mark(ruler, cuts.items[i - 1], cuts.items[i], 0);
    free(cuts.items);
    if (whole)
        return ruler;
    abs_ruler_free(ruler);
    return NULL;
}

void abs_ruler_free(abs_ruler *ruler)
{
    if (!ruler)
        return;
    free(ruler->marks.items);
    free(ruler->lengths.items);
    free(ruler);
}

abs_measure abs_ruler_measure(const abs_ruler *ruler)
{
    abs_measure measure = {.size = ruler->lengths.items[ruler->lengths.count - 1]};
    if (measure.size > 0)
        set_scaled(measure.centroid, 1 / measure.size, ruler->moment);
    else
        set_scaled(measure.centroid, 1, ruler->curve->origin);
    return measure;
}

double abs_ruler_parameter(const abs_ruler *ruler, double length)
{
    const size_t piece = find_interval(ruler->lengths.items, ruler->lengths.count - 1, length);
    const double *lengths = ruler->lengths.items + piece, *marks = ruler->marks.items + piece;
    const double size = lengths[1] - lengths[0], wanted = clamp(length - lengths[0], 0, size);
    double low = marks[0], high = marks[1], t = mix(low, high, size > 0 ? wanted / size : 0);
    /* Newton's method, within a bracket. */
    for (int step = 0; !ruler->curve->uniform && step < 50; step++) {
        double speed[3];
        const double miss = integrate(ruler->curve, &gauss5, marks[0], t).size - wanted;
        if (fabs(miss) <= 2e-9 * size)
            break;
        *(miss < 0 ? &low : &high) = t;
        abs_curve_evaluate(ruler->curve, &t, 1, &(abs_curve_values){.dt = speed});
        t -= miss / norm(speed);
        if (!(t > low && t < high))
            t = (low + high) / 2;
    }
    return t;
}
